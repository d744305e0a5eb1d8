"""Cuts a stroke that draws a closed shape and goes on to draw something else.

A cut only offers a choice: the analysis may put the pieces back in one symbol.
"""

from __future__ import annotations

import numpy as np

from recognizer.ink import Array
from recognizer.primitives.polylines import arc_lengths, distances, extent, resampled, windings

_SAMPLES = 64
_WIDEST_GAP = 0.045  # share of a ring's length that may stay open
_THINNEST = 0.02  # area / length²; a box of 10 by 1 has this, a retraced line has none
_ON_RING = 0.05  # share of the ring's size within which the pen is still on it
_SHORTEST_TAIL = 0.22  # share of the ring's size; less is an overshoot
_MOST_RINGS = 4  # in one stroke; more is a scribble
_SPAN = np.arange(_SAMPLES) - np.arange(_SAMPLES)[:, None]


def cut_at_rings(line: Array, smallest: float, rings: int = _MOST_RINGS) -> list[Array]:
    """The line in drawing order, parted where a tail leaves a ring that is at least `smallest` across."""
    if len(line) < 5 or not rings or extent(line) < smallest:
        return [line]
    even = resampled(line, _SAMPLES)
    along = arc_lengths(line)
    found = _largest_ring(even - even[0], along[-1] / (_SAMPLES - 1))
    if found is None:
        return [line]
    first, last = found
    ring = np.append(even[first : last + 1], even[first])
    if extent(ring) < smallest:
        return [line]
    before, after = _departure(even[first::-1], ring), _departure(even[last:], ring)
    places = np.array([0 if before is None else first - before, _SAMPLES - 1 if after is None else last + after])
    start, stop = places / (_SAMPLES - 1) * along[-1]

    def part(low: float, high: float) -> Array:
        return np.interp([low, *along[(along > low) & (along < high)], high], along, line)

    if before is None and after is None:
        return [line]
    lead = [] if before is None else cut_at_rings(part(0, start), smallest, rings - 1)
    tail = [] if after is None else cut_at_rings(part(stop, along[-1]), smallest, rings - 1)
    return [*lead, part(start, stop), *tail]


def _largest_ring(points: Array, spacing: float) -> tuple[int, int] | None:
    gap = np.abs(points - points[:, None])
    first, last = np.divmod(np.flatnonzero(gap < (_WIDEST_GAP * spacing) * _SPAN), _SAMPLES)
    if not len(first):
        return None
    swept = np.concatenate([[0], (points[:-1].conj() * points[1:]).imag.cumsum()])
    area = np.abs(swept[last] - swept[first] + (points[last].conj() * points[first]).imag) / 2
    area[area < _THINNEST * (spacing * (last - first)) ** 2] = 0
    if not area.any():
        return None
    best = np.where(area > 0.85 * area.max(), gap[first, last], np.inf).argmin()
    return int(first[best]), int(last[best])


def _departure(tail: Array, ring: Array) -> int | None:
    """The last point of the tail that is on the ring, if the tail then goes well outside it."""
    away = distances(tail, ring) / extent(ring)
    outside = (away > _SHORTEST_TAIL) & (np.abs(windings(tail, ring)) < 0.5)
    if not outside.any():
        return None
    return int(np.flatnonzero(away[: outside.argmax()] < _ON_RING)[-1])
