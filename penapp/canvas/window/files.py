"""Opening, saving, exporting, recovering and closing, with the questions that keep work from being lost."""

from __future__ import annotations

import functools
import os
import time
from pathlib import Path
from typing import TYPE_CHECKING

import pygame

from penapp.canvas.editing import journal
from penapp.canvas.editing.pages import Page, inked_pages, may_save_over, traced_page
from penapp.canvas.editing.reading import title_of
from penapp.canvas.window import theme
from penapp.canvas.window.browser import DRAWINGS, Browser
from penapp.canvas.window.dialogs import Choice, Gallery, Question
from penapp.canvas.window.paint import Action
from penapp.canvas.window.waiting import wait_for
from penapp.cli.terminal import counted
from recognizer import exports
from recognizer.diagram import Diagram
from recognizer.errors import InputError, OutputError
from recognizer.files import bundled
from recognizer.ink import Ink
from recognizer.readers import read_ink
from recognizer.readers.saved import saved_notation

if TYPE_CHECKING:
    from penapp.canvas.window.app import App

# A format that is not listed here is still offered, under its own name.
_LOOKS = {
    "spice": ("SPICE", "code", "Netlist to simulate"),
    "dxf": ("DXF", "graph", "Layered plan for CAD"),
    "truth-table": ("Truth table", "file", "As CSV"),
    "verilog": ("Verilog", "code", "Structural module"),
    "png": ("PNG", "picture", "Clean picture"),
    "svg": ("SVG", "picture", "Clean vector picture"),
    "pdf": ("PDF", "file", "Clean page to print"),
    "drawio": ("draw.io", "graph", "Editable diagram"),
    "excalidraw": ("Excalidraw", "graph", "Editable diagram"),
    "graphml": ("GraphML", "graph", "For yEd and Gephi"),
    "mermaid": ("Mermaid", "code", "For Markdown"),
    "dot": ("DOT", "code", "For Graphviz"),
    "json": ("JSON", "code", "The whole result"),
    "overlay-png": ("Ink as PNG", "pen", "As drawn, and as read"),
    "overlay-svg": ("Ink as SVG", "pen", "As drawn, and as read"),
    "inkml": ("InkML", "pen", "An annotated copy"),
}


