"""The final line of each connector, once the shapes are in place."""

from __future__ import annotations

import graphlib
from collections import defaultdict

import numpy as np
import shapely

from recognizer.exports.tidy import lines
from recognizer.exports.tidy.courses import Course
from recognizer.exports.tidy.detours import SIDES, Obstacles, detour, port
from recognizer.exports.tidy.model import HEAD, Shape
from recognizer.ink import Array

# Lengths are in pixels.
PORT_STEP = 30  # between connectors on one side of a shape, where there is room
PORT_REACH = 0.4  # the share of a side, from its middle, on which a connector may land
SNAP = 0.25  # a slanted connector that ends within this share of the box from a side's middle is moved there
CURVE_ERROR = 9  # a curve takes a higher degree while it strays further from its course
CURVE_STEP = 7  # between the points of a curve
_End = tuple[Course, int]


def route_all(courses: list[Course], regions: dict[Shape, shapely.Polygon]) -> None:
    """Set each course's route. One that is unknown, or would cross a shape, goes round by a way of our own."""
    obstacles = Obstacles(regions)
    levels = _port_levels(courses)
    ranked = sorted(courses, key=lambda course: (not len(course.points), not course.runs))
    sorter = graphlib.TopologicalSorter({course: [host for host in course.hosts if host] for course in ranked})
    for course in sorter.static_order():
        route = course.route
        if len(course.points):
            points = _orthogonal(course, levels) if course.runs else _slanted(course, regions, obstacles)
            route.points, route.style = _clipped(points, course, regions), course.style
        source, target = course.shapes
        if source and target and (not len(course.points) or obstacles.blocks(route.points)):
            course.hosts = [None, None]
            route.points = _clipped(detour(source, target, obstacles, direct=not course.runs), course, regions)
            upright = (np.abs(np.diff(route.points, axis=0)).min(axis=1) < 0.01).all()
            route.style = "orthogonal" if upright else "straight"
        _free_ends(course, obstacles)
        _join_hosts(course)
        obstacles.add(route.points)


def _port_levels(courses: list[Course]) -> dict[_End, float]:
    """Where each orthogonal connector meets its shapes: the middle of a side, or spread over it in drawn order."""
    sides: dict[tuple[Shape, int, bool], list[_End]] = defaultdict(list)
    for course in courses:
        for end in (0, -1) if course.runs else ():
            if shape := course.held(end):
                run = course.runs[end]
                sides[shape, run.axis, (run.end > run.start) == (end == 0)].append((course, end))
    levels: dict[_End, float] = {}
    for (shape, axis, _), ends in sides.items():
        ends.sort(key=lambda end: end[0].points[end[1], 1 - axis])
        middle = shape.centre[1 - axis]
        centred = [k for k, (c, _) in enumerate(ends) if len(c.runs) == 1 and c.runs[0].level == middle]
        anchor = centred[0] if len(centred) == 1 else (len(ends) - 1) / 2
        step = min(PORT_STEP, 0.75 * PORT_REACH * shape.size[1 - axis] / max(anchor, len(ends) - 1 - anchor, 1))
        levels |= {end: middle + round((k - anchor) * step) for k, end in enumerate(ends)}
    return levels


def _orthogonal(course: Course, ports: dict[_End, float]) -> Array:
    axes, levels = [run.axis for run in course.runs], [run.level for run in course.runs]
    source, target = course.held(0), course.held(-1)
    for end in (0, -1):
        levels[end] = ports.get((course, end), levels[end])
    if len(axes) == 1 and source and target:
        along, across = axes[0], 1 - axes[0]
        wishes = [ports[course, 0], ports[course, -1]]
        low = max(shape.centre[across] - PORT_REACH * shape.size[across] for shape in (source, target))
        high = min(shape.centre[across] + PORT_REACH * shape.size[across] for shape in (source, target))
        order = wishes if source.size[across] <= target.size[across] else wishes[::-1]
        if fitting := [level for level in (*order, (low + high) / 2) if low <= level <= high]:
            levels = fitting[:1]
        else:
            axes, levels = [along, across, along], [wishes[0], course.points[[0, -1], along].mean(), wishes[1]]
    first = (source.centre if source else course.points[0])[axes[0]]
    last = (target.centre if target else course.points[-1])[axes[-1]]
    stops = [first, *levels, last]
    points = [(stops[k], stops[k + 1])[:: 1 - 2 * axis] for k, axis in enumerate([*axes, 1 - axes[-1]])]
    return np.array(points, dtype=float)


