"""The dialog for finding by example: a pad for the query, and a sheet of hits to mark."""

from __future__ import annotations

import functools
import math
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from pygame import FRect

from penapp.canvas.editing.finding import Found
from penapp.canvas.window import theme
from penapp.canvas.window.browser import FolderBrowser
from penapp.canvas.window.dialogs import PAD, Dialog
from penapp.canvas.window.paint import Action, Hit, Painter, Scroll
from penapp.canvas.window.sketches import GRID, fitted, lines
from penapp.canvas.window.waiting import draw_progress
from penapp.cli.terminal import counted
from recognizer.ink import Point

if TYPE_CHECKING:
    from penapp.canvas.window.app import App
    from recognizer import spotting

_PAD_SIDE = 188
_TAP = 2  # hundredths of the pad that a pen slides when it is meant to stay
_TILE, _FOOT = 132, 56  # pixels of a hit's width, and of its name and buttons


def find(app: App) -> None:
    """Look for what is selected, or else go back to the last search."""
    editor = app.editor
    sheet, keys = editor.example()
    if strokes := sheet.points(keys):
        app.finder.ask_for(fitted(strokes))
        editor.deselect()
    app.toast = None
    app.dialogs.append(FindDialog(app))


def poll(app: App) -> None:
    if app.finder.poll():
        app.dirty = True
        if not any(isinstance(dialog, FindDialog) for dialog in app.dialogs):
            app.say("The search is done", _back(app, "Show the hits"))


def _back(app: App, words: str) -> tuple[str, Action]:
    def show() -> None:
        app.editor.deselect()
        find(app)

    return words, show


@functools.lru_cache(maxsize=128)
def _picture(found: Found, hit: spotting.Hit) -> str:
    thumbnail = found.search.thumbnail(hit)
    around, symbol = ([GRID * line for line in part] for part in (thumbnail.around, thumbnail.symbol))
    return lines(around, theme.FAINT, 0.9) + lines(symbol, theme.INK, 1.3)


