"""Makes edges of the chosen links, and finds the productions that explain the graph which comes of that."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from recognizer.analysis.links import Link
from recognizer.analysis.parsing import Choice, Syntax
from recognizer.analysis.proposals import Proposal, by_piece
from recognizer.grammar.figures import arrival
from recognizer.grammar.flow import NOTHING, SEEN, START, Production
from recognizer.primitives import Page

_JOINT = 1.0  # local units between the tip of one connector and the tail of the one that goes on from it
_MISSING = 0.7  # of the longer part: what a line with two free ends that face each other may lack
_IN_LINE = 0.98  # the cosine between that gap and each part


@dataclass(eq=False)
class Line:
    """One edge: a link, and any others that only go on with it."""

    link: Link
    parts: list[Proposal]


def lines_of(choices: Sequence[Choice], page: Page) -> list[Line]:
    """The chosen links as edges. A chain of connectors, each starting at the tip of the last, is one."""
    lines = [Line(c.symbol, [c.symbol.connector]) for c in choices if isinstance(c.symbol, Link)]
    chosen = by_piece([line.link.connector for line in lines])
    line_of = {line.link.connector: line for line in lines}
    for line in lines:  # an end on another connector has that one's end, whichever way the search read it
        for side, via in zip(("source", "target"), line.link.via, strict=True):
            main = via and chosen.get(max(via.pieces, key=lambda i: page.size[i]))
            if main and (end := getattr(line_of[main[0]].link, side)):
                line.link = replace(line.link, **{side: end})
    for later in [line for line in lines if not line.link.wire]:
        if earlier := next(
            (line for line in lines if line is not later and _runs_on(line.link, later.link, page)), None
        ):
            before, after = earlier.link, later.link
            outer = before.via[0], after.via[1]
            earlier.link = replace(before, target=after.target, via=outer, course=before.course + after.course)
            earlier.parts += later.parts
            lines.remove(later)
    return lines


def _runs_on(before: Link, after: Link, page: Page) -> bool:
    """The second starts at the tip of the first, and neither has a node of its own at that joint."""
    if before.wire or before.connector.pin or after.connector.pin or before.target not in (None, after.target):
        return False
    own_source = after.source not in (None, before.source) and not after.via[0]
    looping = before.source is not None and before.source is after.target and not (before.via[1] or after.via[0])
    gap = abs(before.course[-1] - after.course[0])
    if before.target is None and after.source is None and _in_line(before.course, after.course):
        return True
    return not own_source and not looping and gap < _JOINT * page.unit[after.connector.pieces[0]]


def _in_line(before: Sequence[complex], after: Sequence[complex]) -> bool:
    """One straight line with a stretch missing, as where it ran along the ruling of the paper."""
    gap, reach = after[0] - before[-1], max(abs(course[-1] - course[0]) for course in (before, after))
    ways = arrival(before), -arrival(after[::-1])
    return abs(gap) < _MISSING * reach and all((gap * way.conjugate()).real > _IN_LINE * abs(gap) for way in ways)


def productions_of(
    choices: Sequence[Choice], lines: Sequence[Line], syntax: Syntax
) -> dict[Proposal, tuple[Production, ...]]:
    """For each node, and each line by its first connector: the search's own, unless making lines changed its ends."""
    links = {c.symbol.connector: (c.symbol, c.productions) for c in choices if isinstance(c.symbol, Link)}
    used = {}
    for line in lines:
        link, (searched, productions) = line.link, links[line.parts[0]]
        if (link.source, link.target) != (searched.source, searched.target):
            tail = () if link.source else (syntax.cheapest(None, False, (link.type,)).production,)
            productions = (*tail, syntax.cheapest(SEEN if link.target else NOTHING, True, ()).production)
        used[line.parts[0]] = productions
    entered_before, exits_before = _ends(link for link, _ in links.values())
    entered, exits = _ends(line.link for line in lines)
    for node, name, productions in choices:
        if isinstance(node, Proposal):
            moved = (node in entered) != (node in entered_before)
            if moved or exits.get(node) != exits_before.get(node):
                inner = node in entered if moved else START not in productions[0].through and node in entered
                productions = (syntax.cheapest(name, inner, tuple(exits.get(node, ()))).production,)
            used[node] = productions
    return used


def _ends(links: Iterable[Link]) -> tuple[set[Proposal | None], dict[Proposal | None, list[str]]]:
    """The nodes that a link enters from elsewhere, and the types of each node's exits."""
    entered, exits = set(), dict[Proposal | None, list[str]]()
    for link in sorted(links, key=lambda link: link.type):
        entered |= {link.target} - {link.source}
        exits.setdefault(link.source, []).append(link.type)
    return entered, exits
