import json

import numpy as np
import pytest

from recognizer import InputError
from recognizer.readers import read_ink

BOX = {"x": 10, "y": 20, "width": 40, "height": 20}


def scene(*elements):
    return read_ink(json.dumps({"type": "excalidraw", "elements": elements}).encode())


@pytest.mark.parametrize("kind", ["rectangle", "diamond", "ellipse"])
def test_a_shape_is_one_closed_stroke_that_turns_about_its_centre(kind):
    ink = scene({"type": kind, **BOX}, {"type": kind, **BOX, "angle": np.pi / 2})
    assert np.allclose([ink.box([0]), ink.box([1])], [(10, 20, 50, 40), (20, 10, 40, 50)])
    assert np.allclose(ink.strokes[0][0], ink.strokes[0][-1])


@pytest.mark.parametrize(
    ("heads", "tips"), [({}, [[110, 20]]), ({"endArrowhead": None, "startArrowhead": "dot"}, [[10, 20]])]
)
def test_an_arrow_has_a_head_where_it_is_drawn(heads, tips):
    ink = scene({"type": "arrow", **BOX, "points": [[0, 0], [100, 0]], **heads})
    assert [head[1].tolist() for head in ink.strokes[1:]] == tips
    assert ink.box()[::2] == (10, 110)


def test_a_rounded_line_curves_through_its_points():
    (line,) = scene({"type": "line", **BOX, "points": [[0, 0], [50, 50], [100, 0]], "roundness": {"type": 2}}).strokes
    assert np.allclose(line[[0, len(line) // 2, -1]], [(10, 20), (60, 70), (110, 20)]) and len(line) > 10


def test_text_is_unwrapped_and_deleted_elements_are_gone():
    pen = {"type": "freedraw", **BOX, "points": [[0, 0], [1, 1]]}
    text = {"type": "text", **BOX, "text": "a\nb", "originalText": "a b"}
    ink = scene(pen | {"isDeleted": True}, pen, pen | {"opacity": 30, "strokeWidth": 4}, text, {"type": "frame"})
    assert (len(ink.strokes), [pin.strokes for pin in ink.pins]) == (2, [(1,)])
    assert [(text.text, text.box) for text in ink.typed] == [("a b", (10, 20, 50, 40))]


@pytest.mark.parametrize("element", [5, {"type": "ellipse"}, {"type": "line", **BOX, "points": [[1], [2]]}])
def test_a_damaged_element_is_named(element):
    with pytest.raises(InputError, match="element 1 is damaged"):
        scene(element)


def test_older_and_sparser_lines_are_read_as_excalidraw_restores_them():
    bent = {"type": "line", **BOX, "points": [[0, 0], [50, 50], [100, 0]], "opacity": None}
    assert scene(bent | {"strokeSharpness": "round"}) == scene(bent | {"roundness": {"type": 2}}) != scene(bent)
    assert scene({"type": "line", **BOX}).strokes[0].tolist() == [[10, 20], [50, 40]]
    assert scene({"type": "ellipse", **BOX, "x": None}).box() == (0, 20, 40, 40)
