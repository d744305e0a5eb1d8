"""The pen's path inside a stroke stored as a filled outline: fill it on a grid, thin it, and follow what is left."""

from __future__ import annotations

import numpy as np

from recognizer.errors import InputError
from recognizer.ink import Array

_PROBE_PIXELS = 256  # along the diagonal, to measure the area
_PEN_PIXELS = 5  # across the stroke: thinner ones break up on the grid
_MOST_PIXELS = 2500  # along the diagonal, which bounds time and memory
_MOST_CROSSINGS = 10_000_000  # of a border with the rows of pixels, likewise
_MARGIN = 2  # pixels
_SPACING = 2  # pixels between the points of a stroke, as a pen would give them


def diagonal(rings: list[Array]) -> float:
    """The length of the diagonal of the box around some polylines."""
    return float(np.hypot(*np.ptp(np.concatenate(rings), axis=0)))


def thickness(rings: list[Array], even_odd: bool) -> float:
    """Twice the filled area over the length of its border: for a stroke, the pen's width."""
    if not (size := diagonal(rings)):
        return 0.0
    scale = _PROBE_PIXELS / size
    border = sum(np.hypot(*(ring - np.roll(ring, 1, axis=0)).T).sum() for ring in rings)
    return float(2 * _filled(rings, even_odd, scale)[0].sum() / scale**2 / border)


def centre_lines(rings: list[Array], even_odd: bool, width: float) -> list[Array]:
    """The polylines along the middle of a filled outline about `width` wide."""
    import shapely

    from recognizer.imaging.strokes import strokes_of

    points = np.concatenate(rings)
    if (size := diagonal(rings)) <= 0:
        return [points[:1]]
    scale = _PEN_PIXELS / max(width, _PEN_PIXELS * size / _MOST_PIXELS)
    mask, origin = _filled(rings, even_odd, scale)
    lines = [
        shapely.get_coordinates(shapely.segmentize(shapely.linestrings(line), _SPACING)) if len(line) > 1 else line
        for line in strokes_of(mask, whole=True).strokes
    ]
    if lines:
        return [origin + (line - 0.5) / scale for line in lines]
    # Nothing is left of a dot, or of a line with no width.
    return [points.mean(axis=0, keepdims=True)] if mask.any() else rings


def _filled(rings: list[Array], even_odd: bool, scale: float) -> tuple[Array, Array]:
    """The pixels whose centres are inside, by winding number, and the place of the first pixel."""
    origin = np.concatenate(rings).min(axis=0) - _MARGIN / scale
    start = (np.concatenate(rings) - origin) * scale
    end = (np.concatenate([np.roll(ring, -1, axis=0) for ring in rings]) - origin) * scale
    first, last = np.ceil(np.sort([start[:, 1], end[:, 1]], axis=0)).astype(int)
    counts = last - first
    if counts.sum() > _MOST_CROSSINGS:
        raise InputError("a filled path is too intricate to find the pen's line in it")
    edge = np.repeat(np.arange(len(start)), counts)
    rows = first[edge] + np.arange(len(edge)) - np.repeat(np.cumsum(counts) - counts, counts)
    dx, dy = (end - start)[edge].T
    columns = np.ceil(start[edge, 0] + (rows - start[edge, 1]) * dx / dy).astype(int)
    crossings = np.zeros(np.ceil(start.max(axis=0)[::-1]).astype(int) + _MARGIN, dtype=np.int16)
    np.add.at(crossings, (rows, columns), np.sign(dy).astype(np.int16))
    winding = crossings.cumsum(axis=1, dtype=np.int16)
    return (winding % 2 if even_odd else winding) != 0, origin
