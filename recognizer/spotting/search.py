"""Ranking the places of a collection by their likeness to a query, and again by the user's marks.

The feedback is that of Zuwala and Rendek, "Browsing graphics without prior knowledge" (2006), section 3.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from recognizer.errors import InputError
from recognizer.ink import Array, Box, Ink
from recognizer.spotting.descriptors import ORDERS, Discs, alignments
from recognizer.spotting.drawing import Drawing, boxes_around
from recognizer.spotting.fitting import Poses, Template
from recognizer.spotting.thumbnails import Thumbnail, cut_out

_POSES_A_DRAWING, _FEWEST_POSES = 80, 2000  # that get a rough fit
_OF_WHOLE, _OF_STRETCHED = 5, 2  # shares of them for the query and for each stretched copy, where a part has 1
_STRETCHES = np.array([0, 0.2, -0.2, 0.2j, -0.2j])  # as drawn, and with proportions changed by half in four directions
_MOST_PARTS = 12
_SMALLEST_PART = 0.4  # of the query's radius; a smaller part says too little of where the rest lies
_SAME_PART = 0.15  # parts whose descriptors are this close find the same candidates
_WAYS = 4  # to lay a part on a candidate: as many as a rectangle has
_AS_GOOD = 0.15  # a way is tried if its gap is within this of the best way's
_SURE = 0.13  # a misfit that no other pose in the same place need improve on
_WITHIN = 1.15  # of a hit's radius; the discs of its parts reach about this far
_SHARE_REFITTED = 0.2  # of the poses get a close fit
_ROUGH, _CLOSE = (40, 2), (128, 3)  # points of the query, and steps
_SAME_POSE, _SAME_PLACE = 0.8, 0.4  # boxes that overlap by this share of their union
_ROWS = 256  # boxes compared with all the others at once; bounds memory
_MISFIT = 4.0  # a unit of misfit, in units of descriptor distance
_SCALE = 0.15  # and a factor e in size, between a hit and a marked one; it tells a letter O from a ring
_FAR = 1.0  # the distance to the nearest wrong hit, while none is marked


@dataclass(frozen=True)
class Hit:
    """A place that looks like the query. `box` is in the file's coordinates, and `score` runs from 0 to 1.

    `id` is the hit's rank, from 1, before any marks. It names the hit for as long as query and files stay the same.
    """

    id: int
    file: str
    page: int
    box: Box
    score: float

    @property
    def source(self) -> str:
        """The file, with the page if that is not the first."""
        return self.file if self.page == 1 else f"{self.file}, page {self.page}"

    @property
    def region(self) -> str:
        """The box as `--region` takes it, to about a hundredth of its size."""
        x0, y0, x1, y1 = self.box
        digits = max(0, 2 - math.floor(math.log10(max(x1 - x0, y1 - y0) or 1) + 0.5))
        return ",".join(f"{value:.{digits}f}" for value in self.box)


class Search:
    """One query over some drawings. The work is done once, here; `hits` then re-ranks at little cost.

    Without `fit`, candidates are ranked by their descriptors alone, as in the paper.
    """

    def __init__(
        self,
        query: Drawing | Ink | Iterable[Any],
        drawings: Sequence[Drawing],
        *,
        descriptor: str = "art",
        fit: bool = True,
    ) -> None:
        check_descriptor(descriptor)
        self.query = (
            query if isinstance(query, Drawing) else Drawing.of(query if isinstance(query, Ink) else Ink(query))
        )
        if not len(self.query.points):
            raise InputError(f"{self.query.file or 'the query'}: there is no line to look for")
        self._drawings, self._descriptor = list(drawings), descriptor
        template = Template(*self.query.segments)
        self._where, self._boxes, self._features = np.empty(0, int), np.empty((0, 4)), np.empty((0, 0))
        self._distances = np.empty(0)
        if any(len(drawing.radii) for drawing in self._drawings):
            pool = _Pool(self._drawings, descriptor)
            found = self._fitted(template, pool) if fit else self._nearest(template, pool)
            self._where, self._boxes, self._features, self._distances = found

    def __len__(self) -> int:
        return len(self._where)

    def hits(self, top: int = 50, right: Collection[int] = (), wrong: Collection[int] = ()) -> list[Hit]:
        """The best hits by equation 5, given the ids of all that were marked. The query counts as a right one."""
        for mark in (*right, *wrong):
            if not isinstance(mark, int | np.integer) or not 1 <= mark <= len(self):
                raise InputError(f"there is no hit {mark} to mark; the search found {len(self)}")
        if both := set(right) & set(wrong):
            raise InputError(f"hit {min(both)} is marked both right and wrong")
        to_right = np.minimum(self._distances, self._to_nearest(right))
        ratio = (self._to_nearest(wrong) if len(wrong) else _FAR) / np.maximum(to_right, 1e-9)
        ratio[[mark - 1 for mark in right]] = np.inf
        ratio[[mark - 1 for mark in wrong]] = 0
        hits = []
        for k in np.argsort(-ratio, kind="stable")[:top].tolist():
            drawing, (x0, y0, x1, y1) = self._drawings[self._where[k]], self._boxes[k].tolist()
            hits.append(Hit(k + 1, drawing.file, drawing.page, (x0, y0, x1, y1), float(1 - np.exp(-ratio[k]))))
        return hits

    def thumbnail(self, hit: Hit | None = None) -> Thumbnail:
        """Of a hit with its surroundings, or else of the query."""
        starts, ends = (self._drawings[self._where[hit.id - 1]] if hit else self.query).segments
        return cut_out(starts, ends, hit.box if hit else boxes_around(self.query.points[None])[0].tolist())

    def _to_nearest(self, marks: Collection[int]) -> Array:
        distances = [np.linalg.norm(self._features - self._features[mark - 1], axis=1) for mark in marks]
        return np.min([np.full(len(self), np.inf), *distances], axis=0)

    def _nearest(self, template: Template, pool: _Pool) -> tuple[Array, Array, Array, Array]:
        """For each hit, best first: its drawing, its box, the features that marks compare, and its distance."""
        wanted = template.stretched(np.zeros(1)).moments(self._descriptor)[0]
        chosen, distances = pool.nearest(np.abs(wanted), pool.budget)
        kept = _apart(pool.drawing[chosen], pool.boxes[chosen], distances, _SAME_PLACE)
        chosen = chosen[kept]
        return pool.drawing[chosen], pool.boxes[chosen], pool.sizes[chosen], distances[kept]

    def _fitted(self, template: Template, pool: _Pool) -> tuple[Array, Array, Array, Array]:
        poses, misfit = self._rough(template, pool)
        boxes = boxes_around(poses.applied(template.corners))
        kept = _apart(poses.drawing, boxes, misfit, _SAME_POSE, 2)[: int(_SHARE_REFITTED * pool.budget)]
        close = template.fit(poses[kept], self._drawings, *_CLOSE)
        boxes = boxes_around(close.poses.applied(template.corners))
        kept = _apart(close.poses.drawing, boxes, close.misfit, _SAME_PLACE)
        sizes = np.abs(Discs.around(close.ink[kept]).moments(self._descriptor))
        scales = _SCALE * np.log(np.abs(close.poses.turn[kept]))
        distances = _MISFIT * close.misfit[kept]
        return close.poses.drawing[kept], boxes[kept], np.c_[distances, scales, sizes], distances

    def _rough(self, template: Template, pool: _Pool) -> tuple[Poses, Array]:
        """Fit the whole query on candidates like it, then each of its parts on candidates not yet accounted for."""
        query, whole = self.query, template.stretched(_STRETCHES)
        moments = np.concatenate([whole.moments(self._descriptor), query.described(self._descriptor)])
        centres, radii = np.r_[whole.centres, query.centres], np.r_[whole.radii, query.radii]
        stretches = np.r_[_STRETCHES, np.zeros(len(query.radii))]
        parts = _distinct(np.abs(moments), np.flatnonzero(radii >= _SMALLEST_PART * radii[0]), len(_STRETCHES))
        shares = np.array([_OF_STRETCHED if stretches[part] else 1 if part else _OF_WHOLE for part in parts])
        fits = []
        for part, count in zip(parts, pool.budget * shares // shares.sum(), strict=True):
            onto, turns, mirrored = pool.ways(moments[part], int(count), 2 if part < len(_STRETCHES) else _WAYS)
            if not len(onto):
                break
            turns = turns * pool.radii[onto] / radii[part]
            offset, frame = (np.where(mirrored, np.conj(z), z) for z in (centres[0] - centres[part], template.turn))
            places = pool.centres[onto] + turns * offset
            poses = Poses(pool.drawing[onto], places, turns * frame, np.full(len(onto), stretches[part]), mirrored)
            fits.append(fit := template.fit(poses, self._drawings, *_ROUGH))
            sure = fit.poses[fit.misfit < _SURE]
            pool.retire(sure.drawing, sure.centre, np.abs(sure.turn))
        return Poses.joined([fit.poses for fit in fits]), np.concatenate([fit.misfit for fit in fits])


def check_descriptor(descriptor: str) -> None:
    if descriptor not in ORDERS:
        raise InputError(f"there is no descriptor {descriptor!r}; choose {' or '.join(ORDERS)}")


class _Pool:
    """The candidates of all the drawings."""

    def __init__(self, drawings: Sequence[Drawing], descriptor: str) -> None:
        self._descriptor = descriptor
        self.budget = max(_FEWEST_POSES, _POSES_A_DRAWING * len(drawings))
        self.drawing = np.repeat(np.arange(len(drawings)), [len(drawing.radii) for drawing in drawings])
        columns = [(d.centres, d.radii, d.boxes, d.described(descriptor)) for d in drawings]
        self.centres, self.radii, self.boxes, self.moments = map(np.concatenate, zip(*columns, strict=True))
        self.sizes = np.abs(self.moments)
        self._squares = (self.sizes**2).sum(axis=1)

    def nearest(self, sizes: Array, count: int) -> tuple[Array, Array]:
        """The candidates whose moments' magnitudes are nearest to these, in order, and the distances."""
        squares = self._squares - 2 * (self.sizes @ sizes.astype(np.float32)) + (sizes**2).sum()
        chosen = np.sort(np.argpartition(squares, min(count, len(squares)) - 1)[:count])
        chosen = chosen[np.argsort(squares[chosen], kind="stable")]
        chosen = chosen[np.isfinite(squares[chosen])]
        return chosen, np.sqrt(np.maximum(squares[chosen], 0))

    def ways(self, moments: Array, count: int, each: int) -> tuple[Array, Array, Array]:
        """The `count` best ways to lay a shape on a candidate: the candidates, the turns and the mirrorings."""
        chosen = self.nearest(np.abs(moments), 4 * count)[0]
        turns, mirrored, gaps = alignments(moments, self.moments[chosen], self._descriptor, each)
        row, way = np.nonzero(gaps <= gaps[:, :1] + _AS_GOOD)
        best = np.argsort(gaps[row, 0], kind="stable")[:count]
        return chosen[row[best]], turns[row[best], way[best]], mirrored[row[best], way[best]]

    def retire(self, drawings: Array, centres: Array, radii: Array) -> None:
        """Offer no more the candidates that lie within these discs and are of a size to be their parts."""
        for drawing, centre, radius in zip(drawings, centres, radii, strict=True):
            own = slice(*np.searchsorted(self.drawing, [drawing, drawing + 1]))
            inside = np.abs(self.centres[own] - centre) + self.radii[own] < _WITHIN * radius
            self._squares[own][inside & (self.radii[own] > _SMALLEST_PART * radius)] = np.inf


