"""An evolving first-order Takagi-Sugeno classifier, the kind that Ghorbel's IMISketch (2014, section 5.1) uses.

A rule's premise is a prototype with a radius, and its conclusion is a linear function of the features for each class.
Each example is seen once: it founds a rule or moves the nearest, and every rule's conclusion follows by weighted
recursive least squares. A class exists from its first example.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from recognizer.ink import Array

_SAME_RULE = 0.5  # the membership from which an example joins a rule of its class
_SLOPE, _LEVEL = 1.0, 100.0  # prior variances of a conclusion: its change over one radius, and its value at the centre
_DRIFT = 40.0  # the variance that an example at a rule's centre adds to its level, so that a change of mind prevails
_LEAST_SHARE = 0.01  # of the activation; a rule with less does not learn from an example


@dataclass(eq=False)
class _Rule:
    """`conclusion` has a row for each feature, relative to `origin`, and one for the level; a column for each class."""

    name: str
    origin: Array
    centre: Array
    variance: float
    count: int
    conclusion: Array
    doubt: Array


class Evolving:
    """`radius` is the distance between features at which a new rule's membership is a half."""

    def __init__(self, radius: float) -> None:
        self.classes: list[str] = []
        self._radius = radius
        self._rules: list[_Rule] = []

    def learn(self, features: Array, name: str) -> None:
        """One more example."""
        if name not in self.classes:
            self.classes.append(name)
            for rule in self._rules:
                rule.conclusion = np.pad(rule.conclusion, ((0, 0), (0, 1)))
        target = np.array([name == known for known in self.classes], float)
        own = self._memberships(features[None])[0] * [rule.name == name for rule in self._rules]
        if len(own) and own.max() > _SAME_RULE:
            rule = self._rules[int(own.argmax())]
            rule.count += 1
            rule.variance += (self._radius**2 + ((features - rule.centre) ** 2).sum() - rule.variance) / rule.count
            rule.centre = rule.centre + (features - rule.centre) / rule.count
        else:
            conclusion = np.vstack([np.zeros((len(features), len(target))), target])
            doubt = np.diag(np.r_[np.full(len(features), _SLOPE), _LEVEL])
            self._rules.append(_Rule(name, features, features, self._radius**2, 1, conclusion, doubt))
        memberships = self._memberships(features[None])[0]
        for rule, share, member in zip(self._rules, memberships / memberships.sum(), memberships, strict=True):
            if share > _LEAST_SHARE:
                inputs = self._inputs(rule, features[None])[0]
                rule.doubt[-1, -1] = min(_LEVEL, rule.doubt[-1, -1] + member * _DRIFT)
                spread = rule.doubt @ inputs
                gain = spread / (1 / share + inputs @ spread)
                rule.conclusion += np.outer(gain, target - inputs @ rule.conclusion)
                rule.doubt -= np.outer(gain, spread)

    def shares(self, features: Array) -> Array:
        """For (n, d) features, (n, classes) probabilities. It needs at least one example."""
        memberships = self._memberships(features)
        said = np.array([self._inputs(rule, features) @ rule.conclusion for rule in self._rules])
        outputs = np.einsum("nr,rnc->nc", memberships / memberships.sum(axis=1, keepdims=True), said).clip(1e-6, 1)
        return outputs / outputs.sum(axis=1, keepdims=True)

    def _inputs(self, rule: _Rule, features: Array) -> Array:
        return np.c_[(features - rule.origin) / self._radius, np.ones(len(features))]

    def _memberships(self, features: Array) -> Array:
        gaps = [((features - rule.centre) ** 2).sum(axis=1) / rule.variance for rule in self._rules]
        return 1 / (1 + np.reshape(gaps, (-1, len(features))).T ** 3)
