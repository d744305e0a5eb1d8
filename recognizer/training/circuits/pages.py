"""Circuits as pages of pieces, each with the symbol that it belongs to: from generated marks or a labelled picture."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
from scipy.spatial import KDTree

from recognizer.components import components
from recognizer.imaging.strokes import Traced, strokes_of
from recognizer.ink import TEXT, Array
from recognizer.primitives import Page
from recognizer.primitives.polylines import arc_lengths, as_complex, as_pairs, extent, resampled
from recognizer.training.augment import STRAY
from recognizer.training.circuits.drawings import WIRE, Mark
from recognizer.training.pictures import owned

_PEN = 3.0  # pixels, of a rendered line
_PART = (13.0, 36.0)  # pen widths across a typical part
_MARGIN = 12  # pixels
_BITS = 3  # of a pixel's fractions, for OpenCV
WINDOW = 190  # pen widths; a larger picture is cropped, since a step should see several drawings
_INSIDE = 0.72  # the share of a piece that a box must hold
_WHOLES = ("transformer", "relay", "optocoupler")  # their labels hold labelled parts
_PLACES = np.linspace(0.02, 0.98, 15)


class Labelled(NamedTuple):
    """`owner` has each piece's index in `types`, or STRAY. `names` maps writing to the symbol that it labels."""

    page: Page
    owner: Array
    types: list[str]
    names: dict[int, int]


class Photo(NamedTuple):
    """The ink of a labelled picture, its pen's width, and the type and the box of each label, in the mask's pixels."""

    mask: Array
    pen: float
    types: list[str]
    boxes: Array


def pen_strokes(marks: Sequence[Mark], rng: np.random.Generator) -> list[Array]:
    """The marks as a pen leaves them, which runs on from one into the next, and fills an area by scribbling."""
    strokes: list[Array] = []
    running = rng.choice([0.0, 0.5, 0.9])
    waiting = [(own, mark.type == TEXT) for mark in marks for own in mark.lines]
    waiting += [(_scribble(fill, rng), True) for mark in marks for fill in mark.fills]
    while waiting:
        stroke, alone = waiting.pop(0)
        while not alone and waiting and abs(stroke[0] - stroke[-1]) > 8 and rng.random() < running:
            gaps = np.array([np.abs(own[[0, -1]] - stroke[-1]) + 99 * apart for own, apart in waiting])
            k, end = np.unravel_index(gaps.argmin(), gaps.shape)
            if gaps[k, end] > 5:
                break
            stroke = np.concatenate([stroke, waiting.pop(k)[0][:: 1 - 2 * end][1:]])
        strokes.append(stroke if alone or rng.random() < 0.6 else stroke[::-1])
    return [strokes[k] for k in rng.permutation(len(strokes))] if rng.random() < 0.5 else strokes


def _scribble(fill: Array, rng: np.random.Generator) -> Array:
    turns, centre = int(rng.integers(1, 5)), fill.mean()
    spiral = np.tile(resampled(fill, 12) - centre, turns) * np.linspace(1, 0.9 / turns, 12 * turns)
    return centre + spiral + rng.normal(0, 0.3, (len(spiral), 2)) @ [1, 1j]


def from_pen(marks: Sequence[Mark], rng: np.random.Generator) -> Labelled:
    """Generated marks as pen ink, now and then half finished."""
    if rng.random() < 0.25:
        centre = marks[int(rng.integers(len(marks)))].lines or marks[-1].lines
        gaps = [abs([*m.lines, *m.fills][0].mean() - centre[0][0]) for m in marks]
        limit = np.sort(gaps)[rng.integers(min(len(gaps), 14))]
        marks = [m if gap <= limit else Mark(m.type, []) for m, gap in zip(marks, gaps, strict=True)]
    strokes = pen_strokes(marks, rng)
    return _by_marks([np.round(s) for s in strokes] if rng.random() < 0.4 else strokes, marks, 6)


