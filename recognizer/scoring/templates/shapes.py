"""Ink as a cloud of directed points, in which the cutting, order and direction of the strokes no longer show."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from recognizer.ink import Array
from recognizer.primitives.polylines import TINY, Polylines, corner_indices

POINTS = 80  # that stand for a shape in the fit
_STEP = 1 / 110  # between the points of a cloud, as a share of the ink's size
_MOST_POINTS = 1500  # a scribble is sampled more thinly
_TANGENT = 2.0  # steps to each side over which a direction is taken
_RETRACE = 1.5  # steps within which two parallel lines count once
_JOINED = 3.5  # steps within which two lines hang together
_EVENED = 0.5  # how far a frame evens out width and height: 0 keeps the proportions, 1 makes them equal
_THINNEST = 0.12  # a frame takes a shape to be at least this share as wide as it is long
_STRAIGHT = 0.05  # frame units by which a line of a template may bend
_COMPASS = np.exp(-2j * np.pi * np.arange(24) / 24)
_DEEP = 0.17  # frame units inside the hull from which ink is a mark within the border
_SECTORS = 24  # around the centre, in each of which the border is looked for
_BORDER_GAP = 0.16  # frame units between the hull and the ink, up to which the border is drawn there
_ENCLOSED = 0.8  # share of the sectors in which it has to be drawn
_LEAST_MARK = 0.04  # share of the ink


@dataclass(frozen=True, eq=False)
class Cloud:
    """Evenly spaced complex `points`, each with its unit `tangent`, and the number of its `run` of unbroken ink."""

    points: Array
    tangent: Array
    run: Array
    step: float

    @classmethod
    def of(cls, lines: Sequence[Array]) -> Cloud | None:
        """Complex polylines, moved and scaled so that their box has a diagonal of 1. None if they are only dots."""
        if not len(lines):
            return None
        every = np.concatenate(lines)
        low, high = complex(every.real.min(), every.imag.min()), complex(every.real.max(), every.imag.max())
        if not abs(high - low) > 1e-100:
            return None
        laid = Polylines([(line - (low + high) / 2) / abs(high - low) for line in lines])
        step = max(_STEP, laid.length.sum() / _MOST_POINTS)
        counts = np.rint(laid.length / step).astype(int)
        if counts.sum() < 4:
            return None
        run = np.repeat(np.arange(len(lines)), counts)
        share = (np.arange(len(run)) - (counts.cumsum() - counts)[run] + 0.5) / counts[run]
        reach = _TANGENT / counts[run]
        chord = laid.at(np.minimum(share + reach, 1), run) - laid.at(np.maximum(share - reach, 0), run)
        return cls(laid.at(share, run), unit(chord), run, step)

    def only(self, kept: Array) -> Cloud:
        breaks = (np.diff(self.run, prepend=0) != 0) | ~np.r_[True, kept[:-1]]
        return Cloud(self.points[kept], self.tangent[kept], breaks.cumsum()[kept], self.step)

    @cached_property
    def once(self) -> Array:
        """What each point counts for: 1 on a lone line, and less where the ink is retraced."""
        table = directed(self.points / (_RETRACE * self.step), self.tangent, 1.5)
        near = squared_distances(table, table)
        crowd = np.exp(-0.5 * np.minimum(near, 40, out=near)).sum(axis=1)
        return np.minimum(1, np.sqrt(2 * np.pi) * _RETRACE / crowd)

    def runs(self) -> list[Array]:
        """The unbroken polylines."""
        return np.split(self.points, np.flatnonzero(np.diff(self.run)) + 1)


def unit(vectors: Array) -> Array:
    return vectors / (np.abs(vectors) + TINY)


def framed(points: Array, tangent: Array, weight: Array) -> tuple[Array, Array]:
    """(..., n) points and their tangents in the frame of a `Shape`. The weights of each row add up to 1."""
    points = points - (weight * points).sum(axis=-1, keepdims=True)
    spread = np.sqrt([(weight * part**2).sum(axis=-1, keepdims=True) for part in (points.real, points.imag)]) + TINY
    larger = spread.max(axis=0)
    across, down = 1.7 * np.maximum(spread, _THINNEST * larger) ** _EVENED * larger ** (1 - _EVENED)
    return points.real / across + 1j * points.imag / down, tangent.real / across + 1j * tangent.imag / down


class Shape:
    """A cloud in its own frame: centred, about 2 units across, and with its proportions partly evened out.

    It is first turned by `tilt` radians, and then made `stretch` times as wide for its height. `weight` shares 1
    out over the points, `length` is that of the ink, and `chosen` are POINTS of them, evenly spread.
    """

    def __init__(self, cloud: Cloud, tilt: float = 0.0, stretch: float = 1.0) -> None:
        self.cloud, self._tilt = cloud, tilt
        points, tangent = cloud.points * np.exp(1j * tilt), cloud.tangent * np.exp(1j * tilt)
        points = points.real * stretch + 1j * points.imag
        tangent = tangent.real * stretch + 1j * tangent.imag
        weight = cloud.once / cloud.once.sum()
        self.points, stretched = framed(points, tangent, weight)
        self.tangent: Array = unit(stretched)
        self.weight: Array = weight * np.abs(stretched) / (weight @ np.abs(stretched) + TINY)
        self.length = float(np.abs(stretched) @ cloud.once * cloud.step) + TINY
        self.chosen: Array = np.minimum(
            self.weight.cumsum().searchsorted((np.arange(POINTS) + 0.5) / POINTS), len(points) - 1
        )

    def line_numbers(self) -> Array:
        """For each point, the nearly straight line that it is part of. A curve is a chain of them."""
        starts = np.flatnonzero(np.diff(self.cloud.run, prepend=-1))
        first = np.zeros(len(self.points), bool)
        for start, run in zip(starts, np.split(self.points, starts[1:]), strict=True):
            first[start + corner_indices(run, _STRAIGHT)[: -1 if len(run) > 1 else None]] = True
        return first.cumsum()

    @cached_property
    def parts(self) -> float:
        """The entropy of the ink's shares in its unconnected parts: 0 for one part, log 2 for two equal ones."""
        points, found = self.cloud.points[::2], []
        near = (np.abs(points[:, None] - points) < _JOINED * self.cloud.step).astype(np.float32)
        left = np.ones(len(points), bool)
        while left.any():
            part, size = near[left.argmax()] > 0, 0
            while size < (size := int(part.sum())):
                part = part @ near > 0
            left &= ~part
            found.append(size / len(points))
        return float(-(np.log(found) @ found))

    @cached_property
    def inner(self) -> Array:
        """Which points lie well within a border that runs all around. None do if there is no border."""
        radius = np.abs(self.points)
        sector = (np.angle(self.points) * (_SECTORS / (2 * np.pi)) % _SECTORS).astype(int) % _SECTORS
        border = np.zeros(_SECTORS)
        np.maximum.at(border, sector, radius)
        reach = (self.points[:, None] * _COMPASS).real
        depth = (reach.max(axis=0) - reach).min(axis=1)
        if len(set(sector[depth < _BORDER_GAP].tolist())) < _ENCLOSED * _SECTORS:
            return np.zeros(len(radius), bool)
        return (depth > _DEEP) & ((radius < border[sector] - _DEEP) | (depth > 2 * _DEEP))

    @cached_property
    def mark(self) -> Shape | None:
        """What is drawn within its border, such as the letter of a meter, in a frame of its own."""
        if self.weight[self.inner].sum() < _LEAST_MARK or self.inner.sum() < 4:
            return None
        return Shape(self.cloud.only(self.inner), self._tilt)


def spread_over(lengths: Array, count: int) -> tuple[Array, Array]:
    """For points spread evenly over some lines: the line that each is on, and at which share of its length."""
    lengths = lengths + TINY
    stops = lengths.cumsum()
    at = (np.arange(count) + 0.5) * (stops[-1] / count)
    which = stops.searchsorted(at)
    return which, 1 - (stops[which] - at) / lengths[which]


def directed(points: Array, tangent: Array, weight: float) -> Array:
    """(..., n, 4): points as rows, in which a difference of 30 degrees between two lines counts as `weight`."""
    return np.stack([points, weight * tangent**2], axis=-1).astype(np.complex64).view(np.float32)


def squared_distances(first: Array, second: Array) -> Array:
    """Between the rows of (..., n, d) and (..., m, d) tables."""
    found = first @ (-2 * second.swapaxes(-1, -2))
    found += (first * first).sum(axis=-1)[..., :, None]
    found += (second * second).sum(axis=-1)[..., None, :]
    return np.maximum(found, 0, out=found)
