"""Splits the choices on a page into regions that cannot affect one another, and prepares each for search."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from recognizer.analysis.links import Link
from recognizer.analysis.prices import prices
from recognizer.analysis.proposals import Proposal, by_piece
from recognizer.components import components, sources
from recognizer.primitives.pieces import members
from recognizer.symbols import NODE


class Region:
    """Its options are numbered, nodes first and then links, and sets of them are bit sets.

    Costs are relative to leaving every piece out, so a worthwhile option has a negative `gain`. `cell` numbers
    the pieces, alike where options tie them together.
    """

    def __init__(
        self,
        nodes: Sequence[Proposal],
        links: Sequence[Link],
        clashes: dict[Proposal, list[Proposal]],
        circular: set[Proposal],
        leftover: Sequence[float],
        cell: Sequence[int],
    ) -> None:
        self.nodes, self.links, self.clashes, self.leftover = nodes, links, clashes, leftover
        self.groups = groups = [*nodes, *(link.connector for link in links)]
        costs = [*(node.cost for node in nodes), *(link.connector.cost + link.cost for link in links)]
        self.everything = (1 << len(groups)) - 1
        self.gain = [cost - sum(leftover[i] for i in g.pieces) for g, cost in zip(groups, costs, strict=True)]
        self._pieces = [group.pieces for group in groups]
        self.circular = [node in circular for node in nodes]

        number: dict[Proposal | None, int] = {node: k for k, node in enumerate(nodes)}
        self.source = {k: number.get(link.source) for k, link in enumerate(links, len(nodes))}
        self.target = {k: number.get(link.target) for k, link in enumerate(links, len(nodes))}
        self.leaving, self.entering = [0] * len(nodes), [0] * len(nodes)
        self.sourceless = 0
        needing = {group: 1 << number[group] if group in number else 0 for group in groups}
        for k, link in enumerate(links, len(nodes)):
            for group in filter(None, (link.connector, link.source, link.target)):
                needing[group] |= 1 << k
            if link.source:
                self.leaving[number[link.source]] |= 1 << k
            else:
                self.sourceless |= 1 << k
            if link.target:
                self.entering[number[link.target]] |= 1 << k

        self._shares: dict[int, list[tuple[float, int]]] = {}
        price, regret = prices(list(zip(self._pieces, costs, strict=True)), leftover)
        for k, pieces in enumerate(self._pieces):
            for i in pieces:
                if (share := price[i] + regret[k] / len(pieces) - leftover[i]) < 0:
                    self._shares.setdefault(i, []).append((share, 1 << k))
        for shares in self._shares.values():
            shares.sort()

        # A cell is a set of options that compete for pieces. Its part of the bound depends on them alone.
        options: dict[int, int] = {}
        for k, pieces in enumerate(self._pieces):
            options[cell[pieces[0]]] = options.get(cell[pieces[0]], 0) | 1 << k
        tables: dict[int, tuple[int, list[list[tuple[float, int]]]]] = {c: (own, []) for c, own in options.items()}
        for i in sorted(price):
            tables[cell[i]][1].append(self._shares.get(i, []))
        self._cell = [tables[cell[pieces[0]]] for pieces in self._pieces]
        self.work = 0  # options looked at by `lost`, for the search's budget
        self._lost: dict[tuple[int, int], float] = {}

        claims = by_piece(list(needing))
        ruled_out = {}
        for group in needing:
            rivals = {rival for i in group.pieces for rival in claims[i]}.union(clashes.get(group, ()))
            own = 1 << number[group] if group in number else needing[group]
            ruled_out[group] = own | _union(needing.get(rival, 0) for rival in rivals - {group})
        self.excludes = [ruled_out[group] for group in groups]

    def hope(self, live: int) -> float:
        """A lower bound on what the live options can still gain: each piece at its best share."""
        return _best_shares(self._shares.values(), live)

    def lost(self, before: int, after: int) -> float:
        """How much `hope` rises when the live options shrink."""
        gone, total = before ^ after, 0.0
        while gone:
            covering, pieces = self._cell[(gone & -gone).bit_length() - 1]
            gone &= ~covering
            key = before & covering, after & covering
            if key not in self._lost:
                self.work += covering.bit_count()
                self._lost[key] = _best_shares(pieces, after) - _best_shares(pieces, before)
            total += self._lost[key]
        return total


def _best_shares(pieces: Iterable[list[tuple[float, int]]], live: int) -> float:
    return sum(next((share for share, option in shares if live & option), 0.0) for shares in pieces)


def _union(masks: Iterable[int]) -> int:
    total = 0
    for mask in masks:
        total |= mask
    return total


def _nested(proposals: Sequence[Proposal], lodgers: Collection[str]) -> dict[Proposal, list[Proposal]]:
    """Symbols that cannot both be there because one lies within the other, a node.

    `lodgers` are the types that may, as a bubble does in the hollow of a gate.
    """
    clashes: dict[Proposal, list[Proposal]] = {}
    claims = by_piece(proposals)
    for node in (p for p in proposals if p.role == NODE):
        for inner in dict.fromkeys(p for i in members(node.within) for p in claims.get(i, ())):
            if not inner.pin and not inner.mask & ~node.within and next(iter(inner.types)) not in lodgers:
                clashes.setdefault(node, []).append(inner)
                clashes.setdefault(inner, []).append(node)
    return clashes


def _circular(links: Sequence[Link], number: dict[Proposal, int]) -> set[Proposal]:
    """The nodes on a loop of likely links that no other likely link enters: the flow has to start on such a loop."""
    likely = [(link.source, link.target) for link in links if link.source and link.target and link.cost < 1]
    unentered = sources(len(number), [(number[s], number[t]) for s, t in likely])
    return {t for _, t in likely if unentered[number[t]]}


def regions_of(
    proposals: Sequence[Proposal],
    links: Sequence[Link],
    leftover: Sequence[float],
    *,
    nesting: bool = False,
    lodgers: Collection[str] = (),
) -> list[Region]:
    """Regions share no piece, and no link or clash joins two of them. With `nesting`, a node may lie within another."""
    if not proposals:
        return []
    number = {proposal: k for k, proposal in enumerate(proposals)}
    clashes = {} if nesting else _nested(proposals, lodgers)
    ties = [(rivals[0], rival) for rivals in by_piece(proposals).values() for rival in rivals]
    ties += [(one, other) for one, others in clashes.items() for other in others]
    ties += [(link.connector, end) for link in links for end in (link.source, link.target) if end]
    region = components(len(number), [(number[a], number[b]) for a, b in ties])
    contents: dict[int, tuple[list[Proposal], list[Link]]] = {r: ([], []) for r in region}
    for node in (p for p in proposals if p.role == NODE):
        contents[region[number[node]]][0].append(node)
    for link in links:
        contents[region[number[link.connector]]][1].append(link)
    circular = _circular(links, number)
    cell = components(len(leftover), [(p.pieces[0], i) for p in proposals for i in p.pieces[1:]])
    return [Region(*content, clashes, circular, leftover, cell) for content in contents.values()]
