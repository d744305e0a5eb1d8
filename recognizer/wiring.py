"""What a grammar's types say about wires: which connectors form nets, and where a node's terminals are."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from recognizer.diagram import Diagram
from recognizer.errors import InputError
from recognizer.symbols import CONNECTOR, NODE, SymbolType, flatten_path

LABEL = "label"
ATTRIBUTES = {CONNECTOR: ("forms", "cut"), NODE: ("terminals", "drives", "names", "size", "margin", "marked")}
ORIENTATIONS = tuple((turn, mirrored) for mirrored in (False, True) for turn in (0, 90, 180, 270))
CENTRE = 0.5 + 0.5j
_NUMBER = r"(\d{1,4}(?:\.\d*)?|\.\d+)"


@dataclass(frozen=True)
class Place:
    """Where a terminal is in the unit square, as x + iy. One that takes `several` wires numbers them from 1."""

    name: str
    at: complex
    several: bool = False
    optional: bool = False

    @property
    def outward(self) -> complex:
        """The way out of the square through the nearest side, or 0 at the centre."""
        off = self.at - CENTRE
        return complex(np.sign(off.real)) if abs(off.real) >= abs(off.imag) else 1j * float(np.sign(off.imag))


@dataclass(frozen=True)
class Wiring:
    """A node type's part in nets. docs/grammar-language.md describes the attributes of the same names."""

    terminals: tuple[Place, ...] = ()
    drives: str | None = None
    names: str | None = None
    size: tuple[float, float] | None = None
    margin: float = 0.0
    marked: tuple[str, ...] = ()

    @property
    def places_or_pins(self) -> tuple[Place, ...]:
        """A type that declares no terminals takes any wires anywhere, as pin1, pin2 and so on."""
        return self.terminals or (Place("pin", CENTRE, several=True, optional=True),)

    def places(self, terminal: str) -> list[Place]:
        """The places of a terminal as a net names it: `in2` is at those of `in+`."""
        exact = [place for place in self.places_or_pins if place.name == terminal and not place.several]
        return exact or [p for p in self.places_or_pins if p.several and re.fullmatch(rf"{p.name}\d+", terminal)]


def forms_nets(kind: SymbolType) -> bool:
    """Whether it is a wire: a connector with no direction, whose touching pieces are one net."""
    return kind.role == CONNECTOR and kind.exports.get("forms") == "nets"


def cuts_corners(kinds: Iterable[SymbolType]) -> bool:
    """Whether one stroke may draw wires and parts alike, so that strokes are cut at their corners."""
    return any(forms_nets(kind) and kind.exports.get("cut") == "corners" for kind in kinds)


def is_wired(diagram: Diagram) -> bool:
    return any(map(forms_nets, diagram.types))


def wiring_of(kind: SymbolType) -> Wiring:
    """Raises InputError for an attribute that makes no sense."""
    if kind.role == CONNECTOR:
        for key, word in (("forms", "nets"), ("cut", "corners")):
            if kind.exports.get(key, word) != word:
                raise InputError(f"{key} is {word} or is left out, not {kind.exports[key]!r}")
        return Wiring()
    return _wiring(*map(kind.exports.get, ATTRIBUTES[NODE]))


