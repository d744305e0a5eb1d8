"""A caller's pins, restated over pieces."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from recognizer.errors import InputError
from recognizer.grammar import Grammar
from recognizer.ink import TEXT, UNPARSED, Ink, Pin
from recognizer.primitives import Page
from recognizer.symbols import CONNECTOR


@dataclass(frozen=True)
class Pinned:
    """`mask`, `source` and `target` are sets of pieces; an end that is not fixed is 0."""

    mask: int
    type: str | None
    source: int
    target: int
    text: str | None

    @property
    def drawn(self) -> bool:
        """Whether it has to be a node or a connector."""
        return bool(self.source or self.target) or self.type not in (None, TEXT, UNPARSED)

    def allows(self, type: str, role: str) -> bool:
        return self.type in (None, type) and (role == CONNECTOR or not (self.source or self.target))


def repinned(ink: Ink, pins: Sequence[Pin]) -> Ink:
    """The ink with these pins, in place of any others on the same strokes."""
    named = {i for pin in pins for i in pin.strokes}
    kept = (pin for pin in ink.pins if named.isdisjoint(pin.strokes))
    return Ink(ink.strokes, [*kept, *pins], typed=ink.typed, picture=ink.picture)


def check_pins(pins: Sequence[Pin], grammar: Grammar) -> None:
    """Raises InputError for a pin that no reading in this grammar could respect."""
    connectors = [name for name, kind in grammar.types.items() if kind.role == CONNECTOR]
    for pin in pins:
        if pin.type not in (None, TEXT, UNPARSED, *grammar.types):
            known = ", ".join([*grammar.types, TEXT, UNPARSED])
            raise InputError(f"a pin has the type {pin.type!r}; the types of {grammar.name} are: {known}")
        if (pin.source, pin.target) != (None, None) and not (connectors and pin.type in (None, *connectors)):
            raise InputError(f"the pin on stroke {pin.strokes[0]} has a source or target, but is not a connector")
        if pin.source in pin.strokes or pin.target in pin.strokes:
            raise InputError(f"the pin on stroke {pin.strokes[0]} ends on one of its own strokes")


def pinned(pins: Sequence[Pin], page: Page) -> list[Pinned]:
    """The pins over a page's pieces."""
    masks: dict[int | None, int] = {None: 0}
    for piece, stroke in enumerate(page.stroke if pins else ()):
        masks[stroke] = masks.get(stroke, 0) | 1 << piece
    return [Pinned(sum(masks[i] for i in p.strokes), p.type, masks[p.source], masks[p.target], p.text) for p in pins]
