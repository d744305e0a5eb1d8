"""Runs the rules that trace the skeleton, and cuts the page so that each symbol found can take only its own ink."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from recognizer.analysis.matcher import Match, Matcher
from recognizer.primitives import Page
from recognizer.primitives.pieces import members

if TYPE_CHECKING:
    from recognizer.primitives.skeleton import Skeleton

_MOST_EDGES = 4000  # about 400 digits; the budget would cover only a corner of more, so none are traced
_MOST_ON_EDGE = 24  # sets of edges that may share one; those that fit best and explain most are kept


class Traced(NamedTuple):
    """`found` has the matches of each type by set of pieces. `complete` says whether the budget sufficed.

    The figures of those matches are sets of edges of the `skeleton`.
    """

    found: dict[int, dict[str, list[Match]]]
    complete: bool
    skeleton: Skeleton | None = None


def trace(matcher: Matcher, page: Page, pen: float) -> tuple[Page, Traced | None]:
    """The page to go on with, which is the same if nothing was traced, and what was found on it."""
    if not matcher.tracing:
        return page, None
    from recognizer.primitives.skeleton import Skeleton

    skeleton = Skeleton(page, pen)
    if len(skeleton) > _MOST_EDGES:
        return page, Traced({}, False)
    matches, complete = matcher.trace(skeleton) if len(skeleton) else ({}, True)
    by_edges: dict[int, list[tuple[str, Match]]] = {}
    for name, own in matches.items():
        for match in own:
            by_edges.setdefault(skeleton.with_stubs(match[0].pieces), []).append((name, match))
    kept, count = [], [0] * len(skeleton)
    for edges in sorted(by_edges, key=lambda edges: -max(fit * figure.drawn for _, (figure, fit) in by_edges[edges])):
        if any(count[i] < _MOST_ON_EDGE for i in members(edges)):
            kept.append(edges)
            for i in members(edges):
                count[i] += 1
    page, masks = skeleton.cut(kept) if kept else (page, [])
    found: dict[int, dict[str, list[Match]]] = {}
    for edges, mask in zip(kept, masks, strict=True):
        for name, match in by_edges[edges] if mask else ():
            found.setdefault(mask, {}).setdefault(name, []).append(match)
    return page, Traced(found, complete, skeleton)
