"""Questions: what they offer, and what an answer does."""

import functools
import json

import numpy as np
import pytest

import recognizer
from recognizer import Ink, InputError, Pin, load
from recognizer.analysis.interview import answered
from recognizer.api import Session
from recognizer.exports import render
from recognizer.files import bundled
from recognizer.ink import Picture
from recognizer.training.generator import generate

TURN = np.linspace(0, 2 * np.pi, 40)
OVAL = np.c_[200 + 46 * np.cos(TURN), 330 + 30 * np.sin(TURN)]  # between a circle and a terminator
KINDS = ["type", "text", "ends", "direction", "grouping"]


@pytest.fixture
def doubtful(chain):
    """Strokes that end in an oval with no label."""
    sketch = chain("terminator", "process")
    sketch.arrow("n2", (200, 298))
    return [*sketch.diagram().ink.strokes, OVAL]


@functools.cache
def raising(kind, search="depth"):
    """The reading of a small generated drawing that has a question of this kind. The first seeds are likely ones."""
    inks = (generate(seed, nodes=4).ink.strokes for seed in (3, 8, 17, 1, *range(300)))
    results = (recognizer.recognize(strokes, text=False, search=search) for strokes in inks)
    return next(result for result in results if kind in [question.kind for question in result.questions])


def respects(diagram, pin):
    holder = next((s for s in diagram.symbols if set(pin.strokes) <= set(s.strokes)), None)
    strokes = {node.id: node.strokes for node in diagram.nodes}
    if pin.type == "unparsed":
        return set(pin.strokes) <= set(diagram.unparsed)
    return getattr(holder, "type", "text") == pin.type and all(
        end in strokes.get(getattr(holder, side), ())
        for side, end in (("source", pin.source), ("target", pin.target))
        if end is not None
    )


def test_a_clear_drawing_raises_none(chain, read):
    assert read(chain("terminator", "process", "data", "terminator")).questions == ()


def test_with_nobody_to_ask_the_best_reading_wins_and_the_question_is_open(recognize, doubtful):
    result = recognize(doubtful, text=False)
    (question,) = result.questions
    assert (question.kind, question.strokes, question.box) == ("type", result.nodes[2].strokes, result.nodes[2].box)
    assert {reading.says for reading in question.readings} == {"a terminator symbol", "a connection symbol"}
    assert question.readings[0].pins == (Pin(question.strokes, result.nodes[2].type),)


@pytest.mark.parametrize("kind", KINDS)
def test_the_first_reading_is_the_diagrams_and_either_answer_holds_for_good(search, kind):
    session, diagram = Session(text=False, search=search), raising(kind, search)
    question = next(question for question in diagram.questions if question.kind == kind)
    assert [q.margin for q in diagram.questions] == sorted(q.margin for q in diagram.questions)
    assert all(respects(diagram, pin) for pin in question.readings[0].pins)
    assert not all(pin in question.readings[0].pins for pin in question.readings[1].pins)
    for reading in question.readings:
        result = session.read(answered(diagram.ink, reading))
        assert all(respects(result, pin) for pin in reading.pins)
        assert not [q for q in result.questions if (q.kind, q.strokes) == (kind, question.strokes)]


@pytest.mark.parametrize("seed", range(2))
def test_any_answers_come_to_an_end_with_nothing_open(recognize, seed):
    rng, put = np.random.default_rng(seed), []

    def ask(question, diagram):
        put.append(frozenset(reading.pins for reading in question.readings))
        return question.readings[rng.integers(2)]

    result = recognize(generate(seed, nodes=3).ink.strokes, scores="geometry", text=False, ask=ask)
    assert put and len(set(put)) == len(put)
    assert result.questions == ()


def test_a_declined_question_is_put_once_and_stays_open(recognize, doubtful):
    put = []
    result = recognize(doubtful, text=False, ask=lambda question, diagram: put.append(question))
    assert result == recognize(doubtful, text=False)
    assert tuple(put) == result.questions


@pytest.mark.parametrize("name", ["saved.json", "saved.inkml"])
def test_an_answer_is_not_asked_for_again_after_saving(doubtful, tmp_path, name):
    result = recognizer.recognize(doubtful, text=False, ask=lambda question, diagram: question.readings[1])
    result.save(tmp_path / name)
    again = recognizer.recognize(tmp_path / name, text=False, ask=lambda *_: pytest.fail("asked twice"))
    assert again.nodes == result.nodes != recognizer.recognize(doubtful, text=False).nodes


def test_an_answer_keeps_a_pinned_label(doubtful):
    pins = [Pin([len(doubtful) - 1], text="A")]
    result = recognizer.recognize(doubtful, pins=pins, text=False, ask=lambda question, _: question.readings[1])
    assert result.ink.pins[0].type == result.nodes[2].type
    assert result.nodes[2].text == "A"


def test_open_questions_survive_conversion():
    result = raising("ends")
    assert any(path for question in result.questions for path in question.readings[1].paths)
    assert load(render(load(render(load(render(result, "json")), "inkml")), "json")) == result


def test_a_result_from_before_there_were_questions_still_loads(doubtful):
    result = recognizer.recognize(doubtful, text=False)
    document = json.loads(render(result, "json"))
    del document["questions"]
    for data in (json.dumps(document).encode(), render(result, "inkml").replace(b'"questions"', b'"other"')):
        assert (load(data).nodes, load(data).questions) == (result.nodes, ())


@pytest.mark.parametrize(
    "damage, cause",
    [
        (lambda readings: readings.pop(), r"questions\[0\].readings must be a list of two"),
        (lambda readings: readings[1]["pins"].clear(), r"readings\[1\].pins is missing"),
        (lambda readings: readings[1]["pins"][0].update(source=999), "names stroke 999"),
    ],
)
def test_a_damaged_question_is_refused(doubtful, damage, cause):
    document = json.loads(render(recognizer.recognize(doubtful, text=False), "json"))
    damage(document["questions"][0]["readings"])
    with pytest.raises(InputError, match=cause):
        load(json.dumps(document).encode())


def test_each_island_asks_about_its_own_strokes(recognize, doubtful):
    result = recognize([*doubtful, *(stroke + 5000 for stroke in doubtful)], text=False)
    assert {question.strokes for question in result.questions} == {(len(doubtful) - 1,), (2 * len(doubtful) - 1,)}


def test_a_pictures_questions_are_in_its_own_pixels(doubtful):
    picture = Picture((900, 900), 2.0, (2, 0, 300, 0, 2, 300, 0, 0, 1))
    ink = Ink([stroke + 50 for stroke in raising("ends").ink.strokes], picture=picture)
    questions = recognizer.recognize(ink, scores="geometry", text=False).questions
    paths = [(q.box, np.array(path)) for q in questions for reading in q.readings for path in reading.paths if path]
    assert paths and all(question.box == ink.box(question.strokes) for question in questions)
    assert all((path > np.add(box[:2], -5)).all() and (path < np.add(box[2:], 5)).all() for box, path in paths)


@pytest.mark.parametrize("ask, cause", [(True, "ask is a function"), (lambda *_: 1, "one of the question's readings")])
def test_a_misshapen_callback_is_refused(doubtful, ask, cause):
    with pytest.raises(InputError, match=cause):
        recognizer.recognize(doubtful, text=False, ask=ask)


def test_a_tip_on_another_arrow_is_not_doubted_to_be_at_its_start(recognize):
    assert not recognize(bundled("datasets/samples/euclid.inkml"), text=False).questions
