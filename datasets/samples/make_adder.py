"""Draws adder.inkml, a full adder, with the hand of the project's generator: python datasets/samples/make_adder.py"""

from pathlib import Path
from random import Random
from typing import Any

import numpy as np

from recognizer import Diagram, Edge, Ink, Node, Text
from recognizer.grammar import load_grammar
from recognizer.ink import Array, box_around
from recognizer.primitives.polylines import as_complex, as_pairs
from recognizer.training.generator import Style
from recognizer.training.generator.hand import Hand
from recognizer.training.generator.writing import write

GATES = [("xor", 200, 40), ("xor", 440, 60), ("and", 440, 190), ("and", 200, 290), ("or", 600, 240)]
NETS = [  # each wire as the x and y of its corners
    ["70 60 208 60", "150 60 150 310 200 310"],
    ["70 100 208 100", "115 100 115 350 200 350"],
    ["290 80 448 80", "380 80 380 210 440 210"],
    ["70 165 340 165 340 120 448 120", "340 165 340 250 440 250"],
    ["530 100 740 100"],
    ["530 230 565 230 565 260 610 260"],
    ["290 330 565 330 565 300 610 300"],
    ["690 280 740 280"],
]
NAMES = [("A", 45, 56), ("B", 45, 102), ("Cin", 32, 165), ("S", 765, 100), ("Cout", 795, 280)]

types, hand = load_grammar("logic").types, Hand(Random(1), Style(letter_height=26))
strokes: list[Array] = []


def drawn(lines: list[Array]) -> dict[str, Any]:
    strokes.extend(as_pairs(line).round(1) for line in lines)
    return {"strokes": tuple(range(len(strokes) - len(lines), len(strokes))), "box": box_around(strokes[-len(lines) :])}


def gate(name: str, x: int, y: int) -> list[Array]:
    return [hand.draw(as_complex(line)) for line in types[name].lines((x, y, x + 90, y + 80))]


def wire(corners: str) -> Array:
    return hand.draw(as_complex(np.array(corners.split(), float).reshape(-1, 2)))


nodes = [Node(id=f"n{k}", type=one[0], **drawn(gate(*one))) for k, one in enumerate(GATES, 1)]
wires = [
    Edge(id=f"e{k}", type="wire", source=None, target=None, **drawn([*map(wire, net)])) for k, net in enumerate(NETS, 1)
]
texts = [
    Text(id=f"t{k}", owner=None, text=name, **drawn(write(hand, name).strokes(complex(x, y))))
    for k, (name, x, y) in enumerate(NAMES, 1)
]
diagram = Diagram(grammar="logic", nodes=tuple(nodes), loose=tuple(wires), texts=tuple(texts), ink=Ink(strokes))
diagram.save(Path(__file__).with_name("adder.inkml"))
