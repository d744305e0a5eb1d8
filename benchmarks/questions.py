"""Graphs right against questions asked, with the truth answering.

    python benchmarks/questions.py FCinkML docs/images/questions.svg

Each point of a curve is a threshold: the questions stop at the first one with a larger margin.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator

import numpy as np

from recognizer import Ink, recognize
from recognizer.analysis.rivals import THRESHOLD
from recognizer.evaluation.asking import Asking, TruthAnswers
from recognizer.evaluation.dataset import list_drawings, read_truth
from recognizer.evaluation.measures import compare
from recognizer.exports.scene import Item, Label, Line, Scene
from recognizer.exports.scene_svg import to_svg
from recognizer.files import write_atomically
from recognizer.ink import Array
from recognizer.readers import Annotated
from recognizer.training.generator import generate

SEEDS = range(1_000_000, 1_000_200)  # of the generated drawings; none served to choose a threshold
THRESHOLDS = np.linspace(0, THRESHOLD, 46)
WIDTH, HEIGHT, LEFT, TOP, RIGHT, BOTTOM = 640, 360, 60, 30, 610, 305  # pixels
MOST_QUESTIONS, LEAST_RIGHT = 2.0, 80  # the ends of the axes
AXES, GRID, COLOURS = "#0f172a", "#e2e8f0", ("#2563eb", "#d97706")


def curve(truths: Iterable[Annotated]) -> tuple[Array, Asking]:
    """(questions a drawing, percent of graphs right) with no questions and at each threshold, and the counts."""
    asked, right, total = [], [], Asking()
    for truth in truths:
        assert truth.diagram.ink
        answers = TruthAnswers(truth)
        result = recognize(Ink(truth.diagram.ink.strokes), text=False, ask=answers)
        total += answers.tally(result)
        margins = np.maximum.accumulate([question.margin for question, _, _ in answers.log])
        counts = [0, *np.searchsorted(margins, THRESHOLDS, "right")]
        asked.append(counts)
        if truth.sound:
            stages = [compare(truth, d).graph_right for d in (*(diagram for _, diagram, _ in answers.log), result)]
            right.append([stages[count] for count in counts])
    return np.c_[np.mean(asked, axis=0), 100 * np.mean(right, axis=0)], total


def placed(points: object) -> Array:
    shares = (np.array(points, float) - (0, LEAST_RIGHT)) / (MOST_QUESTIONS, 100 - LEAST_RIGHT)
    return (LEFT, BOTTOM) + shares * (RIGHT - LEFT, TOP - BOTTOM)


def plot(curves: dict[str, Array]) -> Iterator[Item]:
    for percent in range(LEAST_RIGHT, 101, 5):
        yield Line(line := placed([(0, percent), (MOST_QUESTIONS, percent)]), GRID, 1)
        yield Label(f"{percent}%", (LEFT - 8, line[0, 1]), 13, AXES, "end")
    for count in np.arange(0, MOST_QUESTIONS + 0.1, 0.5):
        yield Line(line := placed([(count, LEAST_RIGHT), (count, 100)]), GRID, 1)
        yield Label(f"{count:g}", (line[0, 0], BOTTOM + 14), 13, AXES)
    yield Label("graphs right", (LEFT, TOP - 16), 13, AXES, "start")
    yield Label("questions a drawing, on average", ((LEFT + RIGHT) / 2, BOTTOM + 36), 13, AXES)
    for row, ((name, points), colour) in enumerate(zip(curves.items(), COLOURS, strict=True)):
        yield Line(placed(points), colour, 2.5)
        yield Line(placed(points[-1:]), colour, 9)
        yield Label(name, (RIGHT - 12, BOTTOM - 44 + 22 * row), 14, colour, "end")


def main(folder: str, picture: str) -> None:
    sets = {
        "the test split of the database": map(read_truth, list_drawings(folder, "test")),
        f"{len(SEEDS)} generated drawings": (Annotated(diagram=generate(s), sound=True, writer=None) for s in SEEDS),
    }
    curves = {}
    for name, truths in sets.items():
        curves[name], total = curve(truths)
        print(f"{name}: {curves[name][0, 1]:.1f}% of graphs right before, {curves[name][-1, 1]:.1f}% after")
        print(*(f"  {what}: {figure}" for what, figure in total.rows()), sep="\n")
    scene = Scene(WIDTH, HEIGHT, tuple(plot(curves)), "Graphs right against questions asked")
    write_atomically(picture, to_svg(scene))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
