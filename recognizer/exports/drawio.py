"""A draw.io file. Connectors are glued to their shapes; outlines and handwriting are stencils inside the file."""

from __future__ import annotations

import base64
import zlib
from collections.abc import Sequence
from urllib.parse import quote

import numpy as np
import shapely
from lxml import etree

from recognizer.diagram import Diagram
from recognizer.exports.markup import add, document
from recognizer.exports.tidy import Caption, Route, Shape, lines, tidy
from recognizer.exports.tidy.model import DOT, FONT_SIZE, NEUTRAL, PEN, TEXT_COLOUR, WRITING_PEN, is_closed
from recognizer.exports.words import number, safe_ids, shape_word
from recognizer.ink import Array
from recognizer.readers.markup import Element

_LAYER = "1"
_SHAPE = r"[A-Za-z][\w.]*(;size=\d*\.?\d+)?"
_WITH_PERIMETER = ("ellipse", "rhombus", "triangle", "parallelogram", "trapezoid", "step")
_TEXT = {"html": 0, "fontSize": FONT_SIZE, "fontColor": TEXT_COLOUR}  # html=0: a label is never markup
_Style = dict[str, object]


def render(diagram: Diagram) -> bytes:
    layout, ids = tidy(diagram), safe_ids(diagram)
    file = etree.Element("mxfile", host="inkgraph")
    page = add(file, "diagram", id="page1", name=diagram.grammar)
    root = add(add(page, "mxGraphModel", grid=0, page=0, pageWidth=layout.width, pageHeight=layout.height), "root")
    add(root, "mxCell", id="0")
    add(root, "mxCell", id=_LAYER, parent="0")
    for shape in layout.shapes:
        _shape(root, ids[shape.node.id], shape)
    shapes = {shape.node.id: shape for shape in layout.shapes}
    for route in layout.routes:
        _connector(root, route, ids, shapes)
    for id, note in layout.notes.items():
        _caption(root, ids[id], _LAYER, note, note.centre - note.size / 2)
    for k, dot in enumerate(layout.dots, 1):
        style: _Style = {"shape": "ellipse", "fillColor": NEUTRAL, "strokeColor": "none"}
        _geometry(_cell(root, f"dot-{k}", _LAYER, "", style, vertex=1), dot - DOT / 2, np.full(2, DOT))
    return document(file)


def _cell(root: Element, id: str, parent: str, value: str, style: _Style, **attributes: str | int) -> Element:
    words = (f"{key}={number(word) if isinstance(word, int | float) else word};" for key, word in style.items())
    return add(root, "mxCell", id=id, value=value, style="".join(words), parent=parent, **attributes)


def _geometry(cell: Element, corner: Array, size: Array) -> Element:
    return add(cell, "mxGeometry", x=corner[0], y=corner[1], width=size[0], height=size[1], **{"as": "geometry"})


def _shape(root: Element, id: str, shape: Shape) -> None:
    kind, caption, corner = shape.kind, shape.caption, np.array(shape.box[:2])
    style: _Style = {}
    if word := shape_word(kind, "drawio", _SHAPE):
        style["shape"] = word
        if (name := word.partition(";")[0]) in _WITH_PERIMETER:
            style["perimeter"] = f"{name}Perimeter"
    elif kind.round:
        style |= {"rounded": 1, "arcSize": 100 * kind.round}
    elif not shape.is_box:
        style["shape"] = _stencil([line - corner for line in shape.lines], shape.size, filled=True)
    fill = "none" if shape.frame else shape.fill
    style |= {"fillColor": fill, "strokeColor": kind.colour, "strokeWidth": PEN, "foldable": 0, **_TEXT}
    inside = caption.lines if caption and shape.holds_label else ()
    _geometry(_cell(root, id, _LAYER, "\n".join(inside), style, vertex=1), corner, shape.size)
    if caption and not inside:
        _caption(root, f"{id}-label", id, caption, caption.centre - caption.size / 2 - corner)


