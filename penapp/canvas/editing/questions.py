"""The analysis's open questions, restated over the strokes of a sheet."""

from __future__ import annotations

import functools
from dataclasses import dataclass

from penapp.canvas.editing.sheet import Sheet, renamed
from recognizer.diagram import Question
from recognizer.ink import Pin


@dataclass(frozen=True, eq=False)
class Doubt:
    """A question, and for each of its two readings the pins, which name strokes by key."""

    question: Question
    pins: tuple[tuple[Pin, ...], ...]

    @classmethod
    def of(cls, question: Question, sheet: Sheet) -> Doubt:
        keys = {index: stroke.key for index, stroke in enumerate(sheet.strokes)}
        return cls(question, tuple(tuple(renamed(pin, keys) for pin in reading.pins) for reading in question.readings))

    @functools.cached_property
    def keys(self) -> frozenset[int]:
        return frozenset(key for pins in self.pins for pin in pins for key in pin.strokes)

    @functools.cached_property
    def subject(self) -> frozenset[tuple[Pin, ...]]:
        """What stays the same from one reading of the page to the next."""
        return frozenset(self.pins)

    def answered(self, sheet: Sheet, choice: int) -> Sheet:
        """With the pins of the first (0) or second (1) reading. A typed label stays."""
        for pin in self.pins[choice]:
            text = pin.text if (old := sheet.pin_on(pin.strokes)) is None else old.text
            sheet = sheet.unpinned(pin.strokes).pinned(
                Pin(pin.strokes, pin.type, source=pin.source, target=pin.target, text=text)
            )
        return sheet
