"""InkML with its truth, in the layout of the flowchart database of Awal, Feng, Mouchère and Viard-Gaudin (2011).

Each `traceGroup` gives a symbol's type and strokes, and links by `href` to a `node`, `arrow` or `text` of the graph.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from recognizer.diagram import Diagram, Edge, Node, Text
from recognizer.errors import InputError
from recognizer.ink import TEXT, UNPARSED, Ink
from recognizer.readers import inkml, record
from recognizer.readers.markup import XML_ID, Element, local_name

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
    traces, own = inkml.read(root), record.read(root)
    groups = _groups(root, traces.strokes_of)
    declared = {node.get(XML_ID): node.get("type") for node in root.iter("{*}node")}
    declared |= {arrow.get(XML_ID): arrow.get("type", "arrow") for arrow in root.iter("{*}arrow")}
    agrees = declared == {group.link: group.type for group in groups if group.type != TEXT}
    sound = agrees and (bool(declared) or root.find(".//{*}flowchart") is not None)
    writer = (root.findtext("{*}annotation[@type='writer']") or "").strip()
    if own is None:
        return Annotated(_diagram(root, traces.ink, groups), sound, writer or None)
    # In the database a symbol with no ink is a slip. In a file of ours it is typed text, or was stored without ink.
    linked = {None, *(group.link for group in groups)}
    groups += [_Group(id, kind or "", ()) for id, kind in declared.items() if id not in linked]
    groups += [_Group(text.get(XML_ID), TEXT, ()) for text in root.iter("{*}text") if text.get(XML_ID) not in linked]
    diagram = _diagram(root, record.restore(own, traces.ink), groups)
    return Annotated(record.complete(own, diagram), sound, writer or None)


def _groups(root: Element, strokes_of: dict[str, list[int]]) -> list[_Group]:
    groups = []
    taken: set[int] = set()
    for group in root.iter("{*}traceGroup"):
        label = group.find("{*}annotation[@type='truth']")
        kind = (group.findtext("{*}annotation") if label is None else label.text) or ""
        references = [view.get("traceDataRef", "").removeprefix("#") for view in group.iterchildren("{*}traceView")]
        if unknown := [reference for reference in references if reference not in strokes_of]:
            raise InputError(f"the group on line {group.sourceline} names the trace {unknown[0]!r}, which is missing")
        strokes = {i for reference in references for i in strokes_of[reference]} - taken
        if strokes and kind.strip() not in ("", UNPARSED):
            taken |= strokes
            link = group.find("{*}annotationXML")
            groups.append(_Group(None if link is None else link.get("href"), kind.strip(), tuple(sorted(strokes))))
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


def _is_connector(kind: str, element: Element | None, own: bool) -> bool:
    """In a file of ours a node may have any name."""
    if element is not None and element.get("type") == kind and (own or local_name(element) == "arrow"):
        return local_name(element) == "arrow"
    return kind in _CONNECTORS


def _diagram(root: Element, ink: Ink, groups: list[_Group]) -> Diagram:
    symbols = {element.get(XML_ID): element for element in root.iter("{*}node", "{*}arrow")}
    written = {element.get(XML_ID): element for element in root.iter("{*}text")}
    by_id = dict(zip(_ids(groups), groups, strict=True))
    drawn = {id for id, group in by_id.items() if group.type != TEXT}
    own = record.is_present(root)
    shapes = {id for id in drawn if not _is_connector(by_id[id].type, symbols.get(id), own)}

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
