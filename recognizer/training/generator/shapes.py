"""The outlines of shapes, and the strokes in which people draw them.

An outline is a closed line that runs clockwise on the page.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from recognizer.ink import Point
from recognizer.training.generator.curves import Line, as_line, between, bounds, corners, distances, rounded
from recognizer.training.generator.hand import Hand

ODD_SHAPES = ("triangle", "pentagon", "trapezoid", "cylinder", "cloud", "irregular", "barred")
"""Shapes outside the notation. None has six corners: the hexagon is kept unseen, to test shapes added by users."""

ROOM = {"decision": 0.58 + 0.55j, "terminator": 0.78 + 0.7j, "connection": 0.6 + 0.62j, "data": 0.72 + 0.78j}
ROOM |= {"document": 0.86 + 0.6j, "other": 0.55 + 0.5j, "process": 0.88 + 0.78j}
"""The shares of a shape's width and height that its text can fill."""

_SQUARE = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])
_CIRCLE = np.exp(1j * (np.arange(28) / 28 - 0.25) * 2 * np.pi)
_MOST_STROKES = 5  # of an outline, before any retouching


def _stretched(line: Line, half: complex) -> Line:
    return line.real * half.real + 1j * line.imag * half.imag


def room(type: str, size: complex) -> complex:
    """The size of the largest text that fits a shape."""
    share = ROOM.get(type, ROOM["other"])
    return complex(size.real * share.real, size.imag * share.imag)


def fitted(polygon: Sequence[Point], size: complex) -> Line:
    """A polygon as an outline of the given size about 0."""
    ring = as_line(polygon)
    centre, extent = bounds(ring)
    ring = _stretched(ring - centre, complex(size.real / extent.real, size.imag / extent.imag))
    return ring if ring[0] == ring[-1] else np.append(ring, ring[0])


def outline(hand: Hand, type: str, size: complex) -> tuple[Line, list[Line]]:
    """A shape about 0 as the writer intends it, a little out of true: its outline, and any lines inside."""
    rng, style, half = hand.rng, hand.style, size / 2
    short = min(size.real, size.imag)
    inner: list[Line] = []
    if type == "process":
        ring = _stretched(_SQUARE, half)
    elif type == "decision":
        ring = _stretched(np.array([-1j, 1, 1j, -1]), half)
    elif type == "data":
        shift = min(abs(style.lean) * rng.uniform(0.9, 1.2) * size.imag, 0.33 * size.real)
        ring = _stretched(_SQUARE, half) + shift * np.array([1, 0, -1, 0] if style.lean > 0 else [0, -1, 0, 1])
    elif type == "document" and style.paper and hand.chance(0.7):
        ring = _stretched(np.concatenate((_SQUARE[:2], _belly(hand))), half)
    elif type == "document":
        share, depth = np.linspace(0, 1, 25), min(rng.uniform(0.11, 0.22) * size.imag, 0.11 * size.real)
        waves = rng.choice((1, 1, 1, 1, rng.uniform(0.85, 1.15), 1.5, 2))
        wave = np.sin(share * 2 * np.pi * waves) * depth / waves**0.7 * rng.choice((-1, -1, -1, 1))
        rise = rng.uniform(0, 0.8) * depth * (1 - share)
        bottom = half.real - share * size.real + 1j * (half.imag - depth + wave - rise)
        ring = np.concatenate((_stretched(_SQUARE[:2], half), bottom))
    elif type == "connection":
        ring = _stretched(_CIRCLE, half)
    elif type == "terminator":
        kind = rng.choice(("stadium", "ellipse")) if hand.chance(style.whim) else style.terminator
        ring = _oval(hand, kind, half)
    elif type == "other":
        ring, inner = _odd(hand, rng.choice(ODD_SHAPES), half)
    else:
        raise ValueError(f"{type!r} is not a flowchart shape, so it needs an outline")
    # A bilinear warp moves the four corners independently and keeps straight sides nearly straight.
    a, b, c = (hand.slip(short * 0.04) for _ in range(3))
    if type in ("process", "data", "document"):
        b = complex(max(-0.045 * short, min(0.045 * short, b.real)), b.imag)  # more would blur box and parallelogram
        c = complex(max(-0.035 * short, min(0.035 * short, c.real)), c.imag)  # or box and trapezoid

    def warped(line: Line) -> Line:
        x, y = line.real / half.real, line.imag / half.imag
        return line + a * x + b * y + c * x * y

    if len(ring) == 4 and not inner:
        ring = ring + np.array([hand.slip(short * (0.05 if type == "decision" else 0.02)) for _ in ring])
    return warped(np.append(ring, ring[0])), [warped(line) for line in inner]


