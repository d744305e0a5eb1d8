"""Training the reader, on a tiny data set made from the generator's font."""

import string
from random import Random

import numpy as np
import pytest

from recognizer import Diagram, Ink, InputError, Text
from recognizer.evaluation.unipen import read_samples
from recognizer.readers import Annotated
from recognizer.text.alphabet import CLASS, SIGNS
from recognizer.text.model import Model
from recognizer.text.network import sign_probabilities
from recognizer.text.reader import bundled_model
from recognizer.training.generator.font import forms
from recognizer.training.handwriting import corpus, mining, run


def strokes_of(text):
    lines = [line + 6 * k for k, sign in enumerate(text) if sign != " " for line in forms(sign)[0][0]]
    return tuple(np.column_stack([line.real, line.imag]) * 14 for line in lines)


def save(path, texts):
    samples = [(text, writer, strokes_of(text)) for text in texts for writer in (0, 1)]
    np.savez(
        path,
        deltas=np.vstack([np.diff(np.vstack(s).round(), axis=0, prepend=0) for *_, s in samples]).astype(np.int16),
        stroke_starts=np.cumsum([0, *(len(stroke) for *_, s in samples for stroke in s)]),
        sample_starts=np.cumsum([0, *(len(s) for *_, s in samples)]),
        text=[text for text, *_ in samples],
        writer=[writer for _, writer, _ in samples],
    )


def drawing(text, writer):
    ink = Ink(strokes_of(text))
    block = Text(id="t", owner=None, box=ink.box(), strokes=tuple(range(len(ink.strokes))), text=text)
    return Annotated(Diagram(grammar="any", texts=(block,), ink=ink), True, writer)


@pytest.fixture
def folder(tmp_path):
    save(tmp_path / "chars.npz", string.ascii_lowercase + "<>=")
    save(tmp_path / "words.npz", ["one", "two", "three"])
    return tmp_path


def test_held_out_writers_and_labels_are_not_trained_on(folder):
    texts = [f"item {k}" for k in range(20)]
    material = run.gather(folder, [drawing(text, writer) for text in texts for writer in "abc"])
    new = {trial.truth.texts[0].text for trial in material.held_labels if trial.held}
    assert {label.text for label in material.labels} == set(texts) - new != set(texts)
    assert {label.writer for label in material.labels} == {"a", "c"}
    assert ({word.writer for word in material.words}, {word.writer for word in material.held_words}) == ({"1"}, {"0"})


def test_one_seed_gives_one_file(folder):
    pytest.importorskip("torch")
    drawings = [drawing("stop", writer) for writer in "ab"]
    for name in ("first.npz", "second.npz"):
        figures = run.train_reader(folder, drawings, folder / name, seed=3, effort=1e-4)
    assert (folder / "first.npz").read_bytes() == (folder / "second.npz").read_bytes()
    assert Model.load(folder / "first.npz").network.keys() == bundled_model().network.keys()
    assert figures["flowchart writers"]["count"] == 1


def test_numpy_computes_what_pytorch_learned():
    torch = pytest.importorskip("torch")
    from recognizer.training.handwriting.model import Learner

    images = np.random.default_rng(0).random((2, 32, 48, 4), np.float32)
    learner = Learner(steps=5, seed=0)
    learner.learn(images, ["ab", "c"])
    heads = learner.model.eval()(torch.from_numpy(images))
    for local, head in enumerate(heads):
        ours = sign_probabilities(learner.model.weights(local), images[0])
        assert ours == pytest.approx(head[:, 0].softmax(1).detach().numpy(), rel=1e-3)


def test_mining_takes_case_from_the_ink_cuts_out_characters_and_drops_slips():
    weights = bundled_model().network
    labels = [mining.Label("read data?", strokes_of("READ DATA"), "w"), mining.Label("yes", strokes_of("no"), "w")]
    lines, fragments = mining.mine(labels, weights, weights)
    assert [line.text for line in lines] == ["READ DATA"]
    assert {"E", "A"} <= {fragment.text for fragment in fragments}


def test_made_up_labels_cover_the_alphabet_and_nothing_else():
    rng = Random(0)
    text = "".join(corpus.label(rng, ["word"]) + corpus.noise(rng) for _ in range(2000))
    assert set(text) == CLASS.keys() - {SIGNS[0]}


def test_missing_or_foreign_arrays_are_refused(tmp_path):
    np.savez(tmp_path / "other.npz", a=[1])
    for name, cause in (("absent.npz", "no such file"), ("other.npz", "not the arrays")):
        with pytest.raises(InputError, match=f"{name}: {cause}"):
            read_samples(tmp_path / name)
