"""Carries lines through crossings and small gaps, with a Kalman filter over position, slope and thickness.

See Ghorbel, Lemaitre, Anquetil, Fleury and Jamet, "Interactive interpretation of structured documents" (2014), section
3. The filter runs along each chain towards each of its ends, all ends at once. Where the ink is thicker than it
predicts, as in a crossing, it ignores what it sees and goes on by its model. Two ends whose states agree are one line.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely

from recognizer.imaging.skeleton import End, Skeleton, meetings
from recognizer.ink import Array

_STEPS = 14  # observations before an end, about three quarters of a pen width apart
_SEEN = 0.2**2  # variance of an observed position, in pen widths
_BENDING = 0.035**2  # variance that each pen width adds to the slope
_SWELLING, _SEEN_THICKNESS = 0.03**2, 0.15**2  # the same two for the thickness, in pen widths
_TOO_THICK = 1.3  # times the predicted thickness
_SLOPE_SLACK, _SIDE_SLACK, _THICKNESS_SLACK = 0.11**2, 0.45**2, 0.3**2  # what a hand adds between two ends
_GATE = 9.0  # the squared Mahalanobis distance up to which two ends are one line
_RIVAL = 3.0  # a pair must beat any other use of its ends by this much, or the grammar is left to decide
_WIDEST_GAP = 7.0  # pen widths
_GAP_OF_LINE = 0.4  # and this share of the shorter line


class _States(NamedTuple):
    """At each end, in pen widths: where the line is, its unit direction outwards, and how sure both are."""

    position: Array
    slope: Array
    thickness: Array
    position_variance: Array
    slope_variance: Array


def _filtered(skeleton: Skeleton, ends: list[End]) -> _States:
    stride = max(1, round(0.75 * skeleton.pen))
    inwards = (skeleton.chains[k][:: 1 - 2 * side] for k, side in ends)
    tails = [chain[: _STEPS * stride : min(stride, len(chain) - 1)] for chain in inwards]
    index = np.array([tail + tail[-1:] * (_STEPS - len(tail)) for tail in tails])[:, ::-1].T
    seen, widths = skeleton.points[index] / skeleton.pen, skeleton.thickness[index] / skeleton.pen

    position, slope, thickness = seen[0], np.zeros(len(ends), complex), widths.min(axis=0).clip(0.8)
    pp, ps, ss, tt = (np.full(len(ends), value) for value in (_SEEN, 0.0, 4.0, _SEEN_THICKNESS))
    for point, width, step in zip(seen[1:], widths[1:], np.abs(np.diff(seen, axis=0)), strict=True):
        position = position + step * slope
        pp, ps, ss = pp + step * (2 * ps + step * ss), ps + step * ss, ss + step * _BENDING
        trusted = (step > 0) & ((width < _TOO_THICK * thickness) | (ss > 0.1))
        gain, slope_gain, tt = trusted * pp / (pp + _SEEN), trusted * ps / (pp + _SEEN), tt + step * _SWELLING
        position, slope = position + gain * (point - position), slope + slope_gain * (point - position)
        pp, ps, ss = pp * (1 - gain), ps * (1 - gain), ss - slope_gain * ps
        gain = trusted * tt / (tt + _SEEN_THICKNESS)
        thickness, tt = thickness + gain * (width - thickness), tt * (1 - gain)
    return _States(position, slope / (np.abs(slope) + 1e-9), thickness, pp, ss.clip(max=0.03))


def _mismatch(states: _States, a: Array, b: Array) -> Array:
    """The squared Mahalanobis distance between the line that leaves each end a and the one that enters b."""
    turn = np.angle(-states.slope[a] * states.slope[b].conj())
    along = states.slope[a] - states.slope[b]
    apart = (states.position[b] - states.position[a]) * along.conj() / (np.abs(along) + 1e-9)
    slopes = states.slope_variance[a] + states.slope_variance[b]
    sides = states.position_variance[a] + states.position_variance[b] + slopes * apart.real**2 / 4
    return (
        turn**2 / (slopes + _SLOPE_SLACK)
        + apart.imag**2 / (sides + _SIDE_SLACK)
        + np.log(states.thickness[a] / states.thickness[b]) ** 2 / _THICKNESS_SLACK
    )


def continuations(skeleton: Skeleton, eager: Array) -> list[tuple[End, End]]:
    """The pairs of ends that are one line. In chains marked `eager`, ends at a junction pair up however they lie."""
    at_points = meetings(skeleton.chains)
    ends = [end for own in at_points.values() for end in own]
    if not ends:
        return []
    number = {end: k for k, end in enumerate(ends)}
    pairs = [(number[a], number[b]) for own in at_points.values() for a, b in combinations(own, 2)]
    states, touching = _filtered(skeleton, ends), len(pairs)
    free = np.array([number[own[0]] for own in at_points.values() if len(own) == 1], int)
    a, b = np.concatenate([np.array(pairs, int).reshape(-1, 2), _gaps(skeleton, ends, free, states)]).T
    costs = _mismatch(states, a, b).tolist()

    options = defaultdict(list)
    for k, pair in enumerate(zip(a.tolist(), b.tolist(), strict=True)):
        for end in pair:
            options[end].append(k)
    taken: set[int] = set()
    found = []
    for k in sorted(range(len(costs)), key=costs.__getitem__):
        i, j = int(a[k]), int(b[k])
        if i in taken or j in taken:
            continue
        if not (k < touching and eager[ends[i][0]]):
            rivals = (costs[r] for r in options[i] + options[j] if r != k and taken.isdisjoint((a[r], b[r])))
            if costs[k] > _GATE or min(rivals, default=np.inf) < costs[k] + _RIVAL:
                continue
        taken |= {i, j}
        found.append((ends[i], ends[j]))
    return found


def _gaps(skeleton: Skeleton, ends: list[End], free: Array, states: _States) -> Array:
    """Pairs of free ends that face each other across a gap which is small beside both lines."""
    points = shapely.points(states.position[free].real, states.position[free].imag)
    a, b = free[shapely.STRtree(points).query(points, "dwithin", _WIDEST_GAP)]
    length = np.array([len(skeleton.chains[k]) for k, _ in ends]) / skeleton.pen
    gap = states.position[b] - states.position[a]
    facing = (a < b) & ((gap * states.slope[a].conj()).real > 0)
    return np.c_[a, b][facing & (np.abs(gap) < _GAP_OF_LINE * np.minimum(length[a], length[b]))]
