"""Puts nodes that spell something, such as digits, together into rows whose text is what they spell."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from recognizer.analysis.renumbering import renumbered
from recognizer.components import components
from recognizer.diagram import Diagram, Node
from recognizer.ink import Ink, box_around
from recognizer.symbols import forms_rows, signs_of

_GAP = 0.7  # heights of the taller between two neighbours in a row
_OVERLAP = 0.5  # share of the shorter one's height that is level with the other
_SHORTEST = 0.45  # share of its neighbour's height


def in_rows(diagram: Diagram, read: Callable[[Ink], Diagram]) -> Diagram:
    """The diagram with a node for each row, in place of its members.

    A row that was pinned with no text gets that of its strokes when `read` sees them alone.
    """
    kind = next(kind.name for kind in diagram.types if forms_rows(kind))
    signs = signs_of(diagram.types)
    rows = [[node] for node in diagram.nodes if node.type not in signs]
    rows += _rows([node for node in diagram.nodes if node.type in signs])
    rows.sort(key=lambda row: (row[0].box[1], row[0].box[0]))
    nodes = []
    for row in rows:
        node = _joined(row, kind, signs) if row[0].type in signs else row[0]
        if node.type == kind and node.text is None and diagram.ink and node.strokes:
            alone = read(Ink([diagram.ink.strokes[i] for i in node.strokes], picture=diagram.ink.picture))
            node = replace(node, text="".join(n.text or "" for n in sorted(alone.nodes, key=_middle)) or None)
        nodes.append(node)
    return renumbered(diagram, nodes, {node.id: row[0].id for row in rows for node in row})


def _middle(node: Node) -> float:
    return node.box[0] + node.box[2]


def _rows(nodes: Sequence[Node]) -> list[list[Node]]:
    """Each from left to right."""
    if not nodes:
        return []
    left, top, right, bottom = np.array([node.box for node in nodes]).T
    shorter, taller = (pick.outer(bottom - top, bottom - top) for pick in (np.minimum, np.maximum))
    near = np.maximum.outer(left, left) - np.minimum.outer(right, right) < _GAP * taller
    level = np.minimum.outer(bottom, bottom) - np.maximum.outer(top, top) > _OVERLAP * shorter
    pairs = np.argwhere(near & level & (shorter > _SHORTEST * taller)).tolist()
    row = components(len(nodes), [(i, j) for i, j in pairs])
    rows: dict[int, list[Node]] = {}
    for k, node in zip(row, nodes, strict=True):
        rows.setdefault(k, []).append(node)
    return [sorted(own, key=_middle) for own in rows.values()]


def _joined(row: Sequence[Node], kind: str, signs: Mapping[str, str]) -> Node:
    return Node(
        id=row[0].id,
        type=kind,
        box=box_around(np.reshape(node.box, (2, 2)) for node in row),
        strokes=tuple(sorted(i for node in row for i in node.strokes)),
        score=min(node.score for node in row),
        text="".join(signs[node.type] if node.text is None else node.text for node in row),
    )
