"""Graphviz DOT. `dot` lays the graph out afresh; `neato -n` keeps the tidy positions."""

from __future__ import annotations

from recognizer.diagram import Diagram
from recognizer.exports.graph import as_graph, graph_labels, is_directed
from recognizer.exports.scene import POINTS_PER_PIXEL
from recognizer.exports.tidy import tidy
from recognizer.exports.tidy.model import FONT_SIZE, tint
from recognizer.exports.words import left_out, legible, number, safe_ids, shape_word

_POINTS_PER_INCH = 72
_LONGEST_STRING = 2000  # characters; Graphviz refuses a quoted string of over 16 kB
# Not `record`, which reads its label as markup, nor `epsf` and `custom`, which load files.
_SHAPES = (
    "box|rect|rectangle|square|ellipse|oval|circle|doublecircle|egg|triangle|invtriangle|diamond|trapezium"
    "|invtrapezium|parallelogram|house|invhouse|pentagon|hexagon|septagon|octagon|doubleoctagon|tripleoctagon|star"
    "|Mdiamond|Msquare|Mcircle|cylinder|note|tab|folder|box3d|component|cds|rarrow|larrow|plaintext|underline"
)


def render(diagram: Diagram) -> bytes:
    diagram = as_graph(diagram)
    layout, text, ids = tidy(diagram), graph_labels(diagram), safe_ids(diagram, r"[\w .-]{1,200}")
    font = f'fontname="Helvetica", fontsize={number(FONT_SIZE * POINTS_PER_PIXEL)}'
    rows = [f"node [{font}];", f"edge [{font}];"]
    for shape in layout.shapes:
        kind, (x, y) = shape.kind, shape.centre
        width, height = shape.size * POINTS_PER_PIXEL / _POINTS_PER_INCH
        attributes = {
            "label": text[shape.node.id] or "",
            "shape": shape_word(kind, "dot", _SHAPES) or "box",
            "style": "filled,rounded" if kind.round else "filled",
            "color": kind.colour,
            "fillcolor": tint(kind.colour),
            "pos": f"{number(x * POINTS_PER_PIXEL)},{number((layout.height - y) * POINTS_PER_PIXEL)}",
            "width": number(width),
            "height": number(height),
            "type": kind.name,
        }
        rows.append(f'"{ids[shape.node.id]}" [{_listed(attributes)}];')
    for route in layout.routes[: len(diagram.edges)]:
        edge = route.edge
        attributes = {"label": text[edge.id] or "", "color": route.colour, "type": edge.type}
        attributes |= {} if is_directed(diagram, edge) else {"dir": "none"}
        rows.append(f'"{ids[str(edge.source)]}" -> "{ids[str(edge.target)]}" [{_listed(attributes)}];')
    rows += [f"// {_quoted(remark)}" for remark in left_out(diagram, ids)]
    return "".join(["digraph {\n", *(f"    {row}\n" for row in rows), "}\n"]).encode()


def _listed(attributes: dict[str, str]) -> str:
    return ", ".join(f"{name}={_quoted(value)}" for name, value in attributes.items())


def _quoted(text: str) -> str:
    """Graphviz reads backslash codes and HTML entities in plain strings."""
    text = legible(text)
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;", "\n": "\\n"})
    parts = (text[k : k + _LONGEST_STRING] for k in range(0, len(text) or 1, _LONGEST_STRING))
    return " + ".join(f'"{part.translate(escapes)}"' for part in parts)
