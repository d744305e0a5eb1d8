"""Trains the scores of the numerals grammar: `python -m recognizer.training.numerals chars.npz numerals.npz`."""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

import cv2
import numpy as np

from recognizer.grammar import load_grammar
from recognizer.imaging.strokes import strokes_of
from recognizer.ink import Array
from recognizer.primitives.polylines import TINY, as_complex, as_pairs
from recognizer.scoring.glyphs import features, steps_of
from recognizer.scoring.network import OTHER, Weights
from recognizer.symbols import SPELLS
from recognizer.threads import one_thread
from recognizer.training.handwriting.unipen import Sample, read_samples

_UNLIKE_DIGITS = "ACEFHKMNPRUVWXcefhkmnpruvwx+-=*#%<>"
_CHECKING = 1  # writers with this remainder by 12 are kept from training, to choose rules and thresholds on
_TRACED = 0.15  # share of the examples that go through a picture and its thinning
_HIDDEN, _EPOCHS = 160, 30
_SUBPIXEL_BITS = 4

Lines = list[Array]


def is_for_checking(sample: Sample) -> bool:
    return int(sample.writer) % 12 == _CHECKING


def lines_of(sample: Sample) -> Lines:
    """Its strokes as complex lines, in a box whose corner is 0 and whose longer side is 1."""
    strokes = np.split(sample.trace, np.flatnonzero(np.isnan(sample.trace)) + 1)
    return _boxed([stroke[:-1] for stroke in strokes if len(stroke) > 1])


def _boxed(lines: Lines) -> Lines:
    points = np.concatenate(lines)
    corner, side = complex(points.real.min(), points.imag.min()), max(np.ptp(points.real), np.ptp(points.imag))
    return [(line - corner) / (side + TINY) for line in lines]


def rendered(lines: Lines, scale: float, pen: int, margin: int) -> tuple[Array, complex]:
    """Black lines on white at `scale` pixels a unit, and where the point 0 lies in that picture."""
    points = np.concatenate(lines) * scale
    origin = complex(margin - points.real.min(), margin - points.imag.min())
    image = np.full((int(np.ptp(points.imag)) + 2 * margin, int(np.ptp(points.real)) + 2 * margin), 255, np.uint8)
    paths = [as_pairs(np.r_[line, line[-1]] * scale + origin) * (1 << _SUBPIXEL_BITS) for line in lines]
    cv2.polylines(image, [path.astype(np.int32) for path in paths], False, 0, pen, cv2.LINE_AA, _SUBPIXEL_BITS)
    return image, origin


def ruled_line(lines: Lines, rng: np.random.Generator, place: str) -> Array:
    """A long straight line that touches the ink `under`, `over` or `beside` it, or runs `through` it."""
    along = (1j if place == "beside" else 1) * np.exp(1j * rng.normal(0, 0.06))
    points = np.concatenate(lines) / along
    top, bottom = points.imag.min(), points.imag.max()
    level = {"over": top, "through": rng.uniform(top, bottom), "beside": rng.choice([top, bottom])}.get(place, bottom)
    return (points.real.mean() + np.array([-1, 1]) * rng.uniform(1.2, 2.2, 2) + 1j * level) * along


def _distorted(lines: Lines, rng: np.random.Generator) -> Lines:
    stretch, slant, turn = np.exp(rng.normal(0, 0.15)), rng.normal(0, 0.12), np.exp(1j * rng.normal(0, 0.07))
    bow, sag = rng.normal(0, 0.15, 2)
    moved = [z.real * stretch + slant * z.imag + bow * z.imag**2 + 1j * (z.imag + sag * z.imag**2) for z in lines]
    return _boxed([line * turn for line in moved])


def _examples(
    samples: Sequence[Sample], names: dict[str, str], rng: np.random.Generator
) -> Iterator[tuple[Lines, str]]:
    """Each digit as written and distorted. The others are letters, pairs of digits, and digits on a line."""
    digits = [(lines_of(sample), names[sample.text]) for sample in samples if sample.text in names]
    letters = [sample for sample in samples if sample.text in _UNLIKE_DIGITS]
    for lines, name in digits:
        yield lines, name
        yield _distorted(lines, rng), name
        kind, other = rng.random(), _distorted(digits[rng.integers(len(digits))][0], rng)
        if kind < 0.2 and letters:
            yield lines_of(letters[rng.integers(len(letters))]), OTHER
        elif kind < 0.45:
            beside = max(line.real.max() for line in lines) + rng.uniform(0, 0.4) + 1j * rng.normal(0, 0.08)
            shift = beside if rng.random() < 0.8 else rng.normal(0, 0.2) + 1j * rng.uniform(1.05, 1.4)
            yield [*lines, *(line + shift for line in other)], OTHER
        elif kind < 0.6:
            yield [*lines, ruled_line(lines, rng, rng.choice(["under", "over", "through", "beside"]))], OTHER


def train(samples: Sequence[Sample], seed: int = 0) -> Weights:
    """The same samples and seed give the same weights."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier

    names = {
        kind.exports[SPELLS]: name for name, kind in load_grammar("numerals").types.items() if kind.exports.get(SPELLS)
    }
    rng, inputs, labels = np.random.default_rng(seed), [], []
    with one_thread():
        for lines, name in _examples(samples, names, rng):
            if rng.random() < _TRACED:
                image, _ = rendered(lines, rng.uniform(32, 64), int(rng.integers(1, 4)), 6)
                lines = [as_complex(stroke) for stroke in strokes_of(image < 128).strokes] or lines
            inputs.append(features(steps_of(lines)))
            labels.append(name)
        network = MLPClassifier((_HIDDEN,), alpha=0.02, batch_size=256, max_iter=_EPOCHS, random_state=seed)
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            network.fit(np.array(inputs), labels)
    layers = zip(network.coefs_, network.intercepts_, strict=True)
    return Weights({f"glyph{k}": np.vstack(layer) for k, layer in enumerate(layers)}, tuple(network.classes_))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("characters", type=Path, help="chars.npz, as datasets/handwriting.md describes it")
    parser.add_argument("output", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    samples = [sample for sample in read_samples(options.characters)[0] if not is_for_checking(sample)]
    train(samples, options.seed).save(options.output)


if __name__ == "__main__":
    main()
