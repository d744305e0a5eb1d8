"""The steps of a parse, which both searches take: they differ in the order, and in when they commit to one.

A parse follows the flow from a start. At each node it takes connectors that leave it, one at a time, and then closes
the node with a production that has those exits; the nodes at their tips wait on an agenda. Every choice rules out the
options that contradict it, which raises the lower bound at once.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import islice, permutations
from typing import NamedTuple

from recognizer.analysis.links import Link
from recognizer.analysis.proposals import Proposal
from recognizer.analysis.regions import Region
from recognizer.grammar.flow import NOTHING, SEEN, START, Production
from recognizer.primitives.pieces import members

_ON_A_LOOP = 0.5  # the cost of starting at a node that the flow comes back to
_AGAINST_RULES = 30.0  # the cost of what a pin demands and no production allows
_MOST_ORDERS = 720  # of unlike exits that are tried against a production


class Choice(NamedTuple):
    """A node or link of the parse, with its type and the production that explains it (for a link, its ends)."""

    symbol: Proposal | Link
    type: str
    productions: tuple[Production, ...]


class Visit(NamedTuple):
    """A node being read by a rule; `exits` are the links taken so far, each with whether its target was new."""

    node: int
    rule: str
    exits: tuple[tuple[int, bool], ...] = ()
    prepaid: float = 0.0


class State(NamedTuple):
    """`bound` is the cost so far plus the hope of the `live` options. `made` is a linked list of choices."""

    bound: float
    live: int
    agenda: tuple[Visit, ...]
    made: tuple[Choice, object] | None

    def choices(self) -> list[Choice]:
        """In the order of the flow."""
        choices, made = [], self.made
        while made:
            choices.append(made[0])
            made = made[1]  # type: ignore[assignment]
        return choices[::-1]


class _Fit(NamedTuple):
    cost: float
    production: Production
    rules: tuple[str, ...]


class Syntax:
    """Looks up the productions that allow a head with given exits. `least` has the cheapest start with each head."""

    def __init__(self, productions: Mapping[str, tuple[Production, ...]]) -> None:
        self._productions = productions
        self._onward = next((rule for rule in productions if rule != START), START)
        self._fits: dict[tuple[str, str | None, tuple[str, ...]], list[_Fit]] = {}
        self._cheapest: dict[tuple[bool, str | None, tuple[str, ...]], _Fit] = {}
        self.least = {p.head: p.cost for p in sorted(productions[START], key=lambda p: -p.cost)}

    def fits(self, rule: str, head: str | None, exits: tuple[str, ...], forced: bool) -> list[_Fit]:
        """The cheapest production for each way to go on from the exits, which are connector types."""
        if (rule, head, exits) not in self._fits:
            best: dict[tuple[str, ...], _Fit] = {}
            for production in self._productions[rule]:
                for fit in _assignments(production, exits) if production.head == head else ():
                    if fit.rules not in best or fit.cost < best[fit.rules].cost:
                        best[fit.rules] = fit
            self._fits[rule, head, exits] = list(best.values())
        found = self._fits[rule, head, exits]
        return found if found or not forced else [_Fit(_AGAINST_RULES, Production(head), (self._onward,) * len(exits))]

    def cheapest(self, head: str | None, entered: bool, exits: tuple[str, ...]) -> _Fit:
        """The best that any rule offers a head with these exits, at a connector's tip or else at a start."""
        if (key := (entered, head, exits)) not in self._cheapest:
            rules = [rule for rule in self._productions if (rule != START) == entered]
            fits = [fit for rule in rules for fit in self.fits(rule, head, exits, False)]
            self._cheapest[key] = min(
                fits, key=lambda fit: fit.cost, default=_Fit(_AGAINST_RULES, Production(head), ())
            )
        return self._cheapest[key]

    def cost(self, head: str | None, entered: bool, exits: tuple[str, ...]) -> float:
        return self.cheapest(head, entered, exits).cost


def _assignments(production: Production, exits: tuple[str, ...]) -> Iterator[_Fit]:
    more = {kind: (rule, cost) for (kind, rule), cost in sorted(production.more, key=lambda extra: -extra[1])}
    spare = len(exits) - len(production.exits)
    if spare < 0 or (spare and not more):
        return
    alike = len(set(exits)) == 1 and len(set(production.exits)) == 1
    orders = [tuple(range(len(production.exits)))] if alike else permutations(range(len(exits)), len(production.exits))
    for order in islice(orders, _MOST_ORDERS):
        listed = dict(zip(order, production.exits, strict=True))
        if all(listed[k][0] == kind if k in listed else kind in more for k, kind in enumerate(exits)):
            cost = production.cost + sum(more[kind][1] for k, kind in enumerate(exits) if k not in listed)
            yield _Fit(
                cost, production, tuple(listed[k][1] if k in listed else more[e][0] for k, e in enumerate(exits))
            )


