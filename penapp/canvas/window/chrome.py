"""The toolbars, the welcome, toasts and tooltips."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from pygame import FRect

from penapp.canvas.editing.tools import ERASER, HAND, LASSO, PEN
from penapp.canvas.window import theme
from penapp.canvas.window.menu import show_menu
from penapp.canvas.window.paint import Action, Hit, Painter
from penapp.canvas.window.theme import BAR, MARGIN, TARGET
from recognizer.ink import Box

if TYPE_CHECKING:
    from penapp.canvas.window.app import App

MENU_TIP = "Menu"
_INSET = (BAR - TARGET) / 2
_STEP = TARGET + 2
_ROOMY = 880  # width of the page from which the file's name and the word Export are shown
_TOOLS = {PEN: "Pen\tP", ERASER: "Eraser\tE", LASSO: "Lasso\tL", HAND: "Pan\tH"}
_SKETCH = (
    ("#7c3aed", "M22 33C8 33 6 66 22 67C40 68 58 68 72 66C88 64 87 33 71 32C54 31 38 32 19 34"),
    ("#dc2626", "M90 50C102 49 112 51 126 50M118 43L127 50L118 57"),
    ("#d97706", "M174 19C188 30 200 39 214 50C200 61 188 70 175 81C160 70 148 61 134 50C148 39 162 29 176 18"),
    ("#dc2626", "M221 50C233 51 243 49 257 50M249 43L258 50L249 57"),
    ("#2563eb", "M266 31C292 30 314 31 338 30C339 44 338 56 339 69C314 70 292 69 267 70C266 56 267 43 266 28"),
)


@dataclass(frozen=True)
class Toast:
    """A message at the foot of the page until the time `until`, perhaps with buttons, or a `place` to frame."""

    message: str
    until: float
    bad: bool = False
    buttons: tuple[tuple[str, Action], ...] = ()
    place: Box | None = None


def _slot(bar: FRect, index: float) -> FRect:
    return FRect(bar.x + _INSET + index * _STEP, bar.y + _INSET, TARGET, TARGET)


def _divider(paint: Painter, x: float, bar: FRect) -> None:
    paint.fill(FRect(x, bar.y + 13, 1, BAR - 26), theme.LINE)


def draw_bars(app: App, paint: Painter, area: FRect) -> None:
    editor, document, roomy = app.editor, app.document, area.w >= _ROOMY
    width = 2 * _INSET + 6.25 * _STEP - 2
    bar = FRect(round(area.centerx - width / 2), MARGIN, width, BAR)
    paint.card(bar)
    for index, (tool, tip) in enumerate(_TOOLS.items()):
        on = app.tools.tool == tool and not app.clean
        paint.tool(_slot(bar, index), tool, functools.partial(app.choose, tool), tip, on)
    _divider(paint, _slot(bar, 4).x + 4, bar)
    paint.tool(_slot(bar, 4.25), "undo", editor.undo if editor.past else None, "Undo\tCtrl+Z")
    paint.tool(_slot(bar, 5.25), "redo", editor.redo if editor.future else None, "Redo\tCtrl+Shift+Z")

    name = min(paint.width(document.name, bold=True), bar.x - 140) + 14 if roomy else 0
    left = FRect(MARGIN, MARGIN, round(2 * _INSET + 2 * _STEP - 2 + name), BAR)
    paint.card(left)
    paint.tool(_slot(left, 0), "menu", lambda: show_menu(app), MENU_TIP)
    if roomy:
        paint.text(document.name, (left.x + 50, left.centery), bold=True, limit=name - 12)
    save = _slot(left, 1).move(round(name), 0)
    paint.tool(save, "save", app.files.save, "Save\tCtrl+S")
    if document.unsaved:
        paint.disc((save.right - 9, save.y + 10), 5.5, theme.WARNING_BRIGHT, theme.WHITE, 2)

    export, closed = 96 if roomy else TARGET, not app.settings.panel
    width = 2 * _INSET + _STEP + 2 + export + (_STEP + 2) * closed
    right = FRect(area.right - MARGIN - width, MARGIN, width, BAR)
    paint.card(right)
    paint.tool(_slot(right, 0), "clean", app.toggle_clean, "Clean diagram\tD", on=app.clean is not None)
    button = FRect(_slot(right, 1).x + 2, right.y + _INSET, export, TARGET)
    if roomy:
        paint.button(button, "Export", app.files.export, "export", theme.ACCENT)
    else:
        paint.tool(button, "export", app.files.export, "Export\tCtrl+E")
    if closed:
        button = FRect(button.right + 4, button.y, TARGET, TARGET)
        paint.tool(button, "panel", app.toggle_panel, "Show the graph\tG")
        if editor.reading.diagram.warnings or document.fault:
            paint.disc((button.right - 8, button.y + 10), 5.5, theme.WARNING_BRIGHT, theme.WHITE, 2)

    zoom = FRect(MARGIN, area.bottom - MARGIN - BAR, 2 * _INSET + 4.6 * _STEP - 2, BAR)
    paint.card(zoom)
    paint.tool(_slot(zoom, 0), "minus", lambda: app.zoom(-1), "Zoom out\tCtrl+-")
    level = FRect(_slot(zoom, 1).topleft, (1.35 * _STEP - 2, TARGET))
    paint.row(level, lambda: app.zoom(0), "Actual size\tCtrl+0")
    paint.text(f"{app.camera.zoom:.0%}", level.center, 14, bold=True, anchor=0.5)
    paint.tool(_slot(zoom, 2.35), "plus", lambda: app.zoom(1), "Zoom in\tCtrl++")
    _divider(paint, _slot(zoom, 3.35).x + 4, zoom)
    paint.tool(_slot(zoom, 3.6), "fit", app.fit, "Fit the drawing\tF")
    corner = FRect(area.right - MARGIN - BAR, zoom.y, BAR, BAR)
    paint.card(corner)
    paint.tool(_slot(corner, 0), "help", app.show_help, "Help\tF1")


def draw_busy(paint: Painter, area: FRect) -> None:
    rect = FRect(round(area.centerx) - 48, MARGIN + BAR + 8, 96, 26)
    paint.box(rect, theme.ACCENT_SOFT, 13)
    paint.text("Reading…", rect.center, 14, theme.ACCENT, bold=True, anchor=0.5)


def draw_welcome(app: App, paint: Painter, area: FRect) -> None:
    """On an empty page. Drawing can start anywhere, even on its buttons."""
    x, y = area.centerx, round(area.centery) - 10
    body = "".join(f'<path d="{d}" stroke="{c}" stroke-width="2.6" transform="translate(0 124)"/>' for c, d in _SKETCH)
    paint.figure((x, y - 92), 348, body, 348)
    paint.text("Draw a diagram", (x, y - 10), 28, bold=True, anchor=0.5)
    lines = (
        "Shapes, arrows and words, in any order. It is read as you go.",
        "Tap anything that was misread to put it right.",
    )
    for number, line in enumerate(lines):
        paint.text(line, (x, y + 26 + 22 * number), 16, theme.MUTED, anchor=0.5)
    paint.button(FRect(x - 165, y + 82, 160, 40), "Open the sample", app.files.open_sample, "graph")
    paint.button(FRect(x + 5, y + 82, 160, 40), "Open a file", app.files.open, "folder")
    paint.hits[-2:] = (replace(hit, porous=True) for hit in paint.hits[-2:])


def draw_toast(paint: Painter, toast: Toast, area: FRect, high: bool = False) -> None:
    widths = [round(paint.width(label, bold=True)) + 24 for label, _ in toast.buttons]
    lines = paint.wrapped(toast.message, min(560, area.w - 100 - sum(widths)))
    width = round(max(paint.width(line) for line in lines)) + 36 + 28 * toast.bad + sum(widths)
    rect = FRect(0, 0, width, 24 + 20 * len(lines))
    rect.midbottom = round(area.centerx), area.bottom - MARGIN - (2 if width < area.w - 460 else BAR + 10)
    rect.top = MARGIN if high else rect.top
    paint.card(rect, 12, theme.NIGHT)
    if not toast.buttons:
        paint.hits.pop()  # a message must not stop the pen
    if toast.bad:
        paint.icon("warning", (rect.x + 27, rect.y + 22), "#fca5a5", 19)
    for number, line in enumerate(lines):
        paint.text(line, (rect.x + 18 + 28 * toast.bad, rect.y + 22 + 20 * number), colour=theme.WHITE)
    x = rect.right - 6 - sum(widths)
    for (label, action), width in zip(toast.buttons, widths, strict=True):
        button = FRect(x, rect.centery - 16, width, 32)
        if state := paint.hit(button, action):
            paint.box(button, theme.mix(theme.NIGHT, theme.WHITE, 0.1 * state))
        paint.text(label, button.center, colour="#b9b5ff", bold=True, anchor=0.5)
        x += width


def draw_tip(paint: Painter, hit: Hit) -> None:
    words, _, keys = hit.tip.partition("\t")
    width = min(paint.width(words, 13), 400) + (paint.width(keys, 13) + 10) * bool(keys)
    rect = FRect(0, 0, round(width) + 20, 26)
    below = hit.rect.bottom + 44 < paint.rect.bottom
    rect.center = hit.rect.centerx, hit.rect.bottom + 24 if below else hit.rect.top - 24
    rect = rect.clamp(paint.rect.inflate(-12, -12))
    paint.box(rect, theme.NIGHT, 7)
    paint.text(words, (rect.x + 10, rect.centery), 13, theme.WHITE, limit=402)
    paint.text(keys, (rect.right - 10, rect.centery), 13, theme.FAINT, anchor=1)
