"""The ink, tinted by what it was read as, and whatever the pen is doing to it."""

from __future__ import annotations

import math

import numpy as np
import shapely
from pygame import FRect, Rect, Surface

from penapp.canvas.editing import tools
from penapp.canvas.editing.editor import Selection
from penapp.canvas.editing.reading import Part
from penapp.canvas.editing.settings import Settings
from penapp.canvas.editing.sheet import Stroke, grown, shifted
from penapp.canvas.window import notes, theme
from penapp.canvas.window.paint import Painter
from penapp.canvas.window.photo import Photo
from penapp.canvas.window.tiles import Mark, Shape, Tiles, origin_of, rasterised
from recognizer.diagram import Node
from recognizer.ink import Point, box_around

_WASH = 0.07  # opacity of a node's colour inside it
_HALO = 8.0  # width of the glow around selected ink
_CHUNK = 120.0  # pixels of a line in progress that are drawn anew each frame; what came before is a finished sprite
Sprite = tuple[Surface, Rect]


class _Trail:
    """The line behind the pen. However long it gets, a frame rasterises only its end."""

    def __init__(self, gesture: tools.Gesture, colour: str, width: float, density: float) -> None:
        self.gesture, self._colour, self._width, self._density = gesture, colour, width, density
        self.zoom = gesture.editor.camera.zoom
        self._done: list[Sprite] = []
        self._start = 0

    def sprites(self) -> list[Sprite]:
        points, scale = self.gesture.points, self.gesture.editor.camera.scale
        for index in range(self._start + 1, len(points)):
            if index - self._start > _CHUNK or math.dist(points[index], points[self._start]) * scale > _CHUNK:
                self._done.append(self._sprite(points[self._start : index + 1]))
                self._start = index
        return [*self._done, self._sprite(points[self._start :])]

    def _sprite(self, points: list[Point]) -> Sprite:
        camera = self.gesture.editor.camera
        shape = Shape(np.array(points), camera.unit)
        x0, y0, x1, y1 = (v * camera.scale * self._density for v in shape.box)
        room = 2 * math.ceil((self._width * self.zoom + 2) * self._density)
        rect = Rect(x0, y0, x1 - x0, y1 - y0).inflate(room, room)
        return rasterised([Mark(shape, self._colour, self._width)], rect, self.zoom, camera.unit, self._density), rect


