"""The truth answers the analyzer's questions, to measure what asking is worth."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

from recognizer.diagram import Diagram, Edge, Node, Question, Reading
from recognizer.evaluation.matching import match_boxes, match_ink
from recognizer.evaluation.measures import compare
from recognizer.evaluation.pictures import Pictured
from recognizer.ink import TEXT, UNPARSED, Pin
from recognizer.readers import Annotated
from recognizer.symbols import CONNECTOR

_Drawn = TypeVar("_Drawn", bound=Node | Edge)


@dataclass(frozen=True)
class Asking:
    """Counts over any number of drawings. Add them with `+`. Graphs count only where the truth is sound.

    A question is `overruled` if its second reading was the right one, and `declined` if neither was.
    """

    drawings: int = 0
    asked: int = 0
    overruled: int = 0
    declined: int = 0
    wrong_before: int = 0
    wrong_after: int = 0

    def __add__(self, other: Asking) -> Asking:
        return Asking(**{f.name: getattr(self, f.name) + getattr(other, f.name) for f in fields(self)})

    def document(self) -> dict[str, Any]:
        return {**vars(self), "asked_per_drawing": self.asked / self.drawings if self.drawings else None}

    def rows(self) -> list[list[str]]:
        """Each figure with its name, for a table."""
        return [
            ["questions a drawing", f"{self.asked / max(self.drawings, 1):.2f}"],
            ["questions", f"{self.asked:,}"],
            ["the second reading was right", f"{self.overruled:,}"],
            ["neither was right", f"{self.declined:,}"],
            ["wrong graphs before", f"{self.wrong_before:,}"],
            ["wrong graphs after", f"{self.wrong_after:,}"],
        ]


class TruthAnswers:
    """An `ask` for one drawing. It only chooses between the two readings, and declines if neither is right.

    `log` has each question with the diagram that it was about and the answer.
    """

    def __init__(self, truth: Annotated) -> None:
        self.truth = truth
        self.log: list[tuple[Question, Diagram, Reading | None]] = []

    def __call__(self, question: Question, diagram: Diagram) -> Reading | None:
        answer = next((r for r in question.readings if all(self._holds(pin, diagram) for pin in r.pins)), None)
        self.log.append((question, diagram, answer))
        return answer

    def tally(self, result: Diagram) -> Asking:
        """The counts for this drawing, given the diagram that came of the answers."""
        before = self.log[0][1] if self.log else result
        return Asking(
            drawings=1,
            asked=len(self.log),
            overruled=sum(answer == question.readings[1] for question, _, answer in self.log),
            declined=sum(answer is None for *_, answer in self.log),
            wrong_before=int(compare(self.truth, before).graph_right is False),
            wrong_after=int(compare(self.truth, result).graph_right is False),
        )

    def _holds(self, pin: Pin, diagram: Diagram) -> bool:
        """By the measures' own matching: a true symbol of its type is on much the same ink, and has its ends."""
        assert diagram.ink and pin.type
        place: dict[str, Any] = {
            "id": "",
            "type": pin.type,
            "box": diagram.ink.box(pin.strokes),
            "strokes": pin.strokes,
        }
        truth, pictured = self.truth.diagram, isinstance(self.truth, Pictured)
        connectors = (*truth.edges, *truth.loose)
        if pin.type in (TEXT, UNPARSED):  # it holds unless it would take away most of a true symbol
            if pictured:
                return not self._twin(Node(**place), _typed(truth.nodes, pin.type), diagram)
            drawn: list[Node | Edge] = [*truth.nodes, *connectors]
            return not any(
                self._twin(replace(s, strokes=tuple(i for i in s.strokes if i in pin.strokes)), [s], diagram)
                for s in drawn
                if not set(s.strokes).isdisjoint(pin.strokes)
            )
        if not any(kind.name == pin.type and kind.role == CONNECTOR for kind in diagram.types):
            return self._twin(Node(**place), truth.nodes, diagram) is not None
        if not isinstance(self.truth, Pictured) or self.truth.boxed:  # else only its ends are known
            twin = self._twin(Edge(**place, source=None, target=None), connectors, diagram)
            connectors = (twin,) if twin else ()
        ends = self._end(pin.source, diagram), self._end(pin.target, diagram)
        return any(ends in ((None, None), (edge.source, edge.target)) for edge in connectors)

    def _end(self, stroke: int | None, diagram: Diagram) -> str | None:
        """The id of the true node that a pin's end names, whatever type it was read as; "" if there is none."""
        if stroke is None:
            return None
        node = next((node for node in diagram.nodes if stroke in node.strokes), None)
        twin = self._twin(node, _typed(self.truth.diagram.nodes, node.type), diagram) if node else None
        return twin.id if twin else ""

    def _twin(self, symbol: _Drawn, among: Sequence[_Drawn], diagram: Diagram) -> _Drawn | None:
        if isinstance(self.truth, Pictured):
            same = match_boxes(among, [symbol])
        else:
            same = match_ink(among, [symbol], diagram.ink.strokes if diagram.ink else ())
        return next((true for true in among if true.id == same.get(symbol.id)), None)


def _typed(nodes: Sequence[Node], type: str) -> list[Node]:
    return [replace(node, type=type) for node in nodes]
