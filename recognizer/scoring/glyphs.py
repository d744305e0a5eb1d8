"""Evidence for symbols that are told by their own shape alone, as digits are: a small network over one group's ink."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
import shapely

from recognizer.ink import Array
from recognizer.primitives import Page
from recognizer.primitives.polylines import TINY, as_pairs, resampled
from recognizer.scoring.clusters import clusters
from recognizer.scoring.geometry import Geometry, Group
from recognizer.scoring.network import OTHER, Weights
from recognizer.symbols import NODE

_SAMPLES = 32  # steps along each piece
_CELLS = np.linspace(-1.7, 1.7, 7)  # their centres, in standard deviations of the ink
_BLUR = 0.36  # the same unit
_WAYS = np.exp(-2j * np.pi * np.arange(4) / 4)  # level, falling, upright and rising, as doubled angles
_NARROWEST = 0.3  # width over height; a narrower glyph is not stretched any more
_TOUCH = 0.04  # local units between two pieces of one cluster
_NEAR = 0.4  # share of the larger one's size between two clusters that may be one glyph
_MOST_NEAR = 4  # clusters tried with each
_STRAIGHT = 0.96  # chord over length
_ALONG = 0.9  # cosine of the angle between a line and a piece of it
_IN_LINE = 0.04  # share of their span by which two straight strokes may miss one line
_RULE, _FELLOW = 1.4, 0.6  # a ruled line is so much longer than what it touches; lines this share of it are like it
_LONGEST_STEM = 2.5  # typical glyph sizes; a longer straight line is no glyph
_LESSER, _FILLS = 0.6, 0.7  # shares of a cluster's ink and of its size that tell some strokes of a letter
_MOST_RULED = 0.55  # share of a glyph's ink that may be a ruled line's
_SPECK = 0.2  # share of its local unit, or of its cluster; a smaller group is no glyph
_SURE, _POSSIBLE = 0.5, 0.2  # probabilities of being a glyph: it is not taken apart; it may be read
_A_GLYPH, _A_PART, _REFUSED = 1.5, 2.5, 100.0  # the cost of any glyph, of breaking up a sure one, and of none
_LEFT_OUT, _OF_A_RULE = 8.0, 2.5  # the cost of a glyph's size of ink that is left out, or taken from a ruled line


def steps_of(lines: Sequence[Array]) -> Array:
    """(lines, 2, steps): the middles of even steps along complex lines, and the steps themselves."""
    points = np.array([resampled(line, _SAMPLES + 1) for line in lines])
    return np.stack([(points[:, 1:] + points[:, :-1]) / 2, np.diff(points)], axis=1)


def features(steps: Array) -> Array:
    """How much ink runs in each of four ways through each cell of a grid, once the glyph is upright and square."""
    middle, step = steps[:, 0].ravel(), steps[:, 1].ravel()
    length = np.abs(step) + TINY
    share = length / length.sum()
    middle = middle - share @ middle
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
    return np.concatenate([np.sqrt(grid.ravel()), whole]).astype(np.float32)


def probabilities(layers: Mapping[str, Array], inputs: Array) -> Array:
    """Over the weights' types. A layer's last row is its bias."""
    hidden = np.maximum(inputs @ layers["glyph0"][:-1] + layers["glyph0"][-1], 0)
    logits = (hidden @ layers["glyph1"][:-1] + layers["glyph1"][-1]).astype(float)
    odds = np.exp(logits - logits.max(axis=-1, keepdims=True))
    return odds / odds.sum(axis=-1, keepdims=True)


class Glyphs(Geometry):
    """Its groups are the clusters of touching ink, freed from the ruled lines that they touch, and near clusters."""

    weight = 0.35

    def __init__(self, page: Page, weights: Weights) -> None:
        super().__init__(page)
        self._weights, self._steps = weights, steps_of(page.pieces)
        self._known: dict[tuple[int, ...], dict[str, float]] = {}
        self._shapes = np.array([shapely.linestrings(as_pairs(np.r_[line, line[-1]])) for line in page.pieces])
        i, j = shapely.STRtree(self._shapes).query(self._shapes, "dwithin", _TOUCH * page.unit).tolist()
        self._touching = {(min(pair), max(pair)): 1.0 for pair in zip(i, j, strict=True) if pair[0] != pair[1]}
        self._ruled: set[int] = set()
        self._clusters = self._freed(self._parted(range(len(page))))
        self._home = {i: cluster for cluster in self._clusters for i in cluster}
        sizes = [self._size(c) for c in self._clusters if self._belief(c) > _SURE and not self._is_straight(c)]
        self._longest = _LONGEST_STEM * float(np.median(sizes)) if sizes else math.inf
        self.leftover = [
            _LEFT_OUT * length / max(self._size(self._home[i]), _SPECK * page.unit[i]) if i in self._home else 0.0
            for i, length in enumerate(page.length.tolist())
        ]
        self.writing = [own and i in self._home for i, own in enumerate(self.writing)]

    def _parted(self, pieces: Sequence[int]) -> list[list[int]]:
        own = set(pieces)
        return clusters(list(pieces), {pair: tie for pair, tie in self._touching.items() if own.issuperset(pair)})

    def _size(self, group: Group) -> float:
        low, high = self.page.bounds(group)
        return abs(high - low) + TINY

    def _is_straight(self, group: Group) -> bool:
        return self._size(group) > _STRAIGHT * self.page.length[list(group)].sum()

    def _shares(self, group: Group) -> dict[str, float]:
        if (key := tuple(sorted(group))) not in self._known:
            shares = probabilities(self._weights.layers, features(self._steps[list(key)]))
            self._known[key] = dict(zip(self._weights.types, shares.tolist(), strict=True))
        return self._known[key]

    def _belief(self, group: Group) -> float:
        return 1 - self._shares(group).get(OTHER, 0.0)

    def _freed(self, waiting: list[list[int]]) -> list[list[int]]:
        """The clusters that remain when ruled lines are taken out of those that are no glyph."""
        done = []
        for cluster in waiting:
            lines = self._lines(cluster) if self._belief(cluster) < _SURE else []
            longest = max(map(self._size, lines), default=0.0)
            ruled = {i for line in lines if self._size(line) > _FELLOW * longest for i in self._along(line)}
            rest = self._parted([i for i in cluster if i not in ruled]) if ruled else []
            if rest and longest > _RULE * float(np.median([self._size(part) for part in rest])):
                self._ruled |= ruled
                waiting += rest
            else:
                done.append(cluster)
        return done

    def _along(self, line: Group) -> list[int]:
        """The pieces that run the line's way. A traced line may turn into a glyph at its end."""
        chords = self._steps[list(line), 1].sum(axis=1)
        way = np.sqrt((chords**2).sum())
        return [i for i, turn in zip(line, np.angle(chords * way.conj()), strict=True) if abs(np.cos(turn)) > _ALONG]

    def _lines(self, cluster: Group) -> list[list[int]]:
        """The straight strokes of a cluster as pieces, with those in one line put together."""
        strokes: dict[int, list[int]] = {}
        for i in cluster:
            strokes.setdefault(self.page.stroke[i], []).append(i)
        lines: list[list[int]] = []
        for stroke in sorted(filter(self._is_straight, strokes.values()), key=self._size, reverse=True):
            for line in lines:
                points = self._steps[line + stroke, 0].ravel()
                points = points - points.mean()
                points = points * np.exp(-0.5j * np.angle((points**2).sum()))
                if np.ptp(points.imag) < _IN_LINE * np.ptp(points.real):
                    line += stroke
                    break
            else:
                lines.append(stroke)
        return lines

    def suited(self, role: str) -> list[int]:
        return list(range(len(self.page)))

    def groups(self, role: str) -> list[Group]:
        if role != NODE:
            return []
        shapes = np.array([shapely.multilinestrings(self._shapes[cluster]) for cluster in self._clusters])
        reach = _NEAR * np.array([self._size(cluster) for cluster in self._clusters])
        tree = shapely.STRtree(shapes)
        sets: dict[frozenset[int], None] = {}
        for k, shape in enumerate(shapes):
            near = [n for n in tree.query(shape, "dwithin", reach[k]).tolist() if n != k]
            near = sorted(near, key=lambda n: (shape.distance(shapes[n]), n))[:_MOST_NEAR]
            sets |= {frozenset((k, *more)): None for count in range(3) for more in combinations(near, count)}
        groups = (sorted(i for k in own for i in self._clusters[k]) for own in sets)
        return [group for group in groups if self._belief(group) > _POSSIBLE]

    def group_cost(self, group: Group, role: str) -> float:
        if role != NODE:
            return 0.0
        page, size, belief = self.page, self._size(group), self._belief(group)
        homes = [self._home[i] for i in group if i in self._home]
        ruled = page.length[list(self._ruled.intersection(group))].sum()
        if belief < _POSSIBLE or not homes or ruled > _MOST_RULED * page.length[list(group)].sum():
            return _REFUSED
        speck = size < _SPECK * max(page.unit[group[0]], self._size(homes[0]))
        if speck or self._of_another(group, homes[0]) or (size > self._longest and self._is_straight(group)):
            return _REFUSED
        broken = any(not set(home).issubset(group) and self._belief(home) > _SURE for home in homes)
        return float(_A_GLYPH - math.log(belief) + _OF_A_RULE * ruled / size + _A_PART * broken)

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
