"""Where results go. No result overwrites an input, or another result of the same run."""

from __future__ import annotations

import contextlib
import itertools
import os
import stat
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path

from penapp.cli import terminal
from penapp.cli.inputs import STANDARD_STREAM, Input
from recognizer.errors import InputError, OutputError
from recognizer.exports import Format, format_named, format_of


def choose_format(name: str | None, output: str | None) -> Format:
    """The named format, or else that of the output's extension, or else JSON."""
    if name is not None:
        return format_named(name)
    return format_named("json") if output in (None, STANDARD_STREAM) else format_of(str(output))


def check_printable(format: Format) -> None:
    if format.binary and sys.stdout and sys.stdout.isatty():
        raise InputError(f"{format.name} is not text; write it with -o FILE, or redirect it")


def check_folder(folder: str | Path, name: str | Path) -> None:
    """Raise unless files can be made in the folder, which need not exist yet."""
    path = Path(os.path.abspath(folder))
    existing = next(place for place in (path, *path.parents) if os.path.exists(place))
    if not existing.is_dir():
        raise OutputError(f"{name}: cannot write: {existing.name} is a file, not a folder")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise OutputError(f"{name}: cannot write: permission denied")


class Protected:
    """The files that a command reads, known by identity so that links and other spellings are caught."""

    def __init__(self, paths: Iterable[str | Path]) -> None:
        self._files = {_identity(0 if path == STANDARD_STREAM else path) for path in paths} - {None}

    def check(self, output: str | Path) -> None:
        """Raise if writing there would fail or would destroy an input."""
        if _identity(output) in self._files:
            raise OutputError(f"{output}: is also an input, and would be overwritten; choose another name")
        if os.path.isdir(output or ".") or str(output).endswith(("/", os.sep)):
            raise OutputError(f"{output}: is a folder, not a file")
        if not os.path.exists(output):
            check_folder(os.path.dirname(output), output)


def _identity(file: str | Path | int) -> tuple[int, int] | str | None:
    with contextlib.suppress(OSError):
        status = os.stat(file)
        if stat.S_ISREG(status.st_mode):
            return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(str(file))
    return None


class OutputFolder:
    """Names results `<stem>`, or `<stem>-p<page>`, and adds `-2`, `-3` to a name that another input has."""

    def __init__(self, folder: str, format: Format, inputs: Sequence[Input], protected: Protected) -> None:
        check_folder(folder, folder)
        self.root, self._extension, self._protected = folder, format.extensions[0], protected
        self._owners: dict[str, Input] = {}
        for input in inputs:
            self._owners.setdefault(folded(input.stem + self._extension), input)
            protected.check(os.path.join(folder, input.stem + self._extension))

    def name(self, input: Input, page: int | None) -> str:
        """The result's place under the folder, which no other input gets from then on."""
        suffixes = itertools.chain([""], (f"-{number}" for number in itertools.count(2)))
        names = (_paged(input.stem, page) + suffix + self._extension for suffix in suffixes)
        return next(name for name in names if self._owners.setdefault(folded(name), input) is input)

    def path(self, input: Input, page: int | None) -> str:
        """Where to write the result. The user is told if its name is not the usual one."""
        path = os.path.join(self.root, name := self.name(input, page))
        if name != _paged(input.stem, page) + self._extension:
            terminal.note(f"{input}: saved as {path}, because another input has the same name")
        return path

    def places(self) -> set[str]:
        """The folder, and those under it that get results."""
        return {os.path.join(self.root, os.path.dirname(input.stem)) for input in self._owners.values()}

    def remove(self, input: Input, name: str) -> None:
        """Delete an earlier result of the input, unless it is now an input itself or another's result."""
        if self._owners.get(folded(name), input) is input:
            with contextlib.suppress(OutputError, OSError):
                self._protected.check(path := os.path.join(self.root, name))
                os.unlink(path)
                terminal.note(f"Removed {path}, which {input} no longer gives")


def _paged(stem: str, page: int | None) -> str:
    return stem if page is None else f"{stem}-p{page}"


def paged_path(path: str, format: Format, page: int | None) -> str:
    """`out.json` for a single page, `out-p2.json` for the second of several."""
    extension = next((e for e in format.extensions if path.lower().endswith(e)), os.path.splitext(path)[1])
    cut = len(path) - len(extension)
    return _paged(path[:cut], page) + path[cut:]


def folded(name: str) -> str:
    """Some file systems tell neither case nor Unicode forms apart."""
    return unicodedata.normalize("NFC", name).casefold()
