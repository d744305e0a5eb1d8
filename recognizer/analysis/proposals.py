"""The groups of pieces that might be symbols, each with the cost of every type that it might have."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from recognizer.analysis.matcher import Match, Matcher, Sighted
from recognizer.analysis.pins import Pinned
from recognizer.analysis.prices import prices
from recognizer.analysis.tracing import Traced
from recognizer.grammar.figures import Figure, spine
from recognizer.ink import Array
from recognizer.primitives import Page
from recognizer.primitives.pieces import Pieces, mask_of, members
from recognizer.primitives.polylines import COMPASS
from recognizer.scoring.clusters import clusters
from recognizer.scoring.geometry import Geometry, Group
from recognizer.scoring.network import OTHER
from recognizer.symbols import CONNECTOR, NODE

_STEPS, _STEPS_A_PIECE = 200_000, 100  # the rules' budget for a whole island; a large drawing takes a third of it
_IN_HASTE = 0.05  # their patience with each family once that is spent
_TANGLE = 2000  # pieces, counted in each group of one family
_BEAM = 5.5  # a proposal that costs this much more than the best use of its pieces is dropped
_MOST_ON_PIECE = 8  # a proposal survives if it is among this many best on each of its pieces
_UNPROPOSED_FIT = 0.002  # of a pinned reading that no rule found
_SURE_COST, _SURE_FIT = 0.5, 0.35  # a node that costs less and fits better is unmistakable
_WITHIN = 0.03  # share of a node's size that a piece must keep from its hull to be within it
_SIGHTED = 5.0  # what a template's perfect fit counts for against any other reading of the same ink
_REGROUPING = 1.0  # the most that a template's group costs beyond the best other use of its pieces
_HABIT = 16.0  # what a user's corrections count for, on the very shape that they corrected
_AGAINST_ALL = 8.0  # the most that rules and evidence count against the type of that habit


@dataclass(eq=False)
class Proposal:
    """`types` holds what each type costs beyond `cost`; `matches` are the rules' figures for each type.

    `credit` is what the types that a template vouches for cost less than their rules and the evidence say.
    """

    page: Page
    role: str
    mask: int
    pieces: list[int]
    cost: float
    matches: dict[str, list[Match]] = field(default_factory=dict)
    types: dict[str, float] = field(default_factory=dict)
    pin: Pinned | None = None
    learned: dict[str, float] = field(default_factory=dict)  # the evidence's cost of each type, matched or not
    credit: dict[str, float] = field(default_factory=dict)

    @cached_property
    def bounds(self) -> tuple[complex, complex]:
        return self.page.bounds(self.pieces)

    @cached_property
    def near(self) -> list[int]:
        """The other pieces around it."""
        return sorted({j for i in self.pieces for j in self.page.neighbours[i]}.difference(self.pieces))

    @cached_property
    def _hull(self) -> Array:
        return (self.page.outlines[self.pieces].reshape(-1, 1) * COMPASS).real.max(axis=0)

    def depth(self, points: Array) -> Array:
        """How far inside its convex hull each point lies; negative outside."""
        return (self._hull - (points[..., None] * COMPASS).real).min(axis=-1)

    @cached_property
    def within(self) -> int:
        """The set of pieces that lie wholly inside its hull and clear of it."""
        lines, margin = self.page.lines, _WITHIN * abs(self.bounds[1] - self.bounds[0])
        above, below = lines.low - self.bounds[0], self.bounds[1] - lines.high
        boxed = np.minimum(np.minimum(above.real, above.imag), np.minimum(below.real, below.imag)) > margin
        boxed[boxed] = self.depth(self.page.outlines[boxed, ::3]).min(axis=1) > margin
        return mask_of(np.flatnonzero(boxed).tolist())


def propose(
    matcher: Matcher, evidence: Geometry, pins: Sequence[Pinned], traced: Traced | None = None
) -> tuple[list[Proposal], bool]:
    """The proposals worth searching, and whether the rules ran to their end within the budget."""
    proposals: list[Proposal] = []
    complete, kin, taken = True, evidence.kin(), sum(pin.mask for pin in pins)
    pinned, steps = taken, evidence.patience * (_STEPS + _STEPS_A_PIECE * len(evidence.page))
    for role in (NODE, CONNECTOR):
        pieces = [i for i in evidence.suited(role) if not taken >> i & 1]
        groups = dict.fromkeys(tuple(i for i in group if not taken >> i & 1) for group in evidence.groups(role))
        sighted = _sighted(matcher, evidence, role, taken)
        pieces = sorted({*pieces, *(i for mask in sighted for i in members(mask))}) if sighted else pieces
        for family, own in _families(pieces, list(filter(None, groups)), kin, sighted):
            tried, patience = _most_promising(own, evidence, role), evidence.patience if steps > 0 else _IN_HASTE
            found, finished, spent = _matched(matcher, evidence, role, family, tried, kin, sighted, patience)
            proposals += found
            complete &= finished and len(tried) == len(own)
            steps -= spent
        if traced:
            proposals += _with_traced(proposals, matcher, evidence, role, traced, pinned)
            complete &= traced.complete
        taken |= _settled(proposals) if role == NODE else 0
    proposals += [
        forced
        for pin in pins
        for role in (NODE, CONNECTOR)
        if (forced := _forced(matcher, evidence, role, pin, traced.found.get(pin.mask, {}) if traced else {}))
    ]
    if any(proposal.credit for proposal in proposals):
        _regroup(proposals, evidence.leftover)
    proposals = _within_beam(proposals, evidence.leftover, _BEAM * evidence.beam)
    nodes = [p for p in proposals if p.role == NODE]
    for node, learned in zip(nodes, evidence.type_costs([node.pieces for node in nodes]), strict=True):
        _rank_types(node, learned, evidence)
    if matcher.grammar.corrections:
        habits = matcher.habits.of(evidence.page, [n.pieces for n in nodes], [next(iter(n.types)) for n in nodes])
        for node, habit in zip(nodes, habits, strict=True):
            _adapt(node, habit)
    for connector in (p for p in proposals if p.role == CONNECTOR):
        _rank_types(connector, {}, evidence)
    return _among_best(proposals, evidence.leftover, _BEAM * evidence.beam), complete


def _with_traced(
    proposals: Sequence[Proposal], matcher: Matcher, evidence: Geometry, role: str, traced: Traced, pinned: int
) -> list[Proposal]:
    """Adds the traced matches in a role to the proposals of the same pieces, and returns new ones for the rest."""
    known = {proposal.mask: proposal for proposal in proposals if proposal.role == role} if traced.found else {}
    fresh = []
    for mask, matches in traced.found.items():
        for name in matches if not mask & pinned else ():
            if matcher.grammar.types[name].role == role:
                if mask not in known:
                    pieces = members(mask)
                    known[mask] = Proposal(evidence.page, role, mask, pieces, evidence.group_cost(pieces, role))
                    fresh.append(known[mask])
                known[mask].matches.setdefault(name, []).extend(matches[name])
    return fresh


def _sighted(matcher: Matcher, evidence: Geometry, role: str, taken: int) -> Sighted:
    wanted = {one for name, own in matcher.sought.items() if matcher.grammar.types[name].role == role for one in own}
    if wanted and evidence.sighted is not None:
        return {mask: fits for mask, fits in evidence.sighted.items() if not mask & taken}
    return matcher.lookout.sight(evidence, wanted, taken) if wanted else {}


def _families(
    pieces: Sequence[int], groups: Sequence[Group], kin: Sequence[int], sighted: Sighted
) -> list[tuple[list[int], list[Group]]]:
    """The sets of pieces that no symbol can reach across, each with its groups."""
    ties = {(i, j): 1.0 for i in pieces for j in members(kin[i]) if i < j}
    families = clusters(
        pieces, ties | {(group[0], i): 1.0 for group in (*groups, *map(members, sighted)) for i in group[1:]}
    )
    own: dict[int, list[Group]] = {family[0]: [] for family in families}
    home = {i: family[0] for family in families for i in family}
    for group in groups:
        own[home[group[0]]].append(group)
    return [(family, own[family[0]]) for family in families]


def _most_promising(groups: list[Group], evidence: Geometry, role: str) -> list[Group]:
    """All of them, but in a tangle only those that gain most for each piece."""
    if sum(map(len, groups)) <= _TANGLE:
        return groups
    ranked = sorted(
        groups, key=lambda g: (evidence.group_cost(g, role) - sum(evidence.leftover[i] for i in g)) / len(g)
    )
    return ranked[: np.searchsorted(np.cumsum(list(map(len, ranked))), _TANGLE)]


def _matched(
    matcher: Matcher,
    evidence: Geometry,
    role: str,
    family: list[int],
    groups: Sequence[Group],
    kin: Sequence[int],
    sighted: Sighted,
    patience: float,
) -> tuple[list[Proposal], bool, int]:
    """The rules see the family alone, so their matches hold for as long as it stays the same."""
    page, local = evidence.page, {piece: k for k, piece in enumerate(family)}
    lines, unit = [page.pieces[i] for i in family], page.coarse_unit(family)
    own_groups = tuple(sorted(tuple(local[i] for i in group) for group in groups))
    own_kin = tuple(mask_of(local[j] for j in members(kin[i]) if j in local) for i in family)
    seen = {
        mask_of(local[i] for i in members(mask)): fits for mask, fits in sighted.items() if members(mask)[0] in local
    }
    matches, complete, spent = page.memo.get(
        (role, tuple(line.tobytes() for line in lines), unit, own_groups, own_kin, repr(seen), patience),
        lambda: matcher.match(role, Pieces(lines, np.full(len(lines), unit)), own_groups, own_kin, patience, seen),
    )
    found: dict[int, Proposal] = {}
    for name, readings in matches.items():
        for figure, fit in readings:
            if figure.pieces not in found:
                pieces = [family[k] for k in members(figure.pieces)]
                found[figure.pieces] = Proposal(page, role, mask_of(pieces), pieces, evidence.group_cost(pieces, role))
            found[figure.pieces].matches.setdefault(name, []).append((figure, fit))
            if name in matcher.sought and evidence.sighted is None:  # else the evidence has priced it already
                held = (
                    own.get(t, 0)
                    for mask, own in seen.items()
                    if not mask & ~figure.pieces
                    for t in matcher.sought[name]
                )
                credit = found[figure.pieces].credit
                if vouched := min(fit, max(held, default=0)):
                    credit[name] = max(credit.get(name, 0), _SIGHTED * vouched)
    return list(found.values()), complete, spent


def _settled(nodes: Sequence[Proposal]) -> int:
    """The pieces of unmistakable nodes and those inside them, which need not be tried as connectors."""
    fits = {node: max(fit for own in node.matches.values() for _, fit in own) for node in nodes}
    sure = [node for node in nodes if node.cost < _SURE_COST and fits[node] > _SURE_FIT]
    borders = inside = 0
    for node in sorted(sure, key=lambda node: -fits[node]):
        if not node.mask & borders:
            borders, inside = borders | node.mask, inside | node.within
    long = mask_of(np.flatnonzero(nodes[0].page.size > nodes[0].page.unit).tolist()) if sure else 0
    return inside | borders & long


def _forced(
    matcher: Matcher, evidence: Geometry, role: str, pin: Pinned, traced: Mapping[str, list[Match]]
) -> Proposal | None:
    """A pinned group is proposed as every type that the pin allows, whether or not a rule finds it."""
    names = [name for name, kind in matcher.grammar.types.items() if kind.role == role and pin.allows(name, role)]
    if not names:
        return None
    page, pieces = evidence.page, members(pin.mask)
    proposals, *_ = _matched(matcher, evidence, role, pieces, [pieces], [pin.mask] * len(page), {}, evidence.patience)
    found = next((proposal.matches for proposal in proposals if proposal.mask == pin.mask), {})
    whole = Figure(spine(page, pieces), (0, 0), pin.mask, 0, 0)
    matches = {name: found.get(name, []) + traced.get(name, []) or [(whole, _UNPROPOSED_FIT)] for name in names}
    return Proposal(page, role, pin.mask, pieces, evidence.group_cost(pieces, role), matches, pin=pin)


def _regroup(proposals: Sequence[Proposal], leftover: Sequence[float]) -> None:
    """The evidence has never seen a taught symbol, so its doubts about the grouping and the roles count only so far."""
    price = prices([(p.pieces, p.cost) for p in proposals], leftover)[0]
    for proposal in proposals:
        doubt = max(0.0, proposal.cost - sum(price[i] for i in proposal.pieces) - _REGROUPING) if proposal.credit else 0
        proposal.credit = {name: credit + doubt for name, credit in proposal.credit.items()}


def _adapt(node: Proposal, habit: Mapping[str, float]) -> None:
    """Re-ranks its types by the user's habit. Whether it is a node at all stays as likely as it was."""
    if not habit or (node.pin and node.pin.type):
        return
    costs = {name: cost - _HABIT * habit.get(name, 0.0) for name, cost in node.types.items()}
    for name, share in habit.items():
        if (cost := min(node.types.get(name, math.inf), _AGAINST_ALL) - _HABIT * share) < min(costs.values()):
            costs[name] = cost
            node.matches.setdefault(name, next(iter(node.matches.values())))
    node.types = {name: costs[name] - min(costs.values()) for name in sorted(costs, key=costs.__getitem__)}


