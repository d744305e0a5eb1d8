"""What the network sees: numbers about each piece, each pair of neighbours and each proposed group.

All are free of place and scale. Stroke order enters only as flags on pairs, which training often scrambles.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.ink import Array
from recognizer.primitives import Page
from recognizer.primitives.pieces import OUTLINE_POINTS
from recognizer.primitives.polylines import COMPASS, TINY, projections, windings

_PROBES = np.array([0, 2, 4, 6, 9, 11, 13, OUTLINE_POINTS - 1])  # the outline points measured against a neighbour
_END_WINDOW = 2.5  # local units of ink at each end, where a head would be
_DOT = 0.03  # local units; smaller pieces have no shape to speak of
_GRID = (np.linspace(-0.5, 0.5, 7) + 1j * np.linspace(-0.5, 0.5, 7)[:, None]).ravel()
_CHUNK = 256  # pairs measured at once; keeps the work in the processor's cache


class Graph(NamedTuple):
    """Rows of features for pieces and for directed pairs (i, j), sorted by i; `mirror` is the row of (j, i)."""

    pieces: Array
    pairs: Array
    i: Array
    j: Array
    mirror: Array


def _table(columns: Sequence[Array]) -> Array:
    """Columns side by side; a complex one becomes two."""
    blocks = [c.reshape(len(c), -1) for c in columns]
    parts = [part for b in blocks for part in ((b.real, b.imag) if np.iscomplexobj(b) else (b,))]
    return np.concatenate(parts, axis=1, dtype=np.float32).clip(-6, 6)


def _direction(vectors: Array) -> Array:
    return vectors / (np.abs(vectors) + TINY)


def _squashed(vectors: Array) -> Array:
    return vectors / (1 + np.abs(vectors) / 2)


def _closeness(ratio: Array) -> Array:
    return np.log(ratio + 0.03) / 2 + 0.5


def graph_of(page: Page) -> Graph:
    """The network's input for a page."""
    i, j = page.pairs
    mirror = np.searchsorted(i * len(page) + j, j * len(page) + i)
    return Graph(_piece_features(page), _pair_features(page, mirror), i, j, mirror)


def _piece_features(page: Page) -> Array:
    size = page.size + _DOT * page.unit
    length = page.length + _DOT * page.unit
    points = (page.lines.at(np.linspace(0, 1, 25)) - page.centre[:, None]) / size[:, None]
    steps = _direction(np.diff(points))
    bends = steps[:, 1:] * steps[:, :-1].conj()
    turns = np.angle(bends + TINY)
    span = (page.lines.high - page.lines.low) / size
    window = np.minimum(_END_WINDOW * page.unit, 0.6 * length)[:, None]
    shares = window / length[:, None] * np.linspace(0, 1, 7)
    ends = [page.lines.at(shares), page.lines.at(1 - shares)]
    return _table(
        [
            2 * points[:, ::2],
            *(2 * (end[:, 1:] - end[:, :1]) / window for end in ends),
            *((steps**k).mean(axis=1) for k in (2, 4, 6)),
            span,
            np.sort(bends.real)[:, :5],
            turns.sum(axis=1) / 6,
            np.abs(turns).sum(axis=1) / 10,
            4 * np.abs((points.conj() * np.roll(points, -1, axis=1)).imag.sum(axis=1)),
            2 * np.abs(points[:, 0] - points[:, -1]),
            2 * np.log(length / size),
            np.log(size / page.unit),
            np.log(size / page.largest),
            np.log([len(corners) for corners in page.corners]) - 1,
        ]
    )


def _pair_features(page: Page, mirror: Array) -> Array:
    i, j = page.pairs
    rows = np.arange(len(i))
    unit = np.sqrt(page.unit[i] * page.unit[j])
    size_i, size_j = page.size[i] + _DOT * unit, page.size[j] + _DOT * unit
    small, large = np.minimum(size_i, size_j), np.maximum(size_i, size_j)
    own = (page.outlines - page.centre[:, None]).astype(np.complex64)[i]
    shift = page.centre[j] - page.centre[i]
    other = own[mirror] + shift.astype(np.complex64)[:, None]
    chunks = [projections(own[k : k + _CHUNK, _PROBES], other[k : k + _CHUNK]) for k in range(0, len(i), _CHUNK)]
    offsets, segment = (np.concatenate(parts) for parts in zip(*chunks, strict=True))
    gaps = np.abs(offsets)
    closest = gaps.argmin(axis=1)
    gap = np.minimum(gaps[rows, closest], gaps[rows, closest][mirror])
    tangent = _direction(np.diff(other)[rows, segment[rows, closest]])
    outward = _direction(own[:, [0, -1]] - own[:, [2, -3]])
    end_gaps = np.abs(own[:, [0, 0, -1, -1]] - other[:, [0, -1, 0, -1]])
    low, high = page.lines.low, page.lines.high
    stroke = np.array(page.stroke)
    later = stroke[j] - stroke[i]
    one_way = _table(
        [
            _closeness(gaps[:, [0, -1]] / unit[:, None]),
            _closeness(gaps[:, [0, -1]] / small[:, None]),
            _closeness(gaps.mean(axis=1) / size_i),
            _closeness(gaps.max(axis=1) / size_i),
            _squashed(2 * offsets[:, [0, -1]] / small[:, None]),
            (_direction(offsets[:, [0, -1]]) * outward.conj()).real,
            closest / 3.5 - 1,
            np.abs(closest / 3.5 - 1),
            segment[rows, closest] / 7 - 1,
            _squashed(2 * (own[rows, _PROBES[closest]] + offsets[rows, closest] - shift) / size_j),
            tangent**2,
            2 * np.abs(windings(np.zeros((len(i), 1), np.complex64), other)),
            _squashed(2 * shift / size_i),
            _squashed((low[j] - high[i]) / unit),
            later == 1,
        ]
    )
    both_ways = [
        _closeness(gap / unit),
        _closeness(gap / small),
        _closeness(gap / large),
        _closeness(end_gaps / small[:, None]),
        _closeness(end_gaps.min(axis=1) / large),
        tangent**2 * (tangent[mirror] ** 2).conj(),
        np.log(size_i / size_j),
        _squashed(shift / unit),
        _squashed(2 * (low[j] - low[i]) / small),
        _squashed(2 * (high[j] - high[i]) / small),
        np.abs(later) <= 3,
        later == 0,
        i == j,
    ]
    return np.concatenate([one_way, one_way[mirror], _table(both_ways)], axis=1)


def group_features(page: Page, groups: Sequence[Sequence[int]]) -> Array:
    """The shape of each group as a whole: a coarse distance map and its hull, in its own box, and its proportions."""
    points = np.array([page.evenly(group, 64) for group in groups])
    low, high = np.array([page.bounds(group) for group in groups]).T
    unit = np.array([page.unit[group[0]] for group in groups])
    span = high - low + _DOT * unit * (1 + 1j)
    points -= ((low + high) / 2)[:, None]
    square = points.real / span.real[:, None] + 1j * points.imag / span.imag[:, None]
    hull = (square[:, :, None] * COMPASS).real.max(axis=1)
    steps = _direction(np.diff(points))
    return _table(
        [
            6 * np.abs(square[:, :, None] - _GRID).min(axis=1) - 1,
            10 * (hull - 0.53),
            *(2 * (steps**k).mean(axis=1) for k in (2, 4, 6, 8)),
            2 * np.log(span.real / span.imag),
            np.log(np.abs(span) / unit) - 1,
        ]
    )
