"""Measuring and tidying a binary mask of ink."""

from __future__ import annotations

import cv2
import numpy as np

from recognizer.ink import Array

_SOLID = 1.8  # line widths; ink that holds a square of this side is a filled area
_RIM = 0.004  # of the long side; ink this near the picture's border touches it
_APART = 0.03  # of the long side; the parts of one drawing are nearer to each other
_MINOR = 0.15  # share of all ink; a larger piece at the border is a drawing that was cropped closely
_STRAIGHT = 0.025  # how far a page's edge bows, for each pixel of its length
_BLOT = 0.45  # share of its box that the corner of a shadow fills, and a drawing does not
_SPECK = 0.45  # of the pen's width squared: the dot of an i has about 0.8
_DOT = 3.0  # pen widths; a mark no longer than this means something only beside other ink
_DOT_REACH = 9.0  # pen widths from a dot to the writing that it belongs to
_PINHOLE = 0.3  # of the pen's width squared; the eye of a small e is larger


def pen_width(mask: Array) -> float:
    """The mean width of the lines in pixels, as their area over their length. Filled areas do not count."""
    ink = mask.view(np.uint8)
    width = _mean_width(ink)
    for _ in range(3):
        side = int(_SOLID * width) | 1
        lines = cv2.morphologyEx(ink, cv2.MORPH_TOPHAT, np.ones((side, side), np.uint8))
        before, width = width, _mean_width(lines) or width
        if width > 0.85 * before:
            break
    return width


def _mean_width(ink: Array) -> float:
    borders = cv2.findContours(ink, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]
    length = sum(cv2.arcLength(border, True) + 2 for border in borders) / 2  # a border runs through pixels' centres
    return cv2.countNonZero(ink) / length if borders else 0.0


def strays(labels: Array, stats: Array) -> Array:
    """Which of some connected components come into a photo from outside: a page's edge, a margin, a thing beside it."""
    height, width = labels.shape
    rim, reach = round(_RIM * max(height, width)), round(_APART * max(height, width))
    x, y, w, h, area = stats.T
    outer = (np.minimum(x, y) <= rim) | (x + w >= width - rim) | (y + h >= height - rim)
    outer[0] = False
    minor = outer & (area < _MINOR * area[1:].sum())
    drawing = ~minor
    drawing[0] = False
    found = np.zeros(len(stats), bool)
    for k in np.flatnonzero(outer):
        near = labels[max(0, y[k] - reach) : y[k] + h[k] + reach, max(0, x[k] - reach) : x[k] + w[k] + reach]
        short, long = sorted(cv2.minAreaRect(cv2.findNonZero((near == k).view(np.uint8)))[1])
        straight = long > 2 * reach and short < _STRAIGHT * long + 2 * area[k] / long
        found[k] = straight or area[k] > _BLOT * w[k] * h[k] > reach**2 / 2 or (minor[k] and not drawing[near].any())
    return found


def tidied(mask: Array, pen: float) -> Array:
    """The mask without pinholes, specks, and dots that stand alone."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(mask.view(np.uint8), connectivity=8)
    kept = stats[:, cv2.CC_STAT_AREA] >= _SPECK * pen**2
    kept[0] = False
    large = kept & (stats[:, 2:4].max(axis=1) > _DOT * pen)
    reach = round(_DOT_REACH * pen)
    for dot in np.flatnonzero(kept & ~large):
        x, y, width, height = stats[dot, :4]
        kept[dot] = large[labels[max(0, y - reach) : y + height + reach, max(0, x - reach) : x + width + reach]].any()
    ink = mask.copy()
    ink[mask] = kept[labels[mask].astype(int)]
    _, labels, stats, _ = cv2.connectedComponentsWithStats((~ink).view(np.uint8), connectivity=4)
    pinholes = stats[:, cv2.CC_STAT_AREA] <= max(2, _PINHOLE * pen**2)
    return ink | pinholes.take(np.asarray(labels, np.int32))
