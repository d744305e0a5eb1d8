"""The ways in which each proposed connector might join the proposed nodes."""

from __future__ import annotations

import copy
import math
from collections.abc import Collection, Container, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from recognizer.analysis.proposals import Proposal, around, by_piece
from recognizer.grammar.figures import Figure
from recognizer.ink import Array
from recognizer.primitives.polylines import TINY, distances
from recognizer.scoring.geometry import Geometry
from recognizer.symbols import CONNECTOR, NODE

_TOUCHING = 3.0  # the odds that an end belongs to what it touches
_FADE = 4.0  # they fall by this much for each reach of distance
_FARTHEST = -8.0  # and no lower than this
_UNMET_PIN = -80.0  # the odds of leaving a pinned end free
_UNSEEN = -1.0  # the least learned odds of an end on a taught symbol
_ELSEWHERE = 2.0  # the cost of taking some other end of a stroke for the connector's end: its course may be misjudged
_NODE_REACH = 0.55  # as a share of the node's mean side
_LINE_REACH = 0.8  # to another connector, in local units
_BY_WAY_OF = 0.5  # an end on another connector is rarer than one on a node
_NO_LOOP = 9.0  # the cost of a straight or tiny line that starts and ends on one node
_SHORTEST_LOOP = 0.45  # as a share of the node's size
_AGAINST_PEN = 0.1  # breaks the tie for a line with no head: most are drawn from tail to tip
_UNSEEN_WAY = 0.02  # the fit of a direction that no rule proposed, as a share of the other's
_BEAM = 6.0  # a link that costs this much more than its connector's best is dropped
_WIDE_BEAM = 24.0  # the same for the links that only a question may bring up
_STOPS_SHORT = -12.0  # and the least odds of nearness at which they end on another connector: three local units
_MOST_LINKS = 8  # for each connector
_MOST_ENDS = 5  # for each of its ends
_MOST_NEAR = 24  # symbols around it that are weighed at all
_JUNCTIONS = 3  # how many connectors in a row may end on one another
_RELATIONS = (("source", "shares_source"), ("target", "shares_target"))


@dataclass(frozen=True, eq=False)
class Link:
    """A connector with a type and two ends. `via` holds the connectors, if any, on which its tail and tip lie.

    A `wire` has no ends in the search: a later stage joins wires into nets.
    """

    connector: Proposal
    type: str
    source: Proposal | None
    target: Proposal | None
    via: tuple[Proposal | None, Proposal | None]
    course: tuple[complex, ...]
    cost: float
    place: _Surroundings | None = field(default=None, repr=False)
    wire: bool = False


class _End(NamedTuple):
    odds: float
    node: Proposal | None
    via: Proposal | None = None


def _gaps(ends: Array, lines: Array) -> list[list[float]]:
    """For each line, its distances to the first end, to the second, and to the nearest of them all."""
    gaps = distances(ends, lines)
    return np.concatenate([gaps[:, :2], gaps.min(axis=1, keepdims=True)], axis=1).tolist()


