"""The ink coloured by type, with the graph over it, a legend, and each warning marked at its place.
Ink that was traced from a picture is drawn over that picture, if its pixels are at hand.

A node is a tag at the corner of its shape and an edge is an arc from tag to tag, so that the graph hides little ink.
"""

from __future__ import annotations

import itertools
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from recognizer.diagram import Diagram, Edge, Node, Problem, Text
from recognizer.exports.scene import WHITE, Backdrop, Fill, Item, Label, Line, Scene, arrow_head, rectangle, text_width
from recognizer.exports.scene_svg import to_svg
from recognizer.ink import TEXT, UNPARSED, Array, Box, box_around
from recognizer.symbols import SymbolType
from recognizer.wiring import forms_nets

# Lengths are in pixels.
USUAL_SIDE = 1000  # the drawing's longer side
LARGEST_SIDE = 2800  # a crowded page grows up to this
NODE_SIDES = (90, 260)  # the range for a typical node's longer side: room for its tag, yet no poster
NARROWEST_PAGE = 560  # room for the legend
MARGIN = 56
FONT_SIZE = 12
ROW = 20  # a line of the legend, and the height of a tag
PEN = 1.8
HEAD = 9
LOOP_RADIUS = 15
BOW = 0.12  # an arc's height as a share of its length; keeps opposite edges apart
HIGHEST_BOW = 40  # keeps a long arc inside the margin
STRENGTH = 0.55  # share of a picture's contrast that is shown behind the ink
LONGEST_TAG = 28  # characters
MOST_WARNINGS = 30  # lines under the picture; every warning is still marked

GRAPH_COLOUR, TEXT_COLOUR, UNPARSED_COLOUR, WARNING_COLOUR = "#0f172a", "#52525b", "#bdb76b", "#c026d3"
SPARE_COLOURS = ("#dc2626", "#0891b2", "#16a34a", "#d97706", "#2563eb", "#7c3aed", "#db2777", "#92400e")
_PILL = SymbolType("tag", round=0.5)


def render_svg(diagram: Diagram) -> bytes:
    return to_svg(scene(diagram))


def render_png(diagram: Diagram) -> bytes:
    from recognizer.exports.scene_png import to_png

    return to_png(scene(diagram))


def scene(diagram: Diagram, *, sentences: bool = True) -> Scene:
    """The overlay of a diagram, drawn from its boxes if it has no ink. `sentences` spells the warnings out below."""
    diagram, page = _with_every_type(diagram), _Page(diagram)
    items = [*_ink(diagram, page), *_marks(diagram, page), *_graph(diagram, page)]
    legend, bottom = _legend(diagram, page, diagram.warnings if sentences else ())
    title = f"{diagram.grammar}: {len(diagram.nodes)} nodes, {len(diagram.edges)} edges"
    return Scene(page.width, bottom + ROW, (*items, *legend), title, _backdrop(diagram, page))


def _with_every_type(diagram: Diagram) -> Diagram:
    """Annotated ink declares no types, and theirs would all be one colour."""
    kinds = {symbol.type: diagram.type_of(symbol) for symbol in diagram.symbols if not isinstance(symbol, Text)}
    undeclared = [kinds[name] for name in sorted(kinds) if kinds[name] not in diagram.types]
    added = (replace(kind, colour=colour) for kind, colour in zip(undeclared, itertools.cycle(SPARE_COLOURS)))
    return replace(diagram, types=(*diagram.types, *added))


class _Page:
    """Where the drawing lies in the picture."""

    def __init__(self, diagram: Diagram) -> None:
        parts = [rectangle(symbol.box) for symbol in diagram.symbols] + list(diagram.ink.strokes if diagram.ink else ())
        if (picture := diagram.ink and diagram.ink.picture) and picture.pixels is not None:
            parts.append(rectangle((0, 0, *picture.size)))
        bounds = np.reshape(box_around(parts) if parts else (0.0,) * 4, (2, 2))
        self.origin, size = bounds[0], bounds[1] - bounds[0]
        self.extent, self.side = float(size.max()) or 1.0, float(USUAL_SIDE)
        sides = [max(node.box[2] - node.box[0], node.box[3] - node.box[1]) for node in diagram.nodes]
        if sides and (share := float(np.median(sides)) / self.extent) > 0:
            self.side = min(LARGEST_SIDE, float(np.clip(share * USUAL_SIDE, *NODE_SIDES)) / share)
        width, height = size / self.extent * self.side
        self.width, self.height = max(NARROWEST_PAGE, round(width) + 2 * MARGIN), round(height) + 2 * MARGIN
        self.corner = np.array([(self.width - width) / 2, MARGIN])

    def points(self, points: Array) -> Array:
        return np.clip(points - self.origin, 0, self.extent) / self.extent * self.side + self.corner

    def box(self, box: Box, padding: float = 0) -> Box:
        (x0, y0), (x1, y1) = self.points(np.reshape(box, (2, 2))).tolist()
        return x0 - padding, y0 - padding, x1 + padding, y1 + padding