def _slanted(course: Course, regions: dict[Shape, shapely.Polygon], obstacles: Obstacles) -> Array:
    points = course.points.copy()
    for end, inner in ((0, 1), (-1, -2)):
        if shape := course.held(end):
            points[end] = lines.nearest(regions[shape].exterior, points[end])
            heading = points[inner] - points[end]
            for side in SIDES:
                middle = port(shape, regions[shape], side)
                near = np.hypot(*((middle - points[end]) / shape.size)) < SNAP
                if near and heading @ side > 0.4 * np.hypot(*heading) and not obstacles.taken(middle):
                    points[end] = middle
        elif host := course.hosts[end]:
            points[end] = lines.nearest(shapely.LineString(host.route.points), points[end])
    if course.style != "curved":
        return points
    count = int(np.clip(lines.lengths(points)[-1] / CURVE_STEP, 16, 96))
    for degree in (3, 4, 5, 7, 9):
        curve = lines.bezier_through(points, degree, count)
        error = shapely.distance(shapely.LineString(curve), shapely.points(points)).max()
        if error < CURVE_ERROR + count / 6 and not obstacles.blocks(_clipped(curve, course, regions)):
            break
    return curve


def _clipped(points: Array, course: Course, regions: dict[Shape, shapely.Polygon]) -> Array:
    for end in (0, -1):
        if shape := course.held(end):
            points = lines.leaving(regions[shape], points)
        points = points[::-1]
    return lines.simplified(points)


def _free_ends(course: Course, obstacles: Obstacles) -> None:
    """Cut back a free end that lies in a shape."""
    route = course.route
    for end, order in ((0, 1), (-1, -1)):
        area = None if course.shapes[end] else obstacles.around(route.points[end])
        if area and not area.buffer(HEAD).contains(shapely.LineString(route.points)):
            route.points = lines.leaving(area, route.points[::order])[::order]


def _join_hosts(course: Course) -> None:
    """Carry an end that lies on another connector along that one, to the shape."""
    route = course.route
    for end in (0, -1):
        if host := course.hosts[end]:
            order = 1 if end else -1
            own, trunk = route.points[::order], host.route.points[::order]
            own = _reaching(own, shapely.LineString(trunk), route.style == "orthogonal")
            route.points = np.vstack([own, lines.rest(trunk, own[-1])[1:]])[::order]
            if end and np.hypot(*(own[-1] - trunk[-1])) > 1.5 * HEAD:
                route.junction = len(own) - 1
            if host.route.style != route.style:
                route.style = "straight"


def _reaching(line: Array, trunk: shapely.LineString, orthogonal: bool) -> Array:
    """The line with its last point on the trunk."""
    meeting = lines.nearest(trunk, line[-1])
    if not orthogonal:
        return np.vstack([line[:-1], meeting])
    step = line[-1] - line[-2]
    beyond = line[-1] + np.sign(step.round(3)) * (np.hypot(*(meeting - line[-1])) + PORT_STEP)
    if len(found := lines.crossings(trunk, line[-2], beyond)):
        return np.vstack([line[:-1], found[0]])
    corner = np.where(np.abs(step) > 0.01, meeting, line[-1])
    return lines.simplified(np.vstack([line[:-1], corner, meeting]))
