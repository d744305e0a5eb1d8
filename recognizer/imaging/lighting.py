"""Takes the light and the paper's colour out of a picture."""

from __future__ import annotations

import cv2
import numpy as np

from recognizer.ink import Array

PAPER = 224  # the value of bare paper in an evened picture; what is lighter keeps some room above it
_COARSE = 4  # the paper's colour is estimated at this fraction of the resolution, which averages noise away
_WIDEST_MARK = 15  # coarse pixels; anything dark and wider than this is shadow or desk
_DARK_NOISE = 8  # grey levels added to the divisor, so that noise in black areas is not blown up
_SURVEY = 400  # pixels on the long side of the copy that tells light ink from dark
_DARK_GROUND = 150  # grey level; a ground lighter than this never carries light ink


def evened(pixels: Array) -> Array:
    """Four uint8 channels: RGB as if evenly lit on paper of value PAPER, and how bright the ground was there."""
    height, width = pixels.shape[:2]
    coarse = resized(pixels, 1 / _COARSE)
    ground = cv2.morphologyEx(coarse, cv2.MORPH_CLOSE, np.ones((_WIDEST_MARK, _WIDEST_MARK), np.uint8))
    brightest = cv2.max(cv2.max(ground[..., 0], ground[..., 1]), ground[..., 2])
    # On coloured paper one channel may be nearly black, so each is measured partly against the brightest.
    divisor = cv2.addWeighted(ground, 0.5, cv2.merge([brightest] * 3), 0.5, _DARK_NOISE)
    light = cv2.convertScaleAbs(brightest, alpha=PAPER / max(float(np.percentile(brightest[::4, ::4], 90)), 1))
    ground, divisor, light = (cv2.resize(image, (width, height)) for image in (ground, divisor, light))
    change = cv2.divide(cv2.subtract(pixels, ground, dtype=cv2.CV_16S), divisor, scale=PAPER, dtype=cv2.CV_16S)
    change += PAPER
    return cv2.merge([*cv2.split(change.clip(0, 255, out=change).astype(np.uint8)), light])


def has_light_ink(pixels: Array) -> bool:
    """Whether the thin marks in the middle of the picture are lighter than their ground, as on a blackboard."""
    grey = cv2.cvtColor(resized(pixels, min(1.0, _SURVEY / max(pixels.shape))), cv2.COLOR_RGB2GRAY)
    if np.median(grey) > _DARK_GROUND:
        return False
    ground = cv2.medianBlur(grey, 31)
    # A mark counts on the side where it stands out from a ground that is level all round, unlike a page's corner.
    thin = np.ones((15, 15), np.uint8)
    lighter = cv2.min(cv2.subtract(grey, ground), cv2.morphologyEx(grey, cv2.MORPH_TOPHAT, thin))
    darker = cv2.min(cv2.subtract(ground, grey), cv2.morphologyEx(grey, cv2.MORPH_BLACKHAT, thin))
    middle = np.outer(np.hanning(grey.shape[0] + 2)[1:-1], np.hanning(grey.shape[1] + 2)[1:-1])
    # Dark marks on a dark ground have little room, so they are weighed against that ground.
    weight = middle * (ground < _DARK_GROUND)
    return bool((weight * lighter.astype(float) ** 2).sum() > 2 * (middle * darker.astype(float) ** 2).sum())


def resized(image: Array, zoom: float) -> Array:
    """The image at `zoom` times its size, without aliasing."""
    size = max(1, round(image.shape[1] * zoom)), max(1, round(image.shape[0] * zoom))
    if size == image.shape[1::-1]:
        return image
    if zoom > 1:
        return cv2.resize(image, size, interpolation=cv2.INTER_CUBIC)
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA if zoom < 0.7 else cv2.INTER_LINEAR)
