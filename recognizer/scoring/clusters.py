"""Greedy correlation clustering: joins the two clusters with the best summed odds until none gain."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Mapping


def clusters(
    items: Iterable[int],
    bonds: Mapping[tuple[int, int], float],
    joined: Callable[[list[int], list[int], float], None] = lambda first, second, odds: None,
) -> list[list[int]]:
    """`bonds` has the odds of pairs (i, j) with i < j. `joined` hears of each merge before it is made."""
    groups = {i: [i] for i in items}
    between: dict[int, dict[int, float]] = {i: {} for i in groups}
    for (i, j), odds in bonds.items():
        if i in groups and j in groups:
            between[i][j] = between[j][i] = odds
    queue = [(-odds, i, j) for i in groups for j, odds in between[i].items() if i < j and odds > 0]
    heapq.heapify(queue)
    while queue:
        gain, i, j = heapq.heappop(queue)
        if i not in groups or between[i].get(j) != -gain:
            continue
        joined(groups[i], groups[j], -gain)
        groups[i] = sorted(groups[i] + groups.pop(j))
        for k, odds in between.pop(j).items():
            del between[k][j]
            if k != i:
                between[i][k] = between[k][i] = total = between[i].get(k, 0.0) + odds
                if total > 0:
                    heapq.heappush(queue, (-total, i, k))
    return list(groups.values())
