"""A diagram tied to the strokes of a sheet. Ids change from one result to the next; strokes do not."""

from __future__ import annotations

import functools
import itertools
import math
import statistics
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import shapely

from penapp.canvas.editing.questions import Doubt
from penapp.canvas.editing.sheet import Sheet, Stroke, longer_side
from recognizer.diagram import Diagram, Edge, Node, Text
from recognizer.enclosure import INNER, face_of, is_boundary
from recognizer.ink import TEXT, Box, Point, TypedText
from recognizer.symbols import NODE, SymbolType, forms_rows
from recognizer.wiring import forms_nets, is_wired

DOUBTFUL = 0.6  # a label is marked below this probability of being right: about where a glance starts to pay
# They tell symbols of one type apart. Each net has its own, so that a missed or a false joint shows at a glance.
COLOURS = "#0e7490", "#c2410c", "#4d7c0f", "#a21caf", "#1d4ed8", "#a16207", "#be123c"


def title_of(type: str) -> str:
    return type.replace("_", " ").capitalize()


def drawn_types(types: Mapping[str, SymbolType]) -> list[str]:
    """The types that ink can have, nodes first. Rooms and the passages between them only follow from other symbols."""
    passages = {kind.exports.get("joins") for kind in types.values()}
    drawn = (name for name, kind in types.items() if not face_of(kind) and name not in passages)
    return sorted(drawn, key=lambda name: types[name].role != NODE)


@dataclass(frozen=True, eq=False)
class Part:
    """A symbol and its strokes. It has none if it is typed text, or if it shares a stroke with a larger symbol.

    It is `directed` if it is a connector with a tail and a tip, which a wire is not. It is `on_wire` if it is a node
    that was drawn in one stroke with its wires.
    """

    symbol: Node | Edge | Text
    strokes: tuple[Stroke, ...]
    keys: frozenset[int]
    colour: str | None
    directed: bool = False
    on_wire: bool = False
    kind: SymbolType | None = None

    @property
    def is_wire(self) -> bool:
        return bool(self.kind and forms_nets(self.kind))

    @property
    def spells(self) -> bool:
        """Whether its own ink is its text, as that of a number is."""
        return bool(self.kind and forms_rows(self.kind))

    @property
    def is_wall(self) -> bool:
        return bool(self.kind and is_boundary(self.kind))

    @property
    def face(self) -> str | None:
        """For a space that walls enclose, "inner"; for the one around them, "outer". It has no ink to correct."""
        return face_of(self.kind) if self.kind else None

    @functools.cached_property
    def floor(self) -> shapely.Geometry | None:
        """The area of a room."""
        if self.face != INNER or not isinstance(self.symbol, Node):
            return None
        ring = self.symbol.paths[0] if self.symbol.paths else ()
        return shapely.make_valid(shapely.Polygon(ring)) if len(ring) > 2 else shapely.box(*self.box)

    @property
    def box(self) -> Box:
        return self.symbol.box

    @property
    def paths(self) -> tuple[tuple[Point, ...], ...]:
        """The course of a connector or a wall, if it is known."""
        if isinstance(self.symbol, Edge):
            return (self.symbol.path,) if self.symbol.path else ()
        return self.symbol.paths if self.is_wall and isinstance(self.symbol, Node) else ()

    @property
    def typed(self) -> TypedText | None:
        """The keyboard text that this is, if it is one."""
        if isinstance(self.symbol, Text) and not self.strokes and self.symbol.text is not None:
            return TypedText(self.symbol.text, self.box)
        return None

    @property
    def doubtful(self) -> bool:
        symbol = self.symbol
        return isinstance(symbol, Text) and symbol.confidence is not None and symbol.confidence < DOUBTFUL

    def is_like(self, other: Part) -> bool:
        """Whether both stand for the same thing on the page, perhaps in different readings."""
        if self.keys or other.keys:
            return self.keys == other.keys
        return type(self.symbol) is type(other.symbol) and self.box == other.box