def _rank_types(proposal: Proposal, learned: dict[str, float], evidence: Geometry) -> None:
    """A type without training borrows its best rival's learned cost, so that geometry alone decides between them."""
    proposal.learned, weight = learned, evidence.weight
    borrowed = min(learned.values(), default=0.0)
    relief = max(
        0.0, min((cost for name, cost in learned.items() if name != OTHER), default=0.0) - evidence.strangeness
    )
    costs = {}
    for name, matches in proposal.matches.items():
        misfit = -math.log(max(fit for _, fit in matches))
        if name in learned:
            costs[name] = learned[name] - relief + weight * misfit
        else:
            costs[name] = borrowed + (1.0 if learned else weight) * misfit
        costs[name] -= proposal.credit.get(name, 0.0)
    least = min(costs.values())
    proposal.cost += least
    proposal.types = {name: cost - least for name, cost in sorted(costs.items(), key=lambda item: item[1])}


def _within_beam(proposals: list[Proposal], leftover: Sequence[float], beam: float) -> list[Proposal]:
    regrets = prices([(p.pieces, p.cost) for p in proposals], leftover)[1]
    return [p for p, regret in zip(proposals, regrets, strict=True) if p.pin or p.credit or regret < beam]


def _among_best(proposals: list[Proposal], leftover: Sequence[float], beam: float) -> list[Proposal]:
    """Those of least regret on each piece, best first."""
    count = {role: [0] * len(leftover) for role in (NODE, CONNECTOR)}
    regrets = prices([(p.pieces, p.cost) for p in proposals], leftover)[1]
    kept = []
    for regret, proposal in sorted(zip(regrets, proposals, strict=True), key=lambda item: item[0]):
        if regret >= beam and not proposal.pin:
            continue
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
