"""The prior, on made-up network outputs whose doubts are known exactly."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recognizer import Diagram, Edge, Ink, Node, Text
from recognizer.text import candidates
from recognizer.text.alphabet import CLASS, SIGNS, spell
from recognizer.text.ctc import best_path, likely_strings, log_likelihoods
from recognizer.text.image import trace_of
from recognizer.text.layout import Run
from recognizer.text.ngrams import EDGE, Ngrams
from recognizer.text.reader import Reader

BOX = (0, 0, 1, 1)


def frames_of(*places):
    """A place is certain text, or the probabilities of its signs."""
    rows = [row for place in places for row in ([place] if isinstance(place, dict) else [{s: 1} for s in place])]
    frames = np.full((2 * len(rows), len(SIGNS)), 1e-9)
    frames[1::2, 0] = 1
    for frame, row in zip(frames[::2], rows, strict=True):
        frame[[CLASS[sign] for sign in row]] = list(row.values())
    return frames


@pytest.fixture
def read(monkeypatch):
    def read(*places, words=(), typed=None, exits=0):
        monkeypatch.setattr(candidates, "seen_runs", lambda _, strokes: [(Run(trace_of(strokes)), frames_of(*places))])
        monkeypatch.setattr(candidates, "sign_probabilities", lambda *_: frames_of(*places))
        diagram = Diagram(
            grammar="any",
            nodes=(Node(id="n", type="any", box=BOX, text=typed),),
            edges=tuple(Edge(id=f"e{k}", type="any", source="n", target="n", box=BOX) for k in range(exits)),
            texts=(Text(id="t", owner="e0" if exits else None, box=BOX, strokes=(0,)),),
            ink=Ink([[(0, 0), (1, 1)]]),
        )
        return Reader(words).read(diagram).texts[0]

    return read


def test_language_breaks_a_tie_but_does_not_overrule_clear_ink(read):
    assert read("w", {"i": 0.4, "1": 0.6}, "ndow").text == "window"
    assert read("ye", {"s": 0.005, "z": 0.995}).text == "yez"
    assert read("w", {"i": 0.0005, "1": 0.9995}, "ndow", words=["window"], typed="window").text == "w1ndow"


def test_the_users_words_and_names_elsewhere_settle_a_doubt(read):
    doubt = "zor", {"v": 0.5, "u": 0.5}, "ik"
    for name in ("zorvik", "zoruik"):
        assert read(*doubt, words=[f"The {name.title()}"]).text == name
        assert read(*doubt, typed=f"{name}=1").text == name
    torn = read(*doubt)
    assert {torn.text, torn.alternatives[0][0]} == {"zorvik", "zoruik"}
    assert torn.confidence < read(*doubt, words=["zorvik"]).confidence


def test_an_answer_is_favoured_only_on_a_branch(read):
    doubt = {"y": 0.3, "x": 0.7}
    assert (read(doubt, exits=1).text, read(doubt, exits=2).text) == ("x", "y")


def test_a_doubt_about_case_is_no_alternative_and_follows_the_rest_of_the_drawing(read):
    for name in "pP":
        text = read({"p": 0.5, "P": 0.5}, ">0", typed=f"read {name}")
        assert (text.text, text.alternatives) == (f"{name}>0", ())


@pytest.mark.parametrize(
    ("signs", "text"),
    [("a ≥ √ b⌝", "a>=sqrt(b)"), ("√x", "sqrt(x)"), ("x⌝", "x"), (" is  it ?", "is it?"), ("Δ←1", "Δ<-1")],
)
def test_signs_are_spelled_in_ascii(signs, text):
    assert spell(signs) == text


@given(st.integers(0, 99))
def test_likelihoods_equal_the_sum_over_every_path(seed):
    used = [0, CLASS["a"], CLASS["b"]]
    frames = np.zeros((4, len(SIGNS)))
    frames[:, used] = np.random.default_rng(seed).dirichlet([3] * 3, 4)
    totals = {}
    for path in itertools.product(used, repeat=4):
        string = best_path(np.eye(len(SIGNS))[list(path)])
        totals[string] = totals.get(string, 0) + frames[range(4), path].prod()
    assert np.exp(log_likelihoods(frames, list(totals))) == pytest.approx(list(totals.values()))
    assert likely_strings(frames, lambda string, sign: 1)[0] == max(totals, key=totals.get)


@given(st.lists(st.text("abc=", max_size=9), min_size=1, max_size=20), st.text("abcz", max_size=7))
def test_ngram_probabilities_add_up_to_one(strings, context):
    ngrams = Ngrams.count(strings)
    folded = [sign for sign in SIGNS[1:] if not "A" <= sign <= "Z"] + [EDGE]
    unused = (len(SIGNS) - len(folded)) * ngrams.probability(context, "~")
    assert math.isclose(sum(ngrams.probability(context, sign) for sign in folded) + unused, 1, rel_tol=1e-4)
