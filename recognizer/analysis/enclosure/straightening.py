"""Squares up the boundaries and gaps of a plan, and makes those that nearly meet meet. Lengths are in modules."""

from __future__ import annotations

import numpy as np

from recognizer.components import components
from recognizer.ink import Array
from recognizer.primitives.polylines import TINY

_LEAN, _WOBBLE = 0.12, 0.1  # a segment is level if its ends differ by less than this share of its length, plus this
_IN_LINE = 0.3  # between level segments that are one line; the two sides of a thin double line are
_MEET = 0.4  # how far an end is moved to meet another line
_CROSSING = 0.4  # the sine of the least angle at which two lines make a corner
_LEAST = 0.1  # of what is left of a boundary beside a gap


def main_direction(segments: Array) -> complex:
    """The way, within 45 degrees of level, along and across which most of (n, 2) segments run."""
    steps = segments[:, 1] - segments[:, 0]
    angles, weights = np.angle(steps), np.abs(steps)
    if not len(steps):
        return 1 + 0j
    tried = np.radians(np.arange(-45, 45, 3))
    peak = tried[(np.exp(4 * np.cos(4 * (angles - tried[:, None]))) @ weights).argmax()]
    off = np.angle(np.exp(4j * (angles - peak))) / 4
    return complex(np.exp(1j * (peak + np.average(off, weights=weights * (np.abs(off) < _LEAN) + TINY))))


def straightened(segments: Array, gaps: Array) -> Array:
    """(n, 2) segments, lined up and joined. Those that `gaps` marks keep their length, and the others come to them."""
    way = main_direction(segments)
    found = segments / way
    for turn in (1, 1j):
        found = _levelled(found / turn) * turn
    return _joined(found, gaps) * way


def _levelled(segments: Array) -> Array:
    steps = segments[:, 1] - segments[:, 0]
    level = np.flatnonzero(np.abs(steps.imag) < np.minimum(_LEAN * np.abs(steps) + _WOBBLE, np.abs(steps.real)))
    if not len(level):
        return segments
    own = segments[level]
    low, high, y = own.real.min(axis=1), own.real.max(axis=1), own.imag.mean(axis=1)
    apart = np.maximum(low[:, None] - high, low - high[:, None])
    step = np.minimum(np.abs(own.imag[:, None, :, None] - own.imag[:, None]).min(axis=(2, 3)), np.abs(y[:, None] - y))
    pairs = [(i, j) for i, j in np.argwhere((apart < _MEET) & (step < _IN_LINE)).tolist()]
    line = np.array(components(len(level), pairs))
    weights = high - low + TINY
    segments = segments.copy()
    segments[level] = own.real + 1j * (np.bincount(line, y * weights) / np.bincount(line, weights))[line, None]
    return segments


def _joined(segments: Array, gaps: Array) -> Array:
    starts, steps = segments[:, 0], segments[:, 1] - segments[:, 0]
    lengths = np.abs(steps) + TINY
    ways, found = steps / lengths, segments.copy()
    for k in np.flatnonzero(~gaps).tolist():
        sine = (ways * ways[k].conjugate()).imag
        crossing = np.abs(sine) > _CROSSING
        local = (segments - starts[k]) * ways[k].conjugate()
        on_other = -local[:, 0].imag / np.where(crossing, sine, 1)
        corners = ((starts + on_other * ways - starts[k]) * ways[k].conjugate()).real
        corners = corners[crossing & (on_other > -_MEET) & (on_other < lengths + _MEET)]
        in_line = ~crossing & (np.arange(len(gaps)) != k)
        near = in_line[:, None] & (np.abs(local.imag) < _IN_LINE)
        jambs, ends = local[near & gaps[:, None]].real, local[near].real
        for side, at in enumerate((0.0, lengths[k])):
            for places in (np.r_[corners, jambs], ends):
                places = places[(np.abs(places - at) < _MEET) & ((places > lengths[k] / 2) == side)]
                if len(places):
                    found[k, side] = starts[k] + places[np.abs(places - at).argmin()] * ways[k]
                    break
    return found


def without_gaps(segment: Array, gaps: Array) -> list[Array]:
    """What is left of a segment beside the (n, 2) gaps that lie on it."""
    length = abs(segment[1] - segment[0]) + TINY
    way = (segment[1] - segment[0]) / length
    local = (gaps - segment[0]) * way.conjugate()
    found, at = [], 0.0
    for low, high in [*sorted(np.sort(local[np.abs(local.imag).max(axis=1) < _IN_LINE].real).tolist()), (length,) * 2]:
        if min(low, length) - at > _LEAST:
            found.append(segment[0] + np.array([at, min(low, length)]) * way)
        at = max(at, high)
    return found
