"""A Mermaid flowchart. Mermaid lays the graph out itself, so only the main direction of the drawing is kept."""

from __future__ import annotations

import re

from recognizer.diagram import Diagram
from recognizer.exports.graph import as_graph, graph_labels, is_directed
from recognizer.exports.tidy.model import TEXT_COLOUR, tint
from recognizer.exports.words import left_out, legible, safe_ids, shape_word
from recognizer.symbols import SymbolType

# Shapes that every version of Mermaid has, by their present names.
_BRACKETS = {
    "rect": ("[", "]"),
    "rounded": ("(", ")"),
    "stadium": ("([", "])"),
    "subroutine": ("[[", "]]"),
    "cyl": ("[(", ")]"),
    "circle": ("((", "))"),
    "dbl-circ": ("(((", ")))"),
    "diamond": ("{", "}"),
    "hex": ("{{", "}}"),
    "odd": (">", "]"),
    "lean-r": ("[/", "/]"),
    "lean-l": ("[\\", "\\]"),
    "trap-b": ("[/", "\\]"),
    "trap-t": ("[\\", "/]"),
}
# Shapes since Mermaid 11.3. It fails on a name that it does not know.
_NAMED = (
    "doc|docs|lin-doc|tag-doc|delay|h-cyl|lin-cyl|curv-trap|div-rect|tri|flip-tri|win-pane|notch-rect|notch-pent"
    "|sl-rect|st-rect|lin-rect|tag-rect|bow-rect|flag|brace|text"
)
# Even in quotes Mermaid reads HTML, Markdown, icons, formulas, links and some statements. What cannot start any of
# them stays as it is.
_SPECIAL = re.compile(
    r"[^\w ,?/=()'+.-]|_|^[ +=-]| $|(?<=^\d)[.)]|(?<=\d\d)[.)](?= |$)|(?<=www)\.|(?<=direction) ", re.IGNORECASE
)


def render(diagram: Diagram) -> bytes:
    diagram = as_graph(diagram)
    ids, text = safe_ids(diagram), graph_labels(diagram)
    rows = []
    members: dict[SymbolType, list[str]] = {}
    for node in diagram.nodes:
        kind, id = diagram.type_of(node), ids[node.id]
        word = shape_word(kind, "mermaid", "|".join([*_BRACKETS, _NAMED])) or _plain_shape(kind)
        opening, closing = _BRACKETS.get(word, _BRACKETS["rect"])
        rows.append(f'{id}{opening}"{_escaped(text[node.id] or "") or " "}"{closing}')
        if word not in _BRACKETS:
            rows.append(f"{id}@{{ shape: {word} }}")
        members.setdefault(kind, []).append(id)
    for edge in diagram.edges:
        label = f'|"{_escaped(words)}"|' if (words := text[edge.id]) else ""
        line = "-->" if is_directed(diagram, edge) else "---"
        rows.append(f"{ids[str(edge.source)]} {line}{label} {ids[str(edge.target)]}")
    for number, (kind, group) in enumerate(members.items(), 1):
        name = f"{kind.name}Type" if re.fullmatch("[a-z]+", kind.name) else f"type{number}"
        rows.append(f"classDef {name} fill:{tint(kind.colour)},stroke:{kind.colour},color:{TEXT_COLOUR}")
        rows.append(f"class {','.join(group)} {name}")
    rows += [f"%% {_escaped(remark)}" for remark in left_out(diagram, ids)]
    return "".join([f"flowchart {_direction(diagram)}\n", *(f"    {row}\n" for row in rows)]).encode()


def _plain_shape(kind: SymbolType) -> str:
    return "stadium" if kind.round == 0.5 else "rounded" if kind.round else "rect"


def _escaped(text: str) -> str:
    def code(found: re.Match[str]) -> str:
        letter = found[0]
        return letter if ord(letter) > 0xFF and not letter.isspace() and letter != "\ufeff" else f"#{ord(letter)};"

    return "<br>".join(_SPECIAL.sub(code, line) for line in legible(text).split("\n"))


def _direction(diagram: Diagram) -> str:
    """The way that most connectors lead."""
    boxes = {node.id: node.box for node in diagram.nodes}
    votes = dict.fromkeys(("TD", "LR", "RL", "BT"), 0)
    for edge in diagram.edges:
        a, b = boxes[str(edge.source)], boxes[str(edge.target)]
        x, y = (b[k] + b[k + 2] - a[k] - a[k + 2] for k in (0, 1))
        votes[("LR" if x > 0 else "RL") if abs(x) > abs(y) else ("TD" if y >= 0 else "BT")] += 1
    return max(votes, key=votes.__getitem__)
