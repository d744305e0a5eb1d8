"""The shipped weights on the public flowchart database."""

import numpy as np
import pytest

import recognizer
from recognizer.evaluation.dataset import list_drawings, read_truth
from recognizer.evaluation.measures import measure


@pytest.fixture(scope="module")
def truths(public_data):
    return [read_truth(path) for path in list_drawings(public_data / "flowcharts", "test")]


def test_the_test_split_is_read_above_the_floors(recognize, search, truths):
    truths = truths if search == "depth" else truths[::4]
    figures = measure((t, recognize(t.diagram.ink.strokes, text=False)) for t in truths).figures()
    floors = {"strokes": 98.5, "symbols": 95, "edges": 96, "graphs": 80}
    assert {name: figures[name] for name, floor in floors.items() if figures[name] < floor} == {}


def test_stroke_order_hardly_matters(truths):
    rng, kept = np.random.default_rng(0), []
    for strokes in (truth.diagram.ink.strokes for truth in truths[::6]):
        order = rng.permutation(len(strokes)).tolist()
        shuffled = recognizer.recognize([strokes[i] for i in order], text=False)
        groups = {frozenset(order[i] for i in symbol.strokes) for symbol in shuffled.symbols}
        kept += [frozenset(symbol.strokes) in groups for symbol in recognizer.recognize(strokes, text=False).symbols]
    assert np.mean(kept) > 0.96
