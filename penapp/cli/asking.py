"""The dialogue of `recognize --ask`: questions go to standard error, and answers come from standard input."""

from __future__ import annotations

import math
import sys
import tempfile
from pathlib import Path
from typing import Any

from penapp.cli import terminal
from penapp.cli.summary import centre
from recognizer import api
from recognizer.analysis.interview import answered
from recognizer.diagram import Diagram, Question, Reading
from recognizer.errors import OutputError
from recognizer.files import write_atomically
from recognizer.ink import Box, Ink

_PROMPT = "1 or 2, s to skip, p for a picture, q to stop asking: "
_MOST_LABELS = 2  # that are named to place a question
_LONGEST_LABEL = 30  # characters
_ROWS, _COLUMNS = ("top", "", "bottom"), ("left", "", "right")


class Dialogue:
    """Asks about one drawing after another. However it ends, each drawing is read, with the answers given so far."""

    def __init__(self) -> None:
        self._stopped = False
        self._name, self._asked, self._ink = "", 0, Ink()
        self._folder: Path | None = None
        self._pictures = 0

    def recognize(self, name: str, ink: Ink, **settings: Any) -> Diagram:
        self._name, self._asked, self._ink = name, 0, ink
        try:
            return api.recognize(ink, ask=self._ask, **settings)
        except KeyboardInterrupt:
            if self._stopped or not self._asked:
                raise
            self._stop("\n", "Interrupted")
            return api.recognize(self._ink, **settings)

    def _ask(self, question: Question, diagram: Diagram) -> Reading | None:
        if self._stopped:
            return None
        self._asked += 1
        terminal.note(f"{self._name}: question {self._asked}, {_place(question, diagram)}. Is this")
        for number, reading in enumerate(question.readings, 1):
            terminal.note(f"  {number}  {reading.says}{_ends(reading, diagram)}{', or' if number == 1 else '?'}")
        while (reply := self._reply()) not in (None, "", "s", "skip"):
            if reply in ("1", "2"):
                reading = question.readings[int(reply) - 1]
                self._ink = answered(self._ink, reading)
                return reading
            if reply in ("q", "quit"):
                self._stop("", "Stopped")
                break
            if reply in ("p", "picture"):
                self._draw(question, diagram)
        return None

    def _reply(self) -> str | None:
        """The next line, or None at the end of the input. A pipe may answer as well as a person."""
        terminal.say(_PROMPT)
        try:
            line = sys.stdin.readline() if sys.stdin else ""
        except (OSError, ValueError):  # closed, or not text
            line = ""
        if not line:
            self._stop("\n", "Standard input has no more answers")
            return None
        if not sys.stdin.isatty():  # nothing has echoed it
            terminal.note(line.strip())
        return line.strip().lower()

    def _stop(self, lead: str, cause: str) -> None:
        self._stopped = True
        terminal.say(lead)
        terminal.note(f"{cause}: the answers so far are kept, and the other questions stay open")

    def _draw(self, question: Question, diagram: Diagram) -> None:
        from recognizer.exports.question import scene
        from recognizer.exports.scene_png import to_png

        self._pictures += 1
        try:
            self._folder = self._folder or Path(tempfile.mkdtemp(prefix="inkgraph-"))
            path = self._folder / f"question-{self._pictures}.png"
            write_atomically(path, to_png(scene(question, diagram)))
        except (OSError, OutputError) as error:
            terminal.complain(f"no picture: {error}")
        else:
            terminal.note(f"Wrote {path}")


def _middle(box: Box) -> tuple[float, float]:
    return (box[0] + box[2]) / 2, (box[1] + box[3]) / 2


def _quoted(text: str) -> str:
    text = " ".join(text.split())
    return f'"{text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 3] + "..."}"'


def _place(question: Question, diagram: Diagram) -> str:
    """Such as: at 120, 40 (top left), near "start" and "read n"."""
    assert diagram.ink is not None
    page, middle = diagram.ink.box(), _middle(question.box)
    column, row = (min(int(3 * (middle[k] - page[k]) / (page[k + 2] - page[k] or 1)), 2) for k in (0, 1))
    region = f"{_ROWS[row]} {_COLUMNS[column]}".strip() or "middle"
    texts = sorted((text for text in diagram.texts if text.text), key=lambda t: math.dist(_middle(t.box), middle))
    near = " and ".join(_quoted(text.text or "") for text in texts[:_MOST_LABELS])
    return f"at {centre(question.box)} ({region})" + (f", near {near}" if near else "")


def _ends(reading: Reading, diagram: Diagram) -> str:
    """The nodes to which it ties a connector, each by its label or else its place."""

    def name(stroke: int | None) -> str:
        node = next((node for node in diagram.nodes if stroke in node.strokes), None)
        return "(free)" if node is None else _quoted(node.text) if node.text else f"at {centre(node.box)}"

    tied = [pin for pin in reading.pins if (pin.source, pin.target) != (None, None)]
    return "".join(f" [{name(pin.source)} -> {name(pin.target)}]" for pin in tied)
