"""The terminals that are traced along the skeleton graph when a rule asks for them, and the joints between them.

The method is that of Kiyko (1995), "Recognition of objects in images of paper based line drawings".
"""

from __future__ import annotations

import cmath
import math
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from recognizer.grammar.conditions import angle_between, between
from recognizer.grammar.figures import Figure
from recognizer.grammar.zones import end
from recognizer.primitives.pieces import members

if TYPE_CHECKING:
    from recognizer.primitives.skeleton import Skeleton

LINE, CONVEX, CONCAVE, JUMP = TRACED = ("TERM_LINE", "TERM_CONVEX", "TERM_CONCAVE", "TERM_JUMP")
STARTS = ("end", "start", "along")
"""The zones in which a traced terminal can start."""

_STRAIGHT, _BOWED = 0.06, 0.09  # share of its length that a line may stray at no cost, and the margin past that
_BACK, _FARTHER_BACK = 28.0, 35.0  # degrees that a curve may bend the wrong way at no cost, and the margin past that
_CUSP, _FORK = 135.0, 100.0  # degrees; the sharpest turn within a curve, and the same at a junction
_CORNER = 20.0  # degrees; a terminal starts or stops at a smaller turn only if it must
_TURN_MARGIN = 30.0  # degrees past the stated range of a curve's turn over which its fit fades
_LEAST_TURN, _MOST_TURN = 20.0, 450.0  # degrees; of any curve
_MOST_PATHS = 80  # from one vertex; bounds the work in a mesh or a scribble
_MOST_WORK = 300_000  # edges tried on one skeleton, for all types together; a digit takes a few hundred
_GAP = 0.35  # share of a figure's size within which a free end may be continued across a gap
_ACROSS_GAP = 0.8  # the best fit that is left after that
_MOST_NEAR = 8  # vertices tried across a gap or a jump
_CLOSED, _AJAR = 0.03, 0.2  # share of a symbol's size between two marks of a joint at no cost, and the margin

Found = list[tuple[Figure, float]]


class _Path(NamedTuple):
    """`turn` is how far it has bent its own way, in degrees, and `most` the largest that this has been."""

    course: tuple[complex, ...]
    edges: int
    drawn: float
    turn: float
    most: float
    fit: float


