"""A clean outline from a hand-drawn example: gaps closed, sides straightened, curves smoothed, symmetry restored."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely

from recognizer.ink import Array
from recognizer.primitives.polylines import TINY, arc_lengths, as_complex, corner_indices, resampled

# Lengths are in the unit square, to which the example is stretched.
_GAPS = (0.025, 0.05, 0.09)  # half the widths of the gaps that are bridged, in turn, to close a border
_FILLED = 0.6  # share of its hull that a border encloses
_ON_BORDER = 0.06  # ink this near the border is the border
_SHORTEST = 0.06  # of a line that is kept
_SPACING = 0.012
_CORNER_REACH, _CORNER = 0.07, 0.75  # a corner turns by so many radians between the points this far to each side
_STRAIGHT, _CURVE = 0.028, 0.03  # the most that ink may stray from a side, or from a curve
_SYMMETRIC = 0.035  # mean distance from its mirror image up to which a symbol is meant to be symmetric
_ALIGNED = 0.055  # corners that differ by less in x or in y are lined up
_MOST_LINES = 40


def clean_outline(strokes: Sequence[Array]) -> str:
    """Path data for `SymbolType.outline`. The border comes first, if the ink encloses one."""
    every = np.concatenate(strokes)
    low, span = every.min(axis=0), np.ptp(every, axis=0)
    span = np.maximum(span, 0.15 * span.max() + TINY)
    middle = (low + every.max(axis=0)) / 2
    lines, bordered = _lines([(stroke - middle) / span + 0.5 for stroke in strokes if np.ptp(stroke, axis=0).any()])
    lines = [resampled(line, max(4, round(arc_lengths(line)[-1] / _SPACING))) for line in lines]
    paths = [_segments(line) for line in _symmetric(lines)]
    ends = np.array([point for path in paths for segment in path for point in (segment[0], segment[-1])])
    snapped = dict(zip(ends.tolist(), (_lined_up(ends.real) + 1j * _lined_up(ends.imag)).tolist(), strict=True))
    paths = [[_moved(segment, snapped) for segment in path] for path in paths]
    drawn = np.concatenate([_on(s, np.linspace(0, 1, 17)) if len(s) == 4 else s for path in paths for s in path])
    if not bordered and len(paths) > 1 and paths[0][0][0] == paths[0][-1][-1]:  # a small ring is no border
        paths[:1] = filter(None, (paths[0][:1], paths[0][1:]))
    words = []
    for path in paths:
        for command, points in [("M", path[0][:1]), *(("L" if len(s) == 2 else "C", s[1:]) for s in path)]:
            x, y = _in_square(points.real, drawn.real), _in_square(points.imag, drawn.imag)
            words += [command, *(f"{round(value, 3) + 0.0:g}" for pair in zip(x, y, strict=True) for value in pair)]
        words += ["Z"] * bool(path[0][0] == path[-1][-1])
    return " ".join(words)


def _in_square(values: Array, drawn: Array) -> Array:
    size = np.ptp(drawn)
    return (values - (drawn.min() + drawn.max()) / 2) / (size if size > 0.5 else 1) + 0.5


def _lines(strokes: Sequence[Array]) -> tuple[list[Array], bool]:
    """The ink with retraced lines taken once, and whether the first line is a border around it."""
    drawn = sorted((shapely.LineString(stroke).simplify(0.004) for stroke in strokes), key=lambda line: -line.length)
    ink, kept, covered = shapely.MultiLineString(drawn), [], shapely.Polygon()
    for gap in _GAPS:
        blob = max(shapely.get_parts(shapely.union_all(shapely.buffer(drawn, gap))), key=lambda part: part.area)
        inside = max(
            shapely.get_parts(shapely.Polygon(blob.exterior).buffer(-1.6 * gap)), key=lambda p: p.area, default=None
        )
        if inside and inside.area > 0 and (whole := inside.buffer(0.6 * gap)).area > _FILLED * ink.convex_hull.area:
            kept, covered = [whole.exterior], whole.exterior.buffer(_ON_BORDER)
            break
    bordered = bool(kept)
    for line in drawn:
        new = shapely.get_parts(shapely.line_merge(line.difference(covered))) if kept else [line]
        if sum(part.length for part in new) > max(_SHORTEST, 0.5 * line.length):
            new = [line]
        elif kept:  # the parts that are new, drawn on to where they leave the rest
            reach = shapely.union_all([part.buffer(_ON_BORDER) for part in new if part.length > 3 * _SHORTEST])
            new = shapely.get_parts(shapely.line_merge(line.intersection(reach)))
        for part in (part for part in new if part.length > _SHORTEST or not kept):
            kept.append(part)
            covered = covered.union(part.buffer(_STRAIGHT))
        if len(kept) >= _MOST_LINES:
            break
    return [as_complex(shapely.get_coordinates(line)) for line in kept[:_MOST_LINES]], bordered


def _symmetric(lines: list[Array]) -> list[Array]:
    """Each point moved half way to the mirror image, about each axis for which that is near."""
    for mirror in (lambda points: 1 - points.conj(), lambda points: points.conj() + 1j):
        every = np.concatenate(lines)
        image = mirror(every[:: 1 + len(every) // 1500])
        nearest = [image[np.abs(line[:, None] - image).argmin(axis=1)] for line in lines]
        gaps = np.abs(np.concatenate(nearest) - every)
        if gaps.mean() < _SYMMETRIC and gaps.max() < 3 * _SYMMETRIC:
            lines = [(line + near) / 2 for line, near in zip(lines, nearest, strict=True)]
    return lines


def _segments(line: Array) -> list[Array]:
    """Sides (2 points) and cubic curves (4), from corner to corner."""
    closed, reach = abs(line[0] - line[-1]) < _SPACING and len(line) > 12, round(_CORNER_REACH / _SPACING)
    if closed:
        start = int(_turns(np.r_[line[-reach - 1 : -1], line, line[1 : reach + 1]], reach)[reach:-reach].argmax())
        line = np.roll(line[:-1], -start)
        line = np.r_[line, line[0]]
    turns = _turns(line, reach)
    bends = corner_indices(line, _STRAIGHT)[1:-1]
    corners = [0]
    for k in sorted({max(range(max(b - 3, 1), min(b + 4, len(line))), key=turns.__getitem__) for b in bends}):
        corners += [k] * bool(turns[k] > _CORNER and k - corners[-1] >= reach)
    return [s for a, b in pairwise([*corners, len(line) - 1]) for s in _fitted(line[a : b + 1])]


def _turns(line: Array, reach: int) -> Array:
    turns = np.zeros(len(line))
    if len(line) > 2 * reach:
        chords = line[reach:] - line[:-reach]
        turns[reach:-reach] = np.abs(np.angle(chords[reach:] * chords[:-reach].conj()))
    return turns


def _basis(shares: Array) -> Array:
    t = shares[:, None]
    return np.array([1, 3, 3, 1]) * t ** np.arange(4) * (1 - t) ** np.arange(3, -1, -1)


def _on(curve: Array, shares: Array) -> Array:
    return _basis(shares) @ curve


def _fitted(line: Array) -> list[Array]:
    ends = line[[0, -1]]
    if len(line) < 6 or len(corner_indices(line, _STRAIGHT * (1 + abs(ends[1] - ends[0]) / 2))) == 2:
        return [ends]
    along, fine = arc_lengths(line), np.linspace(0, 1, 100)
    shares = along / (along[-1] + TINY)
    for _ in range(4):
        basis = _basis(shares)
        handles = np.linalg.lstsq(basis[:, 1:3].astype(complex), line - basis[:, [0, 3]] @ ends, rcond=1e-3)[0]
        curve = np.r_[ends[0], handles, ends[1]]
        gaps = np.abs(line[:, None] - _on(curve, fine))
        shares = fine[gaps.argmin(axis=1)]
    if max(gaps.min(axis=1).max(), gaps.min(axis=0).max()) < _CURVE:
        return [curve]
    bends = corner_indices(line, _STRAIGHT)[1:-1]
    half = int(bends[np.abs(bends - len(line) / 2).argmin()]) if len(bends) else len(line) // 2
    return _fitted(line[: half + 1]) + _fitted(line[half:])


def _lined_up(values: Array) -> Array:
    """Each value replaced by the mean of those that are nearly the same."""
    found, order, first = values.copy(), values.argsort(), 0
    for k in range(1, len(order) + 1):
        if k == len(order) or values[order[k]] - values[order[first]] > _ALIGNED:
            found[order[first:k]], first = values[order[first:k]].mean(), k
    return found


def _moved(segment: Array, snapped: dict[complex, complex]) -> Array:
    ends = np.array([snapped[segment[0]], snapped[segment[-1]]])
    moved = segment + np.repeat(ends - segment[[0, -1]], len(segment) // 2)
    moved[[0, -1]] = ends
    return moved
