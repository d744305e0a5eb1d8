"""The position operators of symbol rules: where `AT(zone X)` looks for the next terminal."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from recognizer.grammar.figures import Figure
from recognizer.ink import Array
from recognizer.primitives import Page
from recognizer.primitives.page import members
from recognizer.primitives.polylines import TINY, distances

_GAP_OF_SMALLER = 0.3  # how far apart two ends may be and still meet: this share of the smaller figure
_GAP_OF_LARGER = 0.09  # plus this share of the larger
_MOST_IN_ZONE = 6  # terminals tried in one zone; bounds the work on a scribble


def meeting(gap: Array, one: Array | float, other: float) -> Array:
    """From 1 for ends that touch down to 0 (and below) at the widest gap for figures of these sizes."""
    reach = _GAP_OF_SMALLER * np.minimum(one, other) + _GAP_OF_LARGER * np.maximum(one, other)
    return 1 - (gap / reach) ** 2


class Pool:
    """The terminals of one kind that a rule may take, with arrays for searching them."""

    def __init__(self, page: Page, figures: Sequence[Figure]) -> None:
        self.page, self.figures = page, figures
        self.starts = np.array([f.start for f in figures], dtype=complex)
        self.sizes = np.array([f.size for f in figures])
        self._on_piece: dict[int, list[int]] = {}
        for k, figure in enumerate(figures):
            for piece in members(figure.pieces):
                self._on_piece.setdefault(piece, []).append(k)
        self._found: dict[tuple[str, Figure], list[tuple[Figure, float]]] = {}

    def within(self, zone: str, anchor: Figure) -> list[tuple[Figure, float]]:
        """The terminals in a zone of the anchor, each with how well it lies there, best first."""
        if (zone, anchor) not in self._found:
            own = members(anchor.pieces)
            pieces = {*own, *(j for i in own for j in self.page.neighbours[i])}
            near = sorted({k for piece in pieces for k in self._on_piece.get(piece, ())})
            near = [k for k in near if not self.figures[k].parts & anchor.parts]
            fits = ZONES[zone](self, np.array(near), anchor).tolist() if near else []
            ranked = sorted(zip(fits, near, strict=True), key=lambda hit: -hit[0])[:_MOST_IN_ZONE]
            self._found[zone, anchor] = [(self.figures[k], min(fit, 1.0)) for fit, k in ranked if fit > 0]
        return self._found[zone, anchor]

    def courses(self, near: Array) -> Array:
        """The courses of some terminals, padded to one length."""
        chosen = [self.figures[k].course for k in near]
        width = max(map(len, chosen))
        return np.array([course + course[-1:] * (width - len(course)) for course in chosen])


def _end(pool: Pool, near: Array, anchor: Figure) -> Array:
    return meeting(np.abs(pool.starts[near] - anchor.end), pool.sizes[near], anchor.size)


def _start(pool: Pool, near: Array, anchor: Figure) -> Array:
    return _end(pool, near, anchor.reversed())


def _tip(pool: Pool, near: Array, anchor: Figure) -> Array:
    gaps = distances(np.full((len(near), 1), anchor.end), pool.courses(near))[:, 0]
    return 1 - (gaps / (0.8 * pool.sizes[near] + 0.02 * anchor.size)) ** 2


def _along(pool: Pool, near: Array, anchor: Figure) -> Array:
    courses = pool.courses(near)
    probes = np.concatenate([courses, (courses[:, 1:] + courses[:, :-1]) / 2], axis=1)
    gaps = distances(probes, np.array(anchor.course)).max(axis=1)
    return 1 - (gaps / (0.05 * anchor.size)) ** 4


def _inside(pool: Pool, near: Array, anchor: Figure) -> Array:
    low, high = pool.page.bounds(members(anchor.pieces))
    offsets, half = pool.courses(near) - (low + high) / 2, (high - low) / 2
    reach = np.maximum(np.abs(offsets.real) / (half.real + TINY), np.abs(offsets.imag) / (half.imag + TINY))
    return (1.2 - reach.max(axis=1)) / 0.2


ZONES: dict[str, Callable[[Pool, Array, Figure], Array]] = {
    "end": _end,
    "start": _start,
    "tip": _tip,
    "along": _along,
    "inside": _inside,
}
