import io
from dataclasses import replace

import networkx
import pytest

from recognizer import Diagram, Edge, Ink, Node, load
from recognizer.exports import FORMATS, render
from recognizer.grammar import load_grammar


def pair(grammar, kinds, unit=1.0):
    """Two nodes and the connector between them."""
    boxes = [tuple(unit * value for value in box) for box in ((0, 0, 8, 4), (12, 0, 20, 4), (8, 2, 12, 2))]
    nodes = tuple(Node(id=f"n{k}", type=kinds[k], box=boxes[k], strokes=(k,), text="a") for k in (0, 1))
    edge = Edge(id="e1", type=kinds[2], source="n0", target="n1", box=boxes[2], strokes=(2,))
    ink, types = Ink([(box[:2], box[2:]) for box in boxes]), tuple(load_grammar(grammar).types.values())
    return Diagram(grammar=grammar, nodes=nodes, edges=(edge,), types=types, ink=ink)


@pytest.mark.parametrize("unit", [2.0**-30, 2.0**40], ids=["1e-9", "1e12"])
@pytest.mark.parametrize(
    ("grammar", "kinds"),
    [
        ("flowchart", ("data", "process", "arrow")),
        ("circuit", ("resistor", "diode", "wire")),
        ("floorplan", ("room", "bed", "passage")),
    ],
)
def test_the_unit_of_the_coordinates_changes_no_drawing(grammar, kinds, unit):
    usual, scaled = pair(grammar, kinds), pair(grammar, kinds, unit)
    for format in (format.name for format in FORMATS if format.serves(usual.types) and not format.binary):
        if format in ("json", "inkml"):
            assert load(render(scaled, format)) == scaled
        elif format != "dxf":  # it holds the time of writing
            assert render(scaled, format) == render(usual, format), format


def test_a_plan_is_drawn_though_an_opening_has_no_lines():
    plan = pair("floorplan", ("wall", "bed", "passage"))
    types = tuple(replace(kind, exports={**kind.exports, "joins": "passage"}) for kind in plan.types)
    assert b"<polyline" in render(replace(plan, types=types), "svg")


def test_graphml_ids_are_name_tokens():
    nodes = tuple(Node(id=id, type="box", box=(0, 0, 1, 1)) for id in ("n-1.a", "a b"))
    graph = networkx.read_graphml(io.BytesIO(render(Diagram(grammar="own", nodes=nodes), "graphml")))
    assert list(graph) == ["n-1.a", "id1"]
