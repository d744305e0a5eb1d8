"""The conditions of symbol rules. Each gives a fuzzy truth from 0 (the rule fails) to 1 (a perfect fit).

Angles are in degrees, clockwise on the screen, with 0 pointing right.
"""

from __future__ import annotations

import cmath
import functools
import math
from collections.abc import Callable, Container
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from recognizer.grammar.figures import Figure
from recognizer.grammar.zones import end
from recognizer.ink import Array
from recognizer.primitives.pieces import Pieces, members
from recognizer.primitives.polylines import COMPASS, TINY, as_complex, distance, resampled
from recognizer.symbols import SymbolType
from recognizer.wiring import appearances

if TYPE_CHECKING:
    from recognizer.primitives.skeleton import Skeleton

_ANGLE_MARGIN = 14.0  # degrees past a stated range over which a fit fades to 0
_RATIO_MARGIN = 0.4  # the same for ratios, as a natural logarithm
_INK_POINTS = 48
_GRID = 48  # cells across a template's distance map
_LIKE_ERROR = 0.055  # typical distance to a template, in box widths, at which the fit is a half
_OPEN_BORDER = 0.14  # box widths that a point of the border may be from the ink at no cost
_LEAST_LIKE = 0.003


class Condition(NamedTuple):
    """`takes` has a letter for each argument: f a figure, n a number, t a symbol type, p a template, e `start` or
    `end`, j the name of a joint.
    """

    takes: str
    test: Callable[..., float]


CONDITIONS: dict[str, Condition] = {}
JOINT = "joint"
ON_SKELETON = ("lines", "branch", JOINT)
YIELDING = ("encloses", "resembles", "runs", *ON_SKELETON)
"""Those that came after the first release. A grammar's own rule or type may have such a name, and then it wins."""
BUILT_IN = "_"
"""Before a name, which no grammar can write, it means the condition even if a rule has that name."""


def condition_of(name: str, rules: Container[str]) -> str | None:
    """The condition that a call of this name means, if any."""
    plain = name.removeprefix(BUILT_IN)
    return plain if plain in CONDITIONS and name not in rules else None


def _condition(takes: str) -> Callable[[Callable[..., float]], Callable[..., float]]:
    def register(test: Callable[..., float]) -> Callable[..., float]:
        CONDITIONS[test.__name__] = Condition(takes, test)
        return test

    return register


def between(value: float, low: float, high: float, margin: float) -> float:
    if low <= value <= high:
        return 1.0
    beyond = (low - value if low - value > value - high else value - high) / margin
    return 1 - beyond if beyond < 1 else 0.0


def angle_between(direction: complex, low: float, high: float) -> float:
    middle = (low + high) / 2
    off = (math.degrees(cmath.phase(direction)) - middle + 180) % 360 - 180
    return between(middle + off, low, high, _ANGLE_MARGIN)


def _ratio_between(one: float, other: float, low: float, high: float) -> float:
    ratio = math.log((one + TINY) / (other + TINY))
    return between(ratio, math.log(max(low, TINY)), math.log(max(high, TINY)), _RATIO_MARGIN)


@_condition("n")
def fit(ink: Pieces, value: float) -> float:
    return min(value, 1.0)


@_condition("fnn")
def heading(ink: Pieces, figure: Figure, low: float, high: float) -> float:
    return angle_between(figure.chord, low, high)


@_condition("fenn")
def runs(ink: Pieces, figure: Figure, at: int, low: float, high: float) -> float:
    """The direction in which the course leaves its start (`at` is 0), or reaches its end (-1)."""
    return angle_between(figure.arrival if at else figure.departure, low, high)


@_condition("fenn")
def lines(ink: Skeleton, figure: Figure, at: int, low: float, high: float) -> float:
    """How many lines meet at that end, its own included. A free end has one."""
    return float(low <= len(ink.arms[figure.course[at]]) <= high)


@_condition("fenn")
def branch(ink: Skeleton, figure: Figure, at: int, low: float, high: float) -> float:
    """A line that is not the figure's own leaves that end in a direction in the range."""
    others = (arm for arm in ink.arms[figure.course[at]] if not arm.bit & figure.parts)
    return max((angle_between(arm.step, low, high) for arm in others), default=0.0)


