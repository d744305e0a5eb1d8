"""The drawing in a window: its editor, its file, its journal and its recognition."""

from __future__ import annotations

import contextlib
import os
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from penapp.canvas.editing import backdrop
from penapp.canvas.editing.corrections import Refusal, retype
from penapp.canvas.editing.editor import Editor
from penapp.canvas.editing.journal import Journal, Origin, Orphan
from penapp.canvas.editing.lessons import Lessons
from penapp.canvas.editing.pages import may_save_over
from penapp.canvas.editing.reading import title_of
from penapp.canvas.editing.sheet import Sheet, pin_types
from penapp.canvas.editing.worker import Worker
from recognizer import exports
from recognizer.diagram import Diagram
from recognizer.errors import OutputError
from recognizer.files import write_atomically
from recognizer.grammar import bundled_grammars, load_grammar
from recognizer.ink import Ink
from recognizer.symbols import NODE
from recognizer.teaching import Library, checked_name

UNTITLED = "Untitled"
_SAVE_WAIT = 2.0  # seconds that saving waits for recognition before it stores the ink and the pins alone


def _modified(path: Path | None) -> int | None:
    with contextlib.suppress(OSError):
        return path.stat().st_mtime_ns if path else None
    return None


class Document:
    """`path` is where saving goes without asking; an import, a sample and a new page have none.

    `fault` says why recognition failed, and `journal_fault` why changes are not being journalled, while that lasts.
    `asked` is when recognition was last given a sheet. `backdrop` is the packed pixels of the picture, if any.
    """

    def __init__(self, grammar: str, journals: Path, worker: Worker, library: Library | None = None) -> None:
        self._first_grammar, self.worker = grammar, worker
        self.library = library or Library()
        self.journal = Journal(journals)
        self.fault: str | None = None
        self.journal_fault: str | None = None
        self.saves = 0
        self.load(Ink())

    @property
    def grammar(self) -> str:
        """The name or path of the drawing's notation."""
        return self.editor.sheet.notation or self._first_grammar

    def grammars(self) -> list[str]:
        """The notations to choose from: the bundled ones, and any file that the window or the drawing came with."""
        return list(dict.fromkeys([*bundled_grammars(), self._first_grammar, self.grammar]))

    def read_as(self, grammar: str) -> int:
        """Change the notation, as a step of undo. Gives the number of pins that it had to drop."""
        if grammar == self.grammar:
            return 0
        sheet = self.editor.sheet
        known = pin_types([*load_grammar(grammar).types, *self.library.names()])
        pins = tuple(pin for pin in sheet.pins if pin.type in known)
        self.editor.deselect()
        self.editor.commit(replace(sheet, pins=pins, notation=grammar))
        return len(sheet.pins) - len(pins)

    def load(self, ink: Ink, source: Path | None = None, name: str | None = None, grammar: str | None = None) -> None:
        """Replace the drawing, giving up any unsaved work."""
        self.journal.discard()
        self.editor = Editor(Sheet.of(ink, grammar), self._changed)
        self._lessons = Lessons(self.library)
        self.editor.on_correction = self._lessons.add
        self.backdrop = backdrop.packed(ink.picture)
        self.name = name or (source.name if source else UNTITLED)
        self.source = source and source.absolute()
        self.path = self.source if self.source and may_save_over(self.source) else None
        self._modified = _modified(self.path)
        self._saved: Sheet | None = self.editor.sheet
        self._request(self.editor.sheet)

    def recover(self, orphan: Orphan) -> None:
        """Take over the work of a window that died. Its journal goes only once ours holds the same."""
        origin = orphan.origin
        path = Path(origin.path) if origin.path else None
        self.load(orphan.sheet.ink(), path, origin.name, orphan.sheet.notation or origin.grammar)
        self._modified, self._saved = origin.modified, None
        self._changed(self.editor.sheet)
        if self.journal_fault:
            orphan.leave()
        else:
            self.journal.sync()
            orphan.discard()

    @property
    def unsaved(self) -> bool:
        """A change of notation alone counts only in a drawing that has a file of its own."""
        sheet, saved = self.editor.sheet, self._saved
        if saved is not None and not (self.path and sheet):
            saved = replace(saved, notation=sheet.notation)
        return sheet != saved and bool(sheet or saved)

    @property
    def changed_on_disk(self) -> bool:
        """Whether something else has written the file since it was opened or saved."""
        return _modified(self.path) not in (None, self._modified)

    def teach(self, name: str, keys: frozenset[int], sheet: Sheet | None = None) -> tuple[str, Callable[[], None]]:
        """Make some strokes an example of a symbol, and pin them as one. Gives its name, and a way to undo both.

        `sheet` is the page, if a stroke had to be cut for the symbol to have its own.
        """
        editor, name, sheet = self.editor, checked_name(name.strip()), sheet or self.editor.sheet
        name = next((known for known in editor.types if title_of(known) == title_of(name)), name)  # as it is shown
        if name in editor.types and editor.types[name].role != NODE:
            raise Refusal(f"{title_of(name)} is a connector of this notation. Choose another name.")
        added = self.library.teach(name, [sheet.points(keys)])
        count, before = self.library.names()[name], editor.sheet
        editor.deselect()
        editor.commit(after := retype(sheet, keys, name, editor.types))
        self.read_again()

        def forget() -> None:
            if after != before:
                editor.take_back(after)
            if added:
                self.forget(name, count)

        return name, forget

    def forget(self, name: str, example: int | None = None) -> None:
        """Take a taught symbol, or one example of it, out of the library. Pins of a type that is no more go too."""
        self.library.remove(name, example)
        if name not in self.library.names() and name not in load_grammar(self.grammar).types:
            sheet = self.editor.sheet
            self.editor.commit(replace(sheet, pins=tuple(pin for pin in sheet.pins if pin.type != name)))
        self.read_again()

    def read_again(self) -> None:
        """After a change to the library."""
        self.editor.sheet = replace(self.editor.sheet)  # equal, but not the one that the reading is of
        self._request(self.editor.sheet)

    def look_again(self) -> None:
        """In case another program has changed the grammar's file or the library. The reading stands meanwhile."""
        self.worker.request(self.editor.sheet)

    def _request(self, sheet: Sheet) -> None:
        self.worker.request(sheet)
        self.asked = time.monotonic()

    def _changed(self, sheet: Sheet) -> None:
        try:
            self._lessons.follow(sheet)
        finally:
            self._request(sheet)
            self._record(sheet)

    def _record(self, sheet: Sheet) -> None:
        self.journal_fault = None
        if not self.unsaved:
            self.journal.discard()
            return
        try:
            origin = Origin(self.name, str(self.path) if self.path else None, self._modified, self.grammar)
            self.journal.record(sheet, origin, self.backdrop)
        except OutputError as error:
            self.journal_fault = str(error)

    def poll(self) -> bool:
        """Take in what recognition has found. Says whether there was anything."""
        if answer := self.worker.take():
            self.fault = answer.fault
            editor = self.editor
            if answer.reading and any(answer.sheet is s for s in (editor.sheet, *editor.past[::-1], *editor.future)):
                editor.reading = answer.reading
        return answer is not None

    def diagram(self) -> Diagram | None:
        """The reading with its ink, or None while recognition is behind or broken."""
        return replace(self.editor.reading.diagram, ink=self.editor.sheet.ink()) if self.editor.settled else None

    def save(self, path: Path) -> None:
        """Write annotated InkML. Without a reading, every stroke and pin is still stored. Raises OutputError."""
        if not may_save_over(path):
            raise OutputError(f"{path}: this was not written by inkgraph, so it is left alone; choose another name")
        self.worker.wait(_SAVE_WAIT)
        self.poll()
        ink, data = self.editor.sheet.ink(), None
        with contextlib.suppress(Exception):  # no fault in a reading may stand between the ink and the disk
            data = (diagram := self.diagram()) and exports.render(diagram, "inkml")
        bare = Diagram(grammar=Path(self.grammar).stem, unparsed=tuple(range(len(ink.strokes))), ink=ink)
        write_atomically(path, backdrop.embedded(data or exports.render(bare, "inkml"), self.backdrop))
        self.path, self.name, self._saved = path.absolute(), path.name, self.editor.sheet
        self._modified, self.journal_fault = _modified(path), None
        self.saves += 1
        self.journal.discard()

    def export(self, diagram: Diagram, path: Path, format: str) -> None:
        """Raises OutputError, also for the file that the drawing came from or is saved to."""
        for own in (self.source, self.path):
            if own and os.path.exists(own) and os.path.exists(path) and os.path.samefile(own, path):
                raise OutputError(f"{path}: this is the drawing's own file; choose another name")
        exports.save(diagram, path, format)

    def close(self, keep_journal: bool) -> None:
        if not keep_journal:
            self.journal.discard()
        self.journal.close()
        self.worker.close()
