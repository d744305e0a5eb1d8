"""A block of strokes as the network sees it: the likeliest layout, and the signs' probabilities along each run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from recognizer.ink import Array
from recognizer.text.alphabet import BLANK, CLASS
from recognizer.text.image import line_image
from recognizer.text.layout import Run, layouts_of
from recognizer.text.network import sign_probabilities

_SIGN_WORTH = 1.0  # nats for each sign found: rows read as one give few signs, and so few chances to doubt
_RUN_COST = 1.0  # nats: a stray mark read alone is a confident sign
_UNUSUAL_COST = 2.5  # nats against a layout that is not the first


def seen_runs(weights: Mapping[str, Array], strokes: Sequence[Array]) -> list[tuple[Run, Array]]:
    """The runs of the layout that reads most clearly, each with its (frames, signs) probabilities."""
    layouts = layouts_of(strokes)
    traces = {run.trace.tobytes(): run.trace for runs in layouts for run in runs}
    frames = {key: sign_probabilities(weights, line_image(trace)) for key, trace in traces.items()}
    seen = [[(run, frames[run.trace.tobytes()]) for run in runs] for runs in layouts]
    scores = [sum(_clarity(own) - _RUN_COST for _, own in runs) for runs in seen]
    scores[0] += _UNUSUAL_COST
    return seen[int(np.argmax(scores))]


def _clarity(frames: Array) -> float:
    path = frames.argmax(axis=1)
    signs = (np.diff(path, prepend=BLANK) != 0) & (path != BLANK) & (path != CLASS[" "])
    return float(np.log(frames.max(axis=1)).sum() + _SIGN_WORTH * signs.sum())
