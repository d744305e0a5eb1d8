"""Cutting a block of writing into runs that are each read as one line: its rows, and the halves of fractions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.ink import Array
from recognizer.text.image import Trace, trace_of

_SLOPES = (0.0, -0.06, 0.06, -0.12, 0.12, -0.2, 0.2)  # rise over run of the cuts that are tried between rows
_ACROSS = np.array([(-slope, 1) for slope in _SLOPES])
_SMOOTHING = np.ones(5) / 5
_SLOPE_COST = 0.6  # valley depth that a unit of slope costs: a steep cut can slip between the letters of one row
_LEVELS = (96, 4096)  # the fewest and the most heights at which the ink is counted
_LEVELS_A_LETTER = 9
_BAR_FLATNESS = 0.22  # height over width of a fraction's bar, at most
_BAR_REACH = 2.0  # letter heights from a bar to the middle of a stroke of its fraction
_NO_HEIGHT = 1e-9  # of the block's size
_DEEPEST = 100  # nested cuts; bounds the recursion on ink that is not writing


class _Temper(NamedTuple):
    valley: float  # the most ink at a cut, as a share of the most in the thinner row
    height: float  # of its neighbour's letter height: a lower row is only dots, accents or an underline
    pitch: float  # letter heights between the middles of two rows, at least
    width: float  # letter heights that the narrower row spans, at least
    fractions: bool


_TEMPERS = (
    _Temper(0.36, 0.42, 0.95, 1.2, True),
    _Temper(0.75, 0.3, 0.75, 0, True),
    _Temper(0.2, 0.42, 1.1, 1.6, False),
)
"""The usual way to cut, an eager one and a shy one."""


class Run(NamedTuple):
    """`joint` is what comes before the run in the label. A `bracketed` run is half of a fraction."""

    trace: Trace
    joint: str = ""
    bracketed: bool = False


def layouts_of(strokes: Sequence[Array]) -> list[list[Run]]:
    """The plausible ways to cut a block, the likeliest first, each in reading order. Most blocks have one.

    The order and the direction of the strokes make no difference.
    """
    points = np.concatenate(strokes)
    corner, size = points.min(axis=0), np.ptp(points, axis=0).max() or 1.0
    forward = [min(stroke, stroke[::-1], key=lambda way: way.tobytes()) for stroke in strokes]
    block = _Block([(stroke - corner) / size for stroke in sorted(forward, key=lambda stroke: stroke.tobytes())])
    layouts = (block.runs(np.arange(len(strokes)), temper, 0) for temper in _TEMPERS)
    return list({tuple(run.trace.tobytes() for run in runs): runs for runs in layouts}.values())


class _Block:
    def __init__(self, strokes: list[Array]) -> None:
        self.strokes = strokes
        self.x0, self.y0 = np.array([stroke.min(axis=0) for stroke in strokes]).T
        self.x1, self.y1 = np.array([stroke.max(axis=0) for stroke in strokes]).T
        self.x, self.y = (self.x0 + self.x1) / 2, (self.y0 + self.y1) / 2
        self.width, self.height = self.x1 - self.x0, self.y1 - self.y0
        self.starts = np.concatenate([stroke[:-1] for stroke in strokes])
        self.ends = np.concatenate([stroke[1:] for stroke in strokes])
        self.stroke = np.repeat(np.arange(len(strokes)), [len(stroke) - 1 for stroke in strokes])
        self.travel = np.bincount(self.stroke, np.abs(self.ends - self.starts)[:, 1], len(strokes))
        self.known_cuts: dict[bytes, list[tuple[float, float, float]]] = {}

    def runs(self, own: Array, temper: _Temper, depth: int) -> list[Run]:
        parts = None
        if len(own) > 1 and depth < _DEEPEST and self._letter_height(own) > _NO_HEIGHT:
            parts = (temper.fractions and self._fraction(own)) or self._rows(own, temper)
        if not parts:
            return [Run(trace_of(self.strokes[i] for i in own))]
        runs: list[Run] = []
        for part, joint, bracketed in parts:
            if len(part):
                first, *rest = self.runs(part, temper, depth + 1)
                runs += [Run(first.trace, joint if runs else "", first.bracketed or (bracketed and not rest)), *rest]
        return runs

    def _letter_height(self, own: Array) -> float:
        """The strokes' mean height, in which bars and dots count for little."""
        return float(self.height[own] @ self.travel[own] / (self.travel[own].sum() or 1))

    def _middle(self, own: Array) -> float:
        return float(self.y[own] @ self.travel[own] / (self.travel[own].sum() or 1))

    def _rows(self, own: Array, temper: _Temper) -> list[tuple[Array, str, bool]] | None:
        """The strokes above and below the clearest cut that leaves two rows."""
        if own.tobytes() not in self.known_cuts:
            self.known_cuts[own.tobytes()] = self._cuts(own)
        for depth, slope, level in self.known_cuts[own.tobytes()]:
            above = self.y[own] - slope * self.x[own] < level
            if depth < temper.valley and self._are_rows(own[above], own[~above], temper):
                above = self._with_marks(own, above, slope)
                return [(own[above], "", False), (own[~above], "\n", False)]
        return None

    def _cuts(self, own: Array) -> list[tuple[float, float, float]]:
        """The valleys in the count of ink at each height, as (depth, slope, height), the deepest first."""
        chosen = np.bincount(own, minlength=len(self.strokes))[self.stroke] > 0
        starts, ends = self.starts[chosen], self.ends[chosen]
        upright = np.abs(ends - starts)[:, 1] / (np.hypot(*(ends - starts).T) + 1e-12)
        tallness = (self.y1[own].max() - self.y0[own].min()) / self._letter_height(own)
        count, cuts = int(np.clip(_LEVELS_A_LETTER * tallness, *_LEVELS)), []
        a, b = (np.array([points @ across for across in _ACROSS]) for points in (starts, ends))
        low, high = np.minimum(a, b), np.maximum(a, b)
        top = low.min(axis=1, keepdims=True)
        step = (high.max(axis=1, keepdims=True) - top) / count
        step[step == 0] = 1.0
        rows, weights = (count + 1) * np.arange(len(_SLOPES))[:, None], np.tile(upright, len(_SLOPES))
        entering, leaving = (
            np.bincount((np.rint((y - top) / step).astype(int) + rows).ravel(), weights, len(rows) * (count + 1))
            for y in (low, high)
        )
        ink = (entering - leaving).reshape(len(rows), -1).cumsum(axis=1)
        ink = np.array([np.convolve(row, _SMOOTHING, "same") for row in ink])
        peaks = np.minimum(np.maximum.accumulate(ink, 1), np.maximum.accumulate(ink[:, ::-1], 1)[:, ::-1])
        depths = (ink + 0.15) / (peaks + 0.15) + _SLOPE_COST * np.abs(_SLOPES)[:, None]
        deep = np.diff(depths < max(temper.valley for temper in _TEMPERS), prepend=False, append=False)
        for (k, first), (_, last) in np.argwhere(deep).reshape(-1, 2, 2).tolist():
            lowest = first + np.flatnonzero(depths[k, first:last] < depths[k, first:last].min() + 1e-6)
            cuts.append((depths[k, lowest[0]], _SLOPES[k], top[k, 0] + step[k, 0] * lowest.mean()))
        return sorted(cuts)

    def _are_rows(self, upper: Array, lower: Array, temper: _Temper) -> bool:
        small, large = sorted([self._letter_height(upper), self._letter_height(lower)])
        pitch = self._middle(lower) - self._middle(upper)
        if small <= temper.height * large or pitch < temper.pitch * (small + large) / 2:
            return False
        if min(self.x1[row].max() - self.x0[row].min() for row in (upper, lower)) < temper.width * small:
            return False
        if min(self.travel[upper].sum(), self.travel[lower].sum()) < 0.9 * large:
            return False
        shared = min(self.x1[upper].max(), self.x1[lower].max()) - max(self.x0[upper].min(), self.x0[lower].min())
        return bool(shared > 0 or self.y0[lower].min() - self.y1[upper].max() > 0.3 * large)

    def _with_marks(self, own: Array, above: Array, slope: float) -> Array:
        """Dots and bars between two rows go with the nearer letter, and rather with the one below."""
        marks = self.height[own] < 0.3 * self._letter_height(own)
        letters, above = own[~marks], above.copy()
        for k in np.flatnonzero(marks):
            x, y = self.x[own[k]], self.y[own[k]]
            aside = np.maximum(np.maximum(self.x0[letters] - x, x - self.x1[letters]), 0)
            level = y + slope * (self.x[letters] - x)
            apart = np.maximum(np.maximum(0.6 * (self.y0[letters] - level), level - self.y1[letters]), 0)
            apart += 0.1 * np.abs(self.y[letters] - level)
            above[k] = above[~marks][np.argmin(apart + 0.25 * aside)]
        return above

    def _fraction(self, own: Array) -> list[tuple[Array, str, bool]] | None:
        """The parts around the widest bar that has writing just above and below it, and no rows running past it."""
        letter = self._letter_height(own)
        x, y, tall = self.x[own], self.y[own], self.height[own] > 0.4 * letter
        bars = own[(self.height[own] < _BAR_FLATNESS * self.width[own]) & (self.width[own] > letter)]
        for bar in bars[np.argsort(-self.width[bars], kind="stable")]:
            line = self.strokes[bar][np.argsort(self.strokes[bar][:, 0], kind="stable")]
            drop = y - np.interp(x, *line.T)
            aside = np.maximum(self.x0[bar] - x, x - self.x1[bar])
            within = (aside < 0.3 * letter) & (np.abs(drop) < _BAR_REACH * letter) & (own != bar)
            upper, lower = within & (drop < 0), within & (drop >= 0)
            if not ((upper & tall).any() and (lower & tall).any()):
                continue
            clear = np.abs(drop) - self.height[own] / 2
            if clear[within & tall].min() < (-0.5 if self.width[bar] > 2.2 * letter else 0.05) * letter:
                continue
            level = bars[np.abs(self.y[bars] - self.y[bar]) < 0.5 * letter]
            barred = ((self.x0[level, None] < x) & (x < self.x1[level, None])).any(axis=0)
            beside = tall & ~within & ~barred & (clear > 0.1 * letter) & (np.abs(drop) < _BAR_REACH * letter)
            if (beside & (drop < 0)).any() and (beside & (drop > 0)).any():
                continue
            top = self.y0[own[upper]].min() - 0.5 * letter
            overhangs = (aside - self.width[own] / 2 < 0.3 * letter) & (clear > 0) & (drop < 0) & (y > top)
            upper |= overhangs & (own != bar)  # a radical's roof, a dot, or a sign at the bar's end
            rest = ~upper & ~lower & (own != bar)
            over, under = rest & (y < self.y0[own[upper]].min()), rest & (y > self.y1[own[lower]].max())
            level = rest & ~over & ~under
            left, right = level & (x < self.x[bar]), level & (x >= self.x[bar])
            parts = [(over, "", False), (left, "\n", False), (upper, " " if left.any() else "\n", True)]
            parts += [(lower, "/", True), (right, " ", False), (under, "\n", False)]
            return [(own[part], joint, bracketed) for part, joint, bracketed in parts]
        return None
