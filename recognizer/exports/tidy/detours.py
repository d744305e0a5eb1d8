"""A way between two shapes for a connector whose drawn course is unknown or blocked."""

from __future__ import annotations

import itertools

import numpy as np
import shapely

from recognizer.exports.tidy import lines
from recognizer.exports.tidy.model import HEAD, Shape
from recognizer.ink import Array

SIDES = np.array([(0.0, 1.0), (1.0, 0.0), (0.0, -1.0), (-1.0, 0.0)])
# Lengths and costs are in pixels of line.
STUB = 20  # straight out of a shape before the first bend
GRAZE = 2  # a line may cut this deep into a shape, as it does where it ends
LANES = (0, 14, 42)  # how much further out than the stub a way round is tried
SLANT, BEND, CROSSING, SHARED_PORT, SHARED_LINE, THROUGH_SHAPE = 130, 40, 50, 150, 3, 5000


class Obstacles:
    """The shapes, and the connectors routed so far."""

    def __init__(self, regions: dict[Shape, shapely.Polygon]) -> None:
        self.regions = regions
        self._solids = [area for shape, area in regions.items() if not shape.frame]
        self.cores = shapely.STRtree([area.buffer(-GRAZE) for area in self._solids])
        self.lines: list[shapely.LineString] = []
        self._ends = np.empty((0, 2))

    def add(self, points: Array) -> None:
        self.lines.append(shapely.LineString(points))
        self._ends = np.vstack([self._ends, points[[0, -1]]])

    def blocks(self, points: Array) -> bool:
        """Whether a line crosses a shape, or is too short to carry a head."""
        line = shapely.LineString(points)
        return line.length < HEAD or len(self.cores.query(line, "intersects")) > 0

    def around(self, point: Array) -> shapely.Polygon | None:
        """The shape that holds a point, if any."""
        found = self.cores.query(shapely.Point(point), "within")
        return self._solids[found[0]] if len(found) else None

    def taken(self, point: Array) -> bool:
        return bool((np.hypot(*(self._ends - point).T) < HEAD).any())


def port(shape: Shape, area: shapely.Polygon, side: Array, shift: float = 0.0) -> Array:
    """Where the middle of a side, moved along it by a share of its length, lies on the outline."""
    inner = shape.centre + shift * side[::-1] * shape.size
    return lines.leaving(area, np.array([inner, inner + side * shape.size]))[0]


def detour(source: Shape, target: Shape, obstacles: Obstacles, direct: bool) -> Array:
    """The cheapest of the ways with up to four bends. `direct` also allows one slanted line."""
    ends = []
    for shape in (source, target):
        ports = []
        for side in SIDES:
            options = (port(shape, obstacles.regions[shape], side, shift) for shift in (0, 0.25, -0.25))
            middle = next(options)
            point = next((p for p in itertools.chain([middle], options) if not obstacles.taken(p)), middle)
            stub = np.where(side, shape.centre + side * (shape.size / 2 + STUB), point)
            ports.append((point, stub, BEND * (point is not middle) + SHARED_PORT * obstacles.taken(point)))
        ends.append(ports)
    span = shapely.box(*source.box).union(shapely.box(*target.box)).envelope
    between = [span, *obstacles.cores.geometries[obstacles.cores.query(span)]]
    outer = shapely.total_bounds(between).reshape(2, 2)
    ways, costs = [], []
    for (start, a, first), (end, b, second) in itertools.product(*ends):
        if np.array_equal(start, end):
            continue
        for axis in (0, 1):
            outside = [outer[k, axis] + (2 * k - 1) * (STUB + lane) for k in (0, 1) for lane in LANES]
            for level in (a[axis], (a[axis] + b[axis]) / 2, *outside):
                corners = np.array([a, b])
                corners[:, axis] = level
                ways.append(np.vstack([start, a, corners, b, end]))
                costs.append(first + second)
    candidates = list(shapely.simplify(shapely.linestrings(ways), 0.01, preserve_topology=False))
    if direct and source is not target:
        line = lines.leaving(obstacles.regions[source], np.array([source.centre, target.centre]))
        line = lines.leaving(obstacles.regions[target], line[::-1])[::-1]
        candidates.append(shapely.LineString(line))
        costs.append(SLANT + SHARED_PORT * sum(map(obstacles.taken, line)))
    total = np.array(costs) + shapely.length(candidates) + BEND * shapely.get_num_points(candidates)
    total += THROUGH_SHAPE * ~shapely.is_simple(candidates)
    total += THROUGH_SHAPE * np.bincount(obstacles.cores.query(candidates, "intersects")[0], minlength=len(total))
    best = np.argsort(total, kind="stable")[:24]
    drawn = shapely.STRtree(obstacles.lines)
    for k in best:
        shared = shapely.intersection(candidates[k], drawn.geometries[drawn.query(candidates[k], "intersects")])
        total[k] += CROSSING * len(shared) + SHARED_LINE * shapely.length(shared).sum()
    return shapely.get_coordinates(candidates[best[total[best].argmin()]])
