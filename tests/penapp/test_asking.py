"""`recognize --ask`."""

import io
import re
import tempfile

import numpy as np
import pytest
from PIL import Image

from recognizer import load, recognize
from recognizer.training.generator import Sketch


@pytest.fixture(scope="module")
def drawing(tmp_path_factory):
    """Two flows, each ending in an oval that could be a terminator or a connection."""
    sketch, turn = Sketch(), np.linspace(0, 2 * np.pi, 40)
    for x in (0, 600):
        start = sketch.node("terminator", (x + 120, 0, x + 280, 64), "start")
        sketch.arrow(start, step := sketch.node("process", (x + 120, 150, x + 280, 214), "a = b"))
        sketch.arrow(step, (x + 200, 298))
    ovals = [np.c_[x + 46 * np.cos(turn), 330 + 30 * np.sin(turn)] for x in (200, 800)]
    path = tmp_path_factory.mktemp("asking") / "ovals.json"
    recognize([*sketch.diagram().ink.strokes, *ovals], text=False).save(path)
    return path


@pytest.fixture
def converse(run, drawing, monkeypatch):
    """Gives what was said, and how many pins and open questions the saved result has."""

    def converse(stdin, *options):
        monkeypatch.setattr("sys.stdin", io.StringIO(stdin) if isinstance(stdin, str) else stdin)
        code, out, err = run("recognize", drawing, "--ask", "-o", "out.json", *options)
        assert (code, out) == (0, "")
        return err, (len(load("out.json").ink.pins), len(load("out.json").questions))

    return converse


def test_the_summary_counts_the_open_questions(run, drawing):
    assert "2 open questions" in run("recognize", drawing, "--no-text").out


def test_a_question_says_where_and_the_answers_become_pins(converse, drawing):
    said, counts = converse("what\n2\n1\n")
    assert re.search(r'question 1, at \d+, 330 \(bottom (left|right)\), near ".+" and ".+". Is this\n  1  a ', said)
    assert counts == (2, 0)
    assert load(drawing).questions[0].readings[1].pins[0] in load("out.json").ink.pins


@pytest.mark.parametrize(
    "replies, counts", [("s\n2\n", (1, 1)), ("\n\n", (0, 2)), ("1\nq\n", (1, 1)), ("1\n", (1, 1)), ("", (0, 2))]
)
def test_skipping_stopping_and_the_end_of_input_lose_nothing(converse, replies, counts):
    assert converse(replies, "--no-text")[1] == counts


def test_no_standard_input_leaves_the_questions_open(converse):
    said, counts = converse(None, "--no-text")
    assert "no more answers" in said and counts == (0, 2)


def test_ctrl_c_keeps_the_answers_so_far(converse):
    class Impatient(io.StringIO):
        def readline(self):
            if line := super().readline():
                return line
            raise KeyboardInterrupt

    said, counts = converse(Impatient("2\n"), "--no-text")
    assert "Interrupted" in said and counts == (1, 1)


def test_a_picture_shows_both_readings_in_their_colours(converse, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    said, _ = converse("p\nq\n", "--no-text")
    pixels = np.array(Image.open(re.search(r"Wrote (.*\.png)", said)[1]).convert("RGB"))
    sides = [{tuple(colour) for colour in half[::2, ::2].reshape(-1, 3).tolist()} for half in np.hsplit(pixels, 2)]
    terminator, connection = ([colour in side for side in sides] for colour in ((124, 58, 237), (8, 145, 178)))
    assert sorted([terminator, connection]) == [[False, True], [True, False]]
