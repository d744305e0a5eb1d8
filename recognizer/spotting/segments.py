"""Straight segments, as two arrays of complex ends: cutting them to a box, and spreading points along them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from recognizer.ink import Array


def segments_of(lines: Sequence[Array]) -> tuple[Array, Array]:
    """The starts and the ends of the steps of some polylines, less those of no length."""
    starts, ends = (np.concatenate([np.empty(0, complex), *(line[part] for line in lines)]) for part in np.s_[:-1, 1:])
    return starts[starts != ends], ends[starts != ends]


def length_of(lines: Sequence[Array]) -> float:
    return sum(float(np.abs(np.diff(line)).sum()) for line in lines)


def clipped(starts: Array, ends: Array, low: complex, high: complex) -> tuple[Array, Array, Array]:
    """The parts of segments inside a box, and the indices of the segments that they come from."""
    steps = ends - starts
    enter, leave = np.zeros(len(steps)), np.ones(len(steps))
    for part in (np.real, np.imag):
        step = np.where(np.abs(part(steps)) < 1e-150, 1e-150, part(steps))
        a, b = part(low - starts) / step, part(high - starts) / step
        enter, leave = np.maximum(enter, np.minimum(a, b)), np.minimum(leave, np.maximum(a, b))
    kept = np.flatnonzero((leave > enter) & (steps != 0))
    return starts[kept] + enter[kept] * steps[kept], starts[kept] + leave[kept] * steps[kept], kept


def clipped_lines(starts: Array, ends: Array, low: complex, high: complex) -> list[Array]:
    """The same parts, joined into polylines where one starts as the last ends."""
    starts, ends, _ = clipped(starts, ends, low, high)
    breaks = np.flatnonzero(np.abs(starts[1:] - ends[:-1]) > 1e-9 * abs(high - low)) + 1
    return [np.r_[starts[run[0]], ends[run]] for run in np.split(np.arange(len(starts)), breaks) if len(run)]


def spread(starts: Array, ends: Array, owners: Array, groups: int, count: int) -> tuple[Array, Array, Array]:
    """(groups, count) points evenly spaced along each group's segments, their unit directions, and each spacing.

    `owners` gives each segment's group, in rising order. A group with no segment has a spacing of 0.
    """
    if not len(starts):
        return np.zeros((groups, count), complex), np.ones((groups, count), complex), np.zeros(groups)
    steps = ends - starts
    lengths = np.maximum(np.abs(steps), 1e-300)
    totals = np.bincount(owners, lengths, groups)
    shares = lengths / totals[owners] * count
    stops = np.cumsum(shares)
    before = np.cumsum(totals > 0) - 1
    places = (np.maximum(before, 0)[:, None] * count + np.arange(count) + 0.5).ravel()
    index = np.minimum(np.searchsorted(stops, places), len(stops) - 1)
    points = ends[index] - steps[index] * ((stops[index] - places) / shares[index])
    return points.reshape(groups, count), (steps / lengths)[index].reshape(groups, count), totals / count
