"""Places templates in frames. Unlike a lone symbol, one in a plan may borrow a side from a wall or a neighbour.

The direction maps of `scoring.templates` choose a few templates and poses for each frame. Each is then bent onto the
ink by iterated closest points, and says which pieces it explains. Lengths are in modules, and distances from a
template in tolerances, which grow with the frame's sides.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from recognizer.analysis.enclosure.frames import THINNEST, Frame
from recognizer.analysis.enclosure.sheet import Sheet
from recognizer.enclosure import gap_of
from recognizer.grammar import Grammar
from recognizer.ink import Array
from recognizer.primitives.polylines import COMPASS, TINY, Polylines, as_complex
from recognizer.scoring.templates.filter import IN_POSES, POSES, maps_of, posed
from recognizer.scoring.templates.shapes import directed, spread_over, squared_distances, unit

_POINTS, _INK_POINTS = 96, 176  # that stand for a template, and for the ink in a frame
_TOLERANCE, _OF_SIDE = 0.022, 0.022  # modules, and the share of the frame's side that is added
_MARGIN = 2.5  # tolerances around a frame
_WITHIN = 0.75  # share of a piece that lies in a frame, from which it may be the symbol's own
_BORROWED = 0.4  # what other ink counts for in the direction maps
_STRETCH, _THIN_STRETCH = 0.5, 0.95  # the log of how far proportions may differ; an opening in line is of any length
_LEAST_ALIKE, _LEAST_OPENING = 0.82, 0.74  # by the maps; the few lines of an opening are soon outweighed by others
_BEHIND, _TRIALS = 0.06, 3  # how far behind a frame's best a template is still tried, and how many are
_AT_ONCE = 24
_SURE, _PART = 0.22, 0.85  # the flaws of an unmistakable symbol, and the share of its size that a part has at most
_ROUNDS = (2.8, 1.6)  # tolerances over which ink pulls, in each round
_STIFFNESS = np.array([0.3, 0.3, 0.3, 0.6, 1.5, 1.5])  # against shifting, stretching, skewing and bowing
_ROOMY = 11.0  # tolerances in half a side; across a thinner frame, inner lines must not slide onto its border
_DIRECTION = 2.0  # tolerances that a difference of 30 degrees counts for
_SOFT = 1.6  # tolerances at which a point is explained by 0.6
_MOST_UNDRAWN = 0.3
_NEEDED, _LINE = 0.3, 0.4  # a longer line outside the border is a neighbour's, unless this share of it is needed
_NEAR = 0.5  # how well a piece has to be explained, unless it lies well within the symbol


@dataclass(frozen=True, eq=False)
class Model:
    """An example in the square from -1 - i to 1 + i. `aspect` is its true width over its height."""

    name: str
    gap: float | None
    aspect: float
    lines: list[Array]
    points: Array
    tangent: Array

    @cached_property
    def steps(self) -> Array:
        return np.concatenate([np.diff(line) for line in self.lines])

    @cached_property
    def hollow(self) -> bool:
        """Whether it is an opening with lines along its two sides and nothing between."""
        points = self.points[np.abs(self.points.real) < 0.8]
        return self.gap == 0 and bool((np.abs(points.imag) > 0.9).all())


@dataclass(frozen=True, eq=False)
class Placement:
    """A model on the sheet: its square has this `centre`, and its x and y run along `across` and `down`.

    `explained` and `stray` are the lengths of ink in `pieces` that it explains, and within it that it does not.
    `undrawn` and `borrowed` are the shares of its own `length` that have no ink, and that others' ink draws.
    """

    model: Model
    centre: complex
    across: complex
    down: complex
    pieces: Array
    explained: float
    stray: float
    length: float
    undrawn: float
    borrowed: float

    def placed(self, points: Array) -> Array:
        return self.centre + points.real * self.across + points.imag * self.down

    @property
    def gap(self) -> Array:
        """The two ends of an opening."""
        return self.placed(np.array([-1, 1]) + 1j * (self.model.gap or 0.0))


class _View(NamedTuple):
    """The ink in a frame: `points` in the frame's own axes, and their `numbers` on the sheet."""

    frame: Frame
    tolerance: complex
    numbers: Array
    points: Array
    tangent: Array
    own: Array
    inside: Array  # the pieces that lie within the frame
    weight: float  # the length of ink that a point stands for


