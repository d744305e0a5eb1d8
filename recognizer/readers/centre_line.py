"""The pen's path inside a stroke stored as a filled outline: fill it on a grid, thin it, and follow what is left."""

from __future__ import annotations

from collections import Counter
from itertools import pairwise

import numpy as np

from recognizer.ink import Array

_PROBE_PIXELS = 256  # along the diagonal, to measure the area
_PEN_PIXELS = 5  # across the stroke: thinner ones break up on the grid
_MOST_PIXELS = 2500  # along the diagonal, which bounds time and memory
_MARGIN = 2  # pixels
_SPUR = 1.2  # pen widths; thinning leaves shorter branches at corners and caps
_BRIDGE = 2.0  # pen widths; thinning turns a crossing into two junctions at most this far apart
_SMOOTHING = 5  # pixels in the running mean that takes out the grid's steps
_STRAIGHT_ON = -0.5  # cosine between two branches that count as one line passing through a junction
_Pixel = tuple[int, int]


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
    from skimage.morphology import skeletonize

    points = np.concatenate(rings)
    if (size := diagonal(rings)) <= 0:
        return [points[:1]]
    scale = _PEN_PIXELS / max(width, _PEN_PIXELS * size / _MOST_PIXELS)
    mask, origin = _filled(rings, even_odd, scale)
    branches = _branches({(x, y) for y, x in np.argwhere(skeletonize(mask)).tolist()})
    lines = [origin + _smoothed(np.array(line, dtype=float)) / scale for line in _joined(branches)]
    if lines:
        return lines
    # Nothing is left of a dot, or of a line with no width.
    return [points.mean(axis=0, keepdims=True)] if mask.any() else rings


def _filled(rings: list[Array], even_odd: bool, scale: float) -> tuple[Array, Array]:
    """The pixels whose centres are inside, by winding number, and the place of the first pixel."""
    origin = np.concatenate(rings).min(axis=0) - _MARGIN / scale
    start = (np.concatenate(rings) - origin) * scale
    end = (np.concatenate([np.roll(ring, -1, axis=0) for ring in rings]) - origin) * scale
    first, last = np.ceil(np.sort([start[:, 1], end[:, 1]], axis=0)).astype(int)
    counts = last - first
    edge = np.repeat(np.arange(len(start)), counts)
    rows = first[edge] + np.arange(len(edge)) - np.repeat(np.cumsum(counts) - counts, counts)
    dx, dy = (end - start)[edge].T
    columns = np.ceil(start[edge, 0] + (rows - start[edge, 1]) * dx / dy).astype(int)
    crossings = np.zeros(np.ceil(start.max(axis=0)[::-1]).astype(int) + _MARGIN, dtype=np.int16)
    np.add.at(crossings, (rows, columns), np.sign(dy).astype(np.int16))
    winding = crossings.cumsum(axis=1, dtype=np.int16)
    return (winding % 2 if even_odd else winding) != 0, origin


def _branches(pixels: set[_Pixel]) -> list[list[_Pixel]]:
    """The runs of a skeleton between its ends and junctions, without spurs. A ring is one run."""
    links: dict[_Pixel, list[_Pixel]] = {}
    for x, y in sorted(pixels):
        sides = [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]
        steps = [(dx, dy) for dx in (-1, 1) for dy in (-1, 1)]
        slants = [(x + dx, y + dy) for dx, dy in steps if (x + dx, y) not in pixels and (x, y + dy) not in pixels]
        links[x, y] = [pixel for pixel in sides + slants if pixel in pixels]
    walked: set[tuple[_Pixel, _Pixel]] = set()
    branches = []
    for start in sorted(links, key=lambda pixel: len(links[pixel]) == 2):
        for step in links[start]:
            if (start, step) in walked:
                continue
            run = [start, step]
            while len(links[run[-1]]) == 2 and run[-1] != start:
                run.append(next(pixel for pixel in links[run[-1]] if pixel != run[-2]))
            walked.update(pairwise(run), pairwise(run[::-1]))
            degrees = sorted([len(links[start]), len(links[run[-1]])])
            if not (degrees[0] == 1 and degrees[1] > 2 and len(run) < _SPUR * _PEN_PIXELS):
                branches.append(run)
    return branches


def _joined(branches: list[list[_Pixel]]) -> list[list[_Pixel]]:
    """Branches joined where only two meet, or where they run straight through a junction."""
    from scipy.cluster.hierarchy import DisjointSet

    degree = Counter(branch[end] for branch in branches for end in (0, -1))
    junctions = DisjointSet(degree)
    kept = []
    for branch in branches:
        is_bridge = min(degree[branch[0]], degree[branch[-1]]) > 2 and len(branch) < _BRIDGE * _PEN_PIXELS
        if not (is_bridge and junctions.merge(branch[0], branch[-1])):
            kept.append(branch)
    branches = kept
    meeting: dict[_Pixel, list[tuple[int, int]]] = {}
    for i, branch in enumerate(branches):
        for end in (0, -1):
            meeting.setdefault(junctions[branch[end]], []).append((i, end))

    def heading(i: int, end: int) -> Array:
        near = (branches[i] if end == 0 else branches[i][::-1])[: 3 * _PEN_PIXELS]
        step = np.subtract(near[-1], near[0])
        return np.asarray(step / (np.hypot(*step) or 1))

    partner: dict[tuple[int, int], tuple[int, int]] = {}
    for ends in meeting.values():
        for cosine, a, b in sorted((heading(*a) @ heading(*b), a, b) for a in ends for b in ends if a < b):
            if a not in partner and b not in partner and (len(ends) == 2 or cosine < _STRAIGHT_ON):
                partner[a], partner[b] = b, a
    lines = []
    used: set[int] = set()
    for start in sorted(((i, end) for i in range(len(branches)) for end in (0, -1)), key=partner.__contains__):
        line: list[_Pixel] = []
        at: tuple[int, int] | None = start
        while at is not None and at[0] not in used:
            i, end = at
            used.add(i)
            line += (branches[i] if end == 0 else branches[i][::-1])[bool(line) :]
            at = partner.get((i, -1 - end))
        if line:
            lines.append(line)
    return lines


def _smoothed(line: Array) -> Array:
    if len(line) <= _SMOOTHING:
        return line
    means = np.lib.stride_tricks.sliding_window_view(line, _SMOOTHING, axis=0).mean(axis=2)
    return np.vstack([line[:1], means[::2], line[-1:]])
