"""New places for boxes: near-aligned ones align, their order along each axis is kept, and none comes too near another.

Each axis is solved alone. Aligned bodies form a class, and a sweep puts each class as early as its distances allow.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from recognizer.ink import Array

SLACK = 0.7  # the share of a drawn distance that is kept at least; the rest gives way, so that like gaps become equal


class Spacing:
    """Bodies are numbered as they are added. Each has a drawn centre and size, and a new size."""

    def __init__(self) -> None:
        self.centres: list[Array] = []
        self.drawn: list[Array] = []
        self.sizes: list[Array] = []
        self._apart: list[dict[int, dict[int, float]]] = [defaultdict(dict), defaultdict(dict)]
        self._wishes: list[list[tuple[float, int, int, float]]] = [[], []]

    def add(self, centre: Array, drawn: Array, size: Array) -> int:
        self.centres.append(centre)
        self.drawn.append(drawn)
        self.sizes.append(size)
        return len(self.centres) - 1

    def separate(self, axis: int, a: int, b: int, gap: float) -> None:
        """Keep a gap between two bodies."""
        if a != b:
            distance = max(gap + (self.sizes[a][axis] + self.sizes[b][axis]) / 2, self._apart[axis][a].get(b, 0))
            self._apart[axis][a][b] = self._apart[axis][b][a] = distance

    def align(self, axis: int, a: int, b: int, rank: float, reach: float) -> None:
        """Wish two centres equal. Low ranks go first; a wish fails if earlier ones left the two beyond `reach`."""
        self._wishes[axis].append((rank, a, b, reach))

    def solve(self) -> Array:
        """The (n, 2) new centres."""
        return np.column_stack([self._sweep(axis) for axis in (0, 1)])

    def _sweep(self, axis: int) -> Array:
        drawn, apart = np.array([centre[axis] for centre in self.centres]), self._apart[axis]
        classes = [{body} for body in range(len(drawn))]
        levels = drawn.copy()
        for _, a, b, reach in sorted(self._wishes[axis]):
            small, large = sorted((classes[a], classes[b]), key=len)
            if small is large or abs(levels[a] - levels[b]) > reach:
                continue
            if all(large.isdisjoint(apart[body]) for body in small):
                large |= small
                levels[list(large)] = drawn[list(large)].mean()
                for body in small:
                    classes[body] = large
        places = np.full(len(drawn), np.nan)
        last = None
        for body in np.argsort(levels, kind="stable"):
            if np.isnan(places[body]):
                place = 0.0 if last is None else places[last] + SLACK * (levels[body] - levels[last])
                for member in classes[body]:
                    earliest = places[list(apart[member])] + list(apart[member].values())
                    place = np.fmax.reduce(earliest, initial=place)
                places[list(classes[body])], last = place, body
        return places.round()
