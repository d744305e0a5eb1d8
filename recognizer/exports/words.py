"""What the exporters share about words: labels, ids, and a grammar's names for shapes."""

from __future__ import annotations

import itertools
import re
from collections import defaultdict

from recognizer.diagram import Diagram, Edge, Node
from recognizer.symbols import SymbolType

PLAIN_ID = r"[A-Za-z]+[0-9]+"  # no keyword and no reserved id of any format ends in a digit
_ILLEGIBLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def legible(text: str) -> str:
    """Text with \\n for every line break, a space for a tab, and U+FFFD for what neither XML nor a font can hold."""
    return _ILLEGIBLE.sub("\ufffd", re.sub("\r\n?|[\u2028\u2029]", "\n", text).replace("\t", " "))


def labels(diagram: Diagram) -> dict[str, str | None]:
    """The label of each node and connector: its own text, or else that of its blocks. None where there is neither."""
    blocks = defaultdict(list)
    for text in diagram.texts:
        if text.text:
            blocks[text.owner].append(text.text)
    owners: tuple[Node | Edge, ...] = (*diagram.nodes, *diagram.edges, *diagram.loose)
    return {s.id: ("\n".join(blocks[s.id]) or None) if s.text is None else s.text for s in owners}


def left_out(diagram: Diagram, ids: dict[str, str]) -> list[str]:
    """What a format that holds only a graph keeps as remarks: the free texts that are read, and loose connectors."""
    remarks = [text.text for text in diagram.texts if text.owner is None and text.text]
    for edge in diagram.loose:
        source, target = ("nowhere" if end is None else ids[end] for end in (edge.source, edge.target))
        remarks.append(f"loose {edge.type} from {source} to {target}" + (f", {edge.text}" if edge.text else ""))
    return remarks


def safe_ids(diagram: Diagram, pattern: str = PLAIN_ID) -> dict[str, str]:
    """An id for each symbol: its own if that matches the pattern, or else an unused one such as `id1`."""
    own = [symbol.id for symbol in diagram.symbols]
    kept = {id for id in own if re.fullmatch(pattern, id) and legible(id) == id}
    spare = (id for number in itertools.count(1) if (id := f"id{number}") not in kept)
    return {id: id if id in kept else next(spare) for id in own}


def shape_word(kind: SymbolType, format: str, pattern: str) -> str | None:
    """The grammar's word for a shape in a format. Anyone may have written it, so it counts only if it matches."""
    word = kind.exports.get(format)
    return word if isinstance(word, str) and re.fullmatch(pattern, word, re.ASCII) else None


def number(value: float) -> str:
    """To a hundredth, without needless digits."""
    return f"{round(value, 2) + 0.0:.2f}".rstrip("0").rstrip(".")
