"""Laying the query on a drawing's lines, in many places at once, and measuring what is missing and what is extra.

This is iterated closest points under a map that may stretch and bend a little. It runs against all the ink nearby,
not only a candidate's, so a candidate need only be a recognisable part of the symbol, and lines that touch the symbol
do no harm.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from recognizer.ink import Array
from recognizer.spotting.descriptors import Discs
from recognizer.spotting.drawing import SAMPLES, Drawing, boxes_around
from recognizer.spotting.segments import clipped, spread

# Lengths are in radii of the query's disc.
_MARGIN = 0.3  # around the query's box, in which ink is gathered
_ACROSS = 0.15  # a line at right angles to another is twice this far from it
_PULL = 0.16  # a point farther than this from any line pulls less and less
_NEAR = 0.04  # a point this far from any line is half missing
_DAMPING = 0.003  # beside weights that sum to at most 1; holds still what the lines leave free
_STIFFNESS = 0.004  # the same, against stretching
_BENDING_STIFFNESS = 0.006  # and against bending
_INNER = 0.15  # the most that foreign ink inside costs, where a missing symbol costs 1; low, as it may be a label
_OUTER = 0.15  # the same for ink close around, so that a symbol on its own ranks above a part of a larger one
_HALF_EXTRA = 0.3  # the foreign ink, in lengths of the query, that costs half of those
_STRETCH, _BEND = 0.4, 0.5  # the cost of a unit of each
_MEAN_SQUARE = 0.25  # of the query's points in their disc; taken off so that bending does not shift them
_COMPASS = np.exp(2j * np.pi * np.arange(16) / 16).astype(np.complex64).view(np.float32).reshape(-1, 2)
_BATCH = 4096  # points of the query, over all poses, that are fitted at once; bounds the tables of distances


@dataclass(frozen=True)
class Poses:
    """Maps from the query's disc to drawings: centre + turn * (z + stretch * conj z), z mirrored first if so marked."""

    drawing: Array
    centre: Array
    turn: Array
    stretch: Array
    mirrored: Array

    def __len__(self) -> int:
        return len(self.drawing)

    def __getitem__(self, which: Array | slice) -> Poses:
        return Poses(*(getattr(self, column.name)[which] for column in fields(self)))

    @staticmethod
    def joined(parts: Sequence[Poses]) -> Poses:
        return Poses(*(np.concatenate([getattr(part, column.name) for part in parts]) for column in fields(Poses)))

    def applied(self, points: Array) -> Array:
        """(poses, k) points in the drawings, for k points of the disc."""
        points = points + self.stretch[:, None] * points.conj()
        return self.centre[:, None] + self.turn[:, None] * np.where(self.mirrored[:, None], points.conj(), points)


@dataclass(frozen=True)
class Fit:
    """For each pose: where it came to rest, its misfit from 0 up, and points along the ink in and around it."""

    poses: Poses
    misfit: Array
    ink: Array


