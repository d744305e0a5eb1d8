"""How one user draws each type of node, learned from their corrections."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from recognizer.ink import Array
from recognizer.primitives import Page
from recognizer.scoring.evolving import Evolving
from recognizer.scoring.features import group_features
from recognizer.symbols import Correction, SymbolType

_RADIUS = 1.5  # distance between features; a hand's most alike drawings of one type are about this far apart
_FAMILIAR = 2.0  # distance from the nearest correction at which the habit has half of its weight
_STEEP = 10  # the power of that distance by which the weight falls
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
        self._corrections = [c for c in corrections if c.type in {kind.name for kind in types}]
        self._seen = np.array([_alone(correction.strokes) for correction in self._corrections])
        for features, correction in zip(self._seen, self._corrections, strict=True):
            self._classifier.learn(features, correction.type)

    def of(self, page: Page, groups: Sequence[Sequence[int]], read: Sequence[str]) -> list[dict[str, float]]:
        """For each node and the type that it is `read` as, the share that the habit gives each type.

        The shares add up to 1 for a shape on which that very reading was corrected, and fade with the distance from it.
        """
        if not groups or not self._corrections:
            return [{} for _ in groups]
        features = _features(page, groups)
        against = [[c.type != name and c.instead in (None, name) for c in self._corrections] for name in read]
        gaps = np.linalg.norm(features[:, None] - self._seen, axis=-1)
        weights = 1 / (1 + (np.where(against, gaps, np.inf).min(axis=1) / _FAMILIAR) ** _STEEP)
        names, shares = self._classifier.classes, weights[:, None] * self._classifier.shares(features)
        return [dict(zip(names, own, strict=True)) if sum(own) > _LEAST_WEIGHT else {} for own in shares.tolist()]
