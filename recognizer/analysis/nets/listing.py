"""Writes nets down in a Diagram: as `nets`, as edges that hold their strokes and make a graph, and as warnings."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter
from itertools import zip_longest

import numpy as np

from recognizer.analysis.nets.contacts import Contact
from recognizer.analysis.nets.parts import Part
from recognizer.diagram import Diagram, Edge, Net, Node, Problem, Terminal, Text
from recognizer.ink import Box, box_around
from recognizer.wiring import LABEL, ORIENTATIONS, forms_nets

_Ends = tuple[Part | None, Part | None]


@dataclass(eq=False)
class Draft:
    """A net so far. `texts` are the blocks that name it."""

    wires: list[Edge] = field(default_factory=list)
    contacts: list[Contact] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    terminals: list[tuple[Part, str]] = field(default_factory=list)

    @property
    def named(self) -> bool:
        return bool(self.texts) or any(w.text for w in self.wires) or any(c.part.wiring.names for c in self.contacts)

    def drivers(self) -> list[Part]:
        driving = (c.part for c in self.contacts if c.part.nearest(c.touch)[1].name == c.part.wiring.drives)
        return list(dict.fromkeys(driving))

    def conflicts(self) -> int:
        """How far it is from having one driver. A named net may be driven from outside."""
        return abs(len(self.drivers()) - 1) if self.drivers() or not self.named else 0


def listed(diagram: Diagram, parts: Sequence[Part], drafts: Sequence[Draft], pinned: Container[str]) -> Diagram:
    """The wires of a net become one edge, apart from the `pinned`. Edges with no strokes complete its graph."""
    wire = next(kind.name for kind in diagram.types if forms_nets(kind))
    others = [edge for edge in diagram.edges + diagram.loose if not forms_nets(diagram.type_of(edge))]
    ids: dict[str | None, str] = {edge.id: f"e{k}" for k, edge in enumerate(others, 1)}
    edges = [replace(edge, id=ids[edge.id]) for edge in others]
    owners: dict[str, str] = {}
    nets: list[Net] = []
    for draft in (draft for draft in drafts if draft.wires or draft.terminals):
        bodies = [[w for w in draft.wires if w.id not in pinned], *([w] for w in draft.wires if w.id in pinned)]
        first = len(edges)
        for body, ends in zip_longest(filter(None, bodies), _ends(draft)):
            id = f"e{len(edges) + 1}"
            edges.append(_edge(id, wire, body or (), ends or (None, None), draft))
            ids |= {old.id: id for old in body or ()}
        for text in draft.texts:
            owners[text.id] = ids[text.owner] if text.owner in pinned else edges[first].id
        for k, edge in enumerate(edges[first:], first):
            words = [text.text for text in draft.texts if text.text and owners[text.id] == edge.id]
            edges[k] = replace(edge, text=edge.text or "\n".join(words) or None)
        terminals = tuple(Terminal(node=part.node.id, name=name) for part, name in draft.terminals)
        nets.append(Net(id=f"w{len(nets) + 1}", wires=tuple(edge.id for edge in edges[first:]), terminals=terminals))

    nodes = {part: _node(part) for part in parts}
    reached = {i for part in parts for i in part.node.strokes}
    pins = diagram.ink.pins if diagram.ink else ()
    met = {i for pin in pins if {pin.source, pin.target} - {None} <= reached for i in pin.strokes}
    mended = {old.id for draft in drafts for old in draft.wires if met.intersection(old.strokes)}
    kept = (problem for problem in diagram.warnings if problem.code != "pin_unmet" or problem.symbol not in mended)
    return replace(
        diagram,
        nodes=tuple(nodes.values()),
        edges=tuple(edge for edge in edges if edge.source and edge.target),
        loose=tuple(edge for edge in edges if not (edge.source and edge.target)),
        texts=tuple(replace(t, owner=owners.get(t.id) or ids.get(t.owner, t.owner)) for t in diagram.texts),
        nets=tuple(nets),
        warnings=(*(replace(p, symbol=ids.get(p.symbol, p.symbol)) for p in kept), *_problems(nodes, drafts)),
    )


def _node(part: Part) -> Node:
    (x0, y0, x1, y1), (turn, mirrored) = part.node.box, ORIENTATIONS[part.way]
    margin = part.wiring.margin * max(x1 - x0, y1 - y0)
    return replace(part.node, box=(x0 - margin, y0 - margin, x1 + margin, y1 + margin), turn=turn, mirrored=mirrored)


def _ends(draft: Draft) -> list[_Ends]:
    """From what drives the net to each part that reads it. With no direction, the shortest tree among its parts."""
    parts = list(dict.fromkeys(part for part, _ in draft.terminals))
    reading = (part for part, name in draft.terminals if part.wiring.drives not in (None, name))
    readers, sources = list(dict.fromkeys(reading)), draft.drivers()
    if sources or readers:
        sources = sources or [part for part in parts if part.wiring.names == LABEL][:1]
        targets = [part for part in parts if part in readers or part not in sources]
        return [(source, target) for source in sources or [None] for target in targets or [None]]  # type: ignore[list-item]
    ends: list[_Ends] = []
    nearest = dict.fromkeys(parts[1:], parts[0]) if parts else {}
    while nearest:
        new = min(nearest, key=lambda part: abs(part.centre - nearest[part].centre))
        ends.append((nearest.pop(new), new))
        nearest |= {p: new for p, old in nearest.items() if abs(p.centre - new.centre) < abs(p.centre - old.centre)}
    return ends or [(part, None) for part in parts]


def _edge(id: str, wire: str, body: Sequence[Edge], ends: _Ends, draft: Draft) -> Edge:
    source, target = (part.node.id if part else None for part in ends)
    touched = [(c.touch.at.real, c.touch.at.imag) * 2 for c in draft.contacts if c.part in ends]
    boxes: list[Box] = [old.box for old in body] or touched
    return Edge(
        id=id,
        type=body[0].type if body else wire,
        source=source,
        target=target,
        box=box_around([np.reshape(boxes, (-1, 2))]),
        strokes=tuple(sorted(i for old in body for i in old.strokes)),
        score=min((old.score for old in body or draft.wires), default=1.0),
        text=next((old.text for old in body if old.text), None),
    )


def _noun(part: Part) -> str:
    return part.node.type.replace("_", " ") + " symbol"


def _problems(nodes: dict[Part, Node], drafts: Sequence[Draft]) -> Iterator[Problem]:
    def problem(code: str, part: Part, message: str) -> Problem:
        return Problem(code=code, message=message, symbol=part.node.id, box=nodes[part].box)

    met: dict[Part, list[tuple[str, Draft]]] = {part: [] for part in nodes}
    for draft in drafts:
        for part, name in draft.terminals:
            met[part].append((name, draft))
    for part, own in met.items():
        kind = _noun(part)
        for name in dict.fromkeys(place.name for place in part.places if not place.optional):
            here = [(one, draft) for one, draft in own if part.wiring.places(one)[0].name == name]
            if not here:
                yield problem("open_terminal", part, f"terminal {name} of this {kind} has no wire")
            for one in (one for one, draft in here if len(draft.terminals) == 1 and not draft.named):
                yield problem("open_terminal", part, f"the wire at terminal {one} of this {kind} leads nowhere")
    for draft in (draft for draft in drafts if len(draft.terminals) > 1 and not draft.drivers() and not draft.named):
        if all(part.wiring.drives for part, _ in draft.terminals):
            part, name = draft.terminals[0]
            yield problem("no_driver", part, f"nothing drives the wire at terminal {name} of this {_noun(part)}")
    order: TopologicalSorter[Part] = TopologicalSorter()
    for draft in (draft for draft in drafts if draft.drivers()):
        for part in (part for part, name in draft.terminals if part.wiring.drives not in (None, name)):
            order.add(part, *draft.drivers())
    try:
        order.prepare()
    except CycleError as error:
        part = error.args[1][0]
        yield problem("loop", part, f"what this {_noun(part)} drives comes back to it, so it may hold a state")
    for part in (part for draft in drafts for part in draft.drivers()[1:]):
        yield problem("two_drivers", part, f"this {_noun(part)} drives a wire that is driven already")
