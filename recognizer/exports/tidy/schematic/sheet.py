"""The steps to a schematic: scale, give symbols and names their pins, place them, route the nets, and label."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from recognizer.diagram import Diagram, Edge, Net
from recognizer.exports.scene import rectangle
from recognizer.exports.tidy import captions, lines
from recognizer.exports.tidy.layout import EDGE_LABEL, NOTE, Page, on_page
from recognizer.exports.tidy.model import FONT_SIZE, NEUTRAL, Caption, Layout, Route, Shape
from recognizer.exports.tidy.schematic.bodies import GRID, Body, Pin, place
from recognizer.exports.tidy.schematic.router import Router, Tree, joints
from recognizer.exports.tidy.schematic.symbols import body_of
from recognizer.ink import Array
from recognizer.wiring import forms_nets, wiring_of

_ROOMY = 1.1  # the sheet is this much larger than its symbols' sizes imply
_LARGEST = 20_000  # pixels along the drawing
_SMALL = 2 * GRID  # a symbol up to this size sits right on the one that it touches
_WRITING = 1.2 * FONT_SIZE  # the greatest height of a line of unread handwriting
_AS_DRAWN = 2.5  # pixels by which a line that reaches no terminal is smoothed
_Terminals = list[tuple[str | None, list[Pin]]]
"""A net's terminals by their nodes' ids, or by None for a name."""


def schematic(diagram: Diagram) -> Layout:
    page = _page(diagram)
    shapes = {node.id: page.shape(node) for node in diagram.nodes}
    for shape in shapes.values():
        shape.caption = _small(shape.caption)
    edges = {edge.id: edge for edge in diagram.edges + diagram.loose}
    nets = [net for net in diagram.nets if net.terminals and net.wires]
    bodies, terminals = _bodies(shapes, nets)
    names: dict[str, tuple[Body, Caption]] = {}
    for net, own in zip(nets, terminals, strict=True):
        _dock(own, [edges[id] for id in net.wires])
        for id in net.wires:
            if caption := _small(page.caption(page.labels[id], page.blocks[id], EDGE_LABEL)):
                pin = _name(page, edges[id], caption, own[0][1][0])
                names[id] = pin.body, caption
                own.append((None, [pin]))
    notes = {
        text.id: (Body(complex(*page.place(text.box)[0]), complex(*caption.size)), caption)
        for text in page.free_texts()
        if (caption := _small(page.caption(text.text, [text], NOTE)))
    }
    routed = {id for net in nets for id in net.wires}
    drawn = {id: _as_drawn(page, edge) for id, edge in edges.items() if id not in routed}

    everything = [*bodies.values(), *(body for body, _ in (*names.values(), *notes.values()))]
    place(everything, ([pin for _, pins in own for pin in pins] for own in terminals), sum(drawn.values(), []))  # noqa: RUF017
    for id, body in bodies.items():
        shapes[id].centre = _pairs([body.centre])[0]
    wanted = [[] if _is_docked(own) else [pins for _, pins in own] for own in terminals]
    courses: dict[str, list[tuple[Edge, Array]]] = {id: [(edges[id], line) for line in drawn[id]] for id in drawn}
    dots = []
    for net, own, tree in zip(nets, terminals, Router(everything, wanted).trees(), strict=True):
        found = _courses([edges[id] for id in net.wires], own, tree)
        dots += joints([line for _, line in found])
        for edge, line in found:
            courses.setdefault(edge.id, []).append((edge, lines.simplified(_pairs(line))))

    routes = [_route(diagram, *courses[id][0], 0) for id in edges]
    routes += [_route(diagram, *course, k) for id in edges for k, course in enumerate(courses[id]) if k]
    placed = {id: caption.at(_pairs([body.centre])[0]) for id, (body, caption) in (names | notes).items()}
    for route in routes[: len(edges)]:
        route.caption = placed.get(route.edge.id)
    _label(page, list(shapes.values()), routes, list(placed.values()))
    return on_page(list(shapes.values()), routes, {id: placed[id] for id in notes}, _pairs(dots))


def _page(diagram: Diagram) -> Page:
    """At the scale at which the symbols are about as large as their types say."""
    page = Page(diagram)
    sized = ((node.box, wiring_of(diagram.type_of(node)).size) for node in diagram.nodes)
    ratios = [abs(x1 - x0 + y1 - y0) / sum(size) for (x0, y0, x1, y1), size in sized if size and max(size) > _SMALL]
    if ratios and (usual := float(np.median(ratios))):
        page.unit = max(usual / _ROOMY, page.extent / _LARGEST)
    return page


def _pairs(points: Sequence[complex]) -> Array:
    return np.array([(point.real, point.imag) for point in points]).reshape(-1, 2)


def _small(caption: Caption | None) -> Caption | None:
    if not caption or not caption.ink:
        return caption
    return captions.shrunk(caption, min(1.0, _WRITING / max(max(np.ptp(line[:, 1]) for line in caption.ink), 1.0)))


def _bodies(shapes: dict[str, Shape], nets: Sequence[Net]) -> tuple[dict[str, Body], list[_Terminals]]:
    toward: dict[str, dict[str, complex]] = defaultdict(dict)
    for net in nets:
        centres = {terminal.node: complex(*shapes[terminal.node].centre) for terminal in net.terminals}
        for terminal in net.terminals:
            own = centres[terminal.node]
            others = (centre for id, centre in centres.items() if id != terminal.node)
            toward[terminal.node][terminal.name] = min(others, key=lambda at: abs(at - own), default=own + GRID)
    made = {id: body_of(shape, toward[id]) for id, shape in shapes.items()}
    terminals: list[_Terminals] = [[(t.node, made[t.node][1][t.name]) for t in net.terminals] for net in nets]
    return {id: body for id, (body, _) in made.items()}, terminals


def _dock(own: _Terminals, wires: Sequence[Edge]) -> None:
    """A small symbol that touches a larger one with no wire between them stays on it."""
    if len(own) == 2 and not any(wire.strokes or wire.text for wire in wires):
        small, large = sorted((pins[0] for _, pins in own), key=lambda pin: abs(pin.body.size))
        fits = max(small.body.size.real, small.body.size.imag) <= _SMALL < abs(large.body.size) / 2
        if fits and small.away and small.away == -large.away and not small.body.docked:
            small.body.docked = small, large


def _is_docked(own: _Terminals) -> bool:
    return any(pins[0].body.docked and pins[0].body.docked[0] is pins[0] for _, pins in own)


def _name(page: Page, wire: Edge, caption: Caption, first: Pin) -> Pin:
    """A wire's label as a body at its written place, with a pin toward the wire. One with none is by `first`."""
    size = complex(*caption.size) + GRID * (1 + 0.4j)
    if blocks := page.blocks[wire.id]:
        centre = complex(*page.place(blocks[0].box)[0])
    else:
        centre = first.tip + (first.away or 1) * (3 * GRID + size.real / 2)
    points = np.vstack([*page.strokes(wire), _pairs([first.tip])]) @ [1, 1j]
    around = points[np.abs(points - centre) <= np.abs(points - centre).min() + 4 * GRID].mean() - centre
    away = max((1, -1, 1j, -1j), key=lambda side: (around / side).real * (1.5 if side.real else 1))
    return Pin(
        Body(centre, size, writing=True), complex(away.real * size.real, away.imag * size.imag) / 2, complex(away)
    )


