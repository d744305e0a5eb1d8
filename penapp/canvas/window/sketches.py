"""Small pictures of ink, as SVG elements for `Painter.figure`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from recognizer.ink import Array, Box, box_around

GRID = 100.0  # the side of the square that they are drawn on
_FILL = 0.8  # share of that side that a fitted picture takes


def fitted(strokes: Sequence[Array], box: Box | None = None) -> list[Array]:
    """Strokes in the middle of the square. `box` is the part of the page to fit, by default all that they cover."""
    corners = np.reshape(box or box_around(strokes), (2, 2))
    scale = _FILL * GRID / (np.ptp(corners, axis=0).max() or 1.0)
    return [(stroke - corners.mean(axis=0)) * scale + GRID / 2 for stroke in strokes]


def lines(strokes: Iterable[Array], colour: str, width: float, fill: str = "none") -> str:
    def data(stroke: Array) -> str:
        points = stroke if len(stroke) > 1 else stroke + np.array([(0, 0), (0.1, 0.1)])  # a lone point shows nothing
        return "M" + ("%.1f %.1f " * len(points)) % tuple(points.ravel().tolist())

    return f'<path d="{"".join(map(data, strokes))}" stroke="{colour}" stroke-width="{width}" fill="{fill}"/>'
