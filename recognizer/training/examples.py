"""Annotated drawings as the network's inputs and the answers it should give."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.diagram import Diagram, Edge, Node, Text
from recognizer.ink import TEXT, UNPARSED, Array
from recognizer.primitives import Page
from recognizer.scoring.features import Graph, graph_of, group_features
from recognizer.scoring.network import OTHER, RELATIONS, ROLES
from recognizer.symbols import CONNECTOR, NODE
from recognizer.training.augment import STRAY, Trace

UNASKED = -1
_NOBODY = -2
_ROLE_OF = {Node: NODE, Edge: CONNECTOR, Text: TEXT}


class Example(NamedTuple):
    """`relations` holds 1, 0 or UNASKED. Node groups are listed as (`members`, `group`) pairs."""

    graph: Graph
    roles: Array
    relations: Array
    shapes: Array
    members: Array
    group: Array
    types: Array


def example_of(
    diagram: Diagram, traces: Sequence[Trace], types: Sequence[str], nets: bool = False, corners: bool = False
) -> Example:
    """One example from strokes that draw the diagram or a part of it.

    With `nets` the connectors are wires: each piece of one stands alone, and has no source or target. `corners`
    is as for `Page`.
    """
    page = Page([np.stack([t.points.real, t.points.imag], axis=1) for t in traces], corners=corners)
    owner = np.array([_owner_of(page, piece, traces[stroke]) for piece, stroke in enumerate(page.stroke)])
    return example_on(page, owner, diagram, types, nets)


def example_on(page: Page, owner: Array, diagram: Diagram, types: Sequence[str], nets: bool = False) -> Example:
    """The same, given the index in `diagram.symbols` (or STRAY) of each piece."""
    symbols = diagram.symbols
    number = {symbol.id: k for k, symbol in enumerate(symbols)}

    def linked(field: str) -> Array:
        return np.array([*(number.get(getattr(s, field, ""), _NOBODY) for s in symbols), _NOBODY])[owner]

    role = np.array([*(_ROLE_OF[type(s)] for s in symbols), UNPARSED])[owner]
    i, j = page.pairs
    source, target = linked("source"), linked("target")
    to_node = (role[i] == CONNECTOR) & (role[j] == NODE)
    to_connector = (role[i] == CONNECTOR) & (role[j] == CONNECTOR) & (owner[i] != owner[j])
    answers = {
        "same": (i != j, (owner[i] == owner[j]) & (owner[i] != STRAY)),
        "source": (to_node, source[i] == owner[j]),
        "target": (to_node, target[i] == owner[j]),
        "shares_source": (to_connector, (source[i] == source[j]) & (source[i] != _NOBODY)),
        "shares_target": (to_connector, (target[i] == target[j]) & (target[i] != _NOBODY)),
        "owner": ((role[i] == TEXT) & np.isin(role[j], (NODE, CONNECTOR)), linked("owner")[i] == owner[j]),
    }
    if nets:
        answers["same"] = i != j, answers["same"][1] & (role[i] != CONNECTOR)
        answers |= {name: (i < 0, i < 0) for name in RELATIONS if name not in ("same", "owner")}
    relations = np.stack([np.where(*answers[name], UNASKED) for name in RELATIONS], axis=1).astype(np.int8)

    nodes = np.unique(owner[role == NODE])
    groups = [np.flatnonzero(owner == k).tolist() for k in nodes]
    kinds = [diagram.nodes[k].type for k in nodes]
    graph = graph_of(page)
    return Example(
        graph._replace(pairs=graph.pairs.astype(np.float16)),
        np.array([ROLES.index(r) for r in role]),
        relations,
        group_features(page, groups or [[0]])[: len(groups)],
        np.array([piece for group in groups for piece in group], dtype=int),
        np.repeat(np.arange(len(groups)), [len(group) for group in groups]),
        np.array([types.index(kind if kind in types else OTHER) for kind in kinds], dtype=int),
    )


def _owner_of(page: Page, piece: int, trace: Trace) -> int:
    if trace.owners[0] == trace.owners[-1]:
        return trace.owner
    samples = np.array([complex(*page.to_input(point)) for point in page.outlines[piece]])
    votes = trace.owners[np.abs(samples[:, None] - trace.points).argmin(axis=1)]
    return int(np.bincount(votes - STRAY).argmax()) + STRAY


def batch_of(examples: Sequence[Example]) -> Example:
    """Several examples as one page."""

    def joined(arrays: Sequence[Array], counts: Sequence[int]) -> Array:
        return np.concatenate([a + start for a, start in zip(arrays, np.cumsum([0, *counts]), strict=False)])

    graphs, roles, relations, shapes, members, group, types = zip(*examples, strict=True)
    pieces, pairs, i, j, mirror = zip(*graphs, strict=True)
    sizes = list(map(len, pieces))
    graph = Graph(
        np.concatenate(pieces),
        np.concatenate(pairs),
        joined(i, sizes),
        joined(j, sizes),
        joined(mirror, list(map(len, pairs))),
    )
    return Example(
        graph,
        np.concatenate(roles),
        np.concatenate(relations),
        np.concatenate(shapes),
        joined(members, sizes),
        joined(group, list(map(len, shapes))),
        np.concatenate(types),
    )
