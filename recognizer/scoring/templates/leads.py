"""Takes off what is no part of a symbol's body: specks beside it, and leads of any length."""

from __future__ import annotations

import numpy as np

from recognizer.ink import Array
from recognizer.primitives.polylines import extent
from recognizer.scoring.templates.shapes import Cloud

_SPECK = 0.04  # share of the ink; less than this, lying apart, is dirt
_APART = 0.08  # share of the ink's size
_SLICE = 2.0  # steps; the ink is looked at in slices across the way that a lead would come in
_AXIAL = 0.85  # cosine; a lead keeps this close to its axis
_LANE = 4.0  # steps that the ink of a slice may spread over and still be one line
_BESIDE = 0.6  # share of the ink just past a line that sticks out; with this much parallel to it, they are plates
_SHRUNK = 0.8  # share of the ink's size; a smaller body is sampled anew
_LEAST_BODY = 0.2  # share of the ink; with less left over, the lines are the symbol


def body(cloud: Cloud, slanted: bool = False) -> tuple[Cloud, float]:
    """The cloud without specks and leads, and the share of the ink that those were. Leads may be `slanted`."""
    kept = 1.0
    for _ in range(2):  # once more at the finer grain of what is left
        outside = _specks(cloud)
        points, tangent = cloud.points[~outside], cloud.tangent[~outside]
        sides = np.exp(2j * np.pi * np.arange(0, 8, 1 if slanted else 2) / 8)
        leads = np.any([_lead(points * side, tangent * side, cloud.step) for side in sides], axis=0)
        if leads.mean() < 1 - _LEAST_BODY:
            outside[~outside] = leads
        if not outside.any():
            break
        kept *= 1 - outside.mean()
        cloud = cloud.only(~outside)
        if extent(cloud.points) < _SHRUNK:
            cloud = Cloud.of(cloud.runs()) or cloud
    return cloud, float(1 - kept)


def _specks(cloud: Cloud) -> Array:
    found = np.zeros(len(cloud.points), bool)
    for side in (1, -1, 1j, -1j):
        along = (cloud.points * side).real
        ordered = np.sort(along)[: int(_SPECK * len(along)) + 2]
        if len(gaps := np.flatnonzero(np.diff(ordered) > _APART)):
            found |= along <= ordered[gaps[-1]]
    return found if not found.all() else ~found


def _lead(points: Array, tangent: Array, step: float) -> Array:
    """The points of a lone line that comes in from the left, up to where the body begins."""
    order = points.real.argsort()
    x, y, axial = points.real[order], points.imag[order], np.abs(tangent.real[order])
    starts = np.flatnonzero(np.diff((x - x[0]) // (_SLICE * step), prepend=-1))
    stops = np.r_[starts[1:], len(x)]
    spread = (np.maximum.reduceat(y, starts) - np.minimum.reduceat(y, starts)) / (_LANE * step)
    lone = np.add.reduceat(axial, starts) > _AXIAL * (stops - starts)
    # A hook or a blot at its free end does not hide a lead that is long enough.
    worth = np.where(spread > 1, -((stops - starts) * np.minimum(spread, 4)) / 4, np.where(lone, 1, -0.5)).cumsum()
    last = int(worth.argmax())
    stop = stops[last]
    if worth[last] <= 0 or stop == len(x):
        return np.zeros(len(x), bool)
    ahead = slice(stop, int(x.searchsorted(x[stop] + 3 * _SLICE * step)))
    aside = y[ahead] - y[stop - 1]
    beside = np.abs(aside) > _LANE * step / 2
    forks = (aside[beside] > 0).any() and (aside[beside] < 0).any() and np.abs(aside).max() < 2 * _LANE * step
    if beside.any() and not forks and (axial[ahead][beside] > _AXIAL).mean() > _BESIDE:
        return np.zeros(len(x), bool)
    return points.real <= x[stop - 1]
