"""Evidence from geometry alone, and the interface that every kind of evidence has.

Costs are negative log probabilities, or meant to compare with them; odds are logits, so 0 says nothing.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from recognizer.ink import Array
from recognizer.primitives import Page
from recognizer.primitives.polylines import distances
from recognizer.symbols import NODE

Group = Sequence[int]

_LETTER, _LINE = 1.3, 2.6  # local units: a piece up to the first is writing, from the second a drawn line
_MINOR, _MAJOR = 0.45, 0.8  # the same as shares of the largest piece around, for drawings with little text
_SKIP_LETTER, _SKIP_LINE = 0.8, 8.0  # the cost of leaving such a piece out of every shape and connector
_CURLY = 1.25  # length over size, from which a piece is no plain line
_SMALLEST_SIDE = 0.45  # local units; of a plain line or ring that could be part of a node
_KIN_GAP = 0.6  # share of the smaller piece's size
_WORD_GAP = 0.9  # local units between the boxes of two strokes of one block of text


def _ramp(values: Array, low: float, high: float) -> Array:
    return np.clip((values - low) / (high - low), 0, 1)


class Geometry:
    """`leftover[i]` is the cost of leaving piece i out of all shapes and connectors; it is then text if `writing[i]`.

    `weight` scales the costs of poor geometric fits against the rest of the evidence.
    `patience` multiplies the rules' budget: the less the evidence rules out, the more they need.
    `beam` multiplies how far behind the best a proposal is kept.
    `strangeness` is the most that being of no known type counts against being a node.
    Evidence that has placed the templates itself gives their fits for each set of pieces in `sighted`.
    """

    weight = 2.0
    patience = 3
    beam = 1.0
    strangeness = 1.5
    sighted: dict[int, dict[str, float]] | None = None

    def __init__(self, page: Page) -> None:
        self.page = page
        drawn = np.maximum(
            _ramp(page.size / page.unit, _LETTER, _LINE), _ramp(page.size / page.largest, _MINOR, _MAJOR)
        )
        self.leftover: list[float] = (_SKIP_LETTER + (_SKIP_LINE - _SKIP_LETTER) * drawn).tolist()
        self.writing: list[bool] = (page.size < 2 * _LINE * page.unit).tolist()

    def suited(self, role: str) -> list[int]:
        """The pieces that could be part of a node, or of a connector."""
        page = self.page
        large = page.size > np.minimum(_LETTER * page.unit, _MINOR * page.largest)
        chord = np.abs(page.outlines[:, 0] - page.outlines[:, -1])
        plain = (page.length < _CURLY * page.size) | (chord < 0.4 * page.size)
        i, j = page.pairs
        ends = page.outlines[:, [0, -1]]
        meets = np.abs(ends[i, :, None] - ends[j, None]).min(axis=(1, 2)) < _KIN_GAP * page.size[i]
        goes_on = np.bincount(i, meets & large[j]) > 0
        return np.flatnonzero(
            large | goes_on | (plain & (page.size > _SMALLEST_SIDE * page.unit)) | (role != NODE)
        ).tolist()

    def kin(self) -> list[int]:
        """For each piece, the set of pieces that could be in one symbol with it."""
        page, (i, j) = self.page, self.page.pairs
        gaps = distances(page.outlines[i][:, [0, 5, 10, -1]], page.outlines[j]).min(axis=1)
        close = gaps < _KIN_GAP * np.minimum(page.size[i], page.size[j])
        letters = (page.size < _LETTER * page.unit) & (page.length > _CURLY * page.size)
        close &= ~(letters[i] & letters[j])
        kin = [0] * len(page)
        for a, b in zip(i[close].tolist(), j[close].tolist(), strict=True):
            kin[a], kin[b] = kin[a] | 1 << b, kin[b] | 1 << a
        return kin

    def groups(self, role: str) -> list[Group]:
        """Sets of suited pieces that seem to be one symbol, whatever its shape."""
        return []

    def group_cost(self, group: Group, role: str) -> float:
        """The cost of these pieces, and no others, being one symbol in that role."""
        return 0.0

    def type_costs(self, groups: Sequence[Group]) -> list[dict[str, float]]:
        """For each node, the cost of each type that there is evidence about."""
        return [{} for _ in groups]

    def odds(self, relation: str, first: Group, second: Group) -> float:
        """The odds of one of `network.RELATIONS`, beyond what distances say."""
        return 0.0

    def text_bonds(self) -> Array:
        """For each of `page.pairs`, the odds that two pieces of writing are in one block."""
        i, j = self.page.pairs
        low, high = self.page.lines.low, self.page.lines.high
        apart = np.stack([low[i] - high[j], low[j] - high[i]])
        gap = np.hypot(apart.real.max(axis=0).clip(0), apart.imag.max(axis=0).clip(0))
        return np.maximum(2 - 2 * gap / (_WORD_GAP * np.sqrt(self.page.unit[i] * self.page.unit[j])), -0.1)
