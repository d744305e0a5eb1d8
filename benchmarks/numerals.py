"""The figures of docs/numerals.md: `python benchmarks/numerals.py DIR/handwriting/chars.npz`.

Each UNIPEN digit is drawn into a PNG of its own, which is then traced and recognised as any picture is.
"""

from __future__ import annotations

import argparse
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import cv2
import numpy as np

from recognizer import Diagram, Ink
from recognizer.api import Session
from recognizer.ink import Box
from recognizer.readers import read_ink
from recognizer.training.handwriting.unipen import Sample, read_samples
from recognizer.training.numerals import is_for_checking, lines_of, rendered, ruled_line

PLACES = ("under", "through", "over", "beside")
_SLACK = 0.25  # share of a digit's size by which each side of the box found may be off


def pictures(samples: Sequence[Sample], count: int, touching: bool) -> Iterator[tuple[Ink, str, Box]]:
    """Traced pictures of a seeded choice of digits, 40 to 80 pixels large, each with its truth and its box."""
    rng = np.random.default_rng(0)
    for k, index in enumerate(rng.permutation(len(samples))[:count].tolist()):
        lines, size, pen = lines_of(samples[index]), rng.uniform(40, 80), int(rng.integers(2, 4))
        ruled = [ruled_line(lines, rng, PLACES[k % len(PLACES)])] if touching else []
        image, origin = rendered(lines + ruled, size, pen, 30)
        points = np.concatenate(lines) * size + origin
        box = points.real.min(), points.imag.min(), points.real.max(), points.imag.max()
        yield read_ink(cv2.imencode(".png", image)[1].tobytes()), samples[index].text, box


def outcome(diagram: Diagram, digit: str, box: Box) -> str:
    """Right is one number, which is that digit and in its place. Refused is no number. All else is wrong."""
    if not diagram.nodes:
        return "refused"
    off = np.abs(np.subtract(diagram.nodes[0].box, box)).max() / max(box[2] - box[0], box[3] - box[1])
    return "right" if [node.text for node in diagram.nodes] == [digit] and off < _SLACK else "wrong"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("characters", type=Path)
    parser.add_argument("--alone", type=int, default=800, help="how many digits that stand alone")
    parser.add_argument("--touching", type=int, default=200, help="how many that touch a line")
    parser.add_argument("--checking", action="store_true", help="the writers used in development, not the held-out")
    options = parser.parse_args()
    kept, held = read_samples(options.characters)
    digits = [s for s in (filter(is_for_checking, kept) if options.checking else held) if s.text.isdigit()]
    print(f"{len(digits)} digits by {len({sample.writer for sample in digits})} writers")
    for name, count in (("alone", options.alone), ("touching", options.touching)):
        cases = list(pictures(digits, count, name == "touching"))
        for scores in ("learned", "geometry") if cases else ():
            session, start = Session("numerals", scores, text=False), time.process_time()
            tally = Counter(outcome(session.read(ink), digit, box) for ink, digit, box in cases)
            shares = ", ".join(f"{100 * tally[key] / len(cases):.1f}% {key}" for key in ("right", "wrong", "refused"))
            each = 1000 * (time.process_time() - start) / len(cases)
            print(f"{len(cases)} {name}, {scores}: {shares}; {each:.0f} ms each", flush=True)


if __name__ == "__main__":
    main()
