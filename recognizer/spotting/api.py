"""The public way to search."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Sequence
from typing import Any

from recognizer.errors import InputError
from recognizer.ink import Ink, listed
from recognizer.readers.source import name_of
from recognizer.spotting.drawing import Drawing
from recognizer.spotting.index import indexed
from recognizer.spotting.queries import page_of, region_of
from recognizer.spotting.search import Hit, Search


def spot(
    query: str | os.PathLike[str] | bytes | Ink | Iterable[Any],
    files: Iterable[str | os.PathLike[str]],
    *,
    top: int = 20,
    region: Sequence[float] | None = None,
    page: int | None = None,
    right: Iterable[int] = (),
    wrong: Iterable[int] = (),
) -> list[Hit]:
    """Find a symbol in ink files and pictures, at any rotation and scale. The best hit comes first.

    Args:
        query: A file's path or contents, an `Ink`, or a list of strokes, each a list of (x, y) points.
        files: The paths to search. Each is indexed on first use, in the user's cache folder.
        top: The most hits to return.
        region: The box (x0, y0, x1, y1) of the query that holds the symbol; by default, all of it.
        page: Which page of the query's file, counted from 1. Needed only if several have ink.
        right: The `id`s of hits that an earlier call with the same query and files got right.
        wrong: The `id`s of those that it got wrong.

    Raises:
        InputError: The query, a file or a mark cannot be used.
    """
    if not isinstance(top, int) or top < 1:
        raise InputError(f"top is a whole number from 1 up, not {top!r}")
    paths = [files] if isinstance(files, str | os.PathLike | bytes) else listed(files, "files")
    once = {path if isinstance(path, bytes) else name_of(path): path for path in paths}
    marks = listed(right, "right"), listed(wrong, "wrong")
    if isinstance(query, str | os.PathLike | bytes):
        drawing = page_of(indexed(query), name_of(query), page)
    elif isinstance(query, Ink | Iterable) and not isinstance(query, io.IOBase):
        drawing = page_of([Drawing.of(query if isinstance(query, Ink) else Ink(query))], "the query", page)
    else:
        raise InputError(f"a query is a path, bytes, an Ink or a list of strokes, not {type(query).__name__}")
    if region is not None:
        drawing = region_of(drawing, region)
    return Search(drawing, [page for path in once.values() for page in indexed(path)]).hits(top, *marks)
