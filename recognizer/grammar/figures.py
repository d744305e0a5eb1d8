"""What the variables of a symbol rule stand for: some ink, with a course from a start to an end."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from recognizer.primitives import Page
from recognizer.primitives.polylines import TINY

_SHARP = -0.35  # cosine of a turn past which the pen is going back, as it does into a barb
_LONGEST_HOOK = 0.75  # share of the way travelled that a hook may reach back
_HOOK_SLACK = 0.45  # a drawn head may lie this far around a point before the pen's last sharp turn
_ONWARD_GAP = 0.5  # share of a leg's size by which it may miss the line that it continues


class Figure(NamedTuple):
    """`course` is a polyline without the hooks at its ends; `hooks` are their sizes, at the start and at the end.

    `pieces` and `parts` are bit sets: the pieces that the figure claims, and the terminals that it has used up (a
    segment uses up only itself, though it claims its whole piece). `drawn` is the length of ink that those explain.
    """

    course: tuple[complex, ...]
    hooks: tuple[float, float]
    pieces: int
    parts: int
    drawn: float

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
    def size(self) -> float:
        """How far the course gets from its start."""
        return max(abs(point - self.course[0]) for point in self.course) + TINY

    def reversed(self) -> Figure:
        return Figure(self.course[::-1], (self.hooks[1], self.hooks[0]), self.pieces, self.parts, self.drawn)

    def then(self, other: Figure) -> Figure:
        """This figure continued by another."""
        hooks = self.hooks[0], other.hooks[1]
        pieces, parts = self.pieces | other.pieces, self.parts | other.parts
        return Figure(self.course + other.course, hooks, pieces, parts, self.drawn + other.drawn)


def arrival(course: Sequence[complex]) -> complex:
    """The unit direction in which a course reaches its end, past any small wiggle there."""
    reach = 0.12 * max(abs(point - course[-1]) for point in course)
    step = next((course[-1] - point for point in course[::-1] if abs(course[-1] - point) > reach), 1 + 0j)
    return step / abs(step)


def _without_hook(corners: Sequence[complex]) -> tuple[Sequence[complex], float]:
    """Drops the end of a line from the first sharp turn after which it stays close by."""
    travelled = 0.0
    for k in range(1, len(corners) - 1):
        before, after = corners[k] - corners[k - 1], corners[k + 1] - corners[k]
        travelled = max(travelled, abs(corners[k] - corners[0]))
        rest = max(abs(point - corners[k]) for point in corners[k + 1 :])
        goes_back = (after * before.conjugate()).real < _SHARP * abs(after) * abs(before)
        curls = len(corners) - k > 3 and rest < _HOOK_SLACK * abs(before)
        if rest < _LONGEST_HOOK * travelled and (goes_back or curls):
            return corners[: k + 1], rest
    return corners, 0.0


def unhooked(corners: Sequence[complex]) -> tuple[tuple[complex, ...], tuple[float, float]]:
    """A piece's course, and the sizes of the hooks taken off its start and its end."""
    course, at_end = _without_hook(corners)
    course, at_start = _without_hook(course[::-1])
    return tuple(course[::-1]) if len(course) > 1 else (course[0],) * 2, (at_start, at_end)


def spine(page: Page, pieces: Sequence[int]) -> tuple[complex, ...]:
    """The longest onward course through some pieces: a connector's line without its heads."""
    courses = [unhooked(page.corners[i])[0] for i in sorted(pieces, key=lambda i: -page.size[i])]

    def grown(seed: int) -> tuple[complex, ...]:
        line, left = courses[seed], [c for k, c in enumerate(courses) if k != seed]
        for _ in range(2):
            while onward := [(abs(c[0] - line[-1]), k, c) for k, leg in enumerate(left) for c in _onward(line, leg)]:
                _, k, course = min(onward, key=lambda option: option[:2])
                line += course
                del left[k]
            line = line[::-1]
        return line

    def reach(line: tuple[complex, ...]) -> float:
        return abs(line[-1] - line[0]) + 0.3 * sum(abs(b - a) for a, b in pairwise(line))

    return max(map(grown, range(min(2, len(courses)))), key=reach)


def _onward(line: tuple[complex, ...], leg: tuple[complex, ...]) -> list[tuple[complex, ...]]:
    heading = arrival(line).conjugate()
    return [
        course
        for course in (leg, leg[::-1])
        if abs(course[0] - line[-1]) < _ONWARD_GAP * abs(course[-1] - course[0])
        and (-arrival(course[::-1]) * heading).real > _SHARP
    ]