def from_paper(marks: Sequence[Mark], rng: np.random.Generator) -> Labelled:
    """Generated marks as the tracer finds them in a photo."""
    sizes = [extent(np.concatenate(m.lines)) for m in marks if m.type not in (TEXT, WIRE) and m.lines] or [60.0]
    zoom = _PEN * np.exp(rng.uniform(*np.log(_PART))) / max(float(np.percentile(sizes, 65)), 40)
    warp = _warp(rng, upright=True) * zoom
    moved = [[_warped(own, warp) for own in (*m.lines, *m.fills)] for m in marks]
    points = np.concatenate([own for lines in moved for own in lines])
    corner = complex(points.real.min(), points.imag.min()) - _MARGIN * (1 + 1j)
    marks = [
        Mark(m.type, [p - corner for p in own[: len(m.lines)]], [p - corner for p in own[len(m.lines) :]], m.owner)
        for m, own in zip(marks, moved, strict=True)
    ]
    image = np.zeros([int(np.ptp(side)) + 2 * _MARGIN for side in (points.imag, points.real)], np.uint8)
    for mark in marks:
        cv2.polylines(image, [_fixed(own) for own in mark.lines + mark.fills], False, 255, 2, cv2.LINE_AA, _BITS)
        for fill in mark.fills:
            cv2.fillPoly(image, [_fixed(fill)], 255, cv2.LINE_AA, _BITS)
    for x, y in as_pairs(rng.choice(points - corner, rng.integers(3) * rng.integers(5))).astype(int).tolist():
        cv2.circle(image, (x, y), int(rng.integers(2, 5)), 0, -1)  # gaps, as a pale pen leaves them
    for _ in range(rng.integers(3) * rng.integers(6)):  # specks, and remains of ruling
        start, way = complex(*rng.uniform(0, image.shape[::-1])), rng.choice([1, 1j]) * np.exp(rng.uniform(0, 3.5))
        cv2.polylines(image, [_fixed(np.array([start, start + way]))], False, 255, 2, cv2.LINE_AA, _BITS)
    return _by_marks([as_complex(s) - (0.5 + 0.5j) for s in _traced(image, (110, 165), rng).strokes], marks, _PEN * 1.2)


def _by_marks(strokes: Sequence[Array], marks: Sequence[Mark], reach: float) -> Labelled:
    page = Page([as_pairs(stroke) for stroke in strokes], corners=True)
    lines = [(own, k) for k, mark in enumerate(marks) for own in (*mark.lines, *mark.fills)]
    pieces = [_in_input(page, piece) for piece in page.pieces]
    traces = owned(pieces, [own for own, _ in lines], [np.array([k]) for _, k in lines], reach)
    names = {k: mark.owner for k, mark in enumerate(marks) if mark.owner is not None}
    return Labelled(page, np.array([trace.owner for trace in traces]), [mark.type for mark in marks], names)


def from_photo(photo: Photo, rng: np.random.Generator, window: float = WINDOW) -> Labelled | None:
    """A part of the picture, turned, stretched and traced anew; None if that part is blank."""
    warp = _warp(rng, upright=False) * rng.uniform(3.0, 4.4) / photo.pen
    corners = photo.boxes[:, [0, 2, 2, 0]] + 1j * photo.boxes[:, [1, 1, 3, 3]]
    whole = _warped(np.array([0, 1, 1, 0]) * photo.mask.shape[1] + np.array([0, 0, 1j, 1j]) * len(photo.mask), warp)
    low, high = as_pairs(whole).min(axis=0), as_pairs(whole).max(axis=0)
    size = np.minimum(high - low, window * _PEN * rng.uniform(0.9, 1.6))
    focus = as_pairs(_warped(corners[rng.integers(len(corners))], warp)).mean(axis=0)
    origin = np.clip(focus - size / 2, low, high - size)
    cover = cv2.warpAffine(photo.mask.view(np.uint8) * np.uint8(255), np.c_[warp, -origin], size.astype(int).tolist())
    traced = _traced(cover, (85, 135), rng)
    if not traced.strokes:
        return None
    page = Page(traced.strokes, corners=True)

    def back(points: Array) -> Array:
        return _warped(points + complex(*origin), np.linalg.inv(warp))

    solids = back(np.array([as_complex(solid).mean() for solid in traced.solids], complex))
    return _by_boxes(page, back(_in_input(page, page.lines.at(_PLACES))), solids, photo)


