"""The readings that nearly won: a finished parse, changed in one place.

Each option that lost is put in turn in the place of those that it contradicts. The pieces that this sets free go to the
best options that fit, and the connectors around find new ends. No search is needed, so rivals cost next to nothing.
Some long shots that the search never saw are tried too: a type that no rule matched, ends beyond the beam, and two
connectors as one.
"""

from __future__ import annotations

import math
import statistics
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from recognizer.analysis.links import Link, wider_links
from recognizer.analysis.parsing import Choice, Syntax
from recognizer.analysis.proposals import Proposal, by_piece
from recognizer.analysis.regions import Region
from recognizer.grammar.flow import NOTHING, SEEN
from recognizer.scoring.geometry import Geometry
from recognizer.symbols import CONNECTOR, NODE

THRESHOLD = 4.5  # the margin within which a rival is worth a question

# The evidence on groups and ends is a sum of costs that are far from independent, so it overstates its case.
_TRUSTED_ON_GROUPS, _TRUSTED_ON_ENDS = 3.5, 1.0  # up to here it counts in full
_DISCOUNT = 0.25  # and the rest at this rate
_MOST_RELIEF = 5.0  # what a mended syntax can give back to a rival: about two breaks
_UNMATCHED = 1.5  # the cost of a type or a group that no rule found
_SMALL = 0.5  # of the median node's size: a symbol below this may be a letter or a head
_JOINT = 1.5  # local units between the ends of two connectors that might be one


class Rival(NamedTuple):
    """The parse with the symbols `gone` replaced by `come` is worse by `margin`."""

    margin: float
    gone: list[Proposal]
    come: list[Choice]


def _tempered(cost: float, trusted: float) -> float:
    return min(cost, trusted + _DISCOUNT * (cost - trusted))


