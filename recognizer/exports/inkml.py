"""InkML annotated in the layout of the flowchart database, so that a corrected drawing can serve as truth.

The layout holds the ink, the groups, the graph and the labels. What it has no place for goes into one annotation of our
own, which `recognizer.readers.record` reads back.
"""

from __future__ import annotations

import json
import re
from collections import defaultdict
from dataclasses import asdict
from typing import Any

from lxml import etree

from recognizer.diagram import Diagram, Edge, Node, Text
from recognizer.errors import InputError
from recognizer.exports.result import orientation_record, question_record
from recognizer.ink import TEXT, UNPARSED, Array, Ink
from recognizer.readers import record
from recognizer.readers.markup import XML_ID, Element

_INKML = "http://www.w3.org/2003/InkML"
_FLOWCHART = "LUNAM/IRCCyN/FlowchartML"
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_Blocks = defaultdict[str | None, list[Text]]


def render(diagram: Diagram) -> bytes:
    """The file's bytes. Reading them back gives an equal diagram."""
    _check_names(diagram)
    blocks: _Blocks = defaultdict(list)
    for text in diagram.texts:
        blocks[text.owner].append(text)
    root = etree.Element(f"{{{_INKML}}}ink", nsmap={None: _INKML})  # type: ignore[dict-item]
    format = _add(root, "traceFormat")
    for name in "XY":
        _add(format, "channel", name=name, type="double")
    _add(root, "annotation", json.dumps(_record(diagram, blocks), separators=(",", ":")), type=record.ANNOTATION_TYPE)
    _add_graph(_add(root, "annotationXML", type="truth", encoding="Content-FlowchartML"), diagram, blocks)
    if diagram.ink is not None:
        for index, stroke in enumerate(diagram.ink.strokes):
            _add(root, "trace", _points(stroke), id=str(index))
        _add_groups(_add(root, "traceGroup"), diagram)
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)


def _check_names(diagram: Diagram) -> None:
    """No grammar gives such names, but a result that was made by hand may have them."""
    for symbol in diagram.symbols:
        if _legal(symbol.id) != symbol.id:
            raise InputError(f"the id {symbol.id!a} cannot be written as InkML")
        if not isinstance(symbol, Text) and symbol.type.strip() in ("", TEXT, UNPARSED):
            raise InputError(f"the type {symbol.type!r} of {symbol.id} cannot be written as InkML")


def _add(parent: Element, tag: str, text: str | None = None, /, **attributes: str | None) -> Element:
    """A new child in its parent's namespace. Attributes that are None are left out."""
    present = {name: _legal(value) for name, value in attributes.items() if value is not None}
    element = etree.SubElement(parent, parent.tag[: parent.tag.index("}") + 1] + tag, present)
    element.text = _legal(text) if text else None
    return element


def _legal(text: str) -> str:
    """XML cannot hold most control characters. The record keeps the exact label."""
    return _NOT_XML.sub("\ufffd", text)


def _points(stroke: Array) -> str:
    """The shortest digits that read back as the same numbers."""
    return ", ".join(f"{repr(x).removesuffix('.0')} {repr(y).removesuffix('.0')}" for x, y in stroke.tolist())


def _add_graph(parent: Element, diagram: Diagram, blocks: _Blocks) -> None:
    graph = etree.SubElement(parent, f"{{{_FLOWCHART}}}flowchart", nsmap={None: _FLOWCHART})  # type: ignore[dict-item]
    symbols: tuple[Node | Edge, ...] = (*diagram.nodes, *diagram.edges, *diagram.loose)
    for symbol in symbols:
        if isinstance(symbol, Node):
            element = _add(graph, "node", **{XML_ID: symbol.id}, type=symbol.type)
        else:
            kind = None if symbol.type == "arrow" else symbol.type
            element = _add(graph, "arrow", **{XML_ID: symbol.id}, source=symbol.source, target=symbol.target, type=kind)
        for block in blocks[symbol.id]:
            _add(element, "text", block.text, **{XML_ID: block.id})
        if symbol.text and not blocks[symbol.id]:
            _add(element, "text", symbol.text)
    for block in blocks[None]:
        _add(graph, "text", block.text, **{XML_ID: block.id})


def _add_groups(parent: Element, diagram: Diagram) -> None:
    _add(parent, "annotation", "From inkgraph", type="truth")
    for symbol in diagram.symbols:
        if symbol.strokes:
            group = _add(parent, "traceGroup")
            _add(group, "annotation", TEXT if isinstance(symbol, Text) else symbol.type, type="truth")
            for index in symbol.strokes:
                _add(group, "traceView", traceDataRef=str(index))
            _add(group, "annotationXML", href=symbol.id)


def _record(diagram: Diagram, blocks: _Blocks) -> record.Record:
    ink = diagram.ink or Ink()
    return {
        "format": record.FORMAT,
        "grammar": diagram.grammar,
        "ink": diagram.ink is not None,
        "pins": [{key: value for key, value in asdict(pin).items() if value is not None} for pin in ink.pins],
        "typed": [asdict(text) for text in ink.typed],
        **({"picture": ink.picture.stored()} if ink.picture else {}),
        "symbols": {s.id: _details(s, blocks[s.id], diagram.ink is not None) for s in diagram.symbols},
        "unparsed": [int(index) for index in diagram.unparsed],
        "warnings": [{**asdict(warning), "box": [*map(float, warning.box)]} for warning in diagram.warnings],
        "questions": [question_record(question) for question in diagram.questions],
        **({"nets": [asdict(net) for net in diagram.nets]} if diagram.nets else {}),
        "types": [{**vars(kind), "exports": dict(kind.exports)} for kind in diagram.types],
    }


def _details(symbol: Node | Edge | Text, blocks: list[Text], has_ink: bool) -> dict[str, Any]:
    """Strokes and label are repeated only where the layout cannot give them, so that an edit to the layout counts."""
    details: dict[str, Any] = {"box": [*map(float, symbol.box)]}
    if not isinstance(symbol, Text):
        details["score"] = float(symbol.score)
    if isinstance(symbol, Node):
        details |= orientation_record(symbol)
    if isinstance(symbol, Node) and symbol.alternatives:
        details["alternatives"] = [{"type": kind, "score": float(score)} for kind, score in symbol.alternatives]
    if isinstance(symbol, Text) and symbol.confidence is not None:
        details["confidence"] = float(symbol.confidence)
    if isinstance(symbol, Text) and symbol.alternatives:
        details["alternatives"] = [{"text": text, "confidence": float(share)} for text, share in symbol.alternatives]
    if isinstance(symbol, Edge) and symbol.via:
        details["via"] = symbol.via
    if isinstance(symbol, Edge) and symbol.path:
        details["path"] = [(float(x), float(y)) for x, y in symbol.path]
    if not has_ink or list(symbol.strokes) != sorted(symbol.strokes):
        details["strokes"] = [*map(int, symbol.strokes)]
    shown = "\n".join(block.text for block in blocks if block.text) if blocks else symbol.text
    if (_legal(shown) if shown else None) != symbol.text:
        details["text"] = symbol.text
    return details
