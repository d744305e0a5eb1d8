"""What is written over the ink: the names of shapes, the direction of connectors, labels and warnings."""

from __future__ import annotations

import itertools
import math

import numpy as np
from pygame import FRect

from penapp.canvas.editing.camera import Camera
from penapp.canvas.editing.editor import Selection
from penapp.canvas.editing.reading import Part, title_of
from penapp.canvas.editing.sheet import Sheet, Stroke, grown, overlap, shifted, union
from penapp.canvas.editing.tools import Move, Tools
from penapp.canvas.window import theme
from penapp.canvas.window.icons import ICONS
from penapp.canvas.window.paint import Painter
from recognizer.diagram import Edge, Node
from recognizer.ink import Box, Point

_SMALLEST_NODE = 44  # pixels of the median node below which names would hide the drawing
_SHORTEST_EDGE = 40  # pixels of a connector below which a sign of its direction would hide its head
_REACH = 120  # pixels by which a note may stick out of its symbol's box
_JOINED = 24  # pixels from a connector's end to its node within which the eye joins them
_ZOOM_STEPS = 4  # times that names are placed anew while the zoom doubles
_TAG = 18  # pixels of a tag's height
_CLEAR = 13  # pixels between a tag and the middle of its shape's top, where a connector arrives


def on_screen(camera: Camera, box: Box) -> FRect:
    x0, y0, x1, y1 = camera.box_on_screen(box)
    return FRect(x0, y0, x1 - x0, y1 - y0)


