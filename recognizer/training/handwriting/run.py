"""One seeded run from the public data to the reader's weights."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random

import numpy as np
from threadpoolctl import threadpool_limits

from recognizer.diagram import Diagram, Text
from recognizer.errors import InkgraphError, InputError
from recognizer.evaluation.unipen import Sample, read_samples
from recognizer.ink import Array, Ink
from recognizer.readers import Annotated
from recognizer.text.alphabet import plain
from recognizer.text.model import Model
from recognizer.text.ngrams import Ngrams
from recognizer.training.handwriting import calibration, corpus
from recognizer.training.handwriting.batches import Supply
from recognizer.training.handwriting.calibration import Trial
from recognizer.training.handwriting.mining import Label, mine

Progress = Callable[[str, int, int], None]
Figures = dict[str, dict[str, float]]

_STEPS = 14_000
_MININGS = (3_000, 9_000)  # steps before which the labels are cut up; the second time by a network that knows the hands
_COUNTED_LABELS = 200_000  # made-up labels behind the n-grams
_HELD_WRITER = 6  # one flowchart writer in this many is kept from training
_HELD_LABEL = 6  # and one different label in this many, whoever wrote it
_SHORT_LABEL = 3  # characters: a label no longer than this is no test of an open vocabulary
_FITTED_WORDS = 600  # held-out UNIPEN words that join the labels in the fit, so that rare words have a say


@dataclass(frozen=True)
class Material:
    """What is trained on, and what is held out."""

    characters: list[Sample]
    words: list[Sample]
    english: list[str]
    labels: list[Label]
    held_words: list[Sample]
    held_writers: list[Trial]
    held_labels: list[Trial]


def train_reader(
    handwriting: Path,
    drawings: Sequence[Annotated],
    output: Path,
    *,
    seed: int = 0,
    effort: float = 1.0,
    progress: Progress = lambda stage, done, total: None,
) -> Figures:
    """Write the reader's weights, and return its figures on the writing that was held out."""
    try:
        from recognizer.training.handwriting.model import Learner
    except ImportError:
        raise InkgraphError("training needs PyTorch: install inkgraph with its `train` extra") from None

    material = gather(handwriting, drawings)
    steps = max(1, round(_STEPS * effort))
    with threadpool_limits(1):
        supply, learner = Supply(material.characters, material.words, material.english, seed), Learner(steps, seed)
        for step in range(steps):
            if step in (round(mining * effort) for mining in _MININGS):
                supply.add_labels(*mine(material.labels, learner.model.weights(), learner.model.weights(local=True)))
            learner.learn(*supply.batch())
            progress("Training", step + 1, steps)
        return finish(material, learner.model.weights(), output, seed, min(effort, 1), progress)


def gather(handwriting: Path, drawings: Sequence[Annotated]) -> Material:
    characters, _ = read_samples(handwriting / "chars.npz")
    words, held_words = read_samples(handwriting / "words.npz")
    english = corpus.english_of(word.text for word in words)
    if not (characters and english):
        raise InputError(f"{handwriting}: too little handwriting to train on")
    new_writers = sorted({drawing.writer for drawing in drawings if drawing.writer})[1::_HELD_WRITER]
    labels, held_writers, held_labels = [], [], []
    for drawing in drawings:
        truth = drawing.diagram
        texts = {text.id: (text.text, text.strokes) for text in truth.texts if text.text and text.strokes}
        new = frozenset(id for id, (text, _) in texts.items() if _is_held(plain(text)))
        held_labels.append(Trial(truth, new))
        if drawing.writer in new_writers:
            held_writers.append(Trial(truth, frozenset(texts.keys() - new)))
        elif ink := truth.ink:
            kept = (entry for id, entry in texts.items() if id not in new)
            labels += [Label(text, tuple(ink.strokes[i] for i in own), drawing.writer or "") for text, own in kept]
    return Material(characters, words, english, labels, held_words, held_writers, held_labels)


def _is_held(label: str) -> bool:
    return len(label) > _SHORT_LABEL and zlib.crc32(label.encode(errors="replace")) % _HELD_LABEL == 0


def finish(
    material: Material, network: Mapping[str, Array], output: Path, seed: int, share: float, progress: Progress
) -> Figures:
    """Add the prior to a trained network, calibrate the two, and write them. `share` shortens the work."""
    rng = Random(seed)
    made_up = [corpus.label(rng, material.english) for _ in range(round(_COUNTED_LABELS * share))]
    ngrams = Ngrams.count([*made_up, *(word.text for word in material.words)])
    stored = {name: layer.astype(np.float16).astype(np.float32) for name, layer in network.items()}
    model = Model(stored, ngrams, corpus.ANSWERS, calibration.FIRST_EVIDENCE, calibration.FIRST_CALIBRATION)

    words = [_alone(word) for word in rng.sample(material.held_words, round(len(material.held_words) * share))]
    trials = {
        "flowchart writers": material.held_writers,
        "flowchart labels": material.held_labels,
        "UNIPEN words": words[_FITTED_WORDS:],
        "": words[:_FITTED_WORDS],
    }
    cases = {}
    for done, name in enumerate(trials, 1):
        cases[name] = calibration.cases_of(model, trials[name])
        progress("Calibrating", done, len(trials))
    model = calibration.fitted(model, [*cases["flowchart writers"], *cases["flowchart labels"], *cases.pop("")])
    model.save(output)
    return {name: calibration.figures(model, own) for name, own in cases.items() if own}


def _alone(word: Sample) -> Trial:
    """A word as a drawing of its own."""
    parts = np.split(word.trace, np.flatnonzero(np.isnan(word.trace))[:-1] + 1)
    ink = Ink(np.column_stack([part.real, part.imag])[:-1] for part in parts)
    text = Text(id="t1", owner=None, box=ink.box(), strokes=tuple(range(len(parts))), text=word.text)
    return Trial(Diagram(grammar="", texts=(text,), ink=ink), frozenset({text.id}))
