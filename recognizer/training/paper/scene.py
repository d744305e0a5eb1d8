"""Puts a drawing on a page, the page on a desk, and a camera above them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from recognizer.ink import Array
from recognizer.training.paper import surroundings
from recognizer.training.paper.canvas import Canvas
from recognizer.training.paper.pens import Pen, further_marks
from recognizer.training.paper.stationery import RULINGS, Sheet

_THINNEST = 2.6  # pixels; a finer line is this wide in the truth, so that the clean-up learns to keep it whole
_PAPERS = ((0.95, 0.95, 0.95),) * 24 + ((0.95, 0.9, 0.75), (0.95, 0.9, 0.45), (0.7, 0.85, 0.3), (0.95, 0.6, 0.3))
_RULING_SHARES = (0.27, 0.33, 0.35, 0.05)


@dataclass(frozen=True, eq=False)
class Photo:
    """uint8 RGB `pixels`, the true `mask` of their ink, and the `homography` from the strokes' coordinates to them."""

    pixels: Array
    mask: Array
    homography: Array


def photographed(strokes: Sequence[Array], rng: np.random.Generator) -> tuple[Array, Array]:
    """A made-up phone photo of some strokes, and the homography from their coordinates to its pixels."""
    photo = photograph(strokes, rng)
    return photo.pixels, photo.homography


def photograph(
    strokes: Sequence[Array], rng: np.random.Generator, *, ruling: str | None = None, window: int | None = None
) -> Photo:
    """A photo about 1,500 pixels long, with a random pen, paper, desk, light and camera.

    `ruling` is one of RULINGS. With `window`, only a square of that side is made, for training; the drawing's size
    then varies more, and it gains marks that the pen databases lack.
    """
    points = np.concatenate(strokes)
    length = rng.uniform(800, 2000) if window else rng.uniform(1050, 1350)
    zoom = length / max(np.ptp(points, axis=0).max(), 1e-9)
    drawn = np.ptp(points, axis=0) * zoom
    extent = np.maximum(drawn + rng.uniform(180, 320, 2), 0.7 * length)
    shift = (extent - drawn) / 2 - points.min(axis=0) * zoom
    placed = [np.asarray(stroke, float) * zoom + shift for stroke in strokes]
    canvas = _framed(extent, drawn, rng, window)
    sheet = Sheet(canvas, extent, ruling or str(rng.choice(RULINGS, p=_RULING_SHARES)))
    picture = np.ones((3, *canvas.size[::-1]), np.float32) * canvas.colour(_PAPERS, 0.015)[:, None, None]

    pen = Pen.random(canvas)
    sheet.print_on(picture, pen.strength, pen.width)
    if canvas.chance(0.4):
        offset = rng.normal(0, 40, 2)
        pen.haunt(canvas, picture, [stroke * (-1, 1) + (extent[0], 0) + offset for stroke in placed])
    mask = _draw(sheet, picture, pen, placed, more=window is not None)
    surroundings.wear(sheet, picture)
    surroundings.lay_on_desk(sheet, picture)
    if canvas.chance(0.45):
        sheet.bind(picture)
    surroundings.light(canvas, picture)
    to_page = np.array([[zoom, 0, shift[0]], [0, zoom, shift[1]], [0, 0, 1]])
    return Photo(surroundings.shoot(canvas, picture), mask, canvas.view @ to_page)


def _framed(extent: Array, drawn: Array, rng: np.random.Generator, window: int | None) -> Canvas:
    """A view of the whole drawing, and often of the page's edges."""
    angle = np.radians(rng.normal(0, 2.5 if rng.random() < 0.65 else 11))
    tilt = rng.normal(0, 0.04 if rng.random() < 0.6 else 0.12, 2).clip(-0.25, 0.25) / extent.max()
    view = np.array([[np.cos(angle), -np.sin(angle), 0], [np.sin(angle), np.cos(angle), 0], [*tilt, 1]])
    view = view @ _shift(-extent / 2)
    box = (extent + drawn * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])) / 2
    seen = cv2.perspectiveTransform(box[None], view)[0]
    room = (extent - drawn) / 2 * rng.uniform(0.3, 1.9) * rng.uniform(0.7, 1.3, (2, 2))
    low, high = seen.min(axis=0) - room[0], seen.max(axis=0) + room[1]
    if window:
        middle = rng.uniform(low + 0.35 * window, np.maximum(high - 0.35 * window, low + 0.4 * window))
        return Canvas((window, window), _shift(window / 2 - middle) @ view, rng)
    width, height = (high - low).astype(int).tolist()
    return Canvas((width, height), _shift(-low) @ view, rng)


def _shift(by: Array) -> Array:
    return np.array([[1, 0, by[0]], [0, 1, by[1]], [0, 0, 1]])


def _draw(sheet: Sheet, picture: Array, pen: Pen, strokes: list[Array], more: bool) -> Array:
    """Draw with one pen or two, and return the true mask."""
    canvas = sheet.canvas
    marks, filled, shaded = further_marks(sheet, pen) if more else ([], [], [])
    mask = np.zeros(picture.shape[1:], bool)
    if canvas.chance(0.25):
        other = Pen.random(canvas)
        other = Pen(
            min(other.width, 1.5 * pen.width), max(other.strength, 0.65 * pen.strength), other.colour, other.grain
        )
        size = np.array([np.ptp(stroke, axis=0).max() for stroke in strokes])
        second = (size < 45) if canvas.chance(0.6) else (canvas.rng.random(len(size)) < 0.3)
        own = [stroke for stroke, chosen in zip(strokes, second, strict=True) if chosen]
        strokes = [stroke for stroke, chosen in zip(strokes, second, strict=True) if not chosen]
        other.draw(canvas, picture, own)
        mask |= canvas.cover(own, max(other.width, _THINNEST)) >= 0.5
    pen.draw(canvas, picture, strokes + marks, filled)
    return mask | (canvas.cover(strokes + marks, max(pen.width, _THINNEST), filled=filled + shaded) >= 0.5)
