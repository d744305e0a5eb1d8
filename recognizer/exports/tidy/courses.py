"""How each connector was drawn: its course, whether it keeps to the axes, and which other connector it ends on."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import shapely

from recognizer.exports.tidy import lines
from recognizer.exports.tidy.model import Route, Shape, Style
from recognizer.ink import Array

# Lengths are in pixels of the layout, where a usual shape is about 50 high.
STEP = 4  # between samples of ink
MOST_SAMPLES = 240  # of one connector; the search is quadratic in them
JUMP = 10  # leaving the ink for this far costs double, and more beyond
BARB = 30  # the longest side of an arrow head
TURN_BACK = 115  # degrees; a sharper turn near an end leads into a barb
WOBBLE = 6  # a hand strays this far from the line that it means
BOW = 0.07  # and this share of a long line's length
TILT = 0.33  # the slope up to which a segment is meant to lie along an axis
LONE_TILT = 0.1  # the same for a single segment between shapes that do not face each other
IN_LINE = 0.25  # shapes are in line if their centres are within this share of the larger one's side
CORNER = 30  # a shorter slanted segment is a rounded corner
SLANTED_SHARE = 0.3  # of an orthogonal connector's length at most, and half of that in one piece
TRUE_TILT, TRUE_SHARE = 0.12, 0.6  # a connector with less than this share within this slope is a flat curve
SHORT = 60  # the slant of a shorter connector says little, because its head is much of it
JOG = 11  # a shorter run is a slip of the pen
SHARP = 40  # degrees; a smooth line turns less within two samples
TOUCH = 18  # an end this near to another connector may lie on it


@dataclass
class Run:
    """A stretch along an axis, at `level` on the other axis."""

    axis: int
    level: float
    start: float
    end: float


@dataclass(eq=False)
class Course:
    """`points` are as drawn, and empty if unknown. `shapes` and `hosts` say what the tail and the tip lie on."""

    route: Route
    points: Array
    shapes: list[Shape | None]
    hosts: list[Course | None] = field(default_factory=lambda: [None, None])
    style: Style = "straight"
    runs: list[Run] = field(default_factory=list)

    def held(self, end: int) -> Shape | None:
        """The shape that the tail (0) or tip (-1) itself touches."""
        return None if self.hosts[end] else self.shapes[end]


def traced(strokes: list[Array], source: shapely.Polygon | None, target: shapely.Polygon | None) -> Array:
    """The longest way through a connector's ink, from tail to tip."""
    from scipy.sparse.csgraph import dijkstra

    sizes = [lines.lengths(stroke)[-1] for stroke in strokes]
    step = max(STEP, sum(sizes) / MOST_SAMPLES)
    parts = [lines.resampled(stroke, int(size / step) + 2) for stroke, size in zip(strokes, sizes, strict=True)]
    points, owner = np.vstack(parts), np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    if len(points) > 2 * MOST_SAMPLES:
        kept = np.linspace(0, len(points) - 1, MOST_SAMPLES).astype(int)
        points, owner = points[kept], owner[kept]
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    costs = apart + apart**2 / JUMP + 1e-3
    inked = np.flatnonzero(owner[1:] == owner[:-1])
    costs[inked, inked + 1] = costs[inked + 1, inked] = apart[inked, inked + 1] + 1e-3
    tail = int(dijkstra(costs, indices=0).argmax())
    tip = int(dijkstra(costs, indices=tail).argmax())
    away = [
        np.zeros(len(points)) if s is None else shapely.distance(s, shapely.points(points)) for s in (source, target)
    ]
    if source is target:  # only the head's extra ink tells the ends apart
        backwards = (apart[tail] < BARB / 2).sum() > (apart[tip] < BARB / 2).sum()
    else:
        backwards = away[0][tip] + away[1][tail] < away[0][tail] + away[1][tip]
    if backwards:
        tail, tip = tip, tail

    def far_end(start: int, gaps: Array) -> int:
        reach = dijkstra(costs, indices=start)
        return int(np.where(reach > reach.max() - BARB, reach - 2 * gaps, -np.inf).argmax())

    tip = far_end(tail, away[1])
    way = [far_end(tip, away[0])]
    before = dijkstra(costs, indices=tip, return_predecessors=True)[1]
    while way[-1] != tip:
        way.append(before[way[-1]])
    return points[way]


def without_barbs(points: Array) -> Array:
    """The course up to where it turns back near either end. Empty if it has no length."""
    if len(points) < 2 or lines.lengths(points)[-1] < 1:
        return np.empty((0, 2))
    points = lines.simplified(points, 1.0)
    for _ in range(2):
        coarse = lines.simplified(points, WOBBLE / 2)
        along = lines.lengths(coarse)
        barbs = (lines.turns(coarse) > TURN_BACK) & (along[-1] - along[1:-1] < min(BARB, along[-1] / 2))
        if barbs.any():
            points = points[: np.abs(points - coarse[barbs.argmax() + 1]).sum(axis=1).argmin() + 1]
        points = points[::-1]
    return points if len(points) > 1 else np.empty((0, 2))


