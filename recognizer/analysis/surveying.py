"""The first stage of an analysis: from an island's ink to its pieces and the evidence about them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from recognizer.analysis.matcher import Matcher
from recognizer.analysis.tracing import Traced, trace
from recognizer.ink import Ink
from recognizer.memo import Memo
from recognizer.primitives import Page
from recognizer.scoring.geometry import Geometry
from recognizer.scoring.learned import Learned
from recognizer.scoring.network import GLYPH_FORMAT, Weights
from recognizer.wiring import cuts_corners

# Thinning leaves crumbs where ink runs together. No symbol should have to be invented to explain one.
_OF_A_DOT = 0.8  # the most that leaving a traced dot out of every symbol may cost
_OF_A_PEN_WIDTH = 0.3  # and what each pen width of a piece's length adds to that


class Survey(NamedTuple):
    """The evidence, which holds the page, and what the rules have traced on that page."""

    evidence: Geometry
    traced: Traced | None = None


def survey(ink: Ink, *, matcher: Matcher, weights: Weights | None, memo: Memo, polygons: bool) -> Survey:
    """Without `polygons`, each straight segment of a stroke is a piece."""
    whole = {i for pin in ink.pins for i in pin.strokes}
    page = Page(ink.strokes, whole, memo, corners=cuts_corners(matcher.grammar.types.values()))
    page = page if polygons else _in_segments(page)
    pen = abs(page.from_input((ink.picture.pen, 0)) - page.from_input((0, 0))) if ink.picture else 0.0
    page, traced = trace(matcher, page, pen)
    evidence = _evidence(page, weights, pen)
    if pen:
        evidence.leftover = np.minimum(evidence.leftover, _OF_A_DOT + _OF_A_PEN_WIDTH * (page.length / pen)).tolist()
    return Survey(evidence, traced)


def _evidence(page: Page, weights: Weights | None, pen: float) -> Geometry:
    if weights is None:
        return Geometry(page)
    if weights.format == GLYPH_FORMAT:
        from recognizer.scoring.glyphs import Glyphs

        return Glyphs(page, weights, pen)
    return Learned(page, weights)


def _in_segments(page: Page) -> Page:
    segments = [
        (stroke, np.array([page.to_input(end) for end in ends]))
        for i, stroke in enumerate(page.stroke)
        for ends in page.segments(i) or [(page.corners[i][0], page.corners[i][-1])]
    ]
    page = Page([points for _, points in segments], range(len(segments)), page.memo)
    page.stroke = [stroke for stroke, _ in segments]
    return page
