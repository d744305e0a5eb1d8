"""A stored result: inkgraph's own JSON. Unknown keys are ignored; keys with a natural default may be absent."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, TypeVar

from recognizer.diagram import Diagram, Edge, Net, Node, Problem, Question, Reading, Terminal, Text
from recognizer.errors import InputError
from recognizer.ink import LARGEST_COORDINATE, Box, Ink, Picture, Pin, Point, TypedText
from recognizer.readers.source import check_ink
from recognizer.symbols import SymbolType, check_outline

VERSION = 1
FORMAT = f"inkgraph/{VERSION}"

T = TypeVar("T")
Check = Callable[[Any, str], T]
"""Takes a JSON value and its place, such as `nodes[2].box`; returns the value or raises an `InputError`."""

_REQUIRED: Any = object()
_NOWHERE = (0.0, 0.0, 0.0, 0.0)


def read_result(document: Any) -> Diagram:
    """The diagram that a parsed JSON value holds. Errors name the key at fault."""
    stated = document.get("format") if isinstance(document, dict) else None
    if not isinstance(stated, str) or not re.fullmatch(r"inkgraph/[1-9][0-9]{0,8}", stated):
        raise InputError(f'not an inkgraph result: it lacks "format": "{FORMAT}"')
    if int(stated.partition("/")[2]) > VERSION:
        raise InputError(f"the format {stated} is newer than this inkgraph, which reads {FORMAT}; upgrade inkgraph")
    return _Reader().diagram(_Record(document, ""))


class _Record:
    """A JSON object that knows its place in the document."""

    def __init__(self, value: Any, place: str) -> None:
        if not isinstance(value, dict):
            raise InputError(f"{place} must be an object")
        self.values, self.prefix = value, f"{place}." if place else ""

    def get(self, key: str, check: Check[T], default: T = _REQUIRED) -> T:
        if self.values.get(key) is not None:
            return check(self.values[key], self.prefix + key)
        if default is _REQUIRED:
            raise InputError(f"{self.prefix}{key} is missing")
        return default

    def each(self, key: str, build: Callable[[_Record], T]) -> tuple[T, ...]:
        return self.get(key, _list_of(lambda value, place: build(_Record(value, place))), ())


class _Reader:
    """Reads symbols in order, so that one with no box can take it from its ink or from the symbols it is tied to."""

    def __init__(self) -> None:
        self.ink: Ink | None = None
        self.boxes: dict[str | None, Box] = {}

    def diagram(self, record: _Record) -> Diagram:
        self.ink = record.get("ink", _ink, None)
        return Diagram(
            grammar=record.get("grammar", _string, "flowchart"),
            nodes=record.each("nodes", self.node),
            edges=record.each("edges", self.edge),
            loose=record.each("loose", self.edge),
            texts=record.each("texts", self.text),
            unparsed=record.get("unparsed", _list_of(_index), ()),
            warnings=record.get("warnings", _list_of(self.problem), ()),
            questions=record.each("questions", _question),
            nets=record.each("nets", _net),
            types=record.each("types", _symbol_type),
            ink=self.ink,
        )

    def node(self, record: _Record) -> Node:
        others = record.each("alternatives", lambda other: (other.get("type", _name), other.get("score", _score)))
        turn, mirrored = record.get("turn", _turn, 0), record.get("mirrored", _flag, False)
        paths: tuple[tuple[Point, ...], ...] = record.get("paths", _list_of(_list_of(_point)), ())
        symbol = self.symbol(record) | _reading(record)
        return Node(**symbol, alternatives=others, turn=turn, mirrored=mirrored, paths=paths)

    def edge(self, record: _Record) -> Edge:
        source, target = record.get("source", _name, None), record.get("target", _name, None)
        path: tuple[Point, ...] = record.get("path", _list_of(_point), ())
        symbol = self.symbol(record, source, target) | _reading(record)
        return Edge(**symbol, source=source, target=target, path=path, via=record.get("via", _name, None))

    def text(self, record: _Record) -> Text:
        owner, confidence = record.get("owner", _name, None), record.get("confidence", _score, None)
        others = record.each("alternatives", lambda it: (it.get("text", _string), it.get("confidence", _score)))
        return Text(**self.symbol(record, owner), owner=owner, confidence=confidence, alternatives=others)

    def problem(self, value: Any, place: str) -> Problem:
        record = _Record({"message": value} if isinstance(value, str) else value, place)
        code, symbol = record.get("code", _name, "warning"), record.get("symbol", _name, None)
        box = record.get("box", _box, None) or self.boxes.get(symbol, _NOWHERE)
        return Problem(code=code, message=record.get("message", _string), symbol=symbol, box=box)

    def symbol(self, record: _Record, *ties: str | None) -> dict[str, Any]:
        id, strokes = record.get("id", _name), record.get("strokes", _list_of(_index), ())
        box = record.get("box", _box, None)
        if box is None and self.ink and strokes and max(strokes) < len(self.ink.strokes):
            box = self.ink.box(strokes)
        if box is None and not ties:
            raise InputError(f"{record.prefix}box is missing")
        if box is None:
            x0, y0, x1, y1 = zip(*([self.boxes[tie] for tie in ties if tie in self.boxes] or [_NOWHERE]), strict=True)
            box = min(x0), min(y0), max(x1), max(y1)
        self.boxes[id] = box
        return {"id": id, "box": box, "strokes": strokes, "text": record.get("text", _string, None)}


def _reading(record: _Record) -> dict[str, Any]:
    return {"type": record.get("type", _name), "score": record.get("score", _score, 1.0)}


def _net(record: _Record) -> Net:
    terminals = record.each("terminals", lambda it: Terminal(node=it.get("node", _name), name=it.get("name", _name)))
    return Net(id=record.get("id", _name), wires=record.get("wires", _list_of(_name), ()), terminals=terminals)


def _question(record: _Record) -> Question:
    readings = record.each("readings", _answer)
    if len(readings) != 2:
        raise InputError(f"{record.prefix}readings must be a list of two")
    kind, box, margin = record.get("kind", _name), record.get("box", _box), record.get("margin", _number, 0.0)
    return Question(kind=kind, box=box or _NOWHERE, readings=(readings[0], readings[1]), margin=margin)


def _answer(record: _Record) -> Reading:
    if not (pins := record.each("pins", _pin)):
        raise InputError(f"{record.prefix}pins is missing")
    paths: tuple[tuple[Point, ...], ...] = record.each("pins", lambda pin: pin.get("path", _list_of(_point), ()))
    return Reading(says=record.get("says", _string), pins=pins, paths=paths)


def _symbol_type(record: _Record) -> SymbolType:
    checks: dict[str, Check[Any]] = dict.fromkeys(("role", "outline", "colour", "label"), _string)
    checks |= {"round": _number, "exports": _words}
    stated = {key: record.get(key, check) for key, check in checks.items() if record.values.get(key) is not None}
    kind = SymbolType(record.get("name", _name), **stated)
    check_outline(kind.outline)
    return kind


def _ink(value: Any, place: str) -> Ink:
    record = _Record(value, place)
    strokes = record.get("strokes", _list_of(_list))
    check_ink(len(strokes), sum(map(len, strokes)))
    typed = record.each("typed", lambda text: TypedText(text.get("text", _string), text.get("box", _box) or _NOWHERE))
    return Ink(strokes, record.each("pins", _pin), typed=typed, picture=Picture.restored(record.values.get("picture")))


def _pin(record: _Record) -> Pin:
    return Pin(
        record.get("strokes", _list_of(_index)),
        record.get("type", _name, None),
        source=record.get("source", _index, None),
        target=record.get("target", _index, None),
        text=record.get("text", _string, None),
    )


def _check(wanted: str, holds: Callable[[Any], bool]) -> Check[Any]:
    def check(value: Any, place: str) -> Any:
        if not holds(value):
            raise InputError(f"{place} must be {wanted}")
        return value

    return check


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= LARGEST_COORDINATE


def _are_numbers(value: Any, count: int) -> bool:
    return isinstance(value, list | tuple) and len(value) == count and all(map(_is_number, value))


_string = _check("a string", lambda value: isinstance(value, str))
_name = _check("a string that is not empty", lambda value: isinstance(value, str) and value != "")
_index = _check("a stroke's index, a whole number from 0", lambda value: type(value) is int and value >= 0)
_number = _check("a finite number", _is_number)
_score = _check("a number from 0 to 1", lambda value: _is_number(value) and 0 <= value <= 1)
_turn = _check("0, 90, 180 or 270", lambda value: type(value) is int and value in (0, 90, 180, 270))
_flag = _check("true or false", lambda value: type(value) is bool)
_list = _check("a list", lambda value: isinstance(value, list | tuple))
_words = _check("an object of strings", lambda v: isinstance(v, dict) and all(isinstance(w, str) for w in v.values()))


def _list_of(check: Check[T]) -> Check[tuple[T, ...]]:
    return lambda value, place: tuple(check(item, f"{place}[{i}]") for i, item in enumerate(_list(value, place)))


def _point(value: Any, place: str) -> Point:
    if not _are_numbers(value, 2):
        raise InputError(f"{place} must be two finite numbers: x, y")
    return float(value[0]), float(value[1])


def _box(value: Any, place: str) -> Box | None:
    if value == []:
        return None
    if not _are_numbers(value, 4):
        raise InputError(f"{place} must be four finite numbers: x0, y0, x1, y1")
    x0, y0, x1, y1 = map(float, value)
    return min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)
