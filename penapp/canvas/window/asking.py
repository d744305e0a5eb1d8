"""Open questions on the page. They wait for a pause, take taps only, and let a stroke through."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import shapely
from pygame import FRect

from penapp.canvas.editing.questions import Doubt
from penapp.canvas.editing.reading import COLOURS, Reading
from penapp.canvas.editing.sheet import grown, longer_side
from penapp.canvas.window import theme
from penapp.canvas.window.card import place_beside
from penapp.canvas.window.notes import on_screen
from penapp.canvas.window.page import frame
from penapp.canvas.window.paint import Painter
from penapp.canvas.window.sketches import GRID, fitted, lines
from recognizer.exports.scene import arrow_head
from recognizer.ink import TEXT, Array, Point, box_around
from recognizer.symbols import NODE
from recognizer.wiring import ORIENTATIONS, forms_nets, turned

if TYPE_CHECKING:
    from penapp.canvas.window.app import App

_TILE, _PICTURE, _GAP = 138, 104, 8  # pixels
_DISTANCES = 24, 120, 240, 360  # pixels from its place at which the card is tried, until it hides no ink
_LINE = 16  # pixels between lines of words
_HEAD = 16  # hundredths of the picture that the head of a connector is long
_CONTEXT = 0.3  # share of a usual node that shows around the ends in question
_Layer = tuple[list[Array], str, bool]  # lines, their colour, and whether they are clean shapes laid over the ink


def draw_questions(app: App, paint: Painter, area: FRect) -> None:
    """One question has its card, and each other one in view a badge that opens it."""
    editor, first = app.editor, len(paint.hits)
    places = {doubt: on_screen(editor.camera, doubt.question.box).inflate(16, 16) for doubt in editor.doubts()}
    places = {doubt: place for doubt, place in places.items() if place.colliderect(area)}
    if not places:
        return
    current = next((doubt for doubt in places if doubt.subject == editor.attending), next(iter(places)))
    editor.attending = current.subject
    for doubt, place in places.items():
        if doubt is not current:
            badge = FRect(place.right - 12, place.top - 12, 24, 24).clamp(area)
            state = paint.hit(badge, functools.partial(app.attend, doubt), "Two readings are close")
            paint.box(badge, theme.WARNING if state else theme.WARNING_BRIGHT, 12)
            paint.text("?", badge.center, 16, theme.WHITE, True, 0.5)
    with paint.clipped(app.area):
        frame(paint, places[current], theme.WARNING_BRIGHT)
        for choice, (start, stop) in enumerate(_leads(editor.reading, current)):
            _draw_lead(app, paint, current, choice, *map(editor.camera.to_screen, (start, stop)))
    _draw_card(app, paint, current, places[current], area)
    paint.hits[first:] = (replace(hit, porous=True) for hit in paint.hits[first:])


@functools.lru_cache(maxsize=4)
def _leads(reading: Reading, doubt: Doubt) -> list[tuple[Point, Point]]:
    """Where two readings differ in a connector's end: for each, that end and the nearest ink of the node it joins."""
    pins, paths = [own[0] for own in doubt.pins], [own.paths[0] for own in doubt.question.readings]
    if doubt.question.kind not in ("ends", "direction") or not all(paths):
        return []
    tips = len({None if pin.target is None else reading.by_key.get(pin.target) for pin in pins}) > 1
    leads = []
    for pin, path in zip(pins, paths, strict=True):
        end, key = (path[-1], pin.target) if tips else (path[0], pin.source)
        node = None if key is None else reading.by_key.get(key)
        points = np.concatenate([stroke.points for stroke in node.strokes]) if node else np.array([end])
        leads.append((end, tuple(points[np.hypot(*(points - end).T).argmin()].tolist())))
    return leads


def _draw_lead(app: App, paint: Painter, doubt: Doubt, choice: int, start: Point, stop: Point) -> None:
    paint.dots(start, stop, theme.WARNING)
    answer = functools.partial(app.editor.answer, doubt, choice)
    state = paint.hit(FRect(stop[0] - 11, stop[1] - 11, 22, 22), answer, doubt.question.readings[choice].says)
    _draw_letter(paint, stop, choice, bool(state))


def _draw_letter(paint: Painter, at: Point, choice: int, hot: bool) -> None:
    paint.disc(at, 10, theme.ACCENT if hot else theme.WARNING)
    paint.text("AB"[choice], at, 13, theme.WHITE, True, 0.5)


