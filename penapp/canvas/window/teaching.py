"""The dialog that names a symbol, and so teaches it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import shapely
from pygame import FRect

from penapp.canvas.editing.field import Field
from penapp.canvas.editing.lessons import example_among
from penapp.canvas.editing.reading import title_of
from penapp.canvas.editing.sheet import line
from penapp.canvas.window import theme
from penapp.canvas.window.dialogs import PAD, Choice
from penapp.canvas.window.keyboard import Typing
from penapp.canvas.window.paint import Painter
from penapp.canvas.window.sketches import GRID, fitted, lines

if TYPE_CHECKING:
    from penapp.canvas.window.app import App

_SIDE = 180  # pixels of the example's picture
_REACH = 6  # hundredths of that by which a tap may miss a stroke


class TeachDialog(Typing):
    def __init__(self, app: App) -> None:
        super().__init__(app, Field())
        editor = app.editor
        self._sheet, keys = editor.example()
        strokes, self._own = example_among(self._sheet, editor.reading, keys)
        self._shown = dict(zip((s.key for s in strokes), fitted([s.points for s in strokes]), strict=True))

    def _toggle(self, picture: FRect) -> None:
        at = shapely.Point(np.subtract(self.app.pointer.at or (0, 0), picture.topleft) * GRID / picture.w)
        distance, key = min((line(points).distance(at), key) for key, points in self._shown.items())
        if distance <= _REACH:
            self._own ^= {key}

    def accept(self) -> None:
        if not (self._own and self.field.text.strip()):
            return
        app = self.app
        name, forget = app.document.teach(self.field.text, frozenset(self._own), self._sheet)
        self.close()
        app.say(f"Learned {title_of(name)}. Draw another, and it will be known.", ("Undo", forget))

    def draw(self, paint: Painter) -> None:
        rect = self.sheet(paint, "Teach a symbol", (580, 272), self.room(paint))
        picture = FRect(rect.x + PAD, rect.y + 68, _SIDE, _SIDE)
        paint.box(picture, theme.PAPER, 10, theme.PRESSED)
        paint.hit(picture, lambda: self._toggle(picture))
        others, own = ([p for key, p in self._shown.items() if (key in self._own) == side] for side in (False, True))
        paint.figure(picture.center, _SIDE, lines(others, theme.FAINT, 1) + lines(own, theme.ACCENT, 1.4), GRID)
        x, width = picture.right + 20, rect.right - picture.right - 20 - PAD
        self.draw_field(paint, FRect(x, picture.y, width, 42), "Its name, such as database")
        words = "Tap a stroke to leave it out or take it in. A label is no part of it. A known name gains an example."
        paint.paragraph(words, (x, picture.y + 64), width, 14)
        accept = self.accept if self._own and self.field.text.strip() else None
        self.buttons(paint, rect, [Choice("Cancel", self.dismiss), Choice("Teach", accept, colour=theme.ACCENT)])
        self.draw_keys(paint)
