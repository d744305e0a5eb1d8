"""A picture as a list of lines, fills and labels, which `scene_svg` and `scene_png` both draw.

Units are pixels, x to the right and y down, on a white page. Colours are "#rrggbb". Later items lie on top.
"""

from __future__ import annotations

import contextlib
import functools
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from recognizer.ink import Array, Box, Point

if TYPE_CHECKING:
    from PIL.ImageFont import FreeTypeFont

WHITE = "#ffffff"
BASELINE_DROP = 0.35  # font sizes from the middle of a line of text down to its baseline
_FONT_FILES = ("DejaVuSans.ttf", "Verdana.ttf", "arial.ttf", "LiberationSans-Regular.ttf")  # widest coverage first
_MEASURING_SIZE = 64  # pixels; large enough that hinting does not distort widths
_NOT_DRAWABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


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
class Scene:
    """A page of `width` by `height` pixels. `title` describes it to those who cannot see it."""

    width: int
    height: int
    items: tuple[Item, ...]
    title: str = ""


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
    """Text on one line, with U+FFFD for each character that neither XML nor a font can hold."""
    return _NOT_DRAWABLE.sub("\ufffd", re.sub(r"[\t\r\n]+", " ", text))


def text_width(text: str, size: float) -> float:
    """The width in pixels of a `Label`."""
    return font(_MEASURING_SIZE).getlength(drawable(text)) * size / _MEASURING_SIZE


@functools.lru_cache(maxsize=32)
def font(size: float) -> FreeTypeFont:
    """A sans-serif font of the system, or else the one inside Pillow."""
    from PIL import ImageFont

    for name in _FONT_FILES:
        with contextlib.suppress(OSError):
            return ImageFont.truetype(name, size)
    fallback = ImageFont.load_default(size)
    assert isinstance(fallback, ImageFont.FreeTypeFont)
    return fallback