class Parser:
    """The steps that are open in one region. A search adds `run`.

    `explored` counts the states made. `complete` tells whether the search ended within its budget.
    """

    def __init__(self, region: Region, syntax: Syntax) -> None:
        self.region, self.syntax = region, syntax
        self.explored, self.complete = 0, True
        self._start = State(region.hope(region.everything), region.everything, (), None)
        self._ceiling = 0.0  # a node is not closed at a bound above this: at first, that of leaving everything out
        self._stuck = False  # some node could not be closed: the grammar has no recovery there
        ends = {end for link in region.links if link.connector.pin for end in (link.source, link.target)}
        self._forced = [node.pin is not None or node in ends for node in region.nodes]

    def run(self) -> list[Choice]:
        """The choices of the best parse found, in the order of the flow."""
        raise NotImplementedError

    @cached_property
    def _roots(self) -> list[int]:
        """The options at which a flow can begin, the best at the very start first."""
        options = members((1 << len(self.region.nodes)) - 1 | self.region.sourceless)
        bounds = {k: min((child.bound for child in self._rooted(self._start, k)), default=math.inf) for k in options}
        return sorted(options, key=bounds.__getitem__)

    def _link(self, option: int) -> Link:
        return self.region.links[option - len(self.region.nodes)]

    def _take(self, link: int, live: int) -> tuple[float, int, bool]:
        """Takes a link and its target: the gain, the options left, and whether the target is new."""
        region = self.region
        target = region.target[link]
        if target is not None and live >> target & 1:
            return (
                region.gain[link] + region.gain[target],
                live & ~region.excludes[link] & ~region.excludes[target],
                True,
            )
        return region.gain[link], live & ~region.excludes[link], False

    def _rooted(self, state: State, k: int) -> Iterator[State]:
        """Starts at a connector from nowhere, at a node that nothing enters, or at one on a loop."""
        region, live = self.region, state.live
        if k >= len(region.nodes):
            gain, left, new = self._take(k, live)
            for fit in self.syntax.fits(START, None, (self._link(k).type,), self._link(k).connector.pin is not None):
                taken = State(state.bound + gain + region.lost(live, left) + fit.cost, left, (), state.made)
                yield from self._follow(taken, ((k, new),), fit, (fit.production,))
            return
        missing = _AGAINST_RULES if self._forced[k] else math.inf
        owed = min(cost + self.syntax.least.get(name, missing) for name, cost in region.nodes[k].types.items())
        left = live & ~region.excludes[k]
        for cost, rest in [(0.0, left & ~region.entering[k]), *([(_ON_A_LOOP, left)] if region.circular[k] else ())]:
            bound = state.bound + region.gain[k] + owed + cost + region.lost(live, rest)
            yield State(bound, rest, (Visit(k, START, (), owed),), state.made)

    def _at_node(self, state: State) -> Iterator[State]:
        """Takes one more exit, in the order of their numbers so that each set comes up once, or closes the node."""
        region, live = self.region, state.live
        visit, waiting = state.agenda[-1], state.agenda[:-1]
        leaving = live & region.leaving[visit.node]
        for k in members(leaving):
            gain, left, new = self._take(k, live & ~(leaving & (1 << k) - 1))
            agenda = (*waiting, Visit(visit.node, visit.rule, (*visit.exits, (k, new)), visit.prepaid))
            yield State(state.bound + gain + region.lost(live, left), left, agenda, state.made)

        bound = state.bound - visit.prepaid + region.lost(live, live & ~leaving)
        if bound < self._ceiling:
            node, exits = region.nodes[visit.node], tuple(self._link(k).type for k, _ in visit.exits)
            best: dict[tuple[str, ...], tuple[float, str, _Fit]] = {}
            for name, cost in node.types.items():
                for fit in self.syntax.fits(visit.rule, name, exits, self._forced[visit.node]):
                    if fit.rules not in best or cost + fit.cost < best[fit.rules][0]:
                        best[fit.rules] = cost + fit.cost, name, fit
            closed: list[State] = []
            for cost, name, fit in best.values():
                made = Choice(node, name, (fit.production,)), state.made
                closed += self._follow(State(bound + cost, live & ~leaving, waiting, made), visit.exits, fit, ())
            self._stuck |= not closed
            yield from closed

    def _follow(
        self, state: State, exits: tuple[tuple[int, bool], ...], fit: _Fit, origin: tuple[Production, ...]
    ) -> Iterator[State]:
        """Puts the exits' new targets on the agenda, and settles those that were seen before or are free."""
        bound, visits, made = state.bound, [], state.made
        for (k, new), rule in zip(exits, fit.rules, strict=True):
            link, target, productions = self._link(k), self.region.target[k], origin
            if new and target is not None:
                visits.append(Visit(target, rule))
            elif ends := self.syntax.fits(rule, SEEN if link.target else NOTHING, (), link.connector.pin is not None):
                bound += ends[0].cost
                productions += (ends[0].production,)
            else:
                return
            made = Choice(link, link.type, productions), made
        yield State(bound, state.live, (*state.agenda, *visits[::-1]), made)
