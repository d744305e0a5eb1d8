"""What is written over the ink: the names of shapes, the direction of connectors, labels and warnings."""

from __future__ import annotations

import itertools
import math

import numpy as np
from pygame import FRect

from penapp.canvas.editing.camera import Camera
from penapp.canvas.editing.editor import Selection
from penapp.canvas.editing.reading import Part
from penapp.canvas.editing.sheet import shifted
from penapp.canvas.editing.tools import Move, Tools
from penapp.canvas.window import theme
from penapp.canvas.window.icons import ICONS
from penapp.canvas.window.paint import Painter
from recognizer.diagram import Edge, Node
from recognizer.ink import Box

_SMALLEST = 44  # pixels of a symbol's longer side below which its name would hide the drawing
_TAG = 18  # pixels of a tag's height
_CLEAR = 13  # pixels between a tag and the middle of its shape's top, where a connector arrives


def on_screen(camera: Camera, box: Box) -> FRect:
    x0, y0, x1, y1 = camera.box_on_screen(box)
    return FRect(x0, y0, x1 - x0, y1 - y0)


def title_of(type: str) -> str:
    return type.replace("_", " ").capitalize()


class Notes:
    """Draws the notes, and tells the tools where they are, since a tap on one means its symbol."""

    def __init__(self, tools: Tools) -> None:
        self._tools, self._editor = tools, tools.editor
        self._tops: dict[tuple[object, ...], float] = {}

    def draw(self, paint: Painter, parts: list[Part], lifted: Selection, names: bool) -> None:
        editor, gesture = self._editor, self._tools.gesture
        self._tools.tags = []
        for typed in editor.sheet.typed:
            if typed not in lifted.typed or isinstance(gesture, Move):
                by = gesture.by if isinstance(gesture, Move) and typed in lifted.typed else (0, 0)
                self._typed(paint, typed.text, on_screen(editor.camera, shifted(typed.box, by)), math.inf)
        pins = {pin.strokes[0]: pin for pin in editor.sheet.pins}
        warned = {warning.symbol for warning in editor.reading.diagram.warnings}
        for part in parts:
            rect, symbol = on_screen(editor.camera, part.box), part.symbol
            if not paint.shows(rect.inflate(160, 60)):
                continue
            pin = pins.get(min(part.keys, default=-1))
            if pin and pin.text and not editor.reading.labels_of(part) and isinstance(symbol, Node):
                self._typed(paint, pin.text, rect.inflate(-0.2 * rect.w, -0.2 * rect.h), 19 * editor.camera.zoom)
            elif pin and pin.text and (blocks := editor.reading.labels_of(part)):
                self._caption(paint, pin.text, on_screen(editor.camera, blocks[-1].box), part, doubtful=False)
            elif pin and pin.text:
                self._caption(paint, pin.text, FRect(self._midway(part)[0], (0, 8)), part, doubtful=False)
            elif names and part.doubtful:
                self._caption(paint, f"{symbol.text or ''} ?", rect, part, doubtful=True)
            if names and max(rect.size) >= _SMALLEST:
                if isinstance(symbol, Node):
                    self._name(paint, part, symbol, rect, pin is not None, symbol.id in warned)
                elif isinstance(symbol, Edge) and symbol.path:
                    self._direction(paint, part, symbol.id in warned)

    def _keep(self, rect: FRect, part: Part) -> None:
        self._tools.tags.append(((rect.left, rect.top, rect.right, rect.bottom), part))

    def _name(self, paint: Painter, part: Part, node: Node, rect: FRect, pinned: bool, warned: bool) -> None:
        name, colour = title_of(node.type), part.colour or theme.INK
        width = round(paint.width(name, 12, bold=True)) + 14 + 12 * pinned + 10 * warned
        right = min(rect.left + width, rect.centerx - _CLEAR)
        tag = FRect(right - width, self._top(part, right) - _TAG - 4, width, _TAG)
        paint.box(tag, theme.mix(theme.WHITE, colour, 0.13), _TAG / 2)
        dark = theme.mix(colour, "#000000", 0.18)
        if pinned:
            paint.icon("pin", (tag.x + 11, tag.centery), dark, 11, 2.6)
        paint.text(name, (tag.x + 7 + 12 * pinned, tag.centery), 12, dark, bold=True)
        if warned:
            paint.disc((tag.right - 10, tag.centery), 3, theme.WARNING_BRIGHT)
        self._keep(tag, part)

    def _top(self, part: Part, right: float) -> float:
        """How high a shape reaches left of a place on the screen, so that a diamond's name sits close to it."""
        camera = self._editor.camera
        key = part.strokes, part.box, round(right - camera.x), camera.zoom
        if key not in self._tops:
            if len(self._tops) > 2000:
                self._tops.clear()
            points = np.concatenate([stroke.points for stroke in part.strokes] or [np.array([part.box[:2]])])
            heights = points[points[:, 0] <= camera.to_page((right, 0))[0], 1]
            self._tops[key] = max(part.box[1], float(heights.min())) if len(heights) else part.box[1]
        return camera.to_screen((0, self._tops[key]))[1]

    def _midway(self, part: Part) -> tuple[tuple[float, float], float]:
        """The middle of a connector's course on the screen, and its heading there in degrees."""
        path = (isinstance(part.symbol, Edge) and part.symbol.path) or (part.box[:2], part.box[2:])
        legs = [(a, b, math.dist(a, b)) for a, b in itertools.pairwise(path)]
        left = 0.45 * sum(length for _, _, length in legs)
        for (x0, y0), (x1, y1), length in legs:
            if length and left <= length:
                at = x0 + (x1 - x0) * left / length, y0 + (y1 - y0) * left / length
                return self._editor.camera.to_screen(at), math.degrees(math.atan2(y1 - y0, x1 - x0))
            left -= length
        return self._editor.camera.to_screen(path[0]), 0.0

    def _direction(self, paint: Painter, part: Part, warned: bool) -> None:
        at, heading = self._midway(part)
        colour = theme.WARNING if warned else part.colour or theme.INK
        ground = theme.WARNING_SOFT if warned else theme.mix(theme.WHITE, colour, 0.1)
        turned = f'transform="rotate({round(heading / 10) * 10} 12 12) translate(3.2 3) scale(.75)"'
        body = f'<path d="{ICONS["right"]}" {turned} stroke="{colour}" stroke-width="3.2"/>'
        paint.figure(at, 16, f'<circle cx="12" cy="12" r="11.5" fill="{ground}"/>{body}')
        self._keep(FRect(at[0] - 8, at[1] - 8, 16, 16), part)

    def _caption(self, paint: Painter, text: str, under: FRect, part: Part, doubtful: bool) -> None:
        if self._editor.camera.zoom >= 0.45:
            tag = FRect(0, under.bottom + 3, min(round(paint.width(text, 12, bold=True)), 200) + 12, 16)
            tag.centerx = under.centerx
            paint.box(tag, theme.WARNING_SOFT if doubtful else theme.ACCENT_SOFT, 5)
            paint.text(text, tag.center, 12, theme.WARNING if doubtful else theme.ACCENT, True, 0.5, tag.w - 10)
            self._keep(tag, part)

    def _typed(self, paint: Painter, text: str, rect: FRect, largest: float) -> None:
        lines = text.split("\n")
        widest = max(paint.width(line, 20) for line in lines) / 20
        size = min(largest, 200, rect.h / len(lines) / 1.15, rect.w / max(widest, 0.1))
        if size >= 4 and paint.shows(rect):
            for number, line in enumerate(lines):
                y = rect.centery + (number - (len(lines) - 1) / 2) * size * 1.15
                paint.text(line, (rect.centerx, y), size, theme.INK, anchor=0.5)