def _caption(root: Element, id: str, parent: str, caption: Caption, corner: Array) -> Element:
    """A cell of text or handwriting; returns its geometry. As the child of a shape it moves with it."""
    style: _Style = {"fillColor": "none", "strokeColor": "none", **_TEXT}
    if caption.ink:
        stencil = _stencil([stroke + caption.size / 2 for stroke in caption.ink], caption.size, filled=False)
        style |= {"shape": stencil, "strokeColor": TEXT_COLOUR, "strokeWidth": WRITING_PEN, "aspect": "fixed"}
    if parent != _LAYER:
        style["part"] = 1  # a drag on it moves its owner
    cell = _cell(root, id, parent, "\n".join(caption.lines), style, vertex=1, connectable=0)
    return _geometry(cell, corner, caption.size)


def _connector(root: Element, route: Route, ids: dict[str, str], shapes: dict[str, Shape]) -> None:
    edge, points, caption = route.edge, route.handles, route.caption
    style: _Style = {"edgeStyle": "orthogonalEdgeStyle" if route.style == "orthogonal" else "none", "rounded": 0}
    style |= {
        "curved": int(route.style == "curved"),
        "endArrow": "block" if route.headed else "none",
        "endFill": 1,
        "foldable": 0,
    }
    style |= {"strokeColor": route.colour, "strokeWidth": PEN, "labelBackgroundColor": "none", **_TEXT}
    glued, free = {}, {}
    for role, side, node, point in (
        ("source", "exit", edge.source, points[0]),
        ("target", "entry", edge.target, points[-1]),
    ):
        if node is None:
            free[f"{role}Point"] = point
        else:
            x, y = shapes[node].share(point)
            style |= {f"{side}X": f"{x:.4g}", f"{side}Y": f"{y:.4g}", f"{side}Perimeter": 0}
            glued[role] = ids[node]
    cell = _cell(
        root, ids[edge.id] + route.suffix, _LAYER, "\n".join(caption.lines if caption else ()), style, edge=1, **glued
    )
    geometry = add(cell, "mxGeometry", relative=1, **{"as": "geometry"})
    for name, (x, y) in free.items():
        add(geometry, "mxPoint", x=x, y=y, **{"as": name})
    if len(points) > 2:
        bends = add(geometry, "Array", **{"as": "points"})
        for x, y in points[1:-1]:
            add(bends, "mxPoint", x=x, y=y)
    if caption:
        line = shapely.LineString(points)
        offset = caption.centre - lines.nearest(line, caption.centre)
        if caption.ink:
            geometry = _caption(root, f"{ids[edge.id]}-label", ids[edge.id], caption, np.zeros(2))
            offset -= caption.size / 2
        share = line.project(shapely.Point(caption.centre), normalized=True) if line.length else 0.5
        geometry.attrib.update({"x": f"{2 * share - 1:.4f}", "relative": "1"})
        add(geometry, "mxPoint", x=offset[0], y=offset[1], **{"as": "offset"})


def _stencil(outline: Sequence[Array], size: Array, filled: bool) -> str:
    """Lines as a shape of draw.io's own, packed as it packs them: percent-encoded, deflated, and in Base64."""
    shape = etree.Element("shape", w=number(size[0]), h=number(size[1]), aspect="variable", strokewidth="inherit")
    ground = add(shape, "foreground")
    add(ground, "linejoin", join="round")
    add(ground, "linecap", cap="round")
    for k, line in enumerate(outline):
        path = add(ground, "path")
        for step, (x, y) in enumerate(line if len(line) > 1 else line.repeat(2, axis=0)):
            add(path, "line" if step else "move", x=x, y=y)
        if solid := filled and k == 0 and is_closed(line):
            add(path, "close")
        add(ground, "fillstroke" if solid else "stroke")
    packed = zlib.compress(quote(etree.tostring(shape)).encode(), wbits=-zlib.MAX_WBITS)
    return f"stencil({base64.b64encode(packed).decode().rstrip('=')})"  # maxGraph cuts a style's value at =
