"""The clusters of touching ink on a page, freed from the long straight lines that run into them."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np
import shapely

from recognizer.ink import Array
from recognizer.primitives import Page
from recognizer.primitives.polylines import TINY, as_pairs
from recognizer.scoring.clusters import clusters
from recognizer.scoring.geometry import Group

_TOUCH = 0.04  # local units between two pieces of one cluster
_MOST_NEAR = 64  # pieces in its box that each is compared with; a long line is found by those on it
_MOST_LINES = 40  # the longest of a cluster, which a stroke may go on from
_STRAIGHT = 0.94  # chord over length
_ALONG = 0.9  # cosine of the angle between a line and a piece of it
_IN_LINE = 0.04  # share of their span by which two straight strokes may miss one line
_RULE, _FELLOW = 1.4, 0.6  # a ruled line is so much longer than what it touches; lines this share of it are like it

Axis = tuple[complex, complex]
"""A point on a straight line, and its unit direction."""


class Ruling:
    """`clusters` are what remains without the `ruled` pieces, each of which is given with its whole line.

    `is_glyph` says that a cluster looks right as it is, beside the ruled lines that it touches.
    `pen` is the width of a picture's lines in page units, and 0 for pen ink. `shapes` has each piece's geometry.
    """

    def __init__(self, page: Page, pen: float, is_glyph: Callable[[Group, list[Axis]], bool]) -> None:
        self._page = page
        self.shapes = np.array([shapely.linestrings(as_pairs(np.r_[line, line[-1]])) for line in page.pieces])
        tree, self._touching = shapely.STRtree(self.shapes), [{i} for i in range(len(page))]
        reach = np.maximum(_TOUCH * page.unit, pen)
        for i, box in enumerate(shapely.box(*(shapely.bounds(self.shapes) + reach[:, None] * [-1, -1, 1, 1]).T)):
            near = np.sort(tree.query(box))[:_MOST_NEAR]
            for j in near[shapely.dwithin(self.shapes[i], self.shapes[near], reach[i])].tolist():
                self._touching[i].add(j)
                self._touching[j].add(i)
        self.ruled: dict[int, tuple[int, ...]] = {}
        self.clusters: list[list[int]] = []
        waiting = self._parted(range(len(page)))
        for cluster in waiting:
            lines = [] if is_glyph(cluster, self.lines_at(cluster)) else self._lines(cluster)
            longest = max(map(self.size, lines), default=0.0)
            along = [self._along(line) for line in lines if self.size(line) > _FELLOW * longest]
            ruled = {i: line for line in along for i in line}
            rest = self._parted(i for i in cluster if i not in ruled) if ruled else []
            if rest and longest > _RULE * float(np.median([self.size(part) for part in rest])):
                self.ruled |= ruled
                waiting += rest
            else:
                self.clusters.append(cluster)

    def size(self, group: Group) -> float:
        low, high = self._page.bounds(group)
        return abs(high - low) + TINY

    def is_straight(self, group: Group) -> bool:
        return self.size(group) > _STRAIGHT * self._page.length[list(group)].sum()

    def lines_at(self, group: Group) -> list[Axis]:
        """The ruled lines that some pieces touch."""
        lines = {self.ruled[j] for i in group for j in self._touching[i] if j in self.ruled}
        return [_axis(self._points(line)) for line in sorted(lines)]

    def _points(self, group: Group) -> Array:
        return self._page.outlines[list(group)].ravel()

    def _parted(self, pieces: Iterable[int]) -> list[list[int]]:
        own = dict.fromkeys(pieces)
        return clusters(list(own), {(i, j): 1.0 for i in own for j in sorted(self._touching[i]) if i < j and j in own})

    def _along(self, line: Group) -> tuple[int, ...]:
        """The pieces that run the line's way. A traced line may turn into a glyph at its end."""
        outlines = self._page.outlines[list(line)]
        turns = np.angle((outlines[:, -1] - outlines[:, 0]) / _axis(outlines.ravel())[1])
        return tuple(i for i, turn in zip(line, turns, strict=True) if abs(np.cos(turn)) > _ALONG)

    def _lines(self, cluster: Group) -> list[list[int]]:
        """The straight strokes of a cluster as pieces, with those in one line put together."""
        strokes: dict[int, list[int]] = {}
        for i in cluster:
            strokes.setdefault(self._page.stroke[i], []).append(i)
        lines: list[list[int]] = []
        for stroke in sorted(filter(self.is_straight, strokes.values()), key=self.size, reverse=True):
            for line in lines[:_MOST_LINES]:
                points = self._points(line + stroke)
                points = points / _axis(points)[1]
                if np.ptp(points.imag) < _IN_LINE * np.ptp(points.real):
                    line += stroke
                    break
            else:
                lines.append(stroke)
        return lines


def _axis(points: Array) -> Axis:
    """The straight line that fits best."""
    centre = complex(points.mean())
    return centre, complex(np.exp(0.5j * np.angle(((points - centre) ** 2).sum())))