def _as_drawn(page: Page, edge: Edge) -> list[Array]:
    course = [page.points(np.array(edge.path))] if len(edge.path) > 1 else page.strokes(edge)
    course = course or [page.points(np.reshape(edge.box, (2, 2)))]
    return [lines.simplified(np.vstack([line, line[-1:]]), _AS_DRAWN) for line in course]


def _courses(wires: Sequence[Edge], own: _Terminals, tree: Tree) -> list[tuple[Edge, list[complex]]]:
    """A line through the tree for each wire, and more for the first until every terminal is reached."""
    pins = [group[0] for _, group in own]
    if not tree.parent:
        return [(wire, [pins[0].tip] * 2) for wire in wires]
    if len(own) == 1:
        stub = [pins[0].tip, pins[0].tip + (pins[0].away or 1) * 2 * GRID]
        return [(wire, stub[:: 1 if wire.source else -1]) for wire in wires]

    def line(start: int, end: int) -> list[complex]:
        return min((tree.between(a.tip, b.tip) for a in own[start][1] for b in own[end][1]), key=len)

    found, reached = [], set[int]()
    for wire in wires:
        ends: list[int] = []
        for id in (wire.source, wire.target):
            fitting = [k for k, (node, _) in enumerate(own) if node == id and k not in ends]
            ends.append(fitting[0] if fitting else -1)
        spare = [k for k in range(len(own)) if k not in ends]
        start, end = (k if k >= 0 else spare.pop(0) for k in ends)
        found.append((wire, line(start, end)))
        reached |= {start, end}
    root = min(reached)
    on_root = set(found[0][1])
    for k in range(len(own)):
        if k not in reached or not any(on_root.intersection(course) for _, course in found if pins[k].tip in course):
            found.append((replace(wires[0], source=own[root][0], target=own[k][0]), line(root, k)))
        on_root.update(point for _, course in found if on_root.intersection(course) for point in course)
    return [(wire, course * (1 + (len(course) == 1))) for wire, course in found]


def _route(diagram: Diagram, edge: Edge, points: Array, branch: int) -> Route:
    square = bool((np.abs(np.diff(points, axis=0)).min(axis=1) < 1).all())
    style = "orthogonal" if square else "straight"
    return Route(edge, NEUTRAL, points, style, headed=not forms_nets(diagram.type_of(edge)), branch=branch)  # type: ignore[arg-type]


def _label(page: Page, shapes: Sequence[Shape], routes: Sequence[Route], placed: Sequence[Caption]) -> None:
    """Puts each label that has no place yet inside its owner, or beside it on the side where it was written."""
    obstacles = [shapely.box(*thing.box) for thing in (*shapes, *placed)]  # type: ignore[attr-defined]
    obstacles += [shapely.LineString(route.points) for route in routes]
    for shape in shapes:
        if shape.caption and shape.holds_label:
            shape.caption = shape.caption.at(shape.centre)
        elif shape.caption:
            blocks = page.blocks[shape.node.id]
            side = page.place(blocks[0].box)[0] - page.place(shape.node.box)[0] if blocks else np.array([0.0, -1.0])
            side = np.sign(side) * (np.abs(side) == np.abs(side).max())
            wanted = shape.centre + side * (shape.size + shape.caption.size) / 2
            shape.caption = captions.beside(shape.caption, rectangle(shape.box), wanted, obstacles)
    for route in (route for route in routes if not route.caption and not route.branch):
        id = route.edge.id
        if caption := _small(page.caption(page.labels[id], page.blocks[id], EDGE_LABEL)):
            route.caption = captions.beside(caption, route.points, route.points[0], obstacles)
