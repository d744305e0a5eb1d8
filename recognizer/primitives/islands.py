"""Parts a page along wide empty bands, so that separate drawings are read separately."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from recognizer.ink import Array
from recognizer.primitives.index import local_scales
from recognizer.primitives.page import normalised
from recognizer.primitives.polylines import Polylines

_MARGIN_OF_SIZE = 0.12  # share of its extent along an axis that a stroke keeps free: a connector may stop that short
_LEAST_MARGIN, _MOST_MARGIN = 0.8, 2.0  # local units
_FEWEST = 12  # strokes; fewer stay with their neighbours, whose scale they need


def islands(strokes: Sequence[Array], ties: Iterable[Sequence[int]] = ()) -> list[list[int]]:
    """The indices of each island's strokes, in order. The strokes of a tie are never parted."""
    if len(strokes) < 2 * _FEWEST:
        return [list(range(len(strokes)))]
    lines = Polylines(normalised(strokes)[0])
    unit, _ = local_scales(lines)
    low, high = (np.stack([corner.imag, corner.real]) for corner in (lines.low, lines.high))
    margin = np.clip(_MARGIN_OF_SIZE * (high - low), _LEAST_MARGIN * unit, _MOST_MARGIN * unit)
    low, high = low - margin, high + margin
    for tie in map(list, ties):
        low[:, tie], high[:, tie] = low[:, tie].min(axis=1)[:, None], high[:, tie].max(axis=1)[:, None]
    waiting, found = [np.arange(len(strokes))], []
    while waiting:
        part = waiting.pop()
        bands = next((b for axis in (0, 1) if len(b := _bands(part, low[axis], high[axis])) > 1), None)
        if bands:
            waiting += bands
        else:
            found.append(np.sort(part).tolist())
    return sorted(found)


def _bands(part: Array, low: Array, high: Array) -> list[Array]:
    part = part[np.argsort(low[part], kind="stable")]
    gaps = low[part][1:] - np.maximum.accumulate(high[part])[:-1]
    cuts = [0, len(part)]
    for cut in sorted((np.flatnonzero(gaps > 0) + 1).tolist(), key=lambda cut: -gaps[cut - 1]):
        if all(abs(cut - other) >= _FEWEST for other in cuts):
            cuts.append(cut)
    return np.split(part, sorted(cuts)[1:-1])
