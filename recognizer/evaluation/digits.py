"""The measure for numerals: UNIPEN's digits, each drawn into a picture of its own, alone or touching a line."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from recognizer import api
from recognizer.diagram import Diagram
from recognizer.errors import InputError
from recognizer.evaluation.dataset import check_split
from recognizer.evaluation.results import Table
from recognizer.evaluation.unipen import Sample, read_samples
from recognizer.grammar import Grammar
from recognizer.ink import Array, Box
from recognizer.primitives.polylines import TINY, as_pairs
from recognizer.symbols import signs_of

FORMAT = "inkgraph-digit-evaluation/1"
ALONE, TOUCHING = "alone", "touching"
PLACES = ("under", "through", "over", "beside")
OUTCOMES = RIGHT, WRONG, REFUSED = ("right", "wrong", "refused")
_COUNTS = {ALONE: 800, TOUCHING: 400}
_CHECKING = 1  # writers with this remainder by 12 are kept from training, to choose rules and thresholds on
_SIZES, _PENS, _MARGIN = (40, 80), (2, 3), 30  # pixels
_SLACK = 0.25  # share of a digit's size by which each side of the box found may be off
_SUBPIXEL_BITS = 4

Lines = list[Array]


def is_for_checking(sample: Sample) -> bool:
    return int(sample.writer) % 12 == _CHECKING


def lines_of(sample: Sample) -> Lines:
    """Its strokes as complex lines, boxed."""
    strokes = np.split(sample.trace, np.flatnonzero(np.isnan(sample.trace)) + 1)
    return boxed([stroke[:-1] for stroke in strokes if len(stroke) > 1])


def boxed(lines: Lines) -> Lines:
    """In a box whose corner is 0 and whose longer side is 1."""
    points = np.concatenate(lines)
    corner, side = complex(points.real.min(), points.imag.min()), max(np.ptp(points.real), np.ptp(points.imag))
    return [(line - corner) / (side + TINY) for line in lines]


def rendered(lines: Lines, scale: float, pen: int, margin: int) -> tuple[Array, complex]:
    """Black lines on white at `scale` pixels a unit, and where the point 0 lies in that picture."""
    points = np.concatenate(lines) * scale
    origin = complex(margin - points.real.min(), margin - points.imag.min())
    image = np.full((int(np.ptp(points.imag)) + 2 * margin, int(np.ptp(points.real)) + 2 * margin), 255, np.uint8)
    paths = [as_pairs(np.r_[line, line[-1]] * scale + origin) * (1 << _SUBPIXEL_BITS) for line in lines]
    cv2.polylines(image, [path.astype(np.int32) for path in paths], False, 0, pen, cv2.LINE_AA, _SUBPIXEL_BITS)
    return image, origin


def ruled_line(lines: Lines, rng: np.random.Generator, place: str) -> Array:
    """A long straight line that touches the ink `under`, `over` or `beside` it, or runs `through` it."""
    along = (1j if place == "beside" else 1) * np.exp(1j * rng.normal(0, 0.06))
    points = np.concatenate(lines) / along
    top, bottom = points.imag.min(), points.imag.max()
    level = {"over": top, "through": rng.uniform(top, bottom), "beside": rng.choice([top, bottom])}.get(place, bottom)
    return (points.real.mean() + np.array([-1, 1]) * rng.uniform(1.2, 2.2, 2) + 1j * level) * along


@dataclass(frozen=True)
class Case:
    """A PNG file of one digit in `box`. `place` is ALONE, or where the line is."""

    picture: bytes
    digit: str
    box: Box
    place: str
    writer: str

    def __str__(self) -> str:
        return f"a {self.digit} by writer {self.writer}"


def cases_in(path: Path, split: str, grammar: Grammar) -> list[Case]:
    """A seeded choice: of the held-out writers for "test", of those for checking for "train", or of both."""
    check_split(split)
    kept, held = read_samples(path)
    checking, signs = list(filter(is_for_checking, kept)), signs_of(grammar.types.values()).values()
    samples = [s for s in {"train": checking, "test": held, "all": checking + held}[split] if s.text in signs]
    if not samples:
        raise InputError(f"{path}: the {split} split has no character that the grammar spells")
    return [case for kind, count in _COUNTS.items() for case in _cases(samples, count, kind == TOUCHING)]


def _cases(samples: Sequence[Sample], count: int, touching: bool) -> list[Case]:
    rng, cases = np.random.default_rng(0), []
    for k, index in enumerate(rng.permutation(len(samples))[:count].tolist()):
        sample, place = samples[index], PLACES[k % len(PLACES)] if touching else ALONE
        lines, size, pen = lines_of(sample), rng.uniform(*_SIZES), int(rng.integers(*_PENS, endpoint=True))
        image, origin = rendered([*lines, ruled_line(lines, rng, place)] if touching else lines, size, pen, _MARGIN)
        points = np.concatenate(lines) * size + origin
        box = points.real.min(), points.imag.min(), points.real.max(), points.imag.max()
        cases.append(Case(cv2.imencode(".png", image)[1].tobytes(), sample.text, box, place, sample.writer))
    return cases


def judge(case: Case, *, settings: Mapping[str, Any]) -> str:
    """One of OUTCOMES. `recognize` gets its `settings` and the bare picture."""
    return outcome_of(api.recognize(case.picture, **settings), case)


def outcome_of(diagram: Diagram, case: Case) -> str:
    """Right is one number, which is that digit and in its place. Refused is no number. All else is wrong."""
    if not diagram.nodes:
        return REFUSED
    x0, y0, x1, y1 = case.box
    placed = np.abs(np.subtract(diagram.nodes[0].box, case.box)).max() < _SLACK * max(x1 - x0, y1 - y0)
    return RIGHT if placed and [node.text for node in diagram.nodes] == [case.digit] else WRONG


@dataclass
class DigitEvaluation:
    """Outcomes as they add up: for digits ALONE, for all that are TOUCHING, and for each of PLACES."""

    folder: str
    split: str
    grammar: str
    scores: str
    counts: dict[str, Counter[str]] = field(default_factory=lambda: {k: Counter() for k in (*_COUNTS, *PLACES)})
    writers: set[str] = field(default_factory=set)

    def add(self, case: Case, outcome: str) -> None:
        self.writers.add(case.writer)
        for kind in (ALONE,) if case.place == ALONE else (TOUCHING, case.place):
            self.counts[kind][outcome] += 1

    def title(self) -> str:
        return f"{self.folder}: split {self.split}, grammar {self.grammar}, scores {self.scores}"

    def tables(self) -> list[Table]:
        names = {TOUCHING: "touching a line"} | {place: f"  the line is {place}" for place in PLACES}
        rows = [
            [names.get(kind, kind), f"{own['digits']:,}", *(f"{own[outcome]:.1f}" for outcome in OUTCOMES)]
            for kind, own in self._figures().items()
        ]
        note = f"Writers: {len(self.writers)}. The pictures are rendered, and the lines are generated."
        return [Table("Digits, percent", ["", "digits", *OUTCOMES], rows, [note])]

    def document(self) -> dict[str, Any]:
        run = {"folder": self.folder, "split": self.split, "grammar": self.grammar, "scores": self.scores}
        return {"format": FORMAT, **run, "writers": len(self.writers), **self._figures()}

    def _figures(self) -> dict[str, dict[str, float]]:
        return {
            kind: {"digits": own.total()} | {outcome: 100 * own[outcome] / own.total() for outcome in OUTCOMES}
            for kind, own in self.counts.items()
            if own
        }
