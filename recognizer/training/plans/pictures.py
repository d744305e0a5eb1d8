"""A made-up plan as a picture of paper, and its truth over the strokes that are traced from that."""

from __future__ import annotations

from dataclasses import replace

import cv2
import numpy as np

from recognizer.diagram import Node
from recognizer.ink import TEXT, Ink
from recognizer.primitives.polylines import as_complex, as_pairs
from recognizer.training.pictures import owned
from recognizer.training.plans.drawing import Plan, truth_of

_ZOOM, _MARGIN = 2.0, 70  # pixels for each of the layout's, and around the drawing
_PEN, _MARKER = 2, 24  # pixels across a line, and across a wall that is filled in
_BITS = 3  # of a pixel's fractions, for OpenCV


def photographed(plan: Plan, seed: int) -> tuple[bytes, float, complex]:
    """A JPEG of the plan, unevenly lit and grainy; and the factor and the shift that take its ink there.

    Double walls are filled in, as with a marker.
    """
    assert plan.diagram.ink
    rng, zoom = np.random.default_rng(seed), _ZOOM / abs(plan.pose)
    x0, y0, x1, y1 = plan.diagram.ink.box()
    shift = _MARGIN * (1 + 1j) - complex(x0, y0) * zoom
    image = np.full([int(side * zoom) + 2 * _MARGIN for side in (y1 - y0, x1 - x0)], 255, np.uint8)
    for stroke in plan.diagram.ink.strokes:
        points = np.rint(as_pairs(as_complex(stroke) * zoom + shift) * (1 << _BITS)).astype(np.int32)
        cv2.polylines(image, [points], False, int(rng.integers(25, 70)), _PEN, cv2.LINE_AA, _BITS)
    if plan.double:
        ends = np.rint(as_pairs(np.ravel(plan.layout.walls) * plan.pose * zoom + shift)).astype(np.int32)
        for a, b in ends.reshape(-1, 2, 2):
            inward = (b - a) * _MARKER / 2 / np.hypot(*(b - a))  # the marker's tip is round
            cv2.line(
                image, np.rint(a + inward).astype(int).tolist(), np.rint(b - inward).astype(int).tolist(), 40, _MARKER
            )
    light = cv2.resize(rng.uniform(0.75, 0.97, (3, 3)), image.shape[::-1], interpolation=cv2.INTER_CUBIC)
    paper = cv2.GaussianBlur(image, (5, 5), 0.8) * light + rng.normal(0, 3, image.shape)
    return cv2.imencode(".jpg", paper.clip(0, 255).astype(np.uint8))[1].tobytes(), zoom, shift


def traced(plan: Plan, ink: Ink, zoom: float, shift: complex) -> Plan:
    """The plan over the ink that was traced from its picture."""
    assert plan.diagram.ink
    symbols = plan.diagram.symbols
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
