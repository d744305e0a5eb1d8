"""Cuts a traced line that runs on from one symbol into another, once the parse has shown which is which.

A picture has no pen lifts. An arrow's barb or shaft that is in line with a side of a diamond is traced as one stroke
with it, and the parse gives that stroke to one of the two. The graph stays as it is; boxes and paths are mended here.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple, TypeVar

import numpy as np
import shapely

from recognizer.diagram import Diagram, Edge, Node, Text
from recognizer.grammar.figures import arrival
from recognizer.ink import Array, Box, box_around
from recognizer.primitives.polylines import (
    arc_lengths,
    as_complex,
    as_pairs,
    corner_indices,
    extent,
    projections,
    resampled,
)

_Symbol = TypeVar("_Symbol", Node, Edge, Text)

_SAMPLES = 100  # across a node, unless they would be less than a pen width apart
_MOST_SAMPLES = 600  # of a node or a line; more is a scribble, and is left alone or sampled more coarsely
_TOUCH = 2.0  # pen widths
_ON_OUTLINE = 0.08  # share of a node's size within which a line is on its outline
_LEAVES = 1.5  # times as far, it has left
_STRAIGHT = 0.9  # a side's chord over its length
_RETURN = 3.0  # a line has come back to itself where the way along it is this many times the gap
_CLOSED = 0.9  # share of its convex hull that a closed outline follows
_THINNEST = 0.02  # area / length² of that hull; a box of 10 by 1 has this
_STANDS_OUT = 0.3  # share of a tail's size; an overshoot stays nearer to the outline
_SHAFT_GAP = 0.5  # the same share, between a tail's free end and the rest of the connector whose shaft it is
_BARB_GAP = 0.8  # and between its root and the connector whose barb it is
_WIDEST_BARB = np.radians(78)  # from the shaft
_SHAFT_SEEN = 3.0  # barbs' lengths from the tip to the point that gives the shaft's direction
_HEAD = 3.0  # a path that is less than this many times as large as its gap from the shaft was only the head


@dataclass(eq=False)
class _Part:
    """Some of a stroke's line, in the input's units."""

    stroke: int
    line: Array

    @property
    def length(self) -> float:
        return float(arc_lengths(self.line)[-1])

    def even(self, step: float) -> Array:
        return resampled(self.line, 2 + int(min(self.length / step, _MOST_SAMPLES)))


class _Overrun(NamedTuple):
    """The start of a part for a `way` of 1, or its end for -1, as evenly spaced points from there to the cut."""

    part: _Part
    way: int
    points: Array


def without_overruns(diagram: Diagram, drawn: Mapping[str, Sequence[tuple[int, Array]]]) -> Diagram:
    """`drawn` has the lines of each node and connector of a traced diagram, each with the index of its stroke."""
    mending = _Mending(diagram, drawn)
    for node in diagram.nodes:
        mending.mend(node.id)
    return mending.written()


class _Mending:
    """The ink that each symbol holds, as it is handed from one to another."""

    def __init__(self, diagram: Diagram, drawn: Mapping[str, Sequence[tuple[int, Array]]]) -> None:
        assert diagram.ink and diagram.ink.picture
        self.diagram, self.ink, self.pen = diagram, diagram.ink, diagram.ink.picture.pen
        drawn = {**drawn, **{text.id: [(i, self.ink.strokes[i]) for i in text.strokes] for text in diagram.texts}}
        self.held = {id: [_Part(stroke, as_complex(line)) for stroke, line in own] for id, own in drawn.items()}
        self.labels = {text.owner: text.id for text in diagram.texts if text.strokes}
        self.changed: set[str] = set()
        self.paths: dict[str, Array] = {}
        self.ends: dict[str | None, dict[str, int]] = defaultdict(dict)
        """For each node, its connectors, each with the way in which its path leads away: 1 or -1."""
        for edge in diagram.edges + diagram.loose:
            if edge.path and edge.source != edge.target:
                self.paths[edge.id] = as_complex(np.array(edge.path))
                self.ends[edge.source][edge.id], self.ends[edge.target][edge.id] = 1, -1

    def mend(self, node: str) -> None:
        held, paths, ends = self.held, self.paths, self.ends[node]
        if not ends or not held[node]:
            return
        step = max(self.pen, extent(np.concatenate([part.line for part in held[node]])) / _SAMPLES)
        if len(outline := _points(held[node], step)) > _MOST_SAMPLES:
            return
        label = self.labels.get(node)
        for id, way in ends.items():
            if side := _missing_side(held[id], outline, step):
                self._hand(side, id, node)
                paths[id] = _from(paths[id][::way], side.points[-1])[::way]
            elif label and (letter := _letter(held[id], outline, held[label], self.pen)):
                self._hand(letter, id, label)
                paths[id] = _from(paths[id][::way], letter.points[-1])[::way]
        for tail in _tails(held[node], step, self.pen):
            inks = {id: _points(held[id], step) for id in ends}
            gaps = {id: _gaps(tail.points[[0, -1]], ink) / extent(tail.points) for id, ink in inks.items()}
            id = min(ends, key=lambda id: gaps[id].min())
            (at_end, at_root), way = gaps[id], ends[id]
            if way < 0 and at_root <= _BARB_GAP:
                if _trails(tail.points, inks[id]):
                    self._hand(tail, node, id)
            elif at_end < _SHAFT_GAP < at_root:
                self._hand(tail, node, id)
                paths[id] = _after(tail.points[::-1], paths[id][::way], inks[id], self.pen)[::way]

    def _hand(self, overrun: _Overrun, giver: str, taker: str) -> None:
        part, way, points = overrun
        line = part.line[::way]
        before = int(projections(points[-1:], line)[1][0]) + 1
        self.held[taker].append(_Part(part.stroke, np.append(line[:before], points[-1])))
        part.line = np.append(points[-1], line[before:])[::way]
        self.held[giver] = [own for own in self.held[giver] if own is not part or part.length > self.pen] or [part]
        self.changed |= {giver, taker}

    def _strokes(self) -> dict[str, set[int]]:
        """Each stroke goes to the symbol that has most of it, unless it is pinned or the last of its symbol."""
        shares: dict[int, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        strokes = {symbol.id: set(symbol.strokes) for symbol in self.diagram.symbols if symbol.id in self.changed}
        for id in strokes:
            for part in self.held[id]:
                shares[part.stroke][id] += part.length
        pinned = {i for pin in self.ink.pins for i in (*pin.strokes, pin.source, pin.target)}
        for own in strokes.values():
            for stroke in sorted(own - pinned):
                if len(own) > 1 and (share := shares[stroke]):
                    own.remove(stroke)
                    strokes[max(share, key=share.__getitem__)].add(stroke)
        return strokes

    def written(self) -> Diagram:
        diagram, strokes = self.diagram, self._strokes()
        boxes: dict[str | None, Box] = {id: box_around(as_pairs(p.line) for p in self.held[id]) for id in strokes}

        def mended(symbols: tuple[_Symbol, ...]) -> tuple[_Symbol, ...]:
            return tuple(
                replace(s, box=boxes[s.id], strokes=tuple(sorted(strokes[s.id]))) if s.id in strokes else s
                for s in symbols
            )

        def routed(edges: tuple[Edge, ...]) -> tuple[Edge, ...]:
            return tuple(
                replace(e, path=tuple(map(tuple, as_pairs(self.paths[e.id]).tolist()))) if e.id in strokes else e
                for e in mended(edges)
            )

        return replace(
            diagram,
            nodes=mended(diagram.nodes),
            edges=routed(diagram.edges),
            loose=routed(diagram.loose),
            texts=mended(diagram.texts),
            warnings=tuple(replace(w, box=boxes.get(w.symbol, w.box)) for w in diagram.warnings),
        )


def _points(parts: Sequence[_Part], step: float) -> Array:
    return np.concatenate([part.even(step) for part in parts])


def _gaps(points: Array, others: Array) -> Array:
    return np.abs(points[:, None] - others).min(axis=1)


def _hull(points: Array) -> shapely.Geometry:
    return shapely.convex_hull(shapely.linestrings(as_pairs(points)))


def _missing_side(connector: Sequence[_Part], outline: Array, step: float) -> _Overrun | None:
    """The end of a connector's line that goes straight from one place of a node's outline to another."""
    near = _ON_OUTLINE * extent(outline)
    for part, way in product(connector, (1, -1)):
        if np.abs(outline - part.line[::way][0]).min() > near:
            continue
        points = part.even(step)[::way][:_SAMPLES]
        gaps = _gaps(points, outline)
        away = int((gaps > _LEAVES * near).argmax())
        side = points[: away + int(gaps[away:].argmin()) + 1]
        spans = away and gaps[len(side) - 1] < near and abs(side[-1] - side[0]) > _STRAIGHT * arc_lengths(side)[-1]
        if spans and (len(connector) > 1 or part.length > extent(side) + near):
            return _Overrun(part, way, side)
    return None


def _letter(connector: Sequence[_Part], outline: Array, label: Sequence[_Part], pen: float) -> _Overrun | None:
    """The end of a connector's line that goes on inside a node until it joins the writing there."""
    hull = _hull(outline)
    for part, way in product(connector, (1, -1)):
        if not shapely.contains_xy(hull, *as_pairs(part.line[::way])[0]):
            continue
        points = part.even(pen)[::way]
        inner = points[: np.append(shapely.contains_xy(hull, points.real, points.imag), False).argmin()]
        rest = len(connector) > 1 or len(inner) < len(points) - _TOUCH
        if rest and len(inner) > 2 * _TOUCH and _gaps(inner, _points(label, pen)).min() < _TOUCH * pen:
            return _Overrun(part, way, inner)
    return None


