"""Scans, photos and PDF pages, traced into ink."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from recognizer.imaging.cleaning import BlankPicture
from recognizer.imaging.decoding import page_count
from recognizer.imaging.tracing import trace
from recognizer.ink import Array, Ink

Show = Callable[[int, str, Array], None]
"""Takes a page's number, a stage's name and its picture."""


def read_page(data: bytes, page: int, show: Show | None = None) -> Ink:
    """One page, which must not be blank."""
    return trace(data, page, show=partial(show, page) if show else None)


def read(data: bytes, show: Show | None = None) -> list[Ink]:
    """Every page. Some may be blank, but not all."""
    count, pages = page_count(data), []
    for page in range(1, count + 1):
        try:
            pages.append(read_page(data, page, show))
        except BlankPicture:
            if page == count and not any(ink.strokes for ink in pages):
                raise
            pages.append(Ink())
    return pages
