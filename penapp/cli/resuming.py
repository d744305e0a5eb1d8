"""Which files of a batch need no work, because their results are those that it would write."""

from __future__ import annotations

import contextlib
import hashlib
import os
from collections.abc import Iterator, Sequence

from penapp.cli.inputs import Input
from penapp.cli.job import Job, Recognised
from penapp.cli.ledger import Entry, Ledger, Written
from penapp.cli.outputs import OutputFolder, folded
from penapp.cli.release import release
from recognizer.errors import InputError
from recognizer.files import drafts_in


class Resumption:
    """Contents decide, never dates: those of the input, of the results, of the settings and of inkgraph itself."""

    def __init__(self, folder: OutputFolder, job: Job, stamp: str) -> None:
        self._folder, self._asked = folder, (job.format and job.format.name, job.page)
        self._settings = f"{release()} {stamp}"
        self._ledger = Ledger(folder.root)
        self._drafts = [draft for place in folder.places() for draft in drafts_in(place)]

    def finished(self, inputs: Sequence[Input]) -> Iterator[Entry | None]:
        """For each input, its entry if that still holds."""
        unfinished: set[str] = set()
        for input in inputs:
            # Inputs with one stem get their names in order, so none can be named before an earlier one is read.
            entry = None if folded(input.stem) in unfinished else self._ledger.get(self._key(input))
            if entry is None or not self._holds(input, entry):
                unfinished.add(folded(input.stem))
                entry = None
            yield entry

    def record(self, input: Input, outcome: Recognised) -> None:
        """Note the results just written, and remove the untouched ones of pages that the input has lost."""
        results = [
            Written(page.number, self._folder.name(input, page.number), hashlib.sha256(page.data).hexdigest())
            for page in outcome.pages
        ]
        before = self._ledger.get(self._key(input))
        for old in before.results if before and before.input != outcome.digest else ():
            if old.name not in (new.name for new in results) and self._is_intact(old):
                self._folder.remove(input, old.name)
        warned = any(page.diagram.warnings for page in outcome.pages)
        self._ledger.put(self._key(input), Entry(self._settings, outcome.digest, warned, results))

    def remove_drafts(self) -> None:
        """A half-written file that has outlasted the whole batch is what a killed run left."""
        for draft in self._drafts:
            with contextlib.suppress(OSError):
                draft.unlink()

    def close(self) -> None:
        self._ledger.close()

    def _key(self, input: Input) -> object:
        return os.path.abspath(input.name), input.stem, self._asked

    def _holds(self, input: Input, entry: Entry) -> bool:
        if entry.settings != self._settings or not os.path.isfile(input.name):  # a pipe can be read only once
            return False
        with contextlib.suppress(InputError):
            return input.digest() == entry.input and all(
                result.name == self._folder.name(input, result.page) and self._is_intact(result)
                for result in entry.results
            )
        return False

    def _is_intact(self, result: Written) -> bool:
        if os.path.isfile(path := os.path.join(self._folder.root, result.name)):
            with contextlib.suppress(OSError), open(path, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest() == result.digest
        return False
