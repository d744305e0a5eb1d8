"""The spatial index: which pieces are near each other, and the scale of each one's neighbourhood."""

from __future__ import annotations

import sys

import numpy as np

from recognizer.ink import Array
from recognizer.primitives.polylines import TINY, Polylines, as_pairs

_SCALE_NEIGHBOURS = 13  # about two words
_SMALLEST_UNIT = 0.02  # page units; the scale among dots
_MOST_SAMPLES = 40  # of one piece
_HITS = 28  # samples fetched around each sample, the piece's own included
_NEAREST = 7  # pieces kept for each piece
_NEAREST_LARGE = 4  # the same among large pieces, so that lines see each other through writing
_NEAREST_TO_END = 3
_GAP_BITS = 22  # leaves room for a million pieces in 63 bits
_LARGE = 1.6  # local units
_FEW_PAIRS = 1_000_000  # of points; comparing them all takes a twentieth of the time that importing the tree does


def _nearest(known: Array, owner: Array, asked: Array, count: int) -> tuple[Array, Array]:
    """The gaps to the `count` known points nearest to each asked one, and their owners, the nearest first.

    Until the tree is loaded, a small page does without it, unless it takes the tree to break a tie between owners.
    """
    count = min(count, len(known))
    if "scipy.spatial" not in sys.modules and len(known) * len(asked) <= _FEW_PAIRS:
        squares = (asked.real[:, None] - known.real) ** 2 + (asked.imag[:, None] - known.imag) ** 2
        hits = squares.argpartition(count - 1)[:, :count]
        hits = np.take_along_axis(hits, np.take_along_axis(squares, hits, 1).argsort(), 1)
        near = np.take_along_axis(squares, hits, 1)
        reached = squares <= near[:, -1:] * (1 + TINY)
        tied = reached.sum(axis=1) > count
        at_edge = reached[tied] & (squares[tied] >= near[tied, -1:] * (1 - TINY))
        if not (at_edge & (owner != owner[hits[tied, -1:]])).any():
            return np.sqrt(near), owner[hits]

    from scipy.spatial import KDTree

    gaps, hits = KDTree(as_pairs(known), leafsize=32, balanced_tree=False).query(as_pairs(asked), k=count)
    return gaps.reshape(len(asked), -1), owner[hits].reshape(len(asked), -1)


def local_scales(lines: Polylines) -> tuple[Array, Array]:
    """For each line, the typical and the largest size among the lines around it, itself included."""
    centres = (lines.low + lines.high) / 2
    around = np.sort(_nearest(centres, np.abs(lines.high - lines.low), centres, _SCALE_NEIGHBOURS)[1], axis=1)
    count = around.shape[1]
    typical = around[:, count // 3 : count - count // 4].mean(axis=1)
    return np.maximum(typical, _SMALLEST_UNIT), np.maximum(around[:, -1], _SMALLEST_UNIT)


def neighbour_pairs(lines: Polylines, unit: Array) -> tuple[Array, Array]:
    """Pairs (i, j) of near lines, each in both orders, sorted. Every line is also paired with itself."""
    total = len(unit)
    counts = np.clip(np.ceil(1.5 * lines.length / unit).astype(int) + 1, 3, _MOST_SAMPLES)
    owner = np.repeat(np.arange(total), counts)
    first = counts.cumsum() - counts
    points = lines.at((np.arange(len(owner)) - first[owner]) / (counts[owner] - 1), owner)
    ends = np.concatenate([first, first + counts - 1])
    size = np.abs(lines.high - lines.low)
    large = (size > _LARGE * unit) | (size >= np.sort(size)[total * 85 // 100])
    keys = [np.arange(total) * (total + 1)]
    for among, keep in ((np.ones(total, bool), _NEAREST), (large, _NEAREST_LARGE)):
        known = np.flatnonzero(among[owner])
        gaps, hits = _nearest(points[known], owner[known], points, _HITS)
        gaps[hits == owner[:, None]] = np.inf
        at_ends = (ends, gaps[ends], hits[ends], _NEAREST_TO_END)
        for asker, gap, hit, most in ((first[owner], gaps, hits, keep), at_ends):
            i, j = _closest(asker, gap, hit, total, most)
            keys += [owner[i] * total + j, j * total + owner[i]]
    pairs = np.sort(np.concatenate(keys))
    return np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], total)


def _closest(asker: Array, gaps: Array, hits: Array, total: int, most: int) -> tuple[Array, Array]:
    """For each asker, the `most` different lines that its rows of hits come closest to."""
    useful = np.isfinite(gaps)
    useful[:, 1:] &= hits[:, 1:] != hits[:, :-1]
    # Each sort is of one integer that packs its keys; the bits of a positive float order it as a number.
    gap = (gaps[useful].astype(np.float32).view(np.int32) >> (31 - _GAP_BITS)).astype(np.int64)
    packed = np.sort((asker[:, None] * total + hits)[useful] << _GAP_BITS | gap)
    packed = packed[np.diff(packed >> _GAP_BITS, prepend=-1) > 0]
    who, whom = np.divmod(packed >> _GAP_BITS, total)
    whom = np.sort((who << _GAP_BITS | packed & (1 << _GAP_BITS) - 1) * total + whom) % total
    kept = np.arange(len(who)) - np.searchsorted(who, who) < most
    return who[kept], whom[kept]
