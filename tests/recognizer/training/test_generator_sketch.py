import string
from dataclasses import replace

import numpy as np
import pytest

from recognizer.training.generator import NEAT, Sketch


def two_boxes(style=NEAT):
    sketch = Sketch(0, style)
    return sketch, sketch.node("process", (0, 0, 120, 50), "x = 1"), sketch.node("data", (0, 200, 120, 250))


def test_a_stated_diagram_is_its_own_truth():
    sketch, a, b = two_boxes()
    arrow = sketch.arrow(a, b, text="yes")
    sketch.text("Title", (300, 0))
    sketch.stray((300, 200), "tick")
    diagram = sketch.diagram()
    assert [(node.type, node.text) for node in diagram.nodes] == [("process", "x = 1"), ("data", None)]
    assert diagram.nodes[0].box == pytest.approx((0, 0, 120, 50), abs=6)
    (edge,) = diagram.edges
    assert (edge.source, edge.target, edge.text) == (a, b, "yes")
    assert np.allclose(edge.path, [(60, 50), (60, 200)], atol=6)
    assert [text.owner for text in diagram.texts] == [a, arrow, None]
    assert len(diagram.unparsed) == 1
    assert sketch.diagram() == diagram


@pytest.mark.parametrize(
    ("head", "strokes"),
    [("none", {1}), ("same_stroke", {1}), ("open", {2}), ("barbs", {3}), ("hollow", {2, 3}), ("filled", {2, 3})],
)
def test_each_head_has_its_strokes(head, strokes):
    sketch, a, b = two_boxes()
    sketch.arrow(a, b, head=head)
    (edge,) = sketch.diagram().edges
    assert len(edge.strokes) in strokes
    assert (edge.box[2] - edge.box[0] > 8) == (head != "none")


def test_a_chain_is_one_edge_with_a_head_on_each_leg():
    sketch, a, b = two_boxes()
    sketch.arrow(a, b, via=[(200, 25), (200, 225)], chain=True)
    assert [len(edge.strokes) for edge in sketch.diagram().edges] == [6]


def test_a_curved_arrow_passes_through_its_points():
    sketch, a, b = two_boxes()
    sketch.arrow(a, b, via=[(190, 125)], curved=True)
    path = np.array(sketch.diagram().edges[0].path)
    assert len(path) > 10
    assert np.hypot(*(path - (190, 125)).T).min() < 1


def test_merges_forks_loops_and_free_ends():
    sketch, a, b = two_boxes()
    c = sketch.node("decision", (250, 85, 350, 165))
    trunk = sketch.arrow(a, b)
    sketch.arrow(c, onto=trunk)
    sketch.arrow(trunk, (-100, 125))
    sketch.arrow(a, a)
    diagram = sketch.diagram()
    assert [(edge.source, edge.target) for edge in diagram.edges] == [(a, b), (c, b), (a, a)]
    assert diagram.edges[1].path[-1] == pytest.approx((60, 125), abs=6)
    assert [(edge.source, edge.target) for edge in diagram.loose] == [(a, None)]


def test_a_box_and_its_shaft_can_share_a_stroke():
    sketch, a, b = two_boxes()
    sketch.unlift(sketch.arrow(a, b))
    diagram = sketch.diagram()
    (shared,) = diagram.nodes[0].strokes
    assert diagram.ink.strokes[shared][-1] == pytest.approx((60, 200), abs=6)
    assert len(diagram.edges[0].strokes) == 1


def test_any_polygon_is_stretched_to_its_box():
    sketch = Sketch()
    sketch.node("hexagon", (100, 100, 260, 160), outline=[(1, 0), (3, 0), (4, 1), (3, 2), (1, 2), (0, 1)])
    diagram = sketch.diagram()
    assert diagram.nodes[0].type == "hexagon"
    for corner in [(140, 100), (220, 100), (260, 130), (220, 160), (140, 160), (100, 130)]:
        assert np.hypot(*(diagram.ink.strokes[0] - corner).T).min() < 4


def test_shapes_first_leaves_arrows_and_then_text_for_later():
    sketch, a, b = two_boxes(replace(NEAT, order="shapes_first"))
    sketch.arrow(a, b)
    diagram = sketch.diagram()
    assert max(diagram.nodes[1].strokes) < min(diagram.edges[0].strokes) < min(diagram.texts[0].strokes)


def test_the_font_has_letters_digits_and_operators():
    sketch = Sketch()
    characters = string.ascii_letters + string.digits + "+-*/=<>()[]?!%:;.,"
    sketch.text(characters, (0, 0))
    assert len(sketch.diagram().texts[0].strokes) >= len(characters)


def test_what_cannot_be_drawn_is_named():
    sketch, a, b = two_boxes()
    with pytest.raises(ValueError, match="hexagon"):
        sketch.node("hexagon", (0, 0, 9, 9))
    with pytest.raises(ValueError, match="curly"):
        sketch.arrow(a, b, head="curly")
    with pytest.raises(ValueError, match="§"):
        sketch.text("§", (0, 0))
