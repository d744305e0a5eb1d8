"""Weighing the prior against the ink, and calibrating confidence, on writing that the network never saw."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logsumexp

from recognizer.diagram import Diagram
from recognizer.evaluation.measures import edit_distance
from recognizer.ink import Array
from recognizer.text.alphabet import plain, spell
from recognizer.text.model import Model
from recognizer.text.ranking import DOUBTS, EVIDENCE, Options, doubts
from recognizer.text.reader import Reader
from recognizer.training.handwriting.mining import variants

FIRST_EVIDENCE = np.array([1, 0.5, 1, -1, 2, 0, 0.5, 1])
FIRST_CALIBRATION = np.array([0, 0.5, 0, 0, 0])
"""Guesses at the weights of EVIDENCE and DOUBTS, to which the fits fall back where there is little data."""
assert (len(FIRST_EVIDENCE), len(FIRST_CALIBRATION)) == (len(EVIDENCE), len(DOUBTS))

_PULL = 1.0  # nats for each squared unit that a weight moves from its guess
_BANDS = (0.5, 0.7, 0.9)  # confidences at which the calibration error's bands divide


class Trial(NamedTuple):
    """A drawing with its true texts, and the ids of those that were held out of training."""

    truth: Diagram
    held: frozenset[str]


class Case(NamedTuple):
    """One held-out block. `right` are the forms that a faithful copy of `truth` may have."""

    truth: str
    right: frozenset[str]
    options: Options | None
    terms: Array


def cases_of(model: Model, trials: Sequence[Trial]) -> list[Case]:
    reader, cases = Reader(model=model), []
    for truth, held in trials:
        bare = {
            part: tuple(replace(symbol, text=None) for symbol in getattr(truth, part))
            for part in ("nodes", "edges", "loose", "texts")
        }
        weighed = reader.weigh(replace(truth, **bare)) if held else {}  # type: ignore[arg-type]
        for text in truth.texts:
            if text.id in held and text.text:
                right = frozenset(plain(form) for form in (text.text, *map(spell, variants(text.text))))
                cases.append(Case(plain(text.text), right, *weighed.get(text.id, (None, np.zeros(0)))))
    return cases


def fitted(model: Model, cases: Sequence[Case]) -> Model:
    """The model with the weights under which the truths are likeliest."""
    read = [(options, terms, right) for _, right, options, terms in cases if options]
    solvable = [(o.fixed, terms, np.isin(o.forms, list(right))) for o, terms, right in read if right & set(o.forms)]

    def surprise(weights: Array) -> tuple[float, Array]:
        loss, slope = _PULL * ((weights - FIRST_EVIDENCE) ** 2).sum(), 2 * _PULL * (weights - FIRST_EVIDENCE)
        for fixed, terms, right in solvable:
            scores = terms @ weights + fixed
            whole, part = logsumexp(scores), logsumexp(scores[right])
            loss += whole - part
            slope += np.exp(scores - whole) @ terms - np.exp(scores[right] - part) @ terms[right]
        return loss, slope

    evidence = minimize(surprise, FIRST_EVIDENCE, jac=True, method="L-BFGS-B").x.round(3)
    best = [(*options.ranked(options.shares(terms, evidence))[0], right) for options, terms, right in read]
    rows = np.array([doubts(candidate, share) for candidate, share, _ in best]).reshape(-1, len(DOUBTS))
    sides = np.array([1 if plain(candidate.text) in right else -1 for candidate, _, right in best])

    def misjudgement(weights: Array) -> float:
        return np.logaddexp(0, -sides * (rows @ weights)).sum() + _PULL * ((weights - FIRST_CALIBRATION) ** 2).sum()

    return replace(model, evidence=evidence, calibration=minimize(misjudgement, FIRST_CALIBRATION).x.round(3))


def figures(model: Model, cases: Sequence[Case]) -> dict[str, float]:
    """The count, then in percent: the two measures, and the mean gap between confidence and accuracy by band."""
    rows = []
    for truth, right, options, terms in cases:
        read, confidence = "", 0.0
        if options:
            best, share = options.ranked(options.shares(terms, model.evidence))[0]
            read, confidence = plain(best.text), expit(doubts(best, share) @ model.calibration)
        rows.append((read == truth, edit_distance(truth, read), len(truth), confidence, read in right))
    exact, edits, lengths, confidences, faithful = np.array(rows, float).T
    gaps = np.bincount(np.searchsorted(_BANDS, confidences), confidences - faithful)
    return {
        "count": len(cases),
        "labels": 100 * exact.mean(),
        "characters": 100 - 100 * edits.sum() / lengths.sum(),
        "calibration error": 100 * np.abs(gaps).sum() / len(cases),
    }
