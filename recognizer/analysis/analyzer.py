"""The stages of one analysis, in order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from recognizer.analysis.assembly import assemble
from recognizer.analysis.breadth import BreadthSearch, Exploration
from recognizer.analysis.lines import lines_of
from recognizer.analysis.links import links_of
from recognizer.analysis.matcher import Matcher
from recognizer.analysis.merging import apart, bridges, together
from recognizer.analysis.parsing import Parser, Syntax
from recognizer.analysis.pins import check_pins, pinned
from recognizer.analysis.proposals import propose
from recognizer.analysis.questions import Questions
from recognizer.analysis.regions import Region, regions_of
from recognizer.analysis.rivals import Rivals
from recognizer.analysis.search import Search
from recognizer.analysis.stages import Parse, stages_for
from recognizer.diagram import Diagram, Problem, Text
from recognizer.errors import InputError
from recognizer.grammar import Grammar
from recognizer.ink import Ink
from recognizer.memo import Memo
from recognizer.primitives.pieces import members
from recognizer.scoring.network import Weights
from recognizer.threads import one_thread

SEARCHES = {"depth": None, "breadth": Exploration()}
_BREAKING_A_PIN = 1000.0
_REMEMBERED = 1000  # pieces of work: a scale that wavers from stroke to stroke comes back to ones already seen


class Analyzer:
    """Reads pages in one notation. Without weights, geometry alone gives the scores.

    It remembers the islands of the last page and the matches of its rules, so the next page costs only what differs.
    What it remembers never changes a result. `explored` counts the nodes that its searches have made so far.
    With `explaining`, the warnings also hold an explanation of each node and connector.
    """

    def __init__(
        self,
        grammar: Grammar,
        weights: Weights | None,
        search: str | Exploration = "depth",
        *,
        explaining: bool = False,
    ) -> None:
        if not isinstance(search, Exploration) and not (isinstance(search, str) and search in SEARCHES):
            raise InputError(f"a search is {' or '.join(SEARCHES)}, not {search!r}")
        self.grammar, self.explored = grammar, 0
        self._exploration = search if isinstance(search, Exploration) else SEARCHES[search]
        self._matcher, self._syntax = Matcher(grammar), Syntax(grammar.productions)
        self._islands, self._work = Memo(), Memo(_REMEMBERED)
        polygons = not self._exploration or self._exploration.polygons
        self._stages = stages_for(self._matcher, weights, self._work, polygons)
        if explaining:
            from recognizer.analysis.explaining import explained

            self._stages.after_island.insert(0, partial(explained, grammar, self._syntax))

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
        diagram = together(ink, parts)
        for finish in self._stages.after_page:
            diagram = finish(diagram, self.analyze)
        return diagram

    def _parts(self, ink: Ink, across: Sequence[Sequence[int]]) -> list[tuple[list[int], Diagram]]:
        parts = []
        for strokes, island in apart(ink, across):
            key = tuple(stroke.tobytes() for stroke in island.strokes), island.pins, island.typed
            parts.append((strokes, self._islands.get(key, partial(self._island, island))))
        return parts

    def _island(self, ink: Ink) -> Diagram:
        self._work.next_round()
        stages = self._stages
        evidence, traced = stages.survey(ink)
        page = evidence.page
        pins = pinned(ink.pins, page)
        proposals, complete = propose(self._matcher, evidence, pins, traced)
        leftover = list(evidence.leftover)
        for piece in (i for pin in pins if pin.drawn for i in members(pin.mask)):
            leftover[piece] = _BREAKING_A_PIN
        links = links_of(proposals, evidence, stages.wires)
        regions = regions_of(proposals, links, leftover, nesting=stages.nesting, lodgers=stages.lodgers)
        searches = [self._search(region) for region in regions]
        choices = [choice for search in searches for choice in search.run()]
        self.explored += sum(search.explored for search in searches)
        lines = lines_of(choices, page)
        diagram = assemble(ink, self.grammar, self._syntax, evidence, pins, choices, lines)
        rivals = Rivals(regions, choices, evidence, self._syntax, self.grammar.rules).close()
        if rivals := [rival for rival in rivals if rival.margin < stages.doubt]:
            diagram = replace(diagram, questions=Questions(ink, evidence, choices, lines, diagram).about(rivals))
        for finish in stages.after_island:
            diagram = finish(diagram, Parse(evidence, traced, regions, choices, lines))
        if complete and all(search.complete for search in searches):
            return diagram
        message = "the search ran out of steps, so a better reading may exist"
        problem = Problem(code="budget", message=message, symbol=None, box=ink.box())
        return replace(diagram, warnings=(*diagram.warnings, problem))

    def _search(self, region: Region) -> Parser:
        if self._exploration:
            return BreadthSearch(region, self._syntax, self._exploration.pruned)
        return Search(region, self._syntax)
