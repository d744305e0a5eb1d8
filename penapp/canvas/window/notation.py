"""Choosing a notation, the legend of its symbols, and what the library has learned."""

from __future__ import annotations

import contextlib
import functools
import math
from pathlib import Path
from typing import TYPE_CHECKING

from pygame import FRect

from penapp.canvas.editing.reading import drawn_types, title_of
from penapp.canvas.window import theme
from penapp.canvas.window.card import draw_type
from penapp.canvas.window.dialogs import PAD, Choice, Dialog, Question
from penapp.canvas.window.paint import Action, Painter, Scroll
from penapp.cli.terminal import counted
from recognizer.errors import InputError
from recognizer.symbols import CONNECTOR, SymbolType, forms_rows

if TYPE_CHECKING:
    from penapp.canvas.window.app import App

_LIST, _ROW = 168, 40  # pixels: the width of the list of notations, and a line of it
_TILE = 128, 104
_LABELS = {"inside": "label inside", "beside": "label beside", "none": "no label"}


class NotationDialog(Dialog):
    """A tap on a notation has the drawing read in it at once, and the legend follows."""

    casual = True

    def __init__(self, app: App) -> None:
        super().__init__(app)
        self._grammars = app.document.grammars()
        self._scrolls = Scroll(), Scroll()
        self._look()

    def _look(self) -> None:
        """At the library. A damaged one is reported by recognition, and Reset mends damaged corrections."""
        library = self.app.document.library
        self._taught: dict[str, int] = {}
        self._adapting, self._corrections = True, None
        with contextlib.suppress(InputError):
            self._taught = library.names()
            self._adapting, self._corrections = library.adapting, len(library.corrections())

    def _change(self, change: Action) -> None:
        change()
        self.app.document.read_again()
        self._look()

    def _confirm(self, title: str, message: str, change: Action) -> None:
        answers = Choice("Cancel"), Choice("Forget", lambda: self._change(change), colour=theme.DANGER)
        self.app.dialogs.append(Question(self.app, title, message, answers))

    def _forget(self, name: str) -> None:
        message = f"What you taught as {title_of(name)} leaves your library, and no drawing will be read with it."
        self._confirm("Forget the symbol?", message, lambda: self.app.document.forget(name))

    def _reset(self) -> None:
        message = "Your drawings keep their corrections, and your library its symbols."
        self._confirm("Forget what corrections taught?", message, self.app.document.library.reset_adaptation)

    def accept(self) -> None:
        self.close()

    def _choose(self, grammar: str) -> None:
        if dropped := self.app.document.read_as(grammar):
            self.close()
            undo = functools.partial(self.app.editor.take_back, self.app.editor.sheet)
            self.app.say(
                f"Took back {counted(dropped, 'correction')} that this notation has no type for", ("Undo", undo)
            )

    def draw(self, paint: Painter) -> None:
        rect = self.sheet(paint, "Notation and symbols", (880, 600))
        column = FRect(rect.x + PAD - 8, rect.y + 68, _LIST, rect.h - 140)
        with paint.scrolled(column, self._scrolls[0], _ROW * len(self._grammars)) as top:
            for index, grammar in enumerate(self._grammars):
                row, on = FRect(column.x, top + index * _ROW, _LIST - 8, _ROW - 2), grammar == self.app.document.grammar
                paint.row(row, functools.partial(self._choose, grammar), on=on)
                colour = theme.ACCENT if on else theme.TEXT
                paint.text(title_of(Path(grammar).stem), (row.x + 12, row.centery), 15, colour, on, limit=row.w - 20)
        paint.fill(FRect(column.right + 4, column.y, 1, column.h - 8), theme.LINE)
        self._draw_legend(paint, FRect(column.right + 20, column.y, rect.right - column.right - 28, column.h))
        self._draw_adaptation(paint, FRect(rect.x + PAD - 8, rect.bottom - 56, rect.w - 2 * PAD + 8, 38))

    def _draw_adaptation(self, paint: Painter, rect: FRect) -> None:
        paint.fill(FRect(rect.x + 8, rect.y - 12, rect.w - 8, 1), theme.LINE)
        flip = functools.partial(self.app.document.library.set_adapting, not self._adapting)
        paint.row(FRect(rect.topleft, (250, rect.h)), lambda: self._change(flip))
        paint.switch((rect.x + 28, rect.centery), self._adapting)
        paint.text("Learn from my corrections", (rect.x + 56, rect.centery))
        learned = "" if self._corrections is None else f"{counted(self._corrections, 'correction')} learned"
        paint.text(learned, (rect.right - 104, rect.centery), 14, theme.MUTED, anchor=1)
        paint.button(FRect(rect.right - 88, rect.y, 88, 38), "Reset", None if self._corrections == 0 else self._reset)

    def _draw_legend(self, paint: Painter, body: FRect) -> None:
        editor = self.app.editor
        if editor.reading.sheet.notation != editor.sheet.notation or not editor.types:
            words = "It cannot be read" if self.app.document.fault else "Loading…"
            paint.text(words, body.center, 16, theme.MUTED, anchor=0.5)
            return
        kinds = [editor.types[name] for name in drawn_types(editor.types)]
        columns = max(1, int((body.w - 8) // _TILE[0]))
        pitch = (body.w - 8) / columns
        with paint.scrolled(body, self._scrolls[1], math.ceil(len(kinds) / columns) * _TILE[1]) as top:
            for index, kind in enumerate(kinds):
                row, column = divmod(index, columns)
                tile = FRect(round(body.x + column * pitch), top + row * _TILE[1], round(pitch) - 8, _TILE[1] - 8)
                if paint.shows(tile):
                    self._draw_kind(paint, tile, kind)

    def _draw_kind(self, paint: Painter, tile: FRect, kind: SymbolType) -> None:
        paint.box(tile, theme.WELL, 10)
        draw_type(paint, kind, (tile.centerx, tile.y + 31), 38 if kind.role == CONNECTOR else 60)
        paint.text(title_of(kind.name), (tile.centerx, tile.bottom - 30), 14, bold=True, anchor=0.5, limit=tile.w - 8)
        detail = "symbols in a row" if forms_rows(kind) else _LABELS[kind.label]
        if examples := self._taught.get(kind.name):
            detail = f"taught, {counted(examples, 'example')}"
            paint.tool(
                FRect(tile.right - 32, tile.y + 2, 30, 30), "trash", lambda: self._forget(kind.name), "Forget it"
            )
        paint.text(detail, (tile.centerx, tile.bottom - 13), 12, theme.MUTED, anchor=0.5)
