"""The tidy layout that every format with positions shares. Units are pixels, x to the right and y down."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import shapely

from recognizer.diagram import Edge, Node
from recognizer.exports.tidy.lines import simplified
from recognizer.ink import Array, Box
from recognizer.symbols import RECTANGLE, SymbolType

FONT_SIZE = 15
LINE_HEIGHT = 1.25  # font sizes
PEN = 1.5
WRITING_PEN = 1.3
HEAD = 10  # an arrow head's length
DOT = 7  # across the dot where wires join
TEXT_COLOUR = "#0f172a"
NEUTRAL = "#475569"
_HANDLE_ERROR = 1.5  # how far the line through a curve's handles may stray from it
_LARGEST_DOT = 10.5
_TINT = 0.09  # how much of a shape's colour its fill has; pale enough for dark text

Style = Literal["orthogonal", "straight", "curved"]


def box_at(centre: Array, size: Array) -> Box:
    x0, y0, x1, y1 = np.concatenate([centre - size / 2, centre + size / 2]).tolist()
    return x0, y0, x1, y1


def tint(colour: str) -> str:
    """The fill of a shape whose border has this colour."""
    return "#" + bytes(round(255 - _TINT * (255 - part)) for part in bytes.fromhex(colour[1:])).hex()


def is_closed(line: Array) -> bool:
    return len(line) > 3 and bool(np.abs(line[0] - line[-1]).max() < 1e-6)


def region(lines: list[Array]) -> shapely.Polygon:
    """What a symbol covers: the inside of its border, or where that is open the hull of all its lines."""
    if is_closed(lines[0]) and (inside := shapely.Polygon(lines[0])).is_valid and inside.area > 0:
        return inside
    hull = shapely.MultiPoint(np.vstack(lines)).convex_hull
    return hull if hull.area > 0 else hull.buffer(0.5)


@dataclass(frozen=True, eq=False)
class Caption:
    """A label: `text` wrapped into `lines`, or else handwriting, as `ink` around the origin."""

    size: Array
    text: str = ""
    lines: tuple[str, ...] = ()
    ink: tuple[Array, ...] = ()
    centre: Array = field(default_factory=lambda: np.zeros(2))

    @property
    def box(self) -> Box:
        return box_at(self.centre, self.size)

    def at(self, centre: Array) -> Caption:
        return replace(self, centre=centre)


@dataclass(eq=False)
class Shape:
    """A node in its place. A `frame` was drawn around other shapes."""

    node: Node
    kind: SymbolType
    centre: Array
    size: Array
    caption: Caption | None = None
    frame: bool = False

    @property
    def box(self) -> Box:
        return box_at(self.centre, self.size)

    @property
    def lines(self) -> list[Array]:
        return self.kind.lines(self.box)

    @property
    def is_box(self) -> bool:
        return not self.kind.round and self.kind.outline == RECTANGLE

    @property
    def fill(self) -> str:
        """A tint of its colour, or the colour itself for a mere dot in a schematic."""
        dot = "terminals" in self.kind.exports and self.size.max() < _LARGEST_DOT
        return self.kind.colour if dot else tint(self.kind.colour)

    @property
    def holds_label(self) -> bool:
        return self.kind.label == "inside" and not self.frame

    def share(self, point: Array) -> Array:
        """A point in shares of the box, from its top left corner."""
        return (point - self.centre) / self.size + 0.5


@dataclass(eq=False)
class Route:
    """A connector from tail to tip, as two or more points. A `curved` one is a smooth line through them.

    One that merges into another follows it to their target; `points[junction]` is where they meet. A wire is not
    `headed`, and may have more routes than one: the others are numbered by `branch`, from 1.
    """

    edge: Edge
    colour: str
    points: Array
    style: Style = "straight"
    caption: Caption | None = None
    junction: int | None = None
    headed: bool = True
    branch: int = 0

    @property
    def suffix(self) -> str:
        """What sets its id apart from its edge's."""
        return f"-{self.branch}" if self.branch else ""

    @property
    def handles(self) -> Array:
        """The points for an editor, which smooths a curve itself and shows a handle at each."""
        return simplified(self.points, _HANDLE_ERROR) if self.style == "curved" else self.points


@dataclass(frozen=True, eq=False)
class Layout:
    """A page. Frames come before the shapes in them; `notes` are the free texts, by id.

    Routes are in the order of the edges and loose connectors, with branches last. `dots` are where wires join.
    """

    width: int
    height: int
    shapes: tuple[Shape, ...]
    routes: tuple[Route, ...]
    notes: dict[str, Caption]
    dots: tuple[Array, ...] = ()
