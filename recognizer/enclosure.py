"""What a grammar's types say about enclosed space: which lines bound faces, and what stands in their gaps."""

from __future__ import annotations

from collections.abc import Iterable

from recognizer.errors import InputError
from recognizer.symbols import CONNECTOR, NODE, SymbolType

INNER, OUTER = "inner", "outer"
GAPS = {"middle": 0.0, "bottom": 1.0}
"""Where the boundary runs through an opening's template, from -1 at its top to 1 at its bottom."""


def is_boundary(kind: SymbolType) -> bool:
    """Whether it is a wall: a node whose lines enclose faces."""
    return kind.role == NODE and kind.exports.get("forms") == "faces"


def is_plan(types: Iterable[SymbolType]) -> bool:
    return any(map(is_boundary, types))


def gap_of(kind: SymbolType) -> float | None:
    """None for a type that is no opening."""
    return GAPS.get(kind.exports.get("gap", ""))


def face_of(kind: SymbolType) -> str | None:
    """INNER for the type of enclosed faces, OUTER for that of the space around them."""
    return kind.exports.get("face")


def check_attribute(key: str, word: str, types: Iterable[SymbolType]) -> None:
    """Raises InputError if a node of a plan cannot have this attribute."""
    connectors = [kind.name for kind in types if kind.role == CONNECTOR]
    allowed = {"forms": ["faces"], "face": [INNER, OUTER], "gap": list(GAPS), "joins": connectors}.get(key)
    if allowed is not None and word not in allowed:
        raise InputError(f"{key} is {' or '.join(allowed) or 'a declared connector'}, not {word!r}")
