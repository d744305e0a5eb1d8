"""Annotated strokes as the tracer would find them in a picture: drawn, spoilt as clean-up leaves ink, and traced."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import cv2
import numpy as np
from scipy.spatial import KDTree

from recognizer.imaging.strokes import strokes_of
from recognizer.ink import Array
from recognizer.primitives.polylines import Polylines, arc_lengths, as_complex, as_pairs, extent, resampled
from recognizer.training.augment import STRAY, Trace

_PEN = (2.3, 3.8)  # pixels; the least at which thinning behaves as on wider lines, since time goes with the area
_LETTER = (5.5, 17.0)  # pen widths across the median stroke
_LETTER_OF_SHAPE = 0.2  # stands in for that where there is little writing
_LONGEST_SIDE = 1700  # pixels
_MARGIN = 30
_BITS = 3  # of a pixel's fractions, for OpenCV
_VOTES = np.linspace(0.05, 0.95, 9)  # places along a traced stroke that vote on whose it is


def as_traced(traces: Sequence[Trace], connectors: Collection[int], rng: np.random.Generator) -> list[Trace]:
    """The traced strokes, each with the owner of most of its ink. The heads of `connectors` are sometimes filled."""
    points = np.concatenate([trace.points for trace in traces])
    corner = complex(points.real.min(), points.imag.min())
    sizes = [extent(trace.points) for trace in traces]
    pen, typical = rng.uniform(*_PEN), min(np.median(sizes), _LETTER_OF_SHAPE * np.percentile(sizes, 93)) or 1.0
    letter = pen * np.exp(rng.uniform(*np.log(_LETTER)))
    zoom = min(letter / typical, _LONGEST_SIDE / max(np.ptp(points.real), np.ptp(points.imag), typical))
    lines = [(trace.points - corner) * zoom + _MARGIN * (1 + 1j) for trace in traces]
    image = np.zeros([int(np.ptp(side) * zoom) + 2 * _MARGIN for side in (points.imag, points.real)], np.uint8)

    if rng.random() < 0.3:
        _fill_heads(image, lines, [trace.owner for trace in traces], connectors, rng)
    unevenness = rng.choice([0.0, 0.0, 0.12, 0.25])
    bold = {owner for owner in sorted({trace.owner for trace in traces}) if rng.random() < unevenness}
    for line, trace, size in zip(lines, traces, sizes, strict=True):
        level = 255 * min(1.0, np.exp(rng.normal(-unevenness, unevenness)))
        _draw(image, line, level, 4 if trace.owner in bold and size > 2 * typical else 2)
    if rng.random() < 0.3:
        _break_up(image, np.concatenate(lines), pen, rng)
    if rng.random() < 0.35:
        _litter(image, np.concatenate(lines), pen, rng)
    strokes = [as_complex(stroke) - (0.5 + 0.5j) for stroke in strokes_of(_inked(image, pen, rng)).strokes]
    return owned(strokes, lines, [trace.owners for trace in traces], 1.5 * pen) if strokes else list(traces)


def owned(strokes: Sequence[Array], lines: Sequence[Array], owners: Sequence[Array], reach: float) -> list[Trace]:
    """Each stroke with the owner of the lines that lie within reach of most of it, or else STRAY."""
    dense = [resampled(line, 2 + int(2 * arc_lengths(line)[-1] / reach)) for line in lines]
    whose = [own[np.linspace(0, len(own) - 1, len(line)).astype(int)] for own, line in zip(owners, dense, strict=True)]
    tree = KDTree(as_pairs(np.concatenate(dense)), balanced_tree=False)
    nearest = tree.query(as_pairs(Polylines(strokes).at(_VOTES).ravel()), distance_upper_bound=2 * reach)[1]
    votes = np.concatenate([*whose, [STRAY]])[nearest].reshape(len(strokes), -1)
    winners = [np.bincount(own - STRAY).argmax() + STRAY for own in votes]
    return [Trace(stroke, np.full(len(stroke), winner)) for stroke, winner in zip(strokes, winners, strict=True)]


def _fixed(line: Array) -> Array:
    return np.rint(as_pairs(line) * (1 << _BITS)).astype(np.int32)


def _draw(image: Array, line: Array, level: float = 255, width: int = 2) -> None:
    cv2.polylines(image, [_fixed(np.append(line, line[-1]))], False, level, width, cv2.LINE_AA, _BITS)


def _inked(image: Array, pen: float, rng: np.random.Generator) -> Array:
    """Blurred and cut at the level that leaves lines about `pen` wide, which rounds their corners as a lens does."""
    blur = rng.uniform(0.6, 1.1)
    soft = cv2.GaussianBlur(image, (5, 5), blur)
    if rng.random() < 0.5:
        grain = cv2.resize(rng.integers(0, 70, (97, 101), np.uint8), (194, 202))
        soft = cv2.subtract(soft, np.tile(grain, np.array(soft.shape) // grain.shape + 1)[: len(soft), : soft.shape[1]])
        return soft > np.interp(pen, _PEN, (115, 40))
    return soft > np.interp(pen, _PEN, (150, 70))


def _fill_heads(
    image: Array, lines: Sequence[Array], owners: Sequence[int], connectors: Collection[int], rng: np.random.Generator
) -> None:
    sizes = np.array([extent(line) for line in lines])
    for k in (k for k, owner in enumerate(owners) if owner in connectors):
        hull = cv2.convexHull(_fixed(lines[k]))
        small = sizes[k] < min(3 * np.median(sizes), sizes[np.equal(owners, owners[k])].max())
        if small and cv2.contourArea(hull) > 0.15 * (sizes[k] * (1 << _BITS)) ** 2 and rng.random() < 0.95:
            cv2.fillConvexPoly(image, hull, 255, cv2.LINE_AA, _BITS)


def _break_up(image: Array, points: Array, pen: float, rng: np.random.Generator) -> None:
    """Gaps, as pale pencil and the removal of ruling leave them."""
    for point in rng.choice(points, 1 + int(len(points) * rng.uniform(0, 0.1) ** 2)):
        cv2.circle(image, (round(point.real), round(point.imag)), round(pen * rng.uniform(0.6, 2.2)), 0, -1)


def _litter(image: Array, points: Array, pen: float, rng: np.random.Generator) -> None:
    """Specks, remains of ruling that often cling to the drawing, and the edge of the sheet."""
    height, width = image.shape

    def anywhere() -> complex:
        return complex(rng.uniform(0, width), rng.uniform(0, height))

    for _ in range(rng.integers(0, 3) * rng.integers(0, 14)):
        _draw(image, anywhere() + np.cumsum(rng.normal(0, 0.7 * pen, (rng.integers(1, 5), 2)) @ [1, 1j]))
    ways = np.exp(1j * rng.normal(0, 0.03)) * np.array([1, -1, 1j, -1j])[: rng.choice([2, 4])]
    for _ in range(rng.integers(0, 3) * rng.integers(0, 7)):
        start = rng.choice(points) if rng.random() < 0.5 else anywhere()
        _draw(image, start + np.array([0, rng.choice(ways) * pen * np.exp(rng.uniform(0.7, 3.2))]))
    if rng.random() < 0.3:
        pitch, share = pen * rng.uniform(9, 30), rng.uniform(0.05, 0.5)
        for way in ways[::2]:
            for offset in np.arange(rng.uniform(-pitch, 0) - max(image.shape) / 2, max(image.shape) / 2, pitch):
                if rng.random() < share / len(ways[::2]):
                    stretch = (rng.uniform(-0.6, 0.6, 2) * max(image.shape)) + 1j * offset
                    _draw(image, complex(width, height) / 2 + way * stretch, rng.uniform(130, 255))
    if rng.random() < 0.3:
        along, off = np.sort(rng.uniform(-0.3, 1.3, 2)), rng.uniform(0, 0.7 * _MARGIN, 2)
        far = rng.random() < 0.5
        edges = along * width + 1j * abs(far * height - off), abs(far * width - off) + 1j * along * height
        _draw(image, edges[rng.integers(2)])
