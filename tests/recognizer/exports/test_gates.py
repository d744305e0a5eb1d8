"""Verilog, truth tables and schematics of networks of gates."""

import csv
import os
import shutil
import subprocess
from dataclasses import replace
from itertools import combinations
from random import Random

import pytest
import shapely

from recognizer import Diagram, Edge, InputError, Node
from recognizer.diagram import Net, Terminal
from recognizer.exports import render
from recognizer.exports.tidy import tidy
from recognizer.grammar import load_grammar

TYPES = tuple(load_grammar("logic").types.values())
ONE_INPUT = ("not", "buffer", "bubble")
NAMES = [
    "wire",
    "logic",
    "a b",
    "a_b",
    "A'",
    "x//y",
    "/*",
    '"',
    "`define",
    "\\",
    "1",
    "Δ",
    "$finish",
    "w1",
    "=1+1",
    "a,b",
]


def network(*gates):
    """Each gate is its type, its output and its inputs. A signal that starts with _ has no name."""
    nodes, nets, edges, signals = [], [], [], {}
    for k, (kind, output, *inputs) in enumerate(gates):
        x, y = 150 * k, 130 * (k * k % 3)
        nodes.append(Node(id=f"n{k}", type=kind, box=(x, y, x + 60, y + 50)))
        signals.setdefault(output, []).insert(0, Terminal(node=f"n{k}", name="out"))
        for n, signal in enumerate(inputs, 1):
            signals.setdefault(signal, []).append(Terminal(node=f"n{k}", name="in" if kind in ONE_INPUT else f"in{n}"))
    for k, (signal, terminals) in enumerate(signals.items()):
        source = terminals[0].node if terminals[0].name == "out" else None
        targets = list(dict.fromkeys(t.node for t in terminals if t.name != "out")) or [None]
        own = [Edge(id=f"e{k}-{t}", type="wire", source=source, target=t, box=(0, 0, 1, 1)) for t in targets]
        own[0] = replace(own[0], text=None if signal.startswith("_") else signal)
        nets.append(Net(id=f"net{k}", wires=tuple(edge.id for edge in own), terminals=tuple(terminals)))
        edges += own
    tied = tuple(edge for edge in edges if edge.source and edge.target)
    loose = tuple(edge for edge in edges if edge not in tied)
    return Diagram(grammar="logic", nodes=tuple(nodes), edges=tied, loose=loose, nets=tuple(nets), types=TYPES)


def random_network(seed):
    rng = Random(seed)
    names = rng.sample(NAMES, 5)
    signals, gates = names[:3], []
    for k in range(6):
        kind = rng.choice([t.name for t in TYPES if "verilog" in t.exports])
        output = names.pop() if k > 3 else f"_{k}"
        gates.append((kind, output, *rng.choices(signals, k=1 if kind in ONE_INPUT else rng.randint(2, 3))))
        signals = [*signals, output]
    return network(*gates)


def table(diagram):
    return list(csv.reader(render(diagram, "truth-table").decode().splitlines()))


@pytest.fixture
def simulate(tmp_path):
    """The rows of inputs and outputs that Icarus Verilog gives, as strings of digits."""
    if not shutil.which("iverilog") and not os.environ.get("INKGRAPH_REQUIRE_CONSUMERS"):
        pytest.skip("needs Icarus Verilog: apt install iverilog")

    def simulate(source):
        ins, outs = source.count(b"    input "), source.count(b"    output ")
        ports = [*(f"i[{ins - 1 - k}]" for k in range(ins)), *(f"o[{outs - 1 - k}]" for k in range(outs))]
        (tmp_path / "circuit.v").write_bytes(source)
        (tmp_path / "bench.v").write_text(
            f"module bench; reg [{ins - 1}:0] i; wire [{outs - 1}:0] o; circuit c({', '.join(ports)});\n"
            f'initial begin i = 0; repeat ({1 << ins}) begin #1 $display("%b%b", i, o); i = i + 1; end end endmodule'
        )
        subprocess.run(["iverilog", "-g2012", "circuit.v", "bench.v"], cwd=tmp_path, check=True)
        return subprocess.run(["vvp", "a.out"], cwd=tmp_path, check=True, capture_output=True, text=True).stdout.split()

    return simulate


