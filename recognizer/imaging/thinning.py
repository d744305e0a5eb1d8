"""Thins ink to lines one pixel wide, and keeps the shape of what is filled.

The thinning is that of Guo and Hall, "Parallel thinning with two-subiteration algorithms" (1989). It visits the ink's
pixels alone, a few in a hundred on a page of lines, where the libraries pass over the whole picture in every round.
"""

from __future__ import annotations

from typing import NamedTuple

import cv2
import numpy as np

from recognizer.ink import Array

_BLOT = 1.75  # a filled spot is this many times as wide as the pen; two lines that cross are 1.41 times as wide
_PLAIN_BLOT = 2.25  # and somewhere this many; less is a line that swells
_PINHOLE = 1.1  # square pen widths; a smaller hole is a flaw in shading, and no letter's eye
_AREA = 4.0  # from this many pen widths across, a filled area is hollowed out and its border thinned
_COMPACT = 7.0  # a blot is at most this many of its own half-widths long; a longer one is a bold line
_LEAST_PEN, _WIDEST_PEN = 2.0, 5.0  # pixels; the second bounds an estimate that filled areas inflate


class Thinned(NamedTuple):
    """`pixels` are flat indices, in order, into a picture `width` wide with a blank margin of one pixel.

    `thickness` is the ink's width at each, and `pen` its typical width. `solids` are the borders of all filled places,
    as closed complex polylines in the mask's pixels; `blots` are those too small to have been hollowed out.
    """

    pixels: Array
    width: int
    thickness: Array
    pen: float
    solids: list[Array]
    blots: list[Array]


def _removable() -> Array:
    """For each of the two passes and each code of eight neighbours, anticlockwise from the east."""
    x = (np.arange(256)[:, None] >> np.arange(10) % 8 & 1).astype(bool).T
    crossings = sum(~x[k] & (x[k + 1] | x[k + 2]) for k in (0, 2, 4, 6))
    pairs = np.min([sum(x[k + shift] | x[k + shift + 1] for k in (0, 2, 4, 6)) for shift in (0, 1)], axis=0)
    simple = (crossings == 1) & (pairs >= 2) & (pairs <= 3)
    return np.array([simple & ~((x[1] | x[2] | ~x[7]) & x[0]), simple & ~((x[5] | x[6] | ~x[3]) & x[4])])


_REMOVABLE = _removable()


def compass(width: int) -> Array:
    """The steps of a flat index to the eight neighbours, anticlockwise from the east."""
    return np.array([1, 1 - width, -width, -1 - width, -1, width - 1, width, width + 1])


def thinned(mask: Array) -> Thinned:
    """The skeleton of a 2-D mask in which True is ink."""
    image = np.pad(mask, 1).astype(np.uint8)
    _close_pinholes(image)
    depth = cv2.distanceTransform(image, cv2.DIST_L2, cv2.DIST_MASK_5)
    ink, steps, flat = np.flatnonzero(image.view(bool)), compass(image.shape[1]), depth.ravel()
    across = [(flat[ink] > flat[ink + step]) & (flat[ink] >= flat[ink - step]) for step in steps[[0, 2]]]
    ridge = np.sort(2 * flat[ink[across[0] | across[1]]] - 0.5)
    pen = max(float(ridge[len(ridge) // 5 : -(-len(ridge) * 3 // 5)].mean()) if len(ridge) else 0.0, _LEAST_PEN)
    solids, blots = _hollow(image, depth, pen)
    pixels = _thin(image.ravel(), ink, steps)
    return Thinned(pixels, image.shape[1], 2 * flat[pixels] - 0.5, pen, solids, blots)


def _close_pinholes(image: Array) -> None:
    borders, nesting = cv2.findContours(image, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    lengths = np.array([cv2.arcLength(border, True) for border in borders])
    pen = min(2 * cv2.countNonZero(image) / (lengths.sum() + 1), _WIDEST_PEN)
    for k in np.flatnonzero(lengths < 12 * pen).tolist():
        # A hole's border runs through the ink around it, half a pixel out.
        if nesting[0, k, 3] >= 0 and cv2.contourArea(borders[k]) - lengths[k] / 2 < _PINHOLE * pen**2:
            cv2.fillPoly(image, [borders[k]], 1)


def _hollow(image: Array, depth: Array, pen: float) -> tuple[list[Array], list[Array]]:
    """Clears the inside of filled areas in `image`, and returns the borders of the solids and of the blots."""
    solids, blots = [], []
    cores = (depth > _BLOT * pen / 2 + 0.75).view(np.uint8)
    reach = round(pen) + 1
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * reach + 1,) * 2)
    rims, nesting = cv2.findContours(cores, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    for rim in (rim for k, rim in enumerate(rims) if nesting[0, k, 3] < 0):
        x, y, w, h = cv2.boundingRect(rim)
        left, top = max(x - reach, 0), max(y - reach, 0)
        window = np.s_[top : y + h + reach, left : x + w + reach]
        core = cores[window].copy()
        cv2.floodFill(core, np.zeros(np.add(core.shape, 2), np.uint8), (rim[0, 0] - (left, top)).tolist(), 2, flags=8)
        core = (core == 2).view(np.uint8)
        deepest = float(depth[window][core > 0].max())
        large = 2 * deepest > _AREA * pen
        if not large and (max(w, h) > _COMPACT * deepest or 2 * deepest < _PLAIN_BLOT * pen + 1):
            continue
        body = np.bitwise_and(cv2.dilate(core, disc), depth[window] > 0.6 * pen + 0.5)
        borders = cv2.findContours(body, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]
        rings = [b[[*range(len(b)), 0], 0] @ [1, 1j] + complex(left - 1, top - 1) for b in borders]
        solids += rings
        if large:
            image[window][(core > 0) & (depth[window] > pen + 1)] = 0
            np.minimum(depth[window], pen / 2 + 0.25, out=depth[window], where=body > 0)
        elif rings:  # none is left of a blot on the rim of an area that was hollowed
            blots.append(max(rings, key=len))
    return solids, blots


def _thin(image: Array, ink: Array, steps: Array) -> Array:
    ink, quiet, side = ink[image[ink] > 0], 0, 0
    while quiet < 2:
        code = np.zeros(len(ink), np.uint8)
        for bit, step in enumerate(steps.tolist()):
            code |= image[ink + step] << bit
        gone = _REMOVABLE[side][code]
        image[ink[gone]] = 0
        ink, quiet, side = ink[~gone], 0 if gone.any() else quiet + 1, 1 - side
    return ink