def _scaled(points: Array, by: Array | complex) -> Array:
    return points.real * np.real(by) + 1j * points.imag * np.imag(by)


def _inverse(scale: Array | complex) -> Array:
    parts = np.asarray(scale)
    return 1 / parts.real + 1j / parts.imag


def _model(name: str, gap: float | None, strokes: Sequence[Array]) -> Model:
    every = np.concatenate(strokes)
    half = np.maximum(np.ptp(every, axis=0), THINNEST * np.ptp(every, axis=0).max()) / 2
    lines = [as_complex(stroke - (every.min(axis=0) + every.max(axis=0)) / 2) for stroke in strokes]
    laid = Polylines(lines)
    which, share = spread_over(laid.length, _POINTS)
    before, points, after = laid.at(np.clip([share - 0.004, share, share + 0.004], 0, 1), which)
    shrink = complex(*1 / half)
    lines = [_scaled(line, shrink) for line in lines]
    return Model(name, gap, half[0] / half[1], lines, _scaled(points, shrink), _scaled(unit(after - before), shrink))


class Placer:
    """A grammar's templates, at any angle and mirrored too."""

    def __init__(self, grammar: Grammar) -> None:
        gaps = {name: gap_of(kind) for name, kind in grammar.types.items()}
        self.models = [_model(name, gaps.get(name), e) for name, t in grammar.templates.items() for e in t.examples]
        ways = [(k, pose) for k, model in enumerate(self.models) for pose in _poses(model)]
        maps = [maps_of(m.points, unit(_scaled(m.tangent, m.aspect + 1j)), np.ones(_POINTS)) for m in self.models]
        self._ways = ways
        self._least = np.array([_LEAST_ALIKE if self.models[k].gap is None else _LEAST_OPENING for k, _ in ways])
        self._maps = np.array([maps[k][IN_POSES[pose]] for k, pose in ways])
        self._aspects = np.array([np.log(self.models[k].aspect) * (-1) ** pose for k, pose in ways])
        # The maps hardly tell openings in line apart, so the best of each type that passes is tried.
        names = np.array([self.models[k].name for k, _ in ways])
        self._in_line = [np.flatnonzero(names == name) for name, gap in gaps.items() if gap == 0 and name in names]
        self._stretch = np.array([_THIN_STRETCH if self.models[k].gap == 0 else _STRETCH for k, _ in ways])

    def place(self, sheet: Sheet, frames: Sequence[Frame]) -> list[Placement]:
        """The templates that may lie in these frames. The parts of an unmistakable symbol are not tried alone."""
        frames = sorted(frames, key=lambda frame: -abs(frame.half)) if self.models else []
        found: list[Placement] = []
        settled = np.zeros(len(sheet.count))  # for each piece, the size of the unmistakable symbol that has it
        for start in range(0, len(frames), _AT_ONCE):
            trials = []
            for frame in frames[start : start + _AT_ONCE]:
                if settled[frame.group].min() * _PART > abs(frame.half):
                    continue
                alike, off = self._alike(view := _view(sheet, frame))
                alike[(off > 1) | (alike < self._least)] = 0
                best = np.argsort(-alike, kind="stable")[:_TRIALS].tolist()
                best = [k for k in best if alike[k] > max(0, alike[best[0]] - _BEHIND)]
                best += [int(own[alike[own].argmax()]) for own in self._in_line if alike[own].any()]
                trials += [(view, k) for k in dict.fromkeys(best)]
            for p in self._fitted(sheet, trials, _MOST_UNDRAWN):
                found.append(p)
                if p.model.gap is None and p.undrawn + p.stray / p.length + p.borrowed / 2 < _SURE:
                    settled[p.pieces[settled[p.pieces] == 0]] = np.hypot(abs(p.across), abs(p.down))
        return found

    def force(self, sheet: Sheet, frames: Sequence[Frame], names: Collection[str]) -> list[Placement]:
        """The named templates in these frames, however badly they fit."""
        trials = []
        for view in (_view(sheet, frame) for frame in frames) if self.models else ():
            order = np.argsort(-self._alike(view)[0], kind="stable").tolist()
            for name in names:
                trials += [(view, k) for k in order if self.models[self._ways[k][0]].name == name][:_TRIALS]
        return list(self._fitted(sheet, trials, np.inf))

    def _alike(self, view: _View) -> tuple[Array, Array]:
        """For each model in each pose: its likeness, and how much of the allowed stretch it needs."""
        half = view.frame.half + THINNEST / 4 * (1 + 1j)
        square = _scaled(view.points, _inverse(half))
        beyond = np.maximum(np.abs(square.real), np.abs(square.imag) / 1.1) > 1.03
        maps = maps_of(square, view.tangent, np.where(view.own, 1, _BORROWED * np.where(beyond, _BORROWED, 1)))
        off = np.abs(self._aspects - np.log(half.real / half.imag)) / self._stretch
        return self._maps @ maps - _BEHIND / 2 * off**2, off

    def _fitted(self, sheet: Sheet, trials: Sequence[tuple[_View, int]], most: float) -> Iterator[Placement]:
        for start in range(0, len(trials), _AT_ONCE):
            views, ways = zip(*trials[start : start + _AT_ONCE], strict=True)
            models, poses = [self.models[self._ways[k][0]] for k in ways], [self._ways[k][1] for k in ways]
            for model, pose, view, fit in zip(models, poses, views, _bent(models, poses, views), strict=True):
                if 1 - fit.drawn.mean() < most:
                    yield _placement(sheet, model, pose, view, fit)


