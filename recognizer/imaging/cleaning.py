"""A picture's pixels to a binary mask of its ink."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from recognizer.errors import InputError
from recognizer.imaging.decoding import Raster
from recognizer.ink import Array

Show = Callable[[str, Array], None]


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
    grey = raster.pixels.min(axis=2)
    if grey.mean() > np.median(grey) and np.median(grey) < 100:
        grey = 255 - raster.pixels.max(axis=2)
    zoom = min(1.0, 2400 / max(grey.shape))
    grey = cv2.resize(grey, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
    paper = cv2.blur(cv2.morphologyEx(grey, cv2.MORPH_CLOSE, np.ones((61, 61), np.uint8)), (31, 31))
    even = cv2.GaussianBlur(cv2.divide(grey, paper, scale=255), (0, 0), 0.7)
    mask = even <= min(cv2.threshold(even, 0, 255, cv2.THRESH_OTSU)[0], 215)
    if show:
        show("even light", even)
        show("ink", np.where(mask, 0, 255).astype(np.uint8))
    if not mask.any():
        raise BlankPicture("the picture is blank")
    return Cleaned(mask, max(raster.size) / max(mask.shape), np.eye(3))
