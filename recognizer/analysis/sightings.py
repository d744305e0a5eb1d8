"""Finds the groups of pieces on a page that a grammar's templates explain: the terminals of TERM_TPL."""

from __future__ import annotations

import heapq
import math
from collections.abc import Collection, Sequence
from functools import partial

import numpy as np

from recognizer.ink import Array
from recognizer.primitives import Page
from recognizer.primitives.pieces import Pieces, mask_of, members
from recognizer.primitives.polylines import TINY, distances
from recognizer.scoring.geometry import Geometry
from recognizer.scoring.templates import Likeness, Templates
from recognizer.scoring.templates.shapes import spread_over, unit
from recognizer.symbols import NODE, SymbolType, Taught

Sightings = dict[int, dict[str, float]]
"""For sets of pieces, the fit of each template that explains them."""

_LINE = 1.2  # local units; a larger piece may be part of a symbol, whatever the evidence takes it for
_SMALLEST = 1.2  # local units across a symbol; less is a letter
_TOUCH = 0.22  # share of the smaller piece's size, up to which a gap joins two pieces
_ATTACHED = 0.07  # share of a symbol's size, up to which a small piece touches its lines
_MARGIN = 0.08  # share of a box's size by which a piece may stick out and still be in it
_MOST_PIECES = 60  # in one symbol
_GLANCE_POINTS, _GLANCES_AT_ONCE = 64, 256
_HOPELESS, _OUTDONE = 6.5, 0.4  # energy at a glance, in all and behind the best outline, from which nothing is fitted
_TRIES_ON_PIECE, _BEHIND = 4, 1.5  # how many groups with one piece are fitted, and how much worse than its best
_PROPORTIONS = (1.3, 3.5)  # width over height, of a rival's outlines
_LEAST_FIT = 0.03
_POOR, _FADE = 10.5, 1.0  # the energy at which a sighting's fit is halved, and the width of that step


class Lookout:
    """A grammar's templates. The outlines of its other nodes are their rivals, so both are judged by one measure."""

    def __init__(self, symbols: Sequence[Taught], rivals: Sequence[SymbolType]) -> None:
        outlines = [
            Taught(f"({kind.name})", tuple(tuple(kind.lines((0, 0, width, 1))) for width in _PROPORTIONS), "none")
            for kind in rivals
        ]
        self._templates = Templates([*symbols, *outlines])

    def scores(self, ink: Pieces, pieces: int) -> dict[str, float]:
        """How likely some pieces are to be each template, with leads of any length."""
        return {one.name: one.score for one in self._templates.rank_lines([ink.pieces[i] for i in members(pieces)])}

    def sight(self, evidence: Geometry, wanted: Collection[str], barred: int) -> Sightings:
        """Where the wanted templates lie, among the pieces that are not `barred`."""
        page, found = evidence.page, []
        for mask in self._promising(page, _candidates(evidence, barred), wanted):
            lines = [page.pieces[i] for i in members(mask)]
            key = "sighting", *(line.tobytes() for line in lines)
            ranked: list[Likeness] = page.memo.get(key, partial(self._templates.rank_lines, lines, leads=False))
            found += [(mask, one) for one in ranked if one.name in wanted]
        sightings: Sightings = {}
        for mask, one in found:  # a letter more or a stroke less also fits, but not as well
            best = min(other.energy for own, other in found if own & mask and other.name == one.name)
            fit = one.score * math.exp(best - one.energy) / (1 + math.exp(min((one.energy - _POOR) / _FADE, 50)))
            if fit > _LEAST_FIT:
                sightings.setdefault(mask, {})[one.name] = fit
        return sightings

    def _promising(self, page: Page, masks: list[int], wanted: Collection[str]) -> list[int]:
        """The few that the filter likes best on each piece."""
        ranked = []
        for start in range(0, len(masks), _GLANCES_AT_ONCE):
            some = masks[start : start + _GLANCES_AT_ONCE]
            energies = self._templates.glance(*_sampled(page, some))
            own = np.min(
                [energies[name] for name in wanted if name in energies] or [np.full(len(some), np.inf)], axis=0
            )
            likely = (own < _HOPELESS) & (own < np.min([own, *energies.values()], axis=0) + _OUTDONE)
            ranked += [(own[k], some[k]) for k in np.flatnonzero(likely)]
        tries: list[list[float]] = [[] for _ in page.pieces]
        chosen = []
        for energy, mask in sorted(ranked):
            if all(
                len(tries[i]) < _TRIES_ON_PIECE and energy < min([energy, *tries[i]]) + _BEHIND for i in members(mask)
            ):
                chosen.append(mask)
                for i in members(mask):
                    tries[i].append(energy)
        return chosen


