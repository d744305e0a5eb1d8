"""What is on a page before anyone draws: ruling, margins, a printed heading, holes and a spiral."""

from __future__ import annotations

import cv2
import numpy as np

from recognizer.ink import Array
from recognizer.training.paper.canvas import Canvas, blurred, darken

RULINGS = ("plain", "ruled", "squared", "dotted")
_PRINT = (
    (1, 0.7, 0.25),
    (1, 0.55, 0.3),
    (1, 0.9, 0.4),
    (1, 0.95, 0.6),
    (1, 1, 1),
    (1, 0.95, 0.8),
    (1, 0.5, 0.8),
    (0.8, 1, 0.5),
)
"""The shares of red, green and blue that ruling absorbs: blues, greys, green and violet."""
_MARGIN = ((0.2, 1, 0.8), (0.3, 1, 0.5), (0.1, 0.8, 1))
_POINTS = 24  # along each ruled line


class Sheet:
    """A page from (0, 0) to `extent`, in units of about one pixel."""

    def __init__(self, canvas: Canvas, extent: Array, ruling: str) -> None:
        self.canvas, self.extent, self.ruling = canvas, extent, ruling
        rng = canvas.rng
        self.pitch = canvas.spread(18, 115) if ruling != "ruled" else canvas.spread(28, 125)
        self.inset = rng.uniform(20, 130, 2) * canvas.chance(0.5)
        self._waves = rng.normal(0, 1 / 350, (2, 2)), rng.uniform(0, 7, 2), rng.normal(0, 5, 2) * canvas.chance(0.7)

    def bent(self, points: Array) -> Array:
        """Where points lie on the page, which is not quite flat."""
        frequencies, phases, heights = self._waves
        return points + heights * np.sin(points @ frequencies + phases)

    def line(self, start: Array | tuple[float, float], end: Array | tuple[float, float]) -> Array:
        return self.bent(np.linspace(start, end, _POINTS))

    def outline(self, grown: float = 0.0) -> Array:
        corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]) * (self.extent + 2 * grown) - grown
        return np.concatenate([self.line(corners[k], corners[k + 1]) for k in range(4)])

    def print_on(self, picture: Array, pen_strength: float, pen_width: float) -> None:
        """Print the ruling, which may rival the pen in strength and width but seldom exceeds it."""
        canvas, rng = self.canvas, self.canvas.rng
        if self.ruling == "plain":
            return
        (left, top), (right, bottom) = self.inset, self.extent - self.inset * rng.uniform(0, 1, 2)
        xs, ys = np.arange(left, right, self.pitch), np.arange(top, bottom, self.pitch)
        bold = canvas.chance(0.5)
        strength = pen_strength * (rng.uniform(0.55, 1.05) if bold else canvas.spread(0.15, 0.7))
        width = min(canvas.spread(1.6 if bold else 1.0, 2.8) * max(1, self.pitch / 55), 1.2 * pen_width)
        across = [self.line((left, y), (right, y)) for y in ys]
        down = [self.line((x, top), (x, bottom)) for x in xs] if self.ruling == "squared" else []
        if self.ruling == "dotted":
            dots = self.bent(np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2))
            cover = canvas.cover(dots[:, None], rng.uniform(2, 4.5))
        else:
            minor = rng.uniform(0.4, 0.7) if canvas.chance(0.15) else 1.0
            shades = [(minor if k % 5 else 1) * rng.uniform(0.85, 1) for own in (across, down) for k in range(len(own))]
            cover = canvas.cover(across + down, width, shades=shades)
            if canvas.chance(0.3):  # the ruling of the other side shows too
                cover = np.maximum(
                    cover, canvas.spread(0.1, 0.35) * blurred(np.roll(cover, rng.integers(-14, 15, 2), (0, 1)), 1.2)
                )
            if canvas.chance(0.25):  # a printer's screen, or dashes
                cover *= (0.8 + 0.35 * canvas.noise(rng.uniform(1.5, 4))).clip(0, 1)
        if canvas.chance(0.3):
            cover = np.maximum(cover, self._heading())
        colour = canvas.colour(_PRINT, 0.07)
        darken(
            picture, (cover * (1 + rng.uniform(0, 0.2) * canvas.noise(150))).clip(0, 1 / strength), strength * colour
        )
        if canvas.chance(0.6):
            self._margins(picture, colour, strength, width)

    def _margins(self, picture: Array, colour: Array, strength: float, width: float) -> None:
        canvas, rng = self.canvas, self.canvas.rng
        (x, y), (right, bottom) = rng.uniform(40, 220, 2), self.extent
        lines = [self.line((at, 0), (at, bottom)) for at in (x, x + 7, right - x / 2) if at == x or canvas.chance(0.35)]
        if canvas.chance(0.4):
            lines += [self.line((0, at), (right, at)) for at in (y, bottom - y / 2)]
        red = canvas.chance(0.7)
        strength = min(0.7, strength * rng.uniform(1, 2.5 if red else 1.5))
        cover = canvas.cover(lines, width * rng.uniform(1, 1.6))
        darken(picture, cover, strength * (canvas.colour(_MARGIN, 0.08) if red else colour))

    def _heading(self) -> Array:
        rng = self.canvas.rng
        strip = np.zeros((100, int(self.extent[0])), np.uint8)
        for x in rng.uniform(0, self.extent[0], 4).astype(int).tolist():
            word = "".join(map(chr, rng.integers(65, 91, rng.integers(3, 8)))).title()
            cv2.putText(strip, word, (x, 60), cv2.FONT_HERSHEY_SIMPLEX, rng.uniform(0.4, 0.9), (255,), 1, cv2.LINE_AA)
            if self.canvas.chance(0.5):
                cv2.rectangle(strip, (x - 10, 30), (x + 160, 75), (255,), 1)
        return cv2.warpPerspective(strip, self.canvas.view, self.canvas.size).astype(np.float32) / 255

    def bind(self, picture: Array) -> None:
        """Punch holes along one edge, and perhaps thread a spiral through them."""
        canvas, rng = self.canvas, self.canvas.rng
        along, far, spiral = int(rng.integers(2)), canvas.chance(0.5), canvas.chance(0.7)
        step = rng.uniform(26, 65) if spiral else rng.uniform(150, 500)
        radius = step * rng.uniform(0.15, 0.3) if spiral else rng.uniform(9, 22)
        depth, lean, bow = rng.uniform(18, 45), rng.normal(0, 12), rng.normal(0, 7)

        def placed(distances: Array, depths: Array) -> Array:
            points = np.column_stack([distances, self.extent[1 - along] - depths if far else depths])
            return self.bent(points[:, ::-1] if along else points)

        places, t = np.arange(step / 2, self.extent[along], step), np.linspace(0, 1, 9)
        holes = canvas.cover([placed(np.array([at]), np.array([depth])) for at in places], 2 * radius)
        darken(picture, holes, rng.uniform(0.3, 0.95))
        if spiral:
            reach, twins = rng.uniform(40, 90), (0, radius) if canvas.chance(0.4) else (0,)
            turns = [placed(at + d + lean * t + bow * np.sin(3 * t), depth - reach * t) for at in places for d in twins]
            wire = canvas.cover(turns, rng.uniform(3, 11))
            darken(picture, blurred(np.roll(wire, rng.integers(-9, 10, 2), (0, 1)), 3), 0.4)
            colour = canvas.colour(((0.08, 0.08, 0.08), (0.4, 0.4, 0.4), (0.9, 0.9, 0.9), (0.1, 0.2, 0.5)), 0.05)
            picture += wire * (colour[:, None, None] + 0.5 * (canvas.noise(5) - 1).clip(0, 1) - picture)
