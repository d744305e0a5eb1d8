"""Moves shapes, free texts and the bends of connectors to their tidy places, by telling `Spacing` what must hold."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from recognizer.exports.tidy.courses import Course
from recognizer.exports.tidy.model import Shape
from recognizer.exports.tidy.spacing import Spacing
from recognizer.ink import Array

# Lengths are in pixels.
GAP = 24  # between any two shapes
LINK = 38  # between two that a connector joins
STUB = 26  # from a shape to a line that passes it; room for an arrow head
LANE = 14  # between parallel lines
NEAR = 40  # bodies further apart than this along a line cannot grow into it
ALIGNED = 0.3  # centres within this share of the smaller side were meant to align
LINKED = 0.45  # the same, as a share of the larger side, where a straight connector says so
FARTHEST = 250  # bodies with more than this between them do not limit each other


@dataclass(frozen=True)
class _Stretch:
    """A run of a connector. `body` gives its level: its own, or that of the shape that it leaves."""

    body: int
    course: Course
    axis: int
    level: float
    low: float
    high: float


def arrange(
    shapes: list[Shape], sizes: list[Array], notes: list[tuple[Array, Array, Array]], courses: list[Course]
) -> Array:
    """Move and resize the shapes, and move the courses with them.

    `notes` are (centre, drawn size, new size); their new centres are returned.
    """
    spacing = Spacing()
    bodies = {shape: spacing.add(shape.centre, shape.size, size) for shape, size in zip(shapes, sizes, strict=True)}
    loose = [spacing.add(*note) for note in notes]
    solids = np.array([body for shape, body in bodies.items() if not shape.frame] + loose, dtype=int)
    centres, drawn = (np.reshape(values, (-1, 2))[solids] for values in (spacing.centres, spacing.drawn))
    _space_solids(spacing, solids, centres, drawn, len(shapes))

    stretches: dict[Course, list[_Stretch]] = {}
    bends: dict[Course, list[int]] = {}
    for course in courses:
        _link(spacing, course, bodies)
        stretches[course] = list(_stretches(spacing, course, bodies))
        bends[course] = [spacing.add(point, np.zeros(2), np.zeros(2)) for point in course.points]
        for k, body in enumerate(bends[course]):
            end = 0 if k == 0 else -1 if k == len(course.points) - 1 else None
            if (not course.runs) if end is None else (not course.held(end)):
                _clear_point(spacing, body, solids, centres, drawn)
    _space_stretches(spacing, list(itertools.chain(*stretches.values())), solids, centres, drawn)

    places = spacing.solve()
    for course in courses:
        moved = places[bends[course]]
        for end in (0, -1) if len(moved) else ():
            if shape := course.held(end):
                moved[end] = places[bodies[shape]] + (shape.share(course.points[end]) - 0.5) * sizes[bodies[shape]]
        course.points = moved
        for run, stretch in zip(course.runs, stretches[course], strict=True):
            run.level = places[stretch.body, 1 - run.axis]
    for shape, body in bodies.items():
        shape.centre, shape.size = places[body], sizes[body]
    return places[loose]


def _space_solids(spacing: Spacing, solids: Array, centres: Array, drawn: Array, shapes: int) -> None:
    """Every pair stays apart along the axis on which it was drawn further apart."""
    sizes = np.reshape(spacing.sizes, (-1, 2))[solids]
    for k, body in enumerate(solids.tolist()):
        offsets = np.abs(centres[:k] - centres[k])
        axes = 1 - (offsets - (drawn[:k] + drawn[k]) / 2)[:, ::-1].argmax(axis=1)
        safe = (offsets > FARTHEST + 2 * (sizes[:k] + sizes[k])).any(axis=1)
        for other in np.flatnonzero(~safe):
            spacing.separate(axes[other], body, int(solids[other]), GAP)
        reach = ALIGNED * np.minimum(drawn[:k], drawn[k])
        for axis in (0, 1) if body < shapes else ():
            near = np.flatnonzero(offsets[:, axis] <= reach[:, axis])
            for other in near[np.argsort(offsets[near, 1 - axis])[:3]]:
                spacing.align(axis, body, int(solids[other]), 2 + offsets[other, axis], reach[other, axis])


def _link(spacing: Spacing, course: Course, bodies: dict[Shape, int]) -> None:
    """Joined shapes leave room for the connector and its label, and align if it is straight."""
    source, target = course.shapes
    if source is None or target is None or source is target or source.frame or target.frame:
        return
    offset = np.abs(source.centre - target.centre)
    axis = int((offset - (source.size + target.size) / 2 + (0, 1e-9)).argmax())
    caption = course.route.caption
    room = 0 if caption is None or len(course.runs) > 1 else caption.size[axis] + GAP
    spacing.separate(axis, bodies[source], bodies[target], max(LINK, room))
    if len(course.runs) == 1 and not any(course.hosts):
        across = 1 - course.runs[0].axis
        reach = LINKED * max(source.size[across], target.size[across])
        spacing.align(across, bodies[source], bodies[target], offset[across] / (reach + 1), reach)


def _stretches(spacing: Spacing, course: Course, bodies: dict[Shape, int]) -> Iterator[_Stretch]:
    last = len(course.runs) - 1
    for k, run in enumerate(course.runs):
        held = [shape for end, here in ((0, k == 0), (-1, k == last)) if here and (shape := course.held(end))]
        if held:
            body = bodies[min(held, key=lambda shape: shape.size[1 - run.axis])]
        else:
            centre = np.full(2, run.level)
            centre[run.axis] = (run.start + run.end) / 2
            body = spacing.add(centre, np.zeros(2), np.zeros(2))
        for end, here in ((0, k == 1), (-1, k == last - 1)):
            if here and (shape := course.held(end)) and not shape.frame and not held:
                spacing.separate(1 - run.axis, body, bodies[shape], STUB)
        yield _Stretch(body, course, run.axis, run.level, *sorted((run.start, run.end)))


def _space_stretches(spacing: Spacing, stretches: list[_Stretch], solids: Array, centres: Array, drawn: Array) -> None:
    """A run stays clear of the shapes that it passes and of the runs beside it."""
    for stretch in stretches:
        along, across = stretch.axis, 1 - stretch.axis
        middle, half = (stretch.low + stretch.high) / 2, (stretch.high - stretch.low) / 2
        passes = np.abs(centres[:, along] - middle) < half + drawn[:, along] / 2 + (NEAR if half > NEAR else 0)
        gaps = np.abs(centres[:, across] - stretch.level) - drawn[:, across] / 2
        own = spacing.sizes[stretch.body][across] / 2  # the run is at that shape's middle, not at its side
        for other in solids[passes & (gaps > 0) & (gaps < FARTHEST)].tolist():
            spacing.separate(across, stretch.body, other, STUB - own)
    for axis in (0, 1):
        parallel = sorted((s for s in stretches if s.axis == axis), key=lambda s: s.level)
        for k, a in enumerate(parallel):
            for b in itertools.takewhile(lambda b, a=a: b.level - a.level < NEAR, parallel[k + 1 :]):  # type: ignore[misc]
                own = (spacing.sizes[a.body][1 - axis] + spacing.sizes[b.body][1 - axis]) / 2
                shared = min(a.high, b.high) - max(a.low, b.low)
                related = a.course.shapes[0] is b.course.shapes[0] or a.course.shapes[-1] is b.course.shapes[-1]
                if not own and shared > (LANE if related else -LANE):
                    spacing.separate(1 - axis, a.body, b.body, LANE)
                elif related and b.level - a.level < LANE and shared < LANE:
                    spacing.align(1 - axis, a.body, b.body, NEAR + b.level - a.level, 2 * LANE)


def _clear_point(spacing: Spacing, body: int, solids: Array, centres: Array, drawn: Array) -> None:
    gaps = np.abs(centres - spacing.centres[body]) - drawn / 2
    for k in np.flatnonzero((gaps.max(axis=1) > 0) & (gaps.max(axis=1) < FARTHEST)):
        spacing.separate(int(gaps[k].argmax()), body, int(solids[k]), min(STUB, gaps[k].max()))
