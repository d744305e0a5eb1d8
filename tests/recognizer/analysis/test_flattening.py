import numpy as np
import pytest

from recognizer.analysis.flattening import read_flat
from recognizer.diagram import Diagram, Node
from recognizer.ink import Ink, Picture, box_around

TURN = np.array([[0.8, -0.6, 0], [0.6, 0.8, 0], [0, 0, 1]])
DIAMOND = np.array([[300, 100], [400, 200], [300, 300], [200, 200], [300, 100]], float)


def slanted(points):
    return points @ TURN[:2, :2]


def restored(stroke, box):
    """The box in the picture of a node that has this stroke and this box on the flat page."""
    ink = Ink([slanted(stroke)], picture=Picture((600, 600), 2.0, tuple(TURN.ravel())))
    node = Node(id="n1", type="decision", box=box, strokes=(0,))
    return read_flat(ink, lambda flat, _: Diagram(grammar="flowchart", nodes=(node,), ink=flat)).nodes[0].box


def test_a_box_around_part_of_a_stroke_is_as_tight_in_the_picture():
    box = restored(np.vstack([DIAMOND, [330, 70]]), (200, 100, 400, 300))
    assert box == pytest.approx(box_around([slanted(DIAMOND)]), abs=2)


def test_a_box_keeps_its_margin():
    corners = np.array([[180, 100], [420, 100], [420, 300], [180, 300]], float)
    assert restored(DIAMOND, (180, 100, 420, 300)) == pytest.approx(box_around([slanted(corners)]))
