"""Open questions on the page, and the graph that comes ahead of its labels."""

import re
from dataclasses import replace

import pygame
import pytest

from penapp.canvas.editing.questions import Doubt
from penapp.canvas.editing.recognition import Options, Recognition
from penapp.canvas.editing.sheet import Sheet
from penapp.canvas.window.asking import _picture
from recognizer import Ink, Pin
from recognizer.diagram import Question, Reading
from recognizer.files import bundled
from recognizer.readers import read_ink

PATH = ((503, 420), (600, 420), (600, 262), (484, 262))
TYPES = [Reading(says=f"a {name}", pins=(Pin([3], name),), paths=((),)) for name in ("process", "data")]
ENDS = [Reading(says=f"to {i}", pins=(Pin([7, 8], "arrow", source=6, target=i),), paths=(PATH,)) for i in (3, 0)]
QUESTIONS = (
    Question(kind="type", box=(320, 230, 480, 294), readings=tuple(TYPES), margin=0.1),
    Question(kind="ends", box=(484, 254, 600, 420), readings=tuple(ENDS), margin=0.2),
)


@pytest.fixture
def asked(drawn, monkeypatch):
    """The loop, with a question about each of two symbols for as long as that has no pin."""
    recognition = drawn.app.document.worker.recognition
    read = recognition.read

    def doubting(sheet):
        pinned = {i for pin in sheet.ink().pins for i in pin.strokes}
        return replace(read(sheet), questions=tuple(q for q in QUESTIONS if pinned.isdisjoint(q.strokes)))

    monkeypatch.setattr(recognition, "read", doubting)
    drawn.app.document.read_again()
    drawn.send()
    return drawn


def cards(window):
    return [hit for hit in window.app.hits if hit.porous and hit.action]


def test_one_tap_answers_with_a_pin_and_undo_asks_again(asked, library):
    editor = asked.app.editor
    asked.press("A data")
    assert editor.sheet.ink().pins == TYPES[1].pins and len(editor.doubts()) == 1
    assert [correction.type for correction in library.corrections()] == ["data"]
    asked.key("ctrl+z")
    assert len(editor.doubts()) == 2


def test_the_panel_leads_to_the_next_question_and_a_letter_on_the_page_answers_it(asked):
    asked.press("2 questions")
    asked.press("to 0")
    assert asked.app.editor.sheet.ink().pins == ENDS[1].pins


def test_a_question_that_was_put_aside_stays_away_as_the_page_changes(asked, pen):
    asked.press("Leave it as it is")
    asked.drag(pen.box(700, 600, 850, 660))
    assert [doubt.question.kind for doubt in asked.app.editor.doubts()] == ["ends"] and not asked.app.editor.sheet.pins


def test_a_stroke_goes_through_a_question_which_then_waits_for_a_pause(asked, pen):
    app = asked.app
    x, y = map(round, cards(asked)[-1].rect.center)
    first, *rest = points = pen.through((x, y), (x + 60, y + 20))
    asked.send(pygame.Event(pygame.MOUSEBUTTONDOWN, pos=first, button=1))
    asked.send(*(pygame.Event(pygame.MOUSEMOTION, pos=at) for at in rest))
    assert not cards(asked)
    asked.send(pygame.Event(pygame.MOUSEBUTTONUP, pos=rest[-1], button=1))
    assert app.editor.sheet.ink() == Ink([*pen.loop, points])
    for shift, shown in ((600, False), (-1200, True)):
        app.tools.written = [(when + shift, key) for when, key in app.tools.written]
        asked.key("escape")
        assert bool(cards(asked)) == shown


def test_two_symbols_of_one_type_are_pictured_in_two_colours(drawn):
    editor = drawn.app.editor
    one, two = (Pin([7, 8], "arrow"),), (Pin([7], "arrow"), Pin([8], "arrow"))
    readings = tuple(Reading(says="so", pins=pins, paths=((),) * len(pins)) for pins in (one, two))
    doubt = Doubt.of(Question(kind="grouping", box=QUESTIONS[1].box, readings=readings, margin=1), editor.sheet)
    first, second = (set(re.findall("#[0-9a-f]{6}", _picture(editor.reading, doubt, choice))) for choice in (0, 1))
    assert first < second


def test_questions_can_be_switched_off(asked):
    for words in ("Menu", "Ask when unsure"):
        asked.press(words)
    asked.key("escape")
    assert not cards(asked)


def test_the_graph_comes_ahead_of_new_writing_with_the_labels_that_it_had():
    recognition, early = Recognition("flowchart", Options()), []
    sheet = Sheet.of(read_ink(bundled("datasets/samples/euclid.inkml")))
    whole = recognition.read(sheet)
    block = max(whole.texts, key=lambda text: len(text.strokes))
    recognition.read(sheet, early.append)
    assert not early
    final = recognition.read(sheet.without([sheet.strokes[block.strokes[-1]].key]), early.append)
    [graph] = early
    assert [node.text for node in graph.nodes] == [node.text for node in whole.nodes]
    assert [text.strokes for text in graph.texts] == [text.strokes for text in final.texts]
    assert [text.text for text in graph.texts].count(None) == 1