def _distinct(sizes: Array, allowed: Array, first: int) -> list[int]:
    """The first few, then each time the allowed one that is least like any chosen so far."""
    chosen, gaps = list(range(first)), np.linalg.norm(sizes[allowed] - sizes[0], axis=1)
    gaps[allowed < first] = 0
    while len(chosen) < first + _MOST_PARTS and gaps.max() > _SAME_PART:
        chosen.append(int(allowed[gaps.argmax()]))
        gaps = np.minimum(gaps, np.linalg.norm(sizes[allowed] - sizes[chosen[-1]], axis=1))
    return chosen


def _apart(drawing: Array, boxes: Array, costs: Array, overlap: float, each: int = 1) -> Array:
    """Indices in order of cost, less any whose box overlaps `each` better ones of its drawing by this share."""
    order = np.argsort(costs, kind="stable")
    kept = np.zeros(len(order), bool)
    for number in np.unique(drawing):
        ranks = np.flatnonzero(drawing[order] == number)
        low, high = boxes[order[ranks], :2], boxes[order[ranks], 2:]
        pad = 0.01 * (high - low).max(axis=1, keepdims=True)  # so that a straight line has an area
        (x0, y0), (x1, y1) = (low - pad).T, (high + pad).T
        areas, covered = (x1 - x0) * (y1 - y0), np.zeros(len(ranks), int)
        for start in range(0, len(ranks), _ROWS):
            rows = np.s_[start : start + _ROWS, None]
            shared = np.maximum(np.minimum(x1[rows], x1) - np.maximum(x0[rows], x0), 0)
            shared *= np.maximum(np.minimum(y1[rows], y1) - np.maximum(y0[rows], y0), 0)
            for k, same in enumerate(shared > overlap * (areas[rows] + areas - shared), start):
                if covered[k] < each:
                    kept[ranks[k]] = True
                    covered += same
    return order[kept]
