"""It always answers, and always the same."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recognizer import Ink
from recognizer.analysis import tracing
from recognizer.api import Session
from recognizer.evaluation.measures import measure
from recognizer.grammar import bundled_grammars, traces
from recognizer.readers import Annotated
from recognizer.training.generator import generate

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
BOTH = pytest.mark.parametrize("scores", ["learned", "geometry"])
SQUARE = [(0, 0), (120, 0), (120, 60), (0, 60), (0, 0)]
point = st.tuples(st.integers(0, 12), st.integers(0, 12))


def listed(diagram):
    return sorted([*diagram.unparsed, *(i for symbol in diagram.symbols for i in symbol.strokes)])


def test_no_strokes_give_an_empty_diagram(recognize):
    assert recognize([]).symbols == ()


@BOTH
def test_one_shape_is_one_node(recognize, scores):
    assert [node.type for node in recognize([SQUARE], scores=scores).nodes] == ["process"]


@BOTH
@pytest.mark.parametrize(
    "strokes",
    [[[(3, 4)]], [[(3, 4)] * 9] * 30, [[(x % 20, x // 20)] for x in range(400)], [SQUARE] * 100],
    ids=["a dot", "dots on one spot", "a field of dots", "copies of a stroke"],
)
def test_degenerate_ink_gets_a_result(recognize, strokes, scores):
    assert listed(recognize(strokes, scores=scores, text=False)) == list(range(len(strokes)))


@BOTH
@settings(max_examples=15)
@given(strokes=st.lists(st.lists(point, min_size=1, max_size=7), max_size=8))
def test_every_stroke_of_a_scribble_is_listed_once(recognize, strokes, scores):
    assert listed(recognize(strokes, scores=scores, text=False)) == list(range(len(strokes)))


@pytest.mark.parametrize("grammar", bundled_grammars())
@pytest.mark.parametrize(
    "strokes",
    [[[(5, 5)]] * 60, [SQUARE] * 12, np.random.default_rng(0).uniform(0, 100, (14, 3, 2))],
    ids=["dots on one spot", "copies of a stroke", "crossing lines"],
)
def test_every_grammar_lists_each_stroke_of_degenerate_ink(grammar, strokes):
    assert listed(Session(grammar, text=False).read(Ink(strokes))) == list(range(len(strokes)))


@pytest.mark.parametrize("far", [1e8, -1e12])
@pytest.mark.parametrize("first", [False, True])
def test_a_remote_dot_spoils_nothing(recognize, far, first):
    strokes = list(generate(3).ink.strokes)
    alone = recognize(strokes, text=False)
    dotted = recognize([*strokes, [(far, far)]][:: -1 if first else 1], text=False)
    assert alone.nodes and sorted(n.box for n in dotted.nodes) == sorted(n.box for n in alone.nodes)


def test_a_tangle_in_a_plan_is_said_to_be_cut_short():
    diagram = Session("floorplan", text=False).read(Ink(np.random.default_rng(0).uniform(0, 100, (120, 2, 2))))
    assert "budget" in [problem.code for problem in diagram.warnings]


@pytest.mark.parametrize("bound", [(tracing, "_MOST_EDGES"), (traces, "_MOST_WORK")], ids=["edges", "work"])
def test_tracing_that_is_cut_short_says_so(monkeypatch, bound):
    ink = Ink([SQUARE, [(60, -30), (60, 90)]])
    assert Session("numerals", text=False).read(ink).warnings == ()
    monkeypatch.setattr(*bound, 3)
    assert [problem.code for problem in Session("numerals", text=False).read(ink).warnings] == ["budget"]


@pytest.mark.parametrize("scale, shift", [(1e-9, 0), (1e12, 0), (0.37, 1e7), (3, -5000)])
def test_scale_and_place_change_nothing(recognize, graph, scale, shift):
    strokes = generate(3).ink.strokes
    assert graph(recognize([s * scale + shift for s in strokes], text=False)) == graph(recognize(strokes, text=False))


@pytest.mark.parametrize("seed", range(3))
def test_a_session_gives_what_a_fresh_reading_gives(recognize, search, seed):
    one, other = generate(seed, nodes=4).ink.strokes, generate(seed + 50, nodes=4).ink.strokes
    strokes = [*one, *(stroke + 5000 for stroke in other)]
    session = Session(text=False, search=search)
    for count in np.random.default_rng(seed).integers(1, len(strokes), 3).tolist():
        for ink in (Ink(strokes[:count]), Ink(strokes[: count + 1]), Ink(strokes[1 : count + 1])):
            assert session.read(ink) == recognize(ink, text=False)


def test_generated_drawings_are_mostly_right(recognize):
    truths = [Annotated(diagram=generate(seed), sound=True, writer=None) for seed in range(16)]
    figures = measure((t, recognize(t.diagram.ink.strokes, text=False)) for t in truths).figures()
    assert figures["symbols"] > 96 and figures["edges"] > 96
