"""The mechanism for wires, in a notation of its own and with every symbol pinned, so that no score plays a part."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recognizer import GrammarError, Ink, InputError, Pin, load, recognize
from recognizer.exports import render
from recognizer.ink import TypedText
from recognizer.wiring import ORIENTATIONS, net_names, oriented

PIPES = """
connector pipe { forms: nets }
pipe P ::= TERM_CMP && (line(P) | fit(0.02)).
node valve { outline: "M 0 0 L 1 .5 L .5 .5 L 0 1 Z", size: "40 40", terminals: "inlet 0 .5, outlet 1 .5" }
valve V ::= TERM_CMP && closed(V) && like(V, valve).
node tee { round: 0.5, size: "7 7", terminals: "j? .5 .5" }
tee T ::= TERM_CMP && closed(T) && fit(0.003).
node bridge { round: 0.5, terminals: "a? 0 .5, a? 1 .5, b? .5 0, b? .5 1" }
bridge B ::= TERM_CMP && closed(B) && fit(0.003).
"""


@pytest.fixture(scope="module")
def grammar(tmp_path_factory):
    path = tmp_path_factory.mktemp("pipes") / "pipes.epf"
    path.write_text(PIPES)
    return path


def valve(at):
    return "valve", [at + corner for corner in (-20 - 20j, 20, 0, -20 + 20j, -20 - 20j)]


def ring(name, at, radius):
    return name, list(at + radius * np.exp(2j * np.pi * np.arange(13) / 12))


def pipe(*points):
    return "pipe", list(points)


def read(grammar, *symbols, typed=(), pins=None):
    strokes = [[(p.real, p.imag) for p in map(complex, points)] for _, points in symbols]
    pins = pins or [Pin([k], name) for k, (name, _) in enumerate(symbols)]
    return recognize(Ink(strokes, pins, typed=typed), grammar=grammar, text=False)


def joined(diagram):
    """The nets that join valves, each as the valves' strokes and terminals."""
    stroke = {node.id: node.strokes[0] for node in diagram.nodes if node.type == "valve"}
    nets = ({(stroke[t.node], t.name) for t in net.terminals if t.node in stroke} for net in diagram.nets)
    return {frozenset(net) for net in nets if len(net) > 1}


FOUR = [valve(0), valve(300), valve(-100j), valve(300 + 100j)]
ACROSS, DOWN = pipe(20, 280), pipe(20 - 100j, 150 - 100j, 150 + 100j, 280 + 100j)
APART = {frozenset({(0, "outlet"), (1, "inlet")}), frozenset({(2, "outlet"), (3, "inlet")})}
ONE = {frozenset().union(*APART)}


@pytest.mark.parametrize(
    ("wires", "nets"),
    [
        ([ACROSS, DOWN], APART),
        ([ACROSS, DOWN, ring("pipe", 150, 3)], ONE),
        ([ACROSS, DOWN, ring("tee", 150, 5)], ONE),
        ([ACROSS, DOWN, ring("bridge", 150, 12)], APART),
        ([pipe(26, 120), pipe(129, 275), DOWN], APART),
        ([ACROSS, pipe(20 - 100j, 120 - 100j, 120 - 6j), pipe(280 + 100j, 200 + 100j, 200 - 4j)], ONE),
        ([pipe(20, 100), pipe(200, 280), DOWN], {frozenset({(2, "outlet"), (3, "inlet")})}),
    ],
    ids=["crossing", "dot", "junction", "crossover", "small gaps", "two tees", "wide gap"],
)
def test_ends_and_dots_join_and_crossings_do_not(grammar, wires, nets):
    assert joined(read(grammar, *FOUR, *wires)) == nets


@pytest.mark.parametrize("way", ORIENTATIONS)
def test_a_part_is_found_in_each_orientation_with_its_terminals(grammar, way):
    drawn = [valve(0), valve(200), pipe(20, 180)]
    diagram = read(grammar, *((name, [oriented(complex(p), *way) for p in points]) for name, points in drawn))
    assert {(node.turn, node.mirrored) for node in diagram.nodes} == {way}
    assert joined(diagram) == {frozenset({(0, "outlet"), (1, "inlet")})}


def test_rules_find_a_turned_part_without_pins(grammar):
    strokes = [[(-p.imag, p.real) for p in map(complex, points)] for _, points in (valve(0), valve(120), pipe(20, 100))]
    diagram = recognize(strokes, grammar=grammar, text=False)
    assert [(node.type, node.turn) for node in diagram.nodes] == [("valve", 90)] * 2
    assert [edge.strokes for edge in diagram.edges] == [(2,)]