@pytest.mark.parametrize("seed", range(12))
def test_icarus_agrees_with_the_truth_table_whatever_the_names(simulate, seed):
    diagram = random_network(seed)
    assert simulate(render(diagram, "verilog")) == ["".join(row) for row in table(diagram)[1:]]


def test_a_half_adder_adds():
    rows = table(network(("xor", "S", "A", "B"), ("and", "C", "A", "B")))
    assert ["".join(row) for row in rows] == ["ABCS", "0000", "0101", "1001", "1110"]


def test_a_latch_is_unknown_only_where_it_holds():
    latch = network(("nor", "Q", "R", "P"), ("nor", "P", "S", "Q"))
    assert ["".join(row) for row in table(latch)] == ["RSPQ", "00xx", "0101", "1010", "1100"]
    assert b"// Warning: signals form a loop" in render(latch, "verilog")


def test_open_and_doubly_driven_signals_are_warned_of(simulate):
    diagram = network(("not", "Y", "A"), ("buffer", "Y", "_open"), ("and", "_free"))
    source = render(diagram, "verilog")
    assert source.count(b"is open") == 3
    assert b"Y is driven by 2 gates" in source
    assert simulate(source) == ["".join(row) for row in table(diagram)[1:]]


def test_a_name_is_never_a_formula():
    assert table(network(("not", "=1+1", "a,b")))[0] == ["a,b", "'=1+1"]


@pytest.mark.parametrize("format", ["verilog", "truth-table"])
def test_other_notations_and_empty_pages_are_refused(drawing, format):
    with pytest.raises(InputError, match=f"cannot be written as {format}"):
        render(drawing(1), format)
    with pytest.raises(InputError, match="has no gate"):
        render(Diagram(grammar="logic", types=TYPES), format)


def test_too_many_inputs_for_a_table_are_refused():
    with pytest.raises(InputError, match="up to 16 inputs, and this circuit has 17"):
        render(network(("and", "Y", *(f"A{k}" for k in range(17)))), "truth-table")


def test_names_are_nodes_of_the_graph():
    lines = render(network(("not", "Y", "A")), "mermaid").decode().split()
    assert {'name1(["Y"])', 'name2(["A"])', 'n0["not"]'} <= set(lines)
    assert lines.count("-->") == 2


@pytest.mark.parametrize("seed", range(6))
def test_a_schematic_shows_exactly_the_nets(seed):
    diagram = random_network(seed)
    layout = tidy(diagram)
    outlines = {shape.node.id: shapely.MultiLineString(shape.lines) for shape in layout.shapes}
    wires = []
    for net in diagram.nets:
        lines = [route.points for route in layout.routes if route.edge.id in net.wires]
        wires.append(shapely.union_all([shapely.LineString(line) for line in lines]))
        assert wires[-1].buffer(0.5).geom_type == "Polygon"
        ends = {tuple(point.round()) for line in lines for point in line[[0, -1]]}
        for id in {terminal.node for terminal in net.terminals}:
            reached = sum(outlines[id].distance(shapely.Point(end)) < 1.5 for end in ends)
            assert reached == sum(terminal.node == id for terminal in net.terminals)
    assert not any(route.headed for route in layout.routes)
    assert all(a.intersection(b).length == 0 for a, b in combinations(wires, 2))
    assert all(sum(wire.distance(shapely.Point(dot)) < 1 for wire in wires) == 1 for dot in layout.dots)
    boxes = [shapely.box(*shape.box) for shape in layout.shapes if shape.node.type != "bubble"]
    assert all(a.disjoint(b) for a, b in combinations(boxes, 2))