def _poses(model: Model) -> list[int]:
    """Those that look different. An opening's gap counts as part of it."""
    points = np.r_[model.points, [] if model.gap is None else 2 * np.array([-1, 1]) + 2j * model.gap]
    found: list[int] = []
    for pose in range(POSES):
        twins = [other for other in found if (pose - other) % 2 == 0 or abs(np.log(model.aspect)) < 0.02]
        gaps = [np.abs(posed(points, pose)[:, None] - posed(points, other)).min(axis=1).max() for other in twins]
        found += [pose] * bool(min(gaps, default=1) > 0.11)
    return found


def _view(sheet: Sheet, frame: Frame) -> _View:
    tolerance = _TOLERANCE * (1 + 1j) + 2 * _OF_SIDE * frame.half
    reach = frame.half + _MARGIN * tolerance
    index = sheet.around(frame.centre, abs(reach))
    points = (sheet.points[index] - frame.centre) / frame.way
    kept = (np.abs(points.real) < reach.real) & (np.abs(points.imag) < reach.imag)
    index, points = index[kept], points[kept]
    within = (np.bincount(sheet.owner[index], minlength=len(sheet.count)) >= _WITHIN * sheet.count) & ~sheet.solid
    some = (np.arange(_INK_POINTS) + 0.5) * len(index) // _INK_POINTS
    weight, index, points = sheet.weight[index].sum() / _INK_POINTS, index[some.astype(int)], points[some.astype(int)]
    tangent = sheet.tangent[index] / frame.way
    return _View(frame, tolerance, index, points, tangent, within[sheet.owner[index]], np.flatnonzero(within), weight)


class _Fit(NamedTuple):
    """The bent `points` of a model in tolerances; how well each is `drawn` and by which ink; and the reverse."""

    points: Array
    drawn: Array
    by: Array
    explained: Array
    shift: Array  # of the square's centre, and of its two half sides


