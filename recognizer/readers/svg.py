"""SVG as tablets and drawing programs export it. Coordinates are pixels of the viewport, after all transforms."""

from __future__ import annotations

import io
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import svgelements
from lxml import etree

from recognizer.errors import InputError
from recognizer.ink import LARGEST_COORDINATE, Array, Ink, box_around
from recognizer.readers.centre_line import centre_lines, diagonal, thickness
from recognizer.readers.markup import Element
from recognizer.readers.notebook import Notebook, corners, text_size
from recognizer.readers.source import check_ink, malformed
from recognizer.readers.svg_markup import check_size, simplify

_CURVE_STEPS = 8
_MARKER_OPACITY = 0.6  # a highlighter is at most this opaque...
_MARKER_WIDTH = 8.0  # ...and at least this many pixels wide
_BACKGROUND = 0.9  # of the viewport's width and height
_SLENDER = 0.08  # thickness over length below which a filled path is a line, whatever its size
_SLENDER_BOX = 0.03  # the same for rectangles and ellipses, which are more often wide, flat nodes
_WIDEST_PEN = 0.015  # of the drawing's diagonal; an intricate filled path thinner than this is a letter or a dot
_SIMPLE_SEGMENTS = 10  # a rounded box has as many; the outline of a pen stroke has more
_HEAD_SIZE = 5.0  # line widths, the size of a usual marker...
_SMALLEST_HEAD = 8.0  # ...but at least this many pixels
_SAME_PLACE = 0.1  # pixels by which rounding may part two copies of a path
_ASCENT = 0.9  # of the font size, above the baseline


@dataclass
class _Figure:
    element: Any
    lines: list[Array]
    segments: int
    stroked: bool
    opacity: float


def read(root: Element) -> list[Ink]:
    """The drawing as one page, or the pages of a reMarkable notebook."""
    has_picture = next(root.iter("{*}image"), None) is not None
    pages = [group for group in root.iterchildren("{*}g") if re.fullmatch(r"p\d+", group.get("id", ""))]
    is_notebook = len(pages) > 1 and any("goToPage" in (script.text or "") for script in root.iter("{*}script"))
    check_size(root)
    with malformed("the SVG"):
        simplify(root)
    notebook = Notebook()
    if is_notebook:
        holder = next(pages[0].iterancestors())
        for page in pages:
            holder.remove(page)
        for page in pages:
            page.set("style", "")  # all but the first are hidden
            holder.append(page)
            _add_page(root, notebook)
            holder.remove(page)
    else:
        _add_page(root, notebook)
    result = notebook.pages()
    if has_picture and not any(ink.strokes for ink in result):
        raise InputError("this SVG holds a picture and no paths; export the drawing as vectors")
    return result


def _add_page(root: Element, notebook: Notebook) -> None:
    notebook.new_page()
    with malformed("the SVG"), np.errstate(all="ignore"):
        document = svgelements.SVG.parse(io.BytesIO(etree.tostring(root)), reify=False, on_error="raise")
        figures = []
        points = 0
        for element in document.elements() if isinstance(document, svgelements.SVG) else ():
            if element.values.get("visibility") in ("hidden", "collapse"):
                continue
            if isinstance(element, svgelements.Text):
                _add_text(element, notebook)
            elif isinstance(element, svgelements.Shape) and (figure := _figure(element)):
                figures.append(figure)
                points += sum(map(len, figure.lines))
                check_ink(points=points)
        if figures:
            _add_figures(figures, document, notebook)


def _add_text(text: Any, notebook: Notebook) -> None:
    size = text.font_size if isinstance(text.font_size, int | float) else 16.0
    width, height = text_size(text.text or "", size)
    x = float(text.x) - width * {"middle": 0.5, "end": 1.0}.get(text.anchor, 0.0)
    centred = text.values.get("dominant-baseline") in ("middle", "central")
    y = float(text.y) - size * (0.6 if centred else _ASCENT)
    notebook.add_text(text.text or "", box_around([_transformed(corners((x, y, x + width, y + height)), text)]))


def _transformed(points: Array, element: Any) -> Array:
    m = element.transform
    return np.asarray(points @ np.array([[m.a, m.b], [m.c, m.d]], dtype=float) + np.array([m.e, m.f], dtype=float))


def _alpha(colour: Any) -> float:
    return 0.0 if colour is None or colour.value is None else float(colour.opacity)


def _figure(element: Any) -> _Figure | None:
    """A shape's subpaths as polylines, or None if nothing of it shows."""
    stated = str(element.values.get("opacity", 1))
    opacity = float(stated.rstrip("%")) / (100 if stated.endswith("%") else 1) if stated[:1] in "0123456789." else 1.0
    stroked = _alpha(element.stroke) > 0 and element.stroke_width != 0
    opacity *= _alpha(element.stroke if stroked else element.fill)
    if not opacity:
        return None
    segments = list(element.segments(transformed=False))
    lines: list[list[Any]] = []
    for segment in segments:
        if segment.end is None:
            raise ValueError("a path has a command without its coordinates")
        if isinstance(segment, svgelements.Move) or not lines:
            lines.append([tuple(segment.end)])
        elif isinstance(segment, svgelements.Linear):
            lines[-1].append(tuple(segment.end))
        else:
            steps = _CURVE_STEPS * (2 if isinstance(segment, svgelements.Arc) else 1)
            lines[-1].extend(map(tuple, segment.npoint(np.linspace(0, 1, steps + 1)[1:])))
    drawn = [line for line in lines if len(line) > 1 or isinstance(element, svgelements.Polyline)]
    placed = [_transformed(np.array(line, dtype=float), element) for line in drawn]
    if not all(np.abs(line).max() <= LARGEST_COORDINATE for line in placed):
        raise ValueError("a coordinate is too large, or not a number")
    return _Figure(element, placed, len(segments), stroked, opacity) if placed else None


