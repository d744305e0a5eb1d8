"""The steps from a diagram to its layout: scale, read the courses, size, arrange, route, and place the labels."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np
import shapely

from recognizer.diagram import Diagram, Edge, Node, Text
from recognizer.exports.scene import rectangle
from recognizer.exports.tidy import captions, courses, lines
from recognizer.exports.tidy.arrange import GAP, arrange
from recognizer.exports.tidy.courses import Course
from recognizer.exports.tidy.model import HEAD, NEUTRAL, Caption, Layout, Route, Shape, region
from recognizer.exports.tidy.routes import route_all
from recognizer.exports.tidy.sizes import label_centre, size_shapes
from recognizer.exports.words import labels, legible
from recognizer.ink import Array, Box, box_around

# Lengths are in pixels.
USUAL_SHAPE = 84  # the side of a square as large as the median shape
USUAL_DRAWING = 400  # the longer side of a drawing that has no shapes
LARGEST_DRAWING = 40_000  # the longer side before tidying, however small the shapes are
BLANK_SHAPE = (120.0, 50.0)  # for a node whose box has no size
MARGIN = 24
EDGE_LABEL, NOTE = 150, 300  # the widths at which they wrap
FRAME = 0.4  # a shape is a frame if it holds another with at most this share of its area


def tidy_graph(diagram: Diagram) -> Layout:
    """The layout of a diagram with no wires."""
    page = Page(diagram)
    shapes = {node.id: page.shape(node) for node in diagram.nodes}
    frames = _frames(list(shapes.values()))
    regions = {shape: region(shape.lines) for shape in shapes.values()}
    drawn = [page.course(edge, shapes, regions) for edge in diagram.edges + diagram.loose]
    spots = {course: page.label_spot(course) for course in drawn}
    courses.find_hosts(drawn, regions)
    for course in drawn:
        if len(course.points):
            courses.straighten(course)

    free = [(text, caption) for text in page.free_texts() if (caption := page.caption(text.text, [text], NOTE))]
    bodies = [(*page.place(text.box), caption.size) for text, caption in free]
    places = arrange(list(regions), size_shapes(list(regions)), bodies, drawn)
    notes = {text.id: caption.at(place) for (text, caption), place in zip(free, places, strict=True)}
    for frame, inside in frames:
        corners = np.reshape(box_around(rectangle(shape.box) for shape in inside), (2, 2))
        frame.centre, frame.size = corners.mean(axis=0), np.maximum(np.ptp(corners, axis=0) + GAP, 0)
    regions = {shape: region(shape.lines) for shape in regions}
    route_all(drawn, regions)
    _place_labels(regions, spots, notes)
    ordered = [frame for frame, _ in reversed(frames)] + [shape for shape in regions if not shape.frame]
    return on_page(ordered, [course.route for course in drawn], notes)


class Page:
    """The diagram's parts in pixels."""

    def __init__(self, diagram: Diagram) -> None:
        self.diagram, self.labels = diagram, labels(diagram)
        self.blocks: dict[str | None, list[Text]] = defaultdict(list)
        for text in diagram.texts:
            self.blocks[text.owner].append(text)
        # Colour tells kinds of connector apart; where there is one kind it would only distract.
        self.coloured = len({edge.type for edge in diagram.edges + diagram.loose}) > 1
        parts = [rectangle(symbol.box) for symbol in diagram.symbols if any(symbol.box)]
        corners = np.reshape(box_around(parts) if parts else (0.0,) * 4, (2, 2))
        self.origin, extent = corners[0], float(np.ptp(corners, axis=0).max())
        sides = np.abs(np.reshape([np.subtract(node.box[2:], node.box[:2]) for node in diagram.nodes], (-1, 2)))
        usual = [side for side in np.sqrt(sides).prod(axis=1) if side > 0]
        unit = float(np.median(usual)) / USUAL_SHAPE if usual else extent / USUAL_DRAWING
        self.extent, self.unit = extent, max(unit, extent / LARGEST_DRAWING) or 1.0

    def points(self, points: Array) -> Array:
        reach = 2 * LARGEST_DRAWING * self.unit
        return (np.clip(points - self.origin, -reach, reach) / self.unit).round(3)

    def place(self, box: Box) -> tuple[Array, Array]:
        """A box's centre and size."""
        corners = self.points(np.reshape(box, (2, 2)))
        return corners.mean(axis=0), np.ptp(corners, axis=0)

    def strokes(self, symbol: Edge | Text) -> list[Array]:
        ink = self.diagram.ink
        return [self.points(ink.strokes[i]) for i in symbol.strokes] if ink else []

    def caption(self, text: str | None, blocks: list[Text], width: float) -> Caption | None:
        if text is not None:
            return captions.written(legible(text), width) if text.strip() else None
        writing = [strokes for block in blocks if (strokes := self.strokes(block))]
        return captions.handwritten(writing) if writing else None

    def free_texts(self) -> list[Text]:
        """Texts with no owner, and the unread parts of labels that are otherwise read."""
        partly = [group for owner, group in self.blocks.items() if owner and any(block.text for block in group)]
        return [*self.blocks[None], *(block for group in partly for block in group if block.text is None)]

    def shape(self, node: Node) -> Shape:
        centre, size = self.place(node.box)
        caption = self.caption(self.labels[node.id], self.blocks[node.id], EDGE_LABEL)
        size = np.maximum(size, 1.0) if size.any() else np.array(BLANK_SHAPE)
        return Shape(node, self.diagram.type_of(node), centre, size, caption)

    def course(self, edge: Edge, shapes: dict[str, Shape], regions: dict[Shape, shapely.Polygon]) -> Course:
        ends = [None if id is None else shapes[id] for id in (edge.source, edge.target)]
        points = self.points(np.reshape(edge.path, (-1, 2)))
        if len(points) < 2 and (strokes := self.strokes(edge)):
            points = courses.traced(strokes, *(regions[end] if end else None for end in ends))
        points = courses.without_barbs(points)
        if not len(points) and None in ends:
            points = self._across(edge.box, *ends)
        colour = self.diagram.type_of(edge).colour if self.coloured else NEUTRAL
        caption = self.caption(self.labels[edge.id], self.blocks[edge.id], EDGE_LABEL)
        return Course(Route(edge, colour, points, caption=caption), points, ends)

    def _across(self, box: Box, source: Shape | None, target: Shape | None) -> Array:
        """A course for a loose connector of which only the box is known."""
        centre, size = self.place(box)
        shape = source or target
        if shape is None:
            half = size / 2 if size.max() > HEAD else np.array([GAP, 0.0])
            return np.array([centre - half, centre + half])
        if size.max() <= HEAD:
            centre, size = shape.centre + np.array([0, shape.size[1] / 2 + GAP]), np.array([0, 2 * GAP])
        half = np.where(centre >= shape.centre, size, -size) / 2
        return np.array([centre - half, centre + half])[:: 1 if source else -1]

    def label_spot(self, course: Course) -> tuple[float, Array]:
        """Where the label was written: how far along the connector, as a share, and which way from it."""
        blocks = self.blocks[course.route.edge.id]
        if not blocks or not len(course.points):
            return 0.5, np.array([1.0, -1.0])
        centre, line = self.place(blocks[0].box)[0], shapely.LineString(course.points)
        return line.project(shapely.Point(centre), normalized=True), centre - lines.nearest(line, centre)


