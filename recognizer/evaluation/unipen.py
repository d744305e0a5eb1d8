"""The UNIPEN characters and words, in the arrays that datasets/handwriting.md describes."""

from __future__ import annotations

import zipfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from recognizer.errors import InputError
from recognizer.text.alphabet import CLASS, tidy
from recognizer.text.image import LIFT, Trace

_HELD_OUT = 12  # one writer in this many is kept from training


class Sample(NamedTuple):
    """A character, a word or a line, and who wrote it."""

    text: str
    trace: Trace
    writer: str


def read_samples(path: Path) -> tuple[list[Sample], list[Sample]]:
    """The samples to train on, and those of the writers who are held out."""
    try:
        with np.load(path) as file:
            deltas, strokes, starts = file["deltas"], file["stroke_starts"], file["sample_starts"]
            texts, writers = file["text"].tolist(), file["writer"].tolist()
        points = np.cumsum(deltas[:, 0] + 1j * deltas[:, 1])
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; datasets/handwriting.md says what it holds") from None
    except (OSError, ValueError, KeyError, IndexError, TypeError, EOFError, zipfile.BadZipFile):
        raise InputError(f"{path}: not the arrays of handwriting that datasets/handwriting.md describes") from None
    points, bounds = np.insert(points, strokes[1:], LIFT[0]), (strokes[starts] + starts).tolist()
    kept: list[Sample] = []
    held: list[Sample] = []
    for text, writer, start, end in zip(texts, writers, bounds, bounds[1:], strict=False):
        if end > start and tidy(text) and set(text) <= CLASS.keys():
            sample = Sample(tidy(text), points[start:end] - points[start], str(writer))
            (kept if writer % _HELD_OUT else held).append(sample)
    return kept, held