class Notes:
    """Draws the notes, and tells the tools where they are, since a tap on one means its symbol."""

    def __init__(self, tools: Tools) -> None:
        self._tools, self._editor = tools, tools.editor
        self._placed = Sheet(), 0
        self._places: dict[tuple[Box, tuple[Stroke, ...], float], Point] = {}
        self._names: list[FRect] = []

    def draw(self, paint: Painter, parts: list[Part], lifted: Selection, names: bool) -> None:
        editor, gesture = self._editor, self._tools.gesture
        self._tools.tags, self._names = [], []
        self._forget_places()
        for typed in editor.sheet.typed:
            if typed not in lifted.typed or isinstance(gesture, Move):
                by = gesture.by if isinstance(gesture, Move) and typed in lifted.typed else (0, 0)
                self._typed(paint, typed.text, on_screen(editor.camera, shifted(typed.box, by)), math.inf)
        pins = {key: pin for pin in editor.sheet.pins for key in pin.strokes}
        warned = {warning.symbol for warning in editor.reading.diagram.warnings}
        names = names and editor.reading.node_size * editor.camera.scale >= _SMALLEST_NODE
        view = grown(
            (*editor.camera.to_page((0, 0)), *editor.camera.to_page(paint.rect.size)), _REACH / editor.camera.scale
        )
        for part in parts if names or pins else ():
            symbol, box = part.symbol, part.box
            if not overlap(box, view):
                continue
            pin = next((pins[key] for key in part.keys if key in pins), None)
            if pin and pin.text and not part.spells:
                self._label(paint, part, pin.text)
            if pin and isinstance(symbol, Edge) and symbol.path:
                self._joins(paint, part, symbol)
            if not names:
                continue
            if (part.is_wall or part.face) and not (pin or symbol.id in warned):
                continue  # their ink and their tint say what they are
            if isinstance(symbol, Node):
                self._name(paint, part, symbol, pin is not None, symbol.id in warned)
            elif isinstance(symbol, Edge) and symbol.path:
                if max(on_screen(editor.camera, box).size) >= _SHORTEST_EDGE or symbol.id in warned:
                    self._direction(paint, part, symbol.id in warned)
            elif part.doubtful and not self._tools.is_unfinished(part):
                self._caption(paint, f"{symbol.text or ''}  ?", on_screen(editor.camera, box), part, doubtful=True)

    def _label(self, paint: Painter, part: Part, text: str) -> None:
        """A typed label: under the writing that it stands for, or in its place if there is none."""
        camera, blocks = self._editor.camera, self._editor.reading.labels_of(part)
        if blocks:
            self._caption(paint, text, on_screen(camera, blocks[-1].box), part, doubtful=False)
        elif isinstance(part.symbol, Node) and part.kind and part.kind.label != "inside":
            self._caption(paint, text, on_screen(camera, part.box), part, doubtful=False)
        elif isinstance(part.symbol, Node):
            self._typed(paint, text, on_screen(camera, part.box).scale_by(0.75), 19 * camera.zoom)
        else:
            self._caption(paint, text, FRect(self._midway(part)[0], (0, 8)), part, doubtful=False)

    def _joins(self, paint: Painter, part: Part, edge: Edge) -> None:
        """Dotted lines from a corrected connector to the nodes that its ink does not reach."""
        camera = self._editor.camera
        for end, node in zip((edge.path[0], edge.path[-1]), self._editor.ends(part), strict=True):
            if node:
                start, box = camera.to_screen(end), camera.box_on_screen(node.box)
                if math.dist(start, stop := tuple(np.clip(start, box[:2], box[2:]))) > _JOINED:
                    paint.dots(start, stop, part.colour)

    def _keep(self, rect: FRect, part: Part) -> None:
        self._tools.tags.append(((rect.left, rect.top, rect.right, rect.bottom), part))

    def _name(self, paint: Painter, part: Part, node: Node, pinned: bool, warned: bool) -> None:
        name, colour = (part.spells and node.text) or title_of(node.type), part.colour or theme.INK
        width = round(paint.width(name, 12, bold=True)) + 14 + 12 * pinned + 10 * warned
        tag = self._place(part, width)
        if tag.collidelist(self._names) >= 0 and not (pinned or warned):
            return  # two names in one place would both be illegible; zooming in parts them
        self._names.append(tag)
        paint.box(tag, theme.mix(theme.WHITE, colour, 0.13), _TAG / 2)
        dark = theme.mix(colour, "#000000", 0.18)
        if pinned:
            paint.icon("pin", (tag.x + 11, tag.centery), dark, 11, 2.6)
        paint.text(name, (tag.x + 7 + 12 * pinned, tag.centery), 12, dark, bold=True)
        if warned:
            paint.disc((tag.right - 10, tag.centery), 3, theme.WARNING_BRIGHT)
        self._keep(tag, part)

    def _forget_places(self) -> None:
        """Those near ink that has changed, or all at another zoom."""
        camera, (before, step) = self._editor.camera, self._placed
        self._placed = sheet, now = self._editor.reading.sheet, round(_ZOOM_STEPS * math.log2(camera.zoom))
        if now != step:
            self._places = {}
        elif sheet is not before and (changed := union([s.box for s in set(sheet.strokes) ^ set(before.strokes)])):
            near = grown(changed, _REACH / camera.scale)
            self._places = {key: at for key, at in self._places.items() if not overlap(key[0], near)}

    def _place(self, part: Part, width: float) -> FRect:
        """Where a shape's name covers least ink: by choice at its top left, as close as its outline allows."""
        camera, sheet, key = self._editor.camera, self._editor.reading.sheet, (part.box, part.strokes, width)
        if part.floor and key not in self._places:
            self._places[key] = part.floor.representative_point().coords[0]
        if key not in self._places:
            x0, y0, x1, y1 = part.box
            wide, high, clear, gap = (pixels / camera.scale for pixels in (width, _TAG, _CLEAR, 4))
            left, right = min(x0, (x0 + x1) / 2 - clear - wide), max(x1 - wide, (x0 + x1) / 2 + clear)
            points = np.concatenate([stroke.points for stroke in part.strokes] or [np.array([(x0, y0)])])
            beside = points[points[:, 0] <= left + wide + gap, 1]
            close, level = max(y0, float(beside.min())) if len(beside) else y0, (y0 + y1 - high) / 2
            corners = [(left, close - high - gap), (left, y0 - high - gap), (right, y0 - high - gap)]
            corners += [(x0 - wide - 2 * gap, level), (x1 + 2 * gap, level), (left, y1 + gap), (right, y1 + gap)]
            x, y = corners[sheet.blankest([(x, y, x + wide, y + high) for x, y in corners])]
            self._places[key] = x + wide / 2, y + high / 2
        return FRect(camera.to_screen(self._places[key]), (width, _TAG)).move(-width / 2, -_TAG / 2)

    def _midway(self, part: Part) -> tuple[tuple[float, float], float]:
        """The middle of a connector's course on the screen, and its heading there in degrees."""
        drawn = (stroke.points.tolist() for stroke in sorted(part.strokes, key=lambda stroke: -stroke.size))
        path = next(itertools.chain(part.paths, drawn), (part.box[:2], part.box[2:]))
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
        ground = theme.WARNING_SOFT if warned else theme.WHITE
        turned = f'transform="rotate({round(heading / 10) * 10} 12 12) translate(3.2 3) scale(.75)"'
        body = f'<path d="{ICONS["right"]}" {turned} stroke="{colour}" stroke-width="3.2"/>'
        disc = f'<circle cx="12" cy="12" r="11" fill="{ground}" stroke="{colour}" stroke-width="1.7"/>'
        paint.figure(at, 15, disc + body)
        self._keep(FRect(at[0] - 8, at[1] - 8, 16, 16), part)

    def _caption(self, paint: Painter, text: str, under: FRect, part: Part, doubtful: bool) -> None:
        if self._editor.reading.node_size * self._editor.camera.scale >= _SMALLEST_NODE:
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
