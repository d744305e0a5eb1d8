import random

import pytest

from recognizer import Ink, InputError, Pin
from recognizer.ink import TypedText
from recognizer.training.generator import generate


@pytest.fixture
def sketch(chain):
    return chain("terminator", "process", "terminator")


def holder(diagram, strokes):
    return next(symbol for symbol in diagram.symbols if symbol.strokes == tuple(strokes))


def test_a_pin_fixes_a_type(sketch, read):
    strokes = sketch.diagram().nodes[1].strokes
    result = read(sketch, pins=[Pin(strokes, "decision")])
    assert holder(result, strokes).type == "decision"
    assert len(result.edges) == 2


def test_a_pin_fixes_a_group(sketch, read):
    truth = sketch.diagram()
    group = sorted(truth.nodes[1].strokes + truth.texts[1].strokes[:1])
    result = read(sketch, pins=[Pin(group)])
    assert holder(result, group) is result.nodes[1]


def test_a_pin_reverses_an_arrow(sketch, read):
    truth = sketch.diagram()
    first, second = truth.nodes[0].strokes, truth.nodes[1].strokes
    result = read(sketch, pins=[Pin(truth.edges[0].strokes, source=second[0], target=first[0])])
    edge = holder(result, truth.edges[0].strokes)
    assert (edge.source, edge.target) == (holder(result, second).id, holder(result, first).id)
    assert edge.path[0][1] > edge.path[-1][1]


def test_a_pin_reconnects_an_arrow_to_a_far_node(sketch, read):
    truth = sketch.diagram()
    result = read(sketch, pins=[Pin(truth.edges[0].strokes, target=truth.nodes[2].strokes[0])])
    assert holder(result, truth.edges[0].strokes).target == holder(result, truth.nodes[2].strokes).id


def test_an_end_pinned_to_no_node_is_a_warning(sketch, read):
    truth = sketch.diagram()
    pins = [Pin(truth.edges[0].strokes, target=truth.texts[1].strokes[0]), Pin(truth.texts[1].strokes, "text")]
    assert "pin_unmet" in [problem.code for problem in read(sketch, pins=pins).warnings]


@pytest.mark.parametrize("on", ["nodes", "texts"])
def test_a_pin_fixes_a_label(sketch, read, on):
    truth = sketch.diagram()
    result = read(sketch, pins=[Pin(getattr(truth, on)[1].strokes, text="i<n")])
    assert holder(result, truth.nodes[1].strokes).text == holder(result, truth.texts[1].strokes).text == "i<n"


def test_a_pin_sets_ink_aside(sketch, read):
    strokes = sketch.diagram().nodes[2].strokes
    assert read(sketch, pins=[Pin(strokes, "unparsed")]).unparsed == strokes


def test_typed_text_labels_the_shape_that_it_sits_in(recognize, chain):
    strokes = chain("connection", "process").diagram().ink.strokes
    typed = [TypedText("A", (192, 15, 208, 35)), TypedText("a note", (600, 0, 700, 20))]
    result = recognize(Ink(strokes, typed=typed), text=False)
    assert result.nodes[0].text == "A"
    assert [(text.text, text.owner) for text in result.texts if not text.strokes] == [("A", "n1"), ("a note", None)]


@pytest.mark.parametrize(
    "pin, cause",
    [
        (Pin([0], "cloud"), "the types of flowchart are"),
        (Pin([999]), "stroke 999"),
        (Pin([0], "process", source=1), "not a connector"),
        (Pin([0], source=0), "its own strokes"),
    ],
)
def test_an_impossible_pin_is_refused(sketch, read, pin, cause):
    with pytest.raises(InputError, match=cause):
        read(sketch, pins=[pin])


@pytest.mark.parametrize("seed", range(25))
def test_any_pins_are_respected(recognize, seed):
    rng, strokes = random.Random(seed), generate(seed, nodes=4).ink.strokes
    free = rng.sample(range(len(strokes)), len(strokes))
    kinds = rng.choices(["process", "decision", "terminator", "arrow", "text", None], k=3)
    pins = [Pin([free.pop() for _ in range(rng.randint(1, 2))], kind) for kind in kinds]
    result = recognize(strokes, pins=pins, text=False)
    for pin in pins:
        assert pin.type in (None, getattr(holder(result, pin.strokes), "type", "text"))
