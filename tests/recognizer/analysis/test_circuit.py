"""The circuit grammar, on parts that the training's generator draws from seeds that training does not use."""

from random import Random

import numpy as np
import pytest

from recognizer.analysis.matcher import Matcher
from recognizer.api import Session
from recognizer.ink import Ink
from recognizer.primitives import Page
from recognizer.primitives.polylines import as_pairs
from recognizer.training.circuits import parts
from recognizer.training.circuits.parts import IN_LINE, Habits, box, line
from recognizer.training.generator import NEAT
from recognizer.training.generator.hand import Hand

WAYS = (1, 1j, -1, -1j)
RIM = np.exp(1j * np.linspace(0, 6.3, 40))


@pytest.fixture(scope="module")
def session():
    return Session("circuit", text=False)


def drawn(lines, way=1, seed=0):
    hand = Hand(Random(seed), NEAT)
    return Ink(as_pairs(hand.draw(55 * way * np.asarray(own, complex))) for own in lines)


def in_a_loop(part):
    """The first stroke is the wire at the part's first pin. A box resistor closes the loop."""
    first, second = part.pins
    wires = [line(first, -2.5, -2.5 + 3.5j, -0.7 + 3.5j), line(second, 2.5, 2.5 + 3.5j, 0.7 + 3.5j)]
    return [*wires, *part.lines, box(1.4, 0.5, 3.5j)]


def test_most_parts_are_found_in_every_orientation(session):
    missed = []
    for seed, (kind, way) in enumerate((kind, way) for kind in IN_LINE for way in WAYS):
        diagram = session.read(drawn(in_a_loop(IN_LINE[kind][0](Habits(Random(seed)))), way, seed))
        found = sorted(node.type for node in diagram.nodes), [len(net.terminals) for net in diagram.nets]
        missed += [(kind, way, found)] * (found != (sorted([kind, "resistor"]), [2, 2]))
    assert len(missed) <= 0.15 * 4 * len(IN_LINE), missed


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("kind", "terminal", "seed"),
    [
        ("dc_source", "plus", 5),
        ("battery", "plus", 5),
        ("current_source", "tail", 5),
        ("diode", "anode", 5),
        pytest.param("diode", "anode", 12, id="with the arrows of its light"),
    ],
)
def test_polarity_comes_from_the_ink(session, kind, terminal, seed, way):
    diagram = session.read(drawn(in_a_loop(getattr(parts, kind)(Habits(Random(seed)))), way))
    (node,) = (node for node in diagram.nodes if node.type == kind)
    (wire,) = (edge for edge in diagram.edges if 0 in edge.strokes)
    (net,) = (net for net in diagram.nets if wire.id in net.wires)
    assert [own.name for own in net.terminals if own.node == node.id] == [terminal]


def test_an_open_pin_is_a_warning(session):
    diagram = session.read(drawn([[-3, -0.7], [-0.7, -0.5 - 0.3j, -0.25 + 0.3j, -0.3j, 0.25 + 0.3j, 0.5 - 0.3j, 0.7]]))
    assert [node.type for node in diagram.nodes] == ["resistor"]
    assert [problem.code for problem in diagram.warnings] == ["open_terminal"] * 2


@pytest.mark.parametrize("way", WAYS[:2])
@pytest.mark.parametrize(
    ("kind", "lines"),
    [
        ("resistor", [[0.25 * k + 0.3j * (-1) ** k for k in range(7)]]),
        ("resistor", [box(1.6, 0.6)]),
        ("inductor", [k - np.exp(1j * np.linspace(0, np.pi, 12)) / 2 for k in range(4)]),
        ("diode", [[1, -0.6j, 0.6j, 1], [1 - 0.6j, 1 + 0.6j]]),
        ("fuse", [box(1.6, 0.6), [-0.8, 0.8]]),
        ("lamp", [RIM, [-0.7 - 0.7j, 0.7 + 0.7j], [-0.7 + 0.7j, 0.7 - 0.7j]]),
        ("ac_source", [RIM, np.linspace(-0.6, 0.6, 17) + 0.3j * np.sin(np.linspace(0, 6.3, 17))]),
        ("dc_source", [RIM, [-0.7, -0.2], [-0.45 - 0.25j, -0.45 + 0.25j], [0.45 - 0.25j, 0.45 + 0.25j]]),
        ("current_source", [RIM, [-0.6, 0.6], [0.25 - 0.25j, 0.6, 0.25 + 0.25j]]),
        ("opamp", [[2, -1.2j, 1.2j, 2], [0.2 - 0.5j, 0.6 - 0.5j], [0.2 + 0.5j, 0.6 + 0.5j], [0.4 + 0.3j, 0.4 + 0.7j]]),
    ],
)
def test_a_structural_rule_takes_a_neat_part(session, kind, lines, way):
    page = Page(drawn(lines, way).strokes, corners=True)
    whole = (1 << len(page)) - 1
    found, *_ = Matcher(session.grammar).match("node", page, [], [whole] * len(page), 1)
    fits = {name: fit for name, own in found.items() for figure, fit in own if figure.pieces == whole}
    assert list(fits) == [kind]
