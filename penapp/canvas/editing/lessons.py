"""What the user's library learns from the page: symbols that are named, and types that are corrected."""

from __future__ import annotations

from dataclasses import dataclass, replace

from penapp.canvas.editing.reading import Part, Reading
from penapp.canvas.editing.sheet import Sheet, Stroke, grown, holds, longer_side
from recognizer.diagram import Edge, Text
from recognizer.ink import Array
from recognizer.teaching import Library

_OVERHANG = 0.05  # share of a symbol's size by which a stroke inside it may stick out of its box


def example_among(sheet: Sheet, reading: Reading, keys: frozenset[int]) -> tuple[list[Stroke], set[int]]:
    """The strokes in and among some chosen ones, and the keys of those that seem to be the symbol itself.

    An unknown symbol is misread, perhaps as arrows and letters, so only a clear word or a link elsewhere is left out.
    """
    box = sheet.box(keys) or (0, 0, 0, 0)
    box = grown(box, _OVERHANG * longer_side(box))
    inside = (s for s in sheet.near(box) if holds(box, s.box[:2]) and holds(box, s.box[2:]))
    strokes = list(inside) if reading.exactly(keys) else [s for s in sheet.strokes if s.key in keys]
    among = {stroke.key for stroke in strokes}

    def is_foreign(part: Part | None) -> bool:
        if part and isinstance(edge := part.symbol, Edge):
            ends = (reading.by_id.get(end) for end in (edge.source, edge.target))
            return any(node and among.isdisjoint(node.keys) for node in ends)
        return bool(part and isinstance(part.symbol, Text) and len(part.symbol.text or "") > 1 and not part.doubtful)

    return strokes, {key for key in among if not is_foreign(reading.by_key.get(key))} or among


@dataclass
class _Lesson:
    strokes: list[Array]
    type: str
    instead: str
    learned: bool = False


class Lessons:
    """The corrections made on one page. The library holds each for as long as its pin stands, or its ink is gone."""

    def __init__(self, library: Library) -> None:
        self._library = library
        self._lessons: dict[frozenset[int], _Lesson] = {}

    def add(self, sheet: Sheet, keys: frozenset[int], type: str, instead: str) -> None:
        """A second correction of the same strokes is still one of what they were first read as."""
        old = self._lessons.get(keys)
        instead = old.instead if old and old.learned else instead
        if type != instead and not (old and old.type == type):
            self._lessons[keys] = _Lesson(sheet.points(keys), type, instead)

    def follow(self, sheet: Sheet) -> None:
        """Bring the library up to date with a new sheet. A lesson that cannot be stored is dropped, with an error."""
        for keys in [keys for keys in self._lessons if keys <= sheet.by_key.keys()]:
            pin = sheet.pin_on(keys)
            if (stands := bool(pin and pin.type == self._lessons[keys].type)) != self._lessons[keys].learned:
                lesson = self._lessons.pop(keys)
                if stands:
                    self._library.correct(lesson.strokes, lesson.type, instead=lesson.instead)
                else:
                    self._library.retract(lesson.strokes)
                self._lessons[keys] = replace(lesson, learned=stands)
