"""What one block of writing could say, judged on its own. This is the costly step, and its result can be kept."""

from __future__ import annotations

import bisect
import functools
import itertools
import math
import operator
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from recognizer.errors import InputError
from recognizer.ink import Array
from recognizer.text.alphabet import ROOT, ROOT_END, spell, tidy
from recognizer.text.ctc import best_path, likely_strings, log_likelihoods
from recognizer.text.image import line_image
from recognizer.text.layout import Run
from recognizer.text.lines import seen_runs
from recognizer.text.model import Model
from recognizer.text.network import sign_probabilities

_TIE = 3.0  # nats, or 1 to 20: a reading that the ink puts further behind its best is no longer tied with it
_LOST = 7.0  # nats, or about 1 to 1000: no prior brings back a reading that is further behind than this
_CLEAR = 0.7  # a run whose best reading is less probable than this gets a second look
_WIDER = 1.25  # the stretch of the second look, which parts crowded signs
_MOST = 32  # candidates for a block
_SEARCH_LANGUAGE = 0.5  # the n-grams' weight while searching; the ranking has its own
_SEARCH_SIGN = 1.0  # nats for each sign while searching, which offset the n-grams' taste for short strings
_SEARCH_WORD = 2.5  # the factor for a sign that goes on with one of the user's words
_ODD_CASE = 3.0  # nats for a change of case inside a word; half as much for one name in two cases
_LONGEST_WORD = 40  # letters
_LETTERS = re.compile(r"[^\W\d_]+")
_WORD = re.compile(r"\w+")
_LAST_WORD = re.compile(r"[^\W_]*$")
_CASE_CHANGE = re.compile(r"[a-z](?=[A-Z])|[A-Z][A-Z](?=[a-z])")
_PAIR = re.compile(r"\(\)|\[\]|\{\}|" + ROOT + ROOT_END)
_NOT_BRACKET = re.compile(r"[^][(){}" + ROOT + ROOT_END + "]")


class Candidate(NamedTuple):
    """`ink` and `language` are log probabilities; `unpaired` counts brackets; `behind` is the nats beyond a tie."""

    text: str
    ink: float
    language: float
    signs: int
    unpaired: int
    behind: float

    @property
    def style(self) -> float:
        return _style(self.text)

    @property
    def promise(self) -> float:
        return self.ink + _SEARCH_LANGUAGE * self.language + _SEARCH_SIGN * self.signs + self.style


@functools.lru_cache(maxsize=1024)
def _style(text: str) -> float:
    names = names_in(text)
    two_ways = len(names) - len({name.lower() for name in names})
    return -_ODD_CASE * (len(_CASE_CHANGE.findall(text)) + two_ways / 2)


def names_in(text: str) -> list[str]:
    """The different runs of letters."""
    return list(dict.fromkeys(_LETTERS.findall(text)))


class Vocabulary:
    """The user's words. A phrase counts as each of its words."""

    def __init__(self, entries: Iterable[str] = ()) -> None:
        if isinstance(entries, str | bytes) or not isinstance(entries, Iterable):
            raise InputError(f"words are a list of strings, not {type(entries).__name__}")
        try:
            text = " ".join(entries).lower()
        except TypeError:
            raise InputError("each of the words is a string") from None
        self.words = set(_WORD.findall(text))
        self._parts = sorted(_WORD.findall(text.replace("_", " ")))

    def count_in(self, text: str) -> float:
        """How much of the text is the user's words: 1 for each, and less for one short enough to arise by chance."""
        if not self.words:
            return 0
        return sum(min(len(word), 4) / 4 for word in _WORD.findall(text.lower()) if word in self.words)

    def goes_on(self, string: str) -> bool:
        """Whether the string ends in two or more letters that begin one of the words."""
        last = _LAST_WORD.findall(string[-_LONGEST_WORD:].lower())[0]
        place = bisect.bisect_left(self._parts, last)
        return len(last) > 1 and place < len(self._parts) and self._parts[place].startswith(last)


def candidates_of(model: Model, strokes: Sequence[Array], vocabulary: Vocabulary) -> list[Candidate]:
    """The most promising first. None is empty, so ink that looks like no sign has no candidates."""
    found = [Candidate("", 0.0, 0.0, 0, 0, 0.0)]
    for run, frames in seen_runs(model.network, strokes):
        if readings := _readings(model, run, frames, vocabulary):
            found = [_joined(start, run.joint, end) for start, end in itertools.product(found, readings)]
            found.sort(key=lambda option: -option.promise - _SEARCH_WORD * vocabulary.count_in(option.text))
            del found[_MOST:]
    return [candidate for candidate in found if candidate.text]


def _joined(start: Candidate, joint: str, end: Candidate) -> Candidate:
    text = start.text + joint + end.text if start.text else end.text
    return Candidate(text, *map(operator.add, start[1:], end[1:]))


def _readings(model: Model, run: Run, frames: Array, vocabulary: Vocabulary) -> list[Candidate]:
    worth = math.exp(_SEARCH_SIGN)

    def favour(string: str, sign: str) -> float:
        factor = worth * model.ngrams.probability(string, sign) ** _SEARCH_LANGUAGE
        if sign.isupper() and string[-1:].islower():
            factor /= math.exp(_ODD_CASE)
        return factor * _SEARCH_WORD if vocabulary.words and vocabulary.goes_on(string + sign) else factor

    views = [frames]
    if log_likelihoods(frames, [best_path(frames)])[0] < math.log(_CLEAR):
        views.append(sign_probabilities(model.network, line_image(run.trace, _WIDER)))
    found = dict.fromkeys([*map(best_path, views), *likely_strings(views[-1], favour)])
    if not (strings := [string for string in found if string.strip()]):
        return []
    inks = np.mean([log_likelihoods(view, strings) for view in views], axis=0).tolist()
    readings = []
    for string, ink in zip(strings, inks, strict=True):
        if ink >= max(inks) - _LOST:
            signs, text = tidy(string), spell(string)
            if run.bracketed and re.search(r".[-+*/ ]", text):
                text = f"({text})"
            language, behind = model.ngrams.log_probability(signs), max(max(inks) - ink - _TIE, 0)
            readings.append(Candidate(text, ink, language, len(signs), _unpaired(signs), behind))
    return readings


def _unpaired(signs: str) -> int:
    brackets, pairs = _NOT_BRACKET.sub("", signs), 1
    while pairs:
        brackets, pairs = _PAIR.subn("", brackets)
    return len(brackets)
