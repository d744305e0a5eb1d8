"""Getting the bytes of an input, within limits, and naming it in every error."""

from __future__ import annotations

import contextlib
import gzip
import io
import json
import os
import re
import sys
import zlib
from collections.abc import Iterator
from typing import Any

from recognizer.errors import InputError

Source = str | os.PathLike[str] | bytes

# The limits are far above real use: a dense page of notes has 2,000 strokes and 100,000 points in 2 MB.
MAX_FILE_BYTES = 256 << 20  # slides and notebooks also carry pictures
MAX_UNPACKED_BYTES = 128 << 20
MAX_NESTING = 200  # elements inside elements; well inside Python's recursion limit
MAX_STROKES = 200_000
MAX_POINTS = 5_000_000

_CONTENTS = re.compile(r'[\ufeff\s]*(<[^>]*>.*>|\{\s*")', re.DOTALL)  # XML or JSON, where a path was expected


def name_of(source: Source, name: str | None = None) -> str:
    """What error messages call the source."""
    if name is not None:
        return name
    if isinstance(source, bytes):
        return "input"
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a file is given as a path or as bytes, not as {type(source).__name__}")
    if isinstance(source, str) and _CONTENTS.match(source) and not os.path.lexists(source):
        raise InputError("a string is taken as a path; give a file's contents as bytes, with .encode()")
    return "standard input" if source == "-" else os.fspath(source)


@contextlib.contextmanager
def opened(source: Source, name: str | None = None) -> Iterator[bytes]:
    """The source's bytes, unpacked if gzipped. An `InputError` from the block gains its name."""
    with named(name_of(source, name)):
        yield _load(source)


@contextlib.contextmanager
def named(name: str) -> Iterator[None]:
    """An `InputError` from the block gains the name of a file or of a part of one, on one line."""
    try:
        yield
    except InputError as error:
        cause = " ".join(str(error).removeprefix(f"{name}: ").split())
        raise InputError(f"{name}: {cause}") from None


def _load(source: Source) -> bytes:
    try:
        if isinstance(source, bytes):
            data = source
        elif source == "-":
            data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        elif "\0" in os.fsdecode(source):
            raise FileNotFoundError
        elif os.path.isdir(source):
            raise InputError("is a folder, not a file")
        else:
            with open(source, "rb") as file:
                size = os.fstat(file.fileno()).st_size  # 0 for a pipe
                _check_size(size)
                data = file.read(size or MAX_FILE_BYTES + 1)
    except (FileNotFoundError, UnicodeError):
        raise InputError("no such file") from None
    except OSError as error:
        raise InputError(f"cannot read: {(error.strerror or str(error)).lower()}") from None
    _check_size(len(data))
    if data.startswith(b"\x1f\x8b"):
        data = _gunzipped(data)
    if not data or data.isspace():
        raise InputError("the file is empty")
    return data


def _check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MB")


def _gunzipped(data: bytes) -> bytes:
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_UNPACKED_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip data is damaged or cut short") from None
    check_unpacked(len(data))
    return data


def parse_json(text: str | bytes) -> Any:
    """The value that a JSON text holds."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"the JSON is damaged or cut short: {error}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except ValueError:
        raise InputError("the JSON is not Unicode text, or holds an endless number") from None


def check_unpacked(size: int) -> None:
    """Refuse a file that unpacks to this many bytes, if they are too many."""
    if size > MAX_UNPACKED_BYTES:
        raise InputError(f"the file unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB")


def check_ink(strokes: int = 0, points: int = 0) -> None:
    """Refuse a file with this much ink, if it is too much."""
    if strokes > MAX_STROKES:
        raise InputError(f"the file has more than the limit of {MAX_STROKES:,} strokes")
    if points > MAX_POINTS:
        raise InputError(f"the file has more than the limit of {MAX_POINTS:,} points")


@contextlib.contextmanager
def malformed(what: str) -> Iterator[None]:
    """Report a missing or mistyped value met inside the block as damage to `what`."""
    try:
        yield
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"{what} is damaged: {error} is missing") from None
    except (ValueError, TypeError, IndexError, AttributeError, ArithmeticError, SyntaxError) as error:
        raise InputError(f"{what} is damaged: {str(error)[:100] or 'a value cannot be read'}") from None
