"""Draws a layout by hand: walls that wobble, stop short and overshoot, openings, furniture and the rooms' names."""

from __future__ import annotations

import cmath
from dataclasses import dataclass, field, replace
from itertools import pairwise
from random import Random

import numpy as np
import shapely

from recognizer.diagram import Diagram, Node, Text
from recognizer.grammar import load_grammar
from recognizer.ink import TEXT, Box, Ink
from recognizer.primitives.polylines import as_complex, as_pairs
from recognizer.training.generator.curves import Line, corners, unit
from recognizer.training.generator.hand import Hand
from recognizer.training.generator.style import Style
from recognizer.training.generator.writing import write
from recognizer.training.plans.layout import DOOR, Layout, Opening, random_layout, swept

WALL = "wall"
_THICKNESS = 10.0  # pixels between the two lines of a double wall
_SLIP = 3.0  # pixels by which the most careless hand misses the end of a wall
_LONG_SIDE = {  # pixels
    **{"armchair": 50, "bed": 105, "chair": 40, "desk": 80, "shower": 55, "sink": 48, "sofa": 100},
    **{"stairs": 105, "stove": 50, "table": 80, "toilet": 48, "tub": 95, "wardrobe": 85},
}
_ROOMS = {
    "Kitchen": ("sink", "stove", "table"),
    "Bedroom": ("bed", "wardrobe", "chair"),
    "Bath": ("tub", "toilet", "sink"),
    "Living": ("sofa", "armchair", "table"),
    "Hall": ("stairs", "wardrobe"),
    "Study": ("desk", "armchair", "chair"),
    "Shower": ("shower", "toilet", "sink"),
    "Guest": ("bed", "desk"),
    "Dining": ("table", "sofa"),
}


@dataclass
class Plan:
    """A drawing and its truth. Its ink is the `layout` times `pose`, plus `shift`.

    In `diagram`, each stroke of a wall is a node. `boxes` has the type and the box of each other symbol, as drawn.
    """

    layout: Layout
    pose: complex
    double: bool
    diagram: Diagram = field(repr=False)
    boxes: list[tuple[str, Box]] = field(repr=False)
    shift: complex = 0j


def generate(seed: int) -> Plan:
    """A layout of its own, by a writer of its own. One in six draws double walls, and one in four no furniture."""
    rng = Random(seed)
    style = Style.random(rng)
    hand = Hand(rng, replace(style, letter_height=rng.uniform(12, 18)))
    return draw(random_layout(rng), hand, double=seed % 6 == 5, furnished=seed % 4 != 3)


def draw(layout: Layout, hand: Hand, *, double: bool = False, furnished: bool = True) -> Plan:
    """The plan in that hand. Some writers draw a wall in one go, and its windows over it."""
    rng = hand.rng
    through = [o for o in layout.openings if o.type == "window"] if not double and hand.chance(0.3) else []
    walls = _walls([*layout.walls, *((o.start, o.end) for o in through)], hand, double)
    symbols: list[tuple[str, list[Line]]] = [(WALL, [stroke]) for stroke in walls]
    habit = 0.0 if double else rng.random()
    for opening in layout.openings:
        lines = _opening(opening, rng.random() if hand.chance(hand.style.whim) and not double else habit, rng)
        symbols.append((opening.type, _strokes(lines[:1] if opening in through else lines, hand)))
    taken, names = [swept(opening) for opening in layout.openings], {}
    for room, name in zip(layout.rooms, rng.sample(list(_ROOMS), len(layout.rooms)), strict=True):
        floor, writing = room.buffer(-_THICKNESS / 2 * double, join_style="mitre"), write(hand, name)
        for _ in range(20):
            strokes = writing.strokes(complex(*room.centroid.coords[0]) + complex(rng.gauss(0, 20), rng.gauss(0, 25)))
            if _fits(strokes, floor.buffer(-10), taken, 10):
                names[len(symbols)] = name
                symbols.append((TEXT, strokes))
                break
        for kind in _ROOMS[name] if furnished else ():
            if lines := _furniture(kind, floor, taken, rng):
                symbols.append((kind, _strokes(lines, hand)))
    pose = cmath.rect(hand.style.zoom, hand.style.tilt)
    strokes = [stroke * pose for _, own in symbols for stroke in own]
    owners = [k for k, (_, own) in enumerate(symbols) for _ in own]
    ink = Ink(as_pairs(stroke).round(2) for stroke in strokes)
    truth = truth_of(ink, owners, [kind for kind, _ in symbols], names)
    return Plan(layout, pose, double, truth, [(node.type, node.box) for node in truth.nodes if node.type != WALL])


