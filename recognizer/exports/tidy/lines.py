"""Small functions over polylines, each an (n, 2) array in pixels."""

from __future__ import annotations

import math

import numpy as np
import shapely
from shapely.ops import substring

from recognizer.ink import Array

_SAME = 0.01  # pixels; points this near are one


def lengths(line: Array) -> Array:
    """The length up to each point."""
    return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))])


def points_at(line: Array, distances: Array) -> Array:
    along = lengths(line)
    return np.column_stack([np.interp(distances, along, line[:, axis]) for axis in (0, 1)])


def resampled(line: Array, count: int) -> Array:
    return points_at(line, np.linspace(0, lengths(line)[-1], count))


def simplified(line: Array, tolerance: float = _SAME) -> Array:
    return shapely.get_coordinates(shapely.LineString(line).simplify(tolerance, preserve_topology=False))


def turns(line: Array) -> Array:
    """The change of heading at each inner point, in degrees from 0 to 180."""
    x, y = np.diff(line, axis=0).T
    return np.abs((np.diff(np.degrees(np.arctan2(y, x))) + 180) % 360 - 180)


def rest(line: Array, point: Array) -> Array:
    """The line from its place nearest to a point on."""
    whole = shapely.LineString(line)
    return shapely.get_coordinates(substring(whole, whole.project(shapely.Point(point)), whole.length))


def nearest(geometry: shapely.Geometry, point: Array) -> Array:
    return shapely.get_coordinates(shapely.shortest_line(geometry, shapely.Point(point)))[0]


def crossings(geometry: shapely.Geometry, start: Array, end: Array) -> Array:
    """Where a segment meets a line, nearest to `start` first."""
    found = shapely.get_coordinates(geometry.intersection(shapely.LineString([start, end])))
    return found[np.argsort(np.hypot(*(found - start).T))]


def leaving(area: shapely.Polygon, line: Array) -> Array:
    """A line that starts in or near an area, made to start on its border."""
    outside = shapely.distance(area, shapely.points(line[1:])) > _SAME
    first = int(outside.argmax()) + 1 if outside.any() else len(line) - 1
    found = crossings(area.exterior, line[first], line[first - 1])
    return np.vstack([found[0] if len(found) else nearest(area.exterior, line[first - 1]), line[first:]])


def bezier_through(line: Array, degree: int, count: int) -> Array:
    """Points on the Bézier curve that has the line's ends and fits the rest best."""

    def basis(steps: Array) -> Array:
        return np.column_stack(
            [math.comb(degree, k) * steps**k * (1 - steps) ** (degree - k) for k in range(degree + 1)]
        )

    samples = resampled(line, 8 * degree)
    weights, ends = basis(np.linspace(0, 1, len(samples))), line[[0, -1]]
    inner = np.linalg.lstsq(weights[:, 1:-1], samples - weights[:, [0, -1]] @ ends, rcond=None)[0]
    return basis(np.linspace(0, 1, count)) @ np.vstack([ends[0], inner, ends[1]])
