"""A page made ready for searching: its lines, and a description of each of its candidate symbols."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from recognizer.ink import LARGEST_COORDINATE, Array, Ink
from recognizer.primitives.polylines import as_complex, corner_indices, extent
from recognizer.spotting.descriptors import ORDERS, Discs
from recognizer.spotting.segments import segments_of, spread

SAMPLES = 192  # points that a candidate's moments are taken over
_SMALLEST = 3.0  # line widths; a candidate of a smaller radius is a blot
_DETAIL_OF_PEN = 0.2  # line widths; smaller wiggles of a traced line are the pixel grid's
_DETAIL_OF_STROKE = 0.008  # of a pen stroke's size; smaller wiggles are the hand's
_BATCH = 256  # candidates described at once; bounds memory


@dataclass(frozen=True, eq=False)
class Drawing:
    """One page of a file. Points are complex, in the file's own coordinates.

    `points` are the strokes end to end, and `counts` their lengths. `pen` is the line width of a picture, and 0 for pen
    ink. Each candidate has a centre, a radius, a box, and a row of `moments` for each descriptor in `ORDERS`.
    """

    file: str
    page: int
    pen: float
    points: Array = field(repr=False)
    counts: Array = field(repr=False)
    centres: Array = field(repr=False)
    radii: Array = field(repr=False)
    boxes: Array = field(repr=False)
    moments: Array = field(repr=False)

    @staticmethod
    def of(ink: Ink, file: str = "", page: int = 1) -> Drawing:
        return Drawing.of_lines(list(map(as_complex, ink.strokes)), ink.picture.pen if ink.picture else 0.0, file, page)

    @staticmethod
    def of_lines(lines: Sequence[Array], pen: float, file: str = "", page: int = 1) -> Drawing:
        from recognizer.spotting.candidates import candidates

        lines = [line for line in lines if extent(line) > 1 / LARGEST_COORDINATE]
        lines = [line[corner_indices(line, _DETAIL_OF_PEN * pen or _DETAIL_OF_STROKE * extent(line))] for line in lines]
        parts, groups = candidates([np.c_[line.real, line.imag] for line in lines], pen)
        steps = [segments_of([part]) for part in parts]
        batches = [_described(steps, groups[start : start + _BATCH]) for start in range(0, len(groups) or 1, _BATCH)]
        centres, radii, boxes, moments = map(np.concatenate, zip(*batches, strict=True))
        kept = radii > _SMALLEST * pen
        points, counts = np.concatenate([np.empty(0, complex), *lines]), np.array([len(line) for line in lines], int)
        return Drawing(file, page, pen, points, counts, centres[kept], radii[kept], boxes[kept], moments[kept])

    @cached_property
    def lines(self) -> list[Array]:
        return np.split(self.points, self.counts.cumsum())[:-1]

    @cached_property
    def segments(self) -> tuple[Array, Array]:
        inner = np.delete(np.arange(len(self.points)), self.counts.cumsum() - 1)
        inner = inner[self.points[inner] != self.points[inner + 1]]
        return self.points[inner], self.points[inner + 1]

    @cached_property
    def bounds(self) -> Array:
        """The x0, y0, x1 and y1 of the segments, as four rows."""
        return boxes_around(np.stack(self.segments, axis=1)).T.copy()

    def described(self, descriptor: str) -> Array:
        """(candidates, 35) complex moments."""
        return self.moments[:, list(ORDERS).index(descriptor)]


def boxes_around(points: Array) -> Array:
    """(n, 4) boxes around (n, k) complex points."""
    x, y = points.real, points.imag
    return np.stack([x.min(axis=1), y.min(axis=1), x.max(axis=1), y.max(axis=1)], axis=1)


def _described(steps: Sequence[tuple[Array, Array]], groups: Sequence[Sequence[int]]) -> tuple[Array, ...]:
    chosen = [steps[part] for group in groups for part in group]
    starts, ends = (np.concatenate([np.empty(0, complex), *(pair[side] for pair in chosen)]) for side in (0, 1))
    owners = np.repeat(np.arange(len(groups)), [sum(len(steps[part][0]) for part in group) for group in groups])
    points = spread(starts, ends, owners, len(groups), SAMPLES)[0]
    discs = Discs.around(points)
    moments = np.stack([discs.moments(descriptor) for descriptor in ORDERS], axis=1)
    stored = np.ascontiguousarray(moments, np.complex64).view(np.float32).astype(np.float16)  # as the index rounds them
    return discs.centres, discs.radii, boxes_around(points), stored.astype(np.float32).view(np.complex64)
