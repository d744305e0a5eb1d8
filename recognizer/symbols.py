"""A symbol type as its grammar declares it: what part it plays, and how it is drawn and exported."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from recognizer.errors import InputError
from recognizer.ink import LARGEST_COORDINATE, Array, Box

NODE = "node"
CONNECTOR = "connector"
LABEL_ZONES = ("inside", "beside", "none")
RECTANGLE = "M 0 0 L 1 0 L 1 1 L 0 1 Z"
TURNS = ("none", "quarter", "any")
SPELLS = "spells"
_CURVE_STEPS = 16
_OVERHANG = 0.5  # box widths that an outline may reach out of the unit square
_POINTS_AFTER = {"M": 1, "L": 1, "Q": 2, "C": 3, "Z": 0}


@dataclass(frozen=True)
class SymbolType:
    """`outline` is SVG path data (absolute M, L, Q, C, Z) in the unit square; its first subpath is the border.

    `round` rounds the corners of the box instead, by that share of its shorter side (0.5 gives a stadium).
    `exports` maps a format's name to that format's own word for the shape.
    """

    name: str
    role: str = NODE
    outline: str = RECTANGLE
    round: float = 0.0
    colour: str = "#475569"
    label: str = "inside"
    exports: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        if self.role not in (NODE, CONNECTOR):
            raise InputError(f"the role of {self.name} is node or connector, not {self.role!r}")
        if not re.fullmatch(r"#[0-9a-fA-F]{6}", self.colour):
            raise InputError(f'a colour is written like "#2563eb", not {self.colour!r}')
        if self.label not in LABEL_ZONES:
            raise InputError(f"a label is inside, beside or none, not {self.label!r}")
        if not 0 <= self.round <= 0.5:
            raise InputError(f"round is between 0 and 0.5, not {self.round}")
        flatten_path(self.outline)

    def lines(self, box: Box) -> list[Array]:
        """The clean symbol fitted to a box, as (n, 2) polylines. The first is its border."""
        corner, size = np.array(box[:2]), np.array(box[2:]) - box[:2]
        if not self.round:
            return [corner + line * size for line in flatten_path(self.outline)]
        radius = self.round * size.min()
        arcs = []
        for quarter, side in enumerate(np.array([(1, 1), (0, 1), (0, 0), (1, 0)])):
            angles = (quarter + np.linspace(0, 1, _CURVE_STEPS)) * np.pi / 2
            centre = corner + radius + side * (size - 2 * radius)
            arcs.append(centre + radius * np.c_[np.cos(angles), np.sin(angles)])
        return [np.vstack([*arcs, arcs[0][:1]])]


def signs_of(kinds: Iterable[SymbolType]) -> dict[str, str]:
    """The sign that each type spells, by its name, for those that spell one."""
    return {kind.name: kind.exports[SPELLS] for kind in kinds if SPELLS in kind.exports}


def forms_rows(kind: SymbolType) -> bool:
    """Whether its nodes are not drawn, but made of neighbouring nodes whose types have the attribute SPELLS."""
    return kind.role == NODE and kind.exports.get("forms") == "rows"


@dataclass(frozen=True, eq=False)
class Taught:
    """A symbol known by examples, each a tuple of (n, 2) strokes. `turns` and `mirror` say how else it may lie."""

    name: str
    examples: tuple[tuple[Array, ...], ...]
    turns: str = "quarter"
    mirror: bool = True

    def __post_init__(self) -> None:
        if self.turns not in TURNS:
            raise InputError(f"turns is none, quarter or any, not {self.turns!r}")


@dataclass(frozen=True, eq=False)
class Correction:
    """The (n, 2) strokes of a node, the type that a user said it has, and what it was read as `instead`, if known."""

    type: str
    strokes: tuple[Array, ...]
    instead: str | None = None


def check_outline(outline: str) -> None:
    """Raises InputError unless it is path data in the unit square, or not far out of it."""
    if any(abs(line - 0.5).max() > 0.5 + _OVERHANG for line in flatten_path(outline)):
        raise InputError("an outline lies in the unit square: its x and y run from 0 to 1")


@functools.lru_cache(maxsize=256)
def flatten_path(path: str) -> tuple[Array, ...]:
    """The subpaths of an outline as (n, 2) polylines with n >= 2."""
    mistake = InputError(f"an outline is SVG path data made of M, L, Q, C and Z with x y pairs, not {path[:200]!r}")
    if not re.fullmatch(r"\s*M[-MLQCZ\d.,\s]*", path):
        raise mistake
    lines: list[list[Array]] = []
    for command, numbers in re.findall(r"([MLQCZ])([^MLQCZ]*)", path):
        try:
            points = np.array(numbers.replace(",", " ").split(), dtype=float).reshape(_POINTS_AFTER[command], 2)
        except ValueError:
            raise mistake from None
        if not np.abs(points).max(initial=0) <= LARGEST_COORDINATE:
            raise mistake
        if command == "M":
            lines.append([points[0]])
        elif command in "LZ":
            lines[-1].append(points[0] if command == "L" else lines[-1][0])
        else:
            steps = np.linspace(0, 1, _CURVE_STEPS + 1)[1:, None]
            hull = [lines[-1][-1], *points]
            while len(hull) > 1:  # de Casteljau
                hull = [hull[i] * (1 - steps) + hull[i + 1] * steps for i in range(len(hull) - 1)]
            lines[-1].extend(hull[0])
    if min(map(len, lines)) < 2:
        raise mistake
    return tuple(np.array(line) for line in lines)
