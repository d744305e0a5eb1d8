"""One training run: a second process prepares ever new examples while this one learns from them."""

from __future__ import annotations

import itertools
import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import Protocol

import cv2
import numpy as np

from recognizer.diagram import Diagram, Edge
from recognizer.errors import InputError
from recognizer.grammar import load_grammar
from recognizer.ink import Array
from recognizer.readers import Annotated
from recognizer.scoring.network import OTHER, Weights, layer_shapes
from recognizer.training.augment import varied
from recognizer.training.examples import Example, batch_of, example_of
from recognizer.training.generator import Style, generate
from recognizer.training.pictures import as_traced
from recognizer.training.wired import Wired
from recognizer.wiring import forms_nets

STEPS = 16_000  # at effort 1; about a quarter of an hour on two cores
_WIRED_STEPS = 6_000  # fewer, as these go on from the flowchart's weights
_GENERATED_SHARE = 0.5
_REPLAYED = 2  # earlier examples beside the new one in each batch: making one costs more than learning from it
_MEMORY = 5_000  # examples kept for replay, about 0.8 GB
_GENERATED_TYPES = {"terminator", "connection", "process", "data", "decision", "document"}
_CHECKPOINT_STEPS = 2_000
_CHUNK = 16
_AHEAD = 6  # chunks in preparation

Progress = Callable[[str, int, int], None]


class Source(Protocol):
    """Example number n is a function of the source's seed and n alone. `types` are the node types, OTHER last.

    It is pickled for the process that prepares the examples.
    """

    types: tuple[str, ...]

    def example(self, number: int) -> Example: ...


class _Flowcharts:
    """Drawings with a graph, and generated flowcharts beside them."""

    def __init__(self, drawings: Sequence[Diagram], generated: bool, seed: int, pictures: bool) -> None:
        self.drawings, self.generated, self.seed, self.pictures = drawings, generated, seed, pictures
        self.lettering = [
            [d.ink.strokes[i] for i in text.strokes] for d in drawings if d.ink for text in d.texts if text.strokes
        ]
        seen = {node.type for drawing in drawings for node in drawing.nodes} | (
            _GENERATED_TYPES if generated else set()
        )
        self.types = (*sorted(seen - {OTHER}), OTHER)

    def example(self, number: int) -> Example:
        rng = np.random.default_rng([self.seed, number])
        if self.generated and rng.random() < _GENERATED_SHARE:
            lettering = self.lettering if rng.random() < 0.7 else ()
            style = Style.on_paper(rng) if self.pictures and rng.random() < 0.85 else None
            diagram = generate(int(rng.integers(1 << 20, 1 << 40)), lettering=lettering, odd_shapes=True, style=style)
        else:
            diagram = self.drawings[int(rng.integers(len(self.drawings)))]
        traces = varied(diagram, rng, self.pictures)
        if self.pictures:
            traces = as_traced(traces, [k for k, s in enumerate(diagram.symbols) if isinstance(s, Edge)], rng)
        return example_of(diagram, traces, self.types)


_adopted: list[Source] = []  # in the preparing process


def _adopt(source: Source) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    cv2.setNumThreads(1)
    _adopted.append(source)


def _chunk(first: int) -> list[Example]:
    return [_adopted[0].example(n) for n in range(first, first + _CHUNK)]


def _batches(source: Source, seed: int, replayed: int) -> Generator[Example, None, None]:
    rng = np.random.default_rng(seed)
    memory: deque[Example] = deque(maxlen=_MEMORY)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _adopt, (source,)) as pool:
        orders = (pool.submit(_chunk, first) for first in itertools.count(0, _CHUNK))
        waiting = deque(itertools.islice(orders, _AHEAD))
        while True:
            waiting.append(next(orders))
            for example in waiting.popleft().result():
                memory.append(example)
                yield batch_of([example, *(memory[k] for k in rng.integers(len(memory), size=replayed))])


def train(
    drawings: Sequence[Annotated],
    out: Path,
    *,
    grammar: str | os.PathLike[str] = "flowchart",
    seed: int = 0,
    effort: float = 1.0,
    pictures: bool = False,
    start: str | os.PathLike[str] | None = None,
    progress: Progress = lambda stage, done, total: None,
) -> None:
    """Learn from the drawings whose truth is sound and write the weights to `out`.

    Generated flowcharts join them where the grammar has all the generator's symbols. A run that is
    stopped leaves its latest weights beside `out`, as <stem>.checkpoint.npz. With `pictures`, the drawings are rendered
    and traced, and training goes on from the grammar's weights for the pen. A notation with wires needs no graph in its
    truth, and goes on from the flowchart's weights. `start` names other weights to go on from: a file, or a grammar.
    """
    notation = load_grammar(grammar)
    wired = any(map(forms_nets, notation.types.values()))
    usable = [d.diagram for d in drawings if (d.sound or wired) and d.diagram.ink and d.diagram.ink.strokes]
    if not usable:
        raise InputError("no drawing has ink and a graph that agrees with it, so there is nothing to learn from")
    if start is not None and not os.fspath(start).endswith(".npz"):
        start, named = load_grammar(start).weights, start
        if start is None:
            raise InputError(f"{named}: this grammar has no weights to start from")
    start = start or (notation.weights if pictures else None)
    source: Source
    if wired:
        source, start = Wired(usable, notation.types, seed, pictures), start or load_grammar("flowchart").weights
    else:
        source = _Flowcharts(usable, notation.types.keys() >= _GENERATED_TYPES, seed, pictures)
    steps = max(1, round((_WIRED_STEPS if wired else STEPS) * effort))
    learn(source, out, steps=steps, seed=seed, start=Weights.load(start) if start else None, progress=progress)


def learn(
    source: Source,
    out: Path,
    *,
    steps: int,
    seed: int = 0,
    start: Weights | None = None,
    replayed: int = _REPLAYED,
    progress: Progress = lambda stage, done, total: None,
) -> None:
    """Train on one new example a step and write the weights to `out`. Layers of `start` that fit are gone on from."""
    from recognizer.training.fitting import fit

    first = source.example(0)
    inputs = (table.shape[1] for table in (first.graph.pieces, first.graph.pairs, first.shapes))
    checkpoint = out.with_name(f"{out.stem}.checkpoint.npz")

    def report(step: int, layers: Callable[[], dict[str, Array]]) -> None:
        progress("Training", step, steps)
        if step % _CHECKPOINT_STEPS == 0:
            Weights(layers(), source.types).save(checkpoint)

    with closing(_batches(source, seed, replayed)) as batches:
        shapes = layer_shapes(tuple(inputs), len(source.types))
        layers = fit(shapes, batches, steps, seed, report, start.layers if start else None)
    Weights(layers, source.types).save(out)
    if steps >= _CHECKPOINT_STEPS:
        checkpoint.unlink(missing_ok=True)
