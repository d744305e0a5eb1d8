"""The public functions, called as a newcomer might."""

import io

import pytest

import recognizer
from recognizer import Ink, InputError, OutputError, Pin, api, exports
from recognizer.ink import Picture

BOX = [[(0, 0), (120, 0), (120, 50), (0, 50), (0, 0)]]


@pytest.fixture(scope="module")
def diagram():
    return recognizer.recognize(BOX, text=False, pins=None)


@pytest.mark.parametrize(
    ("name", "value"),
    [("grammar", None), ("grammar", b"logic"), ("scores", True), ("scores", []), ("pins", Pin([0])), ("search", [])],
)
def test_an_argument_of_the_wrong_type_is_named(name, value):
    with pytest.raises(InputError, match=name):
        recognizer.recognize(BOX, text=False, **{name: value})


@pytest.mark.parametrize(("name", "value"), [("strokes", 3), ("pins", 3), ("typed", ["yes"]), ("picture", "a.png")])
def test_ink_names_an_argument_of_the_wrong_type(name, value):
    with pytest.raises(InputError, match=name):
        Ink(**{name: value})


def test_a_diagram_is_saved_into_an_open_file(diagram, tmp_path):
    diagram.save(data := io.BytesIO(), "json")
    assert recognizer.load(data.getvalue()) == diagram
    with open(tmp_path / "a.mmd", "w") as file:
        diagram.save(file)
    assert (tmp_path / "a.mmd").read_bytes() == exports.render(diagram, "mermaid")
    with pytest.raises(OutputError, match="closed file"):
        diagram.save(file)


@pytest.mark.parametrize(
    ("target", "format", "cause"),
    [(io.BytesIO(), None, "no name"), (io.StringIO(), "png", "binary"), (None, None, "path"), ("a.json", 1, "format")],
)
def test_saving_says_what_it_lacks(diagram, target, format, cause):
    with pytest.raises(InputError, match=cause):
        diagram.save(target, format)


def test_a_picture_loads_only_the_weights_for_pictures(monkeypatch):
    loaded = []
    monkeypatch.setattr(api, "_weights", lambda path, version: loaded.append(path))
    recognizer.recognize(Ink(BOX, picture=Picture((130, 60), 2)), text=False)
    assert len(loaded) == 1 and loaded[0].endswith("flowchart.picture.npz")
