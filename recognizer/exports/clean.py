"""The clean drawing: the tidy layout as a `Scene`, and as SVG, PNG and PDF."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from recognizer.diagram import Diagram
from recognizer.enclosure import is_plan
from recognizer.exports.scene import Fill, Item, Label, Line, Scene, arrow_head
from recognizer.exports.scene_svg import to_svg
from recognizer.exports.tidy import Caption, Route, Shape, lines, tidy
from recognizer.exports.tidy.model import (
    DOT,
    FONT_SIZE,
    HEAD,
    LINE_HEIGHT,
    NEUTRAL,
    PEN,
    TEXT_COLOUR,
    WRITING_PEN,
    is_closed,
)
from recognizer.ink import Array

PNG_SCALE = 2  # pixels for each of the scene's; sharp on a slide
MOST_PIXELS = 32_000_000  # a larger PNG is scaled down to this


def render_svg(diagram: Diagram) -> bytes:
    return to_svg(scene(diagram))


def render_png(diagram: Diagram) -> bytes:
    from recognizer.exports.scene_png import to_png

    picture = scene(diagram)
    return to_png(picture, min(PNG_SCALE, math.sqrt(MOST_PIXELS / (picture.width * picture.height))))


def render_pdf(diagram: Diagram) -> bytes:
    from recognizer.exports.scene_pdf import to_pdf

    return to_pdf(scene(diagram))


def scene(diagram: Diagram) -> Scene:
    """The clean drawing, on a page that fits it."""
    if is_plan(diagram.types):
        from recognizer.exports import plan

        return plan.scene(diagram)
    layout = tidy(diagram)
    items = [item for shape in layout.shapes for item in shape_items(shape)]
    items += [item for route in layout.routes for item in _connector(route)]
    ring = DOT / 2 * np.exp(2j * np.pi * np.arange(16) / 16).view(float).reshape(-1, 2)
    items += [Fill(dot + ring, NEUTRAL) for dot in layout.dots]
    captions = [*(s.caption for s in layout.shapes), *(r.caption for r in layout.routes), *layout.notes.values()]
    items += [item for caption in captions if caption for item in _caption(caption)]
    title = f"{diagram.grammar}: {len(diagram.nodes)} nodes, {len(diagram.edges)} edges"
    return Scene(layout.width, layout.height, tuple(items), title)


def shape_items(shape: Shape) -> Iterator[Item]:
    """A shape without its label."""
    outline = shape.lines
    if is_closed(outline[0]) and not shape.frame:
        yield Fill(outline[0], shape.fill)
    yield from (Line(line, shape.kind.colour, PEN) for line in outline)


def _connector(route: Route) -> Iterator[Item]:
    points = route.points
    if not route.headed:
        yield Line(points, route.colour, PEN)
        return
    along = lines.lengths(points)
    end = along[-1] - min(HEAD / 2, along[-1])  # a round cap would blunt the tip
    yield Line(np.vstack([points[along < end], lines.points_at(points, np.array([end]))]), route.colour, PEN)
    yield _head(points, route.colour)
    if route.junction:
        yield _head(points[: route.junction + 1], route.colour)


def _head(points: Array, colour: str) -> Fill:
    along = lines.lengths(points)
    back = HEAD if len(points) > 8 else min(HEAD, along[-1] - along[-2])
    return Fill(arrow_head(lines.points_at(points, along[-1:] - back)[0], points[-1], HEAD), colour)


def _caption(caption: Caption) -> Iterator[Item]:
    x, y = caption.centre.tolist()
    for row, line in enumerate(caption.lines):
        if line:
            offset = (row - (len(caption.lines) - 1) / 2) * FONT_SIZE * LINE_HEIGHT
            yield Label(line, (x, y + offset), FONT_SIZE, TEXT_COLOUR)
    yield from (Line(stroke + caption.centre, TEXT_COLOUR, WRITING_PEN) for stroke in caption.ink)
