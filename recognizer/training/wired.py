"""Examples for a notation with wires, from drawings whose strokes are grouped and typed but that have no graph."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np

from recognizer.diagram import Diagram, Node, Text
from recognizer.errors import InputError
from recognizer.evaluation.dataset import list_drawings
from recognizer.ink import Array
from recognizer.primitives.polylines import as_complex
from recognizer.readers import read_annotated
from recognizer.scoring.network import OTHER
from recognizer.symbols import NODE, SymbolType
from recognizer.training.augment import Trace, traces_of, varied_traces
from recognizer.training.examples import Example, example_of
from recognizer.training.generator import Style
from recognizer.training.generator.hand import Hand
from recognizer.training.generator.writing import write
from recognizer.training.pictures import as_traced
from recognizer.wiring import cuts_corners, wiring_of

# Shares of the examples.
_PLAIN = 0.15  # pages of one type of symbol, where there are others too
_TRACED = 0.2  # rendered and traced, so that the same weights read pictures
_SWAPPED = 0.5  # with symbols from other drawings in the places of their own, so that place does not give the type away
_RENAMED = 0.45  # with other names than the few in the drawings
_TURNED = 0.15  # that run up or down the page
_NAMES = "in out clk en sel sum carry Cin Cout reset X Z F Q S R E G H K M N P T W a b c d f q s x y z".split()  # noqa: SIM905


def training_files(folder: str | os.PathLike[str]) -> list[Path]:
    """The training split, and the files in neither split, such as pages of lone symbols, but for a test writer's."""
    train = list_drawings(folder, "train")
    others, test = set(list_drawings(folder, "all")).difference(train), []
    with contextlib.suppress(InputError):  # there is no test split
        test = list_drawings(folder, "test")
    if not (others := others.difference(test)):
        return train
    barred = {read_annotated(path).writer for path in test} - {None}
    return train + [path for path in sorted(others) if read_annotated(path).writer not in barred]


class Wired:
    """A source for `run.learn`. With `pictures`, every example is rendered and traced."""

    def __init__(self, drawings: Sequence[Diagram], kinds: Mapping[str, SymbolType], seed: int, pictures: bool) -> None:
        self.kinds, self.seed, self.pictures = dict(kinds), seed, pictures
        self.drawings = [self._owned(drawing) for drawing in drawings]
        plain = np.array([len({node.type for node in drawing.nodes}) < 2 for drawing in self.drawings])
        chances = np.where(plain, _PLAIN / max(plain.sum(), 1), (1 - _PLAIN) / max((~plain).sum(), 1))
        self.chances = chances / chances.sum()
        self.stock: dict[str, list[list[Array]]] = {}
        for drawing in self.drawings:
            for node in (node for node in drawing.nodes if drawing.ink and node.strokes):
                lines = [as_complex(drawing.ink.strokes[i]) for i in node.strokes]  # type: ignore[union-attr]
                self.stock.setdefault(node.type, []).append(lines)
        self.stock |= {name: made for name, made in _missing_gates(self.stock).items() if made and name in kinds}
        self.types = (*sorted(self.stock), OTHER)

    def _owned(self, drawing: Diagram) -> Diagram:
        """Without nodes of unknown types, and with an owner for each text: the node around it or the nearest wire."""
        nodes = tuple(n for n in drawing.nodes if n.type in self.kinds and self.kinds[n.type].role == NODE)
        wires = tuple(replace(edge, source=None, target=None) for edge in drawing.edges + drawing.loose)
        assert drawing.ink is not None
        strokes = drawing.ink.strokes

        def owner(text: Text) -> str | None:
            x, y = centre = np.reshape(text.box, (2, 2)).mean(axis=0)
            for node in (node for node in nodes if self.kinds[node.type].label == "inside"):
                if node.box[0] < x < node.box[2] and node.box[1] < y < node.box[3]:
                    return node.id
            beside = [s for s in nodes + wires if s.type in self.kinds and self.kinds[s.type].label == "beside"]
            gaps = {s.id: min(np.hypot(*(strokes[i] - centre).T).min() for i in s.strokes) for s in beside if s.strokes}
            return min(gaps, key=gaps.__getitem__, default=None)

        texts = tuple(replace(text, owner=owner(text)) for text in drawing.texts)
        stray = drawing.unparsed + tuple(i for node in drawing.nodes if node not in nodes for i in node.strokes)
        return Diagram(grammar=drawing.grammar, nodes=nodes, loose=wires, texts=texts, unparsed=stray, ink=drawing.ink)

    def example(self, number: int) -> Example:
        rng = np.random.default_rng([self.seed, number])
        diagram = self.drawings[int(rng.choice(len(self.drawings), p=self.chances))]
        traces, traced = traces_of(diagram), self.pictures or rng.random() < _TRACED
        if rng.random() < _SWAPPED:
            nodes = [self._swapped(k, node, traces, rng) for k, node in enumerate(diagram.nodes)]
            diagram = replace(diagram, nodes=tuple(nodes))
        if rng.random() < _TURNED:
            _turn(diagram, traces, rng)
        if rng.random() < _RENAMED:
            _rename(diagram, traces, rng)
        traces = varied_traces(diagram, traces, rng, traced, force=0.3)
        traces = as_traced(traces, (), rng) if traced else traces
        return example_of(diagram, traces, self.types, nets=True, corners=cuts_corners(self.kinds.values()))

    def _swapped(self, k: int, node: Node, traces: list[Trace], rng: np.random.Generator) -> Node:
        """Draws another node, with the same terminals, in the box of node k."""
        alike = [name for name in self.stock if _alike(self.kinds[name], self.kinds[node.type])] or [node.type]
        counts = np.array([len(self.stock.get(name, ())) for name in alike]) + 1e-9
        name = alike[rng.choice(len(alike), p=counts / counts.sum())]
        if not node.strokes or rng.random() < 0.3:
            return node
        lines = self.stock[name][rng.integers(len(self.stock[name]))]
        (low, span), (corner, room) = _frame(lines), _frame([t.points for t in traces if t.owner == k])
        if (
            min(span.real, span.imag) <= 0
            or not 0.6 * room.real * span.imag < span.real * room.imag < 1.7 * room.real * span.imag
        ):
            return node
        moved = [
            corner + (p - low).real * room.real / span.real + 1j * (p - low).imag * room.imag / span.imag for p in lines
        ]
        _redraw(traces, k, moved)
        return replace(node, type=name)


