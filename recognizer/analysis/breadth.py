"""The competitive breadth-first search of Ghorbel, Anquetil, Camillerapp and Lemaitre, "IMISketch: an interactive
method for sketch recognition" (2014).

It never weighs the whole drawing. It sets a local context around the next symbol, grows a tree of steps for each way to
read that symbol, validates the root of the best branch, and moves on. What it has grown is kept for the next decision.
The other roots are put on hold, and are taken up only if the grammar allows no way forward.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from recognizer.analysis.links import Link
from recognizer.analysis.parsing import Choice, Parser, State, Syntax
from recognizer.analysis.regions import Region
from recognizer.ink import Array
from recognizer.primitives.pieces import mask_of, members

_REACH = 1.5  # of the local context around its symbol, in sizes of the region's median option
_MOST_PIECES, _MOST_SYMBOLS = 10, 3  # that a pruned branch consumes and completes: the paper's limits
_BEAM = 6.0  # a pruned branch that costs this much more than the best of its depth is not developed
_WIDTH = 10  # nor are more branches than this at one depth
_MOST_IN_GROUP = 16  # roots that compete for the same ink
_STEPS, _STEPS_AN_OPTION = 5000, 150  # the budget of a region; a step is a node made
_FULL_TREE = 2000  # nodes that a full tree may have; each decision has this budget


@dataclass(frozen=True)
class Exploration:
    """The paper's variants: full or `pruned` trees, over segments alone or over whole strokes too (`polygons`)."""

    pruned: bool = True
    polygons: bool = True


@dataclass(eq=False, slots=True)
class _Node:
    """One production applied. `children` is None until it is developed, and empty if it leads nowhere."""

    state: State
    pieces: int = 0  # that it consumes
    symbols: int = 0  # that it completes
    children: list[_Node] | None = None


class _Branch(NamedTuple):
    root: _Node
    leaf: _Node
    length: int
    pieces: int
    symbols: int


def branch_score(cost: float, length: int) -> float:
    """The geometric mean of the scores of a branch's productions, from the sum of their costs.

    A production scores the geometric mean of two degrees: how well its context suits it (its ends, and its place in the
    syntax), and how well its ink does. Its cost is the negative logarithm of their product.
    """
    return math.exp(-max(cost, 0.0) / (2 * length))


