"""A picture as a list of lines, fills and labels, which `scene_svg`, `scene_png` and `scene_pdf` draw.

Units are pixels, x to the right and y down, on a white page. Colours are "#rrggbb". Later items lie on top.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from recognizer.exports import fonts
from recognizer.exports.words import legible
from recognizer.ink import Array, Box, Point

WHITE = "#ffffff"
POINTS_PER_PIXEL = 0.75
BASELINE_DROP = 0.35  # font sizes from the middle of a line of text down to its baseline
BEFORE_ANCHOR = {"start": 0.0, "middle": 0.5, "end": 1.0}  # the share of a label that lies left of its anchor


@dataclass(frozen=True, eq=False)
class Line:
    """A polyline of (n, 2) points with round ends and joins. A single point is a dot."""

    points: Array
    colour: str
    width: float = 1.5


@dataclass(frozen=True, eq=False)
class Fill:
    """A filled polygon of (n, 2) points, with no border."""

    points: Array
    colour: str
    opacity: float = 1.0


@dataclass(frozen=True)
class Label:
    """One line of text. `at` is level with its middle; `anchor` says which part of the line is there."""

    text: str
    at: Point
    size: float
    colour: str
    anchor: Literal["start", "middle", "end"] = "middle"


Item = Line | Fill | Label


@dataclass(frozen=True, eq=False)
class Backdrop:
    """RGB pixels, stretched over a box behind everything else. SVG and PNG show it."""

    pixels: Array
    box: Box


@dataclass(frozen=True, eq=False)
class Scene:
    """A page of `width` by `height` pixels. `title` describes it to those who cannot see it."""

    width: int
    height: int
    items: tuple[Item, ...]
    title: str = ""
    backdrop: Backdrop | None = None


def rectangle(box: Box) -> Array:
    """The closed outline of a box."""
    x0, y0, x1, y1 = box
    return np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)], dtype=float)


def arrow_head(before: Array, tip: Array, length: float) -> Array:
    """The triangle at the tip of a line that arrives from `before`."""
    step = tip - before
    along = length * (step / np.hypot(*step) if step.any() else np.array([0.0, 1.0]))
    across = 0.4 * np.array([-along[1], along[0]])
    return np.array([tip, tip - along + across, tip - along - across])


def drawable(text: str) -> str:
    """Legible text on one line."""
    return legible(text).replace("\n", " ")


def text_width(text: str, size: float) -> float:
    """The width in pixels of a `Label`."""
    return fonts.text_width(drawable(text), size)