def _draw_card(app: App, paint: Painter, doubt: Doubt, around: FRect, area: FRect) -> None:
    editor = app.editor
    words = [paint.wrapped(r.says[:1].upper() + r.says[1:], _TILE - 12, 13) for r in doubt.question.readings]
    height = _PICTURE + 10 + _LINE * max(map(len, words))
    rect = place_beside(editor, around, (2 * _TILE + 3 * _GAP, height + 40 + _GAP), area, _DISTANCES)
    paint.card(rect)
    paint.text("Which is it?", (rect.x + 14, rect.y + 21), 15, theme.WARNING, bold=True)
    paint.tool(FRect(rect.right - 38, rect.y + 5, 32, 32), "close", lambda: editor.skip(doubt), "Leave it as it is")
    for choice, said in enumerate(words):
        tile = FRect(rect.x + _GAP + choice * (_TILE + _GAP), rect.y + 40, _TILE, height)
        state = paint.hit(tile, functools.partial(editor.answer, doubt, choice))
        paint.box(tile, theme.WELL, 8, theme.ACCENT if state else None)
        paint.figure((tile.centerx, tile.y + 2 + _PICTURE / 2), _PICTURE, _picture(editor.reading, doubt, choice), GRID)
        if _leads(editor.reading, doubt):
            _draw_letter(paint, (tile.x + 15, tile.y + 15), choice, bool(state))
        for number, line in enumerate(said):
            paint.text(line, (tile.centerx, tile.y + _PICTURE + 9 + _LINE * number), 13, anchor=0.5)


def _layers(reading: Reading, doubt: Doubt, choice: int, side: float) -> Iterator[_Layer]:
    types = {kind.name: kind for kind in reading.diagram.types}
    used: list[str] = []
    for pin, path in zip(doubt.pins[choice], doubt.question.readings[choice].paths, strict=True):
        strokes, kind = [reading.sheet.by_key[key].points for key in pin.strokes], types.get(pin.type or "")
        if kind:  # two symbols in one colour would look like one
            kind = replace(kind, colour=next((c for c in (kind.colour, *COLOURS) if c not in used), kind.colour))
            used.append(kind.colour)
        if kind is None:
            yield strokes, theme.INK if pin.type == TEXT else theme.STRAY, False
        elif kind.role == NODE:
            ink = shapely.multipoints(np.concatenate(strokes))
            looks = [turned(kind, *way) for way in ORIENTATIONS] if "size" in kind.exports else [kind]
            ways = (look.lines(box_around(strokes)) for look in looks)
            yield min(ways, key=lambda way: ink.hausdorff_distance(shapely.MultiLineString(way))), kind.colour, True
            yield strokes, kind.colour, False
        else:
            yield strokes, kind.colour, False
            if len(path) > 1 and not forms_nets(kind):
                length = side * _HEAD / GRID
                before = next((point for point in path[::-1] if math.dist(point, path[-1]) > length), path[0])
                yield [arrow_head(np.array(before), np.array(path[-1]), length)[[0, 1, 2, 0]]], kind.colour, True


@functools.lru_cache(maxsize=8)
def _picture(reading: Reading, doubt: Doubt, choice: int) -> str:
    """The place as one reading has it, amid the ink around it. The nodes that a connector joins are coloured too."""
    view, sheet = doubt.question.box, reading.sheet
    ends = {end for pin in doubt.pins[choice] for end in (pin.source, pin.target)}
    if leads := _leads(reading, doubt):  # close up
        view = grown(box_around(map(np.array, leads)), _CONTEXT * min(reading.node_size, longer_side(view)))
    side = longer_side(view)
    body = lines(fitted([stroke.points for stroke in sheet.near(view, side)], view), theme.FAINT, 0.9)
    for node in (reading.by_key[end] for end in ends if end in reading.by_key):
        body += lines(fitted([stroke.points for stroke in node.strokes], view), node.colour or theme.INK, 1.6)
    body += lines(fitted([np.array(lead) for lead in leads[choice : choice + 1]], view), theme.WARNING, 2.4)
    for strokes, colour, clean in _layers(reading, doubt, choice, side):
        if clean:
            fill = colour if math.dist(strokes[0][0], strokes[0][-1]) < side / GRID else "none"
            first, *rest = fitted(strokes, view)
            body += f'<g opacity=".3">{lines([first], colour, 3, fill)}{lines(rest, colour, 3)}</g>'
        else:
            body += lines(fitted(strokes, view), colour, 1.6)
    return body
