"""Groups the writing that no symbol took into blocks, and finds whose label each block is."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from recognizer.analysis.pins import Pinned
from recognizer.analysis.proposals import Proposal, by_piece
from recognizer.ink import TEXT, Array
from recognizer.primitives.pieces import members
from recognizer.primitives.polylines import distances
from recognizer.scoring.clusters import clusters
from recognizer.scoring.geometry import Geometry

_INSIDE = 12.0  # the odds of a block that is all inside a node, less those of one that is all outside
_SPILL = 0.3  # the share inside at which the odds are even
_BESIDE = 3.0  # the odds of a block that touches a symbol labelled beside it
_BESIDE_REACH = 1.6  # the gap, in heights of the writing, at which the odds are even
_IN_TWO_NODES = -20.0  # the odds that pieces inside two different nodes are one block
_ACROSS_BORDER = 1.5  # what it takes from the bond of two pieces that only one is inside a node


@dataclass
class Block:
    pieces: list[int]
    owner: Proposal | None
    pin: Pinned | None = None


def owner_odds(symbol: Proposal, zone: str, points: Array, height: float) -> float:
    """By position alone, the odds that writing at these points is in the symbol's label zone."""
    if zone == "inside":
        return _INSIDE * (float((symbol.depth(points) > 0).mean()) - _SPILL)
    gap = float(distances(points, symbol.page.outlines[symbol.pieces]).min())
    return _BESIDE * (1 - gap / (_BESIDE_REACH * height))


def blocks_of(zones: Mapping[Proposal, str], evidence: Geometry, pins: Sequence[Pinned]) -> list[Block]:
    """`zones` has the chosen symbols and where each is labelled. A symbol gets one block, unless pins make more."""
    page, claims = evidence.page, by_piece(list(zones))
    fixed = sum(pin.mask for pin in pins)
    free = [i for i in range(len(page)) if evidence.writing[i] and i not in claims and not fixed >> i & 1]
    inside = np.full(len(page), -1)
    nodes = sorted((s for s in zones if zones[s] == "inside"), key=lambda s: -abs(s.bounds[1] - s.bounds[0]))
    for k, node in enumerate(nodes):
        low, high = node.bounds
        near = np.flatnonzero(np.abs(page.centre - (low + high) / 2) < abs(high - low) / 2)
        inside[near[node.depth(page.centre[near]) > 0]] = k
    i, j = page.pairs
    odds = evidence.text_bonds() - _ACROSS_BORDER * (inside[i] != inside[j])
    odds[(inside[i] != inside[j]) & (inside[i] >= 0) & (inside[j] >= 0)] = _IN_TWO_NODES
    once = i < j
    bonds = dict(zip(zip(i[once].tolist(), j[once].tolist(), strict=True), odds[once].tolist(), strict=True))

    def owner_of(pieces: list[int]) -> Proposal | None:
        if inside[pieces[0]] >= 0 and (inside[pieces] == inside[pieces[0]]).all():
            return nodes[inside[pieces[0]]]
        near = [s for p in pieces for n in page.neighbours[p] for s in claims.get(n, ())]
        near += [nodes[k] for k in inside[pieces] if k >= 0]
        points = page.outlines[pieces, 1::4].ravel()
        height = max(float(page.size[pieces].max()), float(page.unit[pieces[0]]) / 2)
        best: tuple[float, Proposal | None] = 0.0, None
        for symbol in dict.fromkeys(s for s in near if zones[s] != "none"):
            place = owner_odds(symbol, zones[symbol], points, height)
            total = place + evidence.odds("owner", pieces, symbol.pieces) * (place < _INSIDE / 2)
            best = max(best, (total, symbol), key=lambda option: option[0])
        return best[1]

    blocks: dict[Proposal | int, Block] = {}
    for pieces in clusters(free, bonds):
        owner = owner_of(pieces)
        blocks.setdefault(owner or pieces[0], Block([], owner)).pieces += pieces
    written = [pin for pin in pins if pin.type in (None, TEXT) and members(pin.mask)[0] not in claims]
    return [*blocks.values(), *(Block(members(pin.mask), owner_of(members(pin.mask)), pin) for pin in written)]