@functools.lru_cache(maxsize=256)
def _wiring(
    terminals: str | None,
    drives: str | None,
    names: str | None,
    size: str | None,
    margin: str | None,
    marked: str | None,
) -> Wiring:
    places = []
    for entry in terminals.split(",") if terminals is not None else ():
        found = re.fullmatch(rf"\s*(\w+)([+?]?)\s+{_NUMBER}\s+{_NUMBER}\s*", entry, re.ASCII)
        if not found or max(float(found[3]), float(found[4])) > 1:
            raise InputError(f'a terminal is a name and an x and y from 0 to 1, like "out 1 .5", not {entry.strip()!r}')
        places.append(Place(found[1], complex(float(found[3]), float(found[4])), found[2] == "+", found[2] == "?"))
    for row in (place for place in places if place.several):
        if any(other is not row and re.fullmatch(rf"{row.name}\d*", other.name) for other in places):
            raise InputError(f"{row.name}+ numbers its wires, so no other terminal may be {row.name} or {row.name}1")
    if drives is not None and drives not in [place.name for place in places]:
        raise InputError(f"drives names one of the type's terminals, not {drives!r}")
    sides = re.fullmatch(rf"\s*{_NUMBER}\s+{_NUMBER}\s*", size or "")
    if size is not None and not (sides and min(map(float, sides.groups())) >= 1):
        raise InputError(f'a size is a width and a height in pixels, like "60 40", not {size!r}')
    if margin is not None and not (re.fullmatch(_NUMBER, margin) and float(margin) <= 1):
        raise InputError(f"a margin is from 0 to 1, not {margin!r}")
    pair = tuple((marked or "").split())
    if marked is not None and not len(pair) == len({place.name for place in places}.intersection(pair)) == 2:
        raise InputError(f'marked names two terminals of the type, like "plus minus", not {marked!r}')
    both = (float(sides[1]), float(sides[2])) if sides else None
    return Wiring(tuple(places), drives, names, both, float(margin or 0), pair)


def oriented(offset: complex, turn: int, mirrored: bool) -> complex:
    """An offset from a symbol's centre, flipped top to bottom if mirrored, and then turned clockwise."""
    return (offset.conjugate() if mirrored else offset) * (1, 1j, -1, -1j)[turn // 90]


@functools.lru_cache(maxsize=1024)
def _turned_outline(outline: str, turn: int, mirrored: bool) -> str:
    def moved(pair: re.Match[str]) -> str:
        point = CENTRE + oriented(complex(float(pair[1]), float(pair[2])) - CENTRE, turn, mirrored)
        return f"{point.real:.4f} {point.imag:.4f}"

    return re.sub(r"([-\d.]+)[,\s]+([-\d.]+)", moved, outline)


def turned(kind: SymbolType, turn: int, mirrored: bool) -> SymbolType:
    """The type with its outline in that orientation."""
    return replace(kind, outline=_turned_outline(kind.outline, turn, mirrored)) if turn or mirrored else kind


@functools.lru_cache(maxsize=256)
def _distinct(outline: str) -> tuple[tuple[int, bool], ...]:
    found: dict[frozenset[tuple[float, ...]], tuple[int, bool]] = {}
    for way in ORIENTATIONS:
        points = np.vstack(flatten_path(_turned_outline(outline, *way))).round(3)
        found.setdefault(frozenset(map(tuple, points.tolist())), way)
    return tuple(found.values())


@functools.lru_cache(maxsize=256)
def appearances(kind: SymbolType) -> list[SymbolType]:
    """The type in each orientation that looks different. Only a type with terminals may be turned."""
    return [turned(kind, *way) for way in _distinct(kind.outline)] if "terminals" in kind.exports else [kind]


def net_names(diagram: Diagram) -> dict[str, str | None]:
    """Each net's name, by id: from a node that names it, or else from its wires' labels. None if none is read."""
    blocks: dict[str | None, str] = {}
    for text in diagram.texts:
        if text.text:
            blocks.setdefault(text.owner, text.text)
    nodes = {node.id: node for node in diagram.nodes}
    wires = {edge.id: edge for edge in diagram.edges + diagram.loose}
    names = {}
    for net in diagram.nets:
        given = []
        for node in (nodes[terminal.node] for terminal in net.terminals):
            name = wiring_of(diagram.type_of(node)).names
            given.append((node.text or blocks.get(node.id)) if name == LABEL else name)
        given += [wires[id].text or blocks.get(id) for id in net.wires]
        names[net.id] = next((name.strip().split("\n")[0].strip() for name in given if name and name.strip()), None)
    return names