def find_hosts(courses: list[Course], regions: dict[Shape, shapely.Polygon]) -> None:
    """Mark each end that lies on another connector of its shape, and not on the shape itself."""
    for end in (0, -1):
        groups: dict[Shape, list[tuple[float, Course]]] = {}
        for course in courses:
            if len(course.points) and (shape := course.shapes[end]) and course.shapes[0] is not course.shapes[-1]:
                groups.setdefault(shape, []).append(
                    (regions[shape].distance(shapely.Point(course.points[end])), course)
                )
        for group in groups.values():
            group.sort(key=lambda entry: entry[0])
            drawn = [shapely.LineString(course.points) for _, course in group]
            for rank, (gap, course) in enumerate(group[1:], 1):
                apart = shapely.distance(shapely.Point(course.points[end]), drawn[:rank])
                host_gap, host = group[int(apart.argmin())]
                near = apart.min() < min(gap, max(TOUCH, gap / 3))
                if near and gap > host_gap + WOBBLE and not _depends(host, course):
                    course.hosts[end] = host


def _depends(course: Course, other: Course) -> bool:
    waiting, seen = [course], {course}
    while waiting:
        hosts = {host for host in waiting.pop().hosts if host} - seen
        seen |= hosts
        waiting += hosts
    return other in seen


def straighten(course: Course) -> None:
    """Choose the style, and reduce the points to the bends that it needs."""
    points = course.points
    chord = points[[0, -1]]
    stray = shapely.distance(shapely.LineString(chord), shapely.points(points)).max()
    loop = course.shapes[0] is course.shapes[-1] is not None
    bends = chord if not loop and stray < WOBBLE / 2 + BOW * min(np.hypot(*np.ptp(chord, axis=0)), 8 * CORNER) else None
    if bends is None:
        bends = lines.simplified(points, WOBBLE)
    if runs := _direct(bends, course) or _runs(bends, course):
        course.style, course.runs, course.points = "orthogonal", runs, bends
        return
    fine = lines.simplified(points, 1.5)
    corners = fine[1:-1][lines.turns(fine) > SHARP]
    if all(len(corners) and np.hypot(*(corners - bend).T).min() < WOBBLE for bend in bends[1:-1]) and not loop:
        course.points = bends
    else:
        count = int(np.clip(lines.lengths(points)[-1] / CORNER, 7, 24))
        course.style, course.points = "curved", lines.resampled(points, count)


def _direct(bends: Array, course: Course) -> list[Run]:
    """One run for a sloppy straight line between shapes that are nearly in line."""
    source, target = course.held(0), course.held(-1)
    short = lines.lengths(bends)[-1] < SHORT
    if not source or not target or source is target or (len(bends) > 2 and not short):
        return []
    step = np.abs(bends[-1] - bends[0])
    offset, reach = np.abs(source.centre - target.centre), IN_LINE * np.maximum(source.size, target.size)
    axis = int(offset.argmax())
    steep = not short and step[1 - axis] > 2 * TILT * step[axis]
    if steep or offset[1 - axis] > min(reach[1 - axis], TILT * offset[axis]):
        return []
    return [Run(axis, bends[:, 1 - axis].mean(), source.centre[axis], target.centre[axis])]


def _runs(bends: Array, course: Course) -> list[Run]:
    """The course as alternating runs that start and end facing their shapes; empty if it was not drawn so."""
    steps = np.abs(np.diff(bends, axis=0))
    sizes = np.hypot(*steps.T)
    slanted = steps.min(axis=1) > TILT * steps.max(axis=1) + WOBBLE / 2
    if (sizes[slanted] > max(CORNER, SLANTED_SHARE * sizes.sum() / 2)).any() or sizes[
        slanted
    ].sum() > SLANTED_SHARE * sizes.sum():
        return []
    true = steps.min(axis=1) <= TRUE_TILT * steps.max(axis=1) + WOBBLE / 2
    if len(steps) > 3 and sizes[true].sum() < TRUE_SHARE * sizes.sum():
        return []
    runs: list[Run] = []
    for k in np.flatnonzero(~slanted & (sizes >= min(JOG, sizes.max()))):
        axis = int(steps[k].argmax())
        run = Run(axis, bends[k : k + 2, 1 - axis].mean(), bends[k, axis], bends[k + 1, axis])
        if runs and runs[-1].axis == axis:
            last = runs[-1]
            if abs(last.level - run.level) > CORNER + TILT * sizes[k] or (last.end > last.start) != (
                run.end > run.start
            ):
                runs += [Run(1 - axis, (last.end + run.start) / 2, last.level, run.level), run]
            else:
                last.level += (run.level - last.level) * sizes[k] / (sizes[k] + abs(last.end - last.start))
                last.end = run.end
        else:
            runs.append(run)
    source, target = course.held(0), course.held(-1)
    passed = [
        (end, shape) for end, shape in ((0, source), (-1, target)) if runs and shape and _passes(runs[end], end, shape)
    ]
    if len(runs) == 1 and source and target:
        across = 1 - runs[0].axis
        facing = abs(source.centre - target.centre)[across] < (source.size + target.size)[across] / 2 - JOG
        offset = np.ptp(bends, axis=0)
        if not facing and offset[across] > LONE_TILT * offset[1 - across] + JOG * bool(passed):
            return []
    for end, shape in passed:
        run = runs[end]
        along, across = shape.centre[run.axis], shape.centre[1 - run.axis]
        ends = (run.level, across) if end else (across, run.level)
        runs.insert(len(runs) if end else 0, Run(1 - run.axis, along, *ends))
    return [] if source is target is not None and len(runs) < 3 else runs


def _passes(run: Run, end: int, shape: Shape) -> bool:
    """Whether a first or last run lies alongside its shape, so that it needs a leg to reach it."""
    aside = abs(run.level - shape.centre[1 - run.axis]) - shape.size[1 - run.axis] / 2
    over = abs((run.end if end else run.start) - shape.centre[run.axis]) < shape.size[run.axis] / 2 - JOG
    return bool(aside > (0 if over else JOG))
