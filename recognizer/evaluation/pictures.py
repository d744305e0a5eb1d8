"""The truth about a picture: read from the labels beside it, or kept while annotated ink is rendered as a scan."""

from __future__ import annotations

import io
import json
import math
import zlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from recognizer.diagram import Diagram, Edge, Node, Text
from recognizer.errors import InputError
from recognizer.ink import TEXT, Box, Ink
from recognizer.readers import Annotated
from recognizer.readers.source import malformed, opened

_Symbol = TypeVar("_Symbol", Node, Edge, Text)

SCAN_SIDES = (1200, 2000)  # pixels along the drawing's longer side: a page at 100 to 170 dpi
SCAN_PENS = (4, 8)  # half pixels across a line: a ballpoint to a felt pen at that density
SCAN_MARGIN = 40  # pixels
PAPER, INK = 250, 30  # grey levels


@dataclass(frozen=True)
class Pictured(Annotated):
    """Truth whose symbols have boxes and no strokes. A node that is known only by a point has a box of no size.

    `boxed` says that connectors and texts have boxes of their own. If not, only their ends and owners are known.
    """

    boxed: bool = False


def labels_of(picture: Path) -> Path:
    """Where a picture's labels are kept."""
    return picture.with_suffix(".json")


def read_labels(picture: Path) -> Pictured:
    """The labels of a picture: `nodes`, each with a `type` and a `box` or a point `at`, and perhaps `edges`."""
    with opened(labels_of(picture)) as data, malformed("the file of labels"):
        try:
            document = json.loads(data)
        except RecursionError:
            raise InputError("the JSON is nested too deeply") from None
        if "format" in document and str(document["format"]).startswith("inkgraph/"):
            raise InputError("this is a result of inkgraph; to use it as labels, check it and remove its `format`")
        nodes = tuple(_node(entry, n) for n, entry in enumerate(document["nodes"], 1) if entry["type"] != TEXT)
        boxes = {node.id: node.box for node in nodes}
        edges = tuple(_edge(entry, n, boxes) for n, entry in enumerate(document.get("edges", ()), 1))
        texts = tuple(Text(id=f"text of {n.id}", owner=n.id, box=n.box, text=n.text) for n in nodes if n.text)
        return Pictured(Diagram(grammar="", nodes=nodes, edges=edges, texts=texts), "edges" in document, None)


def _node(entry: dict[str, Any], number: int) -> Node:
    place = entry.get("at") or entry["box"]
    x0, y0, x1, y1 = box = tuple(map(float, [*place, *place] if entry.get("at") else place))
    if not all(map(math.isfinite, box)) or x1 < x0 or y1 < y0:
        raise InputError(f"node {number} has no place: a box is x0, y0, x1, y1, and a point is x, y")
    text = None if entry.get("text") is None else str(entry["text"])
    return Node(id=str(entry.get("id", f"node {number}")), type=str(entry["type"]), box=(x0, y0, x1, y1), text=text)


def _edge(entry: dict[str, Any], number: int, boxes: dict[str, Box]) -> Edge:
    source, target = str(entry["source"]), str(entry["target"])
    if unknown := {source, target} - boxes.keys():
        raise InputError(f"edge {number} ends on {min(unknown)!r}, which is the id of no node")
    (xa, ya), (xb, yb) = (np.reshape(boxes[end], (2, 2)).mean(axis=0).tolist() for end in (source, target))
    box = min(xa, xb), min(ya, yb), max(xa, xb), max(ya, yb)
    return Edge(id=f"edge {number}", type=str(entry.get("type", "arrow")), source=source, target=target, box=box)


def scan(annotated: Annotated) -> tuple[bytes, Pictured]:
    """A clean scan of the ink as a PNG file, and its truth. The ink itself seeds the size and the pen."""
    truth = annotated.diagram
    if truth.ink is None or not truth.ink.strokes:
        raise InputError("has no ink to render")
    points = np.concatenate(truth.ink.strokes)
    random = np.random.default_rng(zlib.crc32(points.tobytes()))
    scale = random.uniform(*SCAN_SIDES) / (np.ptp(points, axis=0).max() or 1.0)
    ink = Ink((stroke - points.min(axis=0)) * scale + SCAN_MARGIN for stroke in truth.ink.strokes)
    width, height = (int(side) + SCAN_MARGIN for side in ink.box()[2:])
    data = _drawn(ink, (width, height), int(random.integers(*SCAN_PENS, endpoint=True)))

    def placed(symbols: tuple[_Symbol, ...]) -> tuple[_Symbol, ...]:
        return tuple(replace(symbol, box=ink.box(symbol.strokes), strokes=()) for symbol in symbols)

    diagram = Diagram(
        grammar=truth.grammar,
        nodes=placed(truth.nodes),
        edges=tuple(replace(edge, path=()) for edge in placed(truth.edges)),
        loose=tuple(replace(edge, path=()) for edge in placed(truth.loose)),
        texts=placed(tuple(text for text in truth.texts if text.strokes)),
    )
    return data, Pictured(diagram, annotated.sound, annotated.writer, boxed=True)


def _drawn(ink: Ink, size: tuple[int, int], pen: int) -> bytes:
    """Drawn at twice the size and reduced, which softens the edges as a scanner does."""
    from PIL import Image, ImageDraw

    image = Image.new("L", (2 * size[0], 2 * size[1]), PAPER)
    draw = ImageDraw.Draw(image)
    for stroke in ink.strokes:
        points = [(x, y) for x, y in (2 * stroke).tolist()]
        draw.line(points, INK, pen)
        for x, y in points:
            draw.ellipse((x - pen / 2, y - pen / 2, x + pen / 2, y + pen / 2), INK)
    buffer = io.BytesIO()
    image.reduce(2).save(buffer, "PNG", compress_level=1)
    return buffer.getvalue()
