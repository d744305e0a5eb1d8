"""From the command line's files and folders to a list of drawings."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from penapp.cli import terminal
from recognizer.errors import InputError
from recognizer.readers import read_pages
from recognizer.readers.extensions import PICTURE_EXTENSIONS
from recognizer.readers.source import name_of, opened

STANDARD_STREAM = "-"
# In a folder, a file with one of these names is meant as a drawing, so it is a failure if it cannot be read.
_INK_EXTENSIONS = (".inkml", ".xopp", ".excalidraw")
_NOT_DRAWINGS = (".", "~$")  # hidden files, and Office's lock files
_RESULT_OPENING = re.compile(
    rb'\s*\{\s*"format":\s*"inkgraph[/-]|<svg [^>\n]* role="img" class="inkgraph" |\x89PNG.*tEXtSoftware\0inkgraph',
    re.DOTALL,
)
_OUR_PDF = b"/Creator (inkgraph)"
_LARGEST_PDF_RESULT = 16 << 20  # bytes; ours hold only lines and fonts, so a larger one is not searched for its maker


@dataclass(frozen=True, slots=True)
class Input:
    """A path, or the bytes that it held. `stem` is its result's place under an output folder, less extension."""

    name: str
    source: str | bytes
    stem: str

    def __str__(self) -> str:
        return self.name

    def read(self) -> bytes:
        with opened(self.source, self.name) as data:
            return data

    def loaded(self) -> Input:
        """The same input, for a process that cannot open its file."""
        return replace(self, source=self.read())

    def digest(self) -> str:
        return hashlib.sha256(self.read()).hexdigest()


def collect(
    arguments: Sequence[str], out_dir: str | None, visit: Callable[[str], object] = lambda path: None
) -> list[Input]:
    """Files as given, and the drawings under each folder in order of name. A file given twice is read once.

    `visit` hears of each file in a folder before it is looked at.
    """
    inputs: dict[str, Input] = {}
    for argument in dict.fromkeys(arguments):
        if argument == STANDARD_STREAM:
            with opened(argument) as data:
                inputs[argument] = Input(name_of(argument), data, "stdin")
        elif os.path.isdir(argument):
            for found in _drawings_under(argument, out_dir, visit):
                inputs.setdefault(os.path.abspath(found.name), found)
        else:
            inputs.setdefault(os.path.abspath(argument), Input(argument, argument, Path(argument).stem))
    if not inputs:
        raise InputError(f"{arguments[0]}: the folder holds no drawings")
    return list(inputs.values())


def _drawings_under(folder: str, out_dir: str | None, visit: Callable[[str], object]) -> Iterator[Input]:
    def refuse(error: OSError) -> None:
        unlisted.append(error.filename)

    results = out_dir and os.path.realpath(out_dir)
    skipped: list[str] = []
    unlisted: list[str] = []
    for parent, folders, names in os.walk(folder, onerror=refuse):
        visible = (name for name in folders if not name.startswith(_NOT_DRAWINGS))
        folders[:] = sorted(name for name in visible if os.path.realpath(os.path.join(parent, name)) != results)
        pictures = {os.path.splitext(name)[0] for name in names if name.lower().endswith(PICTURE_EXTENSIONS)}
        for name in sorted(name for name in names if not name.startswith(_NOT_DRAWINGS)):
            path, (stem, extension) = os.path.join(parent, name), os.path.splitext(name)
            visit(path)
            if path.lower().endswith(_INK_EXTENSIONS):
                yield _under(folder, path)
            elif not _is_result(path):
                if extension.lower() in PICTURE_EXTENSIONS or _holds_ink(path):
                    yield _under(folder, path)
                elif not (extension == ".json" and stem in pictures):  # a picture's labels
                    skipped.append(path)
    for path in unlisted:
        terminal.note(f"{path}: skipped, because the folder cannot be read")
    if skipped:
        more = f" and {terminal.counted(len(skipped) - 1, 'other file')}" if len(skipped) > 1 else ""
        terminal.note(f"Skipped {skipped[0]}{more}: not readable as ink")


def _under(folder: str, path: str) -> Input:
    return Input(path, path, os.path.splitext(os.path.relpath(path, folder))[0])


def _is_result(path: str) -> bool:
    """Whether an earlier run wrote the file."""
    if path.lower().endswith((".overlay.svg", ".overlay.png")):
        return True
    if path.lower().endswith((".json", ".svg", ".png", ".pdf")) and os.path.isfile(path) and os.access(path, os.R_OK):
        with open(path, "rb") as file:
            if path.lower().endswith(".pdf"):
                return os.path.getsize(path) <= _LARGEST_PDF_RESULT and _OUR_PDF in file.read()
            return bool(_RESULT_OPENING.match(file.read(256)))
    return False


def _holds_ink(path: str) -> bool:
    try:
        return os.path.isfile(path) and any(ink.strokes for ink in read_pages(path))
    except InputError:
        return False
