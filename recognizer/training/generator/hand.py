"""Turns an intended line into the points that a pen or a mouse would report."""

from __future__ import annotations

import cmath
import functools
import itertools
from random import Random

import numpy as np

from recognizer.ink import Array
from recognizer.training.generator.curves import Line, corners, distances, unit
from recognizer.training.generator.style import Style

_TABLE = 2048  # samples of noise that a hand keeps
_SAMPLES = np.arange(_TABLE, dtype=float)
_USUAL_LEG = 60.0  # pixels; the hand moves faster on longer legs and slower on shorter ones
_VERTEX_EFFORT = 4.0  # pixels; a curve has most vertices where it is tight, and there the hand slows down
_MOST_POINTS = 160  # on one leg


@functools.lru_cache(maxsize=_MOST_POINTS)
def _pace(count: int) -> tuple[Array, Array]:
    """Shares of a leg covered by a hand that speeds up and slows down, and two ways in which the leg bows."""
    time = np.arange(count) / count
    share = time - 0.75 * np.sin(2 * np.pi * time) / (2 * np.pi)
    return share, np.sin(np.pi * np.array([share, 2 * share])).astype(complex)


class Hand:
    """A writer at work: their habits and their source of chance."""

    def __init__(self, rng: Random, style: Style) -> None:
        self.rng, self.style = rng, style
        self._white = np.random.default_rng(rng.getrandbits(63)).standard_normal(2 * _TABLE).view(complex)
        window = np.hanning(15)
        self._smooth = np.convolve(self._white, window / np.linalg.norm(window), "same")
        self._wander = self.drift(_SAMPLES, 110) + self.drift(_SAMPLES, 24) * 0.22  # one sample a pixel
        self._wander[-64:] += (self._wander[0] - self._wander[-1]) * np.linspace(0, 1, 64)  # no jump where it repeats

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def slip(self, size: float) -> complex:
        """An error of aim, whose deviation is `size` for the most careless writer."""
        deviation = size * (0.15 + 0.85 * self.style.mess)
        return complex(self.rng.gauss(0, deviation), self.rng.gauss(0, deviation))

    def noise(self, count: int) -> Line:
        """Independent errors with a deviation of 1 in x and in y."""
        start = self.rng.randrange(_TABLE)
        if start + count <= _TABLE:
            return self._white[start : start + count].copy()
        return self._white.take(np.arange(start, start + count), mode="wrap")

    def drift(self, along: Array, wavelength: float) -> Line:
        """An error with a deviation of 1 that changes smoothly along a line."""
        at = (along * (16 / wavelength) + self.rng.uniform(0, _TABLE)) % (_TABLE - 1)
        return np.interp(at, _SAMPLES, self._smooth)

    def draw(self, line: Line) -> Line:
        """One stroke along a line: slow at the corners, bowed and wandering between them."""
        style, rng = self.style, self.rng
        along = distances(line)
        effort = along + _VERTEX_EFFORT * np.arange(len(line)) if len(line) > 8 else along
        stops, bows = [], []
        for a, b in itertools.pairwise([0, *corners(line), len(line) - 1]):
            length = float(effort[b] - effort[a])
            count = _USUAL_LEG / style.spacing * (length / _USUAL_LEG) ** 0.7 * rng.uniform(0.75, 1.3)
            count = max(count, min(b - a, float(along[b] - along[a]) / 3))
            share, ways = _pace(min(_MOST_POINTS, max(2, round(count))))
            stops.append(effort[a] + length * share)
            bow = self.slip(min(0.028 * length, 3.0)) if b == a + 1 else 0j
            across = 1j * unit(complex(line[b] - line[a]))
            bows.append((across * bow.real, across * bow.imag * 0.45) @ ways)
        stop = np.concatenate([*stops, effort[-1:]])
        points = np.interp(stop, effort, line)
        points[:-1] += np.concatenate(bows)
        at = stop if effort is along else np.interp(stop, effort, along)
        wobble = style.wobble * min(1, 0.25 + along[-1] / 150)
        points += np.interp((at + rng.uniform(0, _TABLE)) % _TABLE, _SAMPLES, self._wander) * wobble
        if style.mouse:
            points = self.jerky(points)
        elif len(points) > 4:
            points[1:-1] = (points[:-2] + points[2:]) * 0.2 + points[1:-1] * 0.6
        if self.chance(style.hooks):
            points = np.concatenate((self._hook(points[0], points[1], along[-1])[::-1], points))
        if self.chance(style.hooks):
            points = np.concatenate((points, self._hook(points[-1], points[-2], along[-1])))
        return points

    def jerky(self, points: Line) -> Line:
        """A mouse sticks on one axis and then catches up, and some of its reports are lost."""
        luck, index = self.noise(len(points)), np.arange(len(points))
        luck[-1] = 9 + 9j
        step = points - np.concatenate((points[:1], points[:-1]))
        slow_x, slow_y = np.abs(step.real) < 1.2, np.abs(step.imag) < 1.2
        x = points.real[np.maximum.accumulate(index * ~(slow_x & (luck.real < 0.5)))]
        y = points.imag[np.maximum.accumulate(index * ~(slow_y & (luck.imag < 0.5)))]
        kept = (self.noise(len(points)).real < 1.4) | (np.abs(step) < 3) | (np.abs(step) > 9)
        kept[[0, -1, *corners(points)]] = True
        return (x + 1j * y)[kept]

    def _hook(self, end: complex, inner: complex, length: float) -> Line:
        flick = unit(end - inner) * min(self.rng.uniform(1.5, 6), 0.18 * length)
        turn = cmath.exp(1j * self.rng.choice((-1, 1)) * self.rng.uniform(0.7, 1.4))
        return np.array([end + flick * turn * 0.35, end + flick * (turn * 0.35 + turn**2 * 0.65)])

    def stray(self, kind: str, centre: complex, size: float) -> Line:
        """A "dot", "tick", "dash" or "scribble" about `size` across."""
        if kind == "dot":
            return centre + self.noise(self.rng.randint(1, 4)) * 0.4
        if kind == "tick":
            line = np.array([-0.4, -0.15 + 0.3j, 0.45 - 0.4j])
        elif kind == "dash":
            line = np.array([-0.35, 0.35]) * unit(self.slip(1))
        elif kind == "scribble":
            count = self.rng.randint(6, 13)
            zigzag = np.linspace(-0.3, 0.3, count) + 0.35j * (-1) ** np.arange(count)
            line = (zigzag + self.noise(count) * 0.09) * unit(self.slip(1))
        else:
            raise ValueError(f"a stray mark is a dot, tick, dash or scribble, not {kind!r}")
        return self.draw(centre + line * size)