class Rivals:
    """The rivals of one island's parse. `drawable` has the types for which the grammar has symbol rules."""

    def __init__(
        self,
        regions: Sequence[Region],
        choices: Sequence[Choice],
        evidence: Geometry,
        syntax: Syntax,
        drawable: Collection[str],
        threshold: float = THRESHOLD,
    ) -> None:
        self._threshold = threshold
        self._evidence, self._syntax, self._drawable = evidence, syntax, drawable
        self._types = {c.symbol: c.type for c in choices if isinstance(c.symbol, Proposal)}
        self._links = {c.symbol.connector: c.symbol for c in choices if isinstance(c.symbol, Link)}
        self._holder = {i: symbol for symbol in (*self._types, *self._links) for i in symbol.pieces}
        self._clashes = regions[0].clashes if regions else {}
        self._gain = {
            symbol: symbol.cost - sum(region.leftover[i] for i in symbol.pieces)
            for region in regions
            for symbol in dict.fromkeys(region.groups)
        }
        self._claims = by_piece(list(self._gain))
        self._ways: dict[Proposal, list[Link]] = {}
        self._touching: dict[Proposal | None, list[Link]] = {}  # by node: the chosen links, and
        self._reaching: dict[Proposal | None, list[Proposal]] = {}  # the chosen connectors that could end there
        for link in (link for region in regions for link in region.links):
            self._ways.setdefault(link.connector, []).append(link)
            for end in {link.source, link.target} if link.connector in self._links else ():
                self._reaching.setdefault(end, []).append(link.connector)
                if link is self._links[link.connector]:
                    self._touching.setdefault(end, []).append(link)

    def close(self) -> list[Rival]:
        """Those within the threshold."""
        found = [*self._retyped(), *self._reconnected(), *self._regrouped(), *self._joined()]
        return [rival for rival in found if rival.margin < self._threshold]

    def _retyped(self) -> Iterator[Rival]:
        for node, chosen in self._types.items():
            types, learned = node.types, node.learned
            if chosen in learned and not (node.pin and node.pin.type):
                start = types[chosen] - learned[chosen] + _UNMATCHED
                types = {name: start + cost for name, cost in learned.items() if name in self._drawable} | types
            syntax = self._syntax_costs(node, types, self._touching.get(node, ()))
            for name, cost in types.items():
                if (
                    name != chosen
                    and (margin := cost + syntax[name] - types[chosen] - syntax[chosen]) < self._threshold
                ):
                    yield Rival(margin, [node], [Choice(node, name, ())])

    def _reconnected(self) -> Iterator[Rival]:
        for connector, chosen in self._links.items():
            if (pin := connector.pin) and (pin.source or pin.target or not (chosen.source or chosen.target)):
                continue  # its ends have been settled; a pin leaves a free end unsaid
            ways = {(k.type, k.source, k.target): k for k in wider_links(chosen, self._types, self._links)}
            own = ways.pop((chosen.type, chosen.source, chosen.target), None)
            joined = self._links.get(self._holder.get(via.pieces[0], via)) if (via := chosen.via[1]) else None
            for link in ways.values():
                back = (link.source, link.target) == (chosen.target, chosen.source)  # one doubt, counted at both ends
                ink = (link.cost - (own.cost if own else 0.0)) / (1 + back)
                upstream = joined is not None and link.target is joined.source and not link.via[1]
                # A straight line is no loop, and a tip on a line is not at that line's start, whatever that would mend.
                if link.source is not link.target and not upstream:
                    ink = _tempered(ink, _TRUSTED_ON_ENDS)
                if _free_ends(link) <= _free_ends(chosen) and ink < self._threshold + _MOST_RELIEF:
                    syntax = self._change((), (), {connector: link})[0] - link.cost + chosen.cost
                    yield Rival(ink + syntax, [connector], [Choice(link, link.type, ())])

    def _regrouped(self) -> Iterator[Rival]:
        tried, small = set(), _SMALL * statistics.median([*map(_size, self._types)] or [0.0])
        for symbol in self._gain:
            gone, come = ([symbol], []) if self._chosen(symbol) else (self._displaced(symbol), [symbol])
            come = self._filled(gone, come)
            ink = sum(map(self._gain.__getitem__, come)) - sum(map(self._gain.__getitem__, gone))
            if come or (
                symbol in self._types and _size(symbol) < small
            ):  # not for every shape that stands alone: it may be unfinished
                ink = _tempered(ink, _TRUSTED_ON_GROUPS)
            if ink < self._threshold + _MOST_RELIEF and (key := frozenset(gone + come)) not in tried:
                tried.add(key)
                yield self._swapped(ink, gone, come)

    def _joined(self) -> Iterator[Rival]:
        """Two connectors that meet end to end, as one between their far ends."""
        page = self._evidence.page
        for one, first in self._links.items():
            for other in dict.fromkeys(self._holder.get(i) for i in one.near):
                second = self._links.get(other) if other else None
                if (
                    not other
                    or not second
                    or first.wire
                    or second.wire
                    or one.pin
                    or other.pin
                    or one.mask > other.mask
                ):
                    continue
                gap, a, b = min((abs(first.course[a] - second.course[b]), a, b) for a, b in product((0, -1), (0, -1)))
                if gap > _JOINT * page.unit[one.pieces[0]]:
                    continue
                pieces = sorted(one.pieces + other.pieces)
                cost = self._evidence.group_cost(pieces, CONNECTOR) + _UNMATCHED
                whole = Proposal(page, CONNECTOR, one.mask | other.mask, pieces, cost)
                ink = _tempered(cost - one.cost - other.cost, _TRUSTED_ON_GROUPS)
                ends = (first.source if a else first.target, second.source if b else second.target)
                course = first.course[:: 1 if a else -1] + second.course[:: -1 if b else 1]
                for way in {1 if a else -1, -1 if b else 1}:  # each part's own direction
                    source, target = ends[::way]
                    link = Link(
                        whole, first.type, source, target, (None, None), course[::way], first.cost + second.cost
                    )
                    if ink < self._threshold + _MOST_RELIEF:
                        syntax = self._change((), (), {one: None, other: None, whole: link})[0]
                        yield Rival(ink + syntax, [one, other], [Choice(link, link.type, ())])

    def _chosen(self, symbol: Proposal) -> bool:
        return symbol in self._types or symbol in self._links

    def _displaced(self, symbol: Proposal) -> list[Proposal]:
        holders = [self._holder[i] for i in symbol.pieces if i in self._holder]
        return list(dict.fromkeys([*holders, *filter(self._chosen, self._clashes.get(symbol, ()))]))

    def _filled(self, gone: Sequence[Proposal], come: list[Proposal]) -> list[Proposal]:
        """`come`, and after it the best symbols that fit into what is set free."""
        taken = sum(symbol.mask for symbol in come)
        near = dict.fromkeys(p for g in gone for i in g.pieces if not taken >> i & 1 for p in self._claims[i])
        for symbol in sorted(near, key=self._gain.__getitem__) if come else ():
            if self._gain[symbol] < 0 and not symbol.mask & taken and symbol not in gone:
                clashes = self._clashes.get(symbol, ())
                if all(other in gone for other in self._displaced(symbol)) and not any(c in come for c in clashes):
                    come, taken = [*come, symbol], taken | symbol.mask
        return come

    def _swapped(self, ink: float, gone: list[Proposal], come: Sequence[Proposal]) -> Rival:
        nodes = [symbol for symbol in come if symbol.role == NODE]
        moved = [link.connector for symbol in gone for link in self._touching.get(symbol, ())]
        moved += [connector for node in nodes for connector in self._reaching.get(node, ())]
        links: dict[Proposal, Link | None] = {symbol: None for symbol in gone if symbol.role != NODE}
        for connector in (*come, *moved):
            if connector.role != NODE and connector not in links:
                ways = [link for link in self._ways[connector] if self._stands(link, gone, nodes)]
                if ways and not gone and not nodes:  # its links may have been made for nodes that lost
                    ways += wider_links(ways[0], self._types, self._links)
                links[connector] = min(ways, key=self._link_cost, default=None)
                if not links[connector]:
                    return Rival(math.inf, gone, [])
        change, types = self._change([symbol for symbol in gone if symbol.role == NODE], nodes, links)
        choices = [Choice(node, types[node], ()) for node in nodes]
        choices += [Choice(link, link.type, ()) for symbol in come if (link := links.get(symbol))]
        return Rival(ink + change, gone, choices)

    def _stands(self, link: Link, gone: Collection[Proposal], come: Collection[Proposal]) -> bool:
        """Whether the nodes at its ends are there."""
        ends = link.source, link.target
        return all(not end or end in come or (end in self._types and end not in gone) for end in ends)

    def _link_cost(self, link: Link) -> float:
        tail = 0.0 if link.source else self._syntax.cost(None, False, (link.type,))
        return link.cost + tail + (0.0 if link.target else self._syntax.cost(NOTHING, True, ()))

    def _syntax_costs(self, node: Proposal, types: Collection[str], links: Collection[Link]) -> dict[str, float]:
        """What the diagram rules ask of each type, for a node that has these links."""
        entries = sum(link.target is node and link.source is not node for link in links)
        exits = tuple(link.type for link in links if link.source is node)
        again = self._syntax.cost(SEEN, True, ()) * max(entries - 1, 0)
        return {name: again + self._syntax.cost(name, entries > 0, exits) for name in types}

    def _best_type(self, node: Proposal, links: Collection[Link]) -> tuple[float, str]:
        return min((node.types[t] + cost, t) for t, cost in self._syntax_costs(node, node.types, links).items())

    def _change(
        self, gone: Sequence[Proposal], come: Sequence[Proposal], links: Mapping[Proposal, Link | None]
    ) -> tuple[float, dict[Proposal, str]]:
        """What the links, types and syntax cost more when nodes go and come and connectors get these links, or none."""
        old = [self._links[connector] for connector in links if connector in self._links]
        new = [link for link in links.values() if link]
        change = sum(map(self._link_cost, new)) - sum(map(self._link_cost, old))
        types = {}
        for node in dict.fromkeys([*gone, *come, *(end for k in old + new for end in (k.source, k.target) if end)]):
            before = self._touching.get(node, [])
            if node in self._types:
                change -= self._best_type(node, before)[0]
            if node not in gone:
                cost, types[node] = self._best_type(node, [*(k for k in before if k.connector not in links), *new])
                change += cost
        return change, types


def _size(symbol: Proposal) -> float:
    return abs(symbol.bounds[1] - symbol.bounds[0])


def _free_ends(link: Link) -> int:
    return (link.source is None) + (link.target is None)