class FindDialog(Dialog):
    def __init__(self, app: App) -> None:
        super().__init__(app)
        self._finder, self._scroll = app.finder, Scroll()
        self._before, self._stroke = self._finder.query, np.empty((0, 2))

    def accept(self) -> None:
        self._finder.rank()
        self._scroll.offset = 0

    def _sketch(self, pad: FRect, at: Point, first: bool) -> None:
        point = np.clip(np.subtract([at], pad.topleft) * GRID / pad.w, 0, GRID)
        if first:  # a mere tap must not cost the hits and their marks
            self._before, self._stroke = self._finder.query, point
        elif len(self._stroke) > 1 or np.abs(point - self._stroke).max() > _TAP:
            self._stroke = np.vstack([self._stroke, point])
            self._finder.ask_for((*self._before, self._stroke))

    def _choose_folder(self) -> None:
        def chosen(folder: Path) -> None:
            self.app.dialogs.pop()
            self._finder.search(folder)

        self.app.dialogs.append(FolderBrowser(self.app, self._finder.folder or self.app.files.folder, chosen))

    def _visit(self, hit: spotting.Hit) -> None:
        def show() -> None:
            self.app.go_to(hit.box, None)
            self.app.say(
                Path(hit.file).name or self.app.document.name, _back(self.app, "Back to the hits"), place=hit.box
            )

        self.close()
        if hit.file:
            self.app.files.visit(Path(hit.file), hit.page, show)
        else:
            show()

    def draw(self, paint: Painter) -> None:
        finder = self._finder
        rect = self.sheet(paint, "Find by example", (980, 660))
        pad = FRect(rect.x + PAD, rect.y + 68, _PAD_SIDE, _PAD_SIDE)
        self._draw_query(paint, pad)
        body = FRect(pad.right + PAD, pad.y, rect.right - pad.right - PAD - 12, rect.bottom - pad.y - 72)
        if finder.task:
            track = FRect(body.x + 40, body.centery - 30, body.w - 92, 6)
            draw_progress(self.app, paint, track, finder.task)
            paint.button(FRect(body.centerx - 50, track.y + 52, 88, 38), "Stop", finder.forget)
            note = "You can close this and go on drawing."
        elif finder.found and finder.hits:
            self._draw_hits(paint, body, finder.found)
            rank = self.accept if finder.stale else None
            paint.button(FRect(rect.right - 144, rect.bottom - 58, 120, 38), "Rank again", rank, colour=theme.ACCENT)
            note = f"{counted(finder.found.pages, 'page')} searched. Mark some hits right or wrong, then rank again."
        else:
            words = "Choose where to look" if finder.query else "Sketch a symbol on the pad, or lasso one on the page"
            words = "Nothing like it was found" if finder.found else words
            paint.text(words, body.center, 16, theme.MUTED, anchor=0.5, limit=body.w)
            note = ""
        unread = finder.found.unread if finder.found else ()
        paint.text(note, (body.x, rect.bottom - (48 if unread else 39)), 14, theme.MUTED, limit=body.w - 146)
        if unread:
            words = f"{counted(len(unread), 'file')} not searched. {Path(unread[0]).name}"
            paint.text(words, (body.x, rect.bottom - 28), 13, theme.WARNING, limit=body.w - 146)

    def _draw_query(self, paint: Painter, pad: FRect) -> None:
        finder, sheet = self._finder, self.app.editor.sheet
        paint.box(pad, theme.PAPER, 10, theme.PRESSED)
        paint.hits.append(Hit(pad, trace=functools.partial(self._sketch, pad)))
        if finder.query:
            paint.figure(pad.center, pad.w, lines(finder.query, theme.INK, 1.1), GRID)
        else:
            paint.text("Sketch here", pad.center, 15, theme.FAINT, anchor=0.5)
        searches = (
            ("In this drawing", (lambda: finder.search(sheet.ink())) if sheet.strokes else None, "pen"),
            ("In a folder…", self._choose_folder, "folder"),
            ("Clear the pad", lambda: finder.ask_for(()), "eraser"),
        )
        for row, (words, action, icon) in enumerate(searches):
            place = FRect(pad.x, pad.bottom + 12 + 46 * row, pad.w, 38)
            paint.button(place, words, action if finder.query else None, icon)

    def _draw_hits(self, paint: Painter, body: FRect, found: Found) -> None:
        hits, columns = self._finder.hits, max(1, int(body.w // (_TILE + 8)))
        pitch, height = (body.w - 4) / columns, _TILE + _FOOT + 8
        with paint.scrolled(body, self._scroll, math.ceil(len(hits) / columns) * height) as top:
            for index, hit in enumerate(hits):
                row, column = divmod(index, columns)
                if paint.shows(tile := FRect(round(body.x + column * pitch), top + row * height, _TILE, height - 8)):
                    self._draw_hit(paint, tile, hit, _picture(found, hit))

    def _draw_hit(self, paint: Painter, tile: FRect, hit: spotting.Hit, picture: str) -> None:
        mark, square = self._finder.marks.get(hit.id), FRect(tile.topleft, (_TILE, _TILE))
        name = (Path(hit.file).name or "This drawing") + f", page {hit.page}" * (hit.page > 1)
        state = paint.hit(square, functools.partial(self._visit, hit), f"Show it in {name}")
        border = theme.ACCENT if state else {None: theme.LINE, True: theme.GOOD, False: theme.DANGER}[mark]
        paint.box(tile, theme.WHITE, 10, border, 1 if mark is None else 2)
        paint.figure(square.center, _TILE - 8, picture, GRID)
        paint.text(name, (tile.centerx, square.bottom + 6), 13, theme.MUTED, anchor=0.5, limit=_TILE - 12)
        for right, icon, words, colour in (
            (True, "check", "Right", theme.GOOD),
            (False, "close", "Wrong", theme.DANGER),
        ):
            button = FRect(tile.x + 5 if right else tile.centerx + 2, tile.bottom - 37, _TILE / 2 - 7, 32)
            paint.row(button, functools.partial(self._finder.mark, hit, right), words, rest=theme.WELL)
            if mark == right:
                paint.box(button, colour)
            paint.icon(icon, button.center, theme.WHITE if mark == right else colour, 18, 2.2)
