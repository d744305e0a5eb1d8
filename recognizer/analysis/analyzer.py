"""The stages of one analysis, in order."""

from __future__ import annotations

from dataclasses import replace

from recognizer.analysis.assembly import assemble
from recognizer.analysis.links import links_of
from recognizer.analysis.pins import check_pins, pinned
from recognizer.analysis.proposals import propose
from recognizer.analysis.regions import regions_of
from recognizer.analysis.search import Search, Syntax
from recognizer.diagram import Diagram, Problem, Text
from recognizer.grammar import Grammar
from recognizer.ink import Ink
from recognizer.primitives import Page
from recognizer.primitives.page import members
from recognizer.scoring.geometry import Geometry
from recognizer.scoring.learned import Learned
from recognizer.scoring.network import Weights

_BREAKING_A_PIN = 1000.0


def analyze(ink: Ink, grammar: Grammar, weights: Weights | None) -> Diagram:
    """The best reading of the ink that respects its pins. Without weights, geometry alone gives the scores."""
    check_pins(ink.pins, grammar)
    if not ink.strokes:
        texts = (Text(id=f"t{k}", owner=None, box=t.box, text=t.text) for k, t in enumerate(ink.typed, 1))
        return Diagram(grammar=grammar.name, texts=tuple(texts), types=tuple(grammar.types.values()), ink=ink)
    page = Page(ink.strokes, whole={i for pin in ink.pins for i in pin.strokes})
    evidence = Learned(page, weights) if weights else Geometry(page)
    pins = pinned(ink.pins, page)
    proposals, complete = propose(grammar, page, evidence, pins)
    leftover = list(evidence.leftover)
    for piece in (i for pin in pins if pin.drawn for i in members(pin.mask)):
        leftover[piece] = _BREAKING_A_PIN
    syntax = Syntax(grammar.productions)
    searches = [Search(region, syntax) for region in regions_of(proposals, links_of(proposals, evidence), leftover)]
    diagram = assemble(ink, grammar, evidence, pins, [choice for search in searches for choice in search.run()])
    if complete and all(search.complete for search in searches):
        return diagram
    message = "the search ran out of steps, so a better reading may exist"
    return replace(
        diagram, warnings=(*diagram.warnings, Problem(code="budget", message=message, symbol=None, box=ink.box()))
    )


class Analyzer:
    def __init__(self, grammar: Grammar, weights: Weights | None) -> None:
        self.grammar, self.weights = grammar, weights

    def analyze(self, ink: Ink) -> Diagram:
        return analyze(ink, self.grammar, self.weights)