def _add_figures(figures: list[_Figure], document: Any, notebook: Notebook) -> None:
    paper = svgelements.Color("white")
    viewport = _BACKGROUND * np.array([document.width, document.height], dtype=float)
    while figures and _is_background(figures[0], viewport):
        paper = figures.pop(0).element.fill
    size = diagonal([line for figure in figures for line in figure.lines]) if figures else 0.0
    for figure in _rejoined(_without_backings(figures)):
        element = figure.element
        if not figure.stroked:
            _add_filled(figure, size, paper, notebook)
            continue
        width = float(element.implicit_stroke_width or 1)
        heads = _has_marker(element, "start"), _has_marker(element, "end")
        for line in figure.lines:
            if any(heads):
                notebook.add_line(line, heads=heads, head_size=max(_HEAD_SIZE * width, _SMALLEST_HEAD))
            else:
                notebook.add(line, marking=figure.opacity <= _MARKER_OPACITY and width >= _MARKER_WIDTH)


def _is_background(figure: _Figure, viewport: Array) -> bool:
    if figure.stroked or figure.segments > 6 or len(figure.lines) > 1:
        return False
    covers = bool((np.ptp(figure.lines[0], axis=0) >= viewport).all())
    return covers and thickness(figure.lines, even_odd=False) > _SLENDER * viewport.min()


def _without_backings(figures: list[_Figure]) -> list[_Figure]:
    """Many exporters write a shape twice, once for its fill and once for its border. The border is the ink."""

    def backs(fill: _Figure, border: _Figure) -> bool:
        if fill.stroked or not border.stroked or len(fill.lines) > len(border.lines):
            return False
        return all(
            abs(len(one) - len(other)) <= 1 and np.allclose(one[: len(other)], other[: len(one)], 0, _SAME_PLACE)
            for one, other in zip(fill.lines, border.lines, strict=False)
        )

    return [f for k, f in enumerate(figures) if not any(backs(f, near) for near in figures[max(k - 1, 0) : k + 2])]


def _has_marker(element: Any, end: str) -> bool:
    return str(element.values.get(f"marker-{end}", element.values.get("marker", "none"))) != "none"


def _rejoined(figures: list[_Figure]) -> list[_Figure]:
    """Exporters cut a stroke into pieces to vary its width. Each piece starts exactly where the last one ended."""
    runs: list[list[_Figure]] = []
    for figure in figures:
        if runs and _continues(runs[-1][-1], figure):
            runs[-1].append(figure)
        else:
            runs.append([figure])
    for first, *rest in runs:
        if rest:
            first.lines = [np.concatenate([first.lines[0], *(piece.lines[0][1:] for piece in rest)])]
    return [run[0] for run in runs]


def _continues(before: _Figure, after: _Figure) -> bool:
    for figure in (before, after):
        line = figure.lines[0]
        closed = (
            len(line) > 3 and np.array_equal(line[0], line[-1]) and not isinstance(figure.element, svgelements.Polyline)
        )
        has_head = _has_marker(figure.element, "start") or _has_marker(figure.element, "end")
        if not figure.stroked or len(figure.lines) > 1 or closed or has_head:
            return False
    return type(before.element) is type(after.element) and np.array_equal(before.lines[0][-1], after.lines[0][0])


def _add_filled(figure: _Figure, drawing_size: float, paper: Any, notebook: Notebook) -> None:
    """A fill with no outline is either a pen stroke, which gives its centre line, or a solid shape: its border."""
    element, rings = figure.element, figure.lines
    if isinstance(element, svgelements.SimpleLine):  # it has no inside to fill
        return
    even_odd = element.values.get("fill-rule") == "evenodd"
    width = thickness(rings, even_odd)
    is_box = isinstance(element, svgelements.Rect | svgelements.Ellipse | svgelements.Circle)
    slender = width < (_SLENDER_BOX if is_box else _SLENDER) * diagonal(rings)
    intricate = figure.segments > _SIMPLE_SEGMENTS and width < _WIDEST_PEN * drawing_size
    if slender or intricate:
        for line in centre_lines(rings, even_odd, width):
            notebook.add(line, marking=figure.opacity <= _MARKER_OPACITY and width >= _MARKER_WIDTH)
    elif element.fill != paper:  # a patch of the paper's colour only hides what is behind a label
        for ring in rings:
            notebook.add(ring if np.array_equal(ring[0], ring[-1]) else np.vstack([ring, ring[:1]]))
