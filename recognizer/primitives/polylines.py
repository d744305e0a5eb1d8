"""Small functions over polylines. Points are complex numbers, x + iy, so an (n,) array is a polyline."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np
from simplification.cutil import simplify_coords_idx

from recognizer.ink import Array

TINY = 1e-9  # page units; keeps divisions by the size of a dot finite
COMPASS = np.exp(-2j * np.pi * np.arange(16) / 16)
"""The real parts of points times these are their reaches in 16 directions, which describe their convex hull."""


def as_complex(points: Array) -> Array:
    """An (n, 2) array of x and y as a polyline."""
    return points[:, 0] + 1j * points[:, 1]


def as_pairs(line: Array | Sequence[complex]) -> Array:
    """The inverse of `as_complex`."""
    return np.ascontiguousarray(line, complex).view(float).reshape(-1, 2)


def extent(line: Array) -> float:
    """The diagonal of the box around some points."""
    return float(np.hypot(line.real.max() - line.real.min(), line.imag.max() - line.imag.min()))


def arc_lengths(line: Array) -> Array:
    """The distance along the line to each of its points."""
    return np.concatenate([[0.0], np.abs(line[1:] - line[:-1]).cumsum()])


def resampled(line: Array, count: int) -> Array:
    """`count` points evenly spaced along the line, both ends included."""
    along = arc_lengths(line)
    return np.interp(np.arange(count) * (along[-1] / (count - 1)), along, line)


def cut_at(line: Array, indices: Iterable[int]) -> list[Array]:
    """The parts between these rising indices. Neighbours share the point at their cut."""
    return [line[a : b + 1] for a, b in pairwise([0, *indices, len(line) - 1])]


def corner_indices(line: Array, tolerance: float) -> Array:
    """The points that Ramer-Douglas-Peucker keeps.

    Distance is to the segment and not to its infinite line, so the tip of a retraced stroke survives.
    """
    if len(line) < 3:
        return np.arange(len(line))
    return np.asarray(simplify_coords_idx(as_pairs(line), tolerance), dtype=np.intp)


def _offsets(points: Array, lines: Array) -> Array:
    starts = lines[..., None, :-1]
    steps = lines[..., None, 1:] - starts
    relative = points[..., None] - starts
    share = (relative * (steps.conj() / (steps.real**2 + steps.imag**2 + TINY**2))).real
    return share.clip(0, 1) * steps - relative


def projections(points: Array, lines: Array) -> tuple[Array, Array]:
    """From (..., p) points to the nearest places on (..., k) polylines: the offsets and the segments' indices."""
    offsets = _offsets(points, lines)
    nearest = (offsets.real**2 + offsets.imag**2).argmin(axis=-1)
    rows = offsets.reshape(-1, lines.shape[-1] - 1)
    return rows[np.arange(len(rows)), nearest.ravel()].reshape(nearest.shape), nearest


def distances(points: Array, lines: Array) -> Array:
    """From (..., p) points to (..., k) polylines."""
    return np.abs(_offsets(points, lines)).min(axis=-1)


def distance(point: complex, line: Sequence[complex]) -> float:
    """The same for one point and a short line, where arrays would be slower."""
    nearest = abs(point - line[0])
    for a, b in pairwise(line):
        if a != b:
            relative = (point - a) / (b - a)
            gap = abs(relative.imag * (b - a)) if 0 < relative.real < 1 else abs(point - b)
            nearest = gap if gap < nearest else nearest
    return nearest


def windings(points: Array, lines: Array) -> Array:
    """The turns, signed, that (..., k) polylines make around (..., p) points: about 1 inside a ring, 0 outside."""
    rays = lines[..., None, :] - points[..., None]
    return np.angle(rays[..., 1:] * rays[..., :-1].conj()).sum(axis=-1) / (2 * np.pi)


class Polylines:
    """Many polylines laid end to end, so that one call samples them all."""

    def __init__(self, lines: Sequence[Array]) -> None:
        counts = np.array([len(line) for line in lines])
        stops = counts.cumsum()
        self.first = stops - counts
        self.points = np.concatenate(lines)
        steps = np.empty(len(self.points))
        np.abs(self.points[1:] - self.points[:-1], out=steps[1:])
        steps[self.first] = 1.0  # any gap will do: nothing is sampled between two lines
        self.along = steps.cumsum()
        self.length = self.along[stops - 1] - self.along[self.first]
        x, y = self.points.real, self.points.imag
        self.low = np.minimum.reduceat(x, self.first) + 1j * np.minimum.reduceat(y, self.first)
        self.high = np.maximum.reduceat(x, self.first) + 1j * np.maximum.reduceat(y, self.first)

    def at(self, shares: Array, which: Array | None = None) -> Array:
        """The points at (n, k) or (k,) shares of each line's length; or at (m,) shares of the lines `which`."""
        index = np.arange(len(self.first))[:, None] if which is None else which
        return np.interp(self.along[self.first[index]] + shares * self.length[index], self.along, self.points)
