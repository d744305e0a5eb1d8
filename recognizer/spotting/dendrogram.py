"""The dendrogram of chains from Zuwala and Rendek, "Browsing graphics without prior knowledge" (2006), section 2.

Neighbouring groups of chains are merged, the most compact and most folded union first. Each group may be a symbol.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Sequence

import numpy as np

from recognizer.ink import Array
from recognizer.primitives.polylines import Polylines

_POINTS = 24  # that stand for a group, however large
_BANDS = 6  # rows and columns in which the enclosed area is measured
_THINNEST = 0.1  # of its longer side; a box is taken as at least this thick, or a wobbly line would fill it
_ATTENUATION = (1.0, 0.5)  # the weights of a union's own measure and of each further merge looked ahead to
_MOST_NEIGHBOURS = 8  # the smallest ones; bounds the work around a group that touches everything


def measure(points: Array, weights: Array) -> Array:
    """Equation 3 for (n, k) weighted points: compactness, a length, times one less the folding. Lower is better."""
    weights = weights / weights.sum(axis=1, keepdims=True)
    offsets = points - (points * weights).sum(axis=1, keepdims=True)
    return (np.abs(offsets) * weights).sum(axis=1) * (1 - folding(offsets))


def folding(points: Array) -> Array:
    """Equation 2: the share of their box that (n, k) points enclose along rows, or along columns if that is more."""
    xy = np.stack([points.real, points.imag])
    xy = xy - xy.min(axis=2, keepdims=True)
    sides = xy.max(axis=2, keepdims=True)
    xy /= np.maximum(sides, _THINNEST * sides.max(axis=0)) * (1 + 1e-9) + 1e-300
    bands = ((xy[::-1] * _BANDS).astype(np.intp) + _BANDS * np.arange(2 * len(points)).reshape(2, -1, 1)).ravel()
    low, high = np.ones(2 * len(points) * _BANDS), np.zeros(2 * len(points) * _BANDS)
    np.minimum.at(low, bands, xy.ravel())
    np.maximum.at(high, bands, xy.ravel())
    return np.maximum(high - low, 0).reshape(2, -1, _BANDS).mean(axis=2).max(axis=0)


def dendrogram(
    lines: Sequence[Array], links: Iterable[tuple[int, int]], attenuation: Sequence[float] = _ATTENUATION
) -> list[frozenset[int]]:
    """Every group, as indices of lines: first each line alone, then each merge in turn. Only linked lines merge."""
    groups = [frozenset([index]) for index in range(len(lines))]
    forest = _Forest(lines, attenuation)
    pairs = sorted({(min(pair), max(pair)) for pair in links if pair[0] != pair[1]})
    for a, b in pairs:
        forest.near[a].add(b)
        forest.near[b].add(a)
    queue = [entry for start in range(0, len(pairs), 256) for entry in forest.priced(pairs[start : start + 256])]
    heapq.heapify(queue)
    while queue:
        _, a, b = heapq.heappop(queue)
        if b in forest.near[a]:
            merged = forest.merge(a, b)
            groups.append(groups[a] | groups[b])
            for entry in forest.priced([(other, merged) for other in forest.around([merged])]):
                heapq.heappush(queue, entry)
    return groups


class _Forest:
    """The groups so far: a sample of each one's points, its length of line, and its unmerged neighbours."""

    def __init__(self, lines: Sequence[Array], attenuation: Sequence[float]) -> None:
        laid = Polylines(lines)
        self.attenuation = attenuation
        self.points = np.tile(laid.at(np.linspace(0, 1, _POINTS)), (2, 1))
        self.length = np.tile(laid.length + 1e-12, 2)
        self.near: list[set[int]] = [set() for _ in lines]

    def around(self, members: Sequence[int]) -> list[int]:
        others = sorted(set().union(*(self.near[member] for member in members)).difference(members))
        return (
            others if len(others) <= _MOST_NEIGHBOURS else heapq.nsmallest(_MOST_NEIGHBOURS, others, self.length.item)
        )

    def measures(self, unions: Sequence[Sequence[int]]) -> Array:
        members = np.array(unions)
        return measure(self.points[members].reshape(len(members), -1), self.length[members].repeat(_POINTS, axis=1))

    def priced(self, pairs: Sequence[tuple[int, int]]) -> list[tuple[float, int, int]]:
        """Equation 4 for each pair. Each depth extends the best union of the one before."""
        if not pairs:
            return []
        best = self.measures(pairs)
        total = self.attenuation[0] * best
        unions: list[tuple[int, ...]] = list(pairs)
        for weight in self.attenuation[1:]:
            further = [(k, (*union, other)) for k, union in enumerate(unions) for other in self.around(union)]
            if further:
                measures = self.measures([union for _, union in further])
                for index in np.argsort(-measures).tolist():
                    k, union = further[index]
                    best[k], unions[k] = measures[index], union
            total += weight * best
        return [(price, a, b) for price, (a, b) in zip(total.tolist(), pairs, strict=True)]

    def merge(self, a: int, b: int) -> int:
        merged = len(self.near)
        self.length[merged] = self.length[a] + self.length[b]
        share = round(_POINTS * self.length[a] / self.length[merged])
        picks = [((np.arange(n) + 0.5) * _POINTS / max(n, 1)).astype(int) for n in (share, _POINTS - share)]
        self.points[merged] = np.concatenate([self.points[a, picks[0]], self.points[b, picks[1]]])
        self.near.append((self.near[a] | self.near[b]) - {a, b})
        for other in self.near[merged]:
            self.near[other] -= {a, b}
            self.near[other].add(merged)
        self.near[a], self.near[b] = set(), set()
        return merged
