"""One page of a picture file as ink."""

from __future__ import annotations

from collections.abc import Sequence

import cv2
import numpy as np

from recognizer.imaging.cleaning import Show, clean
from recognizer.imaging.decoding import decode
from recognizer.imaging.forks import parted_at_forks
from recognizer.imaging.strokes import strokes_of
from recognizer.ink import Array, Ink, Picture
from recognizer.threads import one_thread

_SHOWN_SIDE = 2400  # pixels along the copy that is kept to be shown
_DECIMALS = 1  # of a pixel; more would only lengthen the files
_SUBPIXEL_BITS = 3


def trace(data: bytes, page: int = 1, *, show: Show | None = None, follow: bool = True) -> Ink:
    """The centre lines of what is drawn, in pixels of the upright original. `show` gets a picture of each stage."""
    raster = decode(data, page)
    if show:
        show("picture", raster.pixels)
    with one_thread():
        cleaned = clean(raster, show)
    traced = strokes_of(cleaned.mask, follow=follow)
    strokes = parted_at_forks(traced.strokes, traced.pen)
    if show:
        show("chains", _drawn(cleaned.mask, strokes_of(cleaned.mask, follow=False).strokes))
        show("strokes", _drawn(cleaned.mask, strokes))

    def placed(lines: Sequence[Array]) -> list[Array]:
        return [(line * cleaned.scale).round(_DECIMALS) for line in lines]

    pixels = raster.pixels
    if (zoom := _SHOWN_SIDE / max(pixels.shape)) < 1:
        size = [max(1, round(side * zoom)) for side in pixels.shape[1::-1]]
        pixels = cv2.resize(pixels, size, interpolation=cv2.INTER_AREA)
    solids = tuple(solid.tolist() for solid in placed(traced.solids))
    pen = float(f"{traced.pen * cleaned.scale:.3g}")
    picture = Picture(raster.size, pen, tuple(np.ravel(cleaned.flatten)), solids, pixels)
    return Ink(placed(strokes), picture=picture)


def _drawn(mask: Array, strokes: Sequence[Array]) -> Array:
    """Each stroke in a colour of its own, with dots at its ends, over the pale mask."""
    image = np.repeat(np.where(mask, 220, 255).astype(np.uint8)[..., None], 3, axis=2)
    colours = np.random.default_rng(0).integers(0, 210, (len(strokes), 3)).tolist()
    for stroke, colour in zip(strokes, colours, strict=True):
        points = np.rint((stroke - 0.5) * (1 << _SUBPIXEL_BITS)).astype(np.int32)
        cv2.polylines(image, [points], False, colour, 2, cv2.LINE_AA, _SUBPIXEL_BITS)
        for end in points[[0, -1]].tolist():
            cv2.circle(image, end, 2 << _SUBPIXEL_BITS, (0, 0, 0), -1, cv2.LINE_AA, _SUBPIXEL_BITS)
    return image
