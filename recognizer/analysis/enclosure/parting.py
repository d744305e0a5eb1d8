"""A tracer follows a wall straight on into an opening. These cuts part them again. Lengths are in modules."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from recognizer.ink import Array
from recognizer.primitives.polylines import arc_lengths, as_pairs, corner_indices, cut_at, extent, resampled
from recognizer.scoring.templates.shapes import unit

Piece = tuple[int, Array, bool]
"""Its stroke, its points, and whether it is the border of a filled area."""

_SHORT = 0.55  # a tick is shorter than this, and a line that is cut longer
_CRUMB = 0.2  # the least that a cut leaves
_MOST_POINTS = 60_000  # along one piece
_TICK = 2  # pen widths that a tick reaches to each side of a line
_PANE, _OVERLAPS = (0.75, 1.2), 2.4  # the length of one of two staggered lines, and the same in overlaps
_PAST_HOOK = 0, 0.2, 0.55  # from a line's end: its tip, and two places that give its course
_WHOLE_PANE = 1.6  # such a line is not cut again if it is this short and has been cut at a tick
_SIDE, _DEPTH = (0.6, 3.5), (0.14, 0.45)  # of a thin box
_JOINED = 1.3  # pen widths between a place and ink that is on it
_BEHIND = 0.25  # beyond a side; with ink there, the box is part of a larger symbol
_IN_LINE = 0.93  # the cosine of the angle between lines that run the same way
_WOBBLE, _KINK = 0.07, np.radians(30)  # by which a straight line strays, and the least turn between two
_AT_KINK = 0.25  # to each side, within which it turns; an arc turns less there


def parted(pieces: list[Piece], module: float, pen: float) -> list[Piece]:
    """The pieces of a picture whose lines are `pen` wide."""
    pieces = [(i, part, solid) for i, line, solid in pieces for part in ([line] if solid else _at_kinks(line, module))]
    ticked = _at_ticks(pieces, module, pen)
    return _at_boxes(_at_overlaps(ticked, {id(line) for _, line, _ in pieces}, module, pen), module, pen)


def _even(line: Array, pen: float) -> Array:
    return resampled(line, min(3 + int(2 * arc_lengths(line)[-1] / pen), _MOST_POINTS))


def _split(piece: Piece, cuts: Iterable[float], module: float) -> list[Piece]:
    """At these distances along it, but for those that would leave a crumb."""
    i, line, solid = piece
    along, stops = arc_lengths(line), [0.0]
    for cut in sorted(cuts):
        stops += [cut] * bool(min(cut - stops[-1], along[-1] - cut) > _CRUMB * module)
    if len(stops) == 1:
        return [piece]
    parts = ([a, *along[(along > a) & (along < b)], b] for a, b in pairwise([*stops, along[-1]]))
    return [(i, np.interp(part, along, line), solid) for part in parts]


def _at_kinks(line: Array, module: float) -> list[Array]:
    """Between two straight stretches, such as a wall and the leaf of a half-open door."""
    kept = corner_indices(line, _WOBBLE * module)
    long, inner, along = np.abs(np.diff(line[kept])) > _SIDE[0] * module, kept[1:-1], arc_lengths(line)
    before, after = (np.interp(along[inner] + side * _AT_KINK * module, along, line) - line[inner] for side in (-1, 1))
    cuts = inner[long[1:] & long[:-1] & (np.abs(np.angle(-after * before.conj())) > _KINK)]
    return cut_at(line, cuts)


def _at_ticks(pieces: list[Piece], module: float, pen: float) -> list[Piece]:
    """Where a short line lies across, as at the end of an opening."""
    evens = [_even(line, pen) for _, line, _ in pieces]
    short = [even for even in evens if extent(even) < _SHORT * module]
    if not short:
        return pieces
    tree, found = KDTree(as_pairs(np.concatenate(short))), []
    for (i, line, solid), even in zip(pieces, evens, strict=True):
        crossed = np.zeros(len(even), bool)
        if not solid and extent(line) > _SHORT * module and len(even) > 4 * _TICK + 2:
            inner = even[2 * _TICK : -2 * _TICK]
            across = 1j * _TICK * pen * unit(even[4 * _TICK :] - even[: -4 * _TICK])
            gaps = [tree.query(as_pairs(inner + side), distance_upper_bound=1.2 * pen)[0] for side in (across, -across)]
            crossed[2 * _TICK : -2 * _TICK] = np.isfinite(gaps).all(axis=0)
        cuts = np.flatnonzero(np.diff(crossed)).reshape(-1, 2).sum(axis=1) // 2 + 1
        parts = cut_at(even, cuts) if len(cuts) else [line]
        found += [(i, part, solid) for part in parts]
    return found


def _at_overlaps(pieces: list[Piece], unticked: set[int], module: float, pen: float) -> list[Piece]:
    """Two lines whose free ends pass each other may be an opening that has run together with the walls beside it."""
    long = [k for k, (_, line, solid) in enumerate(pieces) if not solid and extent(line) > _SHORT * module]
    ways = [(k, way) for k in long for way in (1, -1)]
    lines = [pieces[k][1][::way] for k, way in ways]
    places = [np.interp(np.multiply(_PAST_HOOK, module), arc_lengths(line), line) for line in lines]
    tips, near, far = np.reshape(places, (-1, 3)).astype(complex).T
    outward, tree = unit(near - far), KDTree(as_pairs(tips))
    cuts: dict[tuple[int, int], float] = {}
    free = tree.query_ball_point(as_pairs(tips), pen, return_length=True) == 1
    for a, b in tree.query_pairs(_PANE[1] * module, output_type="ndarray").tolist():
        overlap, apart = ((tips[a] - tips[b]) / outward[a]).real, abs(((near[a] - near[b]) / outward[a]).imag)
        facing = (outward[a] * outward[b].conjugate()).real < -_IN_LINE
        if free[a] and free[b] and facing and overlap > 2 * pen and pen < apart < _DEPTH[1] * module:
            cuts |= dict.fromkeys((ways[a], ways[b]), np.clip(_OVERLAPS * overlap, *np.multiply(_PANE, module)))
    found = []
    for k, piece in enumerate(pieces):
        length = arc_lengths(piece[1])[-1]
        own = [cuts[k, way] * way % length for way in (1, -1) if cuts.get((k, way), np.inf) < length]
        found += _split(piece, own if id(piece[1]) in unticked or length > _WHOLE_PANE * module else (), module)
    return found


def _at_boxes(pieces: list[Piece], module: float, pen: float) -> list[Piece]:
    """Where the end of a thin box joins a line that goes on as one of the box's long sides."""
    evens = [_even(line, pen) for _, line, _ in pieces]
    points, owner = np.concatenate(evens), np.repeat(np.arange(len(evens)), list(map(len, evens)))
    along = np.concatenate([arc_lengths(even) for even in evens])
    chords = np.array([line[-1] - line[0] for _, line, _ in pieces])
    plain = np.array([not solid for _, _, solid in pieces]) & (np.abs(chords) > _SIDE[0] * module)
    tree, ways = KDTree(as_pairs(points)), unit(chords)
    cuts: dict[int, list[float]] = {}

    def gaps(places: Array) -> Array:
        return tree.query(as_pairs(places))[0]

    for k in np.flatnonzero(plain & (np.abs(chords) < _SIDE[1] * module)).tolist():
        for end, out in zip(evens[k][[0, -1]].tolist(), (-ways[k], ways[k]), strict=True):
            near = np.array(tree.query_ball_point((end.real, end.imag), _DEPTH[1] * module), int)
            near = near[plain[owner[near]] & (owner[near] != k)]
            near = near[np.abs((ways[owner[near]] * out.conjugate()).real) > _IN_LINE]
            for other in np.unique(owner[near]).tolist():
                own = near[owner[near] == other]
                at = own[np.abs(points[own] - end).argmin()]
                rung = np.linspace(end, points[at], 5)
                behind = evens[k] + unit(rung[:1] - rung[-1:]) * _BEHIND * module
                joined = abs(points[at] - end) > _DEPTH[0] * module and gaps(rung).max() < _JOINED * pen
                if joined and gaps(behind).min() > _JOINED * pen:
                    cuts.setdefault(other, []).append(along[at])
    return [part for k, piece in enumerate(pieces) for part in _split(piece, cuts.get(k, ()), module)]