def _backdrop(diagram: Diagram, page: _Page) -> Backdrop | None:
    """The picture that the ink was traced from, paled, and no larger than it is shown."""
    if not (picture := diagram.ink and diagram.ink.picture) or picture.pixels is None:
        return None
    from PIL import Image

    box, image = page.box((0, 0, *picture.size)), Image.fromarray(picture.pixels)
    image.thumbnail((box[2] - box[0] + 1, box[3] - box[1] + 1))
    return Backdrop((255 - STRENGTH * (255 - np.asarray(image))).astype(np.uint8), box)


def _colour(diagram: Diagram, symbol: Node | Edge | Text) -> str:
    return TEXT_COLOUR if isinstance(symbol, Text) else diagram.type_of(symbol).colour


def _ink(diagram: Diagram, page: _Page) -> Iterator[Item]:
    for node in diagram.nodes:
        yield Fill(rectangle(page.box(node.box, 3)), _colour(diagram, node), 0.07)
    for symbol in diagram.symbols:
        lines = []
        if diagram.ink and symbol.strokes:
            lines = [page.points(diagram.ink.strokes[i]) for i in symbol.strokes]
        elif isinstance(symbol, Node):
            lines = diagram.type_of(symbol).lines(page.box(symbol.box))
        elif isinstance(symbol, Edge) and symbol.path:
            lines = [page.points(np.array(symbol.path))]
        yield from (Line(line, _colour(diagram, symbol), PEN) for line in lines)
    if diagram.ink:
        yield from (Line(page.points(diagram.ink.strokes[i]), UNPARSED_COLOUR, PEN) for i in diagram.unparsed)
        for typed in diagram.ink.typed:
            x0, y0, x1, y1 = page.box(typed.box)
            yield Label(_short(typed.text), ((x0 + x1) / 2, (y0 + y1) / 2), FONT_SIZE, TEXT_COLOUR)


