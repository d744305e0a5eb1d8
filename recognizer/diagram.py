"""What was understood: a labelled graph, tied to the strokes that drew it."""

from __future__ import annotations

import os
from collections import Counter
from dataclasses import dataclass, field
from typing import IO, TYPE_CHECKING, Any

from recognizer.errors import InputError, OutputError
from recognizer.ink import Box, Ink, Pin, Point
from recognizer.symbols import CONNECTOR, NODE, SymbolType

if TYPE_CHECKING:
    import networkx


@dataclass(frozen=True, kw_only=True)
class Node:
    """A shape. `score` runs from 0 to 1; `alternatives` are its other (type, score) readings, best first.

    A node with terminals lies as its outline does when that is flipped top to bottom if `mirrored`, and then turned
    clockwise by `turn` degrees: 0, 90, 180 or 270. In a plan, `paths` are its clean lines, in place.
    """

    id: str
    type: str
    box: Box
    strokes: tuple[int, ...] = ()
    score: float = 1.0
    text: str | None = None
    alternatives: tuple[tuple[str, float], ...] = ()
    turn: int = 0
    mirrored: bool = False
    paths: tuple[tuple[Point, ...], ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        if self.turn not in (0, 90, 180, 270):
            raise InputError(f"the turn of {self.id} is 0, 90, 180 or 270, not {self.turn!r}")


@dataclass(frozen=True, kw_only=True)
class Edge:
    """A connector. `path` is its drawn course from tail to tip, if known. A free end is None.

    In a plan, `via` is the id of the opening through which it leads.
    """

    id: str
    type: str
    source: str | None
    target: str | None
    box: Box
    strokes: tuple[int, ...] = ()
    score: float = 1.0
    text: str | None = None
    path: tuple[Point, ...] = ()
    via: str | None = None


@dataclass(frozen=True, kw_only=True)
class Terminal:
    """A place at which wires meet a node, by the node's id and the name that the grammar gives it."""

    node: str
    name: str


@dataclass(frozen=True, kw_only=True)
class Net:
    """Terminals that are joined, and the ids of the connectors that join them."""

    id: str
    wires: tuple[str, ...] = ()
    terminals: tuple[Terminal, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Text:
    """A block of writing. `owner` is None when it stands alone, `text` when it is unread.

    `confidence` is the probability that `text` is right, and None when it was typed or is unread. `alternatives` are
    the other (text, probability) readings, best first.
    """

    id: str
    owner: str | None
    box: Box
    strokes: tuple[int, ...] = ()
    text: str | None = None
    confidence: float | None = None
    alternatives: tuple[tuple[str, float], ...] = ()


@dataclass(frozen=True, kw_only=True)
class Problem:
    """A break of the notation's syntax: a stable `code`, a sentence, and its place as a symbol's id and a box."""

    code: str
    message: str
    symbol: str | None
    box: Box


@dataclass(frozen=True, kw_only=True)
class Reading:
    """One way to read a place: a phrase that `says` it, and the pins that make it so, one for each symbol.

    `paths` has an entry for each pin: a connector's course from tail to tip, and () for anything else.
    """

    says: str
    pins: tuple[Pin, ...]
    paths: tuple[tuple[Point, ...], ...]

    def __post_init__(self) -> None:
        if not self.pins or len(self.paths) != len(self.pins):
            raise InputError("a reading has at least one pin, and a path for each")


@dataclass(frozen=True, kw_only=True)
class Question:
    """Two contradictory readings of the place `box` that score nearly alike. The first is the one in the diagram.

    `kind` is "type", "grouping", "text", "ends" or "direction". `margin` is how much more the second costs, from 0.
    """

    kind: str
    box: Box
    readings: tuple[Reading, Reading]
    margin: float

    def __post_init__(self) -> None:
        if len(self.readings) != 2:
            raise InputError("a question has two readings")

    @property
    def strokes(self) -> tuple[int, ...]:
        """The strokes that either reading is about."""
        return tuple(sorted({i for reading in self.readings for pin in reading.pins for i in pin.strokes}))


@dataclass(frozen=True, kw_only=True)
class Diagram:
    """The reading of one page.

    Ids are unique. `edges` join two nodes; `loose` connectors have a free end. No stroke is listed twice, and where
    `ink` is present each of its strokes is listed. `questions` are the open ones, most doubtful first. `types` says how
    the grammar draws its symbols. A notation with wires has `nets`; no wire and no terminal is in two.
    """

    grammar: str
    nodes: tuple[Node, ...] = ()
    edges: tuple[Edge, ...] = ()
    loose: tuple[Edge, ...] = ()
    texts: tuple[Text, ...] = ()
    unparsed: tuple[int, ...] = ()
    warnings: tuple[Problem, ...] = ()
    questions: tuple[Question, ...] = ()
    nets: tuple[Net, ...] = ()
    types: tuple[SymbolType, ...] = field(default=(), repr=False)
    ink: Ink | None = field(default=None, repr=False, hash=False)

    def __post_init__(self) -> None:
        symbols = self.symbols
        if twice := [id for id, count in Counter(s.id for s in symbols + self.nets).items() if count > 1]:
            raise InputError(f"the id {twice[0]} is used twice")
        nodes = {node.id for node in self.nodes}
        for edges, allowed in ((self.edges, nodes), (self.loose, {*nodes, None})):
            for edge in edges:
                if edge.source not in allowed or edge.target not in allowed:
                    raise InputError(f"the connector {edge.id} ends on a node that does not exist")
        owners = {None, *nodes, *(edge.id for edge in self.edges + self.loose)}
        if orphans := [text.id for text in self.texts if text.owner not in owners]:
            raise InputError(f"the text {orphans[0]} belongs to a symbol that does not exist")
        self._check_nets(nodes)
        listed = Counter([*self.unparsed, *(i for symbol in symbols for i in symbol.strokes)])
        if repeated := [i for i, count in listed.items() if count > 1]:
            raise InputError(f"stroke {repeated[0]} is listed twice")
        if self.ink is not None and (odd := listed.keys() ^ range(len(self.ink.strokes))):
            cause = "is listed but is not in the ink" if min(odd) in listed else "is not listed"
            raise InputError(f"stroke {min(odd)} {cause}")
        if self.ink is not None:
            for pin in (pin for question in self.questions for reading in question.readings for pin in reading.pins):
                if strays := [i for i in (*pin.strokes, pin.source, pin.target) if i is not None and i not in listed]:
                    raise InputError(f"a question names stroke {strays[0]}, which is not in the ink")

    def _check_nets(self, nodes: set[str]) -> None:
        free, taken = {edge.id for edge in self.edges + self.loose}, set()
        for net in self.nets:
            if not free.issuperset(net.wires):
                raise InputError(f"the net {net.id} has a wire that does not exist, or is in another net")
            free.difference_update(net.wires)
            for terminal in net.terminals:
                if terminal.node not in nodes or terminal in taken:
                    raise InputError(f"the net {net.id} has a terminal of no node, or one that is listed twice")
                taken.add(terminal)

    @property
    def symbols(self) -> tuple[Node | Edge | Text, ...]:
        """Nodes, edges, loose connectors and texts."""
        return (*self.nodes, *self.edges, *self.loose, *self.texts)

    def type_of(self, symbol: Node | Edge) -> SymbolType:
        """How the symbol is drawn: as its grammar declares, or else as a plain box or arrow."""
        declared = next((kind for kind in self.types if kind.name == symbol.type), None)
        return declared or SymbolType(symbol.type, NODE if isinstance(symbol, Node) else CONNECTOR)

    def to_networkx(self) -> networkx.MultiDiGraph:
        """Nodes by id and edges keyed by id, each with `type`, `text`, `score`, `box` and `strokes`."""
        import networkx

        def attributes(symbol: Node | Edge) -> dict[str, object]:
            return {name: getattr(symbol, name) for name in ("type", "text", "score", "box", "strokes")}

        graph = networkx.MultiDiGraph(grammar=self.grammar)
        graph.add_nodes_from((node.id, attributes(node)) for node in self.nodes)
        graph.add_edges_from((edge.source, edge.target, edge.id, attributes(edge)) for edge in self.edges)
        return graph

    def save(self, path: str | os.PathLike[str] | IO[Any], format: str | None = None) -> None:
        """Write the diagram in the named format, or the one that the extension implies.

        A path is written atomically. An open file is written to, and left open.
        """
        from recognizer import exports

        if not isinstance(format, str | None):
            raise InputError(f"a format is given by its name, not as {type(format).__name__}")
        if isinstance(path, str | os.PathLike):
            return exports.save(self, path, format)
        if not hasattr(path, "write"):
            raise InputError(f"a diagram is saved to a path or an open file, not to {type(path).__name__}")
        if not format and not isinstance(getattr(path, "name", None), str):
            raise InputError('this open file has no name, so name the format, as in save(file, "json")')
        chosen = exports.format_named(format) if format else exports.format_of(path.name)
        as_text = hasattr(path, "encoding")
        if as_text and chosen.binary:
            raise InputError(f"{chosen.name} is not text, so its file must be opened in binary mode")
        data = exports.render(self, chosen.name)
        try:
            path.write(data.decode() if as_text else data)
        except (OSError, ValueError) as error:
            raise OutputError(f"cannot write to the open file: {error}") from error

    def _repr_svg_(self) -> str:
        """The clean drawing, which Jupyter shows."""
        from recognizer.exports import render

        return render(self, "svg").decode()
