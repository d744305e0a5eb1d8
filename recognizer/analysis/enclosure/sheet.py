"""The primitives of a plan: strokes cut at their corners and where they leave a filled area, and points along them."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise, zip_longest

import numpy as np
import shapely
from scipy.spatial import KDTree

from recognizer.analysis.enclosure.parting import parted
from recognizer.ink import Array, Ink
from recognizer.primitives import Page
from recognizer.primitives.corners import cut_at_corners
from recognizer.primitives.polylines import (
    TINY,
    arc_lengths,
    as_complex,
    as_pairs,
    corner_indices,
    cut_at,
    extent,
    resampled,
)
from recognizer.scoring.templates.shapes import unit

# Lengths are in modules. A module is about the width of a door: see `_module`.
TOUCH = 0.2  # the widest gap between lines that are meant to meet
_STEP = 0.04  # between points
_MOST_POINTS = 60_000  # a larger plan is sampled more thinly
_MOST_PAIRS, _NEAREST = 1_000_000, 12  # of points that are near; past that, each is paired only with its nearest
_TANGLE, _ALL_TANGLED = 25, 8  # pieces that touch one, and the median one, for each module; a plan has 10 and 3
_TANGENT = 0.06  # to each side, over which a direction is taken
_SHORTER = 0.35  # share of the straight ink that is in lines shorter than a module
_LEAST_MODULE = 0.002  # share of the plan's size
_LETTER = 0.55  # a smaller stroke is not cut
_LONG, _CORNER = 3.0, np.radians(70)  # a line that is no part of a symbol, and the turn at its corners
_STRAIGHT = 0.93  # chord over length
_BEND = 0.05  # by which a segment may leave its stroke
_ON_SOLID, _LEAST_RUN = 1.3, 3.0  # pen widths from a filled area, and along a stretch that is on or off it
_LEAST_SOLID = 40.0  # square pen widths; less is a blot
_BLOTS = 0.08  # share of the ink; if less of it borders filled areas, those are only lines that ran together


class Sheet:
    """`page` has the pieces. The rest is in modules, with the page's origin; `owner` is the piece of each point.

    `solid` tells which pieces are the border of one of the `solids`. Without `polygons`, each piece is one segment.
    """

    def __init__(self, ink: Ink, polygons: bool = True, module: float | None = None) -> None:
        lines = [as_complex(stroke) for stroke in ink.strokes]
        solids, pen = _solids(ink), ink.picture.pen if ink.picture else 0.0
        if not solids.is_empty and solids.length < _BLOTS * sum(arc_lengths(line)[-1] for line in lines):
            solids = shapely.Polygon()
        runs = [(i, *run) for i, line in enumerate(lines) for run in _runs(line, solids, pen)]
        module = module or _module([line for _, line, solid in runs if not solid] or lines)
        pieces = [(i, piece, solid) for i, line, solid in runs for piece in _cut(line, module, polygons)]
        if pen:
            pieces = parted(pieces, module, pen)
        self.page = page = Page([as_pairs(piece) for _, piece, _ in pieces], range(len(pieces)))
        page.stroke = [i for i, _, _ in pieces]
        self._origin, self.module = complex(*page.to_input(0j)), module
        self.solid = np.array([solid for _, _, solid in pieces])
        self.solids = shapely.transform(solids, lambda points: as_pairs(self.from_input(as_complex(points))))
        self.lines = [self.from_input(piece) for _, piece, _ in pieces]
        zoom = abs(complex(*page.to_input(1 + 0j)) - self._origin) / module or 1.0
        self.length, self.size = page.length * zoom, page.size * zoom
        self.ends = np.array([line[[0, -1]] for line in self.lines])
        self.chord = self.ends[:, 1] - self.ends[:, 0]
        self.straight = np.abs(self.chord) > _STRAIGHT * np.minimum(self.length, self.size * 1.03 + _BEND)
        self.count = np.ceil(self.length / max(_STEP, self.length.sum() / _MOST_POINTS) + TINY).astype(int)
        self.owner = np.repeat(np.arange(len(pieces)), self.count)
        self.first = self.count.cumsum() - self.count
        share = (np.arange(len(self.owner)) - self.first[self.owner] + 0.5) / self.count[self.owner]
        reach = _TANGENT / (self.length[self.owner] + TINY)
        before, at, after = page.lines.at(np.clip([share - reach, share, share + reach], 0, 1), self.owner)
        self.points, self.tangent = at * zoom, unit(after - before)
        self.weight = (self.length / self.count)[self.owner]
        self.tree = KDTree(as_pairs(self.points))

    def from_input(self, points: Array) -> Array:
        return (points - self._origin) / self.module

    def to_input(self, points: Array) -> Array:
        return points * self.module + self._origin

    def around(self, point: complex, radius: float) -> Array:
        """The indices of the points within a radius, in order."""
        return np.array(self.tree.query_ball_point((point.real, point.imag), radius, return_sorted=True), int)

    def near(self, gap: float) -> Array:
        """(n, 2): the pairs of pieces that come within a gap of each other, the lower index first."""
        some = np.flatnonzero((np.arange(len(self.owner)) - self.first[self.owner]) % max(1, int(gap / _STEP / 2)) == 0)
        some = np.union1d(some, self.first + self.count - 1)
        tree = KDTree(as_pairs(self.points[some]))
        if tree.count_neighbors(tree, gap) < 2 * _MOST_PAIRS:
            pairs = tree.query_pairs(gap, output_type="ndarray")
        else:
            gaps, nearest = tree.query(tree.data, _NEAREST)
            pairs = np.sort(np.c_[np.nonzero(gaps < gap)[0], nearest[gaps < gap]], axis=1)
        i, j = self.owner[some][pairs].T
        return np.transpose(np.divmod(np.unique((i * len(self.lines) + j)[i != j]), len(self.lines)))

    @cached_property
    def touching(self) -> Array:
        return self.near(TOUCH)

    @cached_property
    def tangled(self) -> Array:
        """Which pieces touch so many others that they are scribble."""
        crowd = np.bincount(self.touching.ravel(), minlength=len(self.count)) / (1 + self.length)
        return (crowd > _TANGLE) | (np.median(crowd) > _ALL_TANGLED)


def _module(lines: list[Array]) -> float:
    """The plan's own scale. Walls are longer and letters shorter than the sides of its openings and furniture."""
    pieces = [piece for line in lines for piece in cut_at_corners(line, extent(line) / 2)]
    chords = np.array([abs(piece[-1] - piece[0]) for piece in pieces])
    plain = np.sort(chords[chords > 0.85 * np.array([arc_lengths(piece)[-1] for piece in pieces])])
    size = extent(np.concatenate(lines)) or 1.0
    typical = plain[plain.cumsum().searchsorted(_SHORTER * plain.sum())] if len(plain) else size / 2
    return max(float(typical), _LEAST_MODULE * size)


