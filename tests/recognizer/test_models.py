import io
from dataclasses import replace

import pytest

from recognizer import Diagram, Edge, Ink, InputError, Node, OutputError, Pin, recognize
from recognizer.files import write_atomically

SQUARE = [(0, 0), (120, 0), (120, 50), (0, 50), (0, 0)]
BOX = (0, 0, 1, 1)


@pytest.mark.parametrize(
    "source, options, cause",
    [
        ([[]], {}, "stroke 0 has no points"),
        (SQUARE, {}, "stroke 0 is not a list"),
        ([SQUARE, [(0, float("inf"))]], {}, "stroke 1 has a coordinate"),
        ([list(zip(*SQUARE, strict=True))], {}, r"\[xs, ys\]"),
        (io.BytesIO(b"<ink/>"), {}, "pass its contents"),
        (7, {}, "not int"),
        ([SQUARE], {"pins": [([0], "data")]}, "a pin is a Pin"),
        ([SQUARE], {"pins": [Pin([0]), Pin([0])]}, "in two pins"),
    ],
)
def test_a_wrong_argument_is_refused_with_its_cause(source, options, cause):
    with pytest.raises(InputError, match=cause):
        recognize(source, text=False, **options)


def test_values_after_x_and_y_are_dropped():
    assert Ink([[(x, y, 1, 2, 3) for x, y in SQUARE]]) == Ink([SQUARE])


@pytest.mark.parametrize(
    "change, cause",
    [
        ({"unparsed": (0,)}, "listed twice"),
        ({"ink": Ink([SQUARE, SQUARE])}, "stroke 1 is not listed"),
        ({"edges": (Edge(id="e", type="arrow", source="n", target="m", box=BOX),)}, "does not exist"),
    ],
)
def test_a_diagram_checks_itself(change, cause):
    diagram = Diagram(grammar="g", nodes=(Node(id="n", type="box", box=BOX, strokes=(0,)),))
    with pytest.raises(InputError, match=cause):
        replace(diagram, **change)


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (file := tmp_path / "a").write_bytes(b"old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OutputError, match="no space left"):
        write_atomically(file, b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_a_file_in_the_way_of_a_folder_is_named_as_such(tmp_path):
    (tmp_path / "a").touch()
    with pytest.raises(OutputError, match="not a directory"):
        write_atomically(tmp_path / "a" / "b", b"")
