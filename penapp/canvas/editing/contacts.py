"""Makes one pointer of the pen, the mouse and any number of fingers."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Protocol

from recognizer.ink import Point

_RESTING = 12.0  # pixels; a finger that has moved less has not begun a stroke


class Pointer(Protocol):
    def down(self, at: Point, button: int) -> None: ...
    def move(self, at: Point) -> None: ...
    def up(self) -> None: ...
    def cancel(self) -> None: ...
    def pinch(self, before: Point, after: Point, factor: float) -> None: ...


class Contacts:
    """The first contact leads, and others are ignored until it lifts, with two exceptions.

    The pen takes over from a finger, which is then most likely a palm. Two fingers that land together pan and zoom.
    """

    def __init__(self, pointer: Pointer) -> None:
        self._pointer = pointer
        self._button: int | None = None
        self._fingers: dict[Hashable, Point] = {}
        self._travel = 0.0

    def press(self, at: Point, button: int) -> None:
        if self._button in (None, button):  # the same again means that its release was lost
            self.release_all()
            self._button = button
            self._pointer.down(at, button)

    def hover(self, at: Point) -> None:
        if not self._fingers:
            self._pointer.move(at)

    def release(self, at: Point, button: int) -> None:
        if button == self._button:
            self._button = None
            self._pointer.move(at)
            self._pointer.up()

    def touch(self, finger: Hashable, at: Point) -> None:
        if self._button is None and not self._fingers:
            self._fingers[finger], self._travel = at, 0.0
            self._pointer.down(at, 1)
        elif len(self._fingers) == 1 and self._travel < _RESTING:
            self._fingers[finger] = at
            self._pointer.cancel()

    def slide(self, finger: Hashable, at: Point) -> None:
        if finger not in self._fingers:
            return
        before, self._fingers[finger] = self._fingers[finger], at
        if other := next((place for name, place in self._fingers.items() if name != finger), None):
            old, new = (((p[0] + other[0]) / 2, (p[1] + other[1]) / 2) for p in (before, at))
            self._pointer.pinch(old, new, max(math.dist(at, other), 1) / max(math.dist(before, other), 1))
        else:
            self._travel += math.dist(before, at)
            self._pointer.move(at)

    def lift(self, finger: Hashable, at: Point) -> None:
        if finger in self._fingers:
            self.slide(finger, at)
            alone = len(self._fingers) == 1
            self._fingers.clear()
            if alone:
                self._pointer.up()

    def release_all(self) -> None:
        """End whatever is under way. A stroke is kept; a resting finger leaves nothing."""
        drawing = self._button is not None or (len(self._fingers) == 1 and self._travel >= _RESTING)
        resting = bool(self._fingers)
        self._button = None
        self._fingers.clear()
        if drawing:
            self._pointer.up()
        elif resting:
            self._pointer.cancel()
