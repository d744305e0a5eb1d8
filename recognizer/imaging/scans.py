"""The quick way for a picture that is already clean: ink of full strength on an even ground, and nothing else."""

from __future__ import annotations

import cv2
import numpy as np

from recognizer.ink import Array

_LEAST_CONTRAST = 90  # grey levels between the ink and the ground
_STRONG, _FAINT = 0.6, 0.12  # of that contrast: surely ink, and surely not the bare ground
_MOST_FAINT = 0.04  # faint pixels away from any ink, for each pixel of ink; more is ruling, shadow or pencil
_MOST_RULES = 9  # lines across the whole picture, or twice as many ends at its rim; more is a ruling as dark as ink
_MOST_MARKS = 4_000  # separate ones; more is a speckled, dithered or dotted ground
_FRAME = 0.1  # the share of the rim that is dark where a desk or a scanner's lid shows


def clean_cover(pixels: Array) -> Array | None:
    """How much of each pixel is ink, as uint8 with 128 at a line's edge; None if the picture needs cleaning."""
    sample = pixels[:: 1 + len(pixels) // 200, :: 1 + pixels.shape[1] // 200]
    ground = np.median(sample.reshape(-1, 3), axis=0)
    red, green, blue = cv2.split(cv2.absdiff(pixels, np.array([*ground.round(), 0])))
    marks = cv2.max(cv2.max(red, green), blue)
    counts = cv2.calcHist([marks], [0], None, [256], [0, 256]).ravel()[_LEAST_CONTRAST // 2 :].cumsum()
    contrast = _LEAST_CONTRAST // 2 + int(np.searchsorted(counts, 0.85 * counts[-1]))
    if contrast < _LEAST_CONTRAST:
        return None
    strong = (marks > _STRONG * contrast).view(np.uint8)
    faint = (marks > int(_FAINT * contrast)) & (cv2.dilate(strong, np.ones((9, 9), np.uint8)) == 0)
    if np.count_nonzero(faint) > _MOST_FAINT * np.count_nonzero(strong) or _has_stationery(marks > contrast // 3):
        return None
    if cv2.connectedComponents(strong)[0] > _MOST_MARKS:
        return None
    # A line's edge is at half its own strength, so that a thin or pale line beside black ones stays whole.
    peak = cv2.dilate(marks, np.ones((5, 5), np.uint8)).clip(int(_STRONG * contrast), contrast)
    return cv2.divide(marks, peak, scale=255)


def _has_stationery(ink: Array) -> bool:
    rim = np.concatenate([ink[0], ink[:, -1], ink[-1, ::-1], ink[::-1, 0]])
    depth = min(ink.shape) // 80
    inner = np.concatenate([ink[depth], ink[:, -1 - depth], ink[-1 - depth, ::-1], ink[::-1, depth]])
    if depth > 3 and (rim & inner).mean() > _FRAME:
        return True
    rules = max(_runs(np.count_nonzero(ink, axis=axis) > 0.75 * ink.shape[axis]) for axis in (0, 1))
    return rules > _MOST_RULES or (depth > 3 and _runs(rim) > 2 * _MOST_RULES)


def _runs(flags: Array) -> int:
    return int(np.count_nonzero(flags[1:] & ~flags[:-1]))
