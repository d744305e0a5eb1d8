"""Evidence for symbols that are told by their own shape alone, as digits are: a small network over one group's ink."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
import shapely

from recognizer.ink import Array
from recognizer.primitives import Page
from recognizer.primitives.polylines import TINY, resampled
from recognizer.scoring.geometry import Geometry, Group
from recognizer.scoring.network import OTHER, Weights
from recognizer.scoring.ruling import Axis, Ruling
from recognizer.symbols import NODE

_SAMPLES = 32  # steps along each piece
_CELLS = np.linspace(-1.7, 1.7, 7)  # their centres, in standard deviations of the ink
_BLUR = 0.36  # the same unit
_WAYS = np.exp(-2j * np.pi * np.arange(4) / 4)  # level, falling, upright and rising, as doubled angles
_NARROWEST = 0.3  # width over height; a narrower glyph is not stretched any more
_RULE_CELLS = np.linspace(-2.4, 2.4, 7)  # of the grid that shows where a ruled line runs
_NEAR = 0.4  # share of the larger one's size between two clusters that may be one glyph
_MOST_PIECES = 60  # in a cluster; more is a scribble
_MOST_NEAR = 4  # clusters tried with each
_LONGEST_STEM = 2.5  # typical glyph sizes; a longer straight line is no glyph
_LESSER, _FILLS = 0.6, 0.7  # shares of a cluster's ink and of its size that tell some strokes of a letter
_MOST_RULED = 0.55  # share of a glyph's ink that may be a ruled line's
_SPECK = 0.2  # share of its local unit, or of its cluster; a smaller group is no glyph
_SURE, _POSSIBLE = 0.5, 0.2  # probabilities of being a glyph: it is not taken apart; it may be read
_A_GLYPH, _A_PART, _REFUSED = 1.5, 2.5, 100.0  # the cost of any glyph, of breaking up a sure one, and of none
_UNITING = 1.5  # for each further glyph in a group that holds two curved ones; the network knows few such layouts
_LEFT_OUT, _OF_A_RULE = 8.0, 2.5  # the cost of a glyph's size of ink that is left out, or taken from a ruled line


def steps_of(lines: Sequence[Array]) -> Array:
    """(lines, 2, steps): the middles of even steps along complex lines, and the steps themselves."""
    points = np.array([resampled(line, _SAMPLES + 1) for line in lines])
    return np.stack([(points[:, 1:] + points[:, :-1]) / 2, np.diff(points)], axis=1)


def features(steps: Array, ruled: Sequence[Axis] = ()) -> Array:
    """How much ink runs in each of four ways through each cell of a grid, once the glyph is upright and square.

    A second grid shows the `ruled` lines, which may hide a part of the glyph.
    """
    middle, step = steps[:, 0].ravel(), steps[:, 1].ravel()
    length = np.abs(step) + TINY
    share = length / length.sum()
    centre = share @ middle
    middle = middle - centre
    x, y = middle.real, middle.imag
    xx, yy = share @ x**2 + TINY**2, share @ y**2 + TINY**2
    slant = float(np.clip(share @ (x * y) / (yy + 0.1 * xx), -0.7, 0.7))
    x, run = x - slant * y, step.real - slant * step.imag
    wide, high = math.sqrt(share @ x**2) + TINY, math.sqrt(yy)
    across, down = math.sqrt(wide**2 + (_NARROWEST * high) ** 2), math.sqrt(high**2 + (_NARROWEST * wide) ** 2)
    step = run / across + 1j * step.imag / down
    ways = ((step**2 / (np.abs(step) + TINY))[:, None] * _WAYS).real.clip(0)
    columns, rows = (np.exp(-0.5 * ((v[:, None] - _CELLS) / _BLUR) ** 2) for v in (x / across, y / down))
    grid = (rows[:, :, None] * ways[:, None]).reshape(len(x), -1).T @ columns
    whole = slant, wide / (wide + high), math.log1p(np.abs(step).sum()) / 2
    cells, hidden = _RULE_CELLS + 1j * _RULE_CELLS[:, None], np.zeros((len(_RULE_CELLS),) * 2)
    for point, way in ruled:
        at, along = ((z.real - slant * z.imag) / across + 1j * z.imag / down for z in (point - centre, way))
        hidden = np.maximum(hidden, np.exp(-((((cells - at) / along).imag * abs(along)) ** 2)))
    return np.concatenate([np.sqrt(grid.ravel()), whole, hidden.ravel() / 2]).astype(np.float32)


def probabilities(layers: Mapping[str, Array], inputs: Array) -> Array:
    """Over the weights' types. A layer's last row is its bias."""
    hidden = np.maximum(inputs @ layers["glyph0"][:-1] + layers["glyph0"][-1], 0)
    logits = (hidden @ layers["glyph1"][:-1] + layers["glyph1"][-1]).astype(float)
    odds = np.exp(logits - logits.max(axis=-1, keepdims=True))
    return odds / odds.sum(axis=-1, keepdims=True)


class Glyphs(Geometry):
    """Its groups are the clusters of touching ink, freed from the ruled lines that they touch, and near clusters.

    In a picture, whose lines are `pen` wide, a glyph's stroke along such a line is lost in it, so the network is told
    where the line runs.
    """

    weight = 0.35

    def __init__(self, page: Page, weights: Weights, pen: float) -> None:
        super().__init__(page)
        self._weights, self._steps = weights, steps_of(page.pieces)
        self._known: dict[tuple[int, ...], dict[str, float]] = {}
        self._traced = pen > 0
        ruling = self._ruling = Ruling(page, pen, lambda *seen: self._looks(*seen).get(OTHER, 0.0) <= 1 - _SURE)
        self._clusters, self._size, self._is_straight = ruling.clusters, ruling.size, ruling.is_straight
        self._home = {i: cluster for cluster in self._clusters for i in cluster}
        sizes = [self._size(c) for c in self._clusters if self._belief(c) > _SURE and not self._is_straight(c)]
        self._longest = _LONGEST_STEM * float(np.median(sizes)) if sizes else math.inf
        around = {cluster[0]: self._size(cluster) for cluster in self._clusters}
        self.leftover = [
            _LEFT_OUT * length / max(around[self._home[i][0]], _SPECK * page.unit[i]) if i in self._home else 0.0
            for i, length in enumerate(page.length.tolist())
        ]
        self.writing = [own and i in self._home for i, own in enumerate(self.writing)]

    def _looks(self, group: Group, ruled: Sequence[Axis]) -> dict[str, float]:
        shares = probabilities(self._weights.layers, features(self._steps[list(group)], ruled if self._traced else ()))
        return dict(zip(self._weights.types, shares.tolist(), strict=True))

    def _shares(self, group: Group) -> dict[str, float]:
        own = [i for i in group if i not in self._ruling.ruled] if self._traced else []
        if (key := tuple(sorted(own or group))) not in self._known:
            self._known[key] = self._looks(key, self._ruling.lines_at(own))
        return self._known[key]

    def _belief(self, group: Group) -> float:
        return 1 - self._shares(group).get(OTHER, 0.0)

    def suited(self, role: str) -> list[int]:
        return list(range(len(self.page)))

    def groups(self, role: str) -> list[Group]:
        if role != NODE:
            return []
        small = [cluster for cluster in self._clusters if len(cluster) <= _MOST_PIECES]
        shapes = np.array([shapely.multilinestrings(self._ruling.shapes[cluster]) for cluster in small])
        reach = _NEAR * np.array([self._size(cluster) for cluster in small])
        tree = shapely.STRtree(shapes)
        sets: dict[frozenset[int], None] = {}
        for k, shape in enumerate(shapes):
            near = [n for n in tree.query(shape, "dwithin", reach[k]).tolist() if n != k]
            near = sorted(near, key=lambda n: (shape.distance(shapes[n]), n))[:_MOST_NEAR]
            sets |= {frozenset((k, *more)): None for count in range(3) for more in combinations(near, count)}
        groups = (sorted(i for k in own for i in small[k]) for own in sets)
        return [group for group in groups if self._belief(group) > _POSSIBLE]

    def group_cost(self, group: Group, role: str) -> float:
        if role != NODE:
            return 0.0
        page, size, belief = self.page, self._size(group), self._belief(group)
        homes = [self._home[i] for i in group if i in self._home]
        ruled = page.length[[i for i in group if i in self._ruling.ruled]].sum()
        if belief < _POSSIBLE or not homes or ruled > _MOST_RULED * page.length[list(group)].sum():
            return _REFUSED
        speck = size < _SPECK * max(page.unit[group[0]], self._size(homes[0]))
        if speck or self._of_another(group, homes[0]) or (size > self._longest and self._is_straight(group)):
            return _REFUSED
        sure = [home for home in dict.fromkeys(map(tuple, homes)) if self._belief(home) > _SURE]
        broken = any(not set(home).issubset(group) for home in sure)
        united = len(sure) - 1 if sum(not self._is_straight(home) for home in sure) > 1 else 0
        return float(_A_GLYPH - math.log(belief) + _OF_A_RULE * ruled / size + _A_PART * broken + _UNITING * united)

    def _of_another(self, group: Group, home: Group) -> bool:
        """Whether it is the lesser part of a cluster, and either a bare stem or with no room for a second glyph."""
        low, high = self.page.bounds(home)
        alone = (high - low).real < (high - low).imag and self._size(group) > _FILLS * self._size(home)
        lesser = self.page.length[list(group)].sum() < _LESSER * self.page.length[list(home)].sum()
        return bool(lesser and (alone or self._is_straight(group)))

    def type_costs(self, groups: Sequence[Group]) -> list[dict[str, float]]:
        return [
            {n: -math.log((p + TINY) / (self._belief(g) + TINY)) for n, p in self._shares(g).items() if n != OTHER}
            for g in groups
        ]
