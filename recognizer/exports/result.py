"""The result as JSON, with a line for each symbol. `recognizer.readers.result` reads it back without loss."""

from __future__ import annotations

import dataclasses
import json
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from recognizer.diagram import Diagram, Edge, Node, Question, Text
from recognizer.ink import Ink
from recognizer.readers.result import FORMAT

_EXACT_INTEGERS = 2**53  # below this, every JSON reader keeps a whole number exactly
_UNSAFE = re.compile("[\x7f-\x9f\u2028\u2029\ud800-\udfff]")  # terminal controls, line breaks, and what UTF-8 lacks


def render(diagram: Diagram) -> bytes:
    """One JSON object. The ink comes last, on one line."""
    entries = []
    for key, value in _document(diagram).items():
        if value and isinstance(value, list) and isinstance(value[0], dict):
            text = "[\n" + ",\n".join(f"    {_dump(item)}" for item in value) + "\n  ]"
        else:
            text = _dump(value, compact=key == "ink")
        entries.append(f'  "{key}": {text}')
    return ("{\n" + ",\n".join(entries) + "\n}\n").encode()


def render_line(diagram: Diagram, **origin: object) -> bytes:
    """The same object as a line of JSON Lines, led by keys that say where it came from."""
    return (_dump({**origin, **_document(diagram)}, compact=True) + "\n").encode()


def _dump(value: object, compact: bool = False) -> str:
    separators = (",", ":") if compact else None
    text = json.dumps(
        value, ensure_ascii=False, allow_nan=False, check_circular=False, separators=separators, default=np.generic.item
    )
    return _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def _document(diagram: Diagram) -> dict[str, Any]:
    document = {
        "format": FORMAT,
        "grammar": diagram.grammar,
        "nodes": [_node(node) for node in diagram.nodes],
        "edges": [_edge(edge) for edge in diagram.edges],
        "loose": [_edge(edge) for edge in diagram.loose],
        **({"nets": [dataclasses.asdict(net) for net in diagram.nets]} if diagram.nets else {}),
        "texts": [_text(text) for text in diagram.texts],
        "unparsed": list(diagram.unparsed),
        "warnings": [{**_fields(problem), "box": _numbers(problem.box)} for problem in diagram.warnings],
        "questions": [question_record(question) for question in diagram.questions],
        "types": [{**_fields(kind), "exports": dict(kind.exports)} for kind in diagram.types],
    }
    return document if diagram.ink is None else {**document, "ink": _ink(diagram.ink)}


def _node(node: Node) -> dict[str, Any]:
    others = [{"type": type, "score": score} for type, score in node.alternatives]
    reading = {"score": node.score, "text": node.text, "alternatives": others}
    return {"id": node.id, "type": node.type, **_place(node), **orientation_record(node), **reading}


def orientation_record(node: Node) -> dict[str, Any]:
    """Empty for a node that lies as its outline does."""
    paths = [_numbers(path) for path in node.paths]
    return {key: value for key, value in (("turn", node.turn), ("mirrored", node.mirrored), ("paths", paths)) if value}


def _edge(edge: Edge) -> dict[str, Any]:
    ends = {"source": edge.source, "target": edge.target, **({"via": edge.via} if edge.via else {})}
    reading = {"score": edge.score, "text": edge.text, "path": _numbers(edge.path)}
    return {"id": edge.id, "type": edge.type, **ends, **_place(edge), **reading}


def _text(block: Text) -> dict[str, Any]:
    others = [{"text": text, "confidence": confidence} for text, confidence in block.alternatives]
    reading = {"text": block.text, "confidence": block.confidence, "alternatives": others}
    return {"id": block.id, "owner": block.owner, **_place(block), **reading}


def question_record(question: Question) -> dict[str, Any]:
    """A question as JSON holds it. Each pin has its path with it."""
    readings = [
        {
            "says": r.says,
            "pins": [{**_fields(p), "path": _numbers(path)} for p, path in zip(r.pins, r.paths, strict=True)],
        }
        for r in question.readings
    ]
    return {"kind": question.kind, "box": _numbers(question.box), "margin": question.margin, "readings": readings}


def _place(symbol: Node | Edge | Text) -> dict[str, Any]:
    return {"box": _numbers(symbol.box), "strokes": list(symbol.strokes)}


def _ink(ink: Ink) -> dict[str, Any]:
    return {
        "pins": [_fields(pin) for pin in ink.pins],
        "typed": [{"text": typed.text, "box": _numbers(typed.box)} for typed in ink.typed],
        **({"picture": ink.picture.stored()} if ink.picture else {}),
        "strokes": [_numbers(stroke) for stroke in ink.strokes],
    }


def _fields(record: Any) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}


def _numbers(values: Iterable[Any]) -> list[Any]:
    """Nested lists of coordinates, with no ".0" where all are whole."""
    array = np.asarray(values, dtype=float)
    whole = (array == array.round()).all() and (np.abs(array) < _EXACT_INTEGERS).all()
    return (array.astype(np.int64) if whole else array).tolist()