class PageView:
    def __init__(self, page_tools: tools.Tools) -> None:
        self.tools, self.editor = page_tools, page_tools.editor
        self._tiles, self._pictured = Tiles(), False
        self._notes = notes.Notes(page_tools)
        self._shapes: dict[Stroke, Shape] = {}
        self._washes: dict[object, Shape] = {}
        self._cuttings: dict[object, list[Shape]] = {}
        self._shown: tuple[object, ...] = ()
        self._parts: list[Part] = []
        self._trails: list[_Trail] = []
        self._carried: tuple[tools.Move, float, Sprite] | None = None

    def draw(self, paint: Painter, area: FRect, settings: Settings, pointer: Point | None) -> bool:
        """Says whether the picture is complete, or needs another frame."""
        editor, gesture, lifted = self.editor, self.tools.gesture, self.tools.lifted()
        picture = editor.sheet.picture
        if picture and picture.pixels is not None and settings.picture != self._pictured:
            self._pictured, self._shown = settings.picture, ()
            self._tiles = Tiles(photo=Photo(picture.pixels, picture.size) if settings.picture else None)
        if (state := (editor.sheet, editor.reading, editor.selection, lifted)) != self._shown:
            self._shown = state
            self._tiles.show(self._marks(lifted))
        with paint.clipped(area):
            complete = self._tiles.draw(paint.surface, paint.device(area), editor.camera, paint.scale, not gesture)
            self._draw_carried(paint, area, complete)
            self._notes.draw(paint, self._parts, lifted, settings.names)
            self._draw_selection(paint, pointer)
            self._draw_trails(paint, complete)
            if pointer and (isinstance(gesture, tools.Erase) or (not gesture and self.tools.tool == tools.ERASER)):
                paint.disc(pointer, tools.ERASER_RADIUS + 1, None, theme.MUTED)
        return complete

    def _marks(self, lifted: Selection) -> list[Mark]:
        sheet, reading, unit = self.editor.sheet, self.editor.reading, self.editor.camera.unit
        self._shapes = {s: self._shapes.get(s) or Shape(s.points, unit, box=s.box) for s in sheet.strokes}
        self._parts = [p for p in reading.standing(sheet) if lifted.keys.isdisjoint(p.keys)]
        nodes = {
            (p.strokes, p.box, p.floor): p
            for p in self._parts
            if isinstance(p.symbol, Node) and (p.strokes or p.floor) and not p.is_wall
        }
        self._washes = {key: self._washes.get(key) or self._wash(part) for key, part in nodes.items()}
        marks = [Mark(self._washes[key], part.colour or theme.INK, 0, _WASH) for key, part in nodes.items()]
        strokes = [stroke for stroke in sheet.strokes if stroke.key not in lifted.keys]
        chosen = self.editor.selection.keys
        marks += [Mark(self._shapes[s], theme.SELECTED, _HALO) for s in strokes if s.key in chosen]
        on_wires = {(p.box, *sheet.near(p.box)): p for p in self._parts if p.on_wire and not lifted}
        self._cuttings = {key: self._cuttings.get(key) or self._cut_out(part) for key, part in on_wires.items()}
        over = [Mark(shape, p.colour or theme.INK) for key, p in on_wires.items() for shape in self._cuttings[key]]
        return marks + self._inked(strokes) + over

    def _cut_out(self, part: Part) -> list[Shape]:
        """The stretches of wire strokes that draw a node."""
        owners, unit = self.editor.reading.by_key, self.editor.camera.unit
        near = (s for s in self.editor.sheet.near(part.box) if s.key in owners and owners[s.key].colour)
        pieces = shapely.get_parts([shapely.clip_by_rect(s.line, *grown(part.box, unit)) for s in near])
        return [Shape(shapely.get_coordinates(piece), unit) for piece in pieces if not piece.is_empty]

    def _inked(self, strokes: list[Stroke]) -> list[Mark]:
        reading = self.editor.reading
        parts, known = reading.by_key, reading.sheet.by_key
        return [
            Mark(
                self._shapes[s],
                (parts[s.key].colour or theme.INK) if s.key in parts else theme.STRAY if s.key in known else theme.INK,
            )
            for s in strokes
        ]

    def _wash(self, part: Part) -> Shape:
        if part.floor:
            return Shape(shapely.get_coordinates(part.floor), self.editor.camera.unit, smooth=False)
        points = np.concatenate([stroke.points for stroke in part.strokes]).clip(part.box[:2], part.box[2:])
        hull = shapely.convex_hull(shapely.linestrings(np.vstack([points, points[:1]])))
        return Shape(shapely.get_coordinates(hull), self.editor.camera.unit, smooth=False)

    def _draw_trails(self, paint: Painter, complete: bool) -> None:
        """A finished stroke's trail stays until the tiles have the stroke."""
        gesture, camera = self.tools.gesture, self.editor.camera
        self._trails = [
            trail
            for trail in self._trails
            if trail.zoom == camera.zoom
            and (trail.gesture is gesture or (not complete and isinstance(trail.gesture, tools.Draw)))
        ]
        if gesture and all(trail.gesture is not gesture for trail in self._trails):
            if isinstance(gesture, tools.Draw):
                self._trails.append(_Trail(gesture, theme.INK, theme.PEN, paint.scale))
            elif isinstance(gesture, tools.Lasso | tools.Reconnect):
                self._trails.append(_Trail(gesture, theme.ACCENT, 1.4 / camera.zoom, paint.scale))
        origin = origin_of(camera, paint.scale)
        for trail in self._trails:
            paint.surface.fblits([(sprite, rect.move(origin).topleft) for sprite, rect in trail.sprites()])

    def _draw_carried(self, paint: Painter, area: FRect, complete: bool) -> None:
        """Ink on the move is one sprite, and like a trail it stays until the tiles have caught up."""
        gesture, camera = self.tools.gesture, self.editor.camera
        x, y = origin_of(camera, paint.scale)
        if self._carried and (self._carried[1] != camera.zoom or (self._carried[0] is not gesture and complete)):
            self._carried = None
        if (
            isinstance(gesture, tools.Move)
            and not gesture.is_tap
            and not (self._carried and self._carried[0] is gesture)
        ):
            strokes = [s for s in self.editor.sheet.strokes if s.key in gesture.carried.keys]
            if strokes:
                box = grown(box_around(s.points for s in strokes), theme.PEN * camera.unit + 2 / camera.scale)
                reach = area.inflate(area.size).clip(notes.on_screen(camera, box))
                rect = paint.device(reach).move(-x, -y)
                sprite = rasterised(self._inked(strokes), rect, camera.zoom, camera.unit, paint.scale)
                self._carried = gesture, camera.zoom, (sprite, rect)
        if self._carried:
            move, _, (sprite, rect) = self._carried
            dx, dy = (round(step * camera.scale * paint.scale) for step in move.by)
            paint.surface.blit(sprite, rect.move(x + dx, y + dy))

    def _draw_selection(self, paint: Painter, pointer: Point | None) -> None:
        gesture, camera = self.tools.gesture, self.editor.camera
        if (box := self.editor.selection_box) is None:
            return
        if isinstance(gesture, tools.Move) and not gesture.is_tap:
            box = shifted(box, gesture.by)
        elif handles := self.tools.handles():
            end = gesture.end if isinstance(gesture, tools.Reconnect) else self.tools.waiting_end
            if end is not None and pointer and (node := self.tools.node_at(pointer)):
                frame(paint, notes.on_screen(camera, node.box).inflate(12, 12), theme.ACCENT)
            for index, at in enumerate(handles):
                at = gesture.at if isinstance(gesture, tools.Reconnect) and index == end else at
                paint.disc(at, 9 if index == end else 7, theme.ACCENT if index else theme.WHITE, theme.ACCENT, 2)
            return
        frame(paint, notes.on_screen(camera, box).inflate((2 * tools.SELECTION_MARGIN,) * 2), theme.ACCENT)


def frame(paint: Painter, rect: FRect, colour: str) -> None:
    """A thin outline with marked corners. It is made of plain fills, so that its size costs nothing."""
    rect = rect.clip(paint.rect.inflate(20, 20))
    for x, y, width, height in ((0, 0, rect.w, 1), (0, rect.h, rect.w, 1), (0, 0, 1, rect.h), (rect.w, 0, 1, rect.h)):
        paint.fill(FRect(rect.x + x, rect.y + y, width, height), theme.mix(colour, theme.WHITE, 0.35))
    for x, y in (rect.topleft, rect.topright, rect.bottomleft, rect.bottomright):
        paint.disc((x + 0.5, y + 0.5), 2.5, colour)
