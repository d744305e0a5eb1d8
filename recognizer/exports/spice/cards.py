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
# A grammar cannot run code or read a file, and SPICE can: through its directives, through code models and compiled
# devices (the elements A and N), and through sources that play a file. A card has the classic devices and no more.
_ELEMENTS = "BCDEFGHIJKLMOQRSTUVWZ"
_MODELS = "r|res|c|cap|l|ind|sw|csw|d|npn|pnp|njf|pjf|nmos|pmos|vdmos|nmf|pmf|urc|ltra"
_LINE = re.compile(
    rf"(?:[{_ELEMENTS}]\w*\{{name\}}|\.model +(?:[-.\w]|\{{\w+\}})+ +(?:{_MODELS})(?![^ (]))[-+*/=().{{}} \w]*",
    re.ASCII | re.IGNORECASE,
)
FILE_WORDS = ("file", "pwlfile", "wavefile", "scopedata")


@dataclass(frozen=True)
class Card:
    """`variants` holds the lines to use instead where the label has a certain word."""

    lines: tuple[str, ...]
    variants: Mapping[str, tuple[str, ...]]
    unit: str
    usual: tuple[float, float]
    default: float
    assumes: str | None


def filled(line: str, fields: Mapping[str, str]) -> str:
    """A card's line with its fields filled in. Only now can its words be judged: a field may complete one."""
    line = FIELD.sub(lambda field: fields[field[1]], line)
    if not set(FILE_WORDS).isdisjoint(re.findall(r"\w+", line.lower())):
        raise InputError(f"a SPICE card may not name a file, as {line[:80]!r} does")
    return line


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
                wanted = 'a built-in device, like "R{name} ..." or ".model NAME NPN ..."'
                raise InputError(f"a SPICE card of {kind.name} is {wanted}, not {line[:80]!r}")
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
