"""The file of taught symbols, which a user's library and a grammar's templates share. See docs/teaching.md."""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from recognizer.errors import InputError
from recognizer.ink import TEXT, UNPARSED, Array, Ink
from recognizer.primitives.polylines import as_complex, corner_indices
from recognizer.symbols import Taught

FORMAT = "inkgraph-library/1"
SYMBOLS_FILE = "symbols.json"
UNKNOWN = "unknown"
# Far above real use; they bound the work that a stranger's file can cause.
MOST_EXAMPLES, MOST_STROKES, MOST_POINTS = 2000, 300, 5000  # in one file; in one example; in one example
_LONGEST_NAME = 60
_RESERVED = (TEXT, UNPARSED, UNKNOWN, "other", "SEEN", "NOTHING")
_LEAST_LINE = 0.05  # share of an example's size that its largest stroke has at least
_TOLERANCE = 1.5  # in stored units, by which a stored stroke may differ from the one drawn
_SIZE = 1000  # of the longer side of a stored example, whose coordinates are whole numbers


def checked_name(name: object) -> str:
    """A symbol's name in its normal form. Raises InputError if it cannot be one."""
    if isinstance(name, str) and len(name := unicodedata.normalize("NFC", name)) <= _LONGEST_NAME:
        if name in _RESERVED or name.startswith("TERM_"):
            raise InputError(f"the name {name} is reserved; choose another")
        letters = "".join("a" if unicodedata.category(sign)[0] == "M" else sign for sign in name)
        if re.fullmatch(r"\w([\w .+-]*[\w+-])?", letters):
            return name
    allowed = f"up to {_LONGEST_NAME} letters, digits, spaces and _ . + -, and starts with a letter or digit"
    raise InputError(f"{repr(name)[:80]} cannot name a symbol: a name has {allowed}")


def as_example(strokes: Sequence[Array]) -> tuple[Array, ...]:
    """Strokes as they are stored: at the origin, of one size, without needless points."""
    scaled = _scaled(strokes)
    return _sized([stroke[corner_indices(as_complex(stroke), _TOLERANCE)] for stroke in scaled])


def _scaled(strokes: Sequence[Array]) -> list[Array]:
    if not strokes:
        raise InputError("there is no ink in the example")
    every = np.concatenate(strokes)
    low, size = every.min(axis=0), float(np.ptp(every, axis=0).max())
    if not any(np.ptp(stroke, axis=0).max() > max(_LEAST_LINE * size, 1e-100) for stroke in strokes):
        raise InputError("the example is only dots, or marks far apart; a symbol is made of lines")
    return [(stroke - low) * (_SIZE / size) for stroke in strokes]


def _sized(strokes: Sequence[Array]) -> tuple[Array, ...]:
    """What is stored comes through this unchanged."""
    if len(strokes) > MOST_STROKES or sum(map(len, strokes)) > MOST_POINTS:
        raise InputError("the example has too much ink for one symbol; give the symbol alone")
    return tuple(map(np.rint, _scaled(strokes)))


def encode(symbols: Iterable[Taught]) -> bytes:
    """The file, with a line for each example."""
    entries = []
    for symbol in symbols:
        head = json.dumps({"name": symbol.name, "turns": symbol.turns, "mirror": symbol.mirror}, ensure_ascii=False)
        examples = ",\n".join(f'    {{"strokes": {encode_strokes(example)}}}' for example in symbol.examples)
        entries.append(f'\n  {head[:-1]}, "examples": [\n{examples}\n  ]}}')
    return f'{{"format": "{FORMAT}", "symbols": [{",".join(entries)}\n]}}\n'.encode()


def encode_strokes(strokes: Iterable[Array]) -> str:
    return json.dumps([stroke.astype(int).tolist() for stroke in strokes], separators=(",", ":"))


def decode(data: bytes) -> dict[str, Taught]:
    """The symbols of a file, by name. Raises InputError for anything else."""
    symbols: dict[str, Taught] = {}
    count = 0
    for entry in records(document(data, FORMAT), "symbols"):
        name, examples = checked_name(entry.get("name")), records(entry, "examples")
        if name in symbols or not examples or not isinstance(mirror := entry.get("mirror", True), bool):
            raise InputError(f"damaged: {name} needs one entry, with examples, and with mirror true or false")
        if (count := count + len(examples)) > MOST_EXAMPLES:
            raise InputError(f"has more than {MOST_EXAMPLES} examples")
        symbols[name] = Taught(name, tuple(map(decode_strokes, examples)), entry.get("turns", "quarter"), mirror)
    return symbols


def document(data: bytes, format: str) -> dict[str, Any]:
    """A JSON object that says it is in this format."""
    try:
        found = json.loads(data)
    except (ValueError, RecursionError):
        raise InputError("damaged or cut short: it is not JSON") from None
    given = found.get("format") if isinstance(found, dict) else None
    if given == format:
        return found
    if isinstance(given, str) and re.fullmatch(rf"{format.split('/')[0]}/\d{{1,9}}", given):
        raise InputError(f"written as {given} by another release of inkgraph; this one reads {format}")
    raise InputError(f"not in the format {format}")


def records(parent: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """The list of objects under a key."""
    found = parent.get(key)
    if not isinstance(found, list) or not all(isinstance(item, dict) for item in found):
        raise InputError(f"damaged: {key} is not a list of objects")
    return found


def decode_strokes(record: dict[str, Any]) -> tuple[Array, ...]:
    strokes = record.get("strokes")
    try:
        if not isinstance(strokes, list) or len(strokes) > MOST_STROKES:
            raise InputError(f"an example is a list of at most {MOST_STROKES} strokes")
        return _sized(Ink(strokes).strokes)
    except InputError as error:
        raise InputError(f"damaged: {error}") from None
