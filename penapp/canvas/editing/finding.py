"""Finding a symbol by example: the query, the search under way, its hits and the marks on them."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from penapp.canvas.editing.task import Report, Task
from penapp.cli.inputs import collect
from recognizer.errors import InputError
from recognizer.ink import Array, Ink

if TYPE_CHECKING:
    from recognizer.spotting import Hit, Search

MOST_HITS = 60  # as many as anyone looks through before marking some


@dataclass(frozen=True)
class Found:
    """`pages` were searched, and `unread` says why each of some files was not."""

    search: Search
    pages: int
    unread: tuple[str, ...] = ()


def _in_ink(query: Sequence[Array], ink: Ink, report: Report) -> Found:
    from recognizer.spotting import Drawing, Search

    report("Searching", 0.5)
    return Found(Search(query, [Drawing.of(ink)]), 1)


def _in_folder(query: Sequence[Array], folder: Path, report: Report) -> Found:
    from recognizer.spotting import Search, indexed

    files = collect([str(folder)], None, lambda path: report(f"Listing {os.path.dirname(path)}", 0))
    drawings, unread = [], []
    for done, file in enumerate(files):
        report(f"Indexing {done + 1:,} of {len(files):,}: {Path(file.name).name}", done / (len(files) + 1))
        try:
            drawings += indexed(file.name)
        except InputError as error:
            unread.append(str(error))
    if unread and not drawings:
        raise InputError(unread[0])
    report("Searching", len(files) / (len(files) + 1))
    return Found(Search(query, drawings), len(drawings), tuple(unread))


class Finder:
    """Outlives its dialog, so that drawing can go on while a folder is indexed.

    `marks` say by a hit's id whether it is right. They move no hit until `rank`, so that none slips from under the pen.
    """

    def __init__(self, wake: Callable[[], object]) -> None:
        self._wake = wake
        self.task: Task[Found] | None = None
        self.folder: Path | None = None
        self.ask_for(())

    def ask_for(self, query: Sequence[Array]) -> None:
        """Start afresh with these strokes."""
        self.query = tuple(query)
        self.forget()

    def forget(self) -> None:
        """Drop the hits, and stop any search."""
        if self.task:
            self.task.cancel()
        self.task = None
        self.found: Found | None = None
        self.hits: list[Hit] = []
        self.marks: dict[int, bool] = {}
        self._ranked: dict[int, bool] = {}

    def search(self, where: Ink | Path) -> None:
        self.forget()
        if isinstance(where, Ink):
            self.folder, self.task = None, Task(functools.partial(_in_ink, self.query, where), self._wake)
        else:
            self.folder, self.task = where, Task(functools.partial(_in_folder, self.query, where), self._wake)

    def poll(self) -> bool:
        """Take in a finished search, and raise what it raised. Says whether there was one."""
        if not (self.task and self.task.future.done()):
            return False
        task, self.task = self.task, None
        self.found = task.future.result()
        self.rank()
        return True

    def mark(self, hit: Hit, right: bool) -> None:
        """The same mark again takes it back."""
        if self.marks.pop(hit.id, None) != right:
            self.marks[hit.id] = right

    @property
    def stale(self) -> bool:
        """Whether there are marks that the order does not reflect."""
        return self.marks != self._ranked

    def rank(self) -> None:
        if self.found:
            right, wrong = ([id for id, mark in self.marks.items() if mark == wanted] for wanted in (True, False))
            self.hits, self._ranked = self.found.search.hits(MOST_HITS, right, wrong), dict(self.marks)
