"""Getting the bytes of an input, within limits, and naming it in every error."""

from __future__ import annotations

import contextlib
import os
import sys
from collections.abc import Iterator

from recognizer.errors import InputError

Source = str | os.PathLike[str] | bytes

# The limits are far above real use: a dense page of notes has 2,000 strokes and 100,000 points in 2 MB.
MAX_FILE_BYTES = 256 << 20  # slides and notebooks also carry pictures
MAX_UNPACKED_BYTES = 256 << 20
MAX_NESTING = 200  # elements inside elements; well inside Python's recursion limit
MAX_STROKES = 200_000
MAX_POINTS = 10_000_000


def name_of(source: Source, name: str | None = None) -> str:
    """What error messages call the source."""
    if name is not None:
        return name
    if isinstance(source, bytes):
        return "input"
    return "standard input" if source == "-" else os.fspath(source)


@contextlib.contextmanager
def opened(source: Source, name: str | None = None) -> Iterator[bytes]:
    """The source's bytes. An `InputError` raised inside the block gains the source's name and stays on one line."""
    name = name_of(source, name)
    try:
        yield _load(source)
    except InputError as error:
        cause = " ".join(str(error).removeprefix(f"{name}: ").split())
        raise InputError(f"{name}: {cause}") from None


def _load(source: Source) -> bytes:
    try:
        if isinstance(source, bytes):
            data = source
        elif source == "-":
            data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        elif os.path.isdir(source):
            raise InputError("is a folder, not a file")
        else:
            with open(source, "rb") as file:
                size = os.fstat(file.fileno()).st_size  # 0 for a pipe
                _check_size(size)
                data = file.read(size or MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"cannot read: {(error.strerror or str(error)).lower()}") from None
    _check_size(len(data))
    if not data or data.isspace():
        raise InputError("the file is empty")
    return data


def _check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MB")
