"""The groups of lines that may be symbols."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
import shapely

from recognizer.ink import Array
from recognizer.primitives.chains import ChainGraph, chain_graph
from recognizer.primitives.polylines import Polylines, as_complex, extent
from recognizer.spotting.dendrogram import dendrogram
from recognizer.spotting.segments import length_of

_REACH_OF_PEN = 1.5  # in a picture, ends this many line widths apart touch
_REACH_OF_STROKE = 0.08  # in pen ink, this share of the stroke's size: people leave larger gaps in larger shapes
_MOST_REACH = 0.4  # of the median stroke's size, so that a long arrow does not touch all that it comes near
_LEAST_LEFT, _FINER = 0.6, 8  # if junctions swallow more ink, as in a grid of long lines, the reach is cut this much
_SCRIBBLE = 2000  # unless that makes this many chains
_GAP = 0.6  # of the smaller one's size; chains this close are neighbours without touching, as a capacitor's plates are
_MOST_AT_JUNCTION = 8  # chains that are linked each to each; more than that is a scribble
_MOST_CHAINS = 200  # a larger group is a part of the drawing, not a symbol
_BATCH = 256  # groups filled at once; bounds memory where each encloses most of the page
_ALIKE = 4.0  # two loops side by side make a candidate if neither's size is more than this many times the other's


def chains_of(strokes: Sequence[Array], pen: float) -> ChainGraph:
    """The chains of strokes that were traced from lines `pen` wide, or drawn with a pen if that is 0."""
    sizes = np.array([extent(as_complex(stroke)) for stroke in strokes])
    if pen or not sizes.any():
        return chain_graph(strokes, _REACH_OF_PEN * pen or 1.0)
    typical = np.median(sizes[sizes > 0])
    reach = np.clip(_REACH_OF_STROKE * sizes, _REACH_OF_STROKE * typical, _MOST_REACH * typical)
    graph = chain_graph(strokes, reach)
    if length_of([chain.line for chain in graph.chains]) < _LEAST_LEFT * length_of(list(map(as_complex, strokes))):
        finer = chain_graph(strokes, reach / _FINER)
        return finer if len(finer.chains) < _SCRIBBLE else graph
    return graph


def candidates(strokes: Sequence[Array], pen: float) -> tuple[list[Array], list[list[int]]]:
    """Lines, and groups of their indices.

    The groups are the dendrogram's. It gives each chain to one symbol only, so to them are added the loops, alone and
    in pairs, each group with what it encloses, and the strokes of a pen.
    """
    graph = chains_of(strokes, pen)
    lines = [chain.line for chain in graph.chains]
    groups: list[frozenset[int]] = []
    if lines:
        shapes = np.array([shapely.LineString(np.c_[line.real, line.imag]) for line in lines])
        tree = shapely.STRtree(shapes)
        groups = [*dendrogram(lines, _links(graph, tree)), *_loops(tree)]
        groups = [group for group in dict.fromkeys(groups) if 0 < len(group) <= _MOST_CHAINS]
        batches = [groups[start : start + _BATCH] for start in range(0, len(groups), _BATCH)]
        groups += [group for batch in batches for group in _filled(batch, tree) if len(group) <= _MOST_CHAINS]
    if not pen:
        uses = Counter(index for chain in graph.chains for index in chain.strokes)
        whole = {chain.strokes[0] for chain in graph.chains if sum(uses[index] for index in chain.strokes) == 1}
        others = [as_complex(strokes[index]) for index in range(len(strokes)) if index not in whole]
        groups += [frozenset([len(lines) + k]) for k in range(len(others))]
        lines += others
    return lines, [sorted(group) for group in dict.fromkeys(groups)]


def _links(graph: ChainGraph, tree: shapely.STRtree) -> Iterator[tuple[int, int]]:
    """Chains that share a junction, and each chain that has a free end with the nearest of like size that it misses."""
    meeting = graph.meeting()
    for chains in meeting:
        yield from combinations(chains[:_MOST_AT_JUNCTION], 2)
        yield from ((chains[0], other) for other in chains[_MOST_AT_JUNCTION:])
    laid = Polylines([chain.line for chain in graph.chains])
    sizes = np.abs(laid.high - laid.low)
    alone = [i for i, c in enumerate(graph.chains) if min(len(set(meeting[end])) for end in (c.start, c.end)) == 1]
    i, j = tree.query(tree.geometries[alone], "dwithin", _GAP * sizes[alone])
    i = np.array(alone, int)[i]
    gaps = shapely.distance(tree.geometries[i], tree.geometries[j])
    near = np.flatnonzero((gaps > 0) & (gaps < _GAP * sizes[j]))
    near = near[np.argsort(gaps[near], kind="stable")]
    near = near[np.unique(i[near], return_index=True)[1]]
    yield from zip(i[near].tolist(), j[near].tolist(), strict=True)


def _loops(tree: shapely.STRtree) -> list[frozenset[int]]:
    with np.errstate(invalid="ignore"):  # raised for rings of no area, which are left out
        rings = shapely.get_exterior_ring(shapely.get_parts(shapely.polygonize(tree.geometries)))
    loops = _gathered(tree.query(rings, "covers"), len(rings))
    beside: dict[int, list[int]] = {}
    for index, loop in enumerate(loops):
        for chain in loop:
            beside.setdefault(chain, []).append(index)
    size = shapely.length(rings)
    pairs = [both for both in beside.values() if len(both) == 2 and size[both].max() < _ALIKE * size[both].min()]
    return loops + [union for a, b in pairs for union in (loops[a] | loops[b], loops[a] ^ loops[b])]


def _filled(groups: Sequence[frozenset[int]], tree: shapely.STRtree) -> list[frozenset[int]]:
    """Each group with the chains inside its convex hull."""
    members = [chain for group in groups for chain in group]
    owners = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    hulls = shapely.convex_hull(shapely.multilinestrings(tree.geometries[members], indices=owners))
    inside = _gathered(tree.query(hulls, "covers"), len(groups))
    return [group | more for group, more in zip(groups, inside, strict=True)]


def _gathered(pairs: Array, count: int) -> list[frozenset[int]]:
    found: list[list[int]] = [[] for _ in range(count)]
    for owner, member in pairs.T.tolist():
        found[owner].append(member)
    return [frozenset(members) for members in found]