class _Surroundings:
    """One connector's course, and how near each of its two ends is to the symbols around it."""

    beam, most_links, meeting = _BEAM, _MOST_LINKS, -_TOUCHING

    def __init__(self, connector: Proposal, claims: dict[int, list[Proposal]], evidence: Geometry) -> None:
        self.connector, self.evidence = connector, evidence
        page = evidence.page
        matches = [match for own in connector.matches.values() for match in own]
        self.figure: Figure = max(matches, key=lambda match: match[1])[0]
        others = around(connector, claims)
        pieces = sorted({i for other in others for i in other.pieces})
        ends = np.array(
            [self.figure.start, self.figure.end, *(page.corners[i][e] for i in connector.pieces for e in (0, -1))]
        )
        outlines = page.outlines[pieces]
        table = page.memo.get((ends.tobytes(), outlines.tobytes()), lambda: _gaps(ends, outlines))
        gaps = dict(zip(pieces, table, strict=True))
        unit = float(page.unit[connector.pieces[0]])
        self.closeness: dict[Proposal, list[float]] = {}
        self.passing: dict[Proposal, list[float]] = {}  # the same for connectors that it stops well short of
        for other in others:
            span = other.bounds[1] - other.bounds[0]
            reach = _NODE_REACH * math.sqrt(span.real * span.imag) if other.role == NODE else _LINE_REACH * unit
            nearest = map(min, *[gaps[i] for i in other.pieces]) if other.pieces[1:] else gaps[other.pieces[0]]
            odds = [_TOUCHING - _FADE * gap / (reach + TINY) for gap in nearest]
            if other.role == NODE:
                least = odds[2] - _ELSEWHERE if odds[2] > max(odds[:2]) + 1 else _FARTHEST
                self.closeness[other] = [max(value, least, _FARTHEST) for value in odds[:2]]
            elif max(odds[:2]) > _STOPS_SHORT:
                (self.closeness if max(odds[:2]) > self.meeting else self.passing)[other] = odds[:2]
        if len(self.closeness) > _MOST_NEAR:
            self.closeness = dict(sorted(self.closeness.items(), key=lambda item: -max(item[1]))[:_MOST_NEAR])
        self.misfits = {name: self._misfits(name) for name in connector.types}
        self.learned = {other: self.relations(other) for other in self.closeness}
        for other, closeness in self.closeness.items():
            if other.role == NODE and min(closeness) > 0:  # a loop: whichever end it is, the node is at both
                self.learned[other] = [max(odds, min(0.0, max(self.learned[other]))) for odds in self.learned[other]]

    def relations(self, other: Proposal) -> list[float]:
        """The learned odds of its being the source and the target, or for a connector, of sharing them."""
        own, names = self.connector.pieces, [pair[other.role != NODE] for pair in _RELATIONS]
        if other.credit:  # the evidence has never seen a taught symbol: its best piece speaks for it
            return [max(_UNSEEN, *(self.evidence.odds(name, own, [i]) for i in other.pieces)) for name in names]
        return [self.evidence.odds(name, own, other.pieces) for name in names]

    def ends(self, side: int, end: int, onward: dict[Proposal, list[_End]]) -> list[_End]:
        """What the source (side 0) or target (1) might be if it is at that end of the course, best first."""
        found: dict[Proposal | None, _End] = {None: _End(0.0, None)}
        for other, closeness in self.closeness.items():
            odds = self.learned[other][side] + closeness[end]
            if odds < -self.beam:
                continue
            option = _End(odds, other)
            if other.role == CONNECTOR:
                if other not in onward or closeness[end] < self.meeting:
                    continue
                further = onward[other][side]
                option = _End(min(odds, further.odds) - _BY_WAY_OF, further.node, other)
            if option.node is None or option.node.mask & self.connector.mask:
                continue
            if option.node not in found or option.odds > found[option.node].odds:
                found[option.node] = option
        ranked = sorted(found.values(), key=lambda option: -option.odds)
        least = ranked[0].odds - self.beam
        return [end for k, end in enumerate(ranked) if (k < _MOST_ENDS and end.odds > least) or end.node is None]

    def _misfits(self, name: str) -> list[float]:
        """The cost of the type's running along the course and against it."""
        fits = [0.0, 0.0]
        for figure, fit in self.connector.matches[name]:
            straight = abs(figure.start - self.figure.start) + abs(figure.end - self.figure.end)
            back = int(straight > abs(figure.start - self.figure.end) + abs(figure.end - self.figure.start))
            fits[back] = max(fits[back], fit)
        costs = [-self.evidence.weight * math.log(max(fit / max(fits), _UNSEEN_WAY)) for fit in fits]
        page = self.evidence.page
        pen = page.pieces[max(self.connector.pieces, key=lambda i: page.size[i])]
        costs[int(((pen[-1] - pen[0]) * self.figure.chord.conjugate()).real > 0)] += _AGAINST_PEN
        return costs


