import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recognizer import exports, recognize
from recognizer.diagram import Diagram, Net, Node, Terminal, Text
from recognizer.errors import InputError
from recognizer.exports.spice import checked, render
from recognizer.exports.spice.cards import card_of
from recognizer.exports.spice.values import number_of, spelt
from recognizer.grammar import load_grammar
from recognizer.ink import Ink, Picture
from recognizer.readers import read_ink
from recognizer.wiring import wiring_of

TYPES = load_grammar("circuit").types
DIVIDER = Path(__file__).parents[3] / "datasets" / "samples" / "divider.inkml"
BOX = (0, 0, 1, 1)


def circuit(*parts, texts=()):
    """Each part is a type, a label, and a letter for the net at each terminal; - leaves one open."""
    nodes, nets = [], {}
    for k, (kind, label, letters) in enumerate(parts, 1):
        nodes.append(Node(id=f"n{k}", type=kind, box=BOX, text=label))
        for letter, place in zip(letters, wiring_of(TYPES[kind]).terminals, strict=False):
            nets.setdefault(letter, []).append(Terminal(node=f"n{k}", name=place.name))
    nets = tuple(Net(id=letter, wires=(), terminals=tuple(own)) for letter, own in nets.items() if letter != "-")
    return Diagram(grammar="circuit", nodes=tuple(nodes), nets=nets, texts=texts, types=tuple(TYPES.values()))


def divider(top="10k", name="out", **more):
    parts = ("dc_source", "9V", "ag"), ("resistor", top, "ab"), ("resistor", "5k", "bg")
    return circuit(*parts, ("ground", None, "g"), ("terminal", name, "b"), **more)


def cards(diagram):
    return [line for line in render(diagram).decode().splitlines()[1:] if line[0] not in "*."]


def codes(diagram):
    return [problem.code for problem in checked(diagram).warnings]


@pytest.fixture
def simulate(tmp_path):
    if not shutil.which("ngspice"):
        pytest.skip("needs ngspice")

    def voltages(diagram):
        (tmp_path / "c.cir").write_bytes(render(diagram))
        run = subprocess.run(["ngspice", "-b", "-n", "c.cir"], cwd=tmp_path, capture_output=True, text=True, check=True)
        assert "error" not in run.stderr.lower()
        return {name: float(value) for name, value in re.findall(r"(?m)^\s+(\w+) +(-?\d\.\d+e[-+]\d+)$", run.stdout)}

    return voltages


def test_a_drawn_divider_simulates_to_its_voltage(simulate):
    assert simulate(recognize(DIVIDER, grammar="circuit"))["out"] == pytest.approx(3)


def test_so_does_a_scan_of_it(simulate):
    image = np.full((1080, 1180), 255, np.uint8)
    lines = [np.rint(2 * stroke).astype(np.int32) for stroke in read_ink(DIVIDER).strokes]
    scan = cv2.imencode(".png", cv2.polylines(image, lines, False, 0, 3, cv2.LINE_AA))[1].tobytes()
    assert simulate(recognize(scan, grammar="circuit"))["out"] == pytest.approx(3)


def test_a_complete_circuit_has_a_title_its_cards_and_no_warning():
    assert render(divider()).startswith(b"Circuit read by inkgraph\nV1 ")
    assert cards(divider()) == ["V1 n1 0 DC 9", "R1 n1 out 10k", "R2 out 0 5k"]
    assert codes(divider()) == []


@pytest.mark.parametrize(
    ("word", "unit", "spice"),
    [
        ("1M", "ohm", "1meg"),
        ("2.2 MΩ", "ohm", "2.2meg"),
        ("4k7", "ohm", "4.7k"),
        ("2R2", "ohm", "2.2"),
        ("470R", "ohm", "470"),
        ("1,000", "ohm", "1k"),
        ("4,7µF", "F", "4.7u"),
        ("1F", "F", "1"),
        ("100 PF", "F", "100p"),
        ("10MH", "H", "10m"),
        ("-12 V DC", "V", "-12"),
        ("1e-3", "A", "1m"),
    ],
)
def test_values_are_spelt_as_spice_reads_them(word, unit, spice):
    assert spelt(number_of(word, unit)) == spice


@given(st.floats(1e-14, 1e13))
def test_spelling_keeps_a_number(number):
    assert number_of(spelt(number)) == pytest.approx(number, rel=1e-5)


@pytest.mark.parametrize(
    ("label", "card", "warned"),
    [
        ("R7 = 22k", "R7 n1 out 22k", []),
        ("R7\n22 k", "R7 n1 out 22k", []),
        ("R7", "R7 n1 out 1k", ["missing_value"]),
        (None, "R1 n1 out 1k", ["missing_value"]),
        ("load", "R1 n1 out 1k", ["unreadable_value"]),
        ("10uF", "R1 n1 out 1k", ["unreadable_value"]),
        ("1Ok", "R1 n1 out 10k", ["doubtful_value"]),
        ("100n", "R1 n1 out 100n", ["doubtful_value"]),
        ("1k\n2k", "R1 n1 out 1k", ["doubtful_value"]),
    ],
)
def test_a_value_is_never_guessed_silently(label, card, warned):
    assert cards(divider(label))[1] == card
    assert codes(divider(label)) == warned
    assert render(checked(divider(label))).count(b"* warning") == len(warned)


