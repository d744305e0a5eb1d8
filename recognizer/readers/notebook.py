"""Pages under construction, and the pen strokes that stand for a program's own shapes."""

from __future__ import annotations

import unicodedata
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from recognizer.errors import InputError
from recognizer.ink import UNPARSED, Array, Box, Ink, Pin, TypedText
from recognizer.readers.markup import UNREADABLE
from recognizer.readers.source import check_ink
from recognizer.symbols import RECTANGLE, SymbolType

ELLIPSE = "M 1 .5 C 1 .776 .776 1 .5 1 C .224 1 0 .776 0 .5 C 0 .224 .224 0 .5 0 C .776 0 1 .224 1 .5"
DIAMOND = "M .5 0 L 1 .5 L .5 1 L 0 .5 Z"
LETTER_WIDTH = 0.5  # of the font size: the mean in common sans-serif fonts
LINE_HEIGHT = 1.2  # of the font size
_HEAD_ANGLE = np.radians(28)  # between the shaft and each barb, as people draw it
_LONGEST_HEAD = 0.4  # of the shaft, so that a short arrow still has one


@dataclass
class _Page:
    strokes: list[Array] = field(default_factory=list)
    pins: list[Pin] = field(default_factory=list)
    typed: list[TypedText] = field(default_factory=list)


class Notebook:
    """Collects a file's pages, and holds the whole file to the limits on strokes and points."""

    def __init__(self) -> None:
        self._pages: list[_Page] = []
        self._strokes = self._points = 0

    def new_page(self) -> None:
        """What is added from now on goes on a new page."""
        self._pages.append(_Page())

    def add(self, points: Any, *, marking: bool = False) -> None:
        """Add a stroke, unless it has no points. A `marking` one, from a highlighter or eraser, is left unparsed."""
        if not len(points):
            return
        self._strokes += 1
        self._points += len(points)
        check_ink(self._strokes, self._points)
        page = self._pages[-1]
        if marking:
            page.pins.append(Pin([len(page.strokes)], UNPARSED))
        page.strokes.append(points)

    def add_line(self, points: Array, *, heads: tuple[bool, bool], head_size: float) -> None:
        """Add a line, and a V-shaped stroke for a head at its start, its end, or both."""
        self.add(points)
        length = np.hypot(*np.diff(points, axis=0).T).sum()
        size = min(head_size, _LONGEST_HEAD * length)
        for wanted, line in zip(heads, (points, points[::-1]), strict=True):
            if wanted and size > 0:
                offsets = line - line[0]
                distances = np.hypot(*offsets.T)
                back = offsets[np.argmax(distances >= min(size / 2, distances.max()))]
                angles = np.arctan2(back[1], back[0]) + np.array([-_HEAD_ANGLE, _HEAD_ANGLE])
                left, right = line[0] + size * np.c_[np.cos(angles), np.sin(angles)]
                self.add(np.array([left, line[0], right]))

    def add_text(self, text: str, box: Box) -> None:
        """Add typed text, unless it is blank."""
        if not isinstance(text, str):
            raise TypeError("its text is not a string")
        if UNREADABLE * 2 in text:
            raise InputError("typed text is in a code page that the file does not name; save the file as UTF-8")
        if text := unicodedata.normalize("NFC", text.strip().encode(errors="replace").decode()):
            self._pages[-1].typed.append(TypedText(text, box))

    def pages(self) -> list[Ink]:
        """The finished pages."""
        return [Ink(page.strokes, page.pins, typed=page.typed) for page in self._pages]


def shape(box: Box, outline: str = RECTANGLE, round: float = 0.0) -> list[Array]:
    """The polylines of an outline in the unit square, fitted to a box. See `SymbolType`."""
    return SymbolType("shape", outline=outline, round=round).lines(box)


def corners(box: Box) -> Array:
    """A box's four corners."""
    x0, y0, x1, y1 = box
    return np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1)], dtype=float)


def rotated(points: Array, angle: float, centre: Any) -> Array:
    """Points turned clockwise on the page by an angle in radians."""
    if not angle:
        return points
    cos, sin = np.cos(angle), np.sin(angle)
    return (points - centre) @ np.array([[cos, sin], [-sin, cos]]) + centre


def text_size(text: str, font_size: float) -> tuple[float, float]:
    """An estimate of the width and height of typed text, for formats that store neither."""
    lines = unicodedata.normalize("NFC", text).expandtabs().splitlines() or [""]
    return LETTER_WIDTH * font_size * max(map(len, lines)), LINE_HEIGHT * font_size * len(lines)
