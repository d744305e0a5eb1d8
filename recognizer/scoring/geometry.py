"""Evidence from geometry alone, and the interface that every kind of evidence has.

Costs are negative log probabilities, or meant to compare with them; odds are logits, so 0 says nothing.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from recognizer.ink import Array
from recognizer.primitives import Page

Group = Sequence[int]

_LETTER, _LINE = 1.3, 2.6  # local units: a piece up to the first is writing, from the second a drawn line
_MINOR, _MAJOR = 0.45, 0.8  # the same as shares of the largest piece around, for drawings with little text
_SKIP_LETTER, _SKIP_LINE = 0.35, 8.0  # the cost of leaving such a piece out of every shape and connector
_WORD_GAP = 0.9  # local units between the boxes of two strokes of one block of text


def _ramp(values: Array, low: float, high: float) -> Array:
    return np.clip((values - low) / (high - low), 0, 1)


class Geometry:
    """`leftover[i]` is the cost of leaving piece i out of all shapes and connectors; it is then text if `writing[i]`.

    `weight` scales the costs of poor geometric fits against the rest of the evidence.
    """

    weight = 1.0

    def __init__(self, page: Page) -> None:
        self.page = page
        drawn = np.maximum(
            _ramp(page.size / page.unit, _LETTER, _LINE), _ramp(page.size / page.largest, _MINOR, _MAJOR)
        )
        self.leftover: list[float] = (_SKIP_LETTER + (_SKIP_LINE - _SKIP_LETTER) * drawn).tolist()
        self.writing: list[bool] = (page.size < 2 * _LINE * page.unit).tolist()

    def suited(self, role: str) -> list[int]:
        """The pieces that could be part of a node, or of a connector."""
        return list(range(len(self.page)))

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
