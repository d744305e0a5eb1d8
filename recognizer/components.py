"""Connected components of small graphs. Importing SciPy's would take longer than reading a drawing."""

from __future__ import annotations

from collections.abc import Iterable, Sequence


def components(count: int, pairs: Iterable[Sequence[int]]) -> list[int]:
    """The number of the component of each of `count` items. Components are numbered in the order of their firsts."""
    onward: list[list[int]] = [[] for _ in range(count)]
    for i, j in pairs:
        onward[i].append(j)
        onward[j].append(i)
    number: dict[int, int] = {}
    return [number.setdefault(first, len(number)) for first in _first_to_reach(range(count), onward)]


def sources(count: int, pairs: Iterable[Sequence[int]]) -> list[bool]:
    """Whether each item leads back to all that lead to it, where pairs lead from first to second."""
    onward: list[list[int]] = [[] for _ in range(count)]
    back: list[list[int]] = [[] for _ in range(count)]
    for i, j in pairs:
        onward[i].append(j)
        back[j].append(i)
    # No start reaches a later one, so a start that no later one reaches is a source.
    starts = sorted(set(_first_to_reach(range(count), onward)), reverse=True)
    return [first >= 0 for first in _first_to_reach(set(_first_to_reach(starts, onward)), back)]


def _first_to_reach(starts: Iterable[int], onward: Sequence[Sequence[int]]) -> list[int]:
    """For each item, the first of the starts from which it is reached, or -1."""
    first = [-1] * len(onward)
    for start in starts:
        waiting = [start]
        while waiting:
            if first[item := waiting.pop()] < 0:
                first[item] = start
                waiting += onward[item]
    return first
