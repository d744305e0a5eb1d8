"""The accuracy measures. `compare` judges one drawing; tallies add up to the figures for a set.

`strokes` and `symbols` are the measures of Lemaitre, Mouchère, Camillerapp and Coüasnon, "Interest of syntactic
knowledge for on-line flowchart recognition" (2013). docs/command-line.md defines them all.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, fields

from recognizer.diagram import Diagram, Edge, Node, Text
from recognizer.evaluation.matching import Symbol, match_boxes, match_ink, type_name
from recognizer.evaluation.pictures import Pictured
from recognizer.ink import UNPARSED
from recognizer.readers import Annotated
from recognizer.text.alphabet import plain

TIGHT_OVERLAP = 0.8  # shared over joint area; what papers on flowchart pictures ask of every box


@dataclass(frozen=True)
class Tally:
    """Counts over any number of drawings. Add tallies with `+`.

    `confusion` counts strokes by (true type, given type); `symbols` and `symbols_right` count true symbols by type.
    Nodes, edges and graphs are counted only where the truth is sound. `shapes` count the nodes of every drawing by
    type, and give the figure for nodes in a set that has no graphs. `boxed` counts the graphs whose every box is known.
    """

    drawings: int = 0
    confusion: Counter[tuple[str, str]] = field(default_factory=Counter)
    symbols: Counter[str] = field(default_factory=Counter)
    symbols_right: Counter[str] = field(default_factory=Counter)
    graphs: int = 0
    graphs_right: int = 0
    nodes: int = 0
    nodes_given: int = 0
    nodes_right: int = 0
    edges: int = 0
    edges_given: int = 0
    edges_right: int = 0
    owned_texts: int = 0
    owners_right: int = 0
    edge_texts: int = 0
    edge_owners_right: int = 0
    labels: int = 0
    labels_right: int = 0
    new_labels: int = 0
    new_labels_right: int = 0
    characters: int = 0
    character_edits: int = 0
    shapes: Counter[str] = field(default_factory=Counter)
    shapes_given: Counter[str] = field(default_factory=Counter)
    shapes_right: Counter[str] = field(default_factory=Counter)
    boxed: int = 0
    boxes_right: int = 0
    text_boxes_right: int = 0

    def __add__(self, other: Tally) -> Tally:
        return Tally(**{f.name: getattr(self, f.name) + getattr(other, f.name) for f in fields(self)})

    @property
    def left_out(self) -> int:
        """Drawings that the graph measures skip, because their truth contradicts their own ink."""
        return self.drawings - self.graphs

    def strokes_of(self, type: str) -> int:
        """How many strokes truly have this type."""
        return sum(count for (true, _), count in self.confusion.items() if true == type)

    def figures(self) -> dict[str, float | None]:
        """Each measure in percent, or None where there was nothing to measure."""
        strokes_right = sum(count for (true, given), count in self.confusion.items() if true == given)
        shapes = _percent(2 * self.shapes_right.total(), self.shapes.total() + self.shapes_given.total())
        return {
            "strokes": _percent(strokes_right, self.confusion.total()),
            "symbols": _percent(self.symbols_right.total(), self.symbols.total()),
            "nodes": _percent(2 * self.nodes_right, self.nodes + self.nodes_given) if self.graphs else shapes,
            "edges": _percent(2 * self.edges_right, self.edges + self.edges_given),
            "graphs": _percent(self.graphs_right, self.graphs),
            "boxes": _percent(self.boxes_right, self.boxed),
            "text_boxes": _percent(self.text_boxes_right, self.boxed),
            "owners": _percent(self.owners_right, self.owned_texts),
            "edge_owners": _percent(self.edge_owners_right, self.edge_texts),
            "labels": _percent(self.labels_right, self.labels),
            "new_labels": _percent(self.new_labels_right, self.new_labels),
            "characters": _percent(self.characters - self.character_edits, self.characters),
        }

    def figures_of(self, type: str) -> dict[str, float | None]:
        """`strokes`, `symbols` and `nodes` for one type."""
        return {
            "strokes": _percent(self.confusion[type, type], self.strokes_of(type)),
            "symbols": _percent(self.symbols_right[type], self.symbols[type]),
            "nodes": _percent(2 * self.shapes_right[type], self.shapes[type] + self.shapes_given[type]),
        }


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """How one result differs from its truth. `missing_*` hold the truth's symbols, `extra_*` the result's.

    `same` maps the ids of the result's symbols to the ids of the true ones that they match. `misowned_texts` are true
    texts that were not given to their owner. `misread` pairs true labels with what was read.
    Where the truth is not sound, `graph_right` is None and no node or edge is listed.
    """

    tally: Tally
    graph_right: bool | None
    same: dict[str, str]
    missing_symbols: tuple[Symbol, ...]
    extra_symbols: tuple[Symbol, ...]
    missing_nodes: tuple[Node, ...]
    extra_nodes: tuple[Node, ...]
    missing_edges: tuple[Edge, ...]
    extra_edges: tuple[Edge, ...]
    misowned_texts: tuple[Text, ...]
    misread: tuple[tuple[str, str | None], ...]


def measure(pairs: Iterable[tuple[Annotated, Diagram]]) -> Tally:
    """The tally of a set of (truth, result) pairs; `measure(pairs).figures()` gives the percentages."""
    return sum((compare(truth, result).tally for truth, result in pairs), Tally())


def compare(annotated: Annotated, result: Diagram, known: Collection[str] | None = None) -> Comparison:
    """Judge a result against the truth of the same drawing. A label is new if its plain form is not in `known`."""
    truth, sound = annotated.diagram, annotated.sound
    pictured = isinstance(annotated, Pictured)
    placed = not isinstance(annotated, Pictured) or annotated.boxed  # connectors and texts can be matched too
    if pictured:
        wanted, given = (list(diagram.symbols if placed else diagram.nodes) for diagram in (truth, result))
        same = match_boxes(wanted, given)
    else:
        wanted, given = ([s for s in diagram.symbols if s.strokes] for diagram in (truth, result))
        same = match_ink(wanted, given, truth.ink.strokes if truth.ink else ())
        true_bare, given_bare = ([node for node in diagram.nodes if not node.strokes] for diagram in (truth, result))
        same |= match_boxes(true_bare, given_bare)  # such as rooms, which have no ink of their own
    partner = {same[s.id]: s for s in result.symbols if s.id in same}

    given_types = {i: type_name(s) for s in given for i in s.strokes}
    if pictured:
        missing_symbols = tuple(s for s in wanted if s.id not in partner)
        extra_symbols = tuple(s for s in given if s.id not in same)
    else:
        missing_symbols, extra_symbols = _not_among(wanted, given), _not_among(given, wanted)
    symbols = Counter(() if pictured else map(type_name, wanted))

    true_nodes, given_nodes = (truth.nodes, result.nodes) if sound else ((), ())
    true_edges, given_edges = (truth.edges, result.edges) if sound else ((), ())
    missing_nodes = tuple(node for node in true_nodes if node.id not in partner)
    extra_nodes = tuple(node for node in given_nodes if node.id not in same)
    missing_edges, extra_edges = _unpaired_edges(true_edges, given_edges, same)
    graph_right = not (missing_nodes or extra_nodes or missing_edges or extra_edges) if sound else None

    boxed = pictured and placed and sound
    drawn = ([s for s in side if not isinstance(s, Text)] for side in (wanted, given))
    boxes_right = boxed and bool(graph_right) and _all_tight(*drawn)

    texts = [(t, partner.get(t.id if placed else t.owner or "")) for t in truth.texts if t.strokes or pictured]
    owned = [(text, found) for text, found in texts if text.owner is not None and placed]
    misowned = tuple(
        t for t, found in owned if not (isinstance(found, Text) and same.get(found.owner or "") == t.owner)
    )
    connectors = {edge.id for edge in truth.edges + truth.loose}
    on_edges = [text for text, _ in owned if text.owner in connectors]
    readings = [(text.text, found.text if found else None) for text, found in texts if text.text]
    labels = [(plain(true), plain(read)) for true, read in readings]
    new = [(true, read) for true, read in labels if known is not None and true not in known]

    tally = Tally(
        drawings=1,
        confusion=Counter((type_name(s), given_types.get(i, UNPARSED)) for s in wanted for i in s.strokes),
        symbols=symbols,
        symbols_right=symbols - Counter(map(type_name, missing_symbols)),
        graphs=int(sound),
        graphs_right=int(bool(graph_right)),
        nodes=len(true_nodes),
        nodes_given=len(given_nodes),
        nodes_right=len(true_nodes) - len(missing_nodes),
        edges=len(true_edges),
        edges_given=len(given_edges),
        edges_right=len(true_edges) - len(missing_edges),
        owned_texts=len(owned),
        owners_right=len(owned) - len(misowned),
        edge_texts=len(on_edges),
        edge_owners_right=sum(text not in misowned for text in on_edges),
        labels=len(labels),
        labels_right=sum(true == read for true, read in labels),
        new_labels=len(new),
        new_labels_right=sum(true == read for true, read in new),
        characters=sum(len(true) for true, _ in labels),
        character_edits=sum(edit_distance(true, read) for true, read in labels),
        shapes=Counter(node.type for node in truth.nodes),
        shapes_given=Counter(node.type for node in result.nodes),
        shapes_right=Counter(node.type for node in truth.nodes if node.id in partner),
        boxed=int(boxed),
        boxes_right=int(boxes_right),
        text_boxes_right=int(boxes_right and _all_tight(truth.texts, result.texts)),
    )
    return Comparison(
        tally=tally,
        graph_right=graph_right,
        same=same,
        missing_symbols=missing_symbols,
        extra_symbols=extra_symbols,
        missing_nodes=missing_nodes,
        extra_nodes=extra_nodes,
        missing_edges=missing_edges,
        extra_edges=extra_edges,
        misowned_texts=misowned,
        misread=tuple((true, read) for true, read in readings if plain(true) != plain(read)),
    )


def only(diagram: Diagram, types: Collection[str]) -> Diagram:
    """The diagram with just its nodes of these types, and labels that have no ink. The rest of its ink is unparsed."""
    nodes = tuple(node for node in diagram.nodes if node.type in types)
    kept = {node.id for node in nodes}
    texts = tuple(text for text in diagram.texts if text.owner in kept and not text.strokes)
    dropped = (i for symbol in diagram.symbols if symbol.id not in kept for i in symbol.strokes)
    unparsed = tuple(sorted([*diagram.unparsed, *dropped]))
    return Diagram(
        grammar=diagram.grammar, nodes=nodes, texts=texts, unparsed=unparsed, types=diagram.types, ink=diagram.ink
    )


def _all_tight(wanted: Sequence[Symbol], given: Sequence[Symbol]) -> bool:
    return len(wanted) == len(given) == len(match_boxes(wanted, given, TIGHT_OVERLAP))


def _percent(part: int, whole: int) -> float | None:
    return 100 * part / whole if whole else None


def _not_among(symbols: Sequence[Symbol], others: Sequence[Symbol]) -> tuple[Symbol, ...]:
    exact = {(type_name(s), frozenset(s.strokes)) for s in others}
    return tuple(s for s in symbols if (type_name(s), frozenset(s.strokes)) not in exact)


def _unpaired_edges(
    wanted: Sequence[Edge], given: Sequence[Edge], same: dict[str, str]
) -> tuple[tuple[Edge, ...], tuple[Edge, ...]]:
    """The true edges and the given edges that are left when those with the same ends are paired off."""
    waiting: dict[tuple[str | None, str | None], list[Edge]] = {}
    for edge in wanted:
        waiting.setdefault((edge.source, edge.target), []).append(edge)
    extra = []
    for edge in given:
        if parallel := waiting.get((same.get(edge.source or ""), same.get(edge.target or ""))):
            parallel.remove(next((true for true in parallel if true.id == same.get(edge.id)), parallel[0]))
        else:
            extra.append(edge)
    return tuple(edge for edges in waiting.values() for edge in edges), tuple(extra)


def edit_distance(a: str, b: str) -> int:
    """The fewest characters to insert, delete or replace to turn one string into the other."""
    costs = list(range(len(b) + 1))
    for letter in a:
        diagonal, costs[0] = costs[0], costs[0] + 1
        for j, other in enumerate(b, 1):
            diagonal, costs[j] = costs[j], min(diagonal + (letter != other), costs[j] + 1, costs[j - 1] + 1)
    return costs[-1]
