"""Ballpoints, pencils and markers, and marks that the pen databases lack."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recognizer.ink import Array
from recognizer.training.paper.canvas import Canvas, blurred, darken
from recognizer.training.paper.stationery import Sheet

_DARK = ((1, 1, 1), (1, 1, 0.92), (1, 0.95, 0.55), (1, 0.9, 0.4), (0.95, 1, 0.7))
_BRIGHT = (
    (0.25, 1, 0.9),
    (1, 0.5, 0.8),
    (0.6, 1, 0.4),
    (0.1, 0.55, 1),
    (0.06, 0.15, 1),
    (0.15, 1, 0.45),
    (1, 0.5, 0.2),
)
_PIECE = 14  # points of a stroke that are drawn with one pressure


@dataclass(frozen=True)
class Pen:
    """`strength` is the share of light that the line takes, `colour` its parts, and `grain` how rough it is."""

    width: float
    strength: float
    colour: Array
    grain: float

    @classmethod
    def random(cls, canvas: Canvas) -> Pen:
        kind, rng = canvas.rng.random(), canvas.rng
        if kind < 0.3:  # pencil
            return cls(
                canvas.spread(1.6, 5), canvas.spread(0.2, 0.7), canvas.colour(_DARK[:2], 0.02), rng.uniform(0.1, 0.35)
            )
        colour = canvas.colour(_DARK if canvas.chance(0.65) else _BRIGHT, 0.05)
        if kind < 0.82:  # ballpoint or fineliner
            return cls(canvas.spread(1.7, 5), rng.uniform(0.45, 1), colour, rng.uniform(0, 0.2))
        if kind < 0.91:  # crayon, whose own colour may be lighter than the paper's
            return cls(canvas.spread(3, 9), rng.uniform(0.3, 0.7), canvas.colour(_BRIGHT, 0.08) * 1.1 - 0.1, 0.2)
        return cls(canvas.spread(4, 11), rng.uniform(0.5, 0.97), colour, rng.uniform(0, 0.12))

    def draw(self, canvas: Canvas, picture: Array, strokes: Sequence[Array], filled: Sequence[Array] = ()) -> None:
        rng, pieces, shades = canvas.rng, [], []
        unsteady = rng.uniform(0.03, 0.3)
        for stroke in strokes:
            pressure = 1 - unsteady * abs(rng.normal())
            for start in range(0, max(len(stroke) - 1, 1), _PIECE):
                pieces.append(stroke[start : start + _PIECE + 1])
                shades.append(min(1, max(0.42, pressure + 0.3 * unsteady * rng.normal())))
        cover = canvas.cover(pieces, self.width, filled=filled, shades=shades)
        texture = self.grain * canvas.noise(rng.uniform(1.3, 2.5)) + rng.uniform(0, 0.17) * canvas.noise(
            rng.uniform(6, 30)
        )
        cover *= (1 + texture).clip(0.1, 1 / self.strength)
        darken(picture, cover, self.strength * self.colour)

    def haunt(self, canvas: Canvas, picture: Array, strokes: Sequence[Array]) -> None:
        """Leave the faint, soft trace of strokes that were erased or are on the back of the page."""
        cover = blurred(canvas.cover(strokes, self.width * canvas.rng.uniform(1, 1.5)), canvas.rng.uniform(0.8, 2.8))
        cover *= (1 + 0.3 * canvas.noise(canvas.spread(3, 40))).clip(0, 1.5)
        darken(picture, cover, self.strength * canvas.spread(0.08, 0.33) * self.colour)


def further_marks(sheet: Sheet, pen: Pen) -> tuple[list[Array], list[Array], list[Array]]:
    """Strokes (boxes on the ruling, ruler lines, dots, shading), filled polygons, and polygons that are only shaded."""
    canvas, rng = sheet.canvas, sheet.canvas.rng
    strokes, filled, shaded = [], [], []
    wobble = rng.uniform(0, 0.7) * canvas.chance(0.7)
    for _ in range(rng.integers(0, 12)):
        corner = sheet.inset + sheet.pitch * np.round(sheet.extent * rng.uniform(0.12, 0.7, 2) / sheet.pitch)
        sides = sheet.pitch * np.ceil(rng.uniform(40, (420, 260)) / sheet.pitch)
        corners = np.minimum(corner + sides * np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]), sheet.extent - 50)
        for k in range(4) if canvas.chance(0.6) else [int(rng.integers(4))]:
            strokes.append(sheet.line(corners[k], corners[k + 1]) + rng.normal(0, wobble, (24, 2)).cumsum(axis=0) / 2)
    for _ in range(rng.integers(0, 16)):
        place, size = sheet.extent * rng.uniform(0.2, 0.8, 2), rng.uniform(10, 52)
        way = np.exp(1j * (rng.integers(4) * np.pi / 2 + rng.normal(0, 0.2)))
        half = rng.uniform(0.3, 0.65) * 1j

        def placed(points: Sequence[complex], place: Array = place, turn: complex = way * size) -> Array:
            turned = np.array(points) * turn
            return place + np.column_stack([turned.real, turned.imag])

        head, kind = placed([0, 1 + half, 1 - half, 0]), rng.random()
        strokes += [head, placed([1, rng.uniform(2, 6)])]
        if kind < 0.35:
            filled.append(head)
        elif kind < 0.75:
            shares = np.linspace(0.1, 1, int(size / pen.width * rng.uniform(1.2, 2.2)) + 3)
            strokes.append(placed([t * (1 + half * (-1) ** k) + rng.normal(0, 0.03) for k, t in enumerate(shares)]))
            shaded.append(head)
        elif kind < 0.83:  # a thick wall
            length = rng.uniform(3, 14)
            filled.append(placed([0, length, length + half, half]))
    return strokes, filled, shaded