def _tails(node: Sequence[_Part], step: float, pen: float) -> list[_Overrun]:
    """The free ends that stand out from a closed outline, each up to where the node's other ink comes nearest."""
    lines = [part.even(step) for part in node]
    points, starts = np.concatenate(lines), np.cumsum([0, *map(len, lines)])
    tails, core = [], np.ones(len(points), bool)
    for k, part in enumerate(node):
        own = np.arange(starts[k], starts[k + 1])
        gaps = np.abs(points[own, None] - points)
        along = np.abs(own[:, None] - own) * (part.length / (len(own) - 1))
        gaps[:, own] = np.where(along > _RETURN * (gaps[:, own] + step), gaps[:, own], np.inf)
        for way in (1, -1):
            nearest = gaps.min(axis=1)[::way]
            receding = np.append(nearest > np.minimum.accumulate(nearest) + step, True).argmax()
            if root := int(nearest[:receding].argmin()):
                tails.append(_Overrun(part, way, points[own[::way][: root + 1]]))
                core[own[::way][:root]] = False
    if not tails or core.sum() < 3 or (hull := _hull(points[core])).area <= _THINNEST * hull.length**2:
        return []
    rim = resampled(as_complex(shapely.get_coordinates(hull)), _SAMPLES)
    if np.mean(_gaps(rim, points[core]) < _ON_OUTLINE * extent(rim)) < _CLOSED:
        return []
    outside = shapely.distance(hull, shapely.points(as_pairs([tail.points[0] for tail in tails])))
    return [t for t, gap in zip(tails, outside, strict=True) if gap > max(_TOUCH * pen, _STANDS_OUT * extent(t.points))]


def _trails(barb: Array, connector: Array) -> bool:
    """Whether a line, given from its free end, points back along the connector that ends at its root."""
    offsets = connector - barb[-1]
    back = offsets[np.abs(np.abs(offsets) - _SHAFT_SEEN * extent(barb)).argmin()]
    return bool(abs(np.angle((barb[0] - barb[-1]) * back.conjugate())) < _WIDEST_BARB)


def _from(path: Array, start: complex) -> Array:
    """The path from where it passes a point."""
    return np.append(start, path[projections(np.array([start]), path)[1][0] + 1 :])


def _after(shaft: Array, path: Array, ink: Array, pen: float) -> Array:
    """A shaft and the path that goes on from it. Of a head alone, only the tip counts."""
    shaft = shaft[corner_indices(shaft, pen)]
    if extent(path) > _HEAD * abs(path[0] - shaft[-1]):
        return np.append(shaft, path)
    return np.append(shaft, ink[(ink * arrival(shaft.tolist()).conjugate()).real.argmax()])