def _sampled(page: Page, masks: list[int]) -> tuple[Array, Array]:
    """For each set of pieces, points spread evenly over it, and their tangents."""
    which, shares = [], []
    for mask in masks:
        index = np.array(members(mask))
        length = page.length[index]
        own, share = spread_over(length, _GLANCE_POINTS)
        which.append(index[own])
        reach = length.sum() / _GLANCE_POINTS / 2 / (length[own] + TINY)
        shares.append([share - reach, share, share + reach])
    before, points, after = page.lines.at(np.array(shares).swapaxes(0, 1).clip(0, 1), np.array(which))
    return points, unit(after - before)


def _candidates(evidence: Geometry, barred: int) -> list[int]:
    """Compact sets of lines, each also with the lines in its box, the marks that touch those, and all that is there."""
    page = evidence.page
    free = np.array([not barred >> i & 1 for i in range(len(page))])
    is_line = page.size > _LINE * page.unit
    is_line[evidence.suited(NODE)] = True
    is_line &= free
    i, j = page.pairs
    i, j = (side[free[i] & free[j] & (i != j) & _boxes_meet(page, i, j)] for side in (i, j))
    gaps = distances(page.outlines[j], page.outlines[i]).min(axis=1)
    joins = gaps < _TOUCH * np.minimum(page.size[i], page.size[j])
    pairs = sorted({(min(pair), max(pair)) for pair in zip(i[joins].tolist(), j[joins].tolist(), strict=True)})
    long_pairs = [(a, b) for a, b in pairs if is_line[a] and is_line[b]]
    seeds = [1 << k for k in np.flatnonzero(is_line).tolist()] + [mask_of(pair) for pair in long_pairs]
    seeds += [mask_of(group) & ~barred for group in evidence.groups(NODE)] + merged(page, long_pairs)
    any_line = mask_of(np.flatnonzero(is_line).tolist())
    seeds += [mask for mask in merged(page, pairs) if mask & any_line]
    found = []
    low, high = page.lines.low, page.lines.high
    for seed in filter(None, dict.fromkeys(seeds)):
        own = members(seed)
        corner, opposite = page.bounds(own)
        if (size := abs(opposite - corner)) < _SMALLEST * page.unit[own].min() and size < page.size.max():
            continue
        above, below = low - corner, opposite - high
        boxed = np.minimum(np.minimum(above.real, above.imag), np.minimum(below.real, below.imag)) > -_MARGIN * size
        boxed &= free
        lines, attached = boxed & is_line, np.zeros(len(page), bool)
        attached[j[lines[i] & boxed[j] & (gaps < _ATTACHED * size / 2)]] = True
        more = (lines & attached, lines, lines | attached, boxed)
        found += [seed, *(seed | mask_of(np.flatnonzero(some).tolist()) for some in more)]
    return [mask for mask in dict.fromkeys(found) if mask.bit_count() <= _MOST_PIECES]


def _boxes_meet(page: Page, i: Array, j: Array) -> Array:
    """Whether pairs of pieces are near enough to be worth measuring."""
    apart = np.stack([page.lines.low[i] - page.lines.high[j], page.lines.low[j] - page.lines.high[i]])
    return np.maximum(apart.real, apart.imag).max(axis=0) < _TOUCH * np.minimum(page.size[i], page.size[j])


def merged(page: Page, pairs: list[tuple[int, int]]) -> list[int]:
    """Every set that comes up when touching pieces are joined, always the two with the smallest box around them."""

    def size(mask: int) -> float:
        corner, opposite = page.bounds(members(mask))
        return abs(opposite - corner)

    home = {i: 1 << i for pair in pairs for i in pair}
    queue = sorted((size(1 << a | 1 << b), a, b) for a, b in pairs)
    found = []
    while queue:
        stated, a, b = heapq.heappop(queue)
        if home[a] == home[b] or (both := home[a] | home[b]).bit_count() > _MOST_PIECES:
            continue
        found.append(both)
        if (now := size(both)) > stated:
            heapq.heappush(queue, (now, a, b))
        else:
            home |= dict.fromkeys(members(both), both)
    return found
