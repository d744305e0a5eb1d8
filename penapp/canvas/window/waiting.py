"""The dialog that stands while slow work is under way."""

from __future__ import annotations

import concurrent.futures
import math
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Generic

from pygame import FRect

from penapp.canvas.editing.task import Report, Result, Task
from penapp.canvas.window import theme
from penapp.canvas.window.dialogs import PAD, Choice, Dialog
from penapp.canvas.window.display import wake
from penapp.canvas.window.paint import Painter

if TYPE_CHECKING:
    from penapp.canvas.window.app import App

_INSTANT = 0.08  # seconds within which work is done without a dialog, which would only flash
_TICK = 1 / 20  # seconds between frames of the bar; more would slow the work


def wait_for(app: App, title: str, work: Callable[[Report], Result], done: Callable[[Result], object]) -> None:
    """Do the work in the background, and give its result to `done` unless the user cancels."""
    dialog = Waiting(app, title, Task(work, wake), done)
    app.dialogs.append(dialog)
    concurrent.futures.wait([dialog.task.future], _INSTANT)
    dialog.poll()


def draw_progress(app: App, paint: Painter, track: FRect, task: Task[Result]) -> None:
    """A bar that fills, or that swings if the work does not say how far it is."""
    paint.box(track, theme.LINE, 3)
    if progress := task.progress:
        paint.box(FRect(track.topleft, (max(6, round(track.w * progress[1])), 6)), theme.ACCENT, 3)
        paint.text(progress[0], (track.x, track.y + 26), 14, theme.MUTED, limit=track.w)
    else:
        swing = (1 - math.cos(3 * time.monotonic())) / 2
        paint.box(FRect(track.x + swing * (track.w - 90), track.y, 90, 6), theme.ACCENT, 3)
    app.redraw_at(time.monotonic() + _TICK)


class Waiting(Dialog, Generic[Result]):
    def __init__(self, app: App, title: str, task: Task[Result], done: Callable[[Result], object]) -> None:
        super().__init__(app)
        self.title, self.task, self._done = title, task, done

    def poll(self) -> None:
        if self.task.future.done():
            self.close()
            self.app.dirty = True
            self._done(self.task.future.result())

    def dismiss(self) -> None:
        self.task.cancel()
        self.close()

    def draw(self, paint: Painter) -> None:
        rect = self.sheet(paint, self.title, (470, 180))
        draw_progress(self.app, paint, FRect(rect.x + PAD, rect.y + 72, rect.w - 2 * PAD, 6), self.task)
        self.buttons(paint, rect, [Choice("Cancel", self.dismiss)])
