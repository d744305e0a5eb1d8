"""Small pictures of a query and its hits, as lines that any surface can draw."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from recognizer.ink import Array, Box, Ink
from recognizer.primitives.polylines import as_complex
from recognizer.spotting.segments import clipped_lines, segments_of

_FILL = 0.72  # of the thumbnail's side is the symbol's longer side
_SLACK = 0.03  # of the thumbnail's side; a line this far outside the symbol's box is still the symbol's


@dataclass(frozen=True, eq=False)
class Thumbnail:
    """(n, 2) polylines in the unit square: all that is `around`, and the `symbol` to draw over it."""

    symbol: list[Array]
    around: list[Array]


def thumbnail(strokes: Ink | Iterable[Any]) -> Thumbnail:
    """Of some strokes alone."""
    ink = strokes if isinstance(strokes, Ink) else Ink(strokes)
    return cut_out(*segments_of([as_complex(stroke) for stroke in ink.strokes]), ink.box())


def cut_out(starts: Array, ends: Array, box: Box) -> Thumbnail:
    """Of the segments in and around a box."""
    low, high = complex(*box[:2]), complex(*box[2:])
    side = max(box[2] - box[0], box[3] - box[1]) / _FILL or 1.0
    middle, half = 0.5 + 0.5j, (high - low) / (2 * side) + _SLACK * (1 + 1j)
    starts, ends = ((points - (low + high) / 2) / side + middle for points in (starts, ends))
    return Thumbnail(_lines(starts, ends, middle - half, middle + half), _lines(starts, ends, 0j, 1 + 1j))


def _lines(starts: Array, ends: Array, low: complex, high: complex) -> list[Array]:
    return [np.c_[line.real, line.imag].clip(0, 1) for line in clipped_lines(starts, ends, low, high)]