@_condition("fej")
def joint(ink: Skeleton, figure: Figure, at: int, name: str) -> float:
    """Always holds. The matcher leaves a mark at that end, and sees later whether it closes."""
    return 1.0


@_condition("ffnn")
def turns(ink: Pieces, first: Figure, second: Figure, low: float, high: float) -> float:
    return angle_between(second.departure * first.arrival.conjugate(), low, high)


@_condition("f")
def straight(ink: Pieces, figure: Figure) -> float:
    return between(abs(figure.chord) / figure.length, 0.96, 1, 0.1)


@_condition("f")
def closed(ink: Pieces, figure: Figure) -> float:
    """The end comes back to the start, or runs on past it."""
    course, third = figure.course, max(1, len(figure.course) // 3)
    gap = min(distance(course[-1], course[:third]), distance(course[0], course[-third:]))
    return between(gap / figure.size, 0, 0.15, 0.3)


@_condition("f")
def encloses(ink: Pieces, figure: Figure) -> float:
    """There is ink enough to go most of the way round its convex hull; a line has half of that."""
    return between(figure.drawn / (_girth(ink, figure.pieces) + TINY), 0.75, math.inf, 0.13)


@functools.lru_cache(maxsize=256)
def _girth(ink: Pieces, pieces: int) -> float:
    """The hull's perimeter, by Cauchy's formula."""
    corners = np.array([point for i in members(pieces) for point in ink.corners[i]])
    return float(2 * np.pi * ((corners - corners[0])[:, None] * COMPASS).real.max(axis=0).mean())


@_condition("f")
def joined(ink: Pieces, figure: Figure) -> float:
    """No wide gap parts its strokes."""
    return _joined(ink, figure.pieces)


@functools.lru_cache(maxsize=16)
def _joined(ink: Pieces, pieces: int) -> float:
    return float(len(ink.touching(members(pieces))) == 1)


@_condition("f")
def convex(ink: Pieces, figure: Figure) -> float:
    """The course bends clockwise only: none of it lies far to the left of any long stretch."""
    course, worst = figure.course, 0.0
    for a, b in pairwise(course):
        if abs(b - a) > 0.25 * figure.size:
            across = (b - a).conjugate() / abs(b - a)
            worst = min(worst, *[((point - a) * across).imag for point in course])
    return between(-worst / figure.size, 0, 0.15, 0.15)


@_condition("f")
def rounded(ink: Pieces, figure: Figure) -> float:
    """The ink keeps away from all four corners of its box."""
    return _rounded(ink, figure.pieces)


@functools.lru_cache(maxsize=16)
def _rounded(ink: Pieces, pieces: int) -> float:
    points, _, width = _squared(ink, pieces)
    across, down = np.minimum(points.real, 1 - points.real) * width, np.minimum(points.imag, 1 - points.imag)
    return between(float(np.hypot(across, down).min()) / min(width, 1), 0.15, math.inf, 0.1)


@_condition("f")
def elliptic(ink: Pieces, figure: Figure) -> float:
    """The ink follows an ellipse of any tilt: with its spread made even, it keeps one distance from its centre."""
    return _elliptic(ink, figure.pieces)


@functools.lru_cache(maxsize=16)
def _elliptic(ink: Pieces, pieces: int) -> float:
    points = _squared(ink, pieces)[0] - (0.5 + 0.5j)
    skew = (points**2).mean() / ((np.abs(points) ** 2).mean() + TINY)
    radii = np.abs(points - skew / (1 + math.sqrt(max(0.0, 1 - abs(skew) ** 2))) * points.conj())
    return between(float(radii.std() / (radii.mean() + TINY)), 0, 0.05, 0.06)


@_condition("f")
def wavy(ink: Pieces, figure: Figure) -> float:
    """The course bends both ways."""
    steps = [b - a for a, b in pairwise(figure.course) if abs(b - a) > 0.08 * figure.size]
    bends = [math.degrees(cmath.phase(after / before)) for before, after in pairwise(steps)]
    return between(min(max(bends, default=0), -min(bends, default=0)), 20, math.inf, 10)


@_condition("ff")
def meets(ink: Pieces, first: Figure, second: Figure) -> float:
    return end(ink, first, second)


@_condition("f")
def line(ink: Pieces, figure: Figure) -> float:
    """Neither a ring nor a scribble: the ends are apart, and the ink does not wind about."""
    return between(abs(figure.chord) / figure.length, 0.3, 1, 0.28) * between(figure.length / figure.size, 0, 2.2, 2)


@_condition("ffnn")
def ratio(ink: Pieces, first: Figure, second: Figure, low: float, high: float) -> float:
    return _ratio_between(first.size, second.size, low, high)


@_condition("fnn")
def aspect(ink: Pieces, figure: Figure, low: float, high: float) -> float:
    corner, opposite = ink.bounds(members(figure.pieces))
    return _ratio_between((opposite - corner).real, (opposite - corner).imag, low, high)


@_condition("f")
def hooked(ink: Pieces, figure: Figure) -> float:
    """The pen turned back at the end, by more than a slip."""
    unit = min(figure.size, ink.unit[members(figure.pieces)[0]])
    return between(figure.hooks[1] / unit, 0.3, math.inf, 0.2)


@_condition("ff")
def trails(ink: Pieces, barb: Figure, shaft: Figure) -> float:
    """The figure lies behind the end of the shaft and off to a side, as the barbs of a head do."""
    back = shaft.arrival.conjugate() / barb.size
    points = [(point - shaft.end) * back for point in barb.course]
    spread = max(abs(point.imag) for point in points)
    behind = max(point.real for point in points) - min(point.real for point in points)
    centre = sum(point.imag for point in points) / len(points)
    return between(spread, 0.25, 0.9, 0.25) * between(behind, 0.3, 2, 0.3) * between(abs(centre), 0, 0.5, 0.5)


@_condition("ft")
def like(ink: Pieces, figure: Figure, symbol: SymbolType) -> float:
    """The ink follows the type's declared outline, stretched to the ink's box, and covers its border.

    A type with terminals may lie in any orientation.
    """
    return max([_likeness(ink, figure.pieces, way) for way in appearances(symbol)])


@_condition("fp")
def resembles(ink: Pieces, figure: Figure, template: Callable[[Pieces, int], float]) -> float:
    """The template explains the ink, whatever its leads, and no other explains it better."""
    return template(ink, figure.pieces)


@functools.lru_cache(maxsize=256)
def _likeness(ink: Pieces, pieces: int, symbol: SymbolType) -> float:
    points, cells, width = _squared(ink, pieces)
    border, powers = _template(symbol, round(4 * math.log(width)) if symbol.round else 0)
    error = (float(powers.take(cells).sum()) / _INK_POINTS) ** 0.25  # a fourth power, so that a wrong corner tells
    error += max(0.0, float(np.abs(border - points).min(axis=1).max()) - _OPEN_BORDER) / 3
    fitted = 1 / (1 + (error / _LIKE_ERROR) ** 4)
    return fitted if fitted > _LEAST_LIKE else 0.0


@functools.lru_cache(maxsize=256)
def _squared(ink: Pieces, pieces: int) -> tuple[Array, Array, float]:
    """Points of some ink with its box stretched to the unit square, their cells, and the box's width over height."""
    own = members(pieces)
    low, high = ink.bounds(own)
    span = (high - low) + (1 + 1j) * (0.002 * abs(high - low) + TINY)
    points = ink.evenly(own, _INK_POINTS) - low
    x, y = points.real / span.real, points.imag / span.imag
    cells = np.rint(y * (_GRID - 1)) * _GRID + np.rint(x * (_GRID - 1))
    return x + 1j * y, cells.astype(int), span.real / span.imag


@functools.lru_cache(maxsize=512)
def _template(symbol: SymbolType, proportion: int) -> tuple[Array, Array]:
    width = math.exp(proportion / 4)
    drawn = symbol.lines((0, 0, width, 1))
    low, span = np.vstack(drawn).min(axis=0), np.ptp(np.vstack(drawn), axis=0) + TINY
    dense = [resampled(as_complex((line - low) / span), 160) for line in drawn]
    axis = np.linspace(0, 1, _GRID)
    cells = axis + 1j * axis[:, None]
    return dense[0][::8, None], np.abs(cells[..., None] - np.concatenate(dense)).min(axis=-1).ravel() ** 4
