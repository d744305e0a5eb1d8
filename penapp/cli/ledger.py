"""What batches have written into an output folder, so that the next one does only the rest.

The record lies in the user's cache, and the folder holds nothing but results. Losing it costs time and nothing else.
"""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import sqlite3
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import platformdirs

from penapp.cli import terminal

FORMAT = "inkgraph-batch-1"  # leads each file's name, so that no release opens another's
FOLDER_VARIABLE = "INKGRAPH_BATCHES"
_KEPT_SECONDS = 90 * 86400  # after its last use


class Written(NamedTuple):
    """A result: its page as in `Page.number`, its path under the folder, and the digest of its bytes."""

    page: int | None
    name: str
    digest: str


class Entry(NamedTuple):
    """The results of an input, with the digests of the settings and the bytes that gave them."""

    settings: str
    input: str
    warned: bool
    results: list[Written]


class Ledger:
    """An entry for each key, which survives a kill. If it cannot be kept, that is said once and the batch goes on."""

    def __init__(self, out_dir: str) -> None:
        home = os.environ.get(FOLDER_VARIABLE) or platformdirs.user_cache_path("inkgraph", appauthor=False) / "batches"
        name = hashlib.sha256(os.fsencode(os.path.realpath(out_dir))).hexdigest()[:32]
        self._path = Path(home, f"{FORMAT}.{name}.sqlite")
        self._database: sqlite3.Connection | None = None
        with self._guarded():
            self._path.parent.mkdir(parents=True, exist_ok=True)
            try:
                self._open()
            except sqlite3.OperationalError:  # busy, full or forbidden
                raise
            except sqlite3.DatabaseError:  # damaged
                self.close()
                self._path.unlink()
                self._open()
        for old in self._path.parent.glob(f"{FORMAT}.*"):
            with contextlib.suppress(OSError):
                if old.stat().st_mtime < time.time() - _KEPT_SECONDS:
                    old.unlink()

    def _open(self) -> None:
        self._path.touch()
        self._database = sqlite3.connect(self._path, isolation_level=None)
        self._database.execute("PRAGMA synchronous = OFF")  # every entry is checked against the files anyway
        self._database.execute("CREATE TABLE IF NOT EXISTS entries (key TEXT PRIMARY KEY, entry TEXT)")
        if self._database.execute("PRAGMA quick_check").fetchone() != ("ok",):
            raise sqlite3.DatabaseError("damaged")

    def get(self, key: object) -> Entry | None:
        with self._guarded(), contextlib.suppress(ValueError, TypeError):  # none, or a damaged one
            if self._database:
                (text,) = self._database.execute("SELECT entry FROM entries WHERE key = ?", [ascii(key)]).fetchone()
                entry = Entry(*json.loads(text))
                return entry._replace(results=[Written(*result) for result in entry.results])
        return None

    def put(self, key: object, entry: Entry) -> None:
        with self._guarded():
            if self._database:
                self._database.execute("REPLACE INTO entries VALUES (?, ?)", [ascii(key), json.dumps(entry)])

    def close(self) -> None:
        if self._database:
            self._database.close()
        self._database = None

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.Error) as error:
            self.close()
            cause = getattr(error, "strerror", None) or str(error)
            terminal.note(f"{self._path}: {cause.lower()}, so the next run will not resume this one")
