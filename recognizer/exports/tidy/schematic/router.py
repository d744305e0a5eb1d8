"""Routes nets along a grid, one after another. Wires of two nets may cross, but share no stretch and no corner."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from recognizer.exports.tidy.schematic.bodies import GRID, Body, Pin

# Costs are in pixels of wire. Nothing is forbidden, so that there is always a route.
_BEND = 35.0
_CROSSING = 45.0
_BESIDE = 3.0  # for each step next to a body or another wire
_THROUGH = 1_000.0  # for each step within a body
_SHARING = 20_000.0  # for each step along another net, or corner on it
_LANES = 7  # of the grid around each body; the open sheet between has none
_DETOUR = 16  # lanes by which a net may leave the box around its pins
_NOBODY = -1


class Tree:
    """One net's wires. Each point but the root has a parent."""

    def __init__(self) -> None:
        self.parent: dict[complex, complex | None] = {}

    def add(self, points: Sequence[complex]) -> None:
        """A branch that starts on the tree, or is its first."""
        self.parent.setdefault(points[0], None)
        for before, point in pairwise(points):
            self.parent.setdefault(point, before)

    def between(self, start: complex, end: complex) -> list[complex]:
        one, other = [start], [end]
        for line in (one, other):
            while (before := self.parent[line[-1]]) is not None:
                line.append(before)
        while len(one) > 1 and len(other) > 1 and one[-2] == other[-2]:
            del one[-1], other[-1]
        return one + other[-2::-1]


def joints(lines: Sequence[Sequence[complex]]) -> list[complex]:
    """The points at which some routes through one tree part."""
    steps = dict.fromkeys(frozenset(step) for line in lines for step in pairwise(line) if step[0] != step[1])
    degrees = Counter(point for step in steps for point in step)
    return sorted((point for point, count in degrees.items() if count > 2), key=lambda point: (point.real, point.imag))


class Router:
    """`nets` has each net's terminals, and a terminal is one or more pins that its symbol joins."""

    def __init__(self, bodies: Sequence[Body], nets: Sequence[Sequence[Sequence[Pin]]]) -> None:
        self._nets = nets
        boxes = np.array([(b.centre - b.size / 2, b.centre + b.size / 2) for b in bodies], complex).reshape(-1, 2)
        self._x, self._y = _lanes(boxes.real), _lanes(boxes.imag)
        self._toll = np.zeros((len(self._x), len(self._y)))
        for low, high in boxes[[body.solid for body in bodies]] if bodies else ():
            for room, toll in ((1.4 * GRID, 3 * _BESIDE), (0.4 * GRID, _THROUGH)):
                x = slice(*self._x.searchsorted([low.real - room, high.real + room]))
                self._toll[x, slice(*self._y.searchsorted([low.imag - room, high.imag + room]))] += toll
        self._user = np.full((2, *self._toll.shape), _NOBODY)  # the net that runs through a point along each axis
        for k, terminals in enumerate(nets):
            for pin in (pin for pins in terminals for pin in pins):
                start = pin.lead()[-1]
                self._user[int(bool(pin.away.imag)), *self._cell(start + GRID * pin.away)] = k
        for k, terminals in enumerate(nets):
            for pin in (pin for pins in terminals for pin in pins):
                self._user[:, *self._cell(pin.lead()[-1])] = k

    def _cell(self, point: complex) -> tuple[int, int]:
        return int(self._x.searchsorted(point.real)), int(self._y.searchsorted(point.imag))

    def trees(self) -> list[Tree]:
        """Short nets go first."""

        def extent(k: int) -> float:
            tips = np.array([pins[0].tip for pins in self._nets[k]] or [0j])
            return float(np.ptp(tips.real) + np.ptp(tips.imag))

        found = {k: self._route(k) for k in sorted(range(len(self._nets)), key=extent)}
        return [found[k] for k in range(len(self._nets))]

    def _route(self, k: int) -> Tree:
        tree, waiting = Tree(), list(self._nets[k])
        if not waiting:
            return tree
        cells = np.array([self._cell(pin.lead()[-1]) for pins in waiting for pin in pins])
        low, high = np.maximum(cells.min(axis=0) - _DETOUR, 0), cells.max(axis=0) + _DETOUR + 1
        window = slice(low[0], high[0]), slice(low[1], high[1])
        x, y, user = self._x[window[0]], self._y[window[1]], self._user[:, *window]
        graph = _graph(x, y, self._toll[window], (user != _NOBODY) & (user != k))
        number = np.arange(user.size).reshape(user.shape)

        def nodes(pin: Pin) -> list[int]:
            both = number[:, *(self._cell(pin.lead()[-1]) - low)].tolist()
            return [both[bool(pin.away.imag)]] if pin.away else both

        def take(reached: Pin, pins: Sequence[Pin]) -> list[int]:
            tree.add([*reached.lead()[::-1], reached.tip])
            for pin in pins:
                tree.add([reached.tip, pin.tip, *pin.lead()])
            return [node for pin in pins for node in nodes(pin)]

        first = waiting.pop(0)
        sources = take(first[0], first)
        while waiting:
            costs, before, _ = dijkstra(graph, indices=sources, min_only=True, return_predecessors=True)
            options = ((node, pin, pins) for pins in waiting for pin in pins for node in nodes(pin))
            node, pin, pins = min(options, key=lambda option: costs[option[0]])
            way = [node]
            while before[way[-1]] >= 0:
                way.append(before[way[-1]])
            axis, i, j = np.unravel_index(way[::-1], user.shape)
            user[axis, i, j] = k
            user[:, i[0], j[0]] = k
            tree.add((x[i] + 1j * y[j]).tolist())
            sources = sorted({*sources, *number[:, i, j].ravel().tolist(), *take(pin, pins)})
            waiting.remove(pins)
        return tree


def _lanes(spans: np.ndarray) -> np.ndarray:
    steps = (np.arange(int(low // GRID) - _LANES, int(high // GRID) + _LANES + 2) for low, high in spans)
    return GRID * np.unique(np.concatenate([[0], *steps])).astype(float)


def _graph(x: np.ndarray, y: np.ndarray, toll: np.ndarray, taken: np.ndarray) -> csr_array:
    """Its nodes are (axis, column, row): a point of the grid, passed along that axis."""
    number = np.arange(taken.size).reshape(taken.shape)
    entry = toll + _SHARING * taken + _CROSSING * taken[::-1]
    entry[0] += _BESIDE * (np.roll(taken[0], 1, axis=1) | np.roll(taken[0], -1, axis=1))
    entry[1] += _BESIDE * (np.roll(taken[1], 1, axis=0) | np.roll(taken[1], -1, axis=0))
    steps = (
        (number[0, :-1], number[0, 1:], np.diff(x)[:, None]),
        (number[1, :, :-1], number[1, :, 1:], np.diff(y)),
        (number[0], number[1], _BEND + _SHARING * taken.any(axis=0)),
    )
    both = [(a, b, cost + entry.ravel()[b]) for one, other, cost in steps for a, b in ((one, other), (other, one))]
    tails, heads, costs = (np.concatenate([part.ravel() for part in parts]) for parts in zip(*both, strict=True))
    return csr_array((costs, (tails.astype(np.int32), heads.astype(np.int32))), (taken.size, taken.size))