def _frames(shapes: list[Shape]) -> list[tuple[Shape, list[Shape]]]:
    """Marks the shapes that were drawn around others. Returns each with what it holds, smallest first."""
    boxes = shapely.box(*np.reshape([shape.box for shape in shapes], (-1, 4)).T)
    held = defaultdict(list)
    for outer, inner in shapely.STRtree(boxes).query(boxes, "contains_properly").T:
        frame, shape = shapes[outer], shapes[inner]
        if shape.size.prod() < FRAME * frame.size.prod() and region(frame.lines).contains(boxes[inner]):
            frame.frame = True
            held[frame].append(shape)
    return sorted(held.items(), key=lambda entry: entry[0].size.prod())


def _place_labels(
    regions: dict[Shape, shapely.Polygon], spots: dict[Course, tuple[float, Array]], notes: dict[str, Caption]
) -> None:
    obstacles = [area.exterior if shape.frame else area for shape, area in regions.items()]
    obstacles += [shapely.box(*note.box) for note in notes.values()]
    for course in spots:
        points = course.route.points
        obstacles += [shapely.LineString(points), shapely.Point(points[-1]).buffer(HEAD / 2)]
    for shape in regions:
        if shape.caption and shape.holds_label:
            shape.caption = shape.caption.at(label_centre(shape))
        elif shape.caption:
            above = shape.centre - (0, (shape.size[1] + shape.caption.size[1]) / 2)
            shape.caption = captions.beside(shape.caption, rectangle(shape.box), above, obstacles)
    for course, (share, offset) in spots.items():
        route = course.route
        if route.caption:
            own = route.points if route.junction is None else route.points[: route.junction + 1]
            spot = lines.points_at(own, np.array([share * lines.lengths(own)[-1]]))[0]
            wanted = spot + offset / max(np.hypot(*offset), 1e-9) * route.caption.size / 2
            route.caption = captions.beside(route.caption, own, wanted, obstacles)


def on_page(shapes: list[Shape], routes: list[Route], notes: dict[str, Caption], dots: Array | None = None) -> Layout:
    """Moves everything onto a page that fits it."""
    owners: list[Shape | Route] = [*shapes, *routes]
    written = [*notes.values(), *(owner.caption for owner in owners if owner.caption)]
    parts = [line for shape in shapes for line in (*shape.lines, rectangle(shape.box))]
    parts += [route.points for route in routes] + [rectangle(caption.box) for caption in written]
    x0, y0, x1, y1 = box_around(parts) if parts else (0.0,) * 4
    shift = np.round([MARGIN - x0, MARGIN - y0])
    for shape in shapes:
        shape.centre = shape.centre + shift
    for route in routes:
        route.points = route.points + shift
    for owner in owners:
        owner.caption = owner.caption and owner.caption.at(owner.caption.centre + shift)
    notes = {id: note.at(note.centre + shift) for id, note in notes.items()}
    width, height = (math.ceil(round(side, 3)) + 2 * MARGIN for side in (x1 - x0, y1 - y0))
    return Layout(width, height, tuple(shapes), tuple(routes), notes, () if dots is None else tuple(dots + shift))