def _by_boxes(page: Page, points: Array, solids: Array, photo: Photo) -> Labelled:
    """A piece belongs to the box that holds it. The rest is wire if it hangs together with something labelled."""
    x0, y0, x1, y1 = photo.boxes.T[..., None, None]

    def within(points: Array) -> Array:
        return (points.real >= x0) & (points.real <= x1) & (points.imag >= y0) & (points.imag <= y1)

    share, types = within(points).mean(axis=2), np.array(photo.types)
    held = share > _INSIDE
    area, length = ((x1 - x0) * (y1 - y0)).ravel(), np.abs(np.diff(points)).sum(axis=1)
    bent = length > 1.12 * np.abs(points[:, 0] - points[:, -1])
    # Every corner of a wire is labelled as a junction, every crossing as a crossover and every end as a terminal.
    held[(types == "junction") & ~within(solids[None]).any(axis=(1, 2))] = False
    held[types == "crossover"] &= bent & (length > 3 * photo.pen)
    held[(types == "terminal") & (held @ length < 1.3 * np.sqrt(area))] = False
    rank = share - 0.03 * np.log(area + 1)[:, None] + 0.3 * np.isin(types, _WHOLES)[:, None]
    owner = np.where(held.any(axis=0), np.where(held, rank, -np.inf).argmax(axis=0), len(types))

    dense = [resampled(own, 2 + int(arc_lengths(own)[-1] / photo.pen)) for own in points]
    whose = np.repeat(np.arange(len(dense)), [len(own) for own in dense])
    i, j = whose[KDTree(as_pairs(np.concatenate(dense))).query_pairs(2.5 * photo.pen, output_type="ndarray")].T
    part = np.array(components(len(page), zip(i.tolist(), j.tolist(), strict=True)))
    owner[(owner == len(types)) & ~np.isin(part, part[share[types != TEXT].any(axis=0)])] = STRAY
    return Labelled(page, owner, [*photo.types, WIRE], _nearest_parts(photo))


def _nearest_parts(photo: Photo) -> dict[int, int]:
    """For each text, the part whose box is nearest, if that is within twice the text's height."""
    low, high = photo.boxes[:, :2], photo.boxes[:, 2:]
    gaps = np.linalg.norm(np.maximum(low[:, None] - high, low - high[:, None]).clip(0), axis=2)
    gaps[:, np.isin(photo.types, (TEXT, "junction", "crossover"))] = np.inf
    near = gaps.min(axis=1) < 2 * (high - low).min(axis=1)
    return {k: int(gaps[k].argmin()) for k, kind in enumerate(photo.types) if kind == TEXT and near[k]}


def turned(labelled: Labelled, rng: np.random.Generator) -> Labelled:
    """The same pieces in another view, which costs a fraction of drawing and tracing new ones."""
    warp, old = _warp(rng, upright=False), labelled.page
    page = Page([as_pairs(_warped(piece, warp)) for piece in old.pieces], range(len(old)))
    page.stroke = old.stroke
    return labelled._replace(page=page)


def _warp(rng: np.random.Generator, upright: bool) -> Array:
    """The 2 by 2 matrix of a view from a little to one side; unless `upright`, in any of eight orientations."""
    angle = rng.normal(0, rng.choice([0.03, 0.1])) + (0 if upright else np.pi / 2 * rng.integers(4))
    stretch = np.diag(np.exp(rng.normal(0, 0.12, 2))) + rng.normal(0, 0.04, (2, 2))
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    return turn @ stretch * [1 if upright else rng.choice([1, 1, -1]), 1]


def _warped(points: Array, warp: Array) -> Array:
    return points.real * complex(*warp[:, 0]) + points.imag * complex(*warp[:, 1])


def _in_input(page: Page, points: Array) -> Array:
    origin = complex(*page.to_input(0j))
    return origin + points * (complex(*page.to_input(1)) - origin)


def _fixed(points: Array) -> Array:
    return np.rint(as_pairs(np.append(points, points[-1])) * (1 << _BITS)).astype(np.int32)


def _traced(cover: Array, levels: tuple[int, int], rng: np.random.Generator) -> Traced:
    """Blurred and cut at a level that wanders, so that lines swell, run together and break as they do in photos."""
    soft = cv2.GaussianBlur(cover, (0, 0), _PEN * rng.uniform(0.15, 0.38))
    grain = rng.normal(rng.uniform(*levels), rng.uniform(0, 20), np.array(soft.shape) // 6 + 2).clip(30, 220)
    return strokes_of(soft > cv2.resize(grain.astype(np.uint8), soft.shape[::-1]))
