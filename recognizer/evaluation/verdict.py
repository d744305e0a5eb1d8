"""Recognising one annotated drawing, and saying in words and pictures how the result differs from the truth."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from recognizer import api
from recognizer.diagram import Diagram, Edge, Node, Problem
from recognizer.evaluation.asking import Asking, TruthAnswers
from recognizer.evaluation.dataset import is_picture, read_truth
from recognizer.evaluation.matching import Symbol, type_name
from recognizer.evaluation.measures import Comparison, Tally, compare, only
from recognizer.evaluation.pictures import Pictured, read_labels, scan
from recognizer.exports import overlay
from recognizer.exports.scene_svg import to_svg
from recognizer.ink import Ink
from recognizer.readers import Annotated, read_ink


@dataclass(frozen=True)
class Side:
    """The truth or the result: what only it has, and its picture as SVG (if asked for) with those places numbered."""

    differences: tuple[str, ...]
    picture: str


@dataclass(frozen=True)
class Verdict:
    """`graph_right` is None where the truth is not sound."""

    file: str
    writer: str | None
    tally: Tally
    graph_right: bool | None
    truth: Side
    result: Side
    misread: tuple[tuple[str, str | None], ...]
    asking: Asking = field(default_factory=Asking)

    @property
    def flawless(self) -> bool:
        return not (self.truth.differences or self.result.differences)


def judge(
    path: Path,
    *,
    settings: Mapping[str, Any],
    known: Collection[str] | None = None,
    pictures: bool = False,
    scans: bool = False,
    types: Collection[str] | None = None,
    ask: bool = False,
) -> Verdict:
    """`recognize` gets its `settings` and the bare drawing. With `types`, only the nodes of those types count.

    With `ask`, the truth answers the analysis's questions.
    """
    ink, truth = read_case(path, scans)
    answers = TruthAnswers(truth)
    result = api.recognize(ink, **settings, ask=answers if ask else None)
    asking = answers.tally(result) if ask else Asking()
    if types is not None:
        truth, result = replace(truth, diagram=only(truth.diagram, types), sound=False), only(result, types)
    return replace(verdict(str(path), truth, result, pictures, known), asking=asking)


def read_case(path: Path, scans: bool = False) -> tuple[Ink, Annotated]:
    """A drawing with no truth, pins, typed text or file name, and its truth. `scans` renders and traces ink."""
    if is_picture(path):
        return read_ink(path), read_labels(path)
    truth = read_truth(path)
    if scans:
        data, pictured = scan(truth)
        return read_ink(data, name=str(path)), pictured
    return Ink(truth.diagram.ink.strokes if truth.diagram.ink else ()), truth


def verdict(
    file: str, annotated: Annotated, result: Diagram, pictures: bool, known: Collection[str] | None = None
) -> Verdict:
    """Only a drawing that has a difference gets pictures."""
    truth = _renamed(annotated.diagram, result, compare(annotated, result).same)
    found = compare(replace(annotated, diagram=truth), result, known)
    missing, extra = tuple(_missing(found, result)), tuple(_extra(found))
    if isinstance(annotated, Pictured) and result.ink:
        truth = replace(truth, ink=Ink(picture=result.ink.picture))

    def side(diagram: Diagram, problems: tuple[Problem, ...]) -> Side:
        picture = b""
        if pictures and (missing or extra):
            marked = replace(diagram, warnings=problems, types=result.types)
            picture = to_svg(overlay.scene(marked, sentences=False))
        return Side(tuple(problem.message for problem in problems), picture.decode())

    sides = side(truth, missing), side(result, extra)
    return Verdict(file, annotated.writer, found.tally, found.graph_right, *sides, found.misread)


def _renamed(truth: Diagram, result: Diagram, same: dict[str, str]) -> Diagram:
    """The truth with the result's ids for the symbols that match, and ids like `N1` for the rest."""
    ids: dict[str | None, str] = {true: given for given, true in same.items()}
    taken = {symbol.id for symbol in result.symbols}
    for letter, symbols in (("N", truth.nodes), ("E", truth.edges + truth.loose), ("T", truth.texts)):
        unused = (id for n in range(1, len(taken) + len(symbols) + 1) if (id := f"{letter}{n}") not in taken)
        ids |= {symbol.id: next(unused) for symbol in symbols if symbol.id not in ids}

    def joined(edge: Edge) -> Edge:
        return replace(edge, id=ids[edge.id], source=ids.get(edge.source), target=ids.get(edge.target), text=None)

    return Diagram(
        grammar=truth.grammar,
        unparsed=truth.unparsed,
        ink=truth.ink,
        nodes=tuple(replace(node, id=ids[node.id], text=None) for node in truth.nodes),
        edges=tuple(map(joined, truth.edges)),
        loose=tuple(map(joined, truth.loose)),
        texts=tuple(replace(text, id=ids[text.id], owner=ids.get(text.owner)) for text in truth.texts),
    )


def _missing(found: Comparison, result: Diagram) -> Iterator[Problem]:
    given = {symbol.id: symbol for symbol in result.symbols}
    holders = {i: f"{type_name(s)} {s.id}" for s in result.symbols for i in s.strokes}
    for symbol in dict.fromkeys((*found.missing_nodes, *found.missing_edges, *found.missing_symbols)):
        if symbol in found.missing_edges:
            yield _problem(symbol, "is missing from the graph")
        elif symbol.id in given:
            own, other = set(symbol.strokes), set(given[symbol.id].strokes)
            changes = (("without", own - other), ("with extra", other - own))
            yield _problem(symbol, "was found " + " and ".join(f"{how} {_strokes(s)}" for how, s in changes if s))
        elif readings := dict.fromkeys(holders.get(i, "unparsed") for i in symbol.strokes):
            yield _problem(symbol, f"was read as {', '.join(readings)}")
        else:
            yield _problem(symbol, "was not found")
    for text in found.misowned_texts:
        if text.id in given:
            yield _problem(text, f"belongs to {text.owner}, not to {getattr(given[text.id], 'owner', 0) or 'nothing'}")


def _extra(found: Comparison) -> Iterator[Problem]:
    for symbol in dict.fromkeys((*found.extra_nodes, *found.extra_edges, *found.extra_symbols)):
        if symbol in found.extra_edges:
            yield _problem(symbol, "is not in the true graph")
        elif symbol.id not in found.same:
            yield _problem(symbol, "is not in the truth")


def _problem(symbol: Symbol, fault: str) -> Problem:
    name = f"{type_name(symbol)} {symbol.id}"
    if isinstance(symbol, Edge):
        name += f" ({symbol.source or 'free'} -> {symbol.target or 'free'})"
    elif not isinstance(symbol, Node) and symbol.text:
        name += f' ("{symbol.text}")'
    return Problem(code="difference", message=f"{name} {fault}", symbol=symbol.id, box=symbol.box)


def _strokes(indices: set[int]) -> str:
    return f"stroke{'s' if len(indices) > 1 else ''} {', '.join(map(str, sorted(indices)))}"
