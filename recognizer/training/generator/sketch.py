"""Draws a stated diagram in a writer's hand, and keeps the truth of every stroke."""

from __future__ import annotations

import cmath
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from typing import Any

import numpy as np
import shapely

from recognizer.diagram import Diagram, Edge, Node, Text
from recognizer.ink import UNPARSED, Box, Ink, Point, box_around
from recognizer.primitives.polylines import as_pairs
from recognizer.training.generator import arrows, curves, shapes
from recognizer.training.generator.curves import Line
from recognizer.training.generator.hand import Hand
from recognizer.training.generator.style import NEAT, Style
from recognizer.training.generator.writing import Writing, write

_LABEL_LEAD = 7.0  # pixels by which a label is at least nearer to its own arrow than to any other
_FURTHEST_MISS = 9.0  # pixels between an arrow's end and its shape; routes keep further from other shapes
_PASSES = {
    "natural": {},
    "shapes_first": {"shaft": 1, "head": 1, "text": 2, "label": 2},
    "late": {"head": 1, "label": 2},
}
"""For each stroke order, the pass over the page in which a part is drawn, if not the first."""


@dataclass(frozen=True)
class Shape:
    """A node as it lies on the page; `area` is its polygon for shapely."""

    type: str
    ring: Line
    centre: complex
    size: complex
    area: Any


@dataclass(frozen=True)
class Arrow:
    """A connector as it lies on the page; `line` is its course for shapely."""

    source: str | None
    target: str | None
    course: Line
    line: Any


