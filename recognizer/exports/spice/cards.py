"""What a grammar's types say about SPICE. docs/circuits.md describes the attributes."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

from recognizer.errors import InputError
from recognizer.exports.spice.values import number_of
from recognizer.symbols import SymbolType
from recognizer.wiring import wiring_of

FIELD = re.compile(r"\{(\w+)\}")
_VARIANT = "spice_if_"
# A grammar cannot run code, and SPICE can: a card is an element or a model, and no other directive or file name.
_LINE = re.compile(r"(?:[A-Za-z]\w*\{name\}|\.model )[-+*/=().{} \w]*|[A-Za-z]\{name\}", re.ASCII)


@dataclass(frozen=True)
class Card:
    """`variants` holds the lines to use instead where the label has a certain word."""

    lines: tuple[str, ...]
    variants: Mapping[str, tuple[str, ...]]
    unit: str
    usual: tuple[float, float]
    default: float
    assumes: str | None


def card_of(kind: SymbolType) -> Card | None:
    """None for a type that cannot be simulated. Raises InputError for an attribute that makes no sense."""
    given = kind.exports
    if "spice" not in given:
        return None
    fields = {"name", "value", *(place.name for place in wiring_of(kind).terminals)}

    def lines(card: str) -> tuple[str, ...]:
        found = tuple(filter(None, map(str.strip, card.split(";"))))
        for line in found:
            if not _LINE.fullmatch(line):
                raise InputError(f'a SPICE card of {kind.name} is like "R{{name}} ..." or ".model ...", not {line!r}')
            if unknown := set(FIELD.findall(line)) - fields:
                raise InputError(f"the SPICE card of {kind.name} has {{{min(unknown)}}}, which is no terminal of it")
        return found

    def numbers(key: str, default: str) -> list[float]:
        words = given.get(key, default).split()
        found = [number for word in words if (number := number_of(word)) is not None]
        if not len(found) == len(words) == len(default.split()):
            raise InputError(f'{key} of {kind.name} is written like "{default}", not {given[key]!r}')
        return found

    variants = {key.removeprefix(_VARIANT): lines(card) for key, card in given.items() if key.startswith(_VARIANT)}
    (low, high), (default,) = numbers("spice_range", "1p 1g"), numbers("spice_default", "1")
    unit, assumes = given.get("spice_unit", ""), given.get("spice_assumes")
    return Card(lines(given["spice"]), variants, unit, (low, high), default, assumes)
