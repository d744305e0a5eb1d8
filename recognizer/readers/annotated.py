"""InkML with its truth, in the layout of the flowchart database of Awal, Feng, Mouchère and Viard-Gaudin (2011).

Each `traceGroup` gives a symbol's type and strokes, and links by `href` to a `node`, `arrow` or `text` of the graph.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from recognizer.diagram import Diagram, Edge, Node, Text
from recognizer.errors import InputError
from recognizer.ink import TEXT, UNPARSED, Ink
from recognizer.readers import inkml
from recognizer.readers.markup import XML_ID, Element

_CONNECTORS = ("arrow", "wire")  # types that are connectors even where the file has no graph


@dataclass(frozen=True)
class Annotated:
    """A drawing's truth. `sound` is False where the graph is missing or contradicts the ink."""

    diagram: Diagram
    sound: bool
    writer: str | None


@dataclass(frozen=True)
class _Group:
    link: str | None
    type: str
    strokes: tuple[int, ...]


def read(root: Element) -> Annotated:
    """The truth of an InkML document. Where a group and the graph disagree about a type, the group wins."""
    strokes, index = inkml.read_traces(root)
    ink = Ink(strokes)
    groups = _groups(root, index)
    declared = {node.get(XML_ID): node.get("type") for node in root.iter("{*}node")}
    declared |= {arrow.get(XML_ID): "arrow" for arrow in root.iter("{*}arrow")}
    sound = declared == {group.link: group.type for group in groups if group.type != TEXT}
    writer = (root.findtext("{*}annotation[@type='writer']") or "").strip()
    return Annotated(_diagram(root, ink, groups), sound, writer or None)


def _groups(root: Element, index: dict[str, int]) -> list[_Group]:
    groups = []
    taken: set[int] = set()
    for group in root.iter("{*}traceGroup"):
        kind = (group.findtext("{*}annotation") or "").strip()
        references = [view.get("traceDataRef", "").removeprefix("#") for view in group.iterchildren("{*}traceView")]
        if unknown := [reference for reference in references if reference not in index]:
            raise InputError(f"the group on line {group.sourceline} names the trace {unknown[0]!r}, which is missing")
        strokes = {index[reference] for reference in references} - taken
        if strokes and kind and kind != UNPARSED:
            taken |= strokes
            link = group.find("{*}annotationXML")
            groups.append(_Group(None if link is None else link.get("href"), kind, tuple(sorted(strokes))))
    return groups


def _ids(groups: list[_Group]) -> list[str]:
    """A group's id is its link. One with no link, or with a link that an earlier group took, gets a new id."""
    reserved = {group.link for group in groups}
    used: set[str] = set()
    counts: Counter[str] = Counter()
    ids = []
    for group in groups:
        id = group.link
        while not id or id in used or (id != group.link and id in reserved):
            counts[group.type] += 1
            id = f"{group.type}-{counts[group.type]}"
        used.add(id)
        ids.append(id)
    return ids


def _diagram(root: Element, ink: Ink, groups: list[_Group]) -> Diagram:
    symbols = {element.get(XML_ID): element for element in root.iter("{*}node", "{*}arrow")}
    written = {element.get(XML_ID): element for element in root.iter("{*}text")}
    by_id = dict(zip(_ids(groups), groups, strict=True))
    drawn = {id for id, group in by_id.items() if group.type != TEXT}
    shapes = {id for id in drawn if by_id[id].type not in _CONNECTORS}

    nodes, texts = [], []
    edges: list[Edge] = []
    loose: list[Edge] = []
    for id, group in by_id.items():
        box, strokes = ink.box(group.strokes), group.strokes
        if group.type == TEXT:
            element = written.get(group.link) if group.link else None
            parent = None if element is None else element.getparent()
            owner = None if parent is None else parent.get(XML_ID)
            text = None if element is None else element.text
            texts.append(Text(id=id, owner=owner if owner in drawn else None, box=box, strokes=strokes, text=text))
            continue
        element = symbols.get(id)
        lines = [] if element is None else [line.text for line in element.iterchildren("{*}text") if line.text]
        label = "\n".join(lines) or None
        if id in shapes:
            nodes.append(Node(id=id, type=group.type, box=box, strokes=strokes, text=label))
        else:
            ends = [None if element is None else element.get(end) for end in ("source", "target")]
            source, target = (end if end in shapes else None for end in ends)
            edge = Edge(id=id, type=group.type, source=source, target=target, box=box, strokes=strokes, text=label)
            (edges if source and target else loose).append(edge)

    grouped = {i for group in groups for i in group.strokes}
    return Diagram(
        grammar="logic" if any(group.type == "wire" for group in groups) else "flowchart",
        nodes=tuple(nodes),
        edges=tuple(edges),
        loose=tuple(loose),
        texts=tuple(texts),
        unparsed=tuple(i for i in range(len(ink.strokes)) if i not in grouped),
        ink=ink,
    )