class Files:
    def __init__(self, app: App) -> None:
        self._app, self._document = app, app.document
        self._shown: tuple[Path, int] | None = None

    @property
    def folder(self) -> Path:
        """Where a file dialog starts."""
        own = self._document.path or self._document.source
        options = own and own.parent, self._app.settings.folder, os.curdir
        return Path(os.path.abspath(next(f for f in options if f and os.path.isdir(f))))

    def _done_with(self, path: Path) -> None:
        self._app.dialogs[:] = [dialog for dialog in self._app.dialogs if not isinstance(dialog, Browser)]
        self._app.set("folder", str(path.absolute().parent))

    def _ask(self, title: str, message: str, *answers: Choice, left: Action | None = None) -> None:
        self._app.dialogs.append(Question(self._app, title, message, answers, left))

    def _leaving(self, then: Action) -> None:
        """Go on to something that replaces the drawing, once its changes are saved or given up."""
        if not self._document.unsaved:
            then()
            return
        message = f"{self._document.name} has changes that are not saved."
        save = Choice("Save", lambda: self.save(then), colour=theme.ACCENT)
        self._ask("Save your changes?", message, Choice("Don't save", then), Choice("Cancel"), save)

    def _load(self, ink: Ink, source: Path | None = None, name: str | None = None, notation: str | None = None) -> None:
        """A drawing is read in the notation that it names, if that is at hand, and otherwise in the present one."""
        grammar = {Path(grammar).stem: grammar for grammar in self._document.grammars()}.get(notation or "")
        self._document.load(ink, source, name, grammar or self._document.grammar)
        self._start_page()
        if notation and not grammar:
            self._app.say(f"This drawing needs its grammar: start with --grammar {notation}.epf", bad=True)

    def _start_page(self) -> None:
        self._shown = None
        self._app.start_page()

    def new(self) -> None:
        self._leaving(lambda: self._load(Ink()))

    def quit(self) -> None:
        for dialog in self._app.dialogs[::-1]:
            dialog.abandon()
        self._leaving(self._app.stop)

    def open_sample(self) -> None:
        """That of the present notation. If it has none, the user chooses another."""

        def load(path: Path, notation: str) -> None:
            self._leaving(lambda: self._load(read_ink(path), name=title_of(path.stem), notation=notation))

        paths = sorted(bundled("datasets/samples").glob("*.inkml"))
        samples = {notation: path for path in paths if (notation := saved_notation(path.read_bytes()))}
        if path := samples.get(self._document.grammar):
            load(path, self._document.grammar)
        else:
            choices = [
                Choice(title_of(path.stem), functools.partial(load, path, notation), "graph", title_of(notation))
                for notation, path in samples.items()
            ]
            self._app.dialogs.append(Gallery(self._app, "Samples in other notations", choices))

    def open(self) -> None:
        self._app.dialogs.append(Browser(self._app, "Open", self.folder, DRAWINGS, self.open_file))

    def open_file(self, path: Path) -> None:
        if not os.path.exists(path):
            raise InputError(f"{path}: no such file")

        def opened(pages: dict[int, Page | None]) -> None:
            self._done_with(path)
            self.open_pages(path, pages)

        wait_for(self._app, f"Opening {path.name}", lambda report: inked_pages(path), opened)

    def visit(self, path: Path, number: int, then: Action) -> None:
        """Open one page of a file, unless that is the one in the window."""
        if self._shown == (path, number):
            then()
            return

        def opened(pages: dict[int, Page | None]) -> None:
            self.open_pages(path, {number: pages.get(number)}, then)

        wait_for(self._app, f"Opening {path.name}", lambda report: inked_pages(path), opened)

    def open_pages(self, path: Path, pages: dict[int, Page | None], then: Action = lambda: None) -> None:
        def show(number: int, page: Page) -> None:
            if self._document.path == path and self._document.saves != saves:  # it was saved to in the meantime
                page = inked_pages(path)[1] or page
            self._load(page.ink, path, notation=page.notation)
            self._shown = path, number
            then()

        def load(number: int, page: Page | None) -> None:
            if page:
                self._leaving(lambda: show(number, page))
            else:
                work = functools.partial(traced_page, path, number)
                wait_for(self._app, f"Tracing page {number}", lambda report: work(), functools.partial(load, number))

        saves = self._document.saves
        if len(pages) == 1:
            load(*next(iter(pages.items())))
            return
        choices = []
        for number, page in pages.items():
            look = ("file", counted(len(page.ink.strokes), "stroke")) if page else ("picture", "A picture")
            choices.append(Choice(f"Page {number}", functools.partial(load, number, page), *look))
        self._app.dialogs.append(Gallery(self._app, f"Which page of {path.name}?", choices))

    def save(self, then: Action | None = None) -> None:
        path = self._document.path
        if path is None or not may_save_over(path):
            self.save_as(then)
        elif self._document.changed_on_disk:
            message = f"{path.name} was written by something else since it was opened here."
            replace = Choice("Replace it", lambda: self._save_to(path, then), colour=theme.DANGER)
            self._ask("The file has changed", message, Choice("Save as…", lambda: self.save_as(then)), replace)
        else:
            self._save_to(path, then)

    def save_as(self, then: Action | None = None) -> None:
        def chosen(path: Path) -> None:
            if may_save_over(path):
                self._replacing(path, lambda: self._save_to(path, then))
            else:
                raise OutputError(f"{path.name} is another program's file, so it is left alone. Choose another name.")

        name = self._free_name(".inkml")
        self._app.dialogs.append(Browser(self._app, "Save as", self.folder, (".inkml",), chosen, name))

    def _free_name(self, extension: str) -> str:
        stem = Path(self._document.name).stem
        names = (f"{stem}{f'-{number}' * (number > 1)}{extension}" for number in range(1, 1000))
        return next((name for name in names if not os.path.lexists(self.folder / name)), stem + extension)

    def _replacing(self, path: Path, write: Action) -> None:
        if os.path.lexists(path):
            replace = Choice("Replace", write, colour=theme.DANGER)
            self._ask("Replace the file?", f"{path.name} already exists in {path.parent}.", Choice("Cancel"), replace)
        else:
            write()

    def _save_to(self, path: Path, then: Action | None) -> None:
        try:
            self._document.save(path)
        except OutputError as error:
            browsing = any(isinstance(dialog, Browser) for dialog in self._app.dialogs)
            elsewhere = Choice("Save elsewhere…", None if browsing else lambda: self.save_as(then), colour=theme.ACCENT)
            message = f"{error}. Your drawing is still here, and no file was changed."
            self._ask("Not saved", message, Choice("Cancel"), elsewhere)
            return
        self._done_with(path)
        self._app.say(f"Saved {path.name}")
        if then:
            then()

    def export(self) -> None:
        order = {name: rank for rank, name in enumerate(_LOOKS)}
        choices = []
        offered = (format for format in exports.FORMATS if format.serves(self._app.editor.types.values()))
        for format in sorted(offered, key=lambda format: order.get(format.name, -1)):  # a notation's own come first
            title, icon, detail = _LOOKS.get(format.name, (format.name, "file", format.extensions[0]))
            choices.append(Choice(title, functools.partial(self._export_as, format, title), icon, detail))
        choices.append(Choice("Copy as Mermaid", self.copy_mermaid, "copy", "To the clipboard"))
        self._app.dialogs.append(Gallery(self._app, "Export", choices))

    def _export_as(self, format: exports.Format, title: str) -> None:
        def write(path: Path, diagram: Diagram) -> None:
            if browser in self._app.dialogs:  # it may have been cancelled while the page was being read
                self._document.export(diagram, path, format.name)
                self._done_with(path)
                self._app.say(f"Exported {path.name}")

        def chosen(path: Path) -> None:
            self._replacing(path, lambda: self._app.awaiting.append(functools.partial(write, path)))

        name = self._free_name(format.extensions[0])
        browser = Browser(self._app, f"Export {title}", self.folder, format.extensions, chosen, name)
        self._app.dialogs.append(browser)

    def copy_mermaid(self) -> None:
        def copy(diagram: Diagram) -> None:
            pygame.scrap.put_text(exports.render(diagram, "mermaid").decode())
            self._app.say("Copied as Mermaid")

        self._app.awaiting.append(copy)

    def offer_recovery(self) -> None:
        """Offer the newest journal that no window holds, and the next one if that is discarded."""
        if (orphan := next(journal.orphans(self._document.journal.path.parent), None)) is None:
            return

        def recover() -> None:
            self._document.recover(orphan)
            self._start_page()
            self._app.say("Recovered. Save it to keep it.")

        def discard() -> None:
            orphan.discard()
            self.offer_recovery()

        when = time.strftime("%d %B at %H:%M", time.localtime(orphan.when)).lstrip("0")
        size = counted(len(orphan.sheet.strokes), "stroke")
        message = f"{orphan.origin.name} ({size}) was not saved when inkgraph stopped. It was last changed on {when}."
        answers = (
            Choice("Discard", discard),
            Choice("Later", orphan.leave),
            Choice("Recover", recover, colour=theme.ACCENT),
        )
        self._ask("Recover your drawing?", message, *answers, left=orphan.leave)
