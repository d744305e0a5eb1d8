"""Typing: a text field, the keys that edit it, a keyboard for the pen, and the dialog for a label."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

import pygame
from pygame import FRect

from penapp.canvas.editing.field import Field
from penapp.canvas.window import theme
from penapp.canvas.window.dialogs import PAD, Choice, Dialog
from penapp.canvas.window.paint import Action, Painter

if TYPE_CHECKING:
    from penapp.canvas.window.app import App

COMMAND = pygame.KMOD_CTRL | pygame.KMOD_META
_LINE, _LINES = 24, 4  # pixels of a line in a field, and how many show
_KEY = 42  # pixels from one row of keys to the next
_LAYERS = {
    "abc": ("1234567890=", "qwertyuiop<", "asdfghjkl+>", "zxcvbnm,.?-"),
    "#+=": ("()[]{}<>≤≥≠", "+-*/=^%&|~\\", "!?:;'\"`_#@$", "Δ←→π√·°€£¿¡"),
    "àéü": ("àáâãäåæąçćč", "èéêëęěìíîïı", "ñńòóôõöøœőł", "ùúûüůýßšşžż"),
}


def edit(field: Field, key: int, modifiers: int) -> bool:
    """Apply a key to a field. Says whether it was one that edits."""
    carets = {pygame.K_LEFT: field.caret - 1, pygame.K_RIGHT: field.caret + 1, pygame.K_HOME: 0}
    if key in (pygame.K_BACKSPACE, pygame.K_DELETE):
        field.erase(-1 if key == pygame.K_BACKSPACE else 1)
    elif key in carets or key == pygame.K_END:
        field.place(0 if field.selected and key == pygame.K_LEFT else carets.get(key, len(field.text)))
    elif key == pygame.K_RETURN and modifiers & pygame.KMOD_SHIFT and field.lines:
        field.insert("\n")
    elif not modifiers & COMMAND or modifiers & pygame.KMOD_ALT:  # AltGr arrives as Ctrl+Alt
        return False
    elif key == pygame.K_a:
        field.select_all()
    elif key == pygame.K_v:
        with contextlib.suppress(pygame.error):
            field.insert(pygame.scrap.get_text())
    elif key == pygame.K_c:
        with contextlib.suppress(pygame.error):
            pygame.scrap.put_text(field.text)
    else:
        return False
    return True


class Typing(Dialog):
    """A dialog with a field, and with a keyboard on the screen unless the user has put that away."""

    field: Field

    def __init__(self, app: App, field: Field) -> None:
        super().__init__(app)
        self.field = field
        self._layer, self._shift = "abc", False
        self.wants_keys = True

    @property
    def keys_shown(self) -> bool:
        return self.wants_keys and self.app.settings.keyboard

    def room(self, paint: Painter) -> FRect:
        """The part of the window above the keyboard."""
        return FRect(0, 0, paint.rect.w, paint.rect.h - (5 * _KEY + 20) * self.keys_shown)

    @property
    def field_height(self) -> float:
        return 18 + _LINE * min(self.field.text.count("\n") + 1, _LINES)

    def draw_field(self, paint: Painter, rect: FRect, hint: str) -> None:
        field, inner = self.field, FRect(rect.x + 10, rect.y + 4, rect.w - 56, rect.h - 8)
        before = (field.text[: field.caret] + field.composing).split("\n")
        lines = (field.text[: field.caret] + field.composing + field.text[field.caret :]).split("\n")
        caret = paint.width(before[-1], 17)
        x = inner.x + 2 - max(0, caret - inner.w + 6)
        top = rect.y + 9 - _LINE * max(0, len(before) - _LINES)

        def place_caret() -> None:
            at = self.app.pointer.at or rect.center
            row = min(max(int((at[1] - top) // _LINE), 0), len(lines) - 1)
            gaps = [abs(x + paint.width(lines[row][:k], 17) - at[0]) for k in range(len(lines[row]) + 1)]
            field.place(sum(len(line) + 1 for line in lines[:row]) + gaps.index(min(gaps)))

        paint.box(rect, theme.WHITE, 9, theme.ACCENT, 2)
        paint.hit(rect, place_caret)
        with paint.clipped(inner):
            for number, line in enumerate(lines):
                if field.selected:
                    paint.fill(FRect(x, top + _LINE * number + 1, paint.width(line, 17), _LINE - 2), theme.SELECTED)
                paint.text(line, (x, top + _LINE * (number + 0.5)), 17, limit=20000)
            if lines == [""]:
                paint.text(hint, (x + 2, top + _LINE / 2), 17, theme.FAINT)
            if not field.selected:
                paint.fill(FRect(x + caret, top + _LINE * (len(before) - 1) + 2, 1.5, _LINE - 4), theme.ACCENT)
        toggle = FRect(rect.right - 39, rect.y + 5, 34, 32)
        paint.tool(toggle, "keyboard", self._toggle_keys, "Keyboard on the screen", on=self.keys_shown)
        pygame.key.set_text_input_rect(pygame.Rect(rect))

    def _toggle_keys(self) -> None:
        shown, self.wants_keys = self.keys_shown, True
        self.app.set("keyboard", not shown)

    def _type(self, letter: str) -> None:
        self.field.insert(letter)
        self._shift = False

    def draw_keys(self, paint: Painter) -> None:
        if not self.keys_shown:
            return
        pitch, field = 52, self.field
        board = FRect(
            round(paint.rect.centerx - 6 * pitch - 9), paint.rect.h - 5 * _KEY - 26, 12 * pitch + 18, 5 * _KEY + 16
        )
        paint.card(board, 16, theme.WELL)

        def key(
            column: float, row: int, span: float, label: str, action: Action, icon: str = "", on: bool = False
        ) -> None:
            rect = FRect(board.x + 12 + column * pitch, board.y + 11 + row * _KEY, span * pitch - 6, _KEY - 6)
            paint.row(rect, action, on=on, rest=theme.WHITE if len(label) == 1 else theme.LINE)
            if icon:
                paint.icon(icon, rect.center, theme.ACCENT if on else theme.TEXT)
            else:
                paint.text(
                    label, rect.center, 18 if len(label) == 1 else 14, theme.ACCENT if on else theme.TEXT, anchor=0.5
                )

        for row, letters in enumerate(_LAYERS[self._layer]):
            for column, letter in enumerate(letters):
                letter = letter.upper() if self._shift and len(letter.upper()) == 1 else letter
                key(column, row, 1, letter, functools.partial(self._type, letter))
        key(11, 0, 1, "", lambda: field.erase(-1), "backspace")
        key(11, 1, 1, "", lambda: field.place(field.caret - 1), "left")
        key(11, 2, 1, "", lambda: field.place(field.caret + 1), "right")
        key(11, 3, 1, "", (lambda: field.insert("\n")) if field.lines else self.accept, "return")
        key(0, 4, 1, "", lambda: setattr(self, "_shift", not self._shift), "shift", self._shift)
        for column, layer in enumerate(_LAYERS, 1):
            key(column, 4, 1, layer, functools.partial(setattr, self, "_layer", layer), on=layer == self._layer)
        key(4, 4, 6, " ", lambda: self._type(" "))
        key(10, 4, 2, "", self.accept, "check", on=True)


class LabelDialog(Typing):
    def __init__(self, app: App, text: str, done: Callable[[str], None]) -> None:
        super().__init__(app, Field(text, lines=True))
        self._done, self._before = done, text

    def abandon(self) -> None:
        """What was typed is work too, so the question about unsaved changes must cover it."""
        if self.field.text == self._before:
            self.dismiss()
        else:
            self.accept()

    def accept(self) -> None:
        self.close()
        self._done(self.field.text.strip())

    def draw(self, paint: Painter) -> None:
        rect = self.sheet(paint, "Label", (480, 142 + self.field_height), self.room(paint))
        self.draw_field(paint, FRect(rect.x + PAD, rect.y + 66, rect.w - 2 * PAD, self.field_height), "Type the label")
        paint.text("Shift+Enter starts a new line", (rect.x + PAD, rect.bottom - 39), 13, theme.MUTED)
        self.buttons(paint, rect, [Choice("Cancel", self.dismiss), Choice("Done", self.accept, colour=theme.ACCENT)])
        self.draw_keys(paint)
