"""The graph of chains and junctions that some strokes draw, whatever their order, direction and number.

A chain is a line that meets no other between its ends. Pen ink and traced pictures give the same kind of graph.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from recognizer.components import components
from recognizer.ink import Array
from recognizer.primitives.polylines import as_complex, corner_indices

_DETAIL = 0.1  # of the reach; smaller wiggles are smoothed away
_WAY_ROUND = 3.0  # reaches along a stroke before its end can be said to come back to it


@dataclass(frozen=True)
class Chain:
    """A polyline of complex points from junction `start` to junction `end`, which are the same for a ring.

    `strokes` are the indices of the strokes that it runs along.
    """

    line: Array
    start: int
    end: int
    strokes: tuple[int, ...]


@dataclass(frozen=True)
class ChainGraph:
    """Chains, and the complex points at which they end. A free end is a junction of one chain."""

    chains: tuple[Chain, ...]
    junctions: Array

    def meeting(self) -> list[list[int]]:
        """For each junction, the chains that end there. A ring is listed twice."""
        found: list[list[int]] = [[] for _ in self.junctions]
        for index, chain in enumerate(self.chains):
            found[chain.start].append(index)
            found[chain.end].append(index)
        return found


def chain_graph(strokes: Sequence[Array], reach: float | Array) -> ChainGraph:
    """Part (n, 2) strokes where they cross or touch, and join them where only two ends meet.

    `reach` is a positive length in the strokes' units, for all or for each. An end that comes this near a line touches
    it, and a shorter part of a stroke (an overshoot, a dot) is taken into its junction.
    """
    reaches = np.broadcast_to(np.asarray(reach, float), len(strokes))
    lines = [as_complex(np.asarray(stroke, float)) for stroke in strokes]
    lines = [line[corner_indices(line, _DETAIL * r)] for line, r in zip(lines, reaches.tolist(), strict=True)]
    lines = [line[np.r_[True, line[1:] != line[:-1]]] for line in lines]
    if all(len(line) < 2 for line in lines):
        return ChainGraph((), np.empty(0, complex))
    laid = _Laid(lines, reaches)
    return _joined(*_parted(laid, np.concatenate([laid.crossings(), laid.touches()])))


class _Laid:
    """Lines end to end. A place on them is one number: a point's index, plus a share of the way to the next."""

    def __init__(self, lines: Sequence[Array], reaches: Array) -> None:
        counts = np.array([len(line) for line in lines])
        self.points = np.concatenate(lines)
        self.stroke = np.repeat(np.arange(len(lines)), counts)
        self.reach = reaches[self.stroke]
        self.ends = np.concatenate([(counts.cumsum() - counts)[counts > 1], (counts.cumsum() - 1)[counts > 1]])
        self.steps = np.diff(self.points) * (self.stroke[1:] == self.stroke[:-1])
        self.along = np.r_[0, np.abs(self.steps).cumsum()]
        self.segments = np.flatnonzero(self.steps)
        self.xy = np.c_[self.points.real, self.points.imag]
        self.tree = shapely.STRtree(shapely.linestrings(self.xy[self.segments[:, None] + [0, 1]]))

    def at(self, places: Array, values: Array) -> Array:
        return np.interp(places, np.arange(len(values)), values)

    def crossings(self) -> Array:
        """(n, 2) pairs of places."""
        i, j = self.segments[self.tree.query(self.tree.geometries)]
        turn = (self.steps[i].conj() * self.steps[j]).imag
        apart = (j > i + 1) & (turn != 0)
        i, j, turn = i[apart], j[apart], turn[apart]
        offset = (self.points[j] - self.points[i]).conj()
        s, t = (offset * self.steps[j]).imag / turn, (offset * self.steps[i]).imag / turn
        return np.c_[i + s, j + t][(np.minimum(s, t) >= 0) & (np.maximum(s, t) <= 1)]

    def touches(self) -> Array:
        """(n, 2) pairs of places: an end, and the nearest place on each stroke within its reach."""
        end, near = self.tree.query(shapely.points(self.xy[self.ends]), "dwithin", self.reach[self.ends])
        end, near = self.ends[end], self.segments[near]
        place = near + np.clip(((self.points[end] - self.points[near]) / self.steps[near]).real, 0, 1)
        way = np.abs(self.at(place, self.along) - self.along[end])
        gap = np.abs(self.at(place, self.points) - self.points[end])
        real = np.flatnonzero((self.stroke[end] != self.stroke[near]) | (way > _WAY_ROUND * self.reach[end]))
        real = real[np.argsort(gap[real], kind="stable")]
        nearest = real[np.unique(end[real] * len(self.points) + self.stroke[near[real]], return_index=True)[1]]
        return np.c_[end[nearest], place[nearest]]


def _parted(laid: _Laid, contacts: Array) -> tuple[list[Chain], Array]:
    """The parts of strokes between contacts, and the junctions' points."""
    places = np.unique(np.r_[laid.ends, contacts.ravel()])
    index, links = places.astype(int), np.searchsorted(places, contacts)
    same = np.diff(laid.stroke[index]) == 0
    long = np.diff(laid.at(places, laid.along)) > laid.reach[index[1:]]
    pairs = np.concatenate([links, np.flatnonzero(same & ~long)[:, None] + [0, 1]])
    junction = np.array(components(len(places), pairs.tolist()))
    weight = np.full(len(places), 1e-9)  # a junction lies where lines meet, not at the tip of an overshoot
    weight[links.ravel()] = 1
    points = laid.at(places, laid.points) * weight
    centres = np.bincount(junction, points.real) + 1j * np.bincount(junction, points.imag)
    centres /= np.bincount(junction, weight)
    parts = []
    for k in np.flatnonzero(same & long).tolist():
        start, end = int(junction[k]), int(junction[k + 1])
        between = laid.points[index[k] + 1 : int(np.ceil(places[k + 1]))]
        line = np.concatenate([centres[start : start + 1], between, centres[end : end + 1]])
        parts.append(Chain(line, start, end, (int(laid.stroke[index[k]]),)))
    return parts, centres


def _joined(parts: list[Chain], centres: Array) -> ChainGraph:
    """Parts joined through every junction of two, and the remaining junctions numbered afresh."""
    meeting = ChainGraph(tuple(parts), centres).meeting()
    starts = sorted(range(len(centres)), key=lambda junction: len(meeting[junction]) == 2)  # bare rings come last
    left = set(range(len(parts)))
    number: dict[int, int] = {}
    chains = []
    for start in starts:
        for index in meeting[start]:
            here, lines = start, [centres[start : start + 1]]
            strokes: list[int] = []
            while index in left:
                left.remove(index)
                part = parts[index]
                line, here = (part.line, part.end) if part.start == here else (part.line[::-1], part.start)
                lines.append(line[1:])
                strokes += part.strokes
                if len(meeting[here]) == 2:
                    index = sum(meeting[here]) - index
            if strokes:
                first, last = number.setdefault(start, len(number)), number.setdefault(here, len(number))
                chains.append(Chain(np.concatenate(lines), first, last, tuple(dict.fromkeys(strokes))))
    return ChainGraph(tuple(chains), centres[list(number)])
