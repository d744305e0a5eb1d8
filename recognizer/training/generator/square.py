"""Ways between two places that keep to the axes."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator
from typing import NamedTuple

from recognizer.training.generator.curves import dot, unit

CLEARANCE = 13.0  # pixels between a course and a shape that it passes
SHORTEST_LEG = 16.0  # pixels
_BEND_COST = 45.0  # pixels of detour that people accept to save a bend

Obstacle = tuple[float, float, float, float]
"""A shape's centre, width and height."""


class Port(NamedTuple):
    """A place where an arrow may start or end, the direction away from it, and the node or arrow that it is on."""

    point: complex
    out: complex
    on: str


def square_ways(
    starts: list[Port], ends: list[Port], obstacles: list[Obstacle], margin: float, share: float
) -> Iterator[tuple[list[complex], Port, Port]]:
    """Ways that miss the middles of all obstacles, the cheapest first.

    They pass obstacles at `margin` pixels, and those shaped like a Z cross over at `share` of their length.
    """
    order = itertools.count()
    # A pair of ports waits in the queue under the least that it can cost, and most are never expanded.
    queue: list[tuple[float, int, list[complex], Port, Port]] = [
        (_least_cost(start, end), next(order), [], start, end) for start in starts for end in ends
    ]
    heapq.heapify(queue)
    while queue:
        _, _, points, start, end = heapq.heappop(queue)
        if not points:
            for way in dict.fromkeys(map(_tidied, _ways(start, end, obstacles, margin, share))):
                legs = [abs(b - a) for a, b in itertools.pairwise(way)]
                if legs and min(legs) >= SHORTEST_LEG:
                    heapq.heappush(queue, (sum(legs) + _BEND_COST * len(legs), next(order), list(way), start, end))
        elif not _blocked(points, obstacles):
            yield points, start, end


def _least_cost(start: Port, end: Port) -> float:
    offset = end.point - start.point
    away = (dot(offset, start.out) < 0) + (dot(offset, end.out) > 0)  # each port that faces away needs a bend
    return abs(offset.real) + abs(offset.imag) + (_BEND_COST + 2 * SHORTEST_LEG) * away + 2 * _BEND_COST


def _ways(start: Port, end: Port, obstacles: list[Obstacle], margin: float, share: float) -> Iterator[list[complex]]:
    depth = dot(end.point - start.point, start.out)
    if start.out == -end.out and depth > 0:
        yield [
            start.point,
            start.point + start.out * depth * share,
            end.point + end.out * depth * (1 - share),
            end.point,
        ]
    p, q = start.point + start.out * margin, end.point + end.out * margin
    middles = [[complex(p.real, q.imag)], [complex(q.real, p.imag)]]
    middle, half = (p + q) / 2, (q - p) / 2
    columns = [(x, w) for x, y, w, h in obstacles if abs(y - middle.imag) < abs(half.imag) + h / 2]
    rows = [(y, h) for x, y, w, h in obstacles if abs(x - middle.real) < abs(half.real) + w / 2]
    middles += [[complex(x, p.imag), complex(x, q.imag)] for x in _passages(columns, p.real, q.real, margin)]
    middles += [[complex(p.real, y), complex(q.real, y)] for y in _passages(rows, p.imag, q.imag, margin)]
    for via in middles:
        yield [start.point, p, *via, q, end.point]


def _passages(spans: list[tuple[float, float]], a: float, b: float, margin: float) -> list[float]:
    """Along one axis, the nearest free places on either side of the way from a to b, given middles and widths."""
    low = high = (a + b) / 2
    for start, end in sorted((middle - width / 2, middle + width / 2) for middle, width in spans):
        if start - CLEARANCE < high < end + margin:
            high = end + margin
    for end, start in sorted(((middle + width / 2, middle - width / 2) for middle, width in spans), reverse=True):
        if start - margin < low < end + CLEARANCE:
            low = start - margin
    return [low] if low == high else [low, high]


def _tidied(way: list[complex]) -> tuple[complex, ...]:
    """A way's ends and corners; nothing if it doubles back."""
    points, heading = way[:1], 0j
    for point in way[1:]:
        step = point - points[-1]
        if abs(step) < 0.01:
            continue
        turn = dot(unit(step), heading)
        if turn < -0.9:
            return ()
        if turn > 0.9:
            points.pop()
        points.append(point)
        heading = unit(step)
    return tuple(points)


def _blocked(points: list[complex], obstacles: list[Obstacle]) -> bool:
    """Whether a way runs through the middle of an obstacle: a quick test that spares most exact ones."""
    for a, b in itertools.pairwise(points):
        x, y, dx, dy = (a.real + b.real) / 2, (a.imag + b.imag) / 2, abs(a.real - b.real) / 2, abs(a.imag - b.imag) / 2
        for cx, cy, width, height in obstacles:
            if abs(x - cx) < dx + 0.4 * width and abs(y - cy) < dy + 0.4 * height:
                return True
    return False
