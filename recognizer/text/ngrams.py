"""How likely a sign is after the few before it: character n-grams with Witten-Bell smoothing, blind to case."""

from __future__ import annotations

import bisect
import functools
import math
from collections import Counter
from collections.abc import Iterable

import numpy as np

from recognizer.ink import Array
from recognizer.text.alphabet import CLASS, SIGNS

EDGE = "\n"
"""Stands before a string and after it."""

_ORDER = 6
_RARE = (0, 0, 0, 1, 2, 3)  # for each length, n-grams seen no more often than this are left to the shorter ones
_SURPRISE = 0.03  # the share of signs that follow no pattern: bounds what a new word can cost
_CODE = {sign: 1 + CLASS.get(sign.lower(), index) for index, sign in enumerate(SIGNS)} | {EDGE: 1}
_BITS = 7


def _key(signs: str) -> int:
    key = 0
    for sign in signs:
        key = key << _BITS | _CODE[sign]
    return key


class Ngrams:
    """`keys` are sorted. Each has its last sign's probability, and the share that it leaves to a shorter context."""

    def __init__(self, keys: Array, shares: Array) -> None:
        self.keys, self.shares = keys, shares
        self._keys, self._shares = keys.data, shares.ravel().data
        self._after = functools.lru_cache(maxsize=1 << 16)(self._look_up)
        self._contexts = functools.lru_cache(maxsize=1 << 14)(self._find_contexts)

    def probability(self, string: str, sign: str) -> float:
        """Of `sign` coming after `string`."""
        return self._after((EDGE + string)[1 - _ORDER :], sign)

    def log_probability(self, string: str) -> float:
        return sum(math.log(self.probability(string[:k], sign)) for k, sign in enumerate(string + EDGE))

    def _find_contexts(self, context: str) -> tuple[tuple[int, int, int, float], ...]:
        """Each known ending of the context, longest first: the key and rows of what follows it, and its spare share."""
        shorter = self._contexts(context[1:]) if context else ()
        key, keys = _key(context), self._keys
        row = bisect.bisect_left(keys, key)
        if row == len(keys) or keys[row] != key:
            return shorter
        first = bisect.bisect_left(keys, key << _BITS, row)
        last = bisect.bisect_left(keys, key + 1 << _BITS, first, min(first + len(SIGNS) + 1, len(keys)))
        return ((key << _BITS, first, last, self._shares[2 * row + 1]), *shorter)

    def _look_up(self, context: str, sign: str) -> float:
        code, weight = _CODE[sign], 1 - _SURPRISE
        for key, first, last, spare in self._contexts(context):
            row = bisect.bisect_left(self._keys, key | code, first, last)
            if row < last and self._keys[row] == key | code:
                return weight * self._shares[2 * row] + _SURPRISE / len(SIGNS)
            weight *= spare
        return (weight + _SURPRISE) / len(SIGNS)

    @classmethod
    def count(cls, strings: Iterable[str]) -> Ngrams:
        counts: Counter[int] = Counter()
        for string, times in Counter(strings).items():
            key, weight = _CODE[EDGE], math.ceil(times**0.75)  # so that no common label drowns the rest
            for end, sign in enumerate(string + EDGE, 2):
                key = key << _BITS | _CODE[sign]
                for length in range(1, min(end, _ORDER) + 1):
                    counts[key & ((1 << _BITS * length) - 1)] += weight
        totals: Counter[int] = Counter()
        spare: Counter[int] = Counter()
        kept = {key for key, count in counts.items() if count > _RARE[(key.bit_length() - 1) // _BITS]}
        for key, count in counts.items():
            totals[key >> _BITS] += count + 1
            spare[key >> _BITS] += 1 if key in kept else count + 1
        shares = {0: (1 / len(SIGNS), spare[0] / totals[0])}
        for key in sorted(kept):
            context, shorter = key >> _BITS, key & ((1 << (key.bit_length() - 1) // _BITS * _BITS) - 1)
            backed = spare[context] * shares[shorter][0]
            shares[key] = (counts[key] + backed) / totals[context], spare[key] / totals[key] if totals[key] else 1.0
        return cls(np.array(list(shares), np.int64), np.array(list(shares.values()), np.float32))