class Sketch:
    """A page to draw on, in pixels. Each call draws one symbol and returns its id; `diagram` gives ink and truth."""

    def __init__(self, seed: int = 0, style: Style = NEAT) -> None:
        self.hand = Hand(Random(seed), style)
        self.shapes: dict[str, Shape] = {}
        self.arrows: dict[str, Arrow] = {}
        self.written: list[Any] = []  # the boxes of texts and stray marks, for shapely
        self._texts: dict[str, tuple[str | None, str | None]] = {}  # owner and words
        self._times: dict[str, float] = {}
        self._marks: list[tuple[tuple[int, float], str, list[Line]]] = []

    def node(
        self,
        type: str,
        box: Box,
        text: str | Writing | None = None,
        outline: Sequence[Point] | None = None,
        *,
        doubled: bool = False,
    ) -> str:
        """A shape that fills a box. `outline` is any polygon, in any units: it is stretched to the box.

        A `doubled` shape has a second border inside the first.
        """
        hand, id = self.hand, f"n{len(self.shapes) + 1}"
        low, high = complex(*box[:2]), complex(*box[2:])
        centre, size = (low + high) / 2, high - low
        if size.real <= 0 or size.imag <= 0:
            raise ValueError(f"a box is x0, y0, x1, y1 with some width and height, not {box}")
        ring, inner = shapes.outline(hand, type, size) if outline is None else (shapes.fitted(outline, size), [])
        ring = ring + centre
        self.shapes[id] = Shape(type, ring, centre, size, shapely.polygons(as_pairs(ring)))
        self._times[id] = len(self.shapes)
        self._add(id, "shape", self._times[id], shapes.trace(hand, ring) + [hand.draw(x + centre) for x in inner])
        if doubled:
            share = hand.rng.uniform(0.72, 0.86)
            self._add(id, "shape", self._times[id], shapes.trace(hand, centre + share * (ring - centre)))
            size *= share
        if isinstance(text, str) and text:
            text = write(hand, text).fitted(shapes.room(type, size))
        if isinstance(text, Writing):
            spare = shapes.room(type, size) - text.size
            shift = hand.slip(0.22)
            centre += complex(shift.real * max(spare.real, 8), shift.imag * max(spare.imag, 8))
            centre -= 0.1j * size.imag * (type == "document")
            self.text(text, (centre.real, centre.imag), id)
        return id

    def arrow(
        self,
        source: str | Point,
        target: str | Point | None = None,
        via: Sequence[Point] = (),
        *,
        head: str | None = None,
        curved: bool = False,
        square: bool = True,
        chain: bool = False,
        onto: str | None = None,
        text: str | None = None,
    ) -> str:
        """An arrow through the points `via`. Each end is a node's id, another arrow's id or a free point.

        An arrow that ends on another takes that one's target, and one that starts on another takes its source.
        `onto` names the arrow to end on; `target` is then needed only as a point near which to meet it.
        `head` is one of `style.HEADS`, by default the writer's own. A `square` arrow meets shapes along an axis.
        """
        end = onto or target
        if end is None:
            raise ValueError("an arrow needs a target, or another arrow to end on")
        bends = [complex(*point) for point in via]
        if source == end and not bends and isinstance(source, str):
            bends = self._loop(self.shapes[source])
        hint = complex(*target) if onto and target is not None and not isinstance(target, str) else None
        aim = self._middle(end) if hint is None else hint
        first = self._meet(source, bends[0] if bends else aim, square=square and bool(bends))
        last = self._meet(end, hint or (bends[-1] if bends else first), square=square and bool(bends))
        course = np.array([first, *bends, last])
        if curved:
            bowed = np.array([first, (first + last) / 2 + 0.15j * (last - first), last])
            course = curves.spline(course if bends else bowed)
        names = [x if isinstance(x, str) else None for x in (source, end)]
        id = self.connect(course, names[0], names[1], head or self.hand.style.head, chain)
        if text:
            self.label(id, write(self.hand, text), insist=True)
        return id

    def connect(self, course: Line, source: str | None, target: str | None, head: str, chain: bool = False) -> str:
        """An arrow along a ready course, whose ends lie on the named nodes or arrows."""
        hand, id = self.hand, f"e{len(self.arrows) + 1}"
        length = float(curves.distances(course)[-1])
        limit = min(_FURTHEST_MISS, 0.18 * length)

        def overshoot(end: str | None, habit: float) -> float:
            reach = habit + hand.slip(3.5).real
            return max(-limit, min(limit, reach)) * (1 if end in self.shapes else 0.35)

        early, late = overshoot(source, hand.style.reach / 2), overshoot(target, hand.style.reach)
        course = curves.between(course, -early, length + late)
        if len(course) < 8:  # legs are never quite square
            course[1:-1] += np.array([hand.slip(2) for _ in course[1:-1]])
        joined = [self._times[end] for end in (source, target) if end]
        time = max(joined, default=len(self.shapes)) + 0.3
        if hand.style.arrow_first and target in self.shapes and joined[0] < joined[-1]:
            reached = any(arrow.target == target for arrow in self.arrows.values())
            time -= 0 if reached else 0.7
        self._times[id] = time = time + len(self.arrows) * 1e-4
        source = self.arrows[source].source if source in self.arrows else source
        target = self.arrows[target].target if target in self.arrows else target
        self.arrows[id] = Arrow(source, target, course, curves.geometry(course))
        shafts, heads = arrows.trace(hand, course, head, chain)
        self._add(id, "shaft", time, shafts)
        self._add(id, "head", time, heads)
        return id

    def unlift(self, arrow: str) -> None:
        """Redraw an arrow's source and its shaft as one stroke, which is listed under the longer of the two.

        The arrow needs a head in strokes of its own.
        """
        own = self.arrows[arrow]
        if own.source is None:
            raise ValueError(f"{arrow} starts on no shape")
        shape = self.shapes[own.source]
        around = shape.area.length
        start = shape.area.exterior.project(shapely.points(own.course[0].real, own.course[0].imag))
        lap = curves.between(np.concatenate((shape.ring[:-1], shape.ring)), start, start + around)
        outline, shaft = (next(lines for _, id, lines in self._marks if id == x) for x in (own.source, arrow))
        outline.clear()
        shaft.clear()
        (outline if around >= own.line.length else shaft).append(self.hand.draw(np.concatenate((lap, own.course[1:]))))

    def label(self, arrow: str, writing: Writing, *, on_line: bool = False, insist: bool = False) -> str | None:
        """Write by an arrow, where the label can belong to nothing else. With no such place, None unless `insist`."""
        rng, own = self.hand.rng, self.arrows[arrow]
        rivals = [other.line for id, other in self.arrows.items() if id != arrow]
        solid = [shape.area for shape in self.shapes.values()] + self.written
        length = own.line.length
        places = []
        for attempt in range(10):
            early = attempt < 5 and rng.random() < 0.7 and not on_line
            at = (
                min(length / 2, rng.uniform(4, 30) + writing.size.real / 2) if early else length * rng.uniform(0.2, 0.7)
            )
            point, direction = curves.place_at(own.course, at)
            across = (
                direction * 1j * (-1 if direction.real > 0.7 else 1 if direction.real < -0.7 else rng.choice((-1, 1)))
            )
            across *= -1 if rng.random() < 0.1 + 0.05 * attempt else 1
            gap = rng.uniform(2, 10)
            reach = (abs(across.real) * writing.size.real + abs(across.imag) * writing.size.imag) / 2
            centre = point + across * (reach * rng.uniform(0, 0.8) if on_line and length > 90 else reach + gap)
            box = curves.rectangle(centre, writing.size)
            clear = min(
                shapely.distance(box, solid).min(initial=99) - 3,
                shapely.distance(box, rivals).min(initial=99) - 1.5 * gap - _LABEL_LEAD,
                box.distance(shapely.points(own.course[-1].real, own.course[-1].imag)) - self.hand.style.head_size / 2,
            )
            places.append((clear, centre.real, centre.imag))
            if clear > 0:
                break
        clear, x, y = max(places)
        return self.text(writing, (x, y), arrow) if clear > 0 or insist else None

    def text(self, text: str | Writing, at: Point, owner: str | None = None) -> str:
        """A block of writing centred on a point. A newline starts a line."""
        id = f"t{len(self._texts) + 1}"
        writing = write(self.hand, text) if isinstance(text, str) else text
        self._texts[id] = owner, writing.text
        self.written.append(curves.rectangle(complex(*at), writing.size))
        time = self._times[owner] if owner else self.hand.rng.choice((0, len(self.shapes) + 0.9))
        if owner in self.shapes:
            time += -0.1 if self.hand.style.text_first else 0.1
        self._add(id, "label" if owner in self.arrows else "text", time, writing.strokes(complex(*at)))
        return id

    def stray(self, at: Point, kind: str = "dot", size: float = 20.0) -> None:
        """A mark that means nothing: a "dot", "tick", "dash" or "scribble"."""
        time = self.hand.rng.randint(0, len(self.shapes)) + 0.5
        self.written.append(curves.rectangle(complex(*at), size + 1j * size))
        self._add(UNPARSED, "stray", time, [self.hand.stray(kind, complex(*at), size)])

    def diagram(self) -> Diagram:
        """The ink so far, in the writer's stroke order, with its truth."""
        style = self.hand.style
        page = cmath.rect(style.zoom, style.tilt)
        strokes: list[Line] = []
        listed: dict[str, tuple[int, ...]] = defaultdict(tuple)
        for _, id, lines in sorted(self._marks, key=lambda mark: mark[0]):
            listed[id] += tuple(range(len(strokes), len(strokes) + len(lines)))
            strokes += [_in_pixels(line * page) if style.mouse else line * page for line in lines]
        ink = Ink(map(as_pairs, strokes))
        words = dict(self._texts.values())

        def common(id: str) -> dict[str, Any]:
            if listed[id]:
                return {"id": id, "strokes": listed[id], "box": ink.box(listed[id])}
            line = self.shapes[id].ring if id in self.shapes else self.arrows[id].course  # lost its stroke in unlift
            return {"id": id, "box": box_around([as_pairs(line * page)])}

        connectors = [
            Edge(
                type="arrow",
                source=arrow.source,
                target=arrow.target,
                text=words.get(id),
                path=tuple((z.real, z.imag) for z in (arrow.course * page).tolist()),
                **common(id),
            )
            for id, arrow in self.arrows.items()
        ]
        return Diagram(
            grammar="flowchart",
            nodes=tuple(Node(type=shape.type, text=words.get(id), **common(id)) for id, shape in self.shapes.items()),
            edges=tuple(edge for edge in connectors if edge.source and edge.target),
            loose=tuple(edge for edge in connectors if not (edge.source and edge.target)),
            texts=tuple(Text(owner=owner, text=text, **common(id)) for id, (owner, text) in self._texts.items()),
            unparsed=listed[UNPARSED],
            ink=ink,
        )

    def _add(self, id: str, part: str, time: float, lines: list[Line]) -> None:
        self._marks.append(((_PASSES[self.hand.style.order].get(part, 0), time), id, lines))

    def _middle(self, end: str | Point) -> complex:
        if not isinstance(end, str):
            return complex(*end)
        if end in self.shapes:
            return self.shapes[end].centre
        return curves.place_at(self.arrows[end].course, self.arrows[end].line.length / 2)[0]

    def _meet(self, end: str | Point, towards: complex, square: bool) -> complex:
        """Where a line from `towards` meets a node or arrow: along an axis if `square` and that hits it well."""
        if not isinstance(end, str):
            return complex(*end)
        if end in self.arrows:
            arrow = self.arrows[end]
            at = arrow.line.project(shapely.points(towards.real, towards.imag))
            return curves.place_at(arrow.course, min(max(at, 0.15 * arrow.line.length), 0.85 * arrow.line.length))[0]
        shape = self.shapes[end]
        origin, offset = shape.centre, towards - shape.centre
        if square and abs(offset.real) < 0.4 * shape.size.real:
            origin += offset.real
        elif square and abs(offset.imag) < 0.4 * shape.size.imag:
            origin += 1j * offset.imag
        return curves.exit_point(shape.ring, origin, towards - origin)

    @staticmethod
    def _loop(shape: Shape) -> list[complex]:
        """The bends of a loop out of a shape's right side and into its top."""
        right, top, entry = shape.size.real / 2 + 35, -1j * (shape.size.imag / 2 + 35), shape.size.real / 4
        return [shape.centre + bend for bend in (right, right + top, entry + top)]


def _in_pixels(line: Line) -> Line:
    """A mouse reports whole pixels, and only when it has moved."""
    line = line.round()
    return line[np.concatenate(([True], line[1:] != line[:-1]))]
