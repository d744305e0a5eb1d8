"""The floor of a made-up flat: rooms, the walls between them, and the openings in those. Lengths are in pixels."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from random import Random
from typing import NamedTuple

import shapely

DOOR = 50.0  # the usual width
_NARROWEST = 135.0  # of a room
_JAMB = 20.0  # of wall that is left on each side of an opening


class Opening(NamedTuple):
    """A door swings to the right of the way from `start` to `end`. `rooms` are the two that it joins; -1 is outside."""

    type: str
    start: complex
    end: complex
    rooms: tuple[int, int]


@dataclass
class Layout:
    """Each of the `walls` runs from one junction, corner or opening to the next."""

    rooms: list[shapely.Polygon]
    walls: list[tuple[complex, complex]]
    openings: list[Opening]


def random_layout(rng: Random) -> Layout:
    """Three to nine rooms, in an outline that may have a notch and a slanting wall. Every room can be reached."""
    rooms = _rooms(rng)
    noded = shapely.line_merge(shapely.union_all([room.exterior for room in rooms], grid_size=0.01)).simplify(0.1)
    sides = [(complex(*a), complex(*b)) for line in shapely.get_parts(noded) for a, b in pairwise(line.coords)]
    rng.shuffle(sides)

    def room_at(point: complex) -> int:
        return next((k for k, room in enumerate(rooms) if shapely.contains_xy(room, point.real, point.imag)), -1)

    layout, part = Layout(rooms, [], []), {k: k for k in range(-1, len(rooms))}
    for a, b in (side[:: rng.choice((1, -1))] for side in sides):
        way, length = (b - a) / abs(b - a), abs(b - a)
        right, left = room_at((a + b) / 2 + 3j * way), room_at((a + b) / 2 - 3j * way)
        outer, entered = -1 in (right, left), any(o.type == "door" and -1 in o.rooms for o in layout.openings)
        if (not entered if outer else part[right] != part[left] or rng.random() < 0.12) and length > 2 * DOOR:
            wanted = [("door", DOOR * rng.uniform(0.85, 1.15) * (1.8 if length > 200 and rng.random() < 0.15 else 1))]
        else:
            count = outer * rng.choice((0, 1, 1, 1, 2))
            wanted = [(rng.choice(("window", "sliding_window")), DOOR * rng.uniform(1.1, 2)) for _ in range(count)]
        at = a
        for k, (name, width) in enumerate(wanted):
            if (play := length / len(wanted) - width - 2 * _JAMB) < 0:
                continue
            start = a + way * (k * length / len(wanted) + _JAMB + rng.uniform(0, play))
            opening = Opening(name, start, start + way * width, (left, right))
            if name == "door" and not outer:
                part = {k: part[right] if own == part[left] else own for k, own in part.items()}
            layout.walls.append((at, start))
            layout.openings.append(opening)
            at = opening.end
        layout.walls.append((at, b))
    swings = [swept(opening) for opening in layout.openings if opening.type == "door"]
    clash = any(one.intersects(other) for k, one in enumerate(swings) for other in swings[:k])
    return random_layout(rng) if clash or len({part[k] for k in range(len(rooms))}) > 1 else layout


def swept(opening: Opening) -> shapely.Polygon:
    """The floor that an opening needs."""
    start, end = opening.start, opening.end
    right = 1j * (end - start) / abs(end - start)
    back, forth = (0, 1.15 * DOOR * right) if opening.type == "door" else (-8 * right, 8 * right)
    return shapely.Polygon([(p.real, p.imag) for p in (start + back, end + back, end + forth, start + forth)]).buffer(4)


def _rooms(rng: Random) -> list[shapely.Polygon]:
    width, height = rng.randint(480, 950), rng.randint(360, 680)
    boxes = [[0, 0, width, height]]
    for _ in range(rng.randint(3, 8)):
        box = max(boxes, key=lambda b: (b[2] - b[0]) * (b[3] - b[1]) * rng.uniform(0.5, 1))
        axis = int(box[3] - box[1] > (box[2] - box[0]) * rng.uniform(0.8, 1.25))
        if box[axis + 2] - box[axis] > 2 * _NARROWEST:
            cut = round(rng.uniform(box[axis] + _NARROWEST, box[axis + 2] - _NARROWEST))
            cut = next((b[axis] for b in boxes if abs(b[axis] - cut) < 35), cut)  # walls nearly in line are in line
            boxes.append([cut if k == axis else value for k, value in enumerate(box)])
            box[axis + 2] = cut
    rooms = [shapely.box(*box) for box in boxes]
    corners = rng.sample([(x, y) for x in (0, width) for y in (0, height)], 2)
    if len(rooms) > 4 and rng.random() < 0.5:
        rooms = [room for room in rooms if not room.intersects(shapely.Point(corners[0]))]
    if rng.random() < 0.35:
        (x, y), across, down = corners[1], rng.randint(55, 95), rng.randint(55, 95)
        notch = shapely.Polygon([(x - across, y), (x, y - down), (x + across, y), (x, y + down)])
        rooms = [room.difference(notch) for room in rooms]
    return rooms
