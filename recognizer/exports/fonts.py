"""The system's fonts, by which text is measured and drawn. Nothing is downloaded."""

from __future__ import annotations

import contextlib
import functools
import importlib.util
import itertools
import os
import unicodedata
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from PIL.ImageFont import FreeTypeFont

_MAIN = ("DejaVuSans.ttf", "Verdana.ttf", "arial.ttf", "LiberationSans-Regular.ttf")  # widest coverage first
_FURTHER = (
    *("NotoSans-Regular.ttf", "DroidSansFallbackFull.ttf", "wqy-microhei.ttc", "wqy-zenhei.ttc"),
    *("NotoSansCJK-Regular.ttc", "FreeSans.ttf", "Symbola_hint.ttf"),
    *("Arial Unicode.ttf", "msyh.ttc", "malgun.ttf", "Nirmala.ttf", "seguisym.ttf"),
)
_MEASURING_SIZE = 64  # pixels; large enough that hinting does not distort widths
_UNASSIGNED = "\U0010fffd"  # draws a font's sign for a missing character


@functools.lru_cache(maxsize=64)
def font(path: str, size: float = _MEASURING_SIZE) -> FreeTypeFont:
    from PIL import ImageFont

    return ImageFont.truetype(path, size)


@functools.cache
def _installed(name: str) -> str | None:
    with contextlib.suppress(OSError):
        return os.fsdecode(font(name).path)  # type: ignore[arg-type]
    return None


@functools.cache
def main_font() -> str:
    """The path of a sans-serif font of the system, or else of the one that comes with ReportLab."""
    if path := next(filter(None, map(_installed, _MAIN)), None):
        return path
    package = importlib.util.find_spec("reportlab")
    assert package and package.origin
    return os.path.join(os.path.dirname(package.origin), "fonts", "Vera.ttf")


@functools.lru_cache(maxsize=8192)
def _font_with(letter: str) -> str | None:
    if letter.isascii() or letter.isspace():
        return main_font()
    for path in itertools.chain([main_font()], filter(None, map(_installed, _FURTHER))):
        if bytes(font(path).getmask(letter)) != bytes(font(path).getmask(_UNASSIGNED)):
            return path
    return None


def font_runs(text: str) -> list[tuple[str | None, str]]:
    """A line in pieces, each with the path of the first font that has its characters, or None."""
    return [(path, "".join(letters)) for path, letters in itertools.groupby(text, _font_with)]


@functools.lru_cache(maxsize=4096)
def text_width(text: str, size: float) -> float:
    """The width in pixels of one line. A character that no font here has gets the room that a viewer's will need."""
    width = 0.0
    for path, piece in font_runs(text):
        if path:
            width += font(path).getlength(piece) / _MEASURING_SIZE
        else:
            width += sum(1.0 if unicodedata.east_asian_width(letter) in "WF" else 0.7 for letter in piece)
    return width * size
