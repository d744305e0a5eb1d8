"""GraphML with plain attributes for networkx and Gephi, and yEd's shapes, positions and bends."""

from __future__ import annotations

from dataclasses import replace

from lxml import etree

from recognizer.diagram import Diagram, Edge, Node
from recognizer.exports.clean import shape_items
from recognizer.exports.graph import as_graph
from recognizer.exports.markup import add, document
from recognizer.exports.scene import Scene
from recognizer.exports.scene_svg import to_svg
from recognizer.exports.tidy import Caption, Route, Shape, tidy
from recognizer.exports.tidy.model import FONT_SIZE, PEN, TEXT_COLOUR, tint
from recognizer.exports.words import labels, left_out, safe_ids, shape_word
from recognizer.readers.markup import Element

_GRAPHML = "http://graphml.graphdrawing.org/xmlns"
_YED = "http://www.yworks.com/xml/graphml"
_SHAPES = (
    r"rectangle|roundrectangle|ellipse|parallelogram|hexagon|triangle|rectangle3d|octagon|diamond|trapezoid2?"
    r"|com\.yworks\.flowchart\.[A-Za-z0-9]+"
)
_NAME_TOKEN = r"[A-Za-z0-9_.:-]+"  # the schema wants an NMTOKEN for an id
_SHARED_KEYS = {"type": "string", "text": "string", "label": "string", "score": "double"}
_KEYS = {
    "graph": {"grammar": "string", "notes": "string"},
    "node": _SHARED_KEYS | dict.fromkeys(("x", "y", "width", "height"), "double"),
    "edge": _SHARED_KEYS,
}


def render(diagram: Diagram) -> bytes:
    diagram = as_graph(diagram)
    layout, text, ids = tidy(diagram), labels(diagram), safe_ids(diagram, _NAME_TOKEN)
    root = etree.Element(f"{{{_GRAPHML}}}graphml", nsmap={None: _GRAPHML, "y": _YED})  # type: ignore[dict-item]
    for owner, keys in _KEYS.items():
        for name, type in keys.items():
            add(root, "key", **{"id": f"{owner}-{name}", "for": owner, "attr.name": name, "attr.type": type})
    for owner, name in (("node", "nodegraphics"), ("edge", "edgegraphics"), ("graphml", "resources")):
        add(root, "key", **{"id": name, "for": owner, "yfiles.type": name})
    graph = add(root, "graph", edgedefault="directed")
    _data(graph, "graph", grammar=diagram.grammar, notes="\n".join(left_out(diagram, ids)) or None)

    pictures: dict[str, str] = {}
    shapes = {shape.node.id: shape for shape in layout.shapes}
    for id, shape in shapes.items():
        element = add(graph, "node", id=ids[id])
        _node_graphics(add(element, "data", key="nodegraphics"), shape, pictures)
        (x, y), (width, height) = shape.box[:2], shape.size.tolist()
        _data(element, "node", **_reading(shape.node, text[id]), x=x, y=y, width=width, height=height)
    for route in layout.routes[: len(diagram.edges)]:
        source, target = str(route.edge.source), str(route.edge.target)
        element = add(graph, "edge", id=ids[route.edge.id], source=ids[source], target=ids[target])
        _edge_graphics(add(element, "data", key="edgegraphics"), route, shapes[source], shapes[target])
        _data(element, "edge", **_reading(route.edge, text[route.edge.id]))
    resources = add(add(root, "data", key="resources"), "y:Resources")
    for picture, id in pictures.items():
        add(resources, "y:Resource", picture, id=id)
    return document(root)


def _reading(symbol: Node | Edge, label: str | None) -> dict[str, object]:
    return {"type": symbol.type, "text": label, "label": label, "score": float(symbol.score)}


def _data(element: Element, owner: str, **values: object) -> None:
    for name, value in values.items():
        if value is not None:
            add(element, "data", str(value), key=f"{owner}-{name}")


def _node_graphics(parent: Element, shape: Shape, pictures: dict[str, str]) -> None:
    word = shape_word(shape.kind, "yed", _SHAPES) or ("rectangle" if shape.is_box else "")
    if "." in word:
        node = add(parent, "y:GenericNode", configuration=word)
    else:
        node = add(parent, "y:ShapeNode" if word else "y:SVGNode")
    add(node, "y:Geometry", x=shape.box[0], y=shape.box[1], width=shape.size[0], height=shape.size[1])
    add(node, "y:Fill", color=tint(shape.kind.colour), transparent=str(shape.frame).lower())
    add(node, "y:BorderStyle", color=shape.kind.colour, type="line", width=PEN)
    model, position = ("internal", "c") if shape.holds_label else ("sandwich", "n")
    _label(node, "y:NodeLabel", shape.caption, modelName=model, modelPosition=position)
    if not word:
        width, height = map(int, shape.size)
        alone = Scene(width, height, tuple(shape_items(replace(shape, centre=shape.size / 2))))
        id = pictures.setdefault(to_svg(alone, opaque=False).decode(), str(len(pictures) + 1))
        add(add(node, "y:SVGModel", svgBoundsPolicy="0"), "y:SVGContent", refid=id)
    elif "." not in word:
        add(node, "y:Shape", type=word)


def _edge_graphics(parent: Element, route: Route, source: Shape, target: Shape) -> None:
    edge = add(parent, "y:PolyLineEdge")
    (sx, sy), (tx, ty) = route.points[0] - source.centre, route.points[-1] - target.centre
    path = add(edge, "y:Path", sx=sx, sy=sy, tx=tx, ty=ty)
    for x, y in route.handles[1:-1]:
        add(path, "y:Point", x=x, y=y)
    add(edge, "y:LineStyle", color=route.colour, type="line", width=PEN)
    add(edge, "y:Arrows", source="none", target="standard" if route.headed else "none")
    _label(edge, "y:EdgeLabel", route.caption, modelName="side_slider", ratio=0.5, distance=4)
    add(edge, "y:BendStyle", smoothed=str(route.style == "curved").lower())


def _label(parent: Element, tag: str, caption: Caption | None, **placement: str | float) -> None:
    if caption and caption.lines:
        text = "\n".join(caption.lines)
        guard = "\u200b" if text.lstrip().lower().startswith("<html") else ""  # yEd would read the rest as HTML
        add(parent, tag, guard + text, alignment="center", fontSize=FONT_SIZE, textColor=TEXT_COLOUR, **placement)
