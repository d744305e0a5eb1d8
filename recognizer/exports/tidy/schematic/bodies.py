"""Symbols and names as boxes with pins, put on a grid near their drawn places. Points are complex, in pixels."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from recognizer.ink import Array

GRID = 10
_ALIGNED = 22  # two pins this near to one line are put on it
_FARTHEST = 34  # that a body moves for the sake of that
_CLEAR = (34.0, 14.0)  # the room beside a body's sides with pins, and beside the others


@dataclass(eq=False)
class Body:
    """A box. One that is `docked` has a pin on a pin of another body, and moves with that."""

    centre: complex
    size: complex
    pins: list[Pin] = field(default_factory=list)
    docked: tuple[Pin, Pin] | None = None
    solid: bool = True
    writing: bool = False


@dataclass(eq=False)
class Pin:
    """A wire ends `offset` from the body's centre, and leaves along `away`, which is 0 for any way."""

    body: Body
    offset: complex
    away: complex

    def __post_init__(self) -> None:
        self.body.pins.append(self)

    @property
    def tip(self) -> complex:
        return self.body.centre + self.offset

    def lead(self) -> list[complex]:
        """From the tip to the first point of the grid that is clear of the body."""
        if not self.away:
            return [snapped(self.tip)]
        half = abs((self.body.size / self.away).real if self.away.real else self.body.size.imag) / 2
        local, edge = self.tip / self.away, (self.body.centre / self.away).real + half
        out = GRID * math.ceil((edge + GRID / 2) / GRID)
        return [self.tip, complex(out, local.imag) * self.away, snapped(complex(out, local.imag) * self.away)]


def snapped(point: complex) -> complex:
    return complex(GRID * round(point.real / GRID), GRID * round(point.imag / GRID))


def _along(point: complex, axis: int) -> float:
    return point.imag if axis else point.real


def place(bodies: Sequence[Body], nets: Iterable[Sequence[Pin]], lines: Sequence[Array]) -> None:
    """Aligns the bodies whose pins nearly face each other, and parts those that are too close. `lines` move along."""
    free = [body for body in bodies if not body.docked]
    for body in free:
        body.centre = snapped(body.centre)
    _dock(bodies)
    pairs = [pair for pins in nets for pair in combinations(pins[:30], 2)]
    rows = [_aligned(bodies, pairs, axis) for axis in (0, 1)]
    if free:
        _spread(free, rows, lines)
    _dock(bodies)


def _dock(bodies: Sequence[Body]) -> None:
    for body in bodies:
        if body.docked:
            body.centre = body.docked[1].tip - body.docked[0].offset


def _host(body: Body) -> Body:
    return body.docked[1].body if body.docked else body


def _aligned(bodies: Sequence[Body], pairs: Sequence[tuple[Pin, Pin]], axis: int) -> dict[Body, list[Body]]:
    """Moves bodies along an axis. Returns the row of each: the bodies that have to move with it from now on."""
    rows = {body: [body] for body in bodies if not body.docked}
    moved = dict.fromkeys(rows, 0.0)
    for one, other in sorted(pairs, key=lambda pair: abs(pair[0].tip - pair[1].tip)):
        step, first, second = one.tip - other.tip, rows[_host(one.body)], rows[_host(other.body)]
        off = _along(step, axis)
        crosswise = _along(one.away, axis) or _along(other.away, axis) or abs(off) >= abs(_along(step, 1 - axis))
        if first is second or crosswise or abs(off) > _ALIGNED or (one.away and one.away == other.away):
            continue
        if len(first) < len(second):
            first, second, off = second, first, -off
        off = GRID * round(off / GRID)
        if all(abs(moved[body] + off) <= _FARTHEST for body in second):
            for body in second:
                body.centre, moved[body], rows[body] = body.centre + off * 1j**axis, moved[body] + off, first
            first += second
            _dock(bodies)
    return rows


def _spread(bodies: Sequence[Body], rows: Sequence[dict[Body, list[Body]]], lines: Sequence[Array]) -> None:
    """Where two bodies are too close, the sheet is cut between them and pulled apart. Rows stay straight."""
    centres = np.array([(body.centre.real, body.centre.imag) for body in bodies])
    halves = np.array([[_room(body, axis) for axis in (0, 1)] for body in bodies])
    number = {body: k for k, body in enumerate(bodies)}
    leaders = np.array([[number[rows[axis][body][0]] for axis in (0, 1)] for body in bodies])
    for _ in range(4 * len(bodies)):
        apart = np.abs(centres[:, None] - centres) / (halves[:, None] + halves)
        crowded = np.argwhere(np.triu(apart.max(axis=2) < 1, 1))
        if not len(crowded):
            break
        a, b = crowded[0]
        axis = int((apart[a, b] - 2 * (leaders[a] == leaders[b])).argmax())
        a, b = sorted((a, b), key=lambda k: centres[k, axis])
        amount = GRID * math.ceil((halves[a, axis] + halves[b, axis] - centres[b, axis] + centres[a, axis]) / GRID)
        cut, own = centres[[a, b], axis].mean(), leaders[:, axis]
        beyond = ((centres[own, axis] > cut) | (own == own[b])) & (own != own[a])
        beyond[b] = True
        centres[beyond, axis] += amount
        for line in lines:
            line[line[:, axis] > cut, axis] += amount
    for body, (x, y) in zip(bodies, centres.tolist(), strict=True):
        body.centre = complex(x, y)


def _room(body: Body, axis: int) -> float:
    """Half of what a body needs along an axis."""
    if body.writing:  # names may stand as close as the wires that they name
        return max(_along(body.size, axis) - GRID / 2, GRID) / 2
    wires = sum(bool(_along(pin.away, axis)) for pin in body.pins)
    return (_along(body.size, axis) + (_CLEAR[0] + GRID * max(wires - 2, 0) if wires else _CLEAR[1])) / 2
