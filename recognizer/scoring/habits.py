"""How one user draws each type of node, learned from their corrections."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from recognizer.ink import Array
from recognizer.primitives import Page
from recognizer.scoring.evolving import Evolving
from recognizer.scoring.features import group_features
from recognizer.symbols import Correction, SymbolType

_RADIUS = 2.0  # distance between features; two drawings of one type by one hand are about this far apart
_FAMILIAR = 2.5  # distance from the nearest correction at which the habit has half of its weight
_MOST_WEIGHT = 0.99
_LEAST_WEIGHT = 0.02
_PROPORTIONS = (1.0, 2.5)  # width over height, of the outlines from which the classifier starts


def _features(page: Page, groups: Sequence[Sequence[int]]) -> Array:
    """Shape and proportions; not the size, which a stored correction has lost."""
    return group_features(page, groups)[:, :-1].astype(float)


def _alone(strokes: Sequence[Array]) -> Array:
    return _features(Page(strokes, range(len(strokes))), [range(len(strokes))])[0]


class Habits:
    """The classifier first sees each type's outline, and then the corrections in turn. Other types' are passed over."""

    def __init__(self, types: Sequence[SymbolType], corrections: Sequence[Correction]) -> None:
        self._classifier = Evolving(_RADIUS)
        for kind, width in ((kind, width) for kind in types for width in _PROPORTIONS):
            self._classifier.learn(_alone(kind.lines((0, 0, width, 1))), kind.name)
        self._seen = []
        for correction in corrections:
            if correction.type in self._classifier.classes:
                self._seen.append(_alone(correction.strokes))
                self._classifier.learn(self._seen[-1], correction.type)

    def of(self, page: Page, groups: Sequence[Sequence[int]]) -> list[dict[str, float]]:
        """For each node, the types' shares. They add up to nearly 1 for a corrected shape, and fade from there."""
        if not groups or not self._seen:
            return [{} for _ in groups]
        features = _features(page, groups)
        nearest = np.linalg.norm(features[:, None] - np.array(self._seen), axis=-1).min(axis=1)
        weights = _MOST_WEIGHT / (1 + (nearest / _FAMILIAR) ** 8)
        return [
            dict(zip(self._classifier.classes, (weight * shares).tolist(), strict=True))
            if weight > _LEAST_WEIGHT
            else {}
            for weight, shares in zip(weights, self._classifier.shares(features), strict=True)
        ]