def _cut(line: Array, module: float, polygons: bool) -> list[Array]:
    if extent(line) < _LETTER * module:
        return [line]
    pieces = [part for piece in cut_at_corners(line, module) for part in _cut_at_bends(piece, module)]
    if polygons:
        return pieces
    return [p[a : b + 1] for p in pieces for a, b in pairwise(corner_indices(p, _BEND * module))]


def _cut_at_bends(line: Array, module: float) -> list[Array]:
    """A long line also ends at a round corner, as a broad pen leaves them."""
    if extent(line) < _LONG * module:
        return [line]
    kept = corner_indices(line, TOUCH * module)
    steps = np.diff(line[kept])
    cuts = kept[1:-1][np.abs(np.angle(steps[1:] * steps[:-1].conj())) > _CORNER]
    return cut_at(line, cuts)


def _solids(ink: Ink) -> shapely.Geometry:
    """The filled areas of a picture, where they lie on the flattened page."""
    area = shapely.Polygon()
    if ink.picture:
        matrix = np.reshape(ink.picture.flatten, (3, 3))
        moved = (np.array(b) @ matrix[:, :2].T + matrix[:, 2] for b in ink.picture.solids if len(b) > 3)
        areas = [area, *(shapely.Polygon(points[:, :2] / points[:, 2:]).buffer(0) for points in moved)]
        while len(areas) > 1:  # in pairs, as one by one takes the square of their number
            areas = [a ^ b for a, b in zip_longest(areas[::2], areas[1::2], fillvalue=area)]
        area = shapely.union_all([p for p in shapely.get_parts(areas) if p.area > _LEAST_SOLID * ink.picture.pen**2])
        shapely.prepare(area)
    return area


def _runs(line: Array, solids: shapely.Geometry, pen: float) -> list[tuple[Array, bool]]:
    """The stretches of a line, each with whether it is the border of a filled area."""
    if solids.is_empty or not shapely.dwithin(solids, shapely.multipoints(as_pairs(line)).convex_hull, 2 * pen):
        return [(line, False)]
    even = resampled(line, min(2 + int(arc_lengths(line)[-1] / pen), _MOST_POINTS))
    on = shapely.dwithin(solids, shapely.points(as_pairs(even)), _ON_SOLID * pen)
    if len(on) < 2 * _LEAST_RUN + 2:
        return [(line, bool(on.all()))]
    for state in (True, False):  # a line that only ends on the area is not its border
        for a, b in pairwise([0, *np.flatnonzero(np.diff(on)) + 1, len(on)]):
            if on[a] == state and b - a <= _LEAST_RUN:
                on[a:b] = not state
    stops = [0, *np.flatnonzero(np.diff(on)) + 1, len(on)]
    return [(even[a : b + 1] if len(stops) > 2 else line, bool(on[a])) for a, b in pairwise(stops)]
