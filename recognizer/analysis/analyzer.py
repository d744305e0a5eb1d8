"""The stages of one analysis, in order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from recognizer.analysis.assembly import assemble, drawn_by
from recognizer.analysis.breadth import BreadthSearch, Exploration
from recognizer.analysis.crumbs import crumbs_spared
from recognizer.analysis.lines import Line, lines_of
from recognizer.analysis.links import links_of
from recognizer.analysis.matcher import Matcher
from recognizer.analysis.merging import apart, bridges, together
from recognizer.analysis.parsing import Choice, Parser, Syntax
from recognizer.analysis.pins import check_pins, pinned
from recognizer.analysis.proposals import propose
from recognizer.analysis.questions import Questions
from recognizer.analysis.regions import Region, regions_of
from recognizer.analysis.rivals import Rivals
from recognizer.analysis.rows import in_rows
from recognizer.analysis.search import Search
from recognizer.analysis.tracing import trace
from recognizer.diagram import Diagram, Problem, Text
from recognizer.enclosure import is_plan
from recognizer.errors import InputError
from recognizer.grammar import Grammar
from recognizer.ink import Ink
from recognizer.memo import Memo
from recognizer.primitives import Page
from recognizer.primitives.pieces import members
from recognizer.scoring.geometry import Geometry
from recognizer.scoring.learned import Learned
from recognizer.scoring.network import Weights
from recognizer.threads import one_thread
from recognizer.wiring import cuts_corners, forms_nets

SEARCHES = {"depth": None, "breadth": Exploration()}
_BREAKING_A_PIN = 1000.0
_DOUBT_AMONG_WIRES = 2.5  # with no diagram rules to speak against them, many more rivals come close
_REMEMBERED = 1000  # pieces of work: a scale that wavers from stroke to stroke comes back to ones already seen


class Analyzer:
    """Reads pages in one notation. Without weights, geometry alone gives the scores.

    It remembers the islands of the last page and the matches of its rules, so the next page costs only what differs.
    What it remembers never changes a result. `explored` counts the nodes that its searches have made so far.
    """

    def __init__(self, grammar: Grammar, weights: Weights | None, search: str | Exploration = "depth") -> None:
        if not isinstance(search, Exploration) and search not in tuple(SEARCHES):
            raise InputError(f"a search is {' or '.join(SEARCHES)}, not {search!r}")
        self.grammar, self.weights, self.explored = grammar, weights, 0
        self._exploration = search if isinstance(search, Exploration) else SEARCHES[search]
        self._matcher, self._syntax = Matcher(grammar), Syntax(grammar.productions)
        self._islands, self._work = Memo(), Memo(_REMEMBERED)
        self._lodgers = [name for name, kind in grammar.types.items() if "drives" in kind.exports]
        self._wires = [name for name, kind in grammar.types.items() if forms_nets(kind)]
        self._surveyor = None
        if is_plan(grammar.types.values()):
            from recognizer.analysis.enclosure import Surveyor

            self._surveyor = Surveyor(grammar, self._work, not self._exploration or self._exploration.polygons)

    def analyze(self, ink: Ink) -> Diagram:
        """The best reading of the ink that respects its pins."""
        check_pins(ink.pins, self.grammar)
        if not ink.strokes:
            texts = tuple(Text(id=f"t{k}", owner=None, box=t.box, text=t.text) for k, t in enumerate(ink.typed, 1))
            return Diagram(grammar=self.grammar.name, texts=texts, types=tuple(self.grammar.types.values()), ink=ink)
        self._islands.next_round()
        with one_thread():
            parts = self._parts(ink, ())
            if across := bridges(ink, parts):
                parts = self._parts(ink, across)
        return in_rows(together(ink, parts), self.analyze)

    def _parts(self, ink: Ink, across: Sequence[Sequence[int]]) -> list[tuple[list[int], Diagram]]:
        parts = []
        for strokes, island in apart(ink, across):
            key = tuple(stroke.tobytes() for stroke in island.strokes), island.pins, island.typed
            parts.append((strokes, self._islands.get(key, partial(self._island, island))))
        return parts

    def _island(self, ink: Ink) -> Diagram:
        self._work.next_round()
        plan = self._surveyor and self._surveyor.survey(ink)
        page, traced = (plan.page, None) if plan else trace(self._matcher, self._page(ink), ink.picture)
        evidence = plan or self._evidence(page)
        if ink.picture and not plan:
            evidence.leftover = crumbs_spared(evidence.leftover, page, ink.picture.pen)
        pins = pinned(ink.pins, page)
        proposals, complete = propose(self._matcher, evidence, pins, traced)
        leftover = list(evidence.leftover)
        for piece in (i for pin in pins if pin.drawn for i in members(pin.mask)):
            leftover[piece] = _BREAKING_A_PIN
        regions = regions_of(
            proposals, links_of(proposals, evidence, self._wires), leftover, nesting=bool(plan), lodgers=self._lodgers
        )
        searches = [self._search(region) for region in regions]
        choices = [choice for search in searches for choice in search.run()]
        self.explored += sum(search.explored for search in searches)
        lines = lines_of(choices, page)
        diagram = assemble(ink, self.grammar, self._syntax, evidence, pins, choices, lines)
        rivals = Rivals(regions, choices, evidence, self._syntax, self.grammar.rules).close()
        if rivals := [rival for rival in rivals if not self._wires or rival.margin < _DOUBT_AMONG_WIRES]:
            diagram = replace(diagram, questions=Questions(ink, evidence, choices, lines, diagram).about(rivals))
        diagram = self._remarked(diagram, evidence, regions, choices, lines)
        if self._wires:
            from recognizer.analysis.nets import wired

            diagram = wired(diagram, drawn_by(page, choices, lines))
        if plan:
            from recognizer.analysis.enclosure import enclosed

            diagram = enclosed(diagram, choices, plan)
        if complete and all(search.complete for search in searches):
            return diagram
        message = "the search ran out of steps, so a better reading may exist"
        problem = Problem(code="budget", message=message, symbol=None, box=ink.box())
        return replace(diagram, warnings=(*diagram.warnings, problem))

    def _remarked(
        self,
        diagram: Diagram,
        evidence: Geometry,
        regions: Sequence[Region],
        choices: Sequence[Choice],
        lines: Sequence[Line],
    ) -> Diagram:
        """The place where `Explainer` adds to an island's diagram."""
        return diagram

    def _evidence(self, page: Page) -> Geometry:
        if self.weights and "glyph0" in self.weights.layers:
            from recognizer.scoring.glyphs import Glyphs

            return Glyphs(page, self.weights)
        return Learned(page, self.weights) if self.weights else Geometry(page)

    def _page(self, ink: Ink) -> Page:
        """The primitives: whole strokes, or for a search with no polygons, each straight segment of one."""
        whole = {i for pin in ink.pins for i in pin.strokes}
        page = Page(ink.strokes, whole, self._work, corners=cuts_corners(self.grammar.types.values()))
        if not self._exploration or self._exploration.polygons:
            return page
        segments = [
            (stroke, np.array([page.to_input(end) for end in ends]))
            for i, stroke in enumerate(page.stroke)
            for ends in page.segments(i) or [(page.corners[i][0], page.corners[i][-1])]
        ]
        page = Page([points for _, points in segments], range(len(segments)), self._work)
        page.stroke = [stroke for stroke, _ in segments]
        return page

    def _search(self, region: Region) -> Parser:
        if self._exploration:
            return BreadthSearch(region, self._syntax, self._exploration.pruned)
        return Search(region, self._syntax)
