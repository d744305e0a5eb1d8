import json
from random import Random

import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recognizer.errors import InputError
from recognizer.grammar import load_grammar
from recognizer.scoring.network import Weights
from recognizer.training.circuits import run
from recognizer.training.circuits.drawings import circuit
from recognizer.training.circuits.pages import from_photo
from recognizer.training.circuits.parts import IN_LINE, Habits
from recognizer.training.circuits.run import Circuits, labelled_pictures, read_photo, train_circuits

TYPES = [name for name, kind in load_grammar("circuit").types.items() if kind.role == "node"]


def labelled(path):
    """A capacitor on a wire that turns a corner, and a speck far from both."""
    image = np.full((300, 400), 255, np.uint8)
    lines = [[(30, 250), (30, 100), (185, 100)], [(185, 65), (185, 135)], [(215, 65), (215, 135)]]
    lines += [[(215, 100), (370, 100)], [(250, 220), (270, 220)]]
    cv2.polylines(image, [np.array(line) for line in lines], False, 0, 3)
    path.parent.mkdir(exist_ok=True)
    cv2.imwrite(str(path), image)
    nodes = [{"type": "capacitor", "box": [170, 55, 230, 145]}, {"type": "junction", "box": [20, 90, 40, 110]}]
    path.with_suffix(".json").write_text(json.dumps({"nodes": nodes}))
    return path


def test_the_generator_draws_every_type_of_the_grammar():
    assert {mark.type for seed in range(90) for mark in circuit(seed, paper=False)} == {*TYPES, "wire", "text"}


@settings(max_examples=20)
@given(st.integers(0, 1 << 32))
def test_a_part_in_line_has_a_pin_at_each_end(seed):
    habits = Habits(Random(seed))
    for draw, _ in IN_LINE.values():
        first, second = draw(habits).pins
        assert first.real < 0 < second.real


def test_pieces_take_the_type_of_the_box_that_holds_them(tmp_path):
    found = from_photo(read_photo(labelled(tmp_path / "a.png")), np.random.default_rng(0))
    types = [[*found.types, "stray"][owner] for owner in found.owner]
    assert (types.count("capacitor"), types.count("wire"), types.count("stray")) == (2, 3, 1)


def test_an_example_depends_on_its_number_alone(tmp_path):
    photos = [read_photo(labelled(tmp_path / "a.png"))]
    used, fresh = Circuits(photos, TYPES, 3), Circuits(photos, TYPES, 3)
    used.example(129), used.example(1)
    assert np.array_equal(used.example(65).graph.pieces, fresh.example(65).graph.pieces)


def test_test_folders_are_never_trained_on(tmp_path):
    kept, held_out = labelled(tmp_path / "train" / "a.png"), labelled(tmp_path / "test" / "a.png")
    assert labelled_pictures(tmp_path) == [kept]
    with pytest.raises(InputError, match="nothing to learn"):
        train_circuits(held_out.parent, tmp_path / "w.npz")


def test_a_run_goes_on_from_the_flowchart_weights_and_adds_a_second_look(tmp_path, monkeypatch):
    pytest.importorskip("torch")
    asked, shipped = {}, Weights.load(load_grammar("circuit").weights)

    def learn(source, out, **options):
        asked.update(options)
        Weights({n: a for n, a in shipped.layers.items() if not n.startswith("look")}, source.types).save(out)

    monkeypatch.setattr(run, "learn", learn)
    labelled(tmp_path / "a.png")
    train_circuits(tmp_path, tmp_path / "w.npz", effort=0.0005)
    trained = Weights.load(tmp_path / "w.npz")
    assert (asked["steps"], trained.types, trained.format) == (7, shipped.types, "inkgraph-weights/2")
    assert "decision" in asked["start"].types