def _alike(one: SymbolType, other: SymbolType) -> bool:
    """Whether they have the same terminals and much the same size."""
    a, b = wiring_of(one), wiring_of(other)
    return one == other or bool(a.terminals == b.terminals and a.size and b.size and 0.5 < a.size[0] / b.size[0] < 2)


def _missing_gates(stock: Mapping[str, Sequence[Sequence[Array]]]) -> dict[str, list[list[Array]]]:
    """The public logic circuits have no buffer and no xnor. These are made of a not, and of an xor and its bubble."""
    made: dict[str, list[list[Array]]] = {"buffer": [], "xnor": []}
    for inverter, xor in zip(stock.get("not", ())[::3], stock.get("xor", ())[::2], strict=False):
        *rest, ring = sorted(inverter, key=lambda line: _frame([line])[0].real)
        (corner, span), (start, size) = _frame(inverter), _frame([ring])
        if rest and 0.15 * span.imag < size.imag < 0.6 * span.imag and (start - corner).real > 0.6 * span.real:
            points = np.concatenate(xor)
            zoom = 0.8 * _frame(xor)[1].imag / span.imag
            made["buffer"].append(rest)
            made["xnor"].append([*xor, points[points.real.argmax()] + zoom * (ring - start - 0.5j * size.imag)])
    return {name: gates for name, gates in made.items() if name not in stock}


def _frame(lines: Sequence[Array]) -> tuple[complex, complex]:
    """The top left corner of the box around some lines, and its width + i height."""
    points = np.concatenate(lines)
    return complex(points.real.min(), points.imag.min()), complex(np.ptp(points.real), np.ptp(points.imag))


def _redraw(traces: list[Trace], k: int, lines: Sequence[Array]) -> None:
    first = next(n for n, trace in enumerate(traces) if trace.owner == k)
    later = [trace for trace in traces[first:] if trace.owner != k]
    traces[first:] = [*(Trace(line, np.full(len(line), k)) for line in lines), *later]


def _texts(diagram: Diagram) -> dict[int, Text]:
    return {k: symbol for k, symbol in enumerate(diagram.symbols) if isinstance(symbol, Text) and symbol.strokes}


def _turn(diagram: Diagram, traces: list[Trace], rng: np.random.Generator) -> None:
    """A quarter turn of the page, with the writing kept level."""
    turn = rng.choice([1j, -1j])
    centres = {k: complex(*np.reshape(text.box, (2, 2)).mean(axis=0)) for k, text in _texts(diagram).items()}
    for trace in traces:
        centre = centres.get(trace.owner)
        trace.points = turn * trace.points if centre is None else trace.points - centre + turn * centre


def _rename(diagram: Diagram, traces: list[Trace], rng: np.random.Generator) -> None:
    """Writes other names in the stroke font. One beside a wire grows away from it, and one in a node stays inside."""
    hand = Hand(Random(rng.random()), Style.random(rng))
    inside, shrink = {node.id for node in diagram.nodes}, rng.uniform(0.55, 1.0)
    drawn = np.concatenate(
        [t.points for t in traces if t.owner < len(diagram.nodes) + len(diagram.loose)] or [np.zeros(1)]
    )
    for k, text in _texts(diagram).items():
        corner, room = _frame([trace.points for trace in traces if trace.owner == k])
        name = str(rng.choice(_NAMES)) + (str(rng.integers(10)) if rng.random() < 0.3 else "")
        writing, centre = write(hand, name), corner + room / 2
        writing = writing.scaled(shrink * room.imag / (writing.size.imag or 1.0))
        if text.owner in inside:
            writing = writing.scaled(min(1.0, 1.5 * room.real / (writing.size.real or 1.0)))
        else:
            away = np.sign((centre - drawn[np.abs(drawn - centre).argmin()]).real)
            centre += away * (writing.size.real - room.real) / 2
        _redraw(traces, k, writing.strokes(centre))
