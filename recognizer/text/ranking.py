"""Choosing among a block's candidates in the light of the rest of the drawing, and saying how sure the choice is."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from recognizer.ink import Array
from recognizer.text.alphabet import plain
from recognizer.text.candidates import Candidate, Vocabulary, names_in

EVIDENCE = ("ink", "language", "signs", "unpaired", "answer", "names", "known letters", "known names")
"""The terms of a candidate's score. The last three need the other blocks."""
DOUBTS = ("constant", "lead", "ink", "language", "signs")
"""The terms of the log odds that the best candidate is right."""

_LISTED_WORD = 5.0  # nats for one of the user's words
_OTHER_CASE = 0.4  # the share of a known name's worth that depends on its case
_OVERRULING = 2.0  # extra nats for each nat beyond a tie; kept out of the fit, which would undo it
_SURE = 1e-4  # a lead beyond these odds says no more
_ALTERNATIVES = 4
_LEAST_ALTERNATIVE = 0.001


class Options:
    """A block's candidates, grouped into readings that differ by more than case and spaces."""

    def __init__(self, candidates: Sequence[Candidate], vocabulary: Vocabulary, answers: frozenset[str]) -> None:
        self.candidates = candidates
        self.forms = [plain(candidate.text) for candidate in candidates]
        self.names = [names_in(candidate.text) for candidate in candidates]
        self.spellings = sorted({form for names in self.names for name in names for form in _spellings(name)})
        self.fixed = np.array([c.style + _LISTED_WORD * vocabulary.count_in(c.text) for c in candidates])
        self._guard = np.array([_OVERRULING * c.behind for c in candidates])
        self._own = np.array([(c.ink, c.language, c.signs, c.unpaired) for c in candidates])
        self._answers = np.array([form in answers for form in self.forms])

    def terms(self, branch: bool, elsewhere: Mapping[str, float]) -> Array:
        """(candidates, EVIDENCE). `elsewhere` has the expected number of other blocks that hold each name."""
        worth = {name: _known(name, elsewhere) for name in set().union(*self.names)}
        known = [
            (len(names), sum([worth[n] for n in names if len(n) == 1]), sum([worth[n] for n in names if len(n) > 1]))
            for names in self.names
        ]
        return np.column_stack([self._own, self._answers * branch, known])

    def shares(self, terms: Array, weights: Array) -> list[float]:
        """Each candidate's probability, given that one of them is right."""
        scores = (terms * weights).sum(axis=1) + self.fixed - self._guard
        odds = np.exp(scores - scores.max())
        return (odds / odds.sum()).tolist()

    def name_shares(self, shares: Sequence[float]) -> dict[str, float]:
        """The probability that the block holds each name."""
        found: dict[str, float] = defaultdict(float)
        for names, share in zip(self.names, shares, strict=True):
            for name in names:
                found[name] += share
        return found

    def ranked(self, shares: Sequence[float]) -> list[tuple[Candidate, float]]:
        """Each reading's best candidate and whole share, best first."""
        groups: dict[str, list[int]] = defaultdict(list)
        for k, form in enumerate(self.forms):
            groups[form].append(k)
        best = [
            (self.candidates[max(ks, key=shares.__getitem__)], sum(shares[k] for k in ks)) for ks in groups.values()
        ]
        return sorted(best, key=lambda reading: -reading[1])


def _spellings(name: str) -> list[str]:
    return list(dict.fromkeys([name, name.lower(), name.capitalize(), name.upper()]))


def _known(name: str, elsewhere: Mapping[str, float]) -> float:
    """From 0 to 1. A name in another case counts for less, so that a doubtful case follows the rest of the drawing."""
    anyhow = sum(elsewhere.get(form, 0) for form in _spellings(name))
    return min(anyhow, 1) * (1 - _OTHER_CASE + _OTHER_CASE * elsewhere.get(name, 0) / anyhow) if anyhow > 0 else 0


class Reading(NamedTuple):
    text: str
    confidence: float
    alternatives: tuple[tuple[str, float], ...]


def doubts(best: Candidate, share: float) -> Array:
    """The DOUBTS terms."""
    lead = math.log((share + _SURE) / (1 - share + _SURE))
    return np.array([1, lead, max(best.ink, -20), best.language / (best.signs + 1), math.log(best.signs)])


def reading_of(ranked: Sequence[tuple[Candidate, float]], calibration: Array) -> Reading:
    """The alternatives are scaled so that none is above the confidence, and all together are at most 1."""
    (best, share), *others = ranked
    confidence = (1 + math.tanh(float((doubts(best, share) * calibration).sum()) / 2)) / 2
    scale = min(confidence / share, (1 - confidence) / (1 - share + _SURE))
    scaled = ((other.text, math.floor(part * scale * 1e4) / 1e4) for other, part in others[:_ALTERNATIVES])
    return Reading(best.text, round(confidence, 4), tuple(item for item in scaled if item[1] >= _LEAST_ALTERNATIVE))
