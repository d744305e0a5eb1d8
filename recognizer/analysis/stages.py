"""What a grammar's attributes change in an analysis. This is the only place where they choose its stages."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from recognizer.analysis.assembly import drawn_by
from recognizer.analysis.lines import Line
from recognizer.analysis.matcher import Matcher
from recognizer.analysis.parsing import Choice
from recognizer.analysis.regions import Region
from recognizer.analysis.rows import in_rows
from recognizer.analysis.surveying import Survey, survey
from recognizer.analysis.tracing import Traced
from recognizer.diagram import Diagram
from recognizer.enclosure import is_boundary
from recognizer.ink import Ink
from recognizer.memo import Memo
from recognizer.scoring.geometry import Geometry
from recognizer.scoring.network import Weights
from recognizer.symbols import forms_rows
from recognizer.wiring import forms_nets

_DOUBT_AMONG_WIRES = 2.5  # with no diagram rules to speak against them, many more rivals come close


class Parse(NamedTuple):
    """How an island's diagram came about."""

    evidence: Geometry
    traced: Traced | None
    regions: Sequence[Region]
    choices: Sequence[Choice]
    lines: Sequence[Line]


@dataclass
class Stages:
    """`after_island` finishes each island's diagram, and `after_page` the whole, given a way to read more ink.

    `wires` are the connectors that have no ends. A node may lie within another if it is one of the `lodgers`, or with
    `nesting`. Only a rival within the margin `doubt` may become a question.
    """

    survey: Callable[[Ink], Survey]
    after_island: list[Callable[[Diagram, Parse], Diagram]] = field(default_factory=list)
    after_page: list[Callable[[Diagram, Callable[[Ink], Diagram]], Diagram]] = field(default_factory=list)
    wires: Collection[str] = ()
    lodgers: Collection[str] = ()
    nesting: bool = False
    doubt: float = math.inf


def stages_for(matcher: Matcher, weights: Weights | None, memo: Memo, polygons: bool) -> Stages:
    """Those of a plain graph, with what `forms: nets`, `forms: faces` and `forms: rows` add."""
    kinds = matcher.grammar.types.values()
    stages = Stages(partial(survey, matcher=matcher, weights=weights, memo=memo, polygons=polygons))
    stages.lodgers = [kind.name for kind in kinds if "drives" in kind.exports]
    if wires := [kind.name for kind in kinds if forms_nets(kind)]:
        stages.wires, stages.doubt = wires, _DOUBT_AMONG_WIRES
        stages.after_island.append(_with_nets)
    if any(map(is_boundary, kinds)):
        from recognizer.analysis.enclosure import Surveyor

        stages.survey, stages.nesting = Surveyor(matcher.grammar, memo, polygons).survey, True
        stages.after_island.append(_with_faces)
    if not stages.after_island:
        stages.after_island.append(_without_overruns)
    if any(map(forms_rows, kinds)):
        stages.after_page.append(in_rows)
    return stages


def _without_overruns(diagram: Diagram, parse: Parse) -> Diagram:
    if not (diagram.ink and diagram.ink.picture and parse.lines):
        return diagram
    from recognizer.analysis.overruns import without_overruns

    return without_overruns(diagram, drawn_by(parse.evidence.page, parse.choices, parse.lines))


def _with_nets(diagram: Diagram, parse: Parse) -> Diagram:
    from recognizer.analysis.nets import wired

    drawn = drawn_by(parse.evidence.page, parse.choices, parse.lines)
    return wired(diagram, {id: [line for _, line in own] for id, own in drawn.items()})


def _with_faces(diagram: Diagram, parse: Parse) -> Diagram:
    from recognizer.analysis.enclosure import Structure, enclosed

    assert isinstance(parse.evidence, Structure)
    return enclosed(diagram, parse.choices, parse.evidence)