class Tracer:
    """Finds terminals on one skeleton and remembers them. `work` counts the edges that it has tried."""

    def __init__(self, skeleton: Skeleton) -> None:
        self.skeleton, self.work = skeleton, 0
        self._stops = {
            vertex: None
            for vertex, arms in skeleton.arms.items()
            if len(arms) != 2 or abs(_turn(-arms[0].step, arms[1].step)) > _CORNER
        }
        self._starts = [vertex for vertex in skeleton.starts if vertex in self._stops or not self._stops]
        self._paths: dict[tuple[str, complex], list[tuple[Figure, _Path]]] = {}
        self._found: dict[tuple[str, tuple[float, ...], complex], Found] = {}

    @property
    def spent(self) -> bool:
        """Whether it has done all the work that it may, and traces nothing new."""
        return self.work > _MOST_WORK

    def find(self, terminal: str, limits: tuple[float, ...], zone: tuple[str, Figure] | None) -> Found:
        """The terminals whose direction or turn is within the limits, and which start in the zone."""
        if zone is None or zone[0] not in STARTS:
            anywhere = () if zone or terminal == JUMP else self._starts
            return [found for vertex in anywhere for found in self._from(terminal, limits, vertex)]
        name, anchor = zone
        starts = (anchor.end,) if name == "end" else (anchor.start,) if name == "start" else anchor.course
        if terminal == JUMP:
            return [found for vertex in dict.fromkeys(starts) for found in self._jumps(limits, vertex, anchor)]
        found = [found for vertex in dict.fromkeys(starts) for found in self._from(terminal, limits, vertex)]
        if name != "along" and anchor.parts and len(self.skeleton.arms[starts[0]]) == 1:
            before = anchor if name == "end" else anchor.reversed()
            for vertex in self.skeleton.around(starts[0], _GAP * anchor.size)[:_MOST_NEAR]:
                for figure, fit in self._from(terminal, limits, vertex) if vertex not in anchor.course else ():
                    if (near := end(self.skeleton, before, figure)) > 0:
                        found.append((figure, fit * near * _ACROSS_GAP))
        return found

    def _jumps(self, limits: tuple[float, ...], start: complex, anchor: Figure) -> Found:
        near = [vertex for vertex in self.skeleton.around(start, anchor.size) if vertex in self._stops]
        self.work += len(near)
        fits = [(to, angle_between(to - start, *limits) if limits else 1.0) for to in near if to not in anchor.course]
        return [(Figure((start, to), (0, 0), anchor.pieces, 0, 0), fit) for to, fit in fits if fit][:_MOST_NEAR]

    def _from(self, terminal: str, limits: tuple[float, ...], start: complex) -> Found:
        if (key := (terminal, limits, start)) not in self._found:
            if (terminal, start) not in self._paths:
                self._paths[terminal, start] = [] if self.spent else self._traced(terminal, start)
            self._found[key] = found = []
            for figure, path in self._paths[terminal, start]:
                if terminal == LINE:
                    within = angle_between(figure.chord, *limits) if limits else 1.0
                else:
                    low, high = limits or (_LEAST_TURN + _TURN_MARGIN, _MOST_TURN)
                    within = between(path.turn, low, high, _TURN_MARGIN)
                if within:
                    found.append((figure, within * path.fit))
        return self._found[key]

    def _traced(self, terminal: str, start: complex) -> list[tuple[Figure, _Path]]:
        """Every path of that kind from a vertex that ends at a stop, or can go no farther."""
        arms = self.skeleton.arms
        paths = [_Path((start, arm.to), arm.bit, abs(arm.step), 0.0, 0.0, 1.0) for arm in arms[start]]
        found, forks = [], 0
        for path in paths:
            here, onward = path.course[-1], []
            for arm in arms[here] if forks < _MOST_PATHS else ():
                if not arm.bit & path.edges:
                    self.work += 1
                    course, turn, fit = (*path.course, arm.to), 0.0, 0.0
                    if terminal == LINE:
                        fit = _straightness(course)
                    elif abs(bend := _turn(here - path.course[-2], arm.step)) < (_FORK if arms[here][2:] else _CUSP):
                        turn = path.turn + (bend if terminal == CONVEX else -bend)
                        fit = min(path.fit, between(path.most - turn, -math.inf, _BACK, _FARTHER_BACK))
                    if fit and turn < _MOST_TURN:
                        drawn = path.drawn + abs(arm.step)
                        onward.append(_Path(course, path.edges | arm.bit, drawn, turn, max(turn, path.most), fit))
            paths += onward
            if here in self._stops or not onward:
                forks += 1
                if terminal == LINE or path.turn > _LEAST_TURN:
                    found.append((Figure(path.course, (0, 0), path.edges, path.edges, path.drawn), path))
        return found


def _turn(before: complex, after: complex) -> float:
    return math.degrees(cmath.phase(after / before))


def _straightness(course: tuple[complex, ...]) -> float:
    if not (chord := course[-1] - course[0]):
        return 0.0
    points = [(point - course[0]) / chord for point in course]
    stray = max(max(abs(after.imag), before.real - after.real) for before, after in pairwise(points))
    return between(stray, 0, _STRAIGHT, _BOWED)


def closing(skeleton: Skeleton, figure: Figure) -> float:
    """How well a figure's joints close: each mark needs a second of its name at its place."""
    fit, marks = 1.0, list(figure.joints)
    low, high = skeleton.bounds(members(figure.pieces))
    while marks and fit:
        name, place = marks.pop()
        twins = [mark for mark in marks if mark[0] == name]
        if not twins:
            return 0.0
        twin = min(twins, key=lambda mark: abs(mark[1] - place))
        marks.remove(twin)
        fit *= between(abs(twin[1] - place) / abs(high - low), 0, _CLOSED, _AJAR)
    return fit
