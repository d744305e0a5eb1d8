import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from recognizer import Diagram, Edge, Ink, InputError, Node, Pin, Problem, Text
from recognizer.exports import render
from recognizer.ink import TypedText
from recognizer.readers import read_diagram
from recognizer.symbols import SymbolType

MINIMAL = {
    "format": "inkgraph/1",
    "grammar": "flowchart",
    "nodes": [
        {"id": "n1", "type": "decision", "box": [10, 20, 210, 140], "strokes": [3, 4], "score": 0.98, "text": "i<n"},
        {"id": "n2", "type": "process", "box": [10, 200, 210, 300], "strokes": [1], "score": 0.9, "text": None},
    ],
    "edges": [{"id": "e1", "type": "arrow", "source": "n1", "target": "n2", "box": [], "strokes": [9], "text": "yes"}],
    "loose": [],
    "texts": [{"id": "t1", "owner": "n1", "box": [], "strokes": [5, 6, 7], "text": "i<n"}],
    "unparsed": [17],
    "warnings": [],
}


def read(**changes):
    return read_diagram(json.dumps(MINIMAL | changes).encode(), name="r.json")


def full_diagram(text="a", x=1.5):
    ink = Ink(
        [[(0, 0), (x, 2)], [(3, 4)], [(5, 6), (7, 8)], [(1, 1)], [(2, 2)]],
        [Pin([1], "arrow", source=0, target=0, text=text)],
        typed=[TypedText(text, (0, 0, 1, 1))],
    )
    box = ink.box([0])
    return Diagram(
        grammar="own",
        nodes=(Node(id="n1", type="box", box=box, strokes=(0,), score=0.7, text=text, alternatives=(("o", 0.2),)),),
        edges=(Edge(id="e1", type="arrow", source="n1", target="n1", box=box, strokes=(1,), path=((x, 0), (1, 1))),),
        loose=(Edge(id="e2", type="arrow", source="n1", target=None, box=box, strokes=(2,)),),
        texts=(Text(id="t1", owner="n1", box=box, strokes=(3,), text=text),),
        unparsed=(4,),
        warnings=(Problem(code="loose", message=text, symbol="e2", box=box),),
        types=(SymbolType("box", round=0.25, colour="#123456", exports={"dot": "box"}),),
        ink=ink,
    )


@given(st.text(), st.floats(-1e100, 1e100))
def test_a_result_survives_a_round_trip(text, x):
    diagram = full_diagram(text, x)
    assert read_diagram(render(diagram, "json"), name="r.json") == diagram


def test_the_minimal_form_is_read_and_empty_boxes_are_filled_in():
    diagram = read(future="ignored")
    assert (diagram.nodes[0].text, diagram.unparsed, diagram.ink) == ("i<n", (17,), None)
    assert diagram.edges[0].box == (10, 20, 210, 300)
    assert diagram.texts[0].box == (10, 20, 210, 140)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_encoding_changes_nothing(encoding):
    assert read_diagram(json.dumps(MINIMAL).encode(encoding), name="r.json") == read()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format": "inkgraph/2"}, "newer than this inkgraph"),
        ({"format": "other"}, "not an inkgraph result"),
        ({"nodes": {}}, "nodes must be a list"),
        ({"nodes": [{"id": "n1", "type": "a"}]}, r"nodes\[0\].box is missing"),
        ({"nodes": [{"id": "n1", "type": "a", "box": [0, 0, 1, float("nan")]}]}, "four finite numbers"),
        ({"nodes": []}, "ends on a node that does not exist"),
        ({"types": [{"name": "a", "outline": "M 0 0 L 99999999 1"}]}, "lies in the unit square"),
        ({"types": [{"name": "a", "outline": "M 0 0 Q 1 1 1 " + "9" * 400}]}, "an outline is SVG path data"),
        ({"unparsed": [3]}, "stroke 3 is listed twice"),
        ({"ink": {"strokes": [[[0, 0]]]}}, "stroke 0 is not listed"),
    ],
)
def test_a_faulty_result_is_refused_with_its_cause(changes, cause):
    with pytest.raises(InputError, match=f"^r.json: .*{cause}"):
        read(**changes)


@pytest.mark.parametrize("data", [b"", b'{"format": "ink', b"\xff\xfa\xfb", b"[" * 100_000, b"[]"], ids=range(5))
def test_what_is_not_a_result_is_refused(data):
    with pytest.raises(InputError, match=r"^r\.json: "):
        read_diagram(data, name="r.json")


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from places(value[key])


def test_any_wrong_value_is_refused_or_still_exports():
    document, refused = json.loads(render(full_diagram(), "json")), 0
    for holder, key in list(places(document)):
        kept = holder[key]
        for holder[key] in (None, True, -1, 10**400, "x", [], [[]], {}):
            try:
                render(read_diagram(json.dumps(document).encode(), name="r.json"), "json")
            except InputError:
                refused += 1
        holder[key] = kept
    assert refused > 500
