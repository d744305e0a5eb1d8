"""The index: for each file that was searched, its `Drawing`s, kept in the user's cache folder.

An entry is named for the file's content, so a changed file is indexed again and a moved or copied one is not.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import io
import os
import re
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from recognizer.errors import OutputError
from recognizer.files import write_atomically
from recognizer.readers.source import Source, name_of, opened
from recognizer.spotting.descriptors import ORDERS
from recognizer.spotting.drawing import Drawing

FOLDER_VARIABLE = "INKGRAPH_INDEX"
_FORMAT = "inkgraph-index/1"
_ENTRY = re.compile(r"[0-9a-f]{40}\.spot")
_KEPT = 90 * 24 * 3600  # seconds for which an unused entry stays
# All that decides what an entry holds, under `recognizer`.
_MAKERS = (
    "imaging/*.*",
    "readers/*.py",
    "components.py",
    "primitives/chains.py",
    "primitives/polylines.py",
    "spotting/*.py",
)
_ARRAYS = ("points", "counts", "centres", "radii", "boxes")
_MOMENTS = np.shape(list(ORDERS.values()))


def index_folder() -> Path:
    import platformdirs

    return Path(os.environ.get(FOLDER_VARIABLE) or platformdirs.user_cache_path("inkgraph", appauthor=False) / "index")


def stored(source: Source, name: str | None = None) -> list[Drawing] | None:
    """The file's pages that have ink, if the index has them as they are now."""
    with opened(source, name) as data:
        return load(_entry(data), name_of(source, name))


def indexed(source: Source, name: str | None = None, warn: Callable[[str], None] | None = None) -> list[Drawing]:
    """The file's pages that have ink: from the index, or else read and added to it.

    If the index cannot be written, the pages are still returned, and `warn` is told why.
    """
    name = name_of(source, name)
    with opened(source, name) as data:
        entry = _entry(data)
    if (drawings := load(entry, name)) is not None:
        return drawings
    from recognizer.readers import read_pages

    drawings = [Drawing.of(ink, name, page) for page, ink in enumerate(read_pages(data, name=name), 1) if ink.strokes]
    try:
        write_atomically(entry, packed(drawings))
        _prune(entry.parent)
    except OutputError as error:
        if warn:
            warn(str(error))
    return drawings


def _entry(data: bytes) -> Path:
    return index_folder() / f"{hashlib.sha256(data).hexdigest()[:40]}.spot"


@functools.cache
def _version() -> str:
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for path in sorted(path for pattern in _MAKERS for path in package.glob(pattern) if path.is_file()):
        digest.update(path.read_bytes())
    return f"{_FORMAT} {digest.hexdigest()}"


def packed(drawings: list[Drawing]) -> bytes:
    """The content of an entry."""
    arrays = {"version": np.array(_version()), "pages": np.array([(d.page, d.pen) for d in drawings], float)}
    for drawing in drawings:
        arrays |= {f"{key}{drawing.page}": getattr(drawing, key) for key in _ARRAYS}
        arrays[f"moments{drawing.page}"] = drawing.moments.view(np.float32).astype(np.float16)
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)  # type: ignore[arg-type]
    return buffer.getvalue()


def load(entry: Path, name: str) -> list[Drawing] | None:
    """None for an entry that is missing, damaged or of another version."""
    try:
        with open(entry, "rb") as file, np.load(file, allow_pickle=False) as arrays:
            if str(arrays["version"]) != _version():
                return None
            drawings = []
            for number, pen in arrays["pages"].tolist():
                page = int(number)
                moments = arrays[f"moments{page}"].astype(np.float32).view(np.complex64)
                drawings.append(Drawing(name, page, pen, moments=moments, **{k: arrays[f"{k}{page}"] for k in _ARRAYS}))
            if not all(map(_is_sound, drawings)):
                return None
    except Exception:  # the archive has checksums, but zipfile and NumPy report damage as many kinds of error
        return None
    with contextlib.suppress(OSError):
        os.utime(entry)
    return drawings


def _is_sound(drawing: Drawing) -> bool:
    """Whether the arrays are of the kinds that a search takes, and fit together."""
    count = len(drawing.radii)
    wanted = (
        (drawing.points, complex, (drawing.counts.sum(),)),
        (drawing.counts, int, (len(drawing.counts),)),
        (drawing.centres, complex, (count,)),
        (drawing.radii, float, (count,)),
        (drawing.boxes, float, (count, 4)),
        (drawing.moments, np.complex64, (count, *_MOMENTS)),
    )
    fit = all(own.dtype == kind and own.shape == shape and np.isfinite(own).all() for own, kind, shape in wanted)
    return bool(fit and (drawing.counts > 0).all() and (drawing.radii > 0).all())


@functools.cache
def _prune(folder: Path) -> None:
    """Once in a process, delete the entries that have long been unused."""
    with contextlib.suppress(OSError):
        for path in folder.iterdir():
            if _ENTRY.fullmatch(path.name) and path.stat().st_mtime < time.time() - _KEPT:
                path.unlink()
