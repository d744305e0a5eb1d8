"""State machines in pen-like ink, with their truth in the types of the automaton grammar."""

from __future__ import annotations

import cmath
import math
from dataclasses import replace
from random import Random

from recognizer.diagram import Diagram, Edge
from recognizer.ink import Point
from recognizer.training.generator.sketch import Sketch
from recognizer.training.generator.style import Style, pick

_HEADS = {"open": 45, "same_stroke": 25, "barbs": 15, "hollow": 5, "filled": 10}


def machine(seed: int, style: Style | None = None) -> Diagram:
    """Two to five states on a ring, with a start arrow, curved and labelled transitions, and self-loops."""
    rng = Random(f"machine {seed}")
    if style is None:
        style = Style.random(rng)
        style = replace(style, head=pick(rng, _HEADS), whim=0, head_size=min(style.head_size, 16))
    sketch, count, radius = Sketch(rng.getrandbits(63), style), rng.randint(2, 5), rng.uniform(32, 46)
    spread, first = radius * rng.uniform(2.2, 3) / math.sin(math.pi / count), math.pi + rng.gauss(0, 0.2)
    outwards = [cmath.rect(1, first + 2 * math.pi * k / count) for k in range(count)]
    centres = [(spread + 4 * radius) * (1 + 1j) + spread * way for way in outwards]
    states, accepting = [], set()
    for k, centre in enumerate(centres):
        box = (*_pair(centre - radius * (1 + 1j)), *_pair(centre + radius * (1 + 1j)))
        double = k == count - 1 or rng.random() < 0.15
        states.append(sketch.node("connection", box, rng.choice(("q{}", "s{}", "{}")).format(k), doubled=double))
        accepting |= {states[-1]} if double else set()
    sketch.arrow(_pair(centres[0] + outwards[0] * radius * rng.uniform(2.2, 3)), states[0])
    letters = rng.choice(("ab", "01", "xy"))
    for k in range(count):
        onward = (k + 1) % count
        ways = [(k, onward)] * (onward > 0 or rng.random() < 0.6) + [(onward, k)] * (count > 2 and rng.random() < 0.3)
        for a, b in ways:
            bow = (centres[a] + centres[b]) / 2 - 1j * (centres[b] - centres[a]) * rng.uniform(0.13, 0.22)
            ends = [centres[n] + 1.25 * radius * (bow - centres[n]) / abs(bow - centres[n]) for n in (a, b)]
            via = [_pair(point) for point in (ends[0], bow, ends[1])]
            sketch.arrow(states[a], states[b], via, curved=True, square=False, text=rng.choice(letters))
        if k and rng.random() < 0.5:
            loop = [cmath.rect(far * radius, turn) for far, turn in ((1.7, -0.42), (2.4, 0), (1.7, 0.42))]
            via = [_pair(centres[k] + outwards[k] * point) for point in loop]
            sketch.arrow(states[k], states[k], via, curved=True, square=False, text=rng.choice(letters))
    drawn = sketch.diagram()

    def transitions(edges: tuple[Edge, ...]) -> tuple[Edge, ...]:
        return tuple(replace(edge, type="transition") for edge in edges)

    nodes = tuple(replace(node, type="accepting" if node.id in accepting else "state") for node in drawn.nodes)
    return replace(
        drawn, grammar="automaton", nodes=nodes, edges=transitions(drawn.edges), loose=transitions(drawn.loose)
    )


def _pair(point: complex) -> Point:
    return point.real, point.imag
