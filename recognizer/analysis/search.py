"""The backtracking search: keeps the cheapest parse of a region, by branch and bound.

A recovery rule raises the bound, so it is only explored where the ink allows nothing better. A situation reached before
at no greater cost is not explored again. The search keeps its own stack and counts steps, not seconds.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from itertools import islice

from recognizer.analysis.parsing import Choice, Parser, State, Syntax, Visit
from recognizer.analysis.regions import Region

_STEPS, _STEPS_AN_OPTION, _MOST_STEPS = 2500, 12, 25_000  # the budget of a region; a step is a state made
_LONGEST_DETOUR = 6.0  # how much a parse may give up against the locally best choices: about two breaks of syntax
_LOOKS_A_STEP = 100  # options looked at for a bound that take as long as a step
_MOST_ROOTS = 16  # tried each time that a flow begins
_SLACK = 1e-6


class Search(Parser):
    """One depth-first search of one region."""

    def __init__(self, region: Region, syntax: Syntax) -> None:
        super().__init__(region, syntax)
        self._steps = min(_STEPS + _STEPS_AN_OPTION * len(region.gain), _MOST_STEPS)

    def run(self) -> list[Choice]:
        region = self.region
        state: State | None = self._start
        untried: list[tuple[float, int, float, State]] = []
        best, detour = self._start, 0.0
        reached: dict[tuple[int, tuple[Visit, ...]], float] = {}
        while state or untried:
            if state is None:  # a descent is always finished; then back to the most hopeful choice not yet tried
                if untried[0][0] > self._ceiling - _SLACK:
                    break
                if self._spent():
                    self.complete = False
                    break
                _, _, detour, state = heapq.heappop(untried)
                if detour > _LONGEST_DETOUR and not self._stuck:  # else the locally best choices may lead nowhere
                    state = None
                    continue
            key = state.live, state.agenda
            if state.bound > min(self._ceiling, reached.get(key, 0.0)) - _SLACK:
                state = None
                continue
            reached[key] = state.bound
            if not state.agenda and (cost := state.bound - region.hope(state.live)) < self._ceiling - _SLACK:
                best, self._ceiling = state, cost
            children = sorted(self._at_node(state) if state.agenda else self._at_root(state), key=lambda s: s.bound)
            self._steps -= 1 + len(children)
            self.explored += len(children)
            for k, child in enumerate(children[1:]):
                if child.bound < self._ceiling:
                    further = detour + child.bound - children[0].bound
                    heapq.heappush(untried, (child.bound, self._steps + k, further, child))
            state = children[0] if children else None
        return best.choices()

    def _spent(self) -> bool:
        return self._steps <= self.region.work // _LOOKS_A_STEP

    def _at_root(self, state: State) -> Iterator[State]:
        """Begins another flow, at one of the first few roots."""
        for k in islice((k for k in self._roots if state.live >> k & 1), 2 if self._spent() else _MOST_ROOTS):
            yield from self._rooted(state, k)
