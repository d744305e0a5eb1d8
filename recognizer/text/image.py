"""One line of writing as the network sees it: level, upright, of a set height, and split by the direction of the ink.

Nothing here depends on the order of the strokes or on which way they were drawn.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from recognizer.ink import Array

Trace = Array
"""Strokes as one array of complex points x + iy, with a NaN after each stroke."""

HEIGHT = 32  # pixels
DIRECTIONS = 4  # channels: level, falling, upright and rising ink
FRAME = 4  # pixels of width for each output of the network
LIFT = np.array([complex(np.nan, np.nan)])

_SPREAD = 6.2  # pixels: the ink's standard deviation in height, at which ascenders and descenders just fit
_LINEAR = 11.0  # pixels from the middle; ink further out is squeezed to fit
_STEP = 0.8  # pixels between samples: leaves no holes, and is long enough to smooth a mouse's stairs
_MARGIN = 6  # pixels at each end
_DOT = 3.0  # pixels of ink that the shortest stroke is given, so that a tap shows
_LEVEL_TRUST = 6.0  # spreads of width at which half of a measured slope is believed: "by" falls, but is level
_UPRIGHT_TRUST = 40.0  # pixels of steep ink at which half of a measured slant is believed: "/" leans, but is upright
_DENSITY = 3.3  # pixels of vertical travel in an inked column of a typical hand
_GAP = 5  # pixels on each side of ink that are kept whole; the rest of a gap is shortened
_WIDEST = 4096  # pixels, or some 300 letters: bounds the work on ink that is not writing
_FARTHEST = 4 * _WIDEST  # pixels from the middle: a tap counts for nothing in the scale, so it can lie anywhere
_NOTHING = 1e-9  # a length that is no length, where the whole block measures 1 or more


def trace_of(strokes: Iterable[Array]) -> Trace:
    """Join (n, 2) arrays of points."""
    return np.concatenate([part for points in strokes for part in (points[:, 0] + 1j * points[:, 1], LIFT)])


def line_image(trace: Trace, stretch: float = 1.0) -> Array:
    """(HEIGHT, width, DIRECTIONS) values from 0 to 1; the width is a multiple of FRAME."""
    trace = normalised(trace)
    return draw(trace.real * stretch + 1j * trace.imag)


def normalised(trace: Trace) -> Trace:
    """The line in the image's pixels, with y = 0 at its middle, and evenly sampled."""
    trace = resampled(_levelled(trace), _STEP)
    step = np.diff(trace)
    step = step[np.isfinite(step)]
    steep = step[np.abs(step.imag) > 0.9 * np.abs(step.real)]
    slant = (steep.real * np.sign(steep.imag)).sum() / (np.abs(steep.imag).sum() + _UPRIGHT_TRUST)
    x = trace.real - slant * trace.imag
    x -= np.nanmin(x)

    inked = np.bincount(x[np.isfinite(x)].astype(int)) > 0
    density = np.abs(step.imag).sum() / inked.sum()
    stretch = min(max((density / _DENSITY) ** 0.7, 0.55), 1.4)
    near = np.convolve(inked, np.ones(2 * _GAP + 1))[_GAP:-_GAP] > 0
    columns = np.concatenate([[0], np.cumsum(np.where(near, stretch, 0.1))])
    columns *= min(1, _WIDEST / columns[-1])
    return _MARGIN + np.interp(x, np.arange(len(columns)), columns) + 1j * trace.imag


