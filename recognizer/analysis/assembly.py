"""Writes a parse down as a Diagram, in the input's strokes and units."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from recognizer.analysis.labels import Block, blocks_of, owner_odds
from recognizer.analysis.lines import Line, productions_of
from recognizer.analysis.parsing import Choice, Syntax
from recognizer.analysis.pins import Pinned
from recognizer.analysis.problems import problems_of
from recognizer.analysis.proposals import Proposal
from recognizer.diagram import Diagram, Edge, Node, Problem, Text
from recognizer.grammar import Grammar
from recognizer.ink import Array, Box, Ink, box_around
from recognizer.primitives import Page
from recognizer.primitives.polylines import TINY
from recognizer.scoring.geometry import Geometry

_SCORE_SOFTNESS = 3.0  # the cost at which a symbol's score has fallen to 1/e


class _Strokes:
    """Lists each stroke under the symbol that has most of it."""

    def __init__(self, page: Page, ink: Ink, groups: Sequence[Sequence[int]]) -> None:
        self.page, self.ink = page, ink
        self._cuts = np.bincount(page.stroke)
        symbol = {i: k for k, group in enumerate(groups) for i in group}
        shares: list[dict[int, float]] = [{} for _ in ink.strokes]
        for i, stroke in enumerate(page.stroke):
            share, k = shares[stroke], symbol.get(i, -1)
            share[k] = share.get(k, 0.0) + (page.length[i] + TINY) * (k >= 0)
        self._owner = [max(share, key=share.__getitem__) for share in shares]
        self._symbol = symbol
        self.unparsed = tuple(stroke for stroke, k in enumerate(self._owner) if k < 0)

    def of(self, pieces: Sequence[int]) -> tuple[int, ...]:
        strokes = {self.page.stroke[i] for i in pieces}
        return tuple(sorted(s for s in strokes if self._owner[s] == self._symbol[pieces[0]]))

    def box(self, pieces: Sequence[int]) -> Box:
        page = self.page
        return box_around(
            self.ink.strokes[page.stroke[i]]
            if self._cuts[page.stroke[i]] == 1
            else np.array([page.to_input(corner) for corner in page.bounds([i])])
            for i in pieces
        )


def _score(cost: float) -> float:
    return round(math.exp(-max(cost, 0.0) / _SCORE_SOFTNESS), 3)


def assemble(
    ink: Ink,
    grammar: Grammar,
    syntax: Syntax,
    evidence: Geometry,
    pins: Sequence[Pinned],
    choices: Sequence[Choice],
    lines: Sequence[Line],
) -> Diagram:
    """The diagram of the chosen symbols, with the writing around them."""
    page = evidence.page
    shapes = {c.symbol: c for c in choices if isinstance(c.symbol, Proposal)}
    ids: dict[Proposal | None, str] = {shape: f"n{k}" for k, shape in enumerate(shapes, 1)}
    zones = {shape: grammar.types[choice.type].label for shape, choice in shapes.items()}
    for k, line in enumerate(lines, 1):
        ids |= dict.fromkeys(line.parts, f"e{k}")
        zones |= dict.fromkeys(line.parts, grammar.types[line.link.type].label)
    blocks = blocks_of(zones, evidence, pins)
    of_lines = [[i for part in line.parts for i in part.pieces] for line in lines]
    strokes = _Strokes(page, ink, [*(s.pieces for s in shapes), *of_lines, *(block.pieces for block in blocks)])

    texts = _texts(ink, page, blocks, zones, ids, strokes)
    labels: dict[str | None, list[str]] = {}
    for text in sorted(texts, key=lambda text: (text.box[1], text.box[0])):
        labels.setdefault(text.owner, []).extend([] if text.text is None else [text.text])

    def label(symbol: Proposal) -> str | None:
        if symbol.pin and symbol.pin.text is not None:
            return symbol.pin.text
        return "\n".join(labels[ids[symbol]]) if labels.get(ids[symbol]) else None

    nodes = [
        Node(
            id=ids[shape],
            type=choice.type,
            box=strokes.box(shape.pieces),
            strokes=strokes.of(shape.pieces),
            score=1.0 if shape.pin and shape.pin.type else _score(shape.cost + shape.types[choice.type]),
            text=label(shape),
            alternatives=tuple((t, _score(shape.cost + cost)) for t, cost in shape.types.items() if t != choice.type),
        )
        for shape, choice in shapes.items()
    ]
    edges = [
        Edge(
            id=ids[link.connector],
            type=link.type,
            source=ids.get(link.source),
            target=ids.get(link.target),
            box=strokes.box(pieces),
            strokes=strokes.of(pieces),
            score=1.0 if link.connector.pin and link.connector.pin.drawn else _score(link.connector.cost + link.cost),
            text=label(link.connector),
            path=tuple(map(page.to_input, link.course)),
        )
        for link, pieces in zip((line.link for line in lines), of_lines, strict=True)
    ]
    used = {ids[symbol]: productions for symbol, productions in productions_of(choices, lines, syntax).items()}
    warnings = problems_of(grammar, nodes, edges, used)
    for line, edge in zip(lines, edges, strict=True):
        pin = line.link.connector.pin
        if pin and ((pin.source and not edge.source) or (pin.target and not edge.target)):
            message = f"this {edge.type} is pinned to a stroke that is part of no node"
            warnings.append(Problem(code="pin_unmet", message=message, symbol=edge.id, box=edge.box))
    return Diagram(
        grammar=grammar.name,
        nodes=tuple(nodes),
        edges=tuple(edge for edge in edges if edge.source and edge.target),
        loose=tuple(edge for edge in edges if not (edge.source and edge.target)),
        texts=tuple(texts),
        unparsed=strokes.unparsed,
        warnings=tuple(warnings),
        types=tuple(grammar.types.values()),
        ink=ink,
    )


def drawn_by(page: Page, choices: Sequence[Choice], lines: Sequence[Line]) -> dict[str, list[tuple[int, Array]]]:
    """The pieces of each node and connector, by the ids that `assemble` gives.

    Each is its stroke's index and an (n, 2) line in the input's units.
    """
    shapes = [choice.symbol for choice in choices if isinstance(choice.symbol, Proposal)]
    groups = {f"n{k}": shape.pieces for k, shape in enumerate(shapes, 1)}
    groups |= {f"e{k}": [i for part in line.parts for i in part.pieces] for k, line in enumerate(lines, 1)}
    return {
        id: [(page.stroke[i], np.transpose(page.to_input(page.pieces[i]))) for i in own]  # type: ignore[arg-type]
        for id, own in groups.items()
    }


def _texts(
    ink: Ink,
    page: Page,
    blocks: Sequence[Block],
    zones: dict[Proposal, str],
    ids: dict[Proposal | None, str],
    strokes: _Strokes,
) -> list[Text]:
    """The handwritten blocks, then the text that was typed."""
    texts = []
    for block in blocks:
        pins = [pin.text for pin in (block.pin, block.owner and block.owner.pin) if pin and pin.text is not None]
        if own := strokes.of(block.pieces):
            box = strokes.box(block.pieces)
            texts.append(Text(id="", owner=ids.get(block.owner), box=box, strokes=own, text=next(iter(pins), None)))
    for typed in ink.typed:
        low, high = page.from_input(typed.box[:2]), page.from_input(typed.box[2:])
        span, shares = high - low, np.linspace(0.1, 0.9, 5)
        points = (low + span.real * shares + 1j * span.imag * shares[::2, None]).ravel()
        height = span.imag / (typed.text.count("\n") + 1) + TINY
        odds = {s: owner_odds(s, zone, points, height) for s, zone in zones.items() if zone != "none"}
        owner = max((s for s in odds if odds[s] > 0), key=odds.__getitem__, default=None)
        texts.append(Text(id="", owner=ids.get(owner), box=typed.box, text=typed.text))
    return [replace(text, id=f"t{k}") for k, text in enumerate(texts, 1)]
