"""What one frame shows, from the page at the back to the messages in front."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pygame import FRect

from penapp.canvas.window import asking, card, chrome, theme
from penapp.canvas.window.notes import on_screen
from penapp.canvas.window.paint import Painter

if TYPE_CHECKING:
    from penapp.canvas.window.app import App

_SLOW = 0.6  # seconds after which the wait for recognition is worth a word


def draw_frame(app: App, paint: Painter, now: float) -> bool:
    """Says whether the frame is complete, or needs another."""
    area, tools, editor = app.area, app.tools, app.editor
    if now < tools.pause_ends:
        app.redraw_at(tools.pause_ends)
    if not tools.handles():
        tools.waiting_end = None
    complete, pointer = True, None if app.pointer.hot else app.pointer.at
    with app.guarded():  # even ink that cannot be shown can be saved
        complete = app.clean.draw(paint, area) if app.clean else app.page.draw(paint, area, app.settings, pointer)
    if app.toast and app.toast.place and not app.clean:
        place = on_screen(app.camera, app.toast.place).inflate(16, 16)
        paint.box(place.clip(area.inflate(20, 20)), None, 8, theme.ACCENT, 3)
    if not (app.clean or editor.sheet or editor.past or tools.gesture):
        chrome.draw_welcome(app, paint, area)
    chrome.draw_bars(app, paint, area)
    if editor.sheet and not (editor.settled or app.document.fault):
        if now < (slow := app.document.asked + _SLOW):
            app.redraw_at(slow)
        else:
            chrome.draw_busy(paint, area)
    if app.settings.panel:
        app.panel.draw(paint, FRect(area.right, 0, theme.PANEL, area.h))
    _draw_cards(app, paint, now)
    if app.dialogs:
        app.dialogs[-1].draw(paint)
    if app.toast and now < app.toast.until:
        app.redraw_at(app.toast.until)
        if tools.waiting_end is None and (app.toast.bad or not app.dialogs):
            chrome.draw_toast(paint, app.toast, app.rect if app.dialogs else area, high=bool(app.dialogs))
    elif app.toast:
        app.toast, complete = None, False
    return complete


def _draw_cards(app: App, paint: Painter, now: float) -> None:
    """At most one thing asks for the user's attention."""
    area, tools, editor = app.area, app.tools, app.editor
    if tools.waiting_end is not None:
        words = "Tap the shape that it points at" if tools.waiting_end else "Tap the shape that it comes from"
        chrome.draw_toast(paint, chrome.Toast(words, 0, buttons=(("Cancel", editor.deselect),)), area)
    elif app.clean and not app.toast:
        back = ("Back to the ink", app.toggle_clean)
        chrome.draw_toast(paint, chrome.Toast("Clean diagram", 0, buttons=(back,)), area)
    elif not app.dialogs and (tools.gesture is None or tools.gesture.is_tap):
        room = FRect(8, 70, area.w - 16, area.h - 78 - 60 * bool(app.toast))
        card.draw_card(app, paint, room)
        busy = tools.gesture or editor.selection or app.clean or (app.toast and app.toast.place)
        if app.settings.questions and editor.settled and not busy and now >= tools.pause_ends:
            with app.guarded():
                asking.draw_questions(app, paint, FRect(room.topleft, (room.w, area.h - 140)))