def test_another_reading_of_the_handwriting_may_give_the_value():
    block = Text(id="t1", owner="n2", box=BOX, text="47h", confidence=0.6, alternatives=(("47k", 0.3),))
    diagram = divider("47h", texts=(block,))
    assert (cards(diagram)[1], codes(diagram)) == ("R1 n1 out 47k", ["doubtful_value"])
    assert checked(diagram).nodes[1].text == "47k"


@pytest.mark.parametrize(("rival", "warned"), [("41k", ["doubtful_value"]), ("47h", [])])
def test_a_value_is_doubted_if_its_handwriting_might_be_another(rival, warned):
    block = Text(id="t1", owner="n2", box=BOX, text="47k", confidence=0.6, alternatives=((rival, 0.3),))
    assert codes(divider("47k", texts=(block,))) == warned


def test_a_bare_number_in_a_picture_is_doubted():
    diagram = divider("10", texts=(Text(id="t1", owner="n2", box=BOX, text="10", confidence=0.99),))
    assert codes(diagram) == []
    assert codes(replace(diagram, ink=Ink(picture=Picture((9, 9), 1)))) == ["doubtful_value"]


def test_a_name_written_twice_is_given_once():
    diagram = circuit(("resistor", "R1 1k", "ab"), ("resistor", "r1 1k", "ab"), ("lamp", "50", "ab"))
    assert sorted(card.split()[0] for card in cards(diagram)) == ["R1", "R2", "R3"]


def test_without_a_ground_the_source_gives_one(simulate):
    diagram = circuit(("resistor", "1k", "ab"), ("battery", "3V", "ab"), ("terminal", "top", "a"))
    assert codes(diagram) == ["no_ground"]
    assert simulate(diagram)["top"] == pytest.approx(3)


def test_a_rail_drawn_twice_is_one_source(simulate):
    rails = ("supply", "+5V", "a"), ("supply", "+5V", "b")
    diagram = circuit(*rails, ("resistor", "1k", "ag"), ("resistor", "1k", "bg"), ("terminal", "GND", "g"))
    assert codes(diagram) == []
    assert simulate(diagram)["p5v"] == pytest.approx(5)


def test_a_shorted_source_is_left_out():
    diagram = circuit(("battery", "3V", "gg"), ("ground", None, "g"))
    assert (cards(diagram), codes(diagram)) == ([], ["shorted"])


def test_a_word_in_the_label_picks_the_model():
    plain, named = (circuit(("transistor", label, "abg"), ("ground", None, "g")) for label in (None, "Q4 PNP"))
    assert (cards(plain), codes(plain)) == (["Q1 n2 n1 0 npn"], ["assumed"])
    assert (cards(named), codes(named)) == (["Q4 n2 n1 0 pnp"], [])


def test_ngspice_runs_every_card_even_with_open_pins(simulate):
    parts = [(name, None, "g") for name, kind in TYPES.items() if kind.role == "node" and name != "supply"]
    parts += [("transistor", word, "abg") for word in ("pnp", "nmos", "pmos")]
    diagram = circuit(*parts, ("supply", "2V", "a"), ("resistor", "1k", "ab"), ("ground", None, "g"))
    assert simulate(diagram)["n2v"] == pytest.approx(2)
    assert codes(diagram).count("no_model") == 2


@given(st.text() | st.sampled_from(["1k\n.control\nshell x\n.endc", "*# quit", "{1+1}", ".end", "a b", "ac", "\\\\"]))
def test_no_label_becomes_a_directive(label):
    lines = render(checked(divider(label, label))).decode("ascii").splitlines()
    assert lines[-3:] == [".options rshunt=1e12", ".op", ".end"]
    assert all(re.fullmatch(r"\* [ -~]*|[RV]\w+ \w+ \w+ (DC )?[-+.\w]+", line) for line in lines[1:-3])


@pytest.mark.parametrize(
    "card",
    [
        *(".control", "R{name} {a} {b} 1; .include x", "R{name} {a} {c} 1", "R{name} 1\n.end", "N{name} {a} {b} m"),
        *("a{name} {a} m", ".model m filesource(file=x)", ".model m d_process(process_file=x)", ".model m d{a}"),
    ],
)
def test_a_card_is_an_element_or_a_model(card):
    kind = TYPES["resistor"]
    with pytest.raises(InputError, match="resistor"):
        card_of(replace(kind, exports={**kind.exports, "spice": card}))


@pytest.mark.parametrize("card", ["V{name} {a} {b} PWL FILE=x", "V{name} {a} 0 wave{b}le=x"])
def test_a_card_cannot_name_a_file_even_with_the_help_of_a_label(card):
    types = TYPES | {"resistor": replace(TYPES["resistor"], exports={**TYPES["resistor"].exports, "spice": card})}
    with pytest.raises(InputError, match="may not name a file"):
        render(replace(divider(name="fi"), types=tuple(types.values())))
    assert cards(divider(name="file"))[1] == "R1 n1 file_2 10k"


def test_an_endless_number_is_no_value():
    assert number_of("9" * 50_000 + "x") is None and number_of("9" * 400) is None


def test_a_flowchart_has_no_netlist():
    with pytest.raises(InputError, match="no type of the grammar flowchart has the attribute spice"):
        exports.render(Diagram(grammar="flowchart"), "spice")
