"""Excalidraw scenes. Coordinates are the scene's pixels."""

from __future__ import annotations

from typing import Any

import numpy as np

from recognizer.ink import Array, Ink, box_around
from recognizer.readers.notebook import DIAMOND, ELLIPSE, Notebook, corners, rotated, shape
from recognizer.readers.source import malformed
from recognizer.symbols import RECTANGLE

# Corners are left sharp: Excalidraw rounds them by default, so rounding says nothing about what a box means.
_OUTLINES = {"rectangle": RECTANGLE, "diamond": DIAMOND, "ellipse": ELLIPSE}
_HEAD_SIZE = 20.0  # pixels, about as Excalidraw draws it
_MARKER_OPACITY = 50  # per cent; there is no highlighter tool, so people use a wide pen at most this opaque
_MARKER_WIDTH = 4  # Excalidraw's "extra bold"
_CURVE_STEPS = 12
_CATMULL_ROM = np.array([(0, 2, 0, 0), (-1, 0, 1, 0), (2, -5, 4, -1), (-1, 3, -3, 1)]) / 2


def read(document: dict[str, Any]) -> list[Ink]:
    """The scene, as one page. Frames, pictures and deleted elements are left out."""
    notebook = Notebook()
    notebook.new_page()
    with malformed("the list of elements"):
        elements = list(document["elements"])
    for count, element in enumerate(elements, 1):
        with malformed(f"element {count}"), np.errstate(all="ignore"):
            if not element.get("isDeleted") and element.get("opacity") != 0:
                _add(notebook, element)
    return notebook.pages()


def _add(notebook: Notebook, element: dict[str, Any]) -> None:
    kind = element["type"]
    if kind not in (*_OUTLINES, "text", "freedraw", "draw", "line", "arrow"):
        return
    x, y, angle = _number(element, "x"), _number(element, "y"), float(element.get("angle") or 0)
    if kind == "text" or kind in _OUTLINES:
        box = (x, y, x + _number(element, "width"), y + _number(element, "height"))
        centre = corners(box).mean(axis=0)
        if kind == "text":  # `text` has the line breaks of wrapping in it
            text = element.get("originalText") or element["text"]
            notebook.add_text(text, box_around([rotated(corners(box), angle, centre)]))
        elif not element.get("strokeColor") == element.get("backgroundColor") == "transparent":
            notebook.add(rotated(shape(box, _OUTLINES[kind])[0], angle, centre))
        return
    steps = element.get("points") or []
    if kind != "freedraw" and len(steps) < 2:  # early releases, and programs that write scenes, give only the size
        steps = [(0, 0), (_number(element, "width"), _number(element, "height"))]
    if not steps:
        return
    points = np.array([step[:2] for step in steps], dtype=float).reshape(len(steps), 2) + np.array([x, y])
    rounded = element.get("roundness") or element.get("strokeSharpness") == "round"  # its older name
    if kind != "freedraw" and rounded and not element.get("elbowed"):
        points = _curve_through(points)
    points = rotated(points, angle, (points.min(axis=0) + points.max(axis=0)) / 2)
    if kind == "arrow":
        heads = bool(element.get("startArrowhead")), bool(element.get("endArrowhead", True))
        notebook.add_line(points, heads=heads, head_size=_HEAD_SIZE)
    else:
        faint = (element.get("opacity") or 100) <= _MARKER_OPACITY
        notebook.add(points, marking=faint and (element.get("strokeWidth") or 1) >= _MARKER_WIDTH)


def _number(element: dict[str, Any], key: str) -> float:
    """JavaScript writes NaN as null, which Excalidraw reads as 0."""
    return float(element[key] or 0)


def _curve_through(points: Array) -> Array:
    """The Catmull-Rom spline that Excalidraw draws through the points of a rounded line."""
    if len(points) < 3:
        return points
    padded = np.vstack([points[:1], points, points[-1:]])
    windows = np.stack([padded[:-3], padded[1:-2], padded[2:-1], padded[3:]], axis=1)
    weights = np.vander(np.arange(_CURVE_STEPS) / _CURVE_STEPS, 4, increasing=True) @ _CATMULL_ROM
    return np.vstack([*(weights @ windows), points[-1:]])