def _belly(hand: Hand) -> Line:
    """A document's foot as drawn freehand, from right to left: level or arched at first, then one deep curve."""
    rng, x = hand.rng, np.linspace(1, -1, 33)
    rise, turn, steepness = rng.uniform(0.35, 1.1), rng.uniform(-0.25, 0.5), rng.uniform(2.5, 12)
    y = 1 - rise / (1 + np.exp(-steepness * (x - turn)))
    belly = (turn - 1) / 2
    y -= rise * rng.uniform(0.1, 1) * np.clip((belly - x) / (belly + 1), 0, 1) ** rng.uniform(2, 4)
    y += rise * rng.uniform(-0.15, 0.25) * np.clip((x - turn) / (1 - turn), 0, 1) ** 2
    foot = x + 1j * (y + 1 - y.max())
    return -foot[::-1].conj() if hand.chance(0.12) else foot


def _oval(hand: Hand, kind: str, half: complex) -> Line:
    if kind == "ellipse":
        circle = np.exp(1j * (np.arange(48) / 48 - 0.25) * 2 * np.pi)
        power = hand.rng.uniform(2, 2.7)
        return _stretched(circle / (np.abs(circle.real) ** power + np.abs(circle.imag) ** power) ** (1 / power), half)
    share = hand.rng.uniform(0.62, 0.85) if kind == "rounded" else 0.98
    quarter = np.exp(0.5j * np.pi * np.linspace(0, 1, 7))
    parts = []
    for turn, corner in zip((-1, -1j, 1, 1j), _SQUARE.tolist(), strict=True):
        ry = share * min(half.real, half.imag)
        radii = complex(min(ry * (1 + hand.slip(0.18).real), 0.98 * half.real), ry)
        centre = complex(corner.real * (half - radii).real, corner.imag * (half - radii).imag)
        parts.append(centre + _stretched(quarter * turn, radii))
    return np.roll(np.concatenate(parts), -6)


def _odd(hand: Hand, kind: str, half: complex) -> tuple[Line, list[Line]]:
    rng = hand.rng
    inner = []
    if kind == "triangle":
        ring = np.array([rng.uniform(-0.2, 0.2) - 1j, 1 + 1j, -1 + 1j]) * rng.choice((1, 1, -1, 1j))
    elif kind == "pentagon":
        house = np.array([-1 - 1j, 1 - 1j, 1 + 0.2j, 1j, -1 + 0.2j]) * rng.choice((1, -1, -1j))
        ring = house if hand.chance(0.5) else np.array([-1j, 1 - 0.25j, 0.6 + 1j, -0.6 + 1j, -1 - 0.25j])
    elif kind == "trapezoid":
        top = rng.uniform(0.45, 0.68)
        ring = np.array([-top - 1j, top - 1j, 1 + 1j, -1 + 1j]) * rng.choice((1, -1))
    elif kind == "cylinder":
        depth = rng.uniform(0.2, 0.32)
        arc = _stretched(np.exp(1j * np.linspace(0, np.pi, 15)), complex(1, depth))
        ring = np.concatenate((-arc - 1j * (1 - depth), arc + 1j * (1 - depth)))
        inner = [arc[::-1] - 1j * (1 - depth)]
    elif kind == "cloud":
        puffs = rng.randint(7, 10)
        share = np.arange(puffs * 7) / (puffs * 7)
        ring = np.exp(2j * np.pi * share) * (0.78 + 0.22 * np.abs(np.sin(np.pi * puffs * share)))
    elif kind == "irregular":
        count = rng.choice((5, 8, 9, 10))
        radii = np.array([rng.uniform(0.5, 0.62) if i % 3 == 1 else rng.uniform(0.92, 1.05) for i in range(count)])
        ring = np.exp(2j * np.pi * (np.arange(count) / count + rng.random())) * radii
    else:
        bar = rng.uniform(0.68, 0.82)
        ring, inner = _SQUARE, [np.array([x - 1j, x + 1j]) for x in (-bar, bar)]
    return _stretched(ring, half), [_stretched(line, half) for line in inner]


