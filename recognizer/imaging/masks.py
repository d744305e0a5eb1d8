"""Measuring and tidying a binary mask of ink."""

from __future__ import annotations

import cv2
import numpy as np

from recognizer.ink import Array

_SPECK = 0.45  # of the pen's width squared: the dot of an i has about 0.8
_DOT = 3.0  # pen widths; a mark no longer than this means something only beside other ink
_DOT_REACH = 9.0  # pen widths from a dot to the writing that it belongs to
_PINHOLE = 0.3  # of the pen's width squared; the eye of a small e is larger


def pen_width(mask: Array) -> float:
    """The median width of the lines, in pixels. A filled area counts by its length, so it has little say."""
    ink = cv2.copyMakeBorder(mask.view(np.uint8), 1, 1, 1, 1, cv2.BORDER_CONSTANT)
    depth = cv2.distanceTransform(ink, cv2.DIST_L2, 3)
    ridge = depth[(depth >= cv2.dilate(depth, np.ones((3, 3), np.uint8))) & (ink > 0)]
    if not ridge.size:
        return 0.0
    return 2 * float(ridge[ridge <= 1.5 * np.median(ridge)].mean()) - 0.5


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
    ink[mask] = kept[labels[mask]]
    _, labels, stats, _ = cv2.connectedComponentsWithStats((~ink).view(np.uint8), connectivity=4)
    pinholes = stats[:, cv2.CC_STAT_AREA] <= max(2, _PINHOLE * pen**2)
    return ink | pinholes.take(labels)
