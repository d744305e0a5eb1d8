"""Which symbols of a result are which true ones: by the ink that they share, or in a picture by their boxes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from recognizer.diagram import Edge, Node, Text
from recognizer.ink import TEXT, Array, Box

Symbol = Node | Edge | Text

MATCHING_OVERLAP = 0.5  # shared over joint ink length or area, from which two symbols are the same one
DOT_LENGTH = 1e-6  # input units added to every stroke's length, so that a symbol made of dots can match


def type_name(symbol: Symbol) -> str:
    """A node's or connector's type, or "text"."""
    return TEXT if isinstance(symbol, Text) else symbol.type


def match_ink(wanted: Sequence[Symbol], given: Sequence[Symbol], strokes: Sequence[Array]) -> dict[str, str]:
    """Given ids with the true ids that they match."""
    lengths = [float(np.hypot(*np.diff(stroke, axis=0).T).sum()) + DOT_LENGTH for stroke in strokes]
    holder = {i: symbol for symbol in given for i in symbol.strokes}
    candidates = []
    for rank, true in enumerate(wanted):
        own = set(true.strokes)
        for found in {holder[i].id: holder[i] for i in own if i in holder}.values():
            if _alike(true, found):
                shared, joint = own.intersection(found.strokes), own.union(found.strokes)
                candidates.append((sum(lengths[i] for i in shared) / sum(lengths[i] for i in joint), rank, found.id))
    return _paired(candidates, wanted, MATCHING_OVERLAP)


def match_boxes(wanted: Sequence[Symbol], given: Sequence[Symbol], least: float = MATCHING_OVERLAP) -> dict[str, str]:
    """The same for a picture. A node known only by a point matches a box that holds that point and no other."""
    points = {rank: s.box[:2] for rank, s in enumerate(wanted) if isinstance(s, Node) and s.box[:2] == s.box[2:]}
    candidates = []
    for found in given:
        x0, y0, x1, y1 = found.box
        held = [rank for rank, (x, y) in points.items() if x0 <= x <= x1 and y0 <= y <= y1]
        candidates += [
            (float(held == [rank]) if rank in points else overlap(true.box, found.box), rank, found.id)
            for rank, true in enumerate(wanted)
            if _alike(true, found)
        ]
    return _paired(candidates, wanted, least)


def overlap(a: Box, b: Box) -> float:
    """The area that two boxes share, over the area that they cover."""
    width, height = min(a[2], b[2]) - max(a[0], b[0]), min(a[3], b[3]) - max(a[1], b[1])
    if width <= 0 or height <= 0:
        return 0.0
    return width * height / (sum((x1 - x0) * (y1 - y0) for x0, y0, x1, y1 in (a, b)) - width * height)


def _alike(true: Symbol, found: Symbol) -> bool:
    return isinstance(found, type(true)) and type_name(found) == type_name(true)


def _paired(candidates: Iterable[tuple[float, int, str]], wanted: Sequence[Symbol], least: float) -> dict[str, str]:
    """One to one, the largest overlap first."""
    same: dict[str, str] = {}
    taken = set()
    for share, rank, id in sorted(candidates, reverse=True):
        if share >= least and id not in same and rank not in taken:
            same[id] = wanted[rank].id
            taken.add(rank)
    return same