class Template:
    """The query in its unit disc, turned so that its long side lies along x: `centre + turn * z` undoes that."""

    def __init__(self, starts: Array, ends: Array) -> None:
        disc = Discs.around(_along(starts, ends, SAMPLES)[0])
        self.centre = complex(disc.centres[0])
        self.turn = disc.radii[0] * np.exp(0.5j * np.angle((disc.points**2).sum()))
        self.starts, self.ends = (starts - self.centre) / self.turn, (ends - self.centre) / self.turn
        self.corners = np.unique(np.concatenate([self.starts, self.ends]))
        x0, y0, x1, y1 = boxes_around(self.corners[None])[0]
        self.low, self.high = complex(x0 - _MARGIN, y0 - _MARGIN), complex(x1 + _MARGIN, y1 + _MARGIN)
        self.length = float(np.abs(self.ends - self.starts).sum())

    def stretched(self, stretches: Array) -> Discs:
        """The query in its own coordinates, under each of some stretches."""
        points = _along(self.starts, self.ends, SAMPLES)[0]
        return Discs.around(self.centre + self.turn * (points + stretches[:, None] * points.conj()))

    def fit(self, poses: Poses, drawings: Sequence[Drawing], count: int, steps: int) -> Fit:
        """Improve poses by some steps, with the query sampled at `count` points. They return in order of drawing."""
        poses = poses[np.argsort(poses.drawing, kind="stable")]
        points, directions = _along(self.starts, self.ends, count)
        own = points.astype(np.complex64), directions.astype(np.complex64)
        size = _BATCH // count
        batches = (poses[start : start + size] for start in range(0, len(poses), size))
        done = [self._settled(*own, self._ink(batch, drawings, 2 * count), batch.stretch, steps) for batch in batches]
        shift, scale, stretch, misfit, ink = map(np.concatenate, zip(*done, strict=True))
        shift, turn = (np.where(poses.mirrored, value.conj(), value) for value in (shift, scale))
        moved = Poses(poses.drawing, poses.centre + poses.turn * shift, poses.turn * turn, stretch, poses.mirrored)
        return Fit(moved, misfit, ink)

    def _ink(self, poses: Poses, drawings: Sequence[Drawing], count: int) -> _Lines:
        """The lines around each pose, in the disc's frame."""
        reach = np.abs(poses.turn) * (np.abs(self.corners).max() + 2 * _MARGIN)
        x, y, r = poses.centre.real[:, None], poses.centre.imag[:, None], reach[:, None]
        left, right, top, bottom = x - r, x + r, y - r, y + r
        owners, pairs = [], []
        for number, first, size in zip(*np.unique(poses.drawing, return_index=True, return_counts=True), strict=True):
            (starts, ends), (x0, y0, x1, y1) = drawings[number].segments, drawings[number].bounds
            own = slice(first, first + size)
            pose, near = np.nonzero((x1 > left[own]) & (x0 < right[own]) & (y1 > top[own]) & (y0 < bottom[own]))
            owners.append(pose + first)
            pairs.append((starts[near], ends[near]))
        pose = np.concatenate(owners)
        pair = (np.concatenate(pairs, axis=1) - poses.centre[pose]) * (1 / poses.turn)[pose]
        a, b = np.where(poses.mirrored[pose], pair.conj(), pair)
        a, b, kept = clipped(a, b, self.low, self.high)
        points, directions, spacing = spread(a, b, pose[kept], len(poses), count)
        points[spacing == 0] = 10
        return _Lines(points.astype(np.complex64), directions.astype(np.complex64), spacing.astype(np.float32))

    def _settled(self, points: Array, directions: Array, ink: _Lines, stretch: Array, steps: int) -> tuple[Array, ...]:
        """Each pose's correction after the steps, a quadratic in z and its conjugate, and how well it then fits."""
        z, one, zero = points[0], np.ones_like(points[0]), np.zeros_like(points[0])
        terms = np.stack([one, z, z.conj(), z * z, z * z.conj() - _MEAN_SQUARE, (z * z).conj()])
        slants = np.stack([zero, one, zero, 2 * z, z.conj(), zero]) * directions
        slants += np.stack([zero, zero, one, zero, z, 2 * z.conj()]) * directions.conj()
        stiffness = np.array([0, 0, _STIFFNESS, *[_BENDING_STIFFNESS] * 3], np.float32).repeat(2)
        warp = np.zeros((len(stretch), len(terms)), np.complex64)
        warp[:, 1], warp[:, 2] = 1, stretch
        for step in range(steps + 1):
            laid, courses = warp @ terms, warp @ slants
            courses /= np.abs(courses) + 1e-9
            gaps, normals, across = ink.nearest(laid, courses)
            if step < steps:
                weights = 1 / (1 + (gaps / _PULL) ** 2) ** 2 / points.size
                slopes = np.multiply(normals[:, :, None], terms.T.conj(), order="C").view(np.float32)
                weighted = slopes.transpose(0, 2, 1) * weights[:, None]
                force = weighted @ across[:, :, None] - (stiffness * warp.view(np.float32))[:, :, None]
                change = np.linalg.solve(weighted @ slopes + np.diag(stiffness + _DAMPING), force)
                warp += np.ascontiguousarray(change[:, :, 0], np.float32).view(np.complex64)
        shift, scale, stretch = warp[:, 0], warp[:, 1], warp[:, 2] / warp[:, 1]
        size = np.abs(scale)[:, None]
        beyond = (_heights(ink.points) - _heights(laid).max(axis=2, keepdims=True)).max(axis=1) / size
        strays = _Lines(laid, courses, size[:, 0] * (self.length / points.size)).nearest(ink.points, ink.courses)[0]
        foreign = _miss(strays / size) * ink.spacing[:, None] / (size * self.length)
        inner = (foreign * (beyond < -_NEAR / 2)).sum(axis=1)
        outer = (foreign * (beyond > 0) * np.maximum(1 - beyond / _MARGIN, 0)).sum(axis=1)
        extra = _INNER * inner / (_HALF_EXTRA + inner) + _OUTER * outer / (_HALF_EXTRA + outer)
        strain = _STRETCH * np.abs(stretch) + _BEND * np.linalg.norm(warp[:, 3:], axis=1) / size[:, 0]
        misfit = _miss(gaps / size).mean(axis=1) + extra + strain
        return shift, scale, stretch, misfit, ink.points


def _along(starts: Array, ends: Array, count: int) -> tuple[Array, Array]:
    return spread(starts, ends, np.zeros(len(starts), int), 1, count)[:2]


def _heights(points: Array) -> Array:
    """(n, directions, k): how far (n, k) points lie in each of some directions, which bound their convex hull."""
    return _COMPASS @ np.stack([points.real, points.imag], axis=1)


def _miss(gaps: Array) -> Array:
    return gaps**2 / (gaps**2 + _NEAR**2)


class _Lines:
    """For each pose, lines as evenly spaced points with their directions."""

    def __init__(self, points: Array, courses: Array, spacing: Array) -> None:
        self.points, self.courses, self.spacing = points, courses, spacing
        bearing = _ACROSS * courses**2  # squared, because a line has no front and back
        rows = points.real, points.imag, bearing.real, bearing.imag, -0.5 * (points.real**2 + points.imag**2)
        self._table = np.stack(rows, axis=1)

    def nearest(self, points: Array, courses: Array) -> tuple[Array, Array, Array]:
        """To the line nearest in place and direction: the distance, its unit normal, and the way to it along that."""
        bearing = _ACROSS * courses**2
        rows = np.stack([points.real, points.imag, bearing.real, bearing.imag, np.ones_like(points.real)], axis=2)
        index = (rows @ self._table).argmax(axis=2) + self.points.shape[1] * np.arange(len(points))[:, None]
        course = self.courses.take(index)
        offset = (self.points.take(index) - points) * course.conj()
        past = np.maximum(np.abs(offset.real) - self.spacing[:, None], 0)
        slant = _ACROSS * (course * courses.conj()).imag
        return np.sqrt(offset.imag**2 + past**2 + slant**2), 1j * course, offset.imag
