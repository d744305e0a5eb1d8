"""The homography that takes a page's slant and perspective out, from the straight lines in its picture."""

from __future__ import annotations

import math
from typing import NamedTuple

import cv2
import numpy as np

from recognizer.imaging.lighting import PAPER, resized
from recognizer.ink import Array

_SURVEY = 800  # pixels on the long side of the copy in which lines are sought
_SMALLEST = 300  # pixels on the long side; a smaller picture shows a symbol, not a page
_SHORTEST = 0.03  # of the long side; shorter segments are mostly writing
_LEAST_SLANT = math.radians(3)  # recognition copes with less
_MOST_DRAWN_SLANT = math.radians(33)  # beyond this, a drawing's lines may as well be diamonds and diagonal arrows
_PRINTED, _DRAWN = math.radians(1.5), math.radians(5)  # how far a line of each kind strays from its direction
_LEAST_PRINTED = 2.5  # long sides of agreeing segments that make a ruling or a page's edges; a thin line counts twice
_LEAST_DRAWN = 2.5  # and that make a drawing's direction
_AGREEING = 0.55  # the share of the segments' length that must run along the axes afterwards
_GAIN = 1.3  # times as much of the drawing must do so as before, where it is the only evidence
_PAGE_TRUST = (
    1.18  # ruling is more exact than a hand, so its pose is kept though another suits the drawing a bit better
)
_SECOND_AXIS = 0.12  # the least share of those along the other axis; the sides of a flat diamond have none
_MOST_DEPTH = 2.0  # the farthest corner of the picture over the nearest


class _Segments(NamedTuple):
    """Middles and vectors as complex numbers, from the picture's centre, in units of its long side."""

    middles: Array
    vectors: Array

    def chosen(self, which: Array) -> _Segments:
        return _Segments(self.middles[which], self.vectors[which])

    def directions(self, pose: Array) -> Array:
        ends = _moved(self.middles + self.vectors / 2, pose) - _moved(self.middles - self.vectors / 2, pose)
        return np.angle(ends)

    def errors(self, pose: Array) -> Array:
        """Each segment's angle from the nearest axis."""
        return (self.directions(pose) + np.pi / 4) % (np.pi / 2) - np.pi / 4

    def agreeing(self, pose: Array, tolerance: float) -> Array:
        """Each segment's length if it runs along an axis, or else 0."""
        return np.abs(self.vectors) * (np.abs(self.errors(pose)) < tolerance)

    @property
    def length(self) -> float:
        return float(np.abs(self.vectors).sum())


_LEVEL = np.zeros(3)  # a pose is a turn in radians, and the perspective along x and y


def flattening(mask: Array, even: Array | None, size: tuple[int, int]) -> Array:
    """From pixels of the original, of that `size`, to a straight page; the identity without good evidence.

    `even` is the evened picture, if there is more to it than the ink of `mask`.
    """
    if max(size) < _SMALLEST:
        return np.eye(3)
    pose = _pose(*_segments(mask, even))
    (width, height), side = size, max(size)
    corners = (
        np.array([-width - 1j * height, width - 1j * height, width + 1j * height, -width + 1j * height]) / side / 2
    )
    depths = _depths(corners, pose)
    if depths.max() > _MOST_DEPTH * depths.min():
        return np.eye(3)
    inner = _Segments(np.tile(0.6 * corners, 2), np.repeat([0.01, 0.01j], 4))
    if np.abs(inner.errors(pose)).max() < _LEAST_SLANT:
        return np.eye(3)
    cos, sin = math.cos(pose[0]), math.sin(pose[0])
    centred = np.array([[1, 0, -width / 2], [0, 1, -height / 2], [0, 0, 1]])
    return np.linalg.inv(centred) @ np.array([[cos, sin, 0], [-sin, cos, 0], [*pose[1:] / side, 1]]) @ centred


def _depths(points: Array, pose: Array) -> Array:
    return 1 + pose[1] * points.real + pose[2] * points.imag


def _moved(points: Array, pose: Array) -> Array:
    return points * np.exp(-1j * pose[0]) / _depths(points, pose)


def _segments(mask: Array, even: Array | None) -> tuple[_Segments, _Segments]:
    """The straight edges of the ink, and those of everything else: ruling, margins and the page."""
    zoom = min(1.0, _SURVEY / max(mask.shape))
    ink = resized(mask.view(np.uint8) * np.uint8(255), zoom)
    drawn = _detected(ink)
    if even is None:
        return drawn, drawn.chosen(np.zeros(0, int))
    small = resized(even, zoom)
    faint = (PAPER - small[..., :3].mean(axis=2, dtype=np.float32)).clip(-10, 40)  # ruling is made as plain as ink
    printed = _detected((0.6 * small[..., 3] + 80 - 2.5 * faint).clip(0, 255).astype(np.uint8))
    places = (printed.middles[:, None] + printed.vectors[:, None] * np.linspace(-0.4, 0.4, 5)) * max(ink.shape)
    rows = (places.imag + ink.shape[0] / 2).astype(int).clip(0, ink.shape[0] - 1)
    columns = (places.real + ink.shape[1] / 2).astype(int).clip(0, ink.shape[1] - 1)
    inked = cv2.dilate(ink, np.ones((7, 7), np.uint8))[rows, columns] > 0
    return drawn, printed.chosen(inked.mean(axis=1) < 0.5)


