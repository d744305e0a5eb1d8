import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from recognizer import Ink, Node, load, recognize
from recognizer.analysis.nets import wired
from recognizer.exports import render
from recognizer.grammar import load_grammar
from recognizer.scoring.network import ROLES, Weights
from recognizer.training.wired import Wired, training_files

SAMPLE = Path(__file__).parents[2] / "datasets" / "samples" / "adder.inkml"


def adds(table):
    """Whether some column is the sum of the three inputs, and the other their carry."""
    rows = np.array([line.split(",") for line in table.splitlines()[1:]], int)
    ones = rows[:, :3].sum(axis=1)
    return sorted(rows[:, 3:].T.tolist()) == sorted([(ones % 2).tolist(), (ones // 2).tolist()])


def test_the_sample_is_a_full_adder(run):
    assert run("recognize", SAMPLE, "--grammar", "logic", "-o", "adder.json").code == 0
    assert json.loads(Path("adder.json").read_text())["warnings"] == []
    assert run("convert", "adder.json", "-o", "adder.inkml").code == 0
    assert adds(run("convert", "adder.inkml", "--format", "truth-table").out)
    assert "input A,\n    input B," in run("convert", "adder.json", "--format", "verilog").out


@pytest.mark.parametrize("turn", [[[0, 1], [-1, 0]], [[-1, 0], [0, 1]], [[0, -1], [1, 0]]])
def test_it_adds_whichever_way_it_runs(turn):
    truth = load(SAMPLE)
    strokes = [truth.ink.strokes[i] @ turn for symbol in truth.nodes + truth.loose for i in symbol.strokes]
    assert adds(render(recognize(strokes, grammar="logic", text=False), "truth-table").decode())


def test_a_flowchart_has_no_verilog(run):
    code, _, err = run("convert", SAMPLE.with_name("euclid.inkml"), "-o", "euclid.v")
    assert (code, err.count("\n"), Path("euclid.v").exists()) == (2, 1, False)
    assert "cannot be written as verilog" in err


def test_training_takes_the_lone_gates_but_nothing_by_a_test_writer(tmp_path):
    for name, writer in (("train/a", 1), ("gates/b", 1), ("gates/c", 2), ("test/d", 2)):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        note = f'<annotation type="writer">{writer}</annotation><traceFormat>'
        (tmp_path / f"{name}.inkml").write_text(SAMPLE.read_text().replace("<traceFormat>", note))
    assert [path.stem for path in training_files(tmp_path)] == ["a", "b"]


def test_examples_repeat_and_never_group_wires():
    source = Wired([load(SAMPLE)], load_grammar("logic").types, 3, False)
    for number in range(6):
        example = source.example(number)
        assert np.array_equal(example.graph.pieces, source.example(number).graph.pieces)
        assert (example.relations[example.roles[example.graph.i] == ROLES.index("connector"), 0] < 1).all()


def test_train_learns_the_types_of_drawings_that_have_no_graph(run):
    pytest.importorskip("torch", reason='training needs the "train" extra')
    Path("own").mkdir()
    shutil.copy(SAMPLE, "own")
    assert run("train", "own", "--grammar", "logic", "--effort", 0.0005).code == 0
    assert Weights.load("weights.npz").types == ("and", "or", "xor", "other")


def test_a_blot_at_a_joint_is_no_gate():
    truth = load(SAMPLE)
    blot = np.array([150, 60]) + np.array([(-6, -6), (6, -6), (6, 6), (-6, 6), (-6, -6)])
    node = Node(id="blot", type="and", box=(144, 54, 156, 66), strokes=(len(truth.ink.strokes),))
    diagram = wired(replace(truth, nodes=(*truth.nodes, node), ink=Ink([*truth.ink.strokes, blot])))
    assert len(diagram.nodes) == 5
    assert adds(render(diagram, "truth-table").decode())


def test_a_loop_is_a_warning():
    truth = load(SAMPLE)
    back = np.array([(720, 280), (720, 400), (180, 400), (180, 330), (200, 330)])
    wire = replace(truth.loose[0], id="back", strokes=(len(truth.ink.strokes),))
    diagram = wired(replace(truth, loose=(*truth.loose, wire), ink=Ink([*truth.ink.strokes, back])))
    assert [warning.code for warning in diagram.warnings] == ["loop"]
