"""The groups of pieces that might be symbols, each with the cost of every type that it might have."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from recognizer.analysis.matcher import Match, Matcher
from recognizer.analysis.pins import Pinned
from recognizer.grammar import Grammar
from recognizer.grammar.figures import Figure, spine
from recognizer.ink import Array
from recognizer.primitives import Page
from recognizer.primitives.page import members
from recognizer.scoring.geometry import Geometry
from recognizer.scoring.network import OTHER
from recognizer.symbols import CONNECTOR, NODE

_STEPS, _STEPS_A_PIECE = 20_000, 300  # the budget of the symbol rules, for each role
_BEAM = 9.0  # a proposal that costs this much more than the best use of its pieces is dropped
_MOST_ON_PIECE = 12  # a proposal survives if it is among this many best on each of its pieces
_STRANGE_SHAPE = 1.5  # the most that being of no known type counts against being a node
_UNPROPOSED_FIT = 0.002  # of a pinned reading that no rule found
_COMPASS = np.exp(-2j * np.pi * np.arange(16) / 16)


@dataclass(eq=False)
class Proposal:
    """`types` holds what each type costs beyond `cost`; `matches` are the rules' figures for each type."""

    page: Page
    role: str
    mask: int
    pieces: list[int]
    cost: float
    matches: dict[str, list[Match]] = field(default_factory=dict)
    types: dict[str, float] = field(default_factory=dict)
    pin: Pinned | None = None

    @cached_property
    def bounds(self) -> tuple[complex, complex]:
        return self.page.bounds(self.pieces)

    @cached_property
    def near(self) -> list[int]:
        """The other pieces around it."""
        return sorted({j for i in self.pieces for j in self.page.neighbours[i]}.difference(self.pieces))

    @cached_property
    def _hull(self) -> Array:
        return (self.page.outlines[self.pieces].reshape(-1, 1) * _COMPASS).real.max(axis=0)

    def depth(self, points: Array) -> Array:
        """How far inside its convex hull each point lies; negative outside."""
        return (self._hull - (points[..., None] * _COMPASS).real).min(axis=-1)


def propose(grammar: Grammar, page: Page, evidence: Geometry, pins: Sequence[Pinned]) -> tuple[list[Proposal], bool]:
    """The proposals worth searching, and whether the rules ran to their end within the budget."""
    fixed = sum(pin.mask for pin in pins)
    proposals: list[Proposal] = []
    complete = True
    for role in (NODE, CONNECTOR):
        names = [name for name, kind in grammar.types.items() if kind.role == role]
        pieces = [i for i in evidence.suited(role) if not fixed >> i & 1]
        groups = dict.fromkeys(tuple(i for i in group if not fixed >> i & 1) for group in evidence.groups(role))
        matcher = Matcher(grammar, page, pieces, filter(None, groups), _STEPS + _STEPS_A_PIECE * len(pieces))
        proposals += _matched(matcher, names, role, evidence)
        complete &= matcher.budget > 0
        for pin in pins:
            if allowed := [name for name in names if pin.allows(name, role)]:
                proposals.append(_forced(grammar, pin, allowed, role, evidence))
    proposals = _within_beam(proposals, evidence.leftover)
    nodes = [p for p in proposals if p.role == NODE]
    for node, learned in zip(nodes, evidence.type_costs([node.pieces for node in nodes]), strict=True):
        _rank_types(node, learned, evidence.weight)
    for connector in (p for p in proposals if p.role == CONNECTOR):
        _rank_types(connector, {}, evidence.weight)
    return _among_best(_within_beam(proposals, evidence.leftover), evidence.leftover), complete


def _matched(matcher: Matcher, names: Sequence[str], role: str, evidence: Geometry) -> list[Proposal]:
    found: dict[int, Proposal] = {}
    for name in names:
        for figure, fit in matcher.symbols(name):
            if figure.pieces not in found:
                pieces = members(figure.pieces)
                cost = evidence.group_cost(pieces, role)
                found[figure.pieces] = Proposal(evidence.page, role, figure.pieces, pieces, cost)
            found[figure.pieces].matches.setdefault(name, []).append((figure, fit))
    return list(found.values())


def _forced(grammar: Grammar, pin: Pinned, names: Sequence[str], role: str, evidence: Geometry) -> Proposal:
    """A pinned group is proposed as every type that the pin allows, whether or not a rule finds it."""
    page, pieces = evidence.page, members(pin.mask)
    whole = Figure(spine(page, pieces), (0, 0), pin.mask, 0, 0)
    matcher = Matcher(grammar, page, pieces, [pieces], _STEPS)
    matches = {
        name: [match for match in matcher.symbols(name) if match[0].pieces == pin.mask] or [(whole, _UNPROPOSED_FIT)]
        for name in names
    }
    return Proposal(page, role, pin.mask, pieces, evidence.group_cost(pieces, role), matches, pin=pin)


def _rank_types(proposal: Proposal, learned: dict[str, float], weight: float) -> None:
    """A type without training borrows its best rival's learned cost, so that geometry alone decides between them."""
    borrowed = min(learned.values(), default=0.0)
    relief = max(0.0, min((cost for name, cost in learned.items() if name != OTHER), default=0.0) - _STRANGE_SHAPE)
    costs = {}
    for name, matches in proposal.matches.items():
        misfit = -math.log(max(fit for _, fit in matches))
        if name in learned:
            costs[name] = learned[name] - relief + weight * misfit
        else:
            costs[name] = borrowed + (1.0 if learned else weight) * misfit
    least = min(costs.values())
    proposal.cost += least
    proposal.types = {name: cost - least for name, cost in sorted(costs.items(), key=lambda item: item[1])}


def _regrets(proposals: Sequence[Proposal], leftover: Sequence[float]) -> list[float]:
    """What each costs beyond the best shares that its pieces have anywhere."""
    best = list(leftover)
    for proposal in proposals:
        share = proposal.cost / len(proposal.pieces)
        for i in proposal.pieces:
            best[i] = min(best[i], share)
    return [p.cost - sum(best[i] for i in p.pieces) for p in proposals]


def _within_beam(proposals: list[Proposal], leftover: Sequence[float]) -> list[Proposal]:
    return [p for p, regret in zip(proposals, _regrets(proposals, leftover), strict=True) if p.pin or regret < _BEAM]


def _among_best(proposals: list[Proposal], leftover: Sequence[float]) -> list[Proposal]:
    """Best first, by what each gains over leaving its pieces out."""
    count = {role: [0] * len(leftover) for role in (NODE, CONNECTOR)}
    kept = []
    for proposal in sorted(proposals, key=lambda p: p.cost - sum(leftover[i] for i in p.pieces)):
        if all(count[proposal.role][i] < _MOST_ON_PIECE for i in proposal.pieces):
            kept.append(proposal)
            for i in proposal.pieces:
                count[proposal.role][i] += 1
    return kept


def by_piece(proposals: Sequence[Proposal]) -> dict[int, list[Proposal]]:
    """The proposals that claim each piece."""
    found: dict[int, list[Proposal]] = {}
    for proposal in proposals:
        for i in proposal.pieces:
            found.setdefault(i, []).append(proposal)
    return found


def around(proposal: Proposal, claims: dict[int, list[Proposal]]) -> list[Proposal]:
    """Those of `claims` that are next to the proposal and share no piece with it."""
    near = dict.fromkeys(other for i in proposal.near for other in claims.get(i, ()))
    return [other for other in near if not other.mask & proposal.mask]
