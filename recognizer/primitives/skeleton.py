"""The skeleton graph of a page as straight edges between vertices, and the page cut where figures on it end.

Kiyko (1995) traces symbols along such a graph. Pen strokes and the lines of a picture give the same one.
"""

from __future__ import annotations

import copy
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from recognizer.ink import Array
from recognizer.primitives.chains import chain_graph
from recognizer.primitives.index import neighbour_pairs
from recognizer.primitives.page import Page
from recognizer.primitives.pieces import Pieces, members
from recognizer.primitives.polylines import TINY, arc_lengths, as_pairs, corner_indices, resampled

_REACH = 0.06  # local units within which two lines touch
_FINEST = 0.004  # share of a piece's length that its reach has at least; bounds the samples on a long line
_WOBBLE = 0.4  # reaches by which an edge may miss the ink
_RETRACED = 0.7  # reaches between two lines that are one line drawn twice
_PARALLEL = 0.9  # cosine of the angle between them
_RUN = 5  # samples, half a reach apart; a shorter run is neither retraced nor worth a cut
_OWN = 3.0  # reaches from an edge within which ink is that edge's
_STUB = 0.17  # share of a figure's size up to which a dead end on it is its own hook or overshoot


class Arm(NamedTuple):
    """An edge as it leaves a vertex: its bit, the vertex that it leads to, and the way there."""

    bit: int
    to: complex
    step: complex


class _Samples:
    """Evenly spaced points along some lines, with their unit directions."""

    def __init__(self, lines: Sequence[Array], spacing: Array) -> None:
        counts = [int(arc_lengths(line)[-1] / gap) + 2 for line, gap in zip(lines, spacing.tolist(), strict=True)]
        self.lines = [resampled(line, count) for line, count in zip(lines, counts, strict=True)]
        self.points = np.concatenate(self.lines)
        self.line = np.repeat(np.arange(len(lines)), counts)
        steps = np.concatenate([np.gradient(line) for line in self.lines])
        self.ways = steps / (np.abs(steps) + TINY)
        self.splits = np.cumsum(counts)[:-1]

    def placed(self, reach: Array) -> Array:
        """As points of a space in which a crossing line is two reaches away."""
        return np.c_[as_pairs(self.points), as_pairs(self.ways**2 * reach[self.line])]