@dataclass(eq=False)
class Reading:
    """What `sheet` was read as. The page may have changed since. Unless it is `final`, new writing is still unread."""

    sheet: Sheet = field(default_factory=Sheet)
    diagram: Diagram = field(default_factory=lambda: Diagram(grammar=""))
    final: bool = True

    def __post_init__(self) -> None:
        self.by_id: dict[str | None, Part] = {}
        self._labels: dict[str | None, list[Part]] = {}
        wired = is_wired(self.diagram)
        wires = sorted((e for e in self.diagram.edges + self.diagram.loose if e.strokes), key=lambda e: min(e.strokes))
        colours = dict(zip((wire.id for wire in wires), itertools.cycle(COLOURS)))
        # A net whose ink is all in strokes of other nets is still there to be tapped and named.
        inkless = {net.wires[0] for net in self.diagram.nets if net.wires and colours.keys().isdisjoint(net.wires)}
        for symbol in self.diagram.symbols:
            strokes = tuple(self.sheet.strokes[i] for i in symbol.strokes)
            kind = None if isinstance(symbol, Text) else self.diagram.type_of(symbol)
            is_wire = kind and forms_nets(kind)
            if isinstance(symbol, Edge) and (is_wire or symbol.via) and not strokes and symbol.id not in inkless:
                continue  # it only completes the graph of a net, or of rooms
            keys, directed = frozenset(s.key for s in strokes), isinstance(symbol, Edge) and not is_wire
            colour = (is_wire and colours.get(symbol.id)) or (kind.colour if kind else None)
            on_wire = wired and isinstance(symbol, Node) and not strokes
            part = self.by_id[symbol.id] = Part(symbol, strokes, keys, colour, directed, on_wire, kind)
            if isinstance(symbol, Text) and symbol.owner:
                self._labels.setdefault(symbol.owner, []).append(part)
        self.parts = list(self.by_id.values())
        self.by_key = {key: part for part in self.parts for key in part.keys}

    @functools.cached_property
    def in_order(self) -> list[Part]:
        """The parts in the order of drawing, which a new stroke does not shuffle."""
        return sorted(self.parts, key=lambda part: min(part.symbol.strokes, default=len(self.sheet.strokes)))

    @functools.cached_property
    def doubts(self) -> list[Doubt]:
        return [Doubt.of(question, self.sheet) for question in self.diagram.questions]

    @functools.cached_property
    def node_size(self) -> float:
        """The longer side of the median node, in page units."""
        return statistics.median([longer_side(node.box) for node in self.diagram.nodes] or [math.inf])

    @functools.cached_property
    def _numbers(self) -> dict[Part, int]:
        by_type: dict[str, list[Part]] = {}
        for part in self.in_order:
            if isinstance(part.symbol, Node):
                by_type.setdefault(part.symbol.type, []).append(part)
        return {part: k for parts in by_type.values() if len(parts) > 1 for k, part in enumerate(parts, 1)}

    def name_of(self, part: Part | None) -> str:
        """What to call a symbol: its label, or else its type, with a number if there are several."""
        if part is None:
            return "Nothing"
        title = title_of(TEXT if isinstance(part.symbol, Text) else part.symbol.type)
        return (part.symbol.text or f"{title} {self._numbers.get(part, '')}").strip()

    def standing(self, sheet: Sheet) -> list[Part]:
        """The parts whose strokes are still where they were."""
        if sheet is self.sheet:
            return self.parts
        changed = {s.key for s in set(self.sheet.strokes).difference(sheet.strokes)}
        return [p for p in self.parts if changed.isdisjoint(p.keys) and (p.typed is None or p.typed in sheet.typed)]

    def exactly(self, keys: Collection[int]) -> Part | None:
        """The part that has these strokes and no others."""
        part = self.by_key.get(min(keys, default=-1))
        return part if part and part.keys == frozenset(keys) else None

    def labels_of(self, part: Part) -> list[Part]:
        """The blocks of text that make up a part's label."""
        return [part] if isinstance(part.symbol, Text) else self._labels.get(part.symbol.id, [])

    def owner_of(self, part: Part) -> Part:
        """The symbol that a text labels; otherwise the part itself."""
        return self.by_id.get(part.symbol.owner, part) if isinstance(part.symbol, Text) else part

    def other_labels(self, part: Part) -> list[str]:
        """What else a part's label may say, best first."""
        blocks = sorted(self.labels_of(self.owner_of(part)), key=lambda block: (block.box[1], block.box[0]))
        texts = [block.symbol for block in blocks if isinstance(block.symbol, Text)]
        options = [
            (score, "\n".join(other if text is changed else text.text or "" for text in texts))
            for changed in texts
            for other, score in changed.alternatives
        ]
        ranked = dict.fromkeys(label for _, label in sorted(options, key=lambda option: -option[0]))
        return [label for label in ranked if label != self.owner_of(part).symbol.text]
