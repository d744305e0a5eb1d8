"""From the probabilities of signs in frames to strings (Graves, Fernández, Gomez and Schmidhuber 2006)."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Sequence

import numpy as np

from recognizer.ink import Array
from recognizer.text.alphabet import BLANK, CLASS, SIGNS

_BEAM = 12  # strings kept after each frame
_FAINT = 1e-3  # a sign less probable than this in a frame starts no new string
_BRANCHES = 6  # signs tried in a frame, at most
_HOPELESS = 1e-4  # of the best string's weight
_TINY = 1e-300


def best_path(frames: Array) -> str:
    """The likeliest sign of each frame, with repeats and blanks removed."""
    path = frames.argmax(axis=1)
    return "".join(SIGNS[k] for k in path[np.diff(path, prepend=BLANK) != 0] if k != BLANK)


def likely_strings(frames: Array, favour: Callable[[str, str], float]) -> list[str]:
    """Prefix beam search, best first. `favour(string, sign)` scales the weight of a string when it gains a sign."""
    order = np.argsort(-frames[:, 1:], axis=1, kind="stable")[:, :_BRANCHES] + 1
    beam = {"": (1.0, 0.0)}  # the weights of the paths that end in a blank, and in the last sign
    for row, ranked in zip(frames.tolist(), order.tolist(), strict=True):
        signs = [(SIGNS[k], row[k]) for k in ranked if row[k] > _FAINT]
        if not signs:
            beam = {string: (sum(weights), 0.0) for string, weights in beam.items()}
            continue
        grown = {s: [(a + b) * row[BLANK], b * row[CLASS[s[-1]]] if s else 0.0] for s, (a, b) in beam.items()}
        for string, (closed, open) in beam.items():
            for sign, probability in signs:
                weight = (closed if string[-1:] == sign else closed + open) * probability
                if weight > _HOPELESS:
                    grown.setdefault(string + sign, [0.0, 0.0])[1] += weight * favour(string, sign)
        kept = heapq.nlargest(_BEAM, grown.items(), key=lambda item: item[1][0] + item[1][1])
        best = sum(kept[0][1])
        beam = {string: (a / best, b / best) for string, (a, b) in kept if a + b > _HOPELESS * best}
    return list(beam)


def log_likelihoods(frames: Array, strings: Sequence[str]) -> list[float]:
    """Of each string, summed over its alignments. A string's value does not depend on the others."""
    states = np.zeros((2 * max(map(len, strings)) + 1, len(strings)), int)
    for k, string in enumerate(strings):
        states[1 : 2 * len(string) : 2, k] = [CLASS[sign] for sign in string]
    skips = (states[2:] != states[:-2]).astype(float)
    forward = np.zeros(states.shape)
    forward[0] = 1
    for emitted in frames[:, states]:
        reached = forward.copy()
        reached[1:] += forward[:-1]
        reached[2:] += forward[:-2] * skips
        forward = reached * emitted
    ends = (forward[max(2 * len(s) - 1, 0) : 2 * len(s) + 1, k].sum() for k, s in enumerate(strings))
    return [math.log(end + _TINY) for end in ends]
