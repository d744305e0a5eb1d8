"""A made-up plan as a picture of paper, and its truth over the strokes that are traced from that."""

from __future__ import annotations

from dataclasses import replace

import cv2
import numpy as np

from recognizer.diagram import Node
from recognizer.ink import TEXT, Ink
from recognizer.primitives.polylines import as_complex, as_pairs
from recognizer.readers import read_ink
from recognizer.training.pictures import owned
from recognizer.training.plans.drawing import WALL, Plan, truth_of

_ZOOM, _MARGIN = 2.0, 70  # pixels for each of the layout's, and around the drawing
_PEN, _MARKER = 2, 18  # pixels across a line, and across a wall that is filled in
_BITS = 3  # of a pixel's fractions, for OpenCV


def photographed(plan: Plan, seed: int, *, filled: bool = False) -> tuple[bytes, complex, complex]:
    """A JPEG of the plan, unevenly lit and grainy; and the factor and the shift that take its ink there."""
    assert plan.diagram.ink
    rng, zoom = np.random.default_rng(seed), _ZOOM / abs(plan.pose)
    x0, y0, x1, y1 = plan.diagram.ink.box()
    shift = _MARGIN * (1 + 1j) - complex(x0, y0) * zoom
    image = np.full([int(side * zoom) + 2 * _MARGIN for side in (y1 - y0, x1 - x0)], 255, np.uint8)
    walls = {i for node in plan.diagram.nodes if node.type == WALL and filled for i in node.strokes}
    for i, stroke in enumerate(plan.diagram.ink.strokes):
        points = np.rint(as_pairs(as_complex(stroke) * zoom + shift) * (1 << _BITS)).astype(np.int32)
        cv2.polylines(
            image, [points], False, int(rng.integers(25, 70)), _MARKER if i in walls else _PEN, cv2.LINE_AA, _BITS
        )
    light = cv2.resize(rng.uniform(0.75, 0.97, (3, 3)), image.shape[::-1], interpolation=cv2.INTER_CUBIC)
    paper = cv2.GaussianBlur(image, (5, 5), 0.8) * light + rng.normal(0, 3, image.shape)
    return cv2.imencode(".jpg", paper.clip(0, 255).astype(np.uint8))[1].tobytes(), zoom, shift


def traced(plan: Plan, seed: int, *, filled: bool = False) -> Plan:
    """The plan as it is read from its picture."""
    assert plan.diagram.ink
    data, zoom, shift = photographed(plan, seed, filled=filled)
    ink, symbols = read_ink(data), plan.diagram.symbols
    drawn = [
        (k, as_complex(plan.diagram.ink.strokes[i]) * zoom + shift) for k, s in enumerate(symbols) for i in s.strokes
    ]
    lines, owners = [line for _, line in drawn], [np.full(len(line), k) for k, line in drawn]
    traces = owned([as_complex(stroke) for stroke in ink.strokes], lines, owners, _MARKER / 2)
    types = [symbol.type if isinstance(symbol, Node) else TEXT for symbol in symbols]
    names = {k: symbol.text for k, symbol in enumerate(symbols) if symbol.text}
    truth = truth_of(Ink(ink.strokes, picture=ink.picture), [trace.owner for trace in traces], types, names)
    boxes = [(kind, np.reshape(box, (2, 2)) * zoom + (shift.real, shift.imag)) for kind, box in plan.boxes]
    return replace(
        plan, pose=plan.pose * zoom, shift=shift, diagram=truth, boxes=[(k, tuple(b.ravel())) for k, b in boxes]
    )