class Skeleton(Pieces):
    """Its pieces are the edges. `arms` has the edges at each vertex: one at a free end, three or more at a junction.

    `pen` is the width of a picture's lines in page units, and 0 for pen ink. A figure may begin at any of `starts`.
    """

    def __init__(self, page: Page, pen: float = 0.0) -> None:
        self.page = page
        self._reach = np.maximum(np.maximum(_REACH * page.unit, pen), _FINEST * page.length)
        self._samples = _Samples(page.pieces, self._reach / 2)
        lines, owners = self._drawn_once()
        self.arms: dict[complex, list[Arm]] = {}
        edges: list[Array] = []
        self.reach: list[float] = []
        for chain in chain_graph([as_pairs(line) for line in lines], self._reach[owners]).chains:
            reach = float(self._reach[[owners[k] for k in chain.strokes]].min())
            for a, b in pairwise(chain.line[corner_indices(chain.line, _WOBBLE * reach)].tolist()):
                if a != b:
                    self.arms.setdefault(a, []).append(Arm(1 << len(edges), b, b - a))
                    self.arms.setdefault(b, []).append(Arm(1 << len(edges), a, a - b))
                    edges.append(np.array([a, b]))
                    self.reach.append(reach)
        if edges:
            super().__init__(edges, np.array(self.reach) / _REACH)
        self.pieces = edges
        self.starts = self._vertices = list(self.arms)
        self._tree = KDTree(as_pairs(np.array(self._vertices, complex)))

    def _drawn_once(self) -> tuple[list[Array], list[int]]:
        """The pieces without the stretches that go over earlier ink again, and the piece that each is from."""
        samples = self._samples
        reach = self._reach[samples.line]
        gaps, near = KDTree(as_pairs(samples.points)).query(as_pairs(samples.points), k=min(8, len(reach)))
        earlier = (near < np.arange(len(near))[:, None] - 2) | (samples.line[near] < samples.line[:, None])
        parallel = np.abs((samples.ways[near] * samples.ways[:, None].conj()).real) > _PARALLEL
        again = (earlier & parallel & (gaps < _RETRACED * reach[:, None])).any(axis=1)
        lines, owners = [], []
        for i, flags in enumerate(np.split(again, samples.splits)):
            runs = _runs(flags.tolist())
            for twice, start, stop in runs:
                if not twice:
                    lines.append(samples.lines[i][max(start - 1, 0) : stop + 1] if runs[1:] else self.page.pieces[i])
                    owners.append(i)
        return lines, owners

    def starting_on(self, edges: int) -> Skeleton:
        """The same graph, in which a figure may begin only on these edges."""
        narrowed = copy.copy(self)
        narrowed.starts = list(dict.fromkeys(end for i in members(edges) for end in self.pieces[i].tolist()))
        return narrowed

    def around(self, point: complex, radius: float) -> list[complex]:
        """The other vertices within a distance, nearest first."""
        near = (self._vertices[k] for k in sorted(self._tree.query_ball_point((point.real, point.imag), radius)))
        return sorted((vertex for vertex in near if vertex != point), key=lambda vertex: abs(vertex - point))

    def with_stubs(self, edges: int) -> int:
        """A set of edges and the short dead ends on it."""
        own = members(edges)
        low, high = self.bounds(own)
        for vertex in dict.fromkeys(end for i in own for end in self.pieces[i].tolist()):
            for arm in self.arms[vertex]:
                stub, left = 0, _STUB * abs(high - low)
                while not arm.bit & (edges | stub) and (left := left - abs(arm.step)) > 0:
                    stub |= arm.bit
                    onward = [other for other in self.arms[arm.to] if other.bit != arm.bit]
                    if len(onward) != 1:
                        edges |= 0 if onward else stub
                        break
                    arm = onward[0]
        return edges

    def cut(self, figures: Sequence[int]) -> tuple[Page, list[int]]:
        """The page cut wherever one of these sets of edges ends, and each set as pieces of that page."""
        takers = [0] * (len(self) + 1)  # the figures on each edge; the last is for ink on no edge
        for k, edges in enumerate(figures):
            for i in members(edges):
                takers[i] |= 1 << k
        reach, samples = np.array(self.reach), self._samples
        known = _Samples(self.pieces, reach / 2)
        gaps, nearest = KDTree(known.placed(reach)).query(samples.placed(self._reach))
        on_edge = np.where(gaps < _OWN * self._reach[samples.line], known.line[nearest], len(self))
        parts: list[tuple[int, Array]] = []
        masks = [0] * len(figures)
        for i, on in enumerate(np.split(on_edge, samples.splits)):
            runs = _runs([takers[edge] for edge in on.tolist()])
            for taking, start, stop in runs:
                for k in members(taking):
                    masks[k] |= 1 << len(parts)
                parts.append((i, samples.lines[i][start : stop + 1] if runs[1:] else self.page.pieces[i]))
        return _CutPage(self.page, parts) if len(parts) > len(self.page) else self.page, masks


def _runs(values: Sequence[int]) -> list[tuple[int, int, int]]:
    """The value, start and stop of each run of equal values. Short runs go to a neighbour."""
    runs, at = [], 0
    for value, run in groupby(values):
        runs.append((value, at, at := at + len(list(run))))
    kept = [run for run in runs if run[2] - run[1] >= _RUN] or [max(runs, key=lambda run: run[2] - run[1])]
    merged = [(kept[0][0], 0, len(values))]
    for before, (value, start, _) in pairwise(kept):
        if value != before[0]:
            middle = (before[2] + start) // 2
            merged[-1:] = (before[0], merged[-1][1], middle), (value, middle, len(values))
    return merged


class _CutPage(Page):
    """A page in smaller pieces, each given with the piece that it is from. Its units and scales stay as they were."""

    def __init__(self, page: Page, parts: Sequence[tuple[int, Array]]) -> None:
        parents = [i for i, _ in parts]
        Pieces.__init__(self, [line for _, line in parts], page.unit[parents])
        self.memo, self._origin, self._scale = page.memo, page._origin, page._scale
        self.stroke, self.largest = [page.stroke[i] for i in parents], page.largest[parents]
        self.pairs = neighbour_pairs(self.lines, self.unit)