class BreadthSearch(Parser):
    """One breadth-first search of one region."""

    def __init__(self, region: Region, syntax: Syntax, pruned: bool = True) -> None:
        super().__init__(region, syntax)
        self._pruned = pruned
        self._steps = _STEPS + (_STEPS_AN_OPTION if pruned else _FULL_TREE) * len(region.gain)
        self._rootable = (1 << len(region.nodes)) - 1 | region.sourceless
        self._contexts: dict[int, int] = {}

    def run(self) -> list[Choice]:
        validated = [_Node(self._start)]
        while (focus := self._focus((node := validated[-1]).state, self._around(validated))) is not None:
            self.complete &= self.explored < self._steps
            if root := self._decide(node, focus):
                validated.append(root)
                continue
            # A dead end: back to the roots on hold, or, with no steps left, to where this flow began.
            dead = validated.pop()
            while not self.complete and validated[-1].state.agenda:
                dead = validated.pop()
            dead.children = []
        return validated[-1].state.choices()

    def _around(self, validated: list[_Node]) -> int:
        """The local context of the last symbol read, in which the next flow had best begin."""
        if len(validated) > 1 and (agenda := validated[-2].state.agenda):
            return self._context(agenda[-1].node)
        return 0

    def _focus(self, state: State, context: int) -> int | None:
        """The option to read next: where the flow has got to, or else the best root, if possible in the context."""
        if state.agenda:
            return state.agenda[-1].node
        region, live = self.region, state.live
        free = [k for k in members(live & context) if k < len(region.nodes) and not live & region.entering[k]]
        return min(free or members(live & self._rootable), key=self._rank.__getitem__, default=None)

    @cached_property
    def _rank(self) -> dict[int, int]:
        return {k: rank for rank, k in enumerate(self._roots)}

    @cached_property
    def _boxes(self) -> tuple[Array, Array, float]:
        corners = np.array([group.bounds for group in self.region.groups])
        low, high = (np.c_[side.real, side.imag] for side in corners.T)
        return low, high, _REACH * float(np.median(np.abs(corners[:, 1] - corners[:, 0])))

    def _context(self, k: int) -> int:
        """The options within reach of one."""
        if k not in self._contexts:
            low, high, reach = self._boxes
            gaps = np.maximum(low - high[k], low[k] - high).max(axis=1)
            self._contexts[k] = mask_of(np.flatnonzero(gaps <= reach).tolist())
        return self._contexts[k]

    def _decide(self, node: _Node, focus: int) -> _Node | None:
        """Grows the trees of the competing roots level by level, and gives the root of the best branch."""
        context = self._context(focus)
        while roots := [root for root in self._developed(node, focus, context) if root.children != []]:
            if len(roots) == 1 or not self.complete:
                return roots[0]
            growing = [_Branch(root, root, 1, root.pieces, root.symbols) for root in roots]
            ended: list[_Branch] = []
            size = 0
            while growing := self._hopeful(growing) if self._pruned else growing:
                if self._pruned and len({branch.root for branch in growing + ended}) == 1:
                    return growing[0].root
                level, growing = growing, []
                for branch in level:
                    if (onward := self._onward(branch, context)) is None or size > _FULL_TREE:
                        ended.append(branch)
                        continue
                    root, leaf, length, pieces, symbols = branch
                    children = [child for child in self._developed(leaf, onward, context) if child.children != []]
                    growing += [_Branch(root, c, length + 1, pieces + c.pieces, symbols + c.symbols) for c in children]
                    size += len(children)
                    if not children:
                        leaf.children = []
            if ended:
                start = node.state.bound
                return max(ended, key=lambda b: branch_score(b.leaf.state.bound - start, b.length)).root
        return None

    def _hopeful(self, level: list[_Branch]) -> list[_Branch]:
        level = sorted(level, key=lambda branch: branch.leaf.state.bound)[:_WIDTH]
        return [branch for branch in level if branch.leaf.state.bound < level[0].leaf.state.bound + _BEAM]

    def _onward(self, branch: _Branch, context: int) -> int | None:
        """The option with which a branch goes on, unless it has reached a limit or the edge of the context."""
        if self._pruned and (branch.pieces >= _MOST_PIECES or branch.symbols >= _MOST_SYMBOLS):
            return None
        focus = self._focus(branch.leaf.state, context)
        return focus if focus is not None and context >> focus & 1 else None

    def _developed(self, node: _Node, focus: int, context: int) -> list[_Node]:
        """Its children, best first."""
        if node.children is None:
            state = node.state
            steps = self._at_node(state) if state.agenda else self._at_root(state, focus, context)
            node.children = [self._node(state, after) for after in sorted(steps, key=lambda s: s.bound)]
            self.explored += len(node.children)
        return node.children

    def _node(self, before: State, after: State) -> _Node:
        node, made = _Node(after), after.made
        while made and made is not before.made:
            symbol = made[0].symbol
            node.pieces += len((symbol.connector if isinstance(symbol, Link) else symbol).pieces)
            node.symbols += not isinstance(symbol, Link)
            made = made[1]  # type: ignore[assignment]
        return node

    def _at_root(self, state: State, focus: int, context: int) -> Iterator[State]:
        """Begins a flow at the focus or at one of its group, or leaves the focus out. A full tree has every root."""
        region, live = self.region, state.live
        entering, leaving = (region.entering[focus], region.leaving[focus]) if focus < len(region.nodes) else (0, 0)
        group = live & (region.excludes[focus] | entering if self._pruned else context)
        sources = (region.source[k] for k in members(group & ~self._rootable))
        roots = {*members(group & self._rootable), *(k for k in sources if k is not None and live >> k & 1)} - {focus}
        for k in (focus, *sorted(roots, key=self._rank.__getitem__)[: _MOST_IN_GROUP if self._pruned else None]):
            yield from self._rooted(state, k)
        left = live & ~(1 << focus | entering | leaving)
        yield State(state.bound + region.lost(live, left), left, (), state.made)
