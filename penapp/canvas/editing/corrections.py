"""Corrections, as functions from one sheet to the next. Each leaves a pin."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from penapp.canvas.editing.geometry import smallest
from penapp.canvas.editing.reading import Part, Reading
from penapp.canvas.editing.sheet import Sheet, Stroke, grown, longer_side
from recognizer.diagram import Edge, Text
from recognizer.ink import TEXT, UNPARSED, Array, Box, Pin, TypedText
from recognizer.symbols import CONNECTOR, SymbolType

_SLACK = 0.04  # share of a symbol's size by which its box may miss its ink, since it comes from simplified lines
_NAME = 0.2, 0.05  # half the width and height of a typed name, as shares of its room's shorter side
_SHARED = 0.2  # share of a stroke's length outside its symbol's box at which it also draws something else
_THROUGH = (
    0.5  # share of a node's size that a stroke runs in it to draw it, and of a stretch that lies in its wire's box
)


class Refusal(Exception):
    """A correction that cannot be made. The message tells the user why."""


def _inside(stroke: Stroke, box: Box) -> Array:
    """For each segment of a stroke, whether it lies in the box."""
    x0, y0, x1, y1 = grown(box, _SLACK * longer_side(box))
    within: Array = np.asarray(((stroke.points >= (x0, y0)) & (stroke.points <= (x1, y1))).all(axis=1))
    return within[:-1] & within[1:]


def _length(stroke: Stroke, segments: Array) -> float:
    return float(np.hypot(*np.diff(stroke.points, axis=0)[segments].T).sum())


def _share(stroke: Stroke, segments: Array) -> float:
    return _length(stroke, segments) / (stroke.line.length or 1.0)


def _drawing(stroke: Stroke, node: Part) -> Array:
    """The segments of a wire's stroke that draw a node on it. There are none if the stroke only ends there."""
    inside = _inside(stroke, node.box)
    return inside & (_length(stroke, inside) > _THROUGH * longer_side(node.box))


def _wire_of(stroke: Stroke, stretch: Array, reading: Reading) -> Part | None:
    """The smallest wire whose box holds most of a stretch of a stroke."""
    least = _THROUGH * _length(stroke, stretch)
    return smallest(p for p in reading.parts if p.is_wire and _length(stroke, stretch & _inside(stroke, p.box)) > least)


def _own(stroke: Stroke, reading: Reading, part: Part) -> Array:
    """For each segment of a stroke that has been read, whether it draws the part."""
    inside = _inside(stroke, part.box)
    on_it = [_drawing(stroke, node) for node in reading.parts if node.on_wire] if part.is_wire else []
    if (taken := np.any(on_it, axis=0)).any():  # those nodes part the stroke into stretches, each of one net
        runs = np.cumsum(np.r_[0, np.diff(taken)])
        wires = {run: _wire_of(stroke, runs == run, reading) for run in np.unique(runs[~taken]).tolist()}
        return np.isin(runs, [run for run, wire in wires.items() if wire and wire.is_like(part)])
    if part.keys:
        return inside | (_share(stroke, ~inside) <= _SHARED)
    if (host := reading.by_key[stroke.key]).is_wire and part.on_wire:
        return _drawing(stroke, part)
    spare = inside & ~_inside(stroke, host.box)
    return spare & (_share(stroke, spare) > _SLACK)


def _cut(sheet: Sheet, stroke: Stroke, wanted: Array) -> tuple[Sheet, set[int]]:
    """Cut a stroke where `wanted` changes, keeping every point. Gives the keys of the wanted pieces."""
    starts = [0, *(np.flatnonzero(np.diff(wanted)) + 1).tolist()]
    pieces = [Stroke(stroke.points[a : b + 1]) for a, b in zip(starts, [*starts[1:], len(wanted)], strict=True)]
    index = sheet.strokes.index(stroke)
    grew = replace(sheet, strokes=(*sheet.strokes[:index], *pieces, *sheet.strokes[index:]))
    chosen = {piece.key for piece, start in zip(pieces, starts, strict=True) if wanted[start]}
    return grew.without([stroke.key], groups=[[stroke.key, *(piece.key for piece in pieces)]]), chosen


