"""From a file to the pages that the canvas can open."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from penapp.canvas.editing import backdrop
from recognizer.imaging.decoding import is_picture, page_count
from recognizer.ink import Ink
from recognizer.readers import inkml, read_ink, read_pages, written_by_inkgraph
from recognizer.readers.extensions import PICTURE_EXTENSIONS
from recognizer.readers.markup import as_utf8, parse_xml
from recognizer.readers.saved import saved_notation
from recognizer.readers.source import opened


@dataclass(frozen=True)
class Page:
    """`notation` is the name of the grammar that the file was last read with, if it says."""

    ink: Ink
    notation: str | None = None


def inked_pages(path: Path) -> dict[int, Page | None]:
    """The pages of a file that are worth opening, by number. There is at least one.

    Those of a PDF or TIFF with several are None, because tracing takes a while: `traced_page` gives the chosen one.
    """
    if _is_blank(path) and path.suffix.lower() not in PICTURE_EXTENSIONS:
        return {1: Page(Ink())}
    with opened(path) as data:
        if is_picture(data) and (count := page_count(data)) > 1:
            return dict.fromkeys(range(1, count + 1))
    pages = dict(enumerate(read_pages(data, name=str(path)), 1))
    if len(pages) == 1 and not is_picture(data):
        return {1: _as_saved(pages[1], data, path)}
    return {number: Page(ink) for number, ink in pages.items() if ink.strokes} or {1: Page(pages[1])}


def traced_page(path: Path, number: int) -> Page:
    return Page(read_ink(path, page=number))


def _as_saved(ink: Ink, data: bytes, path: Path) -> Page:
    """With the backdrop and the notation of a file of ours."""
    if ink.picture:
        text = as_utf8(data)
        root = inkml.find_ink(parse_xml(text)) if text.startswith(b"<") else None
        ink = Ink(ink.strokes, ink.pins, typed=ink.typed, picture=backdrop.restored(ink.picture, root, path))
    return Page(ink, saved_notation(data))


def may_save_over(path: Path) -> bool:
    """Whether nothing of another program would be lost."""
    return _is_blank(path) or written_by_inkgraph(path)


def _is_blank(path: Path) -> bool:
    return not os.path.lexists(path) or (os.path.isfile(path) and not os.path.getsize(path))
