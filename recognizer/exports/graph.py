"""What the formats that hold only a graph make of a diagram with wires."""

from __future__ import annotations

from dataclasses import replace
from itertools import count

from recognizer.diagram import Diagram, Edge, Node, Terminal
from recognizer.enclosure import is_plan
from recognizer.exports.words import labels
from recognizer.symbols import SymbolType
from recognizer.wiring import LABEL, forms_nets, is_wired, wiring_of

_NAME = SymbolType(
    "name",
    round=0.5,
    exports={"terminals": "pin 0 .5, pin 1 .5", "names": LABEL, "size": "30 24", "dot": "plaintext", "yed": "ellipse"},
)


def as_graph(diagram: Diagram) -> Diagram:
    """A name at the free end of a wire becomes a node, so that a circuit's inputs and outputs are in its graph."""
    if is_plan(diagram.types):
        from recognizer.exports.plan import room_graph

        return room_graph(diagram)
    if not diagram.nets:
        return diagram
    taken, label = {thing.id for thing in diagram.symbols + diagram.nets}, labels(diagram)
    ids = (id for k in count(1) if (id := f"name{k}") not in taken)
    half = {edge.id: edge for edge in diagram.loose if edge.source or edge.target}
    nodes, edges, nets, owners = list(diagram.nodes), list(diagram.edges), [], {}
    for net in diagram.nets:
        own = [half[id] for id in net.wires if id in half]
        block = next((text for text in diagram.texts if own and text.owner == own[0].id), None)
        if own and (block or label[own[0].id]):
            id = owners[own[0].id] = next(ids)
            nodes.append(Node(id=id, type=_NAME.name, box=(block or own[0]).box, text=label[own[0].id]))
            edges += [replace(edge, source=edge.source or id, target=edge.target or id, text=None) for edge in own]
            net = replace(net, terminals=(*net.terminals, Terminal(node=id, name="pin")))
        nets.append(net)
    tied = {edge.id for edge in edges}
    return replace(
        diagram,
        nodes=tuple(nodes),
        edges=tuple(edges),
        loose=tuple(edge for edge in diagram.loose if edge.id not in tied),
        texts=tuple(replace(text, owner=owners.get(text.owner or "", text.owner)) for text in diagram.texts),
        nets=tuple(nets),
        types=(*diagram.types, _NAME),
    )


def graph_labels(diagram: Diagram) -> dict[str, str | None]:
    """The labels. A part among wires has no shape of its own in such a format, so its label starts with its type."""
    found = labels(diagram)
    for node in diagram.nodes if is_wired(diagram) else ():
        if wiring_of(diagram.type_of(node)).names != LABEL:
            found[node.id] = "\n".join(filter(None, (node.type.replace("_", " "), found[node.id])))
    return found


def is_directed(diagram: Diagram, edge: Edge) -> bool:
    """A wire has a direction only at a part that drives one."""
    if not forms_nets(diagram.type_of(edge)):
        return True
    return any(wiring_of(diagram.type_of(n)).drives for n in diagram.nodes if n.id in (edge.source, edge.target))
