"""What opens over the page and takes the pointer and the keyboard until it is answered."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pygame
from pygame import FRect, Surface

from penapp.canvas.editing.field import Field
from penapp.canvas.window import theme
from penapp.canvas.window.paint import Action, Painter, Scroll

if TYPE_CHECKING:
    from penapp.canvas.window.app import App

PAD = 24


@dataclass(frozen=True)
class Choice:
    """A button, a tile or a line of a menu. `detail` is small print; `on` makes it a switch."""

    label: str
    action: Action | None = None
    icon: str = ""
    detail: str = ""
    colour: str = ""
    on: bool | None = None


@functools.lru_cache(maxsize=1)
def _veil(size: tuple[int, int]) -> Surface:
    veil = Surface(size, pygame.SRCALPHA)
    veil.fill((24, 28, 48, 84))
    return veil


class Dialog:
    """`field` takes what is typed, if there is one. A tap beside a `casual` dialog dismisses it."""

    field: Field | None = None
    casual = False

    def __init__(self, app: App) -> None:
        self.app = app

    def draw(self, paint: Painter) -> None:
        raise NotImplementedError

    def accept(self) -> None:
        """What Enter does."""

    def dismiss(self) -> None:
        """What Escape does."""
        self.close()

    def abandon(self) -> None:
        """What closing the window does."""
        self.dismiss()

    def key(self, key: int) -> None:
        """Any other key that the field has no use for."""

    def poll(self) -> None:
        """Called on each turn of the loop, while it is the topmost."""

    def close(self) -> None:
        if self in self.app.dialogs:
            self.app.dialogs.remove(self)

    def pick(self, choice: Choice) -> None:
        self.close()
        if choice.action:
            choice.action()

    def sheet(self, paint: Painter, title: str, size: tuple[float, float], room: FRect | None = None) -> FRect:
        """Veil the window and draw a titled card in the middle of `room`."""
        paint.surface.blit(_veil(paint.surface.get_size()), (0, 0))
        paint.hit(paint.rect, self.dismiss if self.casual else None)
        room = (room or paint.rect).inflate(-24, -24)
        width, height = round(min(size[0], room.w)), round(min(size[1], room.h))
        rect = FRect(round(room.centerx - width / 2), round(room.centery - height / 2), width, height)
        paint.card(rect, 16)
        paint.text(title, (rect.x + PAD, rect.y + 35), 20, bold=True, limit=rect.w - 90)
        paint.tool(FRect(rect.right - 52, rect.y + 16, 38, 38), "close", self.dismiss, "Close\tEsc")
        return rect

    def buttons(self, paint: Painter, rect: FRect, choices: Sequence[Choice]) -> None:
        """A row at the foot of a card, ending at its right."""
        x = rect.right - PAD
        for choice in reversed(choices):
            width = max(88, round(paint.width(choice.label, bold=True)) + 32)
            paint.button(FRect(x - width, rect.bottom - 58, width, 38), choice.label, choice.action, "", choice.colour)
            x -= width + 8


class Question(Dialog):
    """Enter gives the last answer, unless that one destroys something."""

    def __init__(
        self, app: App, title: str, message: str, answers: Sequence[Choice], left: Action | None = None
    ) -> None:
        super().__init__(app)
        self.title, self.message, self.answers, self._left = title, message, answers, left

    def accept(self) -> None:
        if self.answers[-1].colour != theme.DANGER:
            self.pick(self.answers[-1])

    def dismiss(self) -> None:
        self.pick(Choice("", self._left))

    def draw(self, paint: Painter) -> None:
        width = 470
        height = 142 + 21.6 * len(paint.wrapped(self.message, width - 2 * PAD, 16))
        rect = self.sheet(paint, self.title, (width, height))
        paint.paragraph(self.message, (rect.x + PAD, rect.y + 74), width - 2 * PAD, 16)
        picks = [Choice(a.label, functools.partial(self.pick, a), colour=a.colour) for a in self.answers]
        self.buttons(paint, rect, picks)


class Gallery(Dialog):
    """Tiles to choose one of, by a tap or with the arrow keys."""

    casual = True
    _COLUMNS, _TILE = 3, 68

    def __init__(self, app: App, title: str, choices: Sequence[Choice]) -> None:
        super().__init__(app)
        self.title, self.choices = title, choices
        self._scroll = Scroll()
        self._current: int | None = None

    def key(self, key: int) -> None:
        steps = {pygame.K_LEFT: -1, pygame.K_RIGHT: 1, pygame.K_UP: -self._COLUMNS, pygame.K_DOWN: self._COLUMNS}
        if key in steps:
            self._current = 0 if self._current is None else (self._current + steps[key]) % len(self.choices)
            self._scroll.offset = (self._current // self._COLUMNS - 2) * self._TILE

    def accept(self) -> None:
        self.pick(self.choices[self._current or 0])

    def draw(self, paint: Painter) -> None:
        content = math.ceil(len(self.choices) / self._COLUMNS) * self._TILE
        rect = self.sheet(paint, self.title, (700, min(content, 480) + 84))
        width = (rect.w - 2 * PAD + 8) / self._COLUMNS
        with paint.scrolled(FRect(rect.x, rect.y + 68, rect.w - 4, rect.h - 84), self._scroll, content) as top:
            for index, choice in enumerate(self.choices):
                row, column = divmod(index, self._COLUMNS)
                tile = FRect(rect.x + PAD + round(column * width), top + row * self._TILE, round(width) - 8, 60)
                paint.row(tile, functools.partial(self.pick, choice), on=index == self._current, rest=theme.WELL)
                paint.icon(choice.icon, (tile.x + 26, tile.centery), theme.ACCENT, 22)
                paint.text(choice.label, (tile.x + 50, tile.y + 21), bold=True, limit=tile.w - 56)
                paint.text(choice.detail, (tile.x + 50, tile.y + 40), 13, theme.MUTED, limit=tile.w - 56)


class Menu(Dialog):
    """Groups of choices under the menu button."""

    def __init__(self, app: App, groups: Sequence[Sequence[Choice]]) -> None:
        super().__init__(app)
        self.groups = groups
        self._scroll = Scroll()

    def draw(self, paint: Painter) -> None:
        paint.hit(paint.rect, self.dismiss)
        content = sum(36 * len(group) + 11 for group in self.groups) - 11
        top = theme.MARGIN + theme.BAR + 8
        rect = FRect(theme.MARGIN, top, 288, min(content + 12, paint.rect.h - top - theme.MARGIN))
        paint.card(rect)
        with paint.scrolled(rect.inflate(0, -12), self._scroll, content) as y:
            for group in self.groups:
                for choice in group:
                    self._line(paint, FRect(rect.x + 6, y, rect.w - 12, 36), choice)
                    y += 36
                paint.fill(FRect(rect.x + 1, y + 5, rect.w - 2, 1), theme.LINE)
                y += 11

    def _line(self, paint: Painter, rect: FRect, choice: Choice) -> None:
        paint.row(rect, functools.partial(self.pick, choice))
        paint.icon(choice.icon, (rect.x + 20, rect.centery), theme.MUTED, 18)
        paint.text(choice.label, (rect.x + 40, rect.centery))
        paint.text(choice.detail, (rect.right - 10, rect.centery), 13, theme.MUTED, anchor=1)
        if choice.on is not None:
            paint.switch((rect.right - 26, rect.centery), choice.on)


class Help(Dialog):
    casual = True
    _GESTURES = (
        ("pen", "Just draw", "Shapes, arrows and words need no modes. Colour shows how each was read."),
        ("tap", "Tap to correct", "Tap a symbol to choose another reading, type its label or turn an arrow round."),
        (
            "lasso",
            "Lasso for more",
            "Circle strokes to regroup or move them, teach them as a symbol, or find their like.",
        ),
        ("scratch", "Scratch to erase", "Zigzag over ink with the pen, or sweep it with the eraser."),
        ("pin", "Corrections stay", "Each is a pin that later strokes, saving and reopening all respect."),
    )
    _KEYS = (
        ("Pen, eraser, lasso, pan", "P E L H"),
        ("Lasso with any tool", "Right-drag"),
        ("Pan", "Space+drag Wheel"),
        ("Zoom, fit", "Ctrl+wheel F"),
        ("Undo, redo", "Ctrl+Z Ctrl+Y"),
        ("Select all, delete", "Ctrl+A Del"),
        ("Reading, label, reverse, teach", "1-9 Enter R T"),
        ("Clean diagram, graph", "D G"),
        ("New, open, save", "Ctrl+N Ctrl+O Ctrl+S"),
        ("Export, copy as Mermaid", "Ctrl+E Ctrl+C"),
        ("Notation, find by example", "N Ctrl+F"),
    )

    def accept(self) -> None:
        self.close()

    def draw(self, paint: Painter) -> None:
        rect = self.sheet(paint, "How it works", (800, 460))
        column = rect.right - 354
        for index, (icon, title, words) in enumerate(self._GESTURES):
            y = rect.y + 76 + 74 * index
            paint.box(FRect(rect.x + PAD, y, 44, 44), theme.ACCENT_SOFT, 12)
            paint.icon(icon, (rect.x + PAD + 22, y + 22), theme.ACCENT, 22)
            paint.text(title, (rect.x + 82, y + 8), 16, bold=True)
            paint.paragraph(words, (rect.x + 82, y + 29), column - rect.x - 110, 14)
        paint.fill(FRect(column - 16, rect.y + 76, 1, rect.h - 104), theme.LINE)
        for index, (words, keys) in enumerate(self._KEYS):
            x, y = rect.right - PAD, rect.y + 86 + 33 * index
            paint.text(words, (column + 4, y), 14)
            for key in reversed(keys.split()):
                width = max(24, round(paint.width(key, 12, bold=True)) + 14)
                paint.box(FRect(x - width, y - 11, width, 22), theme.WELL, 6, theme.LINE)
                paint.text(key, (x - width / 2, y), 12, theme.MUTED, True, 0.5)
                x -= width + 4
