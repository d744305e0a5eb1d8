"""Trains the scores of a grammar whose types spell signs, such as the numerals, on UNIPEN's characters."""

from __future__ import annotations

import math
import warnings
from collections import Counter
from collections.abc import Callable, Container, Iterator, Sequence

import numpy as np

from recognizer.errors import InputError
from recognizer.evaluation.digits import PLACES, Lines, boxed, is_for_checking, lines_of, rendered, ruled_line
from recognizer.evaluation.unipen import Sample
from recognizer.grammar import Grammar
from recognizer.imaging.forks import parted_at_forks
from recognizer.imaging.strokes import Traced, strokes_of
from recognizer.ink import Array
from recognizer.primitives import Page
from recognizer.primitives.polylines import as_complex
from recognizer.scoring.glyphs import features, steps_of
from recognizer.scoring.network import OTHER, Weights
from recognizer.scoring.ruling import Ruling
from recognizer.symbols import signs_of
from recognizer.threads import one_thread

_UNLIKE_DIGITS = "ACEFHKMNPRUVWXcefhkmnpruvwx+-=*#%<>"
_TRACED = 0.15  # share of the examples that go through a picture and its thinning
_OTHERS_TOUCHING = 0.45  # share of the letters and pairs that are shown so
_HIDDEN, _EPOCHS, _BATCH = 160, 30, 256
_FEWEST_TYPES = 3  # for two, scikit-learn makes a network of another shape


def _distorted(lines: Lines, rng: np.random.Generator) -> Lines:
    stretch, slant, turn = np.exp(rng.normal(0, 0.15)), rng.normal(0, 0.12), np.exp(1j * rng.normal(0, 0.07))
    bow, sag = rng.normal(0, 0.15, 2)
    moved = [z.real * stretch + slant * z.imag + bow * z.imag**2 + 1j * (z.imag + sag * z.imag**2) for z in lines]
    return boxed([line * turn for line in moved])


def _examples(
    digit: Lines, name: str, digits: Sequence[tuple[Lines, str]], letters: Sequence[Sample], rng: np.random.Generator
) -> Iterator[tuple[Array, str]]:
    """The features of a digit as written, distorted, and against a line, and perhaps those of something else."""
    yield _alone(digit, rng), name
    yield _alone(_distorted(digit, rng), rng), name
    yield _touching(_distorted(digit, rng), rng), name
    kind, seen = rng.random(), _touching if rng.random() < _OTHERS_TOUCHING else _alone
    if kind < 0.25 and letters:
        yield seen(lines_of(letters[int(rng.integers(len(letters)))]), rng), OTHER
    elif kind < 0.6:
        beside = max(line.real.max() for line in digit) + rng.uniform(0, 0.4) + 1j * rng.normal(0, 0.08)
        shift = beside if rng.random() < 0.8 else rng.normal(0, 0.2) + 1j * rng.uniform(1.05, 1.4)
        other = _distorted(digits[int(rng.integers(len(digits)))][0], rng)
        yield seen([*digit, *(line + shift for line in other)], rng), OTHER
    elif kind < 0.75:
        yield _alone([*digit, ruled_line(digit, rng, rng.choice(PLACES))], rng), OTHER


def _traced(lines: Lines, rng: np.random.Generator) -> Traced:
    image, _ = rendered(lines, rng.uniform(32, 64), int(rng.integers(1, 4)), 6)
    return strokes_of(image < 128)


def _alone(lines: Lines, rng: np.random.Generator) -> Array:
    traced = _traced(lines, rng).strokes if rng.random() < _TRACED else []
    return features(steps_of([as_complex(stroke) for stroke in traced] or lines))


def _touching(lines: Lines, rng: np.random.Generator) -> Array:
    """What is left in a picture beside a line that touches the ink. If that line is not found, the ink alone."""
    traced = _traced([*lines, ruled_line(lines, rng, rng.choice(PLACES))], rng)
    page = Page(parted_at_forks(traced.strokes, traced.pen))
    pen = abs(page.from_input((traced.pen, 0)) - page.from_input((0, 0)))
    ruling = Ruling(page, pen, lambda cluster, _: page.size.argmax() not in cluster)
    if not ruling.ruled:
        return _alone(lines, rng)
    rest = [i for cluster in ruling.clusters for i in cluster]
    return features(steps_of([page.pieces[i] for i in rest]), ruling.lines_at(rest))


def train_numerals(
    samples: Sequence[Sample],
    grammar: Grammar,
    *,
    seed: int = 0,
    effort: float = 1.0,
    progress: Callable[[str, int, int], None] = lambda stage, done, total: None,
) -> Weights:
    """The same samples and seed give the same weights. The writers for checking are left out.

    An `effort` below 1 takes that share of each sign's samples, and one above goes over them more often.
    """
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier

    names = {sign: name for name, sign in signs_of(grammar.types.values()).items()}
    samples = [sample for sample in samples if not is_for_checking(sample)]
    letters = [sample for sample in samples if sample.text in _UNLIKE_DIGITS and sample.text not in names]
    digits = [(lines_of(sample), names[sample.text]) for sample in _share(samples, names, effort)]
    rng, inputs, labels = np.random.default_rng(seed), [], []
    with one_thread():
        for done, (digit, name) in enumerate(digits, 1):
            for seen, label in _examples(digit, name, digits, letters, rng):
                inputs.append(seen)
                labels.append(label)
            progress("Making examples", done, len(digits))
        if len(set(labels)) < _FEWEST_TYPES:
            raise InputError("too few of the signs that the grammar spells have samples to learn from")
        progress("Training", 0, 1)
        epochs, batch = round(_EPOCHS * max(effort, 1)), min(_BATCH, len(inputs))
        network = MLPClassifier((_HIDDEN,), alpha=0.02, batch_size=batch, max_iter=epochs, random_state=seed)
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            network.fit(np.array(inputs), labels)
    layers = zip(network.coefs_, network.intercepts_, strict=True)
    return Weights({f"glyph{k}": np.vstack(layer) for k, layer in enumerate(layers)}, tuple(network.classes_))


def _share(samples: Sequence[Sample], signs: Container[str], share: float) -> Iterator[Sample]:
    """That share of the samples of each sign, evenly spread, and at least one."""
    seen: Counter[str] = Counter()
    for sample in (sample for sample in samples if sample.text in signs):
        seen[sample.text] += 1
        if math.ceil(seen[sample.text] * share) > math.ceil((seen[sample.text] - 1) * share):
            yield sample
