"""The numerals grammar, on digits drawn from the outlines below."""

import json
import re

import cv2
import numpy as np
import pytest

import recognizer
from penapp.cli import main
from recognizer import Ink, Pin, api
from recognizer.evaluation.digits import rendered
from recognizer.primitives.polylines import as_complex, resampled
from recognizer.scoring.glyphs import features, steps_of
from recognizer.scoring.network import GLYPH_INPUTS, Weights
from recognizer.symbols import flatten_path

OUTLINES = {
    "0": "M 30 0 C -8 0 -8 100 30 100 C 68 100 68 0 30 0",
    "1": "M 32 0 L 28 100",
    "2": "M 4 22 C 10 -12 70 -5 52 40 Q 35 70 2 100 L 62 100",
    "3": "M 5 12 C 50 -20 80 35 24 46 C 85 50 60 122 2 90",
    "4": "M 14 0 L 2 62 L 64 62 M 46 8 L 44 100",
    "5": "M 12 0 L 7 44 C 75 20 75 122 2 92 M 12 0 L 60 0",
    "6": "M 48 0 C 0 20 -12 100 32 100 C 72 98 66 35 5 66",
    "7": "M 0 0 L 60 0 L 22 100",
    "8": "M 30 46 C -12 22 10 0 30 0 C 50 0 72 22 30 46 C -18 74 8 100 30 100 C 52 100 78 74 30 46",
    "9": "M 56 14 C 30 -22 -25 40 20 50 Q 45 50 56 14 L 48 100",
    "X": "M 0 0 L 70 100 M 70 0 L 0 100",
}


def written(text, left=0, top=0):
    return [
        np.add(line, (left + 85 * k, top)) for k, digit in enumerate(text) for line in flatten_path(OUTLINES[digit])
    ]


def photographed(strokes):
    return cv2.imencode(".png", rendered([as_complex(np.array(s, float)) for s in strokes], 0.7, 3, 30)[0])[1].tobytes()


def numbers(source, **options):
    return [node.text for node in recognizer.recognize(source, grammar="numerals", text=False, **options).nodes]


@pytest.mark.parametrize("scores", ["learned", "geometry"])
@pytest.mark.parametrize("medium", [Ink, photographed], ids=["pen", "picture"])
def test_the_ten_digits_spell_one_number(medium, scores):
    assert numbers(medium(written("1234567890")), scores=scores) == ["1234567890"]


def test_digits_of_rows_that_stand_close_are_not_taken_for_one():
    assert numbers(written("236") + written("780", 0, 135)) == ["236", "780"]


def test_each_number_has_its_place_and_its_strokes():
    ink = Ink(written("42") + written("7", 400) + written("36", 100, 250))
    nodes = recognizer.recognize(ink, grammar="numerals").nodes
    found = sorted((node.strokes, node.type, node.text) for node in nodes)
    assert found == [((0, 1, 2), "number", "42"), ((3,), "number", "7"), ((4, 5), "number", "36")]
    assert all(node.box == pytest.approx(ink.box(node.strokes), abs=2) for node in nodes)


@pytest.mark.parametrize("level", [99, 30], ids=["under", "through"])
@pytest.mark.parametrize("medium", [Ink, photographed], ids=["pen", "picture"])
def test_digits_are_read_where_a_line_touches_them(medium, level):
    assert numbers(medium([*written("386"), [(-150, level), (420, level)]])) == ["386"]


@pytest.mark.parametrize(("text", "level"), [("9", 3), ("3", 3), ("2", 99)])
def test_a_digit_is_read_where_a_line_in_a_picture_hides_a_part_of_it(text, level):
    assert numbers(photographed([*written(text), [(-150, level), (220, level)]])) == [text]


@pytest.mark.parametrize("text", "0368")
def test_an_upright_line_beside_a_digit_is_no_one(text):
    assert numbers(photographed([*written(text), [(2, -150), (2, 250)]])) == [text]


def test_a_digit_keeps_the_curve_that_the_tracer_ran_on_into_a_line():
    page = [*written("1995"), *written("3870", 100, 250), [(-50, 349), (700, 349)]]
    assert numbers(photographed(page)) == ["1995", "3870"]


def test_an_explanation_names_the_one_traced_rule_that_made_each_digit():
    ink = Ink([*written("47"), [(-150, 99), (320, 99)]])
    diagram, remarks = api.explained(ink, grammar="numerals", text=False)
    assert diagram == recognizer.recognize(ink, grammar="numerals", text=False)
    rules = sorted(re.findall(r"(\w+) \(numerals.epf", remark.message) for remark in remarks)
    assert rules == [["four", "stem"], ["seven", "bar", "stem"]]
    assert all(remark.symbol == "n1" and "rival" in remark.message for remark in remarks)


