"""Finds courses for arrows that a reader can follow: clear of shapes, and crossing other arrows only cleanly."""

from __future__ import annotations

import cmath
import itertools
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely

from recognizer.primitives.polylines import as_pairs
from recognizer.training.generator import curves
from recognizer.training.generator.curves import Line, dot
from recognizer.training.generator.sketch import Sketch
from recognizer.training.generator.square import CLEARANCE, SHORTEST_LEG, Port, square_ways

_SIDES = (1, 1j, -1, -1j)
_OWN_CLEARANCE = 5.0  # pixels between a course and its own shapes, away from its ends
_LANE = 9.0  # pixels between two courses
_END_ZONE = 17.0  # pixels round an arrow's end in which a crossing would read as a junction
_SHORT_HOP = 65.0  # pixels; nobody bends an arrow to cover less
_JUNCTION_START = 22.0  # pixels along an arrow before which a junction would seem to be on its source
_MOST_TRIES = 36


class Route(NamedTuple):
    course: Line
    source: str
    target: str


class Router:
    """Routes arrows between the shapes of a sketch, all of which are drawn already."""

    def __init__(self, sketch: Sketch) -> None:
        self.sketch, self.rng = sketch, sketch.hand.rng
        self._index = {id: i for i, id in enumerate(sketch.shapes)}
        areas = np.array([shape.area for shape in sketch.shapes.values()])
        shapely.prepare(areas)
        self._areas = areas
        self._sides: dict[str, list[Port]] = {}
        self._joined: set[str] = set()
        self._forked: set[str] = set()
        self._boxes = [(s.centre.real, s.centre.imag, s.size.real, s.size.imag) for s in sketch.shapes.values()]
        self._tolerates_crossings = self.rng.random() < 0.4

    def route(self, source: str, target: str, manner: str, merge: bool = False, fork: bool = False) -> Route | None:
        """A "square", "direct" or "curved" course, which may end on an arrow to the target or start on one."""
        chosen = None
        for route in itertools.islice(self._candidates(source, target, manner, merge, fork), 3 * _MOST_TRIES):
            crossings = self.crossings(route.course, route.source, route.target)
            if crossings == 0 or (crossings == 1 and self._tolerates_crossings):
                chosen = route
                break
            if crossings is not None and chosen is None:
                chosen = route
        if chosen:
            self._forked.add(chosen.source)
            self._joined.add(chosen.target)
        return chosen

    def loose(self, node: str) -> Line | None:
        """A course from a shape to an empty part of the page."""
        for port in self.rng.sample(self._ports(node), 4):
            way = port.out * cmath.exp(1j * self.rng.gauss(0, 0.3))
            course = np.array([port.point, port.point + way * self.rng.uniform(35, 110)])
            if self.crossings(course, node, None) == 0 and self.is_empty(curves.rectangle(course[-1], 1 + 1j), 34):
                return course
        return None

    def is_empty(self, place: Any, margin: float) -> bool:
        """Whether nothing is drawn within a margin of a shapely geometry."""
        drawn = [*self._areas, *(arrow.line for arrow in self.sketch.arrows.values()), *self.sketch.written]
        return bool(shapely.distance(place, drawn).min() > margin)

    def crossings(self, course: Line, source: str | None, target: str | None) -> int | None:
        """How many arrows a course crosses; None if it would be hard to read."""
        line = curves.geometry(course)
        own = [self._index[end] for end in (source, target) if end in self._index]
        near = shapely.dwithin(self._areas, line, CLEARANCE)
        near[own] = False
        length = line.length
        if near.any() or length < SHORTEST_LEG:
            return None
        trim = min(14, 0.45 * length)
        body = curves.geometry(curves.between(course, trim, length - trim))
        if shapely.dwithin(self._areas[own], body, _OWN_CLEARANCE).any() or not line.is_simple:
            return None
        count = 0
        arrows = self.sketch.arrows
        close = shapely.dwithin([arrow.line for arrow in arrows.values()], line, _END_ZONE) if arrows else ()
        for id, arrow in itertools.compress(arrows.items(), close):
            if id in (source, target):
                if body.distance(arrow.line) < _LANE:
                    return None
                continue
            siblings = arrow.source == source and abs(arrow.course[0] - course[0]) < _END_ZONE
            ends = as_pairs([arrow.course[-1], course[-1], arrow.course[0], course[0]][: 2 if siblings else 4])
            gaps = shapely.distance(shapely.points(ends), [line, arrow.line] * (len(ends) // 2))
            if gaps.min() < max(_END_ZONE - 2, self.sketch.hand.style.head_size * 0.9):
                return None
            tested = body if siblings else line
            if tested.distance(arrow.line) >= _LANE:
                continue
            shared = tested.intersection(arrow.line.buffer(_LANE, quad_segs=2)).length
            meeting = tested.intersection(arrow.line)
            if meeting.geom_type != "Point" or meeting.is_empty or shared > 3 * _LANE:
                return None
            bends = [x[i] for x in (course, arrow.course) for i in curves.corners(x)]
            if any(abs(bend - complex(meeting.x, meeting.y)) < _END_ZONE for bend in bends):
                return None
            count += 1
        return count

    def _candidates(self, source: str, target: str, manner: str, merge: bool, fork: bool) -> Iterator[Route]:
        """Courses, the likeliest first."""
        arrows, curved = self.sketch.arrows, manner == "curved"
        if source == target:
            yield from self._loops(source, curved or self.rng.random() < 0.4)
            return

        def junctions(ids: Iterable[str]) -> list[Port]:
            return [port for id in ids for port in self._junctions(id)]

        into = [id for id, arrow in arrows.items() if arrow.target == target and arrow.source not in (source, target)]
        if manner == "square":
            yield from self._straight(source, target, manner)
        # An arrow that is both joined and forked from would lead the one that joins it to two targets.
        into = [id for id in into if id not in self._forked]
        if fork:
            out_of = [id for id, arrow in arrows.items() if arrow.source == source and arrow.target != source]
            out_of = [id for id in out_of if id not in self._joined]
            forks = self._bent(junctions(out_of), self._free_ports(target), False, 4)
            yield from (route for route in forks if len(route.course) <= 3)
        if merge:
            yield from self._bent(self._free_ports(source), junctions(into), curved, 12)
        if manner != "square":
            yield from self._straight(source, target, manner)
        yield from self._bent(self._free_ports(source), self._free_ports(target), curved, _MOST_TRIES)
        if not merge:
            yield from self._bent(self._free_ports(source), junctions(into), curved, 12)
        yield from self._straight(source, target, "direct")
        yield from self._straight(source, target, "curved")

    def _ports(self, node: str) -> list[Port]:
        """The middle of each side, or near it."""
        if node not in self._sides:
            shape = self.sketch.shapes[node]
            if shape.type == "decision":
                points = [shape.ring[i] for i in (1, 2, 3, 0)]
            else:
                shifts = (self.sketch.hand.slip(0.07).real * _breadth(shape.size, out) * out * 1j for out in _SIDES)
                origins = [shape.centre + shift for shift in shifts]
                points = [curves.exit_point(shape.ring, at, out) for at, out in zip(origins, _SIDES, strict=True)]
            self._sides[node] = [Port(complex(point), out, node) for point, out in zip(points, _SIDES, strict=True)]
        return self._sides[node]

    def _free_ports(self, node: str) -> list[Port]:
        """Ports that no arrow uses: a taken side offers the places to either side of its middle."""
        shape = self.sketch.shapes[node]
        taken = [complex(arrow.course[end]) for arrow in self.sketch.arrows.values() for end in (0, -1)]
        ports = []
        for port in self._ports(node):
            choices = [port]
            if any(abs(port.point - end) < _END_ZONE for end in taken):
                shift = 0.3 * _breadth(shape.size, port.out) * port.out * 1j
                origins = (shape.centre + shift, shape.centre - shift) if abs(shift) > _END_ZONE else ()
                choices = [Port(curves.exit_point(shape.ring, at, port.out), port.out, node) for at in origins]
            ports += choices
        return ports

    def _junctions(self, id: str) -> list[Port]:
        """Both sides of a place on an arrow, clear of its head."""
        arrow = self.sketch.arrows[id]
        length, head = arrow.line.length, self.sketch.hand.style.head_size + 7
        if length < head + _JUNCTION_START:
            return []
        point, direction = curves.place_at(
            arrow.course, self.rng.triangular(_JUNCTION_START, length - head, length - head)
        )
        axis = max(_SIDES, key=lambda side: dot(side, direction))
        return [Port(point, axis * turn, id) for turn in (1j, -1j)]

    def _straight(self, source: str, target: str, manner: str) -> Iterator[Route]:
        """Courses with no corner. A square one is offered only between shapes that face each other."""
        rng, a, b = self.rng, self.sketch.shapes[source], self.sketch.shapes[target]
        offset = b.centre - a.centre
        start = max(self._ports(source), key=lambda port: dot(port.out, offset))
        end = next(port for port in self._ports(target) if port.out == -start.out)
        slope = abs(cmath.phase((end.point - start.point) / start.out))
        pairs = []
        aside = ((start.point - b.centre) / start.out).imag
        if b.type != "decision" and abs(aside) < 0.3 * _breadth(b.size, end.out):
            way = end.out * cmath.exp(1j * self.sketch.hand.slip(0.04).real)
            pairs.append((start.point, curves.exit_point(b.ring, b.centre + aside * start.out * 1j, way)))
        steepest = 1.0 if manner != "square" or abs(end.point - start.point) < _SHORT_HOP else 0.3
        if slope < steepest and (manner == "square" or rng.random() < 0.6):
            pairs.append((start.point, end.point))
        if manner != "square":
            for _ in range(3):
                p, q = (x.centre + _within(x.size, complex(rng.random(), rng.random()) - 0.5 - 0.5j) for x in (a, b))
                first = curves.exit_point(a.ring, p, q - p)
                if a.type == "decision" and rng.random() < 0.6:
                    first = min((port.point for port in self._ports(source)), key=lambda point: abs(point - first))
                pairs.append((first, curves.exit_point(b.ring, q, first - q)))
        for first, last in pairs:
            course = np.array([first, last])
            if manner == "curved" and abs(last - first) > 40:
                bow = (last - first) * complex(rng.uniform(0.35, 0.65), rng.choice((-1, 1)) * rng.uniform(0.1, 0.42))
                course = curves.rounded([first, first + bow, last], np.inf)
            yield Route(course, source, target)

    def _bent(self, starts: list[Port], ends: list[Port], curved: bool, most: int) -> Iterator[Route]:
        """Courses along the axes, the cheapest first, with their corners swept away if `curved`."""
        margin, share = self.rng.uniform(22, 48), self.rng.uniform(0.35, 0.65)
        for points, start, end in itertools.islice(square_ways(starts, ends, self._boxes, margin, share), most):
            course = curves.rounded(points, self.rng.choice((40, 90, 300))) if curved else np.array(points)
            yield Route(course, start.on, end.on)

    def _loops(self, node: str, curved: bool) -> Iterator[Route]:
        """Courses that leave a shape and come back to it."""
        ports = self._free_ports(node)
        pairs = [(a, b) for a, b in itertools.permutations(ports, 2) if a.out != -b.out]
        for a, b in self.rng.sample(pairs, min(len(pairs), 20)):
            margin = self.rng.uniform(24, 50)
            p, q = a.point + a.out * margin, b.point + b.out * margin
            corner = [] if a.out == b.out else [complex(p.real, q.imag) if a.out.real else complex(q.real, p.imag)]
            points = [a.point, p, *corner, q, b.point]
            yield Route(curves.rounded(points, np.inf) if curved else np.array(points), node, node)


def _breadth(size: complex, out: complex) -> float:
    """The length of the side that faces a direction."""
    return size.imag if out.real else size.real


def _within(size: complex, share: complex) -> complex:
    return complex(size.real * share.real, size.imag * share.imag) * 0.35
