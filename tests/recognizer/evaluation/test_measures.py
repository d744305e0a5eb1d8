from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from recognizer import Diagram, Edge, Ink, Node, Text
from recognizer.evaluation.measures import Tally, compare, measure
from recognizer.readers import Annotated

BOX = (0, 0, 1, 1)
INK = Ink([[(0, i), (length, i)] for i, length in enumerate([90, 10, 100, 30, 5, 5])])


def diagram(first=(0, 1), second="data", ends=(("a", "b"),), owner="a", text="Δ = N"):
    arrows = [
        Edge(id=f"e{i}", type="arrow", source=source, target=target, box=BOX, strokes=() if i else (3,))
        for i, (source, target) in enumerate(ends)
    ]
    return Diagram(
        grammar="flowchart",
        nodes=(Node(id="a", type="process", box=BOX, strokes=first), Node(id="b", type=second, box=BOX, strokes=(2,))),
        edges=tuple(arrows),
        texts=(Text(id="t", owner=owner, box=BOX, strokes=(4, 5), text=text),),
        unparsed=tuple({0, 1} - set(first)),
        ink=INK,
    )


TRUTH = Annotated(diagram(), True, None)


def test_the_truth_is_right_by_every_measure():
    figures = measure([(TRUTH, diagram(text="delta=n"))]).figures()
    unmeasured = {figures.pop(name) for name in ("new_labels", "edge_owners", "boxes", "text_boxes")}
    assert (unmeasured, set(figures.values())) == ({None}, {100})


def test_a_label_is_new_unless_training_has_it():
    shares = [compare(TRUTH, diagram(), known).tally.figures()["new_labels"] for known in ({"delta=n"}, {"other"})]
    assert shares == [None, 100]
    assert compare(TRUTH, diagram(text="A=N"), set()).misread == (("Δ = N", "A=N"),)


def test_the_owners_of_connectors_labels_are_counted_apart():
    truth = Annotated(diagram(owner="e0"), True, None)
    assert [compare(truth, diagram(owner=id)).tally.figures()["edge_owners"] for id in ("e0", "a")] == [100, 0]


def test_a_short_lost_stroke_costs_the_symbol_but_not_the_graph():
    found = compare(TRUTH, diagram(first=(0,)))
    assert found.graph_right
    assert (found.tally.figures()["symbols"], found.tally.confusion["process", "unparsed"]) == (75, 1)
    assert [s.strokes for s in found.missing_symbols + found.extra_symbols] == [(0, 1), (0,)]


@pytest.mark.parametrize("change", [{"first": (1,)}, {"second": "process"}])
def test_a_node_needs_its_type_and_half_its_ink_and_its_edges_fall_with_it(change):
    figures = compare(TRUTH, diagram(**change)).tally.figures()
    assert (figures["nodes"], figures["edges"], figures["graphs"]) == (50, 0, 0)


def test_edges_are_directed_and_a_doubled_one_is_extra():
    assert compare(TRUTH, diagram(ends=[("b", "a")])).missing_edges == TRUTH.diagram.edges
    doubled = compare(TRUTH, diagram(ends=[("a", "b")] * 2))
    assert (doubled.graph_right, [edge.id for edge in doubled.extra_edges]) == (False, ["e1"])


def test_owners_and_characters_are_counted():
    figures = compare(TRUTH, diagram(owner="b", text="dlta=m")).tally.figures()
    assert (figures["owners"], figures["labels"], figures["characters"]) == (0, 0, pytest.approx(100 * 5 / 7))


def test_unsound_truth_counts_for_symbols_only():
    tally = measure([(replace(TRUTH, sound=False), diagram(second="process"))])
    assert (tally.left_out, tally.figures()["graphs"], tally.figures()["symbols"]) == (1, None, 75)


@given(st.lists(st.tuples(st.sampled_from("ab"), st.sampled_from("ab")), min_size=1), st.integers(1, 3))
def test_the_listed_differences_add_up_to_the_totals(ends, copies):
    found = compare(TRUTH, diagram(ends=ends))
    total = sum([found.tally] * copies, Tally())
    assert total.edges_given - total.edges_right == copies * len(found.extra_edges)
    assert total.edges - total.edges_right == copies * len(found.missing_edges)
    assert found.graph_right == (ends == [("a", "b")])


@pytest.mark.parametrize(("box", "right"), [((0, 0, 9, 8), True), ((0, 0, 3, 9), False)])
def test_a_node_without_ink_is_matched_by_its_box(box, right):
    truth, given = (Diagram(grammar="", nodes=(Node(id="r", type="room", box=b),)) for b in ((0, 0, 9, 9), box))
    assert compare(Annotated(truth, True, None), given).graph_right == right