def test_other_ink_is_refused():
    assert numbers([*written("X"), [(300, 50), (600, 50)], [(200, 200)]]) == []


def test_pins_fix_a_digit_a_number_and_its_text():
    ink = written("37") + written("6", 400)
    assert sorted(numbers(ink, pins=[Pin([1], "one")])) == ["31", "6"]
    assert numbers(ink, pins=[Pin([0, 1, 2], "number")]) == ["376"]
    assert sorted(numbers(ink, pins=[Pin([0, 1], "number", text="3.7")])) == ["3.7", "6"]


@pytest.mark.parametrize("suffix", ["json", "inkml"])
def test_a_result_comes_back_from_its_file(tmp_path, suffix):
    recognizer.recognize(written("50"), grammar="numerals").save(path := tmp_path / f"n.{suffix}")
    assert [(node.type, node.text) for node in recognizer.load(path).nodes] == [("number", "50")]


def test_any_scribble_gives_a_result_that_lists_every_stroke():
    for seed in range(5):
        rng = np.random.default_rng(seed)
        strokes = [rng.normal(0, 20, (rng.integers(1, 7), 2)).cumsum(axis=0) for _ in range(rng.integers(1, 5))]
        diagram = recognizer.recognize(strokes, grammar="numerals", text=False)
        assert sorted([*diagram.unparsed, *(i for s in diagram.symbols for i in s.strokes)]) == [*range(len(strokes))]


def test_features_ignore_place_size_and_direction():
    line = resampled(as_complex(written("2")[0]), 50)
    one, other = (features(steps_of([way])) for way in (line, line[::-1] * 7 + 100j))
    assert one.shape == (GLYPH_INPUTS,) and one == pytest.approx(other, abs=1e-3)


@pytest.fixture
def unipen(tmp_path):
    """Writers 2 to 4 are for training. Writer 12 is held out, and has written a 7 that is a 3 and a 4 that is an X."""
    rows = [(sign, sign, writer) for sign in OUTLINES for writer in (2, 3, 4)]
    rows += [("0", "0", 12), ("6", "6", 12), ("7", "3", 12), ("4", "X", 12), ("5", "5", 13)]
    samples = [written(shape) for _, shape, _ in rows]
    (folder := tmp_path / "handwriting").mkdir()
    np.savez(
        folder / "chars.npz",
        deltas=np.concatenate([np.diff(np.concatenate(own), axis=0, prepend=0) for own in samples]),
        stroke_starts=np.cumsum([0, *(len(stroke) for own in samples for stroke in own)]),
        sample_starts=np.cumsum([0, *map(len, samples)]),
        text=[row[0] for row in rows],
        writer=[row[2] for row in rows],
    )
    return str(folder)


def test_evaluate_counts_wrong_and_refused_apart_on_the_held_out_writers(unipen, capsys):
    assert main(["evaluate", unipen, "--grammar", "numerals", "--json", "-j", "1"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert figures["alone"] == {"digits": 4, "right": 50, "wrong": 25, "refused": 25}
    assert (figures["writers"], figures["touching"]["digits"], figures["under"]["digits"]) == (1, 4, 1)
    assert main(["evaluate", f"{unipen}/..", "--grammar", "numerals", "--split", "train", "-j", "1"]) == 0
    assert re.search(r"alone +1 +100.0 +0.0 +0.0", capsys.readouterr().out)


@pytest.mark.parametrize("words", [["evaluate", "--scans"], ["train", "--pictures"]])
def test_an_option_for_drawings_is_refused_for_characters(unipen, capsys, words):
    assert main([*words, unipen, "--grammar", "numerals"]) == 2
    assert words[1] in capsys.readouterr().err


def test_a_folder_with_no_characters_says_what_it_lacks(tmp_path, capsys):
    assert main(["evaluate", str(tmp_path), "--grammar", "numerals"]) == 2
    assert "no chars.npz" in capsys.readouterr().err


def test_training_repeats_and_its_weights_can_be_used(unipen, tmp_path):
    pytest.importorskip("sklearn")
    for name in "ab":
        assert main(["train", unipen, "--grammar", "numerals", "--seed", "1", "-o", f"{tmp_path}/{name}.npz"]) == 0
    assert (tmp_path / "a.npz").read_bytes() == (tmp_path / "b.npz").read_bytes()
    assert len(Weights.load(tmp_path / "a.npz").types) == 11
    assert numbers(written("7"), scores=tmp_path / "a.npz") == ["7"]