def _graph(diagram: Diagram, page: _Page) -> Iterator[Item]:
    tags = {}
    for node in diagram.nodes:
        x, y = page.box(node.box)[:2]
        tags[node.id] = _tag_box(_caption(node), x, y - ROW / 4, page)
    parallel: Counter[tuple[str | None, str | None]] = Counter()
    captions: list[Item] = []
    for edge in diagram.edges:
        parallel[edge.source, edge.target] += 1
        arc = _arc(tags[str(edge.source)], tags[str(edge.target)], parallel[edge.source, edge.target])
        yield Line(arc, GRAPH_COLOUR, 1.0)
        if not forms_nets(diagram.type_of(edge)):
            yield Fill(arrow_head(arc[max(0, len(arc) - 3)], arc[-1], HEAD), GRAPH_COLOUR)
        x, y = arc[len(arc) // 2]
        captions += _tag(_caption(edge), _tag_box(_caption(edge), x, y, page, 0.75), WHITE, GRAPH_COLOUR, 0.8)
    for edge in diagram.loose:
        x0, y0, x1, y1 = page.box(edge.box)
        box = _tag_box(_caption(edge), (x0 + x1) / 2, (y0 + y1) / 2, page, 0.75)
        captions += _tag(_caption(edge), box, WHITE, _colour(diagram, edge), 0.8)
    yield from captions
    for node in diagram.nodes:
        yield from _tag(_caption(node), tags[node.id], _colour(diagram, node), WHITE)


def _arc(source: Box, target: Box, rank: int) -> Array:
    """A curve from the rim of one tag to the rim of another. Each further edge between them bows out more."""
    start, end = (np.reshape(box, (2, 2)).mean(axis=0) for box in (source, target))
    steps = np.linspace(0, 1, 49)[:, None]
    if source == target:
        angles = 2 * np.pi * steps
        points = start + LOOP_RADIUS * (1 + rank) / 2 * np.hstack([np.sin(angles), np.cos(angles) - 1])
    else:
        aside = np.array([start[1] - end[1], end[0] - start[0]])
        bow = rank * min(BOW, HIGHEST_BOW / max(1.0, np.hypot(*aside)))
        points = start + steps * (end - start) + 4 * steps * (1 - steps) * bow * aside
    clear = np.ones(len(points), bool)
    for box in (source, target):
        clear &= ((points < np.subtract(box[:2], 1)) | (points > np.add(box[2:], 1))).any(axis=1)
    return points[clear] if clear.sum() > 1 else points


def _short(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= LONGEST_TAG else text[: LONGEST_TAG - 1] + "…"


def _caption(symbol: Node | Edge) -> str:
    return _short(f"{symbol.id}: {symbol.text}" if symbol.text else symbol.id)


def _tag_box(text: str, x: float, y: float, page: _Page, scale: float = 1.0) -> Box:
    """Centred on a point, but never off the page."""
    half_width, half_height = scale * (text_width(text, FONT_SIZE) / 2 + 6), scale * ROW * 0.45
    x = min(max(x, half_width + 2), page.width - half_width - 2)
    return x - half_width, y - half_height, x + half_width, y + half_height


def _tag(text: str, box: Box, ground: str, colour: str, opacity: float = 1.0) -> list[Item]:
    x0, y0, x1, y1 = box
    size = FONT_SIZE * (y1 - y0) / (ROW * 0.9)
    return [Fill(_PILL.lines(box)[0], ground, opacity), Label(text, ((x0 + x1) / 2, (y0 + y1) / 2), size, colour)]


def _marks(diagram: Diagram, page: _Page) -> Iterator[Item]:
    numbers: dict[Box, list[str]] = {}
    for number, problem in enumerate(diagram.warnings, 1):
        numbers.setdefault(problem.box, []).append(str(number))
    for place, here in numbers.items():
        box, text = page.box(place, 8), _short("! " + ", ".join(here))
        yield Line(rectangle(box), WARNING_COLOUR, 1.5)
        yield from _tag(text, _tag_box(text, box[2], box[3], page), WARNING_COLOUR, WHITE)


def _legend(diagram: Diagram, page: _Page, warnings: Sequence[Problem]) -> tuple[list[Item], int]:
    """The colours in use and the warnings' sentences, under the drawing; and the y of their last row."""
    colours = {TEXT if isinstance(s, Text) else s.type: _colour(diagram, s) for s in diagram.symbols}
    if diagram.unparsed:
        colours[UNPARSED] = UNPARSED_COLOUR
    if diagram.edges:
        colours["edge of the graph"] = GRAPH_COLOUR
    items: list[Item] = [Line(np.array([(ROW, page.height), (page.width - ROW, page.height)]), "#e2e8f0", 1.0)]
    x, y = float(ROW), page.height + ROW
    for name, colour in colours.items():
        width = 2 * ROW + text_width(_short(name), FONT_SIZE)
        if x + width > page.width:
            x, y = ROW, y + ROW
        items.append(Line(np.array([(x, y), (x + 0.7 * ROW, y)]), colour, 4))
        items.append(Label(_short(name), (x + 1.1 * ROW, y), FONT_SIZE, GRAPH_COLOUR, "start"))
        x += width
    notes = [f"! {number}  {problem.message}" for number, problem in enumerate(warnings[:MOST_WARNINGS], 1)]
    if len(warnings) > MOST_WARNINGS:
        notes.append(f"and {len(warnings) - MOST_WARNINGS} more")
    columns = int((page.width - 2 * ROW) / text_width("n", FONT_SIZE))
    for note in notes:
        for line in textwrap.wrap(note, columns, subsequent_indent=" " * 6, max_lines=3):
            y += ROW
            items.append(Label(line, (ROW, y), FONT_SIZE, WARNING_COLOUR, "start"))
    return items, y
