from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from recognizer import Diagram, Edge, Ink, InputError, Node, Pin, Problem, Text
from recognizer.exports.inkml import render
from recognizer.ink import TypedText
from recognizer.readers import read_annotated, read_diagram, read_ink, written_by_inkgraph
from recognizer.symbols import SymbolType

BOX = (0.0, 0.1, 2.0, 3.0)
numbers = st.floats(-1e100, 1e100)
labels = (
    st.none() | st.text(st.characters(), max_size=6) | st.sampled_from(["i<n", " a\r\n", "]]>&amp;", "\0", "\ud800"])
)


@st.composite
def diagrams(draw):
    strokes = draw(st.lists(st.lists(st.tuples(numbers, numbers), min_size=1, max_size=3), max_size=8))
    free = list(draw(st.permutations(range(len(strokes)))))

    def common(id):
        own = tuple(free.pop() for _ in range(draw(st.integers(0, min(2, len(free))))))
        return {"id": id, "box": BOX, "strokes": own, "text": draw(labels)}

    def some(prefix):
        return [f"{prefix} {i}" for i in range(draw(st.integers(0, 3)))]

    kinds, scores = st.sampled_from(["process", "hexagon"]), st.floats(0, 1)
    nodes = [
        Node(**common(id), type=draw(kinds), score=draw(scores), alternatives=(("data", 0.1),)) for id in some("n")
    ]
    ends, kinds = st.sampled_from([None, *(node.id for node in nodes)]), st.sampled_from(["arrow", "pipe"])
    links = [
        Edge(**common(id), type=draw(kinds), source=draw(ends), target=draw(ends), path=((0, 1), (draw(numbers), 2)))
        for id in some("e")
    ]
    owners = st.sampled_from([None, *(symbol.id for symbol in nodes + links)])
    texts = [Text(**common(id), owner=draw(owners)) for id in some("t")]
    pins = [Pin([0], "arrow", source=0, text=draw(labels))] if strokes else []
    ink = Ink(strokes, pins, typed=[TypedText(draw(labels) or "", BOX)])
    return Diagram(
        grammar="mine",
        nodes=tuple(nodes),
        edges=tuple(link for link in links if link.source and link.target),
        loose=tuple(link for link in links if not (link.source and link.target)),
        texts=tuple(texts),
        unparsed=tuple(free),
        warnings=(Problem(code="no-end", message="No <end>.", symbol=draw(owners), box=BOX),),
        types=(SymbolType("hexagon", round=0.25, exports={"dot": "hexagon"}),),
        ink=draw(st.sampled_from([ink, ink, None])),
    )


@given(diagrams())
def test_nothing_is_lost_in_the_round_trip(diagram):
    data = render(diagram)
    assert read_diagram(data) == diagram
    assert read_ink(data) == (diagram.ink or Ink())
    assert render(read_diagram(data)) == data


SMALL = Diagram(
    grammar="flowchart",
    nodes=(Node(id="n1", type="process", box=BOX, strokes=(0,), text="i<n"),),
    edges=(Edge(id="e1", type="arrow", source="n1", target="n1", box=BOX, strokes=(1,)),),
    texts=(Text(id="t1", owner="n1", box=BOX, strokes=(2,), text="i<n"),),
    ink=Ink([[(0, 0.1)], [(1, 1)], [(2, 2)]]),
)


def test_the_database_layout_alone_holds_the_truth():
    root = etree.fromstring(render(SMALL))
    root.remove(root.find("{*}annotation[@type='inkgraph']"))
    truth = read_annotated(etree.tostring(root))
    assert truth.sound and truth.diagram.ink == SMALL.ink
    assert tuple(replace(symbol, box=BOX) for symbol in truth.diagram.symbols) == SMALL.symbols
    assert written_by_inkgraph(render(SMALL)) and not written_by_inkgraph(etree.tostring(root))


def test_an_edit_to_the_layout_counts():
    (node,) = read_diagram(render(SMALL).replace(b"i&lt;n", b"go").replace(b"process", b"data")).nodes
    assert (node.type, node.text) == ("data", "go")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [(b"inkml/1", b"inkml/2", "upgrade"), (b'"pins":[]', b'"pins":[3]', "damaged"), (b":1.0", b':"x"', "score")],
)
def test_a_newer_or_damaged_annotation_is_refused(old, new, cause):
    with pytest.raises(InputError, match=cause):
        read_diagram(render(SMALL).replace(old, new))


def lone(**fields):
    node = Node(**{"id": "n1", "type": "process", "box": BOX, "strokes": (0,)} | fields)
    return Diagram(grammar="signs", nodes=(node,), ink=Ink([[(0, 0)]]))


@pytest.mark.parametrize("kind", ["arrow", "wire"])
def test_a_node_stays_one_whatever_its_type_is_called(kind):
    assert read_diagram(render(lone(type=kind))) == lone(type=kind)


@pytest.mark.parametrize("fields", [{"type": "text"}, {"type": " "}, {"id": "\0"}])
def test_a_name_that_could_not_be_read_back_is_refused(fields):
    with pytest.raises(InputError, match="cannot be written as InkML"):
        render(lone(**fields))