def _bent(models: Sequence[Model], poses: Sequence[int], views: Sequence[_View]) -> list[_Fit]:
    pose, half = np.array(poses)[:, None], np.array([[view.frame.half + TINY * (1 + 1j)] for view in views])
    shrink = _inverse(np.array([[view.tolerance] for view in views]))
    square = posed(np.array([model.points for model in models]), pose)
    tangent = unit(_scaled(posed(np.array([model.tangent for model in models]), pose), half))
    rest, normal = _scaled(_scaled(square, half), shrink), 1j * unit(_scaled(tangent, shrink))
    ink, ink_tangent = _scaled(np.array([v.points for v in views]), shrink), np.array([v.tangent for v in views])
    x, y = square.real, square.imag
    basis = np.stack([np.ones_like(x), x, y, x * y, x * x - 1, y * y - 1], axis=-1)
    slopes = np.concatenate([basis * normal.real[..., None], basis * normal.imag[..., None]], axis=-1)
    target, points, rows = directed(ink, ink_tangent, _DIRECTION), rest, np.arange(len(views))[:, None]
    springs, sides = np.tile(_STIFFNESS, (len(views), 2)), _scaled(half, shrink)
    springs[:, [4, 11]] *= np.maximum(_ROOMY / np.maximum(np.c_[sides.real, sides.imag], 1), 1) ** 4
    stiffness = springs[..., None] * np.eye(len(springs[0]))
    for width in _ROUNDS:
        gaps = squared_distances(directed(points, tangent, _DIRECTION), target)
        by = gaps.argmin(axis=2)
        pull = np.exp(-np.take_along_axis(gaps, by[..., None], 2) / (2 * (width + 1) ** 2))
        weighted = (slopes * pull).swapaxes(1, 2)
        wanted = ((ink[rows, by] - rest) * normal.conj()).real
        amounts = np.linalg.solve(weighted @ slopes + stiffness, weighted @ wanted[..., None])
        moves = amounts[:, :6] + 1j * amounts[:, 6:]
        points = rest + (basis @ moves)[..., 0]
    gaps = squared_distances(directed(points, tangent, _DIRECTION), target)
    by, of = gaps.argmin(axis=2), gaps.argmin(axis=1)

    def closeness(offset: Array, across: Array, turn: Array, line: Array) -> Array:
        """Along a line, an offset counts only beyond the spacing of its points."""
        offset, slack = offset * across.conj(), np.median(np.abs(np.diff(line)), axis=1, keepdims=True)
        squares = offset.real**2 + np.maximum(np.abs(offset.imag) - 0.6 * slack, 0) ** 2 + (_DIRECTION * turn.imag) ** 2
        return np.exp(-squares / (2 * _SOFT**2))

    drawn = closeness(ink[rows, by] - points, normal, ink_tangent[rows, by] * tangent.conj(), ink)
    explained = closeness(points[rows, of] - ink, normal[rows, of], tangent[rows, of] * ink_tangent.conj(), points)
    return [_Fit(*parts) for parts in zip(points, drawn, by, explained, moves[:, :3, 0], strict=True)]


def _placement(sheet: Sheet, model: Model, pose: int, view: _View, fit: _Fit) -> Placement:
    frame, owner, shrink = view.frame, sheet.owner[view.numbers], _inverse(view.tolerance)
    hull = (fit.points[:, None] * COMPASS).real.max(axis=0)

    def depth(points: Array) -> Array:
        return (hull - (_scaled(points, shrink)[..., None] * COMPASS).real).min(axis=-1)

    shift, along_x, along_y = _scaled(fit.shift, view.tolerance)
    axes = posed(np.array([1, 1j]), pose)
    across, down = (axes.real * (frame.half.real + along_x) + axes.imag * (1j * frame.half.imag + along_y)) * frame.way
    length = np.abs(_scaled(model.steps, abs(across) + 1j * abs(down))).sum()
    count = np.bincount(owner, minlength=len(sheet.count))[view.inside]
    quality = np.bincount(owner, fit.explained, len(sheet.count))[view.inside] / np.maximum(count, 1)
    sunk = depth((sheet.ends[view.inside] - frame.centre) / frame.way)
    deep = sunk.min(axis=1) > -1
    taken = (quality > _NEAR) | (deep & ((model.gap is None) | (sheet.length[view.inside] < THINNEST * 3)))
    used = np.bincount(owner[fit.by], minlength=len(sheet.count))[view.inside] * length / _POINTS
    spare = (used < _NEEDED * sheet.length[view.inside]) & (sheet.length[view.inside] > _LINE) & (sunk.mean(axis=1) < 0)
    pieces, mine = view.inside[taken & ~spare], np.zeros(len(sheet.count), bool)
    mine[pieces] = True
    own = mine[owner]
    counted = own | ((depth(view.points) > _MARGIN) & (model.gap is None)) | (view.own & (model.gap == 0))
    return Placement(
        model,
        frame.centre + complex(shift) * frame.way,
        complex(across),
        complex(down),
        pieces,
        float(fit.explained[own].sum() * view.weight),
        float((1 - fit.explained[counted]).sum() * view.weight),
        float(length),
        float(1 - fit.drawn.mean()),
        float((fit.drawn * ~own[fit.by]).mean()),
    )
