import io
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from PIL import Image

from recognizer import Diagram, Edge, Ink, InputError, Node, Problem
from recognizer.exports import format_of, overlay, render
from recognizer.exports.scene import Line, Scene, rectangle
from recognizer.exports.scene_png import to_image
from recognizer.ink import Picture
from recognizer.symbols import SymbolType


def two_boxes(scale=1.0, text=None, with_ink=True):
    ink = Ink([scale * rectangle((0, 0, 4, 2)), scale * rectangle((0, 5, 4, 7)), scale * np.array([(2, 2), (2, 5)])])
    return Diagram(
        grammar="flowchart",
        nodes=tuple(Node(id=f"n{i}", type="process", box=ink.box([i]), strokes=(i,), text=text) for i in (0, 1)),
        edges=(
            Edge(id="e1", type="arrow", source="n0", target="n1", box=ink.box([2]), strokes=(2,)),
            Edge(id="e2", type="arrow", source="n0", target="n0", box=ink.box([0])),
        ),
        warnings=(Problem(code="no-end", message="There is no end.", symbol="n1", box=ink.box([1])),),
        types=(SymbolType("process", colour="#00aa00"),),
        ink=ink if with_ink else None,
    )


def words(diagram):
    return [text.text for text in etree.fromstring(render(diagram, "overlay-svg")).iter("{*}text")]


@pytest.mark.parametrize("with_ink", [True, False])
def test_shapes_have_the_colour_of_their_type(with_ink):
    root = etree.fromstring(render(two_boxes(with_ink=with_ink), "overlay-svg"))
    assert len(root.findall("{*}polyline[@stroke='#00aa00']")) == 3  # two shapes and the legend


def test_types_that_no_grammar_declares_still_differ_in_colour():
    ink = [item for item in overlay.scene(replace(two_boxes(), types=())).items if isinstance(item, Line)][:3]
    assert ink[0].colour == ink[1].colour != ink[2].colour


def test_the_picture_names_nodes_types_and_warnings():
    assert {"n0: i<n & </svg>", "e1", "process", "! 1  There is no end."} <= set(words(two_boxes(text="i<n & </svg>")))


@given(st.text(st.characters()))
def test_any_label_leaves_the_svg_well_formed(text):
    assert "e1" in words(two_boxes(text=text))


@pytest.mark.parametrize("scale", [1e-9, 1e12])
def test_the_input_units_change_nothing(scale):
    pictures = overlay.scene(two_boxes(scale)), overlay.scene(two_boxes())
    assert len({(picture.width, picture.height, len(picture.items)) for picture in pictures}) == 1


@pytest.mark.parametrize("strokes", [[], [[(3, 3)]]])
def test_no_ink_or_one_dot_gives_a_picture(strokes):
    diagram = Diagram(grammar="flowchart", unparsed=tuple(range(len(strokes))), ink=Ink(strokes))
    assert Image.open(io.BytesIO(render(diagram, "overlay-png"))).width == overlay.NARROWEST_PAGE


def test_slanted_lines_are_antialiased():
    image = to_image(Scene(40, 40, (Line(np.array([(2.0, 5.0), (38.0, 30.0)]), "#000000", 2),)))
    assert len(np.unique(np.array(image))) > 6


def test_saving_goes_by_the_longest_extension_in_any_case(tmp_path):
    two_boxes().save(tmp_path / "a.Overlay.PNG")
    assert Image.open(tmp_path / "a.Overlay.PNG").format == "PNG"
    assert format_of("a.overlay.svg").name == "overlay-svg"
    with pytest.raises(InputError, match=r"a\.xyz: the name implies no format"):
        two_boxes().save(tmp_path / "a.xyz")


@pytest.mark.parametrize("pixels", [np.full((20, 10, 3), (200, 100, 0), np.uint8), None])
def test_traced_ink_is_drawn_over_its_picture_if_the_pixels_are_at_hand(pixels):
    diagram = two_boxes(10)
    diagram = replace(diagram, ink=Ink(diagram.ink.strokes, picture=Picture((100, 200), 1, pixels=pixels)))
    scene = overlay.scene(diagram)
    assert (b"<image" in render(diagram, "overlay-svg")) == (scene.backdrop is not None) == (pixels is not None)
    if scene.backdrop:
        x0, y0, x1, y1 = scene.backdrop.box
        first = next(item for item in scene.items if isinstance(item, Line))
        assert first.points[2] == pytest.approx((x0 + 0.4 * (x1 - x0), y0 + 0.1 * (y1 - y0)))
        assert to_image(scene).getpixel((int(x1) - 9, int(y1) - 9)) == pytest.approx((224, 169, 114), abs=1)
