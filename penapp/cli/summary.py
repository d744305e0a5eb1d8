"""A diagram in words, for a person at a terminal."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from penapp.cli.terminal import counted, note, plain, show
from recognizer.diagram import Diagram, Edge, Problem
from recognizer.diagram import Text as Block
from recognizer.ink import Box

_MOST_STROKES = 20  # indices listed on the line of unparsed strokes
_DOUBTFUL = 0.6  # a label is marked below this probability of being right, as on the canvas


def headline(diagram: Diagram) -> str:
    counts = [counted(len(diagram.nodes), "node"), counted(len(diagram.edges), "edge")]
    if diagram.loose:
        counts.append(counted(len(diagram.loose), "loose connector"))
    if diagram.warnings:
        counts.append(counted(len(diagram.warnings), "warning"))
    if diagram.questions:
        counts.append(counted(len(diagram.questions), "open question"))
    return f"{diagram.grammar} with {', '.join(counts)}"


def show_summary(name: str, diagram: Diagram) -> None:
    """Print the nodes, the edges and whatever else is on the page."""
    from rich.console import RenderableType
    from rich.table import Table
    from rich.text import Text

    blocks: dict[str | None, list[Block]] = defaultdict(list)
    for block in diagram.texts:
        blocks[block.owner].append(block)

    def label(text: str | None, written: list[Block]) -> Text:
        if not text:
            return Text("(unread)" if written else "", "dim")
        return Text.assemble("\n".join(map(plain, text.split("\n"))), (_doubt(written), "dim"))

    def table(*headings: str) -> Table:
        made = Table(box=None, header_style="bold", pad_edge=False)
        for heading in headings:
            made.add_column(heading, overflow="fold")
        parts.extend(["", made])
        return made

    parts: list[RenderableType] = [Text.assemble((plain(name), "bold"), ": ", plain(headline(diagram)))]
    for first, place, symbols in (("node", "at", diagram.nodes), ("edge", "joins", diagram.edges + diagram.loose)):
        if symbols:
            rows = table(first, "type", place, "score", "label")
            for symbol in symbols:
                kind = Text(plain(symbol.type), diagram.type_of(symbol).colour)
                where = _ends(symbol) if isinstance(symbol, Edge) else centre(symbol.box)
                rows.add_row(
                    plain(symbol.id), kind, where, f"{symbol.score:.2f}", label(symbol.text, blocks[symbol.id])
                )
    if alone := [text for text in diagram.texts if text.owner is None]:
        rows = table("text", "at", "label")
        for text in alone:
            rows.add_row(plain(text.id), centre(text.box), label(text.text, [text]))
    if diagram.unparsed:
        listed = ", ".join(map(str, diagram.unparsed[:_MOST_STROKES]))
        more = ", ..." if len(diagram.unparsed) > _MOST_STROKES else ""
        parts += ["", f"{counted(len(diagram.unparsed), 'stroke')} unparsed: {listed}{more}"]
    show(*parts)


def note_warnings(name: str, warnings: Iterable[Problem]) -> None:
    for problem in warnings:
        place = f"{problem.symbol} at" if problem.symbol else "at"
        note(f"{name}: warning: {problem.message} ({place} {centre(problem.box)})")


def _doubt(blocks: list[Block]) -> str:
    doubtful = [block for block in blocks if block.confidence is not None and block.confidence < _DOUBTFUL]
    if len(blocks) == 1 and doubtful and doubtful[0].alternatives:
        return f" (or {plain(' '.join(doubtful[0].alternatives[0][0].split()))})"
    return " (doubtful)" if doubtful else ""


def _ends(edge: Edge) -> str:
    return plain(f"{edge.source or '(free)'} -> {edge.target or '(free)'}")


def centre(box: Box) -> str:
    """In whole units, unless the symbol is too small for them to place it."""
    x0, y0, x1, y1 = box
    style = ".0f" if 10 <= max(x1 - x0, y1 - y0) < 1e9 else ".5g"
    return f"{(x0 + x1) / 2:{style}}, {(y0 + y1) / 2:{style}}"
