"""What the variables of a symbol rule stand for: some ink, with a course from a start to an end."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from recognizer.primitives.pieces import Pieces
from recognizer.primitives.polylines import TINY

_SHARP = -0.35  # cosine of a turn past which the pen is going back, as it does into a barb
_LONGEST_HOOK = 0.75  # share of the way travelled that a hook may reach back
_LARGEST_HEAD = 3.0  # local units
_HOOK_SLACK = 0.45  # a drawn head may lie this far around a point before the pen's last sharp turn
_RING_GAP = 0.15  # share of a piece's size; with its ends this close it is a ring, whose last side is no hook
_LEAST_LEG = 0.2  # share of the largest piece, or of the largest head; smaller pieces do not steer a course
_ONWARD_GAP = 0.5  # share of a leg's size by which it may miss the line that it continues


@dataclass(eq=False, slots=True)
class Figure:
    """`course` is a polyline without the hooks at its ends; `hooks` are their sizes, at the start and at the end.

    `pieces` and `parts` are bit sets: the pieces that the figure claims, and the terminals that it has used up (a
    segment uses up only itself, though it claims its whole piece). `drawn` is the length of ink that those explain.
    `size` is how far the course gets from its start. `joints` are the marks that rules have left, by name and place.
    A figure is never changed, and equals only itself.
    """

    course: tuple[complex, ...]
    hooks: tuple[float, float]
    pieces: int
    parts: int
    drawn: float
    joints: tuple[tuple[str, complex], ...] = ()
    size: float = 0.0
    _arrival: complex = field(default=0j, init=False)
    _departure: complex = field(default=0j, init=False)

    def __post_init__(self) -> None:
        self.size = self.size or _reach(self.course[0], self.course)

    @property
    def start(self) -> complex:
        return self.course[0]

    @property
    def end(self) -> complex:
        return self.course[-1]

    @property
    def chord(self) -> complex:
        return self.course[-1] - self.course[0]

    @property
    def length(self) -> float:
        return sum(abs(b - a) for a, b in pairwise(self.course)) + TINY

    @property
    def arrival(self) -> complex:
        self._arrival = self._arrival or arrival(self.course)
        return self._arrival

    @property
    def departure(self) -> complex:
        """The unit direction in which the course leaves its start."""
        self._departure = self._departure or -arrival(self.course[::-1])
        return self._departure

    def reversed(self) -> Figure:
        return Figure(self.course[::-1], self.hooks[::-1], self.pieces, self.parts, self.drawn, self.joints)

    def then(self, other: Figure) -> Figure:
        """This figure continued by another."""
        hooks = self.hooks[0], other.hooks[1]
        pieces, parts = self.pieces | other.pieces, self.parts | other.parts
        drawn, joints = self.drawn + other.drawn, self.joints + other.joints
        size = max(self.size, _reach(self.course[0], other.course))
        return Figure(self.course + other.course, hooks, pieces, parts, drawn, joints, size)


def _reach(origin: complex, points: Sequence[complex]) -> float:
    farthest = 0.0
    for point in points:
        if (gap := abs(point - origin)) > farthest:
            farthest = gap
    return farthest + TINY


def arrival(course: Sequence[complex]) -> complex:
    """The unit direction in which a course reaches its end, past any small wiggle there."""
    last = course[-1]
    reach = 0.12 * max([abs(last - point) for point in course])
    for point in course[-2::-1]:
        if abs(step := last - point) > reach:
            return step / abs(step)
    return 1 + 0j


def _without_hook(corners: Sequence[complex], unit: float) -> tuple[Sequence[complex], float]:
    """Drops the end of a line from the first sharp turn after which it stays close by."""
    travelled = 0.0
    for k in range(1, len(corners) - 1):
        before, after = corners[k] - corners[k - 1], corners[k + 1] - corners[k]
        travelled = max(travelled, abs(corners[k] - corners[0]))
        longest = min(_LONGEST_HOOK * travelled, _LARGEST_HEAD * unit)
        if abs(corners[-1] - corners[k]) >= longest:
            continue
        rest = max(abs(point - corners[k]) for point in corners[k + 1 :])
        goes_back = (after * before.conjugate()).real < _SHARP * abs(after) * abs(before)
        curls = len(corners) - k > 3 and rest < min(_HOOK_SLACK * abs(before), 1.5 * unit)
        if rest < longest and (goes_back or curls):
            return corners[: k + 1], rest
    return corners, 0.0


@functools.lru_cache(maxsize=64)
def unhooked(ink: Pieces, piece: int) -> tuple[tuple[complex, ...], tuple[float, float]]:
    """A piece's course, and the sizes of the hooks taken off its start and its end."""
    corners = ink.corners[piece]
    if len(corners) > 1 and abs(corners[-1] - corners[0]) < _RING_GAP * ink.size[piece]:
        return tuple(corners), (0.0, 0.0)
    unit = float(ink.unit[piece])
    course, at_end = _without_hook(corners, unit)
    course, at_start = _without_hook(course[::-1], unit)
    return tuple(course[::-1]) if len(course) > 1 else (course[0],) * 2, (at_start, at_end)


def spine(ink: Pieces, pieces: Sequence[int]) -> tuple[complex, ...]:
    """The longest onward course through some pieces: a connector's line without its heads."""
    if len(pieces) == 1:
        return unhooked(ink, pieces[0])[0]
    ranked = sorted(pieces, key=lambda i: -ink.size[i])
    least = _LEAST_LEG * min(ink.size[ranked[0]], _LARGEST_HEAD * ink.unit[ranked[0]])
    courses = [unhooked(ink, i)[0] for i in ranked if ink.size[i] >= least]

    def grown(seed: int) -> tuple[complex, ...]:
        line, left = courses[seed], [c for k, c in enumerate(courses) if k != seed]
        for _ in range(2):
            while onward := [(*way, k) for k, leg in enumerate(left) for way in _onward(line, leg)]:
                _, course, k = min(onward, key=lambda option: option[0])
                line += course
                del left[k]
            line = line[::-1]
        return line

    def reach(line: tuple[complex, ...]) -> float:
        return abs(line[-1] - line[0]) + 0.3 * sum(abs(b - a) for a, b in pairwise(line))

    return max(map(grown, range(min(2, len(courses)))), key=reach)


def _onward(line: tuple[complex, ...], leg: tuple[complex, ...]) -> list[tuple[float, tuple[complex, ...]]]:
    """The ways in which a leg could go on from the line's end, each with its gap as a share of the leg."""
    heading = arrival(line).conjugate()
    ways = [(abs(course[0] - line[-1]) / (abs(leg[-1] - leg[0]) + TINY), course) for course in (leg, leg[::-1])]
    return [(gap, way) for gap, way in ways if gap < _ONWARD_GAP and (-arrival(way[::-1]) * heading).real > _SHARP]
