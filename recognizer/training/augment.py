"""The ordinary ways in which the same drawing could have been made, applied at random."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from recognizer.diagram import Diagram, Text
from recognizer.ink import Array
from recognizer.primitives.polylines import arc_lengths, as_complex, extent

STRAY = -1


@dataclass
class Trace:
    """A stroke as complex points, with the index in `Diagram.symbols` (or STRAY) that each point draws."""

    points: Array
    owners: Array

    def __getitem__(self, index: slice | Array) -> Trace:
        return Trace(self.points[index], self.owners[index])

    @property
    def owner(self) -> int:
        return int(self.owners[0])


def traces_of(diagram: Diagram) -> list[Trace]:
    """The strokes of an annotated drawing, unchanged."""
    assert diagram.ink is not None
    owner = {i: k for k, symbol in enumerate(diagram.symbols) for i in symbol.strokes}
    return [Trace(as_complex(s), np.full(len(s), owner.get(i, STRAY))) for i, s in enumerate(diagram.ink.strokes)]


def varied(diagram: Diagram, rng: np.random.Generator, on_paper: bool = False) -> list[Trace]:
    """Another way to have drawn the diagram, or a part of it. A drawing on paper is mostly finished."""
    return varied_traces(diagram, traces_of(diagram), rng, on_paper)


def varied_traces(
    diagram: Diagram, traces: list[Trace], rng: np.random.Generator, on_paper: bool, force: float = 1.0
) -> list[Trace]:
    """The same, from strokes that draw the diagram. `force` scales how far symbols are moved from their places."""
    writing = {k for k, symbol in enumerate(diagram.symbols) if isinstance(symbol, Text)}
    if rng.random() < (0.05 if on_paper else 0.22):
        traces = _under_way(traces, rng)
    elif rng.random() < 0.08:
        traces = _excerpt(traces, writing, rng)
    if rng.random() < 0.2:
        share = rng.choice([0.3, 0.6, 1.0])
        unwritten = {k for k in sorted(writing) if rng.random() < share}
        traces = [t for t in traces if t.owner not in unwritten] or traces
    _reshape_symbols(traces, writing, rng, force * (0.3 if on_paper and rng.random() < 0.7 else 1.0))
    if rng.random() < 0.3 and not on_paper:
        traces = [part for t in traces for part in ([t] if t.owner in writing else _lifted(t, rng))]
    if rng.random() < 0.15 and not on_paper:
        traces = _welded(traces, writing, rng)
    if rng.random() < 0.4:
        traces = [t[::-1] if t.owner not in writing and rng.random() < 0.5 else t for t in traces]
        traces = [traces[k] for k in rng.permutation(len(traces))]
    elif rng.random() < 0.3:
        late = rng.random(len(traces)) < 0.08
        traces = [traces[k] for k in np.argsort(late * (1 + rng.random(len(traces))), kind="stable")]
    turn, shear, stretch = np.exp(1j * rng.normal(0, 0.055)), rng.normal(0, 0.04), np.exp(rng.normal(0, 0.13))
    for trace in traces:
        trace.points = turn * (stretch * trace.points.real + (shear + 1j) * trace.points.imag)
    return _on_screen(traces, rng) if rng.random() < 0.3 and not on_paper else traces


def _under_way(traces: list[Trace], rng: np.random.Generator) -> list[Trace]:
    last = {t.owner: k for k, t in enumerate(traces)}
    kept = sorted(last, key=last.__getitem__)[: rng.integers(1, 15)]
    return [t for t in traces if t.owner in kept]


def _excerpt(traces: list[Trace], writing: set[int], rng: np.random.Generator) -> list[Trace]:
    """The few symbols nearest to one of them, or only the writing among those."""
    place = {t.owner: t.points[0] for t in traces}
    centre = list(place.values())[rng.integers(len(place))]
    kept = set(sorted(place, key=lambda owner: abs(place[owner] - centre))[: rng.integers(1, 9)])
    kept = kept & writing if kept & writing and rng.random() < 0.3 else kept
    return [t for t in traces if t.owner in kept]


def _reshape_symbols(traces: list[Trace], writing: set[int], rng: np.random.Generator, force: float) -> None:
    """Mirrors the layout now and then, with the writing kept readable, and nudges each symbol and stroke."""
    flip_x, flip_y = np.where(rng.random(2) < 0.15, -1, 1)
    unit = np.median([extent(t.points) for t in traces])
    shake = force * unit * rng.choice([0.0, 0.04, 0.08])
    symbols: dict[int, list[Trace]] = {}
    for trace in traces:
        symbols.setdefault(trace.owner, []).append(trace)
    for owner, own in symbols.items():
        centre = np.concatenate([t.points for t in own]).mean()
        place = flip_x * centre.real + 1j * flip_y * centre.imag + shake * complex(*rng.normal(size=2))
        zoom = np.exp(force * rng.normal(-0.03, 0.1))
        for trace in own:
            around = trace.points - centre
            around = zoom * around if owner in writing else flip_x * around.real + 1j * flip_y * around.imag
            trace.points = place + around + 0.4 * shake * complex(*rng.normal(size=2))


def _lifted(trace: Trace, rng: np.random.Generator) -> list[Trace]:
    """Sometimes, the stroke with the pen lifted once along the way."""
    if len(trace.points) < 8 or rng.random() > 0.15:
        return [trace]
    along = arc_lengths(trace.points)
    at = int(np.clip(along.searchsorted(rng.uniform(0.2, 0.8) * along[-1]), 2, len(along) - 3))
    return [trace[: at + 1], trace[at + int(rng.integers(-1, 2)) :]]


def _welded(traces: list[Trace], writing: set[int], rng: np.random.Generator) -> list[Trace]:
    """Runs some closed strokes on, without lifting the pen, into a stroke of another symbol that starts on them."""
    traces = list(traces)
    for ring in [t for t in traces if t.owner not in writing and len(t.points) > 8]:
        size = extent(ring.points)
        if abs(ring.points[0] - ring.points[-1]) > 0.15 * size or not any(t is ring for t in traces):
            continue
        for k in rng.permutation(len(traces)):
            tail = traces[k]
            gaps = np.abs(ring.points - tail.points[0])
            fits = gaps.min() < 0.08 * size and extent(tail.points) > 0.3 * size
            if fits and tail.owner not in writing and tail.owner != ring.owner:
                at = int(gaps.argmin())
                order = np.r_[at : len(gaps), : at + 1] if rng.random() < 0.7 else np.r_[: len(gaps), : at + 1]
                joined = Trace(np.r_[ring.points[order], tail.points], np.r_[ring.owners[order], tail.owners])
                traces = [joined if t is ring else t for t in traces if t is not tail]
                break
    return traces


def _on_screen(traces: list[Trace], rng: np.random.Generator) -> list[Trace]:
    """Fewer points, on whole pixels."""
    typical = np.median([extent(t.points) for t in traces]) or 1.0
    zoom, step = rng.uniform(14, 60) / typical, int(rng.integers(1, 4))
    thinned = [t[np.r_[: len(t.points) - 1 : step if len(t.points) > 9 else 1, -1]] for t in traces]
    return [Trace(np.round(t.points * zoom), t.owners) for t in thinned]
