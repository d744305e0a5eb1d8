"""Parts a page along wide empty bands, so that separate drawings are read separately."""

from __future__ import annotations

import statistics
from collections.abc import Iterable, Sequence

import numpy as np

from recognizer.ink import Array
from recognizer.primitives.index import local_scales
from recognizer.primitives.page import normalised
from recognizer.primitives.polylines import Polylines

_MARGIN_OF_SIZE = 0.12  # share of its extent along an axis that a stroke keeps free: a connector may stop that short
_LEAST_MARGIN, _MOST_MARGIN = 0.8, 2.0  # local units
_FEWEST = 12  # strokes; fewer stay with their neighbours, whose scale they need
_REMOTE = 1e6  # median strokes from the middle of the ink; a page that wide has no scale that suits its strokes


def islands(strokes: Sequence[Array], ties: Iterable[Sequence[int]] = ()) -> list[list[int]]:
    """The indices of each island's strokes, in order. The strokes of a tie are never parted."""
    ties, remote = list(ties), _remote(strokes)
    if not remote.any() or any(len(set(remote[list(tie)])) > 1 for tie in ties):
        return _parted(strokes, ties)
    found = []
    for own in (np.flatnonzero(side).tolist() for side in (remote, ~remote) if side.any()):
        new = {old: i for i, old in enumerate(own)}
        parts = _parted([strokes[i] for i in own], [[new[i] for i in tie] for tie in ties if tie[0] in new])
        found += [[own[i] for i in part] for part in parts]
    return sorted(found)


def _remote(strokes: Sequence[Array]) -> Array:
    """Which strokes start absurdly far from the others, as after a glitch of the pen."""
    points, starts = np.concatenate(strokes), np.cumsum([0, *map(len, strokes)])[:-1]
    sizes = (np.maximum.reduceat(points, starts) - np.minimum.reduceat(points, starts)).max(axis=1)
    gaps = np.abs(points[starts] - np.sort(points[starts], axis=0)[len(starts) // 2]).max(axis=1)
    return gaps / _REMOTE > (statistics.median(sizes[sizes > 0].tolist()) if sizes.any() else np.inf)


def _parted(strokes: Sequence[Array], ties: Iterable[Sequence[int]]) -> list[list[int]]:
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