def truth_of(ink: Ink, owners: list[int], types: list[str], names: dict[int, str]) -> Diagram:
    """`owners` has each stroke's index into `types`, or a negative number if it is of no symbol."""
    nodes, texts = [], []
    for k, kind in enumerate(types):
        own = tuple(i for i, owner in enumerate(owners) if owner == k)
        if own and kind == TEXT:
            texts.append(Text(id=f"t{k}", owner=None, box=ink.box(own), strokes=own, text=names.get(k)))
        for group in () if kind == TEXT or not own else [(i,) for i in own] if kind == WALL else [own]:
            nodes.append(Node(id=f"n{group[0]}", type=kind, box=ink.box(group), strokes=group))
    unparsed = tuple(i for i, owner in enumerate(owners) if owner < 0)
    return Diagram(grammar="floorplan", nodes=tuple(nodes), texts=tuple(texts), unparsed=unparsed, ink=ink)


def _walls(walls: list[tuple[complex, complex]], hand: Hand, double: bool) -> list[Line]:
    lines = shapely.linestrings(np.array([as_pairs(np.array(wall)).round(2) for wall in walls]))
    if double:
        body = shapely.line_merge(shapely.union_all(lines)).buffer(_THICKNESS / 2, cap_style="flat", join_style="mitre")
        rings = shapely.get_rings(shapely.get_parts(body.simplify(0.5)))
        return _strokes([as_complex(shapely.get_coordinates(ring)) for ring in rings], hand)
    courses = [list(wall) for wall in walls]
    for straight in (True, False):  # the pen goes on through a junction, and round a corner unless it is lifted
        for course in list(courses):
            for _ in range(2 * any(course is other for other in courses)):
                while onward := _onward(course, courses, straight):
                    if hand.chance(0.15 if straight else max(hand.style.lifts, 0.3)):
                        break
                    courses = [other for other in courses if other is not onward]
                    course[len(course) - straight :] = onward[1:]
                course.reverse()
    found = []
    for line in map(np.array, courses):
        for end, inner in ((0, 1), (-1, -2)):
            slip = hand.slip(_SLIP)
            line[end] += unit(line[end] - line[inner]) * (1.4 * slip.real + 0.6j * slip.imag)
        found.append(hand.draw(line))
    return found


def _onward(course: list[complex], courses: list[list[complex]], straight: bool) -> list[complex] | None:
    """Another course that starts where this one ends, turned round if need be."""
    for other in (other for other in courses if other is not course):
        if abs(other[-1] - course[-1]) < 0.1:
            other.reverse()
        turn = abs(cmath.phase((other[1] - other[0]) / (course[-1] - course[-2])))
        if abs(other[0] - course[-1]) < 0.1 and (turn < 0.05) == straight:
            return other
    return None


