"""Polylines as arrays of complex numbers, x + iy, so that turning and scaling are one product."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from recognizer.ink import Array
from recognizer.primitives.polylines import as_pairs

Line = Array
CORNER_TURN = 0.55  # radians; the vertices of our curves turn by less
_BEND = np.linspace(0, 1, 9)
_BEND_WEIGHTS = np.c_[(1 - _BEND) ** 2, 2 * _BEND * (1 - _BEND), _BEND**2]


def as_line(points: Any) -> Line:
    """The line through a sequence of (x, y)."""
    pairs = np.asarray(points, dtype=float)
    return pairs[:, 0] + 1j * pairs[:, 1]


def geometry(line: Line | Sequence[complex]) -> Any:
    """A line for shapely."""
    return shapely.linestrings(as_pairs(line))


def unit(vector: complex) -> complex:
    """The direction of a vector; to the right if it has none."""
    return vector / abs(vector) if vector else 1


def dot(a: complex, b: complex) -> float:
    return a.real * b.real + a.imag * b.imag


def distances(line: Line) -> Array:
    """How far along the line each of its points is."""
    along = np.zeros(len(line))
    np.abs(line[1:] - line[:-1]).cumsum(out=along[1:])
    return along


def place_at(line: Line, distance: float) -> tuple[complex, complex]:
    """The point at a distance along a line, and the line's direction there."""
    before, here, after = np.interp((distance - 2, distance, distance + 2), distances(line), line).tolist()
    return here, unit(after - before)


def between(line: Line, start: float, end: float) -> Line:
    """The part between two distances along a line. Beyond either end the line carries straight on."""
    along = distances(line)
    first, last = map(complex, np.interp((start, end), along, line))
    if start < 0:
        first += start * unit(line[1] - line[0])
    if end > along[-1]:
        last += (end - along[-1]) * unit(line[-1] - line[-2])
    inner = line[1:-1][(along[1:-1] > start + 0.01) & (along[1:-1] < end - 0.01)]
    return np.concatenate(([first], inner, [last]))


def corners(line: Line) -> list[int]:
    """The indices of the inner points at which a line turns sharply."""
    if len(line) < 3:
        return []
    steps = line[1:] - line[:-1]
    turns = steps[1:] * steps[:-1].conj()
    return ((np.abs(np.arctan2(turns.imag, turns.real)) > CORNER_TURN).nonzero()[0] + 1).tolist()


def rounded(line: Line | Sequence[complex], radius: float, only: Sequence[int] | None = None) -> Line:
    """The line with its inner points, or only some, replaced by bends that begin up to `radius` away."""
    points = list(line)
    parts: list[Any] = [points[:1]]
    for i in range(1, len(points) - 1):
        if only is not None and i not in only:
            parts.append(points[i : i + 1])
            continue
        back, on = points[i - 1] - points[i], points[i + 1] - points[i]
        entry = unit(back) * min(radius, abs(back) * (0.8 if i == 1 else 0.49))
        leave = unit(on) * min(radius, abs(on) * (0.8 if i == len(points) - 2 else 0.49))
        parts.append(points[i] + _BEND_WEIGHTS @ (entry, 0, leave))
    return np.concatenate([*parts, points[-1:]])


def spline(points: Line, steps: int = 10) -> Line:
    """A smooth curve through the points, with `steps` segments from each to the next."""
    from scipy.interpolate import make_interp_spline

    knots = np.r_[0, np.sqrt(np.abs(np.diff(points))).cumsum()]  # centripetal spacing avoids loops
    at = np.interp(np.linspace(0, len(points) - 1, steps * (len(points) - 1) + 1), np.arange(len(points)), knots)
    return make_interp_spline(knots, points, k=min(2, len(points) - 1))(at)


def exit_point(ring: Line, origin: complex, direction: complex) -> complex:
    """Where a ray from inside a closed line leaves it for the last time; the origin if it never meets it."""
    local = (ring - origin) / unit(direction)
    a, b = local[:-1], local[1:]
    meets = (a.imag > 0) != (b.imag > 0)
    a, b = a[meets], b[meets]
    if not len(a):
        return origin
    return origin + unit(direction) * float((a.real + (b.real - a.real) * a.imag / (a.imag - b.imag)).max())


def bounds(line: Line) -> tuple[complex, complex]:
    """The centre of a line's box, and its size as width + i height."""
    x, y = line.real, line.imag
    low, high = complex(x.min(), y.min()), complex(x.max(), y.max())
    return (low + high) / 2, high - low


def rectangle(centre: complex, size: complex) -> Any:
    """A box for shapely."""
    low, high = centre - size / 2, centre + size / 2
    return shapely.box(low.real, low.imag, high.real, high.imag)
