"""Draws divider.inkml with the project's simulated hand: python datasets/samples/make_divider.py"""

from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np

from recognizer import Diagram, Ink
from recognizer.primitives.polylines import as_pairs
from recognizer.training.generator import NEAT
from recognizer.training.generator.hand import Hand
from recognizer.training.generator.writing import write

hand = Hand(Random(1), replace(NEAT, letter_height=22, mess=0.35, wobble=0.9))


def zigzag(top: complex) -> list[complex]:
    return [top, *(top + 15 * (-1) ** k + 1j * (7 + 13 * k) for k in range(6)), top + 80j]


lines = [
    100 + 240j + 36 * np.exp(1j * np.linspace(-1.6, 4.8, 40)),
    [91 + 225j, 109 + 225j],
    [100 + 216j, 100 + 234j],
    [91 + 257j, 109 + 257j],
    # One stroke runs through both resistors, as people draw them.
    [100 + 204j, 100 + 50j, 320 + 50j, *zigzag(320 + 105j), *zigzag(320 + 295j), 320 + 430j, 100 + 430j, 100 + 276j],
    [320 + 240j, 470 + 240j],
    479 + 240j + 9 * np.exp(1j * np.linspace(3.1, 9.5, 24)),
    [210 + 430j, 210 + 475j],
    [182 + 475j, 238 + 475j],
    [192 + 487j, 228 + 487j],
    [203 + 499j, 217 + 499j],
]
strokes = [hand.draw(np.array(line, complex)) for line in lines]
for text, at in (("9V", 32 + 240j), ("10k", 378 + 145j), ("5k", 372 + 335j), ("out", 530 + 238j)):
    strokes += write(hand, text).strokes(at)
ink = Ink(as_pairs(stroke).round(1) for stroke in strokes)
Diagram(grammar="circuit", unparsed=tuple(range(len(strokes))), ink=ink).save(Path(__file__).with_name("divider.inkml"))
