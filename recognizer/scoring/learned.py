"""Evidence from the network."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from recognizer.ink import TEXT, UNPARSED, Array
from recognizer.primitives import Page
from recognizer.primitives.pieces import mask_of
from recognizer.scoring.clusters import clusters
from recognizer.scoring.features import graph_of, group_features
from recognizer.scoring.geometry import Geometry, Group
from recognizer.scoring.looks import look_logits, sketches
from recognizer.scoring.network import LOOK_FORMAT, RELATIONS, ROLES, Network, Weights

_SUITED = 4.0  # the cost of a role past which a piece is not tried in it
_PAIR_WEIGHT = 0.5  # the pairs of one group are far from independent
_DOUBT = 5.0  # a change to a group that costs less than this is offered too
_LARGEST_GROUP = 40  # pieces; more is a scribble
_LEAST_KIN = -0.4  # the weighted odds of one symbol below which the rules do not try two pieces together
_LEAST_TEXT = 4.0  # the cost of the text role past which a leftover piece is unparsed instead
_FIRST_LOOK, _SECOND_LOOK = 0.5, 0.7  # the weights of the two networks, which see the same ink
_NO_PART = 4.0  # `strangeness` with a second look, which has seen near misses and chance groups
_STRANGER = -6.0  # the odds of any relation between symbols that are not even neighbours


def _costs(logits: Array) -> Array:
    shifted = logits - logits.max(axis=1, keepdims=True)
    return np.log(np.exp(shifted).sum(axis=1, keepdims=True)) - shifted


class Learned(Geometry):
    """A group's cost is that of its pieces' role, of each pair inside it being one symbol, and of those across not."""

    weight = 0.3
    patience = 1

    def __init__(self, page: Page, weights: Weights) -> None:
        self.page, self._weights, self._network = page, weights, Network(weights.layers)
        self._looks = weights.format == LOOK_FORMAT
        self.strangeness = _NO_PART if self._looks else self.strangeness
        graph = graph_of(page)
        self._state, roles, relations = self._network.run(graph)
        cost = dict(zip(ROLES, _costs(roles.astype(float)).T, strict=True))
        undrawn = -np.logaddexp(-cost[TEXT], -cost[UNPARSED])
        self._same = (relations[:, 0] + relations[graph.mirror, 0]).astype(float) / 2

        # Only shapes and connectors are grouped here, so two pieces of one text count as apart.
        drawn = 1 - np.exp(-undrawn)
        together = np.clip(
            np.maximum(drawn[graph.i], drawn[graph.j]) / (1 + np.exp(-self._same.clip(-14, 14))), 1e-6, 1
        )
        together[graph.i == graph.j] = 1e-6
        apart = np.bincount(graph.i, -_PAIR_WEIGHT / 2 * np.log1p(-together))
        self._role_cost = {role: (cost[role] + apart).tolist() for role in ROLES}
        self._suited = {role: np.flatnonzero(cost[role] < _SUITED).tolist() for role in ROLES}
        self.leftover = (undrawn + apart).tolist()
        self.writing = (cost[TEXT] < np.minimum(cost[UNPARSED], _LEAST_TEXT)).tolist()

        self._bond = (_PAIR_WEIGHT * (np.log(together) - np.log1p(-together))).tolist()
        self._odds = dict(zip(RELATIONS, relations.T.tolist(), strict=True))
        self._rows: list[dict[int, int]] = [{} for _ in page.pieces]
        for row, (i, j) in enumerate(zip(graph.i.tolist(), graph.j.tolist(), strict=True)):
            if i != j:
                self._rows[i][j] = row

    def _between(self, first: Group, second: Group) -> list[int]:
        return [rows[j] for rows in map(self._rows.__getitem__, first) for j in second if j in rows]

    def suited(self, role: str) -> list[int]:
        return self._suited[role]

    def kin(self) -> list[int]:
        return [mask_of(j for j, row in rows.items() if self._bond[row] > _LEAST_KIN) for rows in self._rows]

    def group_cost(self, group: Group, role: str) -> float:
        inside = sum(self._bond[row] for row in self._between(group, group)) / 2
        return sum(self._role_cost[role][i] for i in group) - inside

    def groups(self, role: str) -> list[Group]:
        """The clusters of the pairs' odds, and their doubtful variants: a part, a piece more or less, two together."""
        suited = self._suited[role]
        bonds = {(i, j): self._bond[row] for i in suited for j, row in self._rows[i].items() if i < j}
        found: list[Group] = []

        def joined(first: list[int], second: list[int], odds: float) -> None:
            found.extend((first, second) if odds < _DOUBT and len(first + second) <= _LARGEST_GROUP else ())

        def pull(first: Group, second: Group) -> float:
            return sum(self._bond[row] for row in self._between(first, second))

        whole = [group for group in clusters(suited, bonds, joined) if len(group) <= _LARGEST_GROUP]
        home = {i: group for group in whole for i in group}
        for group in whole:
            found += [group, *(parts if len(parts := self.page.touching(group)) > 1 else ())]
            for i in group:
                elsewhere = (
                    min(self._role_cost[other][i] for other in ROLES if other != role) - self._role_cost[role][i]
                )
                if len(group) > 1 and pull([i], group) + min(elsewhere, 0) < _DOUBT:
                    found.append([k for k in group if k != i])
            for j in sorted({j for i in group for j in self._rows[i] if j in home} - set(group)):
                found += [sorted([*group, *more]) for more in ([j], home[j]) if pull(more, group) > -_DOUBT / 2]
        return list(dict.fromkeys(map(tuple, found)))

    def type_costs(self, groups: Sequence[Group]) -> list[dict[str, float]]:
        if not groups:
            return []
        pieces, group = np.concatenate(groups), np.repeat(np.arange(len(groups)), list(map(len, groups)))
        logits = self._network.types(self._state, group_features(self.page, groups), pieces, group)
        costs = self._looked_at(groups, logits) if self._looks else _costs(logits)
        return [dict(zip(self._weights.types, row, strict=True)) for row in costs.tolist()]

    def _looked_at(self, groups: Sequence[Group], logits: Array) -> Array:
        """Both networks choose among the types. The second alone says whether it has one: OTHER, the last, is none."""
        second = _costs(look_logits(self._weights.layers, sketches(self.page, groups)).astype(float))
        any_type = -np.logaddexp.reduce(-second[:, :-1], axis=1, keepdims=True)
        return np.c_[any_type + _costs(_FIRST_LOOK * logits[:, :-1] - _SECOND_LOOK * second[:, :-1]), second[:, -1]]

    def odds(self, relation: str, first: Group, second: Group) -> float:
        values = [self._odds[relation][row] for row in self._between(first, second)]
        return sum(values) / len(values) if values else _STRANGER

    def text_bonds(self) -> Array:
        return self._same
