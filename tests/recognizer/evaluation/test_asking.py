import pytest

from recognizer import Pin, Question, Reading, recognize
from recognizer.evaluation.asking import Asking, TruthAnswers
from recognizer.readers import Annotated
from recognizer.training.generator import Sketch, generate


@pytest.fixture(scope="module")
def truth():
    sketch = Sketch()
    first = sketch.node("process", (0, 0, 160, 60), "one")
    sketch.arrow(first, sketch.node("data", (0, 150, 160, 210), "two"))
    return Annotated(diagram=sketch.diagram(), sound=True, writer=None)


def answer(truth, *pins):
    """The number of the pin that the truth chooses."""
    readings = tuple(Reading(says="", pins=(pin,), paths=((),)) for pin in pins)
    question = Question(kind="type", box=(0, 0, 1, 1), readings=readings, margin=0)
    chosen = TruthAnswers(truth)(question, recognize(truth.diagram.ink.strokes, text=False))
    return chosen and readings.index(chosen) + 1


def test_the_truth_chooses_the_right_reading_or_declines(truth):
    first, second, arrow, word, _ = (symbol.strokes for symbol in truth.diagram.symbols)
    assert answer(truth, Pin(first, "data"), Pin(first, "process")) == 2
    assert answer(truth, Pin(first, "data"), Pin(first, "decision")) is None
    assert answer(truth, Pin(first, "text"), Pin(first, "process")) == 2
    assert answer(truth, Pin(word, "connection"), Pin(word, "text")) == 2
    back, forth = (Pin(arrow, "arrow", source=a[0], target=b[0]) for a, b in ((second, first), (first, second)))
    assert answer(truth, back, forth) == 2
    assert answer(truth, back, Pin(arrow, "arrow", source=first[0])) is None


def test_answers_mend_most_wrong_graphs():
    total = Asking()
    for seed in (0, 1, 16, 41, 44, 57, 58, 72):
        answers = TruthAnswers(Annotated(diagram=generate(seed), sound=True, writer=None))
        total += answers.tally(recognize(answers.truth.diagram.ink.strokes, text=False, ask=answers))
    assert total.wrong_after <= total.wrong_before / 2 and total.overruled >= total.wrong_before - total.wrong_after > 0
    assert total.document()["asked_per_drawing"] == total.asked / 8
