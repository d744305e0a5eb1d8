"""A second opinion on bold ruling, learned from the page itself.

The network rejects ruling where it runs free, but may keep pieces of it among the drawing. The rejected part shows this
page's ruling: its colour and its directions. The drawing's oblique lines show this page's ink.
"""

from __future__ import annotations

import cv2
import numpy as np

from recognizer.imaging.lighting import PAPER
from recognizer.imaging.masks import strays
from recognizer.ink import Array

_FAINTEST = 22  # grey levels below the paper; the network needs no help with fainter ruling
_MOST_PIECES = 20_000  # more is noise
_LEAST_RULING = 0.3  # pixels of ruling for each pixel of ink; with fewer the paper is plain
_DESK = PAPER // 2  # a ground darker than this may be a desk, whose grain is no ruling
_LEAST_OBLIQUE = 300  # pixels, to learn the ink's colours from
_DIRECTIONS = 24  # bins in half a turn
_COHERENT = 0.6  # of the structure tensor; below it lie corners, crossings and small writing
_TONES, _TONE_STEP = 32, 8  # bins of grey, and of blue less red, and the grey levels in each
_WEIGHT = 1.6  # of the ratio against the network, which has not seen this page's ruling
_FREE_DOUBT, _MOST_DOUBT = 1.0, 6.0  # log-likelihood ratios: a smaller one is ignored, a larger one not trusted


def without_ruling(odds: Array, even: Array) -> Array:
    """The log-odds of ink, lowered where a line runs with the ruling and has its colour rather than the ink's."""
    ink = odds > 0
    count, labels, stats, _ = cv2.connectedComponentsWithStats(ink.view(np.uint8))
    if count > _MOST_PIECES:
        return odds
    ink &= ~strays(labels, stats).take(np.asarray(labels, np.int32))
    colours = cv2.blur(cv2.cvtColor(even, cv2.COLOR_RGBA2RGB), (2, 2))
    grey, near = cv2.cvtColor(colours, cv2.COLOR_RGB2GRAY), np.ones((5, 5), np.uint8)
    free = (grey < PAPER - _FAINTEST) & (cv2.dilate(ink.view(np.uint8), near, iterations=2) == 0)
    free &= even[..., 3] > _DESK
    ruled, inked = np.flatnonzero(free), np.flatnonzero(ink)
    if len(inked) < _LEAST_OBLIQUE or len(ruled) < _LEAST_RULING * len(inked):
        return odds
    places = np.concatenate([inked, ruled[:: 1 + len(ruled) // len(inked)]])
    directions, straight = _directions(grey, places)
    red, green, blue = cv2.erode(colours, near).reshape(-1, 3)[places].astype(int).T  # each line's darkest
    tones = (red + green + blue) // (3 * _TONE_STEP) * _TONES
    tones += ((blue - red) // _TONE_STEP + _TONES // 2).clip(0, _TONES - 1)

    is_ink = np.arange(len(places)) < len(inked)
    ruling = ~is_ink & straight
    common = np.bincount(directions[ruling], minlength=_DIRECTIONS) > 2 * ruling.sum() / _DIRECTIONS
    along = (common | np.roll(common, 1) | np.roll(common, -1))[directions]
    oblique, ruling = is_ink & straight & ~along, ruling & along
    if oblique.sum() < _LEAST_OBLIQUE or ruling.sum() < 0.2 * len(inked):
        return odds
    doubt = (np.log(_density(tones[ruling]) / _density(tones[oblique])) - _FREE_DOUBT).clip(0, _MOST_DOUBT)
    suspect = is_ink & straight & along
    lowered = odds.copy()
    lowered.flat[places[suspect]] -= _WEIGHT * doubt[tones[suspect]]
    return lowered


def _directions(grey: Array, places: Array) -> tuple[Array, Array]:
    """At some flat indices, the bin of the line's direction, and whether it has one."""
    dx, dy = (cv2.Sobel(grey, cv2.CV_32F, *order) for order in ((1, 0), (0, 1)))
    xx, yy, xy = (cv2.blur(a * b, (7, 7)).ravel()[places] for a, b in ((dx, dx), (dy, dy), (dx, dy)))
    doubled = xx - yy + 2j * xy
    bins = np.round(np.angle(doubled) / (2 * np.pi) * _DIRECTIONS).astype(int) % _DIRECTIONS
    return bins, np.abs(doubled) > _COHERENT * (xx + yy)


def _density(tones: Array) -> Array:
    counts = np.bincount(tones, minlength=_TONES**2).reshape(_TONES, _TONES) / len(tones)
    return cv2.GaussianBlur(counts, (0, 0), 0.7).ravel() + 0.2 / _TONES**2
