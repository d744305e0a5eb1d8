"""A picture's pixels to a binary mask of its ink."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from recognizer.errors import InputError
from recognizer.imaging import network
from recognizer.imaging.decoding import Raster
from recognizer.imaging.lighting import PAPER, evened, has_light_ink, resized
from recognizer.imaging.masks import pen_width, strays, tidied
from recognizer.imaging.ruling import without_ruling
from recognizer.imaging.scans import clean_cover
from recognizer.imaging.straightening import flattening
from recognizer.ink import Array
from recognizer.threads import importing

Show = Callable[[str, Array], None]

_WORKING_PIXELS = 1_600_000  # a photo is read at this size, at which the network was trained
_MOST_ENLARGED = 2.0  # times, for the network; a small picture has no more detail to give
_THINNEST, _WIDEST = 2.4, 6.0  # pixels: the lines that thin well
_BEST_WIDTH = 3.2  # pixels, for lines that are enlarged; reduced ones stay wider, to keep small writing open
_MOST_PIXELS = 5_000_000  # that a mask is enlarged to
_LEANING = 1.5  # log-odds in favour of ink: a broken line costs more than a stray mark
_SURE = 3.5  # log-odds that some part of a mark must reach
_GHOST = 0.3  # of the drawing's darkness; a separate mark that is fainter shows through from the back, or was erased
_BLACK, _BAND = PAPER // 2, 9  # the lightest and, in pixels, the narrowest of a marker's bands
_JUMP, _MOST_JUMPS = 32, 0.4  # grey levels, and the share of neighbouring pixels that differ by more only in noise
_NO_DRAWING = "the picture shows no line drawing, only noise or large dark areas"
_MOST_INK = 0.45  # share of the picture; more is no line drawing
_MOST_MARKS = 20_000  # separate ones; a page full of writing has a quarter of this


class BlankPicture(InputError):
    """Nothing is drawn on the picture."""


@dataclass(frozen=True, eq=False)
class Cleaned:
    """`mask` is True on ink, and a plain rescale of the original, with `scale` original pixels to each of its own.

    `flatten` is the 3 by 3 homography from original pixels to a flat, straight page of about the same scale.
    """

    mask: Array
    scale: float
    flatten: Array


def clean(raster: Raster, show: Show | None = None) -> Cleaned:
    """Find the ink. `show` is given the name and a uint8 picture, grey or RGB, of each stage."""
    if _is_noise(raster.pixels):
        raise InputError(_NO_DRAWING)
    even = None
    cover = clean_cover(raster.pixels)
    if cover is None:
        with importing("scipy.spatial"):  # for the analysis that follows
            even = _evened(raster.pixels)
            cover = _photo_cover(even, show)
    mask = _mask(cover)
    flatten = flattening(mask, even, raster.size)
    scale = max(raster.size) / max(mask.shape)
    if show:
        drawing = np.where(mask, 0, 255).astype(np.uint8)
        show("ink", drawing)
        if not np.array_equal(flatten, np.eye(3)):
            to_original = np.diag([scale, scale, 1])
            warp = np.linalg.inv(to_original) @ flatten @ to_original
            show("straightened", cv2.warpPerspective(drawing, warp, mask.shape[::-1], borderValue=(255,)))
    return Cleaned(mask, scale, flatten)


def _is_noise(pixels: Array) -> bool:
    rows = pixels[:: 1 + len(pixels) // 100, :, 1].astype(np.int16)
    return bool(np.count_nonzero(np.abs(np.diff(rows)) > _JUMP) > _MOST_JUMPS * rows.size)


def _evened(pixels: Array) -> Array:
    zoom = min(_MOST_ENLARGED, math.sqrt(_WORKING_PIXELS / (pixels.shape[0] * pixels.shape[1])))
    pixels = resized(pixels, zoom)
    return evened(cv2.bitwise_not(pixels) if has_light_ink(pixels) else pixels)


def _photo_cover(even: Array, show: Show | None) -> Array:
    """The network's belief in each pixel as uint8, 128 for even odds, without doubtful marks, ghosts and strays."""
    odds = without_ruling(network.ink_odds(network.load(), even) + _LEANING, even)
    odds[_broad(even, odds > 0)] = _SURE
    odds = cv2.GaussianBlur(odds.clip(-4, 4), (0, 0), 0.6)
    cover = cv2.convertScaleAbs(odds, alpha=255 / 8, beta=127.5)
    if show:
        show("even light", cv2.convertScaleAbs(even[..., :3], alpha=255 / PAPER))
        show("likely ink", 255 - cover)
    ink = cover > 127
    count, labels, stats, _ = cv2.connectedComponentsWithStats(ink.view(np.uint8), connectivity=8)
    if 1 < count <= _MOST_MARKS:
        marks, darkness = labels[ink].astype(int), PAPER - even[ink][:, :3].min(axis=1).astype(float)
        sure = np.bincount(marks, odds[ink] > _SURE, count) > 0
        dark = np.bincount(marks, darkness > _GHOST * np.median(darkness), count) > 0.2 * np.bincount(marks)
        cover[ink] *= (sure & dark & ~strays(labels, stats))[marks]
    return cover


def _broad(even: Array, ink: Array) -> Array:
    """The broad dark bands that are mostly ink, as from a marker. The network doubts their middle."""
    dark = cv2.inRange(even, (0, 0, 0, 0), (_BLACK, _BLACK, _BLACK, 255))
    bands = cv2.morphologyEx(dark, cv2.MORPH_OPEN, np.ones((_BAND, _BAND), np.uint8)) > 0
    if bands.any():
        labels = cv2.connectedComponents(bands.view(np.uint8))[1][bands].astype(int)
        bands[bands.copy()] = (np.bincount(labels, ink[bands]) > 0.5 * np.bincount(labels))[labels]
    return bands


def _mask(cover: Array) -> Array:
    """The tidy ink, at a size at which its lines thin well."""
    mask = cover > 127
    if mask.mean() > _MOST_INK or cv2.connectedComponents(mask.view(np.uint8))[0] > _MOST_MARKS:
        raise InputError(_NO_DRAWING)
    pen = pen_width(mask)
    if pen and not _THINNEST <= pen <= _WIDEST:
        zoom = min(_BEST_WIDTH / pen, max(1, math.sqrt(_MOST_PIXELS / mask.size))) if pen < _THINNEST else _WIDEST / pen
        mask, pen = resized(cover, zoom) > 127, pen * zoom
    mask = tidied(mask, pen)
    if not mask.any():
        raise BlankPicture("the picture is blank: no ink was found")
    return mask
