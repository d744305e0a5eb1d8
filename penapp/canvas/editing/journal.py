"""Unsaved work on disk: a header line, then a line of JSON for each change.

A window locks its journal for as long as it lives, so a journal that can be locked was left by one that died.
"""

from __future__ import annotations

import base64
import contextlib
import json
import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import BinaryIO

import numpy as np
from filelock import FileLock

from penapp.canvas.editing.backdrop import with_pixels
from penapp.canvas.editing.sheet import Change, Sheet
from recognizer.errors import OutputError
from recognizer.ink import Array, Ink, Picture, Pin, TypedText
from recognizer.readers.source import parse_json

FORMAT = "inkgraph-journal/1"
_DAMAGE = ValueError, TypeError, KeyError, AttributeError, OverflowError


@dataclass(frozen=True)
class Origin:
    """Whose work a journal holds: the name shown, the file that it is saved to, and that file's last known time."""

    name: str
    path: str | None
    modified: int | None
    grammar: str


class Journal:
    """The file appears with the first change, and goes when the work is saved or given up."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / f"{time.strftime('%Y%m%d-%H%M%S')}-{os.urandom(4).hex()}.jsonl"
        self._lock = _lock_of(self.path)
        self._file: BinaryIO | None = None
        self._written = Sheet()
        self._length = 0
        self._disk = ThreadPoolExecutor(1, "journal")  # waiting for the disk would cost frames

    def record(self, sheet: Sheet, origin: Origin, backdrop: str | None = None) -> None:
        """On return the sheet survives a kill, and moments later a power cut. A later call makes up for a failure.

        `backdrop` is the packed pixels of the sheet's picture.
        """
        try:
            if self._file is None:
                self.path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
                if not self._lock.is_locked:
                    self._lock.acquire()
                self._file = open(self.path, "wb", buffering=0)  # noqa: SIM115
                self._disk.submit(_sync_folder, self.path.parent)
            lines = [_encoded(Change.between(self._written, sheet), backdrop)]
            if not self._length:
                lines.insert(0, json.dumps({"format": FORMAT, **asdict(origin)}))
            data = "".join(line + "\n" for line in lines).encode()
            self._file.seek(self._length)
            self._file.truncate()  # whatever a failed write left
            rest = memoryview(data)
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            raise OutputError(f"{self.path.parent}: cannot write: {(error.strerror or str(error)).lower()}") from error
        self._written, self._length = sheet, self._length + len(data)
        self._disk.submit(os.fsync, self._file.fileno())

    def sync(self) -> None:
        """Wait until everything recorded is on the disk."""
        self._disk.submit(lambda: None).result()

    def close(self) -> None:
        """Let go of the journal, leaving it for the next start to offer."""
        self.sync()
        if self._file:
            self._file.close()
        self._file, self._written, self._length = None, Sheet(), 0
        self._lock.release()

    def discard(self) -> None:
        if self._file:
            with contextlib.suppress(OSError):  # before the lock goes, where an open file can be removed
                self.path.unlink()
            self.close()
            _remove(self.path)


@dataclass(frozen=True)
class Orphan:
    """The work of a window that died. It stays locked, so that only one window offers it."""

    path: Path
    origin: Origin
    sheet: Sheet
    when: float
    lock: FileLock

    def leave(self) -> None:
        self.lock.release()

    def discard(self) -> None:
        with contextlib.suppress(OSError):
            self.path.unlink()
        self.leave()
        _remove(self.path)


def orphans(folder: Path) -> Iterator[Orphan]:
    """Journals that no window holds, newest first. Those that this version cannot read are left alone."""
    for path in sorted(folder.glob("*.jsonl"), reverse=True):
        lock = _lock_of(path)
        try:
            lock.acquire()
            header, *lines = path.read_bytes().split(b"\n")
            stored = parse_json(header)
            if stored.pop("format") != FORMAT:
                raise ValueError("another version")
            origin = Origin(**stored)
            _check_names(origin.name, origin.grammar, "" if origin.path is None else origin.path)
            orphan = Orphan(path, origin, _replayed(lines), path.stat().st_mtime, lock)
        except (OSError, *_DAMAGE):  # a lock that is held is an OSError too
            lock.release()
            continue
        if orphan.sheet:
            yield orphan
        else:
            orphan.discard()


def _check_names(*names: str) -> None:
    """Raises one of _DAMAGE for what could not name a file."""
    if not all(isinstance(name, str) and b"\0" not in os.fsencode(name) for name in names):
        raise ValueError("not a name")


def _replayed(lines: list[bytes]) -> Sheet:
    """The sheet after the last whole line. A power cut can leave half of one."""
    sheet = Sheet()
    with contextlib.suppress(*_DAMAGE):
        for line in lines:
            stored = parse_json(line)
            strokes = tuple(
                (int(key), None if points is None else _unpacked(points)) for key, points in stored["strokes"]
            )
            pins = tuple(Pin(**pin) for pin in stored["pins"])
            typed = tuple(TypedText(**text) for text in stored["typed"])
            if picture := Picture.restored(stored.get("picture")):
                sheet = replace(sheet, picture=with_pixels(picture, stored.get("backdrop")))
            _check_names("" if (notation := stored.get("notation")) is None else notation)
            sheet = Change(stored["start"], stored["stop"], strokes, pins, typed, True, notation).apply(sheet)
    try:
        return Sheet.of(sheet.ink(), sheet.notation)  # with this run's keys
    except _DAMAGE:
        return Sheet.of(replace(sheet, pins=()).ink(), sheet.notation)


def _encoded(change: Change, backdrop: str | None) -> str:
    stored: dict[str, object] = {
        "start": change.start,
        "stop": change.stop,
        "strokes": [(key, None if points is None else _packed(points)) for key, points in change.strokes],
        "pins": [vars(pin) for pin in change.pins],
        "typed": [vars(text) for text in change.typed],
        "notation": change.notation,
    }
    if isinstance(change.picture, Picture):
        stored |= {"picture": change.picture.stored(), "backdrop": backdrop}
    return json.dumps(stored, separators=(",", ":"))


def _packed(points: Array) -> str:
    """Little-endian doubles in Base64. Writing a full page in digits would cost several frames."""
    return base64.b64encode(points.astype("<f8").tobytes()).decode()


def _unpacked(text: str) -> Array:
    return Ink([np.frombuffer(base64.b64decode(text), "<f8").reshape(-1, 2)]).strokes[0]


def _lock_of(path: Path) -> FileLock:
    return FileLock(path.with_suffix(".lock"), timeout=0)


def _remove(path: Path) -> None:
    for file in (path, path.with_suffix(".lock")):
        with contextlib.suppress(OSError):
            file.unlink()


def _sync_folder(folder: Path) -> None:
    """Makes a new file's name durable. Windows has no such step."""
    with contextlib.suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
