"""A plan as it is drawn clean, and as the graph of its rooms. Its nodes carry their own clean lines."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from recognizer.diagram import Diagram, Node
from recognizer.enclosure import INNER, OUTER, face_of, gap_of, is_boundary
from recognizer.exports.scene import Fill, Item, Label, Line, Scene, rectangle
from recognizer.exports.tidy.model import FONT_SIZE, LINE_HEIGHT, PEN, TEXT_COLOUR, WRITING_PEN, tint
from recognizer.exports.words import labels, legible
from recognizer.ink import Array, Box, box_around
from recognizer.symbols import SymbolType

# Lengths are in pixels.
DOOR = 56.0  # the width of the median opening that is a way through
WALL = 6.0  # the thickness of a wall that was drawn as a line
_USUAL_PLAN, _LARGEST_PLAN = 800.0, 20_000.0  # the longer side of a plan with no such opening, and of any
_MARGIN = 28.0
_TILT = np.radians(12)  # up to which a plan is turned upright
_PLACE = (0.14, 0.07)  # a room's box in the graph, as shares of the plan's size


class Part(NamedTuple):
    node: Node
    kind: SymbolType
    lines: list[Array]


class Note(NamedTuple):
    """Writing around a `centre`: its `rows` if it is read, and else its `ink`."""

    centre: Array
    rows: list[str]
    ink: list[Array]


class Drawing:
    """The plan flat, upright and at one scale, whatever the input's units, with its top left corner at the margin."""

    def __init__(self, diagram: Diagram) -> None:
        picture = diagram.ink and diagram.ink.picture
        self._flatten = np.reshape(picture.flatten, (3, 3)) if picture else np.eye(3)
        kinds = ((node, diagram.type_of(node)) for node in diagram.nodes)
        parts = [Part(node, kind, self._lines(node, kind)) for node, kind in kinds if face_of(kind) != OUTER]
        notes = self._notes(diagram, parts)
        every = [line for part in parts for line in part.lines] + [a for n in notes for a in (n.centre[None], *n.ink)]
        turn = _upright([line for part in parts if is_boundary(part.kind) for line in part.lines])
        points = np.vstack(every or [np.zeros((1, 2))]) @ turn
        extent = float(np.ptp(points, axis=0).max()) or 1.0
        ways = (part.lines for part in parts if "joins" in part.kind.exports)
        doors = [np.ptp(np.vstack(lines) @ turn, axis=0).min() for lines in ways if lines]
        unit = max(float(np.median(doors)) / DOOR if doors else extent / _USUAL_PLAN, extent / _LARGEST_PLAN)

        def placed(lines: list[Array]) -> list[Array]:
            return [((line @ turn - points.min(axis=0)) / unit + _MARGIN).round(2) for line in lines]

        self.size = np.ptp(points, axis=0) / unit + 2 * _MARGIN
        self.parts = [part._replace(lines=placed(part.lines)) for part in parts]
        self.notes = [Note(placed([note.centre])[0], note.rows, placed(note.ink)) for note in notes]

    def _flat(self, points: Array) -> Array:
        moved = points @ self._flatten[:, :2].T + self._flatten[:, 2]
        return moved[:, :2] / np.maximum(moved[:, 2:], 1e-9)

    def _lines(self, node: Node, kind: SymbolType) -> list[Array]:
        """A node that came without clean lines gets its outline, but for a wall: an opening may have covered it."""
        own = [np.array(path) for path in node.paths if len(path) > 1]
        return [self._flat(line) for line in own or ([] if is_boundary(kind) else kind.lines(node.box))]

    def _notes(self, diagram: Diagram, parts: list[Part]) -> list[Note]:
        """Writing stays where it was written, so it is clear of the furniture."""
        label, strokes = labels(diagram), diagram.ink.strokes if diagram.ink else ()
        found, named = [], {part.node.id: part.node for part in parts if label[part.node.id]}
        for text in diagram.texts:
            blocks = [other for other in diagram.texts if other.owner == text.owner] if text.owner in named else []
            read = "\n".join(block.text for block in blocks if block.text)
            renamed = bool(blocks) and sorted(read.split("\n")) != sorted((label[text.owner or ""] or "").split("\n"))
            words = label[text.owner or ""] if renamed else text.text
            ink = [self._flat(strokes[i]) for i in text.strokes] if words is None and strokes else []
            if not renamed or text is blocks[0]:
                found.append(Note(self._centre(text.box), legible(words).split("\n") if words else [], ink))
        for id in sorted(named.keys() - {text.owner for text in diagram.texts}):
            found.append(Note(self._centre(named[id].box), legible(label[id] or "").split("\n"), []))
        return found

    def _centre(self, box: Box) -> Array:
        return self._flat(rectangle(box)[:4]).mean(axis=0)

    def walls(self, kind: SymbolType) -> list[shapely.Polygon]:
        """The bodies of all walls of a type. A closed line is the border of a filled one."""
        bodies, lines = [], []
        for part in (part for part in self.parts if part.kind == kind):
            area = shapely.Polygon()
            for line in part.lines:
                if len(line) > 3 and (line[0] == line[-1]).all():
                    area = area.symmetric_difference(shapely.Polygon(line).buffer(0))
                else:
                    lines.append(shapely.LineString(line))
            bodies.append(area)
        bodies += [line.buffer(WALL / 2, cap_style="flat") for line in lines]
        ends = shapely.points(np.reshape([line.coords[k] for line in lines for k in (0, -1)], (-1, 2)))
        for k, end in enumerate(ends):  # a corner is mitred, and an end at an opening is square
            met = [other for other in np.flatnonzero(shapely.dwithin(ends, end, 1)) if other > k]
            for other in met if len(met) == 1 else ():
                corner = [lines[k // 2].centroid, end, lines[other // 2].centroid]
                bodies.append(shapely.LineString(corner).buffer(WALL / 2, cap_style="flat", join_style="mitre"))
        return [body for body in shapely.get_parts(shapely.union_all(bodies)) if body.area]


def _upright(lines: list[Array]) -> Array:
    """The matrix that turns the longest walls onto the axes."""
    steps = np.concatenate([np.diff(line, axis=0) @ [1, 1j] for line in lines] or [np.zeros(1)])
    angles = np.angle((steps / (np.abs(steps) + 1e-300)) ** 4) / 4
    order = np.argsort(angles)
    weights = np.abs(steps)[order].cumsum()
    angle = float(angles[order][weights.searchsorted(weights[-1] / 2)])
    angle *= abs(angle) < _TILT
    return np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def _keyhole(rings: list[Array]) -> Array:
    """One polygon that fills as rings with holes do."""
    area = shapely.orient_polygons(shapely.Polygon(rings[0], rings[1:]))
    outer, *holes = (shapely.get_coordinates(ring) for ring in shapely.get_rings(area))
    return np.vstack([outer, *(part for hole in holes for part in (hole, outer[:1]))])


def rings_of(area: shapely.Polygon) -> list[Array]:
    return [shapely.get_coordinates(ring) for ring in shapely.get_rings(area)]


def scene(diagram: Diagram) -> Scene:
    """Rooms at the bottom, then furniture, walls, openings and writing."""
    drawing = Drawing(diagram)
    rooms = [part for part in drawing.parts if face_of(part.kind)]
    items: list[Item] = [Fill(_keyhole(r.lines), tint(r.kind.colour)) for r in rooms if min(map(len, r.lines)) > 3]
    symbols = [part for part in drawing.parts if not face_of(part.kind) and not is_boundary(part.kind)]
    items += [Line(line, p.kind.colour, PEN) for p in symbols if gap_of(p.kind) is None for line in p.lines]
    for kind in filter(is_boundary, diagram.types):
        items += [Fill(_keyhole(rings_of(body)), kind.colour) for body in drawing.walls(kind)]
    items += [Line(line, p.kind.colour, PEN) for p in symbols if gap_of(p.kind) is not None for line in p.lines]
    for (x, y), rows, ink in drawing.notes:
        offsets = (np.arange(len(rows)) - (len(rows) - 1) / 2) * FONT_SIZE * LINE_HEIGHT
        items += [Label(row, (x, y + dy), FONT_SIZE, TEXT_COLOUR) for row, dy in zip(rows, offsets, strict=True) if row]
        items += [Line(stroke, TEXT_COLOUR, WRITING_PEN) for stroke in ink]
    width, height = np.ceil(drawing.size).astype(int).tolist()
    return Scene(width, height, tuple(items), f"{diagram.grammar}: {len(rooms)} rooms")


def room_graph(diagram: Diagram) -> Diagram:
    """The rooms and the outside alone, each a small box in its place. An edge is labelled with its opening."""
    label, nodes = labels(diagram), {node.id: node for node in diagram.nodes}
    faces = [node for node in diagram.nodes if face_of(diagram.type_of(node))]
    corners = np.reshape(box_around(rectangle(node.box) for node in faces) if faces else [0] * 4, (2, 2))
    half = np.ptp(corners, axis=0).max() * np.array(_PLACE) / 2
    found = []
    for k, node in enumerate(faces, 1):
        centre, inner = np.reshape(node.box, (2, 2)).mean(axis=0), face_of(diagram.type_of(node)) == INNER
        if not inner:  # beyond the side of the plan that is nearest to its first door
            boxes = (edge.box for edge in diagram.edges if node.id in (edge.source, edge.target))
            centre = np.reshape(next(boxes, node.box), (2, 2)).mean(axis=0)
            side, axis = divmod(int(np.abs(corners - centre).argmin()), 2)
            centre[axis] = corners[side, axis] + (2 * side - 1) * 2 * half[axis]
        box = (*(centre - half).tolist(), *(centre + half).tolist())
        found.append(replace(node, box=box, paths=(), text=label[node.id] or node.type + f" {k}" * inner))  # type: ignore[arg-type]
    kept = {node.id for node in faces}
    edges = tuple(
        replace(e, path=(), text=label[e.id] or (f"{nodes[e.via].type} {e.via}" if e.via in nodes else None))
        for e in diagram.edges
        if {e.source, e.target} <= kept
    )
    types = tuple(kind for kind in diagram.types if not is_boundary(kind))
    return Diagram(grammar=diagram.grammar, nodes=tuple(found), edges=edges, types=types)