def isolate(sheet: Sheet, reading: Reading, part: Part) -> tuple[Sheet, frozenset[int]]:
    """A sheet in which the part has strokes of its own, and their keys.

    A pin takes whole strokes, so a stroke that draws both a box and its arrow is first cut in two.
    """
    if part.face:
        raise Refusal("This follows from the walls. Change those instead.")
    keys = set(part.keys)
    for stroke in part.strokes or [stroke for stroke in sheet.near(part.box) if stroke.key in reading.by_key]:
        own = _own(stroke, reading, part)
        if stroke in sheet.strokes and own.any() and not (part.keys and own.all()):
            sheet, pieces = _cut(sheet, stroke, own)
            keys |= pieces
    if not (found := frozenset(keys & sheet.by_key.keys())):
        raise Refusal("This has no stroke of its own. Draw it again to correct it.")
    return sheet, found


def retype(sheet: Sheet, keys: Collection[int], type: str | None, types: Mapping[str, SymbolType]) -> Sheet:
    """Make the strokes one symbol of that type, or of whatever type fits best. A typed label stays."""
    old = sheet.pin_on(keys) or Pin(keys)
    joins = type is not None and type in types and types[type].role == CONNECTOR
    source, target = (old.source, old.target) if joins else (None, None)
    return sheet.pinned(Pin(keys, type, source=source, target=target, text=None if type == UNPARSED else old.text))


def split(sheet: Sheet, keys: Collection[int]) -> Sheet:
    """Make each stroke a symbol by itself."""
    for key in sorted(keys):
        sheet = sheet.pinned(Pin([key]))
    return sheet


def connect(
    sheet: Sheet, reading: Reading, edge: Part, source: Part | None, target: Part | None
) -> tuple[Sheet, frozenset[int]]:
    """Fix a connector's ends. An end that is None is left to recognition."""
    assert isinstance(edge.symbol, Edge)
    before = sheet
    sheet, keys = isolate(sheet, reading, edge)

    def stroke_of(node: Part | None) -> int | None:
        nonlocal sheet
        if node is None:
            return None
        if own := node.keys & sheet.by_key.keys():
            return min(own)
        # It shared a stroke: with this connector, which is now cut from it, or with another.
        for stroke in sheet.near(node.box):
            cut_off = stroke.key not in keys and stroke.key not in before.by_key
            if cut_off and _share(stroke, _inside(stroke, node.box)) > 1 - _SHARED:
                return stroke.key
        sheet, pieces = isolate(sheet, reading, node)
        return min(pieces)

    start, end = stroke_of(source), stroke_of(target)
    text = (sheet.pin_on(keys) or Pin(keys)).text
    return sheet.pinned(Pin(keys, edge.symbol.type, source=start, target=end, text=text)), keys


def relabel(sheet: Sheet, reading: Reading, part: Part, text: str) -> Sheet:
    """Type the label of a symbol, or of the symbol that a text belongs to. An empty one overrules handwriting too."""
    if typed := part.typed:
        others = tuple(other for other in sheet.typed if other != typed)
        return replace(sheet, typed=(*others, TypedText(text, typed.box)) if text else others)
    owner = reading.owner_of(part)
    if not (text or owner.symbol.text):
        return sheet
    if owner.face:
        return _named(sheet, reading, owner, text)
    sheet, keys = isolate(sheet, reading, owner)
    old = sheet.pin_on(keys) or Pin(keys)
    kind = old.type or (TEXT if isinstance(owner.symbol, Text) else owner.symbol.type)
    label = text if text or reading.labels_of(owner) else None
    return sheet.pinned(Pin(keys, kind, source=old.source, target=old.target, text=label))


def _named(sheet: Sheet, reading: Reading, room: Part, text: str) -> Sheet:
    """A room has no strokes to pin, so its name goes on the writing in it, or is typed onto its floor."""
    blocks = reading.labels_of(room)
    sheet = replace(sheet, typed=tuple(t for t in sheet.typed if all(block.typed != t for block in blocks)))
    if keys := frozenset().union(*(block.keys for block in blocks)) & sheet.by_key.keys():
        return sheet.pinned(Pin(keys, TEXT, text=text))
    if not room.floor:
        raise Refusal("Write its name beside the plan.")
    at, side = room.floor.representative_point(), min(room.box[2] - room.box[0], room.box[3] - room.box[1])
    dx, dy = (share * side for share in _NAME)
    name = TypedText(text, (at.x - dx, at.y - dy, at.x + dx, at.y + dy))
    return replace(sheet, typed=(*sheet.typed, name)) if text else sheet