def _opening(opening: Opening, habit: float, rng: Random) -> list[Line]:
    width, depth = abs(opening.end - opening.start), 1j * rng.uniform(5.5, 8)

    def swing(hinge: float, radius: float, angle: float) -> list[Line]:
        arc = radius * np.exp(1j * np.sign(radius) * np.linspace(angle * rng.uniform(0.94, 1.04), 0, 14))
        arc = hinge + arc.real + 1j * arc.imag * rng.uniform(0.88, 1.08)
        return [np.r_[hinge, arc]] if rng.random() < 0.4 else [np.array([hinge, arc[0]]), arc]

    def box(x0: float, x1: float, top: complex, bottom: complex) -> Line:
        return np.array([x0 + top, x1 + top, x1 + bottom, x0 + bottom, x0 + top])

    if opening.type == "door" and width > 1.4 * DOOR:
        lines = swing(0, width / 2, np.pi / 2) + swing(width, -width / 2, np.pi / 2)
    elif opening.type == "door":
        hinge, radius = rng.choice(((0.0, width), (width, -width)))
        lines = swing(hinge, radius, np.pi / (4 if habit > 0.85 else 2))
    elif opening.type == "window":
        lines = [box(0, width, -depth, depth), np.array([0j, width])][: 1 if habit > 0.6 else 2]
    else:
        reach, depth = width * rng.uniform(0.56, 0.7), depth * rng.choice((1, -1))
        lines = [np.array([0, reach]) - depth * 0.6, np.array([width - reach, width]) + depth * 0.6]
        if habit < 0.5:
            lines += [x + np.array([-depth, depth]) * 1.2 for x in (0, width)]
        elif habit > 0.8:
            lines = [box(0, reach, -1.3 * depth, 0), box(width - reach, width, 0, 1.3 * depth)]
    return [opening.start + line * unit(opening.end - opening.start) for line in lines]


def _strokes(lines: list[Line], hand: Hand) -> list[Line]:
    """The pen is lifted at some corners, and misses each vertex a little."""
    found = []
    for line in lines:
        stops = [0, *(k for k in corners(line) if hand.chance(hand.style.lifts)), len(line) - 1]
        for part in (line[a : b + 1] for a, b in pairwise(stops) if a < b):
            slips = [hand.slip(1.1) for _ in part] if len(part) < 8 else hand.slip(1.0)
            found.append(hand.draw((part + np.array(slips))[:: hand.rng.choice((1, -1))]))
    return found


def _fits(lines: list[Line], floor: shapely.Polygon, taken: list[shapely.Polygon], margin: float) -> bool:
    """Takes the floor that the lines need, if it is free."""
    hull = shapely.multipoints(as_pairs(np.concatenate(lines))).convex_hull
    if free := floor.contains(hull) and not any(hull.intersects(other) for other in taken):
        taken.append(hull.buffer(margin))
    return bool(free)


def _furniture(kind: str, floor: shapely.Polygon, taken: list[shapely.Polygon], rng: Random) -> list[Line]:
    """One of the grammar's templates in other proportions: against a wall, or free at any angle."""
    example = [as_complex(stroke) for stroke in rng.choice(load_grammar("floorplan").templates[kind].examples)]
    every = np.concatenate(example)
    size = complex(np.ptp(every.real), np.ptp(every.imag))
    slim = max(size.real / size.imag, size.imag / size.real)
    long = max(_LONG_SIDE[kind], 40 * slim) if slim > 1.3 or kind != "sofa" else DOOR
    zoom = long * rng.uniform(0.88, 1.12) / max(size.real, size.imag)
    across, down = zoom * rng.uniform(0.88, 1.12) * rng.choice((1, -1)), zoom * rng.uniform(0.88, 1.12)
    lines = [(line.real - size.real / 2) * across + 1j * line.imag * down for line in example]
    border = as_complex(shapely.get_coordinates(shapely.orient_polygons(floor).exterior))
    for _ in range(25):
        k, against = rng.randrange(len(border) - 1), rng.random() < 0.7
        way = unit(border[k + 1] - border[k])
        at = border[k] + (border[k + 1] - border[k]) * rng.random()
        at += 1j * way * (rng.choice((0.5, 3, 7)) if against else rng.uniform(20, 120))
        way *= 1 if against else cmath.exp(1j * rng.uniform(0, 2 * np.pi))
        if _fits(placed := [at + line * way for line in lines], floor, taken, 6):
            return placed
    return []
