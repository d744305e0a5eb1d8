"""The whole flowchart notation, on generated drawings."""

import pytest

from recognizer.primitives.islands import islands
from recognizer.training.generator import Sketch, generate

BOTH = pytest.mark.parametrize("scores", ["learned", "geometry"])


@BOTH
@pytest.mark.parametrize("kind", ["process", "data", "decision", "document", "connection"])
def test_each_shape_is_found(chain, read, graph, kind, scores):
    sketch = chain("terminator", kind, "terminator")
    assert graph(read(sketch, scores=scores)) == graph(sketch.diagram())


@pytest.mark.parametrize("head", ["open", "same_stroke", "barbs", "hollow", "filled", "single_barb", "none"])
def test_each_kind_of_head_makes_an_edge(chain, read, graph, head):
    sketch = chain("terminator", "process", "terminator", head=head)
    assert graph(read(sketch)) == graph(sketch.diagram())


@BOTH
@pytest.mark.parametrize("x, y", [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)])
def test_the_head_gives_the_direction(read, graph, x, y, scores):
    sketch = Sketch()
    first = sketch.node("process", (0, 0, 130, 60), "one")
    sketch.arrow(first, sketch.node("process", (240 * x, 160 * y, 240 * x + 130, 160 * y + 60), "two"))
    assert graph(read(sketch, scores=scores)) == graph(sketch.diagram())


@pytest.mark.parametrize("manner", [{}, {"curved": True}, {"chain": True}], ids=["bent", "curved", "head at each bend"])
def test_a_loop_is_one_edge(chain, read, graph, manner):
    sketch = chain("terminator", "process", "decision", "terminator")
    sketch.arrow("n3", "n2", via=[(400, 345), (400, 182)], text="no", **manner)
    result = read(sketch)
    assert graph(result) == graph(sketch.diagram())
    assert not result.loose and not result.warnings


def test_a_self_loop(chain, read, graph):
    sketch = chain("terminator", "decision", "terminator")
    sketch.arrow("n2", "n2")
    assert graph(read(sketch)) == graph(sketch.diagram())


@BOTH
def test_an_arrow_that_ends_on_another_takes_its_target(chain, read, graph, scores):
    sketch = chain("terminator", "process", "decision", "terminator")
    sketch.arrow("n3", via=[(400, 345), (400, 105)], onto="e1")
    assert graph(read(sketch, scores=scores)) == graph(sketch.diagram())


def test_crossing_arrows_stay_apart(read, graph):
    sketch = Sketch()
    a, b, c, d = (sketch.node("process", (x, y, x + 130, y + 60), "go") for y in (0, 260) for x in (0, 300))
    sketch.arrow(a, d)
    sketch.arrow(b, c)
    assert graph(read(sketch)) == graph(sketch.diagram())


@BOTH
def test_a_box_and_its_arrow_in_one_stroke_are_both_found(chain, read, scores):
    sketch = chain("terminator", "process", "terminator", head="same_stroke")
    sketch.unlift("e2")
    result = read(sketch, scores=scores)
    assert [node.type for node in result.nodes] == ["terminator", "process", "terminator"]
    assert [(edge.source, edge.target) for edge in result.edges] == [("n1", "n2"), ("n2", "n3")]
    assert result.edges[1].strokes == ()
    assert result.nodes[1].box[3] == pytest.approx(214, abs=12)


def test_text_goes_to_its_owner(chain, read):
    sketch = chain("terminator", "decision", "terminator", text="yes")
    wide = sketch.node("process", (430, 165, 520, 225))
    sketch.arrow("n2", wide, text="no")
    sketch.text("overflowing", (480, 195), owner=wide)
    sketch.text("a title", (520, -60))

    def owners(diagram):
        strokes = {symbol.id: symbol.strokes for symbol in diagram.symbols}
        return {text.strokes: strokes.get(text.owner) for text in diagram.texts}

    assert owners(read(sketch)) == owners(sketch.diagram())


def test_stray_marks_are_unparsed(chain, read):
    sketch = chain("terminator", "process", "terminator")
    sketch.stray((450, 120), "scribble", 40)
    assert read(sketch).unparsed == sketch.diagram().unparsed != ()


@pytest.mark.parametrize("gap", [260, 1500])
def test_several_diagrams_share_a_page(chain, read, graph, gap):
    sketch = chain("terminator", "process", "terminator")
    start = sketch.node("terminator", (120 + gap, 0, 280 + gap, 60), "begin")
    step = sketch.node("data", (120 + gap, 150, 280 + gap, 210), "read n")
    sketch.arrow(start, step)
    sketch.arrow(step, sketch.node("terminator", (120 + gap, 300, 280 + gap, 360), "stop"))
    result = read(sketch)
    assert graph(result) == graph(sketch.diagram())
    assert not result.warnings


def test_a_long_chain_does_not_recurse(chain, read):
    result = read(chain("terminator", *["process"] * 298, "terminator"))
    assert (len(result.nodes), len(result.edges), result.warnings) == (300, 299, ())


def test_one_line_of_writing_through_a_row_of_boxes_is_parted(read):
    sketch = Sketch()
    for k, label in enumerate(["all tasks", "done jobs", "next jobs"]):
        sketch.node("process", (128 * k, 0, 128 * k + 120, 40), label)
    assert sorted(text.owner for text in read(sketch).texts) == ["n1", "n2", "n3"]


def test_an_arrow_that_stops_well_short_still_joins_two_islands(read):
    sketch = Sketch()
    first = sketch.node("process", (0, 0, 300, 150), "count all the words")
    sketch.node("process", (0, 375, 300, 525), "print all the words")
    sketch.arrow(first, (150, 300))
    assert len(islands(sketch.diagram().ink.strokes)) == 2
    assert [(edge.source, edge.target) for edge in read(sketch).edges] == [("n1", "n2")]


def test_a_chain_whose_legs_are_read_apart_is_still_one_edge(recognize, graph):
    truth = generate(101)
    assert graph(recognize(truth.ink.strokes, text=False)) == graph(truth)