def _detected(grey: Array) -> _Segments:
    found = cv2.createLineSegmentDetector(cv2.LSD_REFINE_STD).detect(grey)[0] if min(grey.shape) > 8 else None
    ends = np.zeros((0, 2, 2)) if found is None else found.reshape(-1, 2, 2).astype(float)
    points = (ends - np.array(grey.shape[::-1]) / 2) @ np.array([1, 1j]) / max(grey.shape)
    segments = _Segments(points.mean(axis=1), points[:, 1] - points[:, 0])
    return segments.chosen(np.abs(segments.vectors) > _SHORTEST / 2)


def _pose(drawn: _Segments, printed: _Segments) -> Array:
    """Of the poses with good evidence, the one that straightens the drawing best. The page's wins a near tie."""
    drawn = drawn.chosen(np.abs(drawn.vectors) > _SHORTEST)
    # The grain of a desk may outvote the page, so the fit also starts from the drawing's direction.
    poses = [(_page_pose(printed, drawn, _commonest(start)), _PAGE_TRUST) for start in (printed, drawn)]
    poses += [(_drawing_pose(drawn), 1.0), (_LEVEL, 1.0)]
    backed = [(pose, trust * drawn.agreeing(pose, _DRAWN).sum()) for pose, trust in poses if pose is not None]
    return max(backed, key=lambda pair: pair[1])[0]


def _page_pose(printed: _Segments, drawn: _Segments, turn: float) -> Array | None:
    """The pose near `turn` that the ruling and the page's edges show, if they or the drawing mostly agree with it."""
    if printed.length < _LEAST_PRINTED:
        return None
    pose = _fitted([(printed, _PRINTED), (drawn, _DRAWN)], turn, stiffness=3)
    agreeing, following = printed.agreeing(pose, 2 * _PRINTED).sum(), drawn.agreeing(pose, _DRAWN).sum()
    most = agreeing > _AGREEING * printed.length or following > _AGREEING * max(drawn.length, _LEAST_DRAWN)
    return pose if most and agreeing >= _LEAST_PRINTED else None


def _drawing_pose(drawn: _Segments) -> Array | None:
    """The pose in which most of the drawing's long lines run along both axes, if they clearly do not as it is."""
    if drawn.length < _LEAST_DRAWN:
        return None
    pose = _fitted([(drawn, _DRAWN)], _commonest(drawn), stiffness=15)
    agreeing = drawn.agreeing(pose, _DRAWN)
    total, upright = agreeing.sum(), agreeing[np.abs(np.sin(drawn.directions(pose))) > 0.5].sum()
    clear = total >= max(_LEAST_DRAWN, _AGREEING * drawn.length, _GAIN * drawn.agreeing(_LEVEL, _DRAWN).sum())
    both = min(upright, total - upright) >= _SECOND_AXIS * total
    return pose if clear and both and abs(pose[0]) < _MOST_DRAWN_SLANT else None


def _commonest(segments: _Segments) -> float:
    """The turn, to a degree, that brings most of the segments' length near an axis."""
    turns = np.radians(np.arange(-45, 45))
    votes = np.exp(20 * (np.cos(4 * (np.angle(segments.vectors) - turns[:, None])) - 1)) @ np.abs(segments.vectors)
    return float(turns[votes.argmax()])


def _fitted(families: list[tuple[_Segments, float]], turn: float, stiffness: float) -> Array:
    """Robust Gauss-Newton from `turn`. Each family has its spread of angles; `stiffness` resists perspective."""
    pose, prior = np.array([turn, 0, 0]), np.diag([1e-6, stiffness, stiffness])
    for slack in (4, 4, 3, 2, 2, 1.5, 1, 1, 1):
        normal, pull = prior.copy(), prior @ pose
        for segments, spread in families:
            errors = segments.errors(pose)
            changes = [segments.directions(pose + step) - segments.directions(pose) for step in 1e-5 * np.eye(3)]
            slopes = np.sin(changes) / 1e-5
            weights = np.abs(segments.vectors) / spread**2 / (1 + (errors / (slack * spread)) ** 2) ** 2
            normal += (slopes * weights) @ slopes.T
            pull += (slopes * weights) @ errors
        pose = (pose - np.linalg.solve(normal, pull)).clip(-0.9, 0.9)
    return pose
