"""A mask of ink as strokes: followed lines, parted wherever one symbol might end and another begin.

A connected component of a letter's size is kept in as few strokes as its junctions allow. Anything larger ends at each
junction where no line goes straight on, and at each corner, so that the grammar decides what belongs together.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from simplification.cutil import simplify_coords

from recognizer.components import components
from recognizer.imaging.follower import continuations
from recognizer.imaging.skeleton import Skeleton, joined, skeleton_of
from recognizer.imaging.thinning import thinned
from recognizer.ink import Array

_LETTER_OF_MEDIAN = 1.7  # a component up to this many times the median one's size is a letter
_LETTER_OF_PAGE = 0.1  # unless it is larger than this share of all the ink's size
_CORNER = np.radians(42)  # the turn between two arms from which a line is parted
_ARM = 3.0  # pen widths
_SMOOTHING = 2  # pixels to either side in the running mean that takes out the grid's steps
_TOLERANCE = 0.3  # pixels by which a stroke may leave the smoothed skeleton


class Traced(NamedTuple):
    """Strokes and the borders of filled areas as (n, 2) arrays, and the pen's width, all in the mask's pixels."""

    strokes: list[Array]
    solids: list[Array]
    pen: float


def strokes_of(mask: Array, *, follow: bool = True, whole: bool = False) -> Traced:
    """The strokes, from the top down. Without `follow` they are plain chains; with `whole`, as long as can be."""
    thin = thinned(mask)
    if not len(thin.pixels):
        return Traced([], [], thin.pen)
    skeleton = skeleton_of(thin)
    small = _letters(skeleton) | whole
    in_letter = {chain[end] for chain, own in zip(skeleton.chains, small, strict=True) if own for end in (0, -1)}
    lines = []
    for chain in joined(skeleton.chains, continuations(skeleton, small) if follow else []):
        line = skeleton.points[chain]
        lines += [line] if {chain[0], chain[-1]} <= in_letter else _parted(line, round(_ARM * thin.pen))
    strokes = [_tidied(line) for line in lines + ([] if whole else thin.blots)]
    strokes.sort(key=lambda stroke: (stroke[0, 1], stroke[0, 0]))
    return Traced(strokes, [_tidied(solid) for solid in thin.solids], thin.pen)


def _letters(skeleton: Skeleton) -> Array:
    """Which chains are in a component of a letter's size."""
    known, ends = np.unique([(chain[0], chain[-1]) for chain in skeleton.chains], return_inverse=True)
    pairs = ends.reshape(-1, 2)
    part = np.array(components(len(known), pairs.tolist()))[pairs[:, 0]]
    points = skeleton.points[np.concatenate(skeleton.chains)]
    owner = np.repeat(part, [len(chain) for chain in skeleton.chains])
    order = np.argsort(owner, kind="stable")
    starts, xy = np.searchsorted(owner[order], np.arange(part.max() + 1)), np.c_[points.real, points.imag][order]
    sizes = np.hypot(*(np.maximum.reduceat(xy, starts) - np.minimum.reduceat(xy, starts)).T)
    marks = sizes[sizes > 2 * skeleton.pen]
    letter = _LETTER_OF_MEDIAN * float(np.median(marks)) if len(marks) else 0.0
    return sizes[part] < min(letter, _LETTER_OF_PAGE * np.hypot(*np.ptp(xy, axis=0)))


def _parted(line: Array, arm: int) -> list[Array]:
    """The line cut at its corners. A ring with corners starts at one."""
    if len(line) <= 2 * arm + 1:
        return [line]
    closed = line[0] == line[-1]
    long = np.concatenate([line[-1 - arm : -1], line, line[1:arm]]) if closed else line
    chords = long[arm:] - long[:-arm]
    turns = np.abs(np.angle(chords[arm:] * chords[:-arm].conj()))
    corners: list[int] = []
    sharp = np.flatnonzero(turns > _CORNER)
    for at in sharp[np.argsort(-turns[sharp], kind="stable")].tolist():
        if all(arm < abs(at - other) < len(line) - arm for other in corners):
            peak = turns[max(at - arm // 2, 0) : at + arm // 2 + 1].max() <= turns[at]
            flanks = turns.take([at - arm, at + arm], mode="wrap" if closed else "clip")
            corners += [at] * bool(peak and (flanks.min() < 0.7 * turns[at] or not closed))  # not a small circle
    cuts = sorted(at + arm * (not closed) for at in corners)
    if closed and cuts:
        line, cuts = np.concatenate([line[cuts[0] : -1], line[: cuts[0] + 1]]), [at - cuts[0] for at in cuts[1:]]
    return [line[start : stop + 1] for start, stop in zip([0, *cuts], [*cuts, len(line) - 1], strict=True)]


def _tidied(line: Array) -> Array:
    """Smoothed and simplified, from its upper end, with its points at the centres of pixels."""
    window = 2 * _SMOOTHING + 1
    if len(line) > window:
        line = np.concatenate([line[:1], np.convolve(line, np.ones(window) / window, "valid"), line[-1:]])
    if (line[-1].imag, line[-1].real) < (line[0].imag, line[0].real):
        line = line[::-1]
    pairs = np.stack([line.real, line.imag], axis=1) + 0.5
    return np.asarray(simplify_coords(pairs, _TOLERANCE)) if len(pairs) > 2 else pairs