def _levelled(trace: Trace) -> Trace:
    """Turned level and scaled to the standard spread, by the moments of the ink."""
    step = np.diff(trace)
    drawn = np.isfinite(step)
    middle, step = (trace[:-1] + step / 2)[drawn], step[drawn]
    length = np.abs(step)
    if length.sum() < _NOTHING:  # taps only
        taps = trace[np.isfinite(trace)]
        return (trace - taps.mean()) * (2 * _SPREAD / max(np.abs(taps - taps.mean()).max(), _NOTHING))
    share = length / length.sum()
    centre = share @ middle
    middle = middle - centre

    def moment(a: Array, b: Array, along_a: Array, along_b: Array) -> float:
        return float(share @ (a * b + along_a * along_b / 12))

    xx = moment(middle.real, middle.real, step.real, step.real)
    xy = moment(middle.real, middle.imag, step.real, step.imag)
    yy = moment(middle.imag, middle.imag, step.imag, step.imag)
    across = max(yy - xy * xy / xx, 0) if xx else yy
    slope = xy / (xx + _LEVEL_TRUST**2 * across + 0.5 * yy)
    turn = np.exp(-1j * np.arctan(slope))
    middle, step = middle * turn, step * turn
    spread = moment(middle.imag, middle.imag, step.imag, step.imag) ** 0.5
    flatness = max(0.0, 1 - 4 * np.abs(step.imag).sum() / length.sum())  # a lone dash has no height to scale by
    spread = max(spread, xx**0.5 * max(flatness, _SPREAD / _WIDEST))
    trace = (trace - centre) * (turn * _SPREAD / spread)
    return trace.view(float).clip(-_FARTHEST, _FARTHEST).view(complex)


def resampled(trace: Trace, step: float) -> Trace:
    """The same strokes with evenly spaced points, at most `step` apart and at least two for each."""
    lifts = np.flatnonzero(np.isnan(trace.real))
    points = trace[~np.isnan(trace.real)]
    last = lifts - np.arange(len(lifts)) - 1
    first = np.concatenate([[0], last[:-1] + 1])
    travel = np.minimum(np.abs(np.diff(points)), _WIDEST)
    travel[last[:-1]] = step
    along = np.concatenate([[0], np.cumsum(travel)])
    length = along[last] - along[first]
    count = np.maximum(np.ceil(length / step), 1).astype(int)
    ends = np.cumsum(count + 2)
    rank = np.arange(ends[-1]) - np.repeat(ends - count - 2, count + 2)
    result = np.interp(np.repeat(along[first], count + 2) + rank * np.repeat(length / count, count + 2), along, points)
    result[ends - 1] = LIFT[0]
    return result


def draw(trace: Trace) -> Array:
    """The image of a normalised line."""
    y = trace.imag
    room = HEIGHT / 2 - 0.51 - _LINEAR
    inner = np.clip(y, -_LINEAR, _LINEAR)
    trace = trace.real + 1j * (inner + room * np.tanh((y - inner) / room) + (HEIGHT - 1) / 2)
    step = np.diff(trace)
    drawn = np.isfinite(step)
    length = np.where(drawn, np.abs(step), 0)
    middle, turn = (trace[:-1] + step / 2)[drawn], np.angle(step[drawn]) * (DIRECTIONS / np.pi)

    starts = np.concatenate([[0], np.flatnonzero(np.isnan(y[:-1])) + 1])
    missing = _DOT - np.add.reduceat(length, starts)
    dots, missing = trace[starts[missing > 0]], missing[missing > 0]
    middle = np.concatenate([middle, dots, dots])
    turn = np.concatenate([turn, np.full(len(dots), 0.5), np.full(len(dots), 2.5)])
    ink = np.concatenate([length[drawn], missing, missing])

    width = -(-int(middle.real.max() + _MARGIN) // FRAME) * FRAME
    place = np.stack([middle.imag, np.maximum(middle.real, 0), turn])
    low = np.floor(place)
    row, column, channel = low.astype(int)[:, None] + np.array([[0], [1]])
    down, right, turned = np.stack([1 - (place - low), place - low], axis=1)
    cells = (row[:, None, None] * width + column[:, None]) * DIRECTIONS + channel % DIRECTIONS
    amounts = down[:, None, None] * right[:, None] * (turned * ink)
    image = np.bincount(cells.ravel(), amounts.ravel(), HEIGHT * width * DIRECTIONS)
    return np.minimum(image, 1).astype(np.float32).reshape(HEIGHT, width, DIRECTIONS)
