"""The backtracking search: follows the flow from a start, and keeps the cheapest parse of a region.

At each node it takes connectors that leave it, one at a time, and then closes the node with a production that has
those exits; the nodes at their tips wait on an agenda. Every choice rules out the options that contradict it, which
raises the lower bound at once, so a recovery rule is only explored where the ink allows nothing better. A situation
reached before at no greater cost is not explored again. The search keeps its own stack and counts steps, not seconds.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Mapping
from itertools import islice, permutations
from typing import NamedTuple

from recognizer.analysis.links import Link
from recognizer.analysis.proposals import Proposal
from recognizer.analysis.regions import Region
from recognizer.grammar.flow import NOTHING, SEEN, START, Production
from recognizer.primitives.pieces import members

_STEPS, _STEPS_AN_OPTION = 2500, 12  # the budget of a region; a step is a state made
_LONGEST_DETOUR = 6.0  # how much a parse may give up against the locally best choices: about two breaks of syntax
_LOOKS_A_STEP = 100  # options looked at for a bound that take as long as a step
_MOST_ROOTS = 16  # tried each time that a flow begins
_ON_A_LOOP = 0.5  # the cost of starting at a node that the flow comes back to
_AGAINST_RULES = 30.0  # the cost of what a pin demands and no production allows
_MOST_ORDERS = 720  # of unlike exits that are tried against a production
_SLACK = 1e-6


class Choice(NamedTuple):
    """A node or link of the parse, with its type and the production that explains it (for a link, its ends)."""

    symbol: Proposal | Link
    type: str
    productions: tuple[Production, ...]


class _Visit(NamedTuple):
    """A node being read by a rule; `exits` are the links taken so far, each with whether its target was new."""

    node: int
    rule: str
    exits: tuple[tuple[int, bool], ...] = ()
    prepaid: float = 0.0


class _State(NamedTuple):
    """`bound` is the cost so far plus the hope of the `live` options. `made` is a linked list of choices."""

    bound: float
    live: int
    agenda: tuple[_Visit, ...]
    made: tuple[Choice, object] | None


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


class Search:
    """One search of one region. `complete` tells whether it ended within its budget."""

    def __init__(self, region: Region, syntax: Syntax) -> None:
        self.region, self.syntax = region, syntax
        self.complete = True
        self._steps = _STEPS + _STEPS_AN_OPTION * len(region.gain)
        self._best = _State(0.0, 0, (), None)
        self._roots: list[int] | None = None
        self._longest_detour = _LONGEST_DETOUR
        ends = {end for link in region.links if link.connector.pin for end in (link.source, link.target)}
        self._forced = [node.pin is not None or node in ends for node in region.nodes]

    def run(self) -> list[Choice]:
        """The choices of the best parse found, in the order of the flow."""
        region = self.region
        state: _State | None = _State(region.hope(region.everything), region.everything, (), None)
        untried: list[tuple[float, int, float, _State]] = []
        detour = 0.0
        reached: dict[tuple[int, tuple[_Visit, ...]], float] = {}
        while state or untried:
            if state is None:  # a descent is always finished; then back to the most hopeful choice not yet tried
                if untried[0][0] > self._best.bound - _SLACK:
                    break
                if self._spent():
                    self.complete = False
                    break
                _, _, detour, state = heapq.heappop(untried)
                if detour > self._longest_detour:
                    state = None
                    continue
            key = state.live, state.agenda
            if state.bound > min(self._best.bound, reached.get(key, 0.0)) - _SLACK:
                state = None
                continue
            reached[key] = state.bound
            if not state.agenda and (cost := state.bound - region.hope(state.live)) < self._best.bound - _SLACK:
                self._best = state._replace(bound=cost)
            children = sorted(self._at_node(state) if state.agenda else self._at_root(state), key=lambda s: s.bound)
            self._steps -= 1 + len(children)
            for k, child in enumerate(children[1:]):
                if child.bound < self._best.bound:
                    further = detour + child.bound - children[0].bound
                    heapq.heappush(untried, (child.bound, self._steps + k, further, child))
            state = children[0] if children else None
        choices, made = [], self._best.made
        while made:
            choices.append(made[0])
            made = made[1]  # type: ignore[assignment]
        return choices[::-1]

    def _spent(self) -> bool:
        return self._steps <= self.region.work // _LOOKS_A_STEP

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

    def _at_root(self, state: _State) -> Iterator[_State]:
        """Begins another flow. Roots are tried in the order that they had at the very start, and only the first few."""
        if self._roots is None:
            options = members((1 << len(self.region.nodes)) - 1 | self.region.sourceless)
            bounds = {k: min((child.bound for child in self._rooted(state, k)), default=math.inf) for k in options}
            self._roots = sorted(options, key=bounds.__getitem__)
        for k in islice((k for k in self._roots if state.live >> k & 1), 2 if self._spent() else _MOST_ROOTS):
            yield from self._rooted(state, k)

    def _rooted(self, state: _State, k: int) -> Iterator[_State]:
        """Starts at a connector from nowhere, at a node that nothing enters, or at one on a loop."""
        region, live = self.region, state.live
        if k >= len(region.nodes):
            gain, left, new = self._take(k, live)
            for fit in self.syntax.fits(START, None, (self._link(k).type,), self._link(k).connector.pin is not None):
                taken = _State(state.bound + gain + region.lost(live, left) + fit.cost, left, (), state.made)
                yield from self._follow(taken, ((k, new),), fit, (fit.production,))
            return
        missing = _AGAINST_RULES if self._forced[k] else math.inf
        owed = min(cost + self.syntax.least.get(name, missing) for name, cost in region.nodes[k].types.items())
        left = live & ~region.excludes[k]
        for cost, rest in [(0.0, left & ~region.entering[k]), *([(_ON_A_LOOP, left)] if region.circular[k] else ())]:
            bound = state.bound + region.gain[k] + owed + cost + region.lost(live, rest)
            yield _State(bound, rest, (_Visit(k, START, (), owed),), state.made)

    def _at_node(self, state: _State) -> Iterator[_State]:
        """Takes one more exit, in the order of their numbers so that each set comes up once, or closes the node."""
        region, live = self.region, state.live
        visit, waiting = state.agenda[-1], state.agenda[:-1]
        leaving = live & region.leaving[visit.node]
        for k in members(leaving):
            gain, left, new = self._take(k, live & ~(leaving & (1 << k) - 1))
            agenda = (*waiting, _Visit(visit.node, visit.rule, (*visit.exits, (k, new)), visit.prepaid))
            yield _State(state.bound + gain + region.lost(live, left), left, agenda, state.made)

        bound = state.bound - visit.prepaid + region.lost(live, live & ~leaving)
        if bound < self._best.bound:
            node, exits = region.nodes[visit.node], tuple(self._link(k).type for k, _ in visit.exits)
            best: dict[tuple[str, ...], tuple[float, str, _Fit]] = {}
            for name, cost in node.types.items():
                for fit in self.syntax.fits(visit.rule, name, exits, self._forced[visit.node]):
                    if fit.rules not in best or cost + fit.cost < best[fit.rules][0]:
                        best[fit.rules] = cost + fit.cost, name, fit
            closed: list[_State] = []
            for cost, name, fit in best.values():
                made = Choice(node, name, (fit.production,)), state.made
                closed += self._follow(_State(bound + cost, live & ~leaving, waiting, made), visit.exits, fit, ())
            if not closed:  # the grammar has no recovery here, so the locally best choices may lead nowhere
                self._longest_detour = math.inf
            yield from closed

    def _follow(
        self, state: _State, exits: tuple[tuple[int, bool], ...], fit: _Fit, origin: tuple[Production, ...]
    ) -> Iterator[_State]:
        """Puts the exits' new targets on the agenda, and settles those that were seen before or are free."""
        bound, visits, made = state.bound, [], state.made
        for (k, new), rule in zip(exits, fit.rules, strict=True):
            link, target, productions = self._link(k), self.region.target[k], origin
            if new and target is not None:
                visits.append(_Visit(target, rule))
            elif ends := self.syntax.fits(rule, SEEN if link.target else NOTHING, (), link.connector.pin is not None):
                bound += ends[0].cost
                productions += (ends[0].production,)
            else:
                return
            made = Choice(link, link.type, productions), made
        yield _State(bound, state.live, (*state.agenda, *visits[::-1]), made)
