"""A question's two readings side by side, each in colour over the ink around it."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator

import numpy as np
import shapely

from recognizer.diagram import Diagram, Question, Reading
from recognizer.exports.overlay import GRAPH_COLOUR, TEXT_COLOUR, UNPARSED_COLOUR
from recognizer.exports.scene import Fill, Item, Label, Line, Scene, arrow_head, rectangle, text_width
from recognizer.ink import TEXT, Array, Ink, box_around
from recognizer.symbols import NODE

# Lengths are in pixels.
_PANEL, _GAP = 440, 20
_FONT_SIZE, _ROW, _ROWS = 14, 20, 3
_PEN, _BOLD_PEN, _HEAD = 1.5, 3.0, 18
_AROUND = 0.35  # share of the place's size that is shown on each side of it
_LEAST_VIEW = 0.2  # share of the whole drawing
_FAINT, _FRAME = "#a1a1aa", "#e2e8f0"


def scene(question: Question, diagram: Diagram) -> Scene:
    """The diagram must have its ink."""
    assert diagram.ink is not None
    ends = {end for reading in question.readings for pin in reading.pins for end in (pin.source, pin.target)}
    boxes = [question.box, *(node.box for node in diagram.nodes if not ends.isdisjoint(node.strokes))]
    low, high = np.reshape(box_around(map(rectangle, boxes)), (2, 2))
    whole = np.ptp(np.reshape(diagram.ink.box(), (2, 2)), axis=0).max()
    side = max((1 + 2 * _AROUND) * (high - low).max(), _LEAST_VIEW * whole) or 1.0
    items: list[Item] = []
    for k, reading in enumerate(question.readings):
        corner = np.array([_GAP + k * (_PANEL + _GAP), _GAP])
        panel = _Panel(diagram, diagram.ink, (low + high - side) / 2, _PANEL / side, corner)
        items += [*panel.background(), *panel.reading(reading)]
        words = textwrap.wrap(f"{k + 1}: {reading.says}", int(_PANEL / text_width("n", _FONT_SIZE)), max_lines=_ROWS)
        items += [
            Label(line, (corner[0] + _PANEL / 2, _GAP + _PANEL + row * _ROW), _FONT_SIZE, GRAPH_COLOUR)
            for row, line in enumerate(words, 1)
        ]
    title = " or ".join(reading.says for reading in question.readings)
    return Scene(2 * _PANEL + 3 * _GAP, _PANEL + 2 * _GAP + _ROWS * _ROW, tuple(items), title)


class _Panel:
    """A square view of the ink from `origin`, put at `corner` of the picture."""

    def __init__(self, diagram: Diagram, ink: Ink, origin: Array, scale: float, corner: Array) -> None:
        self.diagram, self.ink, self.origin, self.scale, self.corner = diagram, ink, origin, scale, corner
        self.frame = corner[0], corner[1], corner[0] + _PANEL, corner[1] + _PANEL

    def _placed(self, points: Array) -> Array:
        return (points - self.origin) * self.scale + self.corner

    def _lines(self, points: Array, colour: str, width: float) -> Iterator[Line]:
        """What the frame leaves of a line."""
        points = self._placed(np.vstack([points, points[-1] + 1e-3 / self.scale]))  # a dot becomes a line
        for part in shapely.get_parts(shapely.clip_by_rect(shapely.LineString(points), *self.frame)):
            yield Line(shapely.get_coordinates(part), colour, width)

    def background(self) -> Iterator[Item]:
        yield Line(rectangle(self.frame), _FRAME, 1.0)
        for stroke in self.ink.strokes:
            yield from self._lines(stroke, _FAINT, _PEN)

    def reading(self, reading: Reading) -> Iterator[Item]:
        """A node has its clean shape behind it; a connector has a head, and tints the nodes that it is tied to."""
        kinds = {kind.name: kind for kind in self.diagram.types}
        for pin, path in zip(reading.pins, reading.paths, strict=True):
            kind = kinds.get(pin.type or "")
            colour = kind.colour if kind else TEXT_COLOUR if pin.type == TEXT else UNPARSED_COLOUR
            if kind and kind.role == NODE:
                yield Fill(self._placed(kind.lines(self.ink.box(pin.strokes))[0]), colour, 0.2)
            for node in self.diagram.nodes:
                if pin.source in node.strokes or pin.target in node.strokes:
                    yield Fill(self._placed(self.diagram.type_of(node).lines(node.box)[0]), colour, 0.15)
            for stroke in pin.strokes:
                yield from self._lines(self.ink.strokes[stroke], colour, _BOLD_PEN)
            if len(path) > 1:
                before, tip = self._placed(np.array(path[-2:]))
                yield Fill(arrow_head(before, tip, _HEAD), colour)
