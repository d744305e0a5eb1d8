"""Gives a diagram's nodes their ids anew, after some have come, gone or been joined."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from recognizer.diagram import Diagram, Edge, Node


def renumbered(diagram: Diagram, nodes: Sequence[Node], joined: Mapping[str, str] | None = None) -> Diagram:
    """The diagram with these nodes as n1, n2 and so on. `joined` gives the node that has taken each one's place."""
    ids: dict[str | None, str] = {s.id: s.id for s in diagram.edges + diagram.loose + diagram.texts + diagram.nets}
    ids |= {node.id: f"n{k}" for k, node in enumerate(nodes, 1)}
    ids |= {gone: ids[kept] for gone, kept in (joined or {}).items()}

    def moved(edges: Sequence[Edge]) -> tuple[Edge, ...]:
        return tuple(replace(e, source=ids.get(e.source), target=ids.get(e.target), via=ids.get(e.via)) for e in edges)

    return replace(
        diagram,
        nodes=tuple(replace(node, id=ids[node.id]) for node in nodes),
        edges=moved(diagram.edges),
        loose=moved(diagram.loose),
        texts=tuple(replace(text, owner=ids.get(text.owner)) for text in diagram.texts),
        warnings=tuple(replace(problem, symbol=ids.get(problem.symbol)) for problem in diagram.warnings),
        nets=tuple(
            replace(net, terminals=tuple(replace(t, node=ids[t.node]) for t in net.terminals)) for net in diagram.nets
        ),
    )
