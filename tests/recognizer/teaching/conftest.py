from random import Random

import numpy as np
import pytest

from recognizer.teaching import Library
from recognizer.training.generator import NEAT, Sketch
from recognizer.training.generator.hand import Hand


def _arc(x, y, across, down, start, stop):
    angles = np.radians(np.linspace(start, stop, 30))
    return x + across * np.cos(angles) + 1j * (y + down * np.sin(angles))


_RING = _arc(0.5, 0.5, 0.5, 0.5, -90, 270)
DESIGNS = {
    "cylinder": [
        _arc(0.5, 0.15, 0.5, 0.15, 0, 360),
        [0.15j, 0.85j],
        [1 + 0.15j, 1 + 0.85j],
        _arc(0.5, 0.85, 0.5, 0.15, 0, 180),
    ],
    "can": [np.r_[1 + 0.2j, _arc(0.5, 0.88, 0.5, 0.12, 0, 180), 0.2j], _arc(0.5, 0.2, 0.5, 0.2, 180, -190)],
    "junction": [_RING, [0.15 + 0.15j, 0.85 + 0.85j], [0.85 + 0.15j, 0.15 + 0.85j]],
    "ammeter": [_RING, [0.35 + 0.7j, 0.5 + 0.3j, 0.65 + 0.7j], [0.4 + 0.56j, 0.6 + 0.56j]],
    "voltmeter": [_RING, [0.35 + 0.3j, 0.5 + 0.7j, 0.65 + 0.3j]],
    "diode": [[0, 1 + 0.5j, 1j, 0], [1, 1 + 1j]],
    "actor": [
        _arc(0.5, 0.15, 0.2, 0.15, 90, 450),
        [0.5 + 0.3j, 0.5 + 0.65j],
        [0.45j, 1 + 0.45j],
        [0.1 + 1j, 0.5 + 0.65j, 0.9 + 1j],
    ],
    "box": [[0, 1, 1 + 1j, 1j, 0]],
}


@pytest.fixture(scope="session")
def draw():
    """The strokes of a design in a box, by a seeded hand."""

    def draw(design, seed=0, box=(0, 0, 100, 100)):
        hand, (x0, y0, x1, y1) = Hand(Random(seed), NEAT), box
        lines = (np.array(line, complex) for line in DESIGNS[design])
        drawn = (hand.draw(x0 + line.real * (x1 - x0) + 1j * (y0 + line.imag * (y1 - y0))) for line in lines)
        return [np.c_[line.real, line.imag] for line in drawn]

    return draw


@pytest.fixture(scope="session")
def flowchart(draw):
    """Start, a box, a design, a box and an end, joined by arrows: the strokes, and the indices of the design's."""

    def make(design, seed=1, label="db", half=55):
        sketch, box = Sketch(seed), (200 - half, 300, 200 + half, 400)
        ids = [
            sketch.node("terminator", (130, 0, 270, 60), "start"),
            sketch.node("process", (120, 150, 280, 214), "a = b"),
            sketch.node("process", box, label),
            sketch.node("process", (120, 480, 280, 544), "c = d"),
            sketch.node("terminator", (130, 620, 270, 680), "end"),
        ]
        for k in range(4):
            sketch.arrow(ids[k], ids[k + 1])
        truth = sketch.diagram()
        gone = next(node.strokes for node in truth.nodes if node.id == ids[2])
        kept = [stroke for i, stroke in enumerate(truth.ink.strokes) if i not in gone]
        own = draw(design, seed, box)
        return kept + own, tuple(range(len(kept), len(kept) + len(own)))

    return make


@pytest.fixture
def library(tmp_path):
    return Library(tmp_path / "library")
