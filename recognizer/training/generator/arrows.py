"""The strokes in which people draw an arrow along a course."""

from __future__ import annotations

import cmath
import itertools

import numpy as np

from recognizer.training.generator.curves import Line, between, corners, distances, place_at, rounded, unit
from recognizer.training.generator.hand import Hand
from recognizer.training.generator.style import HEADS

_LONGEST_HEAD = 0.55  # share of the shaft; a longer head hides it


def trace(hand: Hand, course: Line, head: str, chain: bool) -> tuple[list[Line], list[Line]]:
    """The strokes of the shaft, and those of the head if it has its own. A chain has a head at each bend."""
    if head not in HEADS:
        raise ValueError(f"a head is one of {', '.join(HEADS)}, not {head!r}")
    style = hand.style
    lifts = hand.rng.random() if hand.chance(style.whim) else style.lifts
    cuts = [i for i in corners(course) if chain or hand.chance(lifts * 0.8)]
    legs = [course[a : b + 1] for a, b in itertools.pairwise([0, *cuts, len(course) - 1])]
    length = float(distances(legs[0])[-1])
    if length > 220 and not chain and hand.chance(0.15 * lifts):  # the hand is moved half way along a long line
        middle = length * hand.rng.uniform(0.3, 0.7)
        legs[:1] = [between(legs[0], 0, middle), between(legs[0], middle - hand.rng.uniform(-2, 8), length)]
    backwards = head != "none" and hand.chance(style.backwards)
    shafts: list[Line] = []
    heads: list[Line] = []
    for number, leg in enumerate(legs):
        if number:
            leg = np.concatenate(([leg[0] + hand.slip(2.2)], leg[1:]))
        if style.rounding and len(leg) > 2:
            leg = rounded(leg, style.rounding * hand.rng.uniform(4, 14), corners(leg))
        shaft = hand.draw(leg)
        marks: list[Line] = []
        if chain or number == len(legs) - 1:
            shaft, marks = _headed(hand, shaft, head)
        shafts.append(shaft[::-1] if backwards else shaft)
        (heads if number == len(legs) - 1 else shafts).extend(marks)
    if hand.chance(style.retouch * 0.4):
        length = float(distances(course)[-1])
        part = min(length, hand.rng.uniform(12, 60))
        start = hand.rng.choice((0, length - part))
        shafts.append(hand.draw(between(course, start, start + part) + hand.slip(1.3)))
    return (shafts[::-1] if backwards else shafts), heads


def _headed(hand: Hand, shaft: Line, kind: str) -> tuple[Line, list[Line]]:
    """The drawn shaft, changed as its head needs, and the head's own strokes."""
    if kind == "none":
        return shaft, []
    rng, style = hand.rng, hand.style
    length = float(distances(shaft)[-1])
    size = min(style.head_size * rng.lognormvariate(0, 0.05 + 0.2 * style.mess), _LONGEST_HEAD * length)
    tip = complex(shaft[-1])
    back = unit(place_at(shaft, length - max(size, min(9, length)))[0] - tip) * cmath.exp(1j * hand.slip(0.2).real)
    side = rng.choice((-1, 1))

    def barb(side: int) -> complex:
        error = hand.slip(1)
        angle = min(1.2, max(0.22, style.head_angle + 0.16 * error.real))
        return back * cmath.rect(size * min(1.6, max(0.5, 1 + 0.25 * error.imag)), side * angle)

    def drawn(*points: complex) -> Line:
        line = tip + np.array(points)
        return hand.draw(rounded(line, style.rounding * size * 0.3) if style.rounding > 0.3 else line)

    a, b = barb(side), barb(-side)
    if kind == "same_stroke":
        near = hand.slip(size * 0.1)
        ways = ((0, a, near, b), (0, a, near, b), (0, a, near, b, near / 2), (0, a, b, near), (0, a, b, near))
        return np.concatenate((shaft, drawn(*rng.choice(ways)))), []
    if hand.chance(style.mess * 0.7):  # detached: beyond the end of the shaft, or astride it
        tip += hand.slip(size * 0.13) - back * rng.uniform(-0.15, 0.35) * min(size, 14) * style.mess
    if kind == "open":
        marks = [drawn(a, 0, b)]
    elif kind == "barbs":
        inwards = rng.choice(((1, 1), (-1, -1), (1, -1)))
        marks = [drawn(*(end, hand.slip(size * 0.09))[::way]) for end, way in zip((a, b), inwards, strict=True)]
    elif kind == "single_barb":
        if hand.chance(0.5):
            return np.concatenate((shaft, drawn(0, a))), []
        marks = [drawn(a, 0)]
    else:
        closed = [a, 0, b, a + hand.slip(size * 0.1)] if hand.chance(0.6) else [0, a, b, hand.slip(size * 0.1)]
        if kind == "hollow":
            marks = [drawn(*closed)] if hand.chance(0.7) else [drawn(a, 0, b), drawn(a, b)]
        else:
            shares = np.linspace(0.95, 0.15, rng.randint(5, 11)).tolist()
            fan = hand.chance(0.35)
            fill = [
                ((a + (b - a) * share if i % 2 else 0.15 * (a + b) / 2) if fan else (a, b)[i % 2] * share)
                + hand.slip(size * 0.06)
                for i, share in enumerate(shares)
            ]
            ways_to_fill = ([closed + fill], [closed + fill], [closed, fill], [[a, 0, b], fill], [[a, b, *fill]])
            marks = [hand.draw(tip + np.array(points)) for points in rng.choice(ways_to_fill)]
        if hand.chance(0.55):  # the shaft stops at the triangle's base
            shaft = between(shaft, 0, length - min(abs(a + b) / 2, 0.6 * length))
    if hand.chance(style.retouch * 0.4):
        marks.append(drawn(barb(side), 0, barb(-side)) if hand.chance(0.5) else drawn(barb(side), 0))
    return shaft, marks
