"""inkgraph's own annotation in an InkML file: a JSON object with what the database's layout has no place for.

`recognizer.exports.inkml` writes it, and docs/input-formats.md describes it.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from recognizer.diagram import Diagram
from recognizer.errors import InputError
from recognizer.ink import Ink, Picture, Pin, TypedText
from recognizer.readers import result
from recognizer.readers.markup import Element
from recognizer.readers.source import malformed, named, parse_json

ANNOTATION_TYPE = "inkgraph"
FORMAT = "inkgraph-inkml/1"
_DETAILS_FORMAT = "inkgraph/1"
_WHAT = "inkgraph's annotation"
Record = dict[str, Any]


def _text(root: Element) -> str | None:
    own = (note for note in root.iterchildren("{*}annotation") if note.get("type") == ANNOTATION_TYPE)
    return next((note.text or "" for note in own), None)


def is_present(root: Element) -> bool:
    """Whether some version of inkgraph wrote the document."""
    return _text(root) is not None


def read(root: Element) -> Record | None:
    """The annotation of an `<ink>` element, or None if another program wrote the file."""
    if (text := _text(root)) is None:
        return None
    with malformed(_WHAT):
        with named(_WHAT):
            record = dict(parse_json(text))
        if record["format"] != FORMAT:
            raise InputError(
                f"its format is {record['format']!r}, and this inkgraph reads {FORMAT!r}; upgrade inkgraph"
            )
    return record


def restore(record: Record | None, ink: Ink) -> Ink:
    """The ink with the user's pins and typed text."""
    if record is None:
        return ink
    with malformed(_WHAT):
        pins = [
            Pin(
                pin["strokes"],
                pin.get("type"),
                source=pin.get("source"),
                target=pin.get("target"),
                text=pin.get("text"),
            )
            for pin in record["pins"]
        ]
        typed = [TypedText(entry["text"], entry["box"]) for entry in record["typed"]]
        return Ink(ink.strokes, pins, typed=typed, picture=Picture.restored(record.get("picture")))


def complete(record: Record, diagram: Diagram) -> Diagram:
    """The diagram that the database's layout gives, with its details and its order put back.

    The details are spelled as in a JSON result, so the reader of those checks them.
    """
    with malformed(_WHAT):
        details = record["symbols"]
        rank = {id: i for i, id in enumerate(details)}
        document = {key: record[key] for key in ("grammar", "unparsed", "warnings", "types")}
        document["questions"] = record.get("questions")
        present = {symbol.id for symbol in diagram.symbols}  # an edit to the groups may have removed some
        document["nets"] = [
            {
                "id": net["id"],
                "wires": [id for id in net["wires"] if id in present],
                "terminals": [terminal for terminal in net["terminals"] if terminal["node"] in present],
            }
            for net in record.get("nets", ())
        ]
        for key in ("nodes", "edges", "loose", "texts"):
            ordered = sorted(getattr(diagram, key), key=lambda symbol: rank.get(symbol.id, len(rank)))
            document[key] = [vars(symbol) | details.get(symbol.id, {}) for symbol in ordered]
        if record["ink"] and sorted(record["unparsed"]) != list(diagram.unparsed):  # the groups have been edited
            document["unparsed"] = diagram.unparsed
        with named(_WHAT):
            completed = result.read_result({"format": _DETAILS_FORMAT, **document})
        return replace(completed, ink=diagram.ink if record["ink"] else None)