def links_of(proposals: Sequence[Proposal], evidence: Geometry, wires: Collection[str] = ()) -> list[Link]:
    """The best few links for each connector among the proposals. One of a type in `wires` gets one link, no ends."""
    unended = []
    for wire in (p for p in proposals if wires and next(iter(p.types)) in wires):
        name = next(iter(wire.types))
        unended.append(Link(wire, name, None, None, (None, None), wire.matches[name][0][0].course, 0.0, wire=True))
    proposals = [p for p in proposals if next(iter(p.types)) not in wires] if wires else proposals
    claims = by_piece(proposals)
    nodes = [p for p in proposals if p.role == NODE]
    places = [_Surroundings(p, claims, evidence) for p in proposals if p.role == CONNECTOR]
    onward: dict[Proposal, list[_End]] = {}
    ranked: dict[Proposal, list[tuple[Link, list[_End]]]] = {}
    changed = {place.connector for place in places}
    for attempt in range(_JUNCTIONS + 1):
        due = [place for place in places if not attempt or not changed.isdisjoint(place.closeness)]
        ranked |= {place.connector: _ranked(place, onward, nodes) for place in due}
        best = {place.connector: ranked[place.connector][0][1] for place in due}
        changed = {c for c, ends in best.items() if [e.node for e in ends] != [e.node for e in onward.get(c, ())]}
        onward |= best
    return [link for options in ranked.values() for link, _ in options] + unended


def wider_links(link: Link, nodes: Container[Proposal], links: Mapping[Proposal, Link]) -> list[Link]:
    """The links of the same connector among these nodes and links alone, also those too unlikely to be searched."""
    if (place := copy.copy(link.place)) is None:
        return []
    place.beam, place.most_links, place.meeting = _WIDE_BEAM, 2 * _MOST_LINKS, _STOPS_SHORT
    passing = {other: odds for other, odds in place.passing.items() if other in links}
    place.learned = place.learned | {other: place.relations(other) for other in passing}
    place.closeness = {
        other: odds for other, odds in place.closeness.items() if other in nodes or other in links
    } | passing
    onward = {
        c: [_End(math.inf, links[c].source), _End(math.inf, links[c].target)] for c in place.closeness if c in links
    }
    return [found for found, _ in _ranked(place, onward, ())]


def _ranked(
    place: _Surroundings, onward: dict[Proposal, list[_End]], nodes: Sequence[Proposal]
) -> list[tuple[Link, list[_End]]]:
    connector, figure = place.connector, place.figure
    fixed = (connector.pin.source, connector.pin.target) if connector.pin else (0, 0)
    straight = abs(figure.chord) > 0.85 * figure.length
    options: dict[tuple[str, Proposal | None, Proposal | None], tuple[float, int, list[_End]]] = {}
    for name, type_cost in connector.types.items():
        for back, misfit in enumerate(place.misfits[name]):
            tips = (figure.start, figure.end)[:: 1 - 2 * back]
            sources, targets = (
                _pinned_ends(fixed[side], tips[side], nodes) if fixed[side] else place.ends(side, side ^ back, onward)
                for side in (0, 1)
            )
            for source, target in product(sources, targets):
                cost = type_cost + misfit * (not all(fixed)) - source.odds - target.odds
                if source.node and target.node and source.node.mask & target.node.mask:
                    low, high = source.node.bounds
                    no_loop = straight or figure.length < _SHORTEST_LOOP * abs(high - low)
                    cost += _NO_LOOP * no_loop if source.node is target.node else math.inf
                if cost < options.get(key := (name, source.node, target.node), (math.inf,))[0]:
                    options[key] = cost, back, [source, target]
    order = sorted(options.items(), key=lambda item: item[1][0])
    least = order[0][1][0]
    return [
        (Link(connector, *key, (ends[0].via, ends[1].via), figure.course[:: 1 - 2 * back], cost - least, place), ends)
        for rank, (key, (cost, back, ends)) in enumerate(order)
        if connector.pin or (cost < least + place.beam and rank < place.most_links) or key[1:] == (None, None)
    ]


def _pinned_ends(wanted: int, at: complex, nodes: Sequence[Proposal]) -> list[_End]:
    """The nodes that have the pinned stroke, however far from the end `at`; a free end is the last resort."""
    found = [_End(_UNMET_PIN, None)]
    for node in (node for node in nodes if node.mask & wanted):
        low, high = node.bounds
        gap = distances(np.array([at]), node.page.outlines[node.pieces]).min() / (abs(high - low) + TINY)
        found.append(_End(_FARTHEST * float(gap / (1 + gap)), node))
    return found