def trace(hand: Hand, ring: Line) -> list[Line]:
    """The strokes that draw a closed outline."""
    rng, style = hand.rng, hand.style
    size = bounds(ring)[1]
    short = min(size.real, size.imag)
    if hand.chance(0.6):
        ring = ring[::-1]
    along = distances(ring)
    around = float(along[-1])
    sharp = [float(along[i - 1]) for i in corners(np.concatenate((ring[-2:-1], ring)))]
    laps = np.concatenate((ring[:-1], ring[:-1], ring[:-1], ring))
    lifts = rng.random() if hand.chance(style.whim) else style.lifts
    if len(sharp) >= 3:
        start = sharp[0] if hand.chance(0.6) else rng.choice(sharp)
        cuts = [start + (at - start) % around for at in sharp if at != start and hand.chance(lifts)]
        if not cuts and hand.chance(0.15):
            start = rng.uniform(0, around)
        elif hand.chance(0.08 * lifts):
            cuts.append(start + around * rng.uniform(0.1, 0.9))
    else:
        start = around * (rng.gauss(0, 0.1) if hand.chance(0.6) else rng.random()) % around
        count = rng.choice((2, 2, 2, 3, 4)) if hand.chance(lifts * (0.45 if size.real > 1.4 * short else 0.1)) else 1
        cuts = [start + around * (i + rng.uniform(-0.2, 0.2)) / count for i in range(1, count)]
    stops = [start, *sorted(cuts[: _MOST_STROKES - 1]), start + around]
    error = min(short, 90) * (0.02 + 0.1 * style.mess)
    pieces = []
    for a, b in itertools.pairwise(stops):
        if b - a < 0.02 * around:
            continue
        early, late = (min(0.2 * (b - a), max(-0.2 * (b - a), rng.gauss(0.2, 0.8) * error)) for _ in range(2))
        if not cuts and hand.chance(0.35 if sharp else 0.7):  # the pen runs on round the shape
            piece = between(laps, around + a, around + b + abs(late) + around * rng.random() ** 2 * 0.25 * style.mess)
        elif sharp:
            piece = between(between(laps, around + a, around + b), -early, b - a + late)
        else:
            piece = between(laps, around + a - early, around + b + late)
        if style.rounding and sharp:
            piece = rounded(piece, style.rounding * short * rng.uniform(0.05, 0.14), corners(piece))
        share = distances(piece) / (b - a)
        piece = piece + hand.slip(error * 0.55) * (1 - share) ** 2 + hand.slip(error * 0.55) * share**2
        course = piece[-1] - piece[0]
        uphill = course.real + course.imag < 0
        pieces.append(piece[::-1] if cuts and hand.chance(0.7 if uphill else 0.05) else piece)
    if hand.chance(0.5):
        pieces[1:] = rng.sample(pieces[1:], len(pieces) - 1)
    if hand.chance(style.retouch):
        pieces.append(_retouch(hand, laps, around, sharp, start))
    return [hand.draw(piece) for piece in pieces]


def _retouch(hand: Hand, laps: Line, around: float, sharp: list[float], start: float) -> Line:
    """A side drawn again, or a short patch over the place where the outline closes."""
    if len(sharp) >= 3 and hand.chance(0.5):
        a, b = hand.rng.choice(list(itertools.pairwise([*sharp, sharp[0] + around])))
    else:
        length = math.sqrt(around) * hand.rng.uniform(0.4, 1.6)
        a = start - length * hand.rng.choice((0, 0.5, 1))
        b = a + length
    return between(laps, around + a, around + b) + hand.slip(1.8)
