"""Puts a diagram's open questions to someone, and reads the page again after each answer."""

from __future__ import annotations

from collections.abc import Callable

from recognizer.analysis.pins import repinned
from recognizer.diagram import Diagram, Question, Reading
from recognizer.errors import InputError
from recognizer.ink import Ink, Pin

Ask = Callable[[Question, Diagram], Reading | None]
"""Is given a question and the diagram so far. Returns one of the question's readings, or None to leave it open."""


def answered(ink: Ink, reading: Reading) -> Ink:
    """The ink with a reading's pins, in place of any others on the same strokes."""
    return repinned(ink, reading.pins)


def interview(read: Callable[[Ink], Diagram], ink: Ink, ask: Ask) -> Diagram:
    """The diagram after each question has been put once, always the most doubtful that is left."""
    if not callable(ask):
        raise InputError(f"ask is a function of a question and a diagram, not a {type(ask).__name__}")
    diagram = read(ink)
    put: set[frozenset[tuple[Pin, ...]]] = set()
    while question := next((q for q in diagram.questions if _subject(q) not in put), None):
        put.add(_subject(question))
        if (reading := ask(question, diagram)) is not None:
            if reading not in question.readings:
                raise InputError(f"ask returns one of the question's readings or None, not {reading!r}")
            diagram = read(ink := answered(ink, reading))
    return diagram


def _subject(question: Question) -> frozenset[tuple[Pin, ...]]:
    """What stays the same when an answer elsewhere moves a question's margin or swaps its readings."""
    return frozenset(reading.pins for reading in question.readings)
