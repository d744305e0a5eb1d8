"""An Excalidraw scene. Arrows are bound to their shapes, and labels to both.

Excalidraw binds only to rectangles, diamonds and ellipses. Any other outline is a line, grouped with an unseen
rectangle that takes the bindings.
"""

from __future__ import annotations

import json
import zlib
from typing import Any

import numpy as np

from recognizer.diagram import Diagram
from recognizer.exports.scene import WHITE
from recognizer.exports.tidy import Caption, Route, Shape, tidy
from recognizer.exports.tidy.model import DOT, FONT_SIZE, LINE_HEIGHT, NEUTRAL, PEN, TEXT_COLOUR, WRITING_PEN, is_closed
from recognizer.exports.words import safe_ids, shape_word
from recognizer.ink import Array

_Element = dict[str, Any]
_CLEAR = "transparent"
_HELVETICA = 2
_SMOOTH = {"type": 2}


def render(diagram: Diagram) -> bytes:
    layout, ids = tidy(diagram), safe_ids(diagram)
    elements: list[_Element] = []
    holders = {}
    for shape in layout.shapes:
        parts = _shape(ids[shape.node.id], shape)
        holders[shape.node.id] = shape, next(part for part in parts if part["id"] == ids[shape.node.id])
        elements += parts
    for route in layout.routes:
        elements += _arrow(ids[route.edge.id] + route.suffix, route, holders)
    for k, dot in enumerate(layout.dots, 1):
        elements.append(
            _element(f"dot-{k}", "ellipse", dot - DOT / 2, np.full(2, DOT), NEUTRAL, backgroundColor=NEUTRAL)
        )
    for id, note in layout.notes.items():
        elements += _grouped(ids[id], _caption(ids[id], note, None))
    head = json.dumps({"type": "excalidraw", "version": 2, "source": "inkgraph"})[:-1]
    state = json.dumps({"appState": {"viewBackgroundColor": WHITE}, "files": {}})[1:-1]
    rows = ",\n".join(json.dumps(element, ensure_ascii=False, allow_nan=False) for element in elements)
    return f'{head}, {state}, "elements": [\n{rows}\n]}}\n'.encode()


def _element(id: str, type: str, corner: Array, size: Array, colour: str, **more: Any) -> _Element:
    x, y, width, height = np.round([*corner, *size], 2).tolist()
    seed = zlib.crc32(id.encode()) >> 1
    return {
        **{"id": id, "type": type, "x": x, "y": y, "width": width, "height": height, "angle": 0},
        **{"strokeColor": colour, "backgroundColor": _CLEAR, "fillStyle": "solid", "strokeWidth": PEN},
        **{"strokeStyle": "solid", "roughness": 0, "opacity": 100, "roundness": None},
        **{"groupIds": [], "frameId": None, "boundElements": [], "link": None, "locked": False},
        **{"seed": seed, "version": 1, "versionNonce": seed, "updated": 1, "isDeleted": False},
        **more,
    }


def _line(id: str, type: str, points: Array, colour: str, **more: Any) -> _Element:
    if not np.ptp(points, axis=0).any():  # Excalidraw drops a line of no length, such as the dot of an i
        points = points[0] + np.array([(0, 0), (0.5, 0.5)])
    ends = {"startBinding": None, "endBinding": None, "startArrowhead": None, "endArrowhead": None}
    steps = (points - points[0]).round(2).tolist()
    return _element(id, type, points[0], np.ptp(points, axis=0), colour, points=steps, **ends | more)


def _grouped(id: str, parts: list[_Element]) -> list[_Element]:
    """Parts that move as one. A bound text follows its container without a group."""
    if sum(not part.get("containerId") for part in parts) > 1:
        for part in parts:
            part["groupIds"] = [f"{id}-group"]
    return parts


def _shape(id: str, shape: Shape) -> list[_Element]:
    colour, fill = shape.kind.colour, _CLEAR if shape.frame else shape.fill
    word = shape_word(shape.kind, "excalidraw", "rectangle|diamond|ellipse") or ("rectangle" if shape.is_box else None)
    corner, parts = np.array(shape.box[:2]), []
    if word:
        holder = _element(id, word, corner, shape.size, colour, backgroundColor=fill)
    else:
        holder = _element(id, "rectangle", corner, shape.size, _CLEAR)
        parts = [_line(f"{id}-outline{k}", "line", line, colour) for k, line in enumerate(shape.lines)]
        if is_closed(shape.lines[0]):
            parts[0] |= {"backgroundColor": fill, "polygon": True}
    holder["customData"] = {"type": shape.kind.name}
    label = _caption(f"{id}-label", shape.caption, holder if shape.holds_label else None)
    return _grouped(id, [*parts, holder, *label])


def _arrow(id: str, route: Route, holders: dict[str, tuple[Shape, _Element]]) -> list[_Element]:
    arrow = _line(
        id, "arrow", route.handles, route.colour, endArrowhead="triangle" if route.headed else None, elbowed=False
    )
    arrow |= {"roundness": _SMOOTH if route.style == "curved" else None, "customData": {"type": route.edge.type}}
    for key, node, end in (("startBinding", route.edge.source, 0), ("endBinding", route.edge.target, -1)):
        if node is not None:
            shape, holder = holders[node]
            spot = shape.share(route.points[end]).round(4).tolist()
            # Releases up to 0.18 read `focus` and `gap`, later ones `fixedPoint` and `mode`.
            arrow[key] = {"elementId": holder["id"], "focus": 0, "gap": 1, "fixedPoint": spot, "mode": "inside"}
            if (bound := {"id": id, "type": "arrow"}) not in holder["boundElements"]:
                holder["boundElements"].append(bound)
    return _grouped(id, [arrow, *_caption(f"{id}-label", route.caption, arrow if route.headed else None)])


def _caption(id: str, caption: Caption | None, container: _Element | None) -> list[_Element]:
    if caption is None:
        return []
    if caption.ink:
        strokes = enumerate(stroke + caption.centre for stroke in caption.ink)
        return [_line(f"{id}-{k}", "line", stroke, TEXT_COLOUR, strokeWidth=WRITING_PEN) for k, stroke in strokes]
    text = _element(id, "text", np.array(caption.box[:2]), caption.size, TEXT_COLOUR)
    text |= {"text": "\n".join(caption.lines), "originalText": caption.text, "autoResize": True}
    text |= {"fontSize": FONT_SIZE, "fontFamily": _HELVETICA, "lineHeight": LINE_HEIGHT}
    text |= {"textAlign": "center", "verticalAlign": "middle", "containerId": container and container["id"]}
    if container:
        container["boundElements"].append({"id": id, "type": "text"})
    return [text]
