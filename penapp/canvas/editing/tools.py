"""What a contact with the page does, from its touching down to its lifting. Positions are pixels of the screen."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from penapp.canvas.editing import geometry
from penapp.canvas.editing.editor import Editor, Selection
from penapp.canvas.editing.reading import Part
from penapp.canvas.editing.sheet import grown, holds, longer_side
from recognizer.diagram import Edge
from recognizer.ink import Box, Point, TypedText

PEN, ERASER, LASSO, HAND = "pen", "eraser", "lasso", "hand"
ERASER_RADIUS = 9.0  # pixels
HANDLE_RADIUS = 14.0  # pixels around the end of a selected connector that grab it
SELECTION_MARGIN = 8.0  # pixels between a selection and its frame
_TAP_TRAVEL = 4.0  # pixels that a pen slides when it is meant to stay
_TAP_REACH = 8.0  # pixels by which a tap may miss
_DOUBLE_TAP = 0.35  # seconds between two taps that mean one thing
_WRITING_PAUSE = 5.0  # seconds after a letter in which a tap near it is a dot
_WORD_PAUSE = 1.5  # seconds between two strokes of one word at the most
_WRITING_REACH = 40.0  # pixels from that letter
_LETTER_SIZE = 70.0  # pixels of the largest stroke that counts as a letter before it has been read


class Gesture:
    """A contact that does nothing. It is a tap until it has travelled."""

    def __init__(self, tools: Tools, at: Point) -> None:
        self.tools, self.editor = tools, tools.editor
        self.start = self.at = at
        self.points = [self.editor.camera.to_page(at)]
        self.is_tap = True
        self.began = time.monotonic()

    def move(self, at: Point) -> None:
        if at != self.at:
            self.at = at
            self.points.append(self.editor.camera.to_page(at))
            self.is_tap = self.is_tap and math.dist(at, self.start) <= _TAP_TRAVEL

    def finish(self) -> None:
        pass

    @property
    def pixel(self) -> float:
        return 1 / self.editor.camera.scale


class Draw(Gesture):
    def finish(self) -> None:
        tools, editor = self.tools, self.editor
        if self.is_tap and not tools.is_writing_at(self.points[0]):
            was_open = bool(editor.selection)
            if tools.select_at(self.start) or was_open:
                tools.dot = self.points
                return
        editor.deselect()
        if not self.is_tap and (gone := geometry.scratched(editor.sheet, np.array(self.points), self.pixel)):
            editor.commit(editor.without([stroke.key for stroke in gone]))
            tools.on_scratch(len(gone), self.points)
        else:
            editor.commit(editor.sheet.with_stroke(self.points))
            tools.written.append((time.monotonic(), editor.sheet.strokes[-1].key))


class Erase(Gesture):
    def __init__(self, tools: Tools, at: Point) -> None:
        super().__init__(tools, at)
        self.keys: set[int] = set()
        self.typed: set[TypedText] = set()
        self.editor.deselect()
        self._sweep()

    def move(self, at: Point) -> None:
        super().move(at)
        self._sweep()

    def _sweep(self) -> None:
        sheet, path = self.editor.sheet, np.array(self.points[-2:])
        self.keys.update(stroke.key for stroke in geometry.touched(sheet, path, ERASER_RADIUS * self.pixel))
        self.typed.update(geometry.touched_texts(sheet, path))

    def finish(self) -> None:
        self.editor.commit(self.editor.without(self.keys, self.typed))


class Lasso(Gesture):
    def finish(self) -> None:
        if self.is_tap:
            self.tools.select_at(self.start)
        else:
            strokes, typed = geometry.lassoed(self.editor.sheet, np.array(self.points))
            self.editor.selection = Selection(frozenset(stroke.key for stroke in strokes), frozenset(typed))


class Move(Gesture):
    def __init__(self, tools: Tools, at: Point) -> None:
        super().__init__(tools, at)
        self.carried = self.editor.carried()

    @property
    def by(self) -> Point:
        return self.points[-1][0] - self.points[0][0], self.points[-1][1] - self.points[0][1]

    def finish(self) -> None:
        if self.is_tap and self.began - self.tools.selected_at < _DOUBLE_TAP:
            self.tools.on_double_tap()
        elif self.is_tap:
            self.tools.select_at(self.start)
        else:
            self.editor.move(self.by)


class Pan(Gesture):
    def move(self, at: Point) -> None:
        self.editor.camera.pan(at[0] - self.at[0], at[1] - self.at[1])
        super().move(at)


class Reconnect(Gesture):
    """Drags one end of the selected connector to a node, or taps the node for an end that is waiting for one."""

    def __init__(self, tools: Tools, at: Point, end: int, waiting: bool) -> None:
        super().__init__(tools, at)
        self.end, self._waiting = end, waiting

    def finish(self) -> None:
        self.tools.waiting_end = self.end if self.is_tap and not self._waiting else None
        if self.tools.waiting_end is None and (node := self.tools.node_at(self.at)):
            self.editor.reconnect(self.end, node)


@dataclass
class Tools:
    """Starts the gesture that a contact means. `tags` are the screen boxes of the names shown beside symbols."""

    editor: Editor
    on_scratch: Callable[[int, list[Point]], None] = lambda count, points: None
    on_double_tap: Callable[[], None] = lambda: None
    selected_at: float = -math.inf
    tool: str = PEN
    gesture: Gesture | None = None
    waiting_end: int | None = None
    dot: list[Point] | None = None  # the last tap of the pen, if it was taken for a selection
    tags: list[tuple[Box, Part]] = field(default_factory=list)
    written: list[tuple[float, int]] = field(default_factory=list)

    def down(self, at: Point, tool: str | None = None) -> None:
        tool = tool or self.tool
        self.dot = None
        handles = self.handles()
        grabbed = min(range(len(handles)), key=lambda end: math.dist(handles[end], at), default=None)
        if tool == HAND:
            self.gesture = Pan(self, at)
        elif self.waiting_end is not None and handles:
            self.gesture = Reconnect(self, at, self.waiting_end, waiting=True)
        elif tool == ERASER:
            self.gesture = Erase(self, at)
        elif grabbed is not None and math.dist(handles[grabbed], at) <= HANDLE_RADIUS:
            self.gesture = Reconnect(self, at, grabbed, waiting=False)
        elif self._is_on_selection(at):
            self.gesture = Move(self, at)
        else:
            self.gesture = Lasso(self, at) if tool == LASSO else Draw(self, at)
        if not isinstance(self.gesture, Pan | Reconnect):
            self.waiting_end = None

    def _is_on_selection(self, at: Point) -> bool:
        """A connector's box may span half the page, so it is taken by its ink."""
        editor, camera = self.editor, self.editor.camera
        if editor.part and isinstance(editor.part.symbol, Edge):
            near = geometry.touched(editor.sheet, np.array([camera.to_page(at)]), _TAP_REACH / camera.scale)
            return any(stroke.key in editor.selection.keys for stroke in near)
        box = editor.selection_box
        return bool(box and editor.carried() and holds(grown(camera.box_on_screen(box), SELECTION_MARGIN), at))

    def move(self, at: Point) -> None:
        if self.gesture:
            self.gesture.move(at)

    def up(self) -> None:
        gesture, self.gesture = self.gesture, None
        if gesture:
            gesture.finish()

    def cancel(self) -> None:
        self.gesture = None

    def lifted(self) -> Selection:
        """What the gesture under way has taken off the page, to erase it or to move it."""
        gesture = self.gesture
        if isinstance(gesture, Erase):
            return Selection(frozenset(gesture.keys), frozenset(gesture.typed))
        return gesture.carried if isinstance(gesture, Move) and not gesture.is_tap else Selection()

    def handles(self) -> list[Point]:
        """Where the tail and the tip of the selected connector are."""
        part = self.editor.part
        if not (part and part.directed and isinstance(part.symbol, Edge)):
            return []
        path = part.symbol.path or (part.box[:2], part.box[2:])
        return [self.editor.camera.to_screen(path[0]), self.editor.camera.to_screen(path[-1])]

    def node_at(self, at: Point) -> Part | None:
        editor = self.editor
        parts = editor.reading.standing(editor.sheet)
        return geometry.node_at(parts, editor.camera.to_page(at), _TAP_REACH / editor.camera.scale)

    def select_at(self, at: Point) -> bool:
        """Select the symbol or the stray stroke at a place, or nothing. Says whether there was one."""
        editor = self.editor
        point, reach = editor.camera.to_page(at), _TAP_REACH / editor.camera.scale
        standing = editor.reading.standing(editor.sheet)
        tagged = next(
            (part for box, part in reversed(self.tags) if holds(grown(box, 2), at) and part in standing), None
        )
        stray = geometry.touched(editor.sheet, np.array([point]), reach)[:1]
        if not tagged and stray and stray[0].key not in editor.reading.by_key:
            editor.selection = Selection(frozenset([stray[0].key]))
        else:
            part = tagged or geometry.part_at(standing, editor.sheet, point, reach)
            if part and not tagged and not part.typed and holds((owner := editor.reading.owner_of(part)).box, point):
                part = owner if owner in standing and not isinstance(owner.symbol, Edge) else part
            editor.selection = Selection.of(part) if part else Selection()
        self.selected_at = time.monotonic()
        return bool(editor.selection)

    @property
    def pause_ends(self) -> float:
        """The time from which the last stroke is taken to have finished its word."""
        return self.written[-1][0] + _WORD_PAUSE if self.written else 0.0

    def is_unfinished(self, part: Part) -> bool:
        """Whether the pen is still at work on a part, so that it is too early to doubt its reading."""
        now = self.gesture.began if isinstance(self.gesture, Draw) else time.monotonic()
        return now < self.pause_ends and self.written[-1][1] in part.keys

    def is_writing_at(self, point: Point) -> bool:
        """Whether letters were written around here just now, so that a tap is the dot of an i or a full stop."""
        editor, pixel = self.editor, 1 / self.editor.camera.scale
        self.written = [(when, key) for when, key in self.written if time.monotonic() - when < _WRITING_PAUSE]
        for _, key in self.written:
            stroke, part = editor.sheet.by_key.get(key), editor.reading.by_key.get(key)
            if stroke and stroke.size > _TAP_TRAVEL * pixel and holds(grown(stroke.box, _WRITING_REACH * pixel), point):
                # A first letter is often read as a small shape, so a small stroke counts unless its symbol is large.
                size = longer_side(part.box) if part else stroke.size
                if (part and part.colour is None) or size <= _LETTER_SIZE * pixel * (0.5 if part else 1):
                    return True
        return False

    def put_dot(self) -> None:
        """Take the last tap for ink after all."""
        if self.dot:
            self.editor.deselect()
            self.editor.commit(self.editor.sheet.with_stroke(self.dot))
            self.dot = None
