"""Turns the recovery rules that a parse used into warnings with a place."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from recognizer.components import components
from recognizer.diagram import Edge, Node, Problem
from recognizer.grammar import Grammar
from recognizer.grammar.flow import Production


def problems_of(
    grammar: Grammar, nodes: Sequence[Node], edges: Sequence[Edge], used: Mapping[str, Sequence[Production]]
) -> list[Problem]:
    """`used` has the productions that explain each symbol, by id. Nodes come in the order of the flow."""
    symbols: list[Node | Edge] = [*nodes, *edges]
    raised = {s.id: [code for production in used[s.id] for code in production.warnings] for s in symbols}
    number = {node.id: k for k, node in enumerate(nodes)}
    joined = [(number[edge.source], number[edge.target]) for edge in edges if edge.source and edge.target]
    parts: dict[int, list[int]] = {}
    for k, part in enumerate(components(len(nodes), joined)):
        parts.setdefault(part, []).append(k)
    # Lone shapes beside a diagram are parts of it that are not joined up yet, not diagrams of their own.
    diagrams = [part for part in parts.values() if len(part) > 1] or [list(range(len(nodes)))] * bool(nodes)
    for diagram in diagrams:
        applied = {rule for k in diagram for production in used[nodes[k].id] for rule in production.through}
        for code, warning in grammar.warnings.items():
            if warning.without and warning.without not in applied:
                place = nodes[diagram[0 if warning.at == "first" else -1]].id
                raised[place] = [code, *(other for other in raised[place] if other != warning.replaces)]
    return [
        Problem(code=code, message=grammar.warnings[code].says.replace("{type}", s.type), symbol=s.id, box=s.box)
        for s in symbols
        for code in dict.fromkeys(raised[s.id])
    ]