def test_a_line_through_a_part_is_two_nets_and_is_listed_once(grammar):
    diagram = read(grammar, valve(0), valve(150), valve(300), pipe(20, 280))
    assert joined(diagram) == {frozenset({(0, "outlet"), (1, "inlet")}), frozenset({(1, "outlet"), (2, "inlet")})}
    assert sorted(edge.strokes for edge in diagram.edges) == [(), (3,)]


def test_parts_that_touch_need_no_wire(grammar):
    assert joined(read(grammar, valve(0), valve(42))) == {frozenset({(0, "outlet"), (1, "inlet")})}


def test_an_open_terminal_is_a_warning_unless_its_wire_has_a_name(grammar):
    drawn = valve(0), pipe(20, 90)
    assert [w.message for w in read(grammar, *drawn).warnings] == [
        "terminal inlet of this valve symbol has no wire",
        "the wire at terminal outlet of this valve symbol leads nowhere",
    ]
    named = read(grammar, *drawn, typed=[TypedText("drain", (100, -8, 140, 8))])
    assert (len(named.warnings), list(net_names(named).values())) == (1, ["drain"])


def test_a_pin_joins_wires_and_ties_them_to_a_part(grammar):
    pins = [Pin([0], "valve"), Pin([1], "valve"), Pin([2, 3], "pipe", target=1)]
    diagram = read(grammar, valve(0), valve(300), pipe(20, 100), pipe(160, 220), pins=pins)
    assert joined(diagram) == {frozenset({(0, "outlet"), (1, "inlet")})}
    assert "pin_unmet" not in [warning.code for warning in diagram.warnings]


def test_drawings_far_apart_keep_their_own_nets(grammar):
    diagram = read(grammar, valve(0), valve(99), pipe(20, 79), valve(9000), valve(9099), pipe(9020, 9079))
    assert joined(diagram) == {frozenset({(0, "outlet"), (1, "inlet")}), frozenset({(3, "outlet"), (4, "inlet")})}


def test_a_wire_has_no_direction_in_the_graph_formats(grammar):
    diagram = read(grammar, valve(0), valve(200), pipe(20, 180))
    assert b" --- " in render(diagram, "mermaid")
    assert b'dir="none"' in render(diagram, "dot")
    assert b"endArrow=none" in render(diagram, "drawio")


_POINT = st.builds(complex, st.integers(0, 12), st.integers(0, 8)).map(lambda point: 20 * point)
_SYMBOL = st.one_of(
    _POINT.map(valve),
    st.builds(ring, st.sampled_from(["tee", "bridge"]), _POINT, st.sampled_from([0, 4, 15])),
    st.lists(_POINT, min_size=1, max_size=4).map(lambda points: pipe(*points)),
)


@settings(max_examples=25)
@given(st.lists(_SYMBOL, min_size=1, max_size=8))
def test_any_tangle_is_stored_without_loss_and_drawn(grammar, symbols):
    diagram = read(grammar, *symbols)
    assert load(render(diagram, "json")) == diagram == load(render(diagram, "inkml"))
    assert {id for net in diagram.nets for id in net.wires} == {edge.id for edge in diagram.edges + diagram.loose}
    assert render(diagram, "dot").count(b" -> ") == len(diagram.edges)
    assert render(diagram, "svg").endswith(b"</svg>\n")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda stored: stored["nodes"][0].update(turn=45), "turn must be 0, 90, 180 or 270"),
        (lambda stored: stored["nets"][0].update(wires=["e9"]), "a wire that does not exist"),
        (lambda stored: stored["nets"][0]["terminals"][0].update(node="n9"), "a terminal of no node"),
    ],
)
def test_a_stored_result_with_broken_nets_is_refused(grammar, change, cause):
    stored = json.loads(render(read(grammar, valve(0), valve(200), pipe(20, 180)), "json"))
    change(stored)
    with pytest.raises(InputError, match=cause):
        load(json.dumps(stored).encode())


@pytest.mark.parametrize(
    ("right", "wrong", "cause"),
    [
        ("inlet 0 .5", "inlet 2 .5", "a terminal is a name and an x and y"),
        ('size: "40 40"', 'size: "40"', "a size is a width and a height"),
        ('size: "40 40"', "drives: exit", "drives names one of the type's terminals"),
        ('terminals: "j', 'terminal: "j', "did you mean terminals"),
        ("forms: nets", "forms: net", "forms is nets"),
    ],
)
def test_a_mistake_in_the_wiring_is_reported_with_its_place(tmp_path, right, wrong, cause):
    (tmp_path / "bad.epf").write_text(PIPES.replace(right, wrong))
    with pytest.raises(GrammarError, match=rf"bad\.epf:\d+:\d+: .*{cause}"):
        recognize([], grammar=tmp_path / "bad.epf")
