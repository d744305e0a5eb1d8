"""How well the clean-up finds the ink of made-up photos: python benchmarks/cleaning.py [PHOTOS]"""

from __future__ import annotations

import sys
import time

import cv2
import numpy as np
from threadpoolctl import threadpool_limits

from recognizer.errors import InputError
from recognizer.imaging.cleaning import clean
from recognizer.imaging.decoding import Raster
from recognizer.imaging.lighting import PAPER, evened
from recognizer.ink import Array
from recognizer.training.generator import generate
from recognizer.training.paper import Photo, photograph
from recognizer.training.paper.stationery import RULINGS

_NEAR = np.ones((5, 5), np.uint8)  # ink within two pixels of the truth is right


def scores(mask: Array, photo: Photo) -> tuple[float, float]:
    """The percentages of true ink that is found, and of found ink that is true."""
    found = cv2.resize(mask.astype(np.float32), photo.mask.shape[::-1], interpolation=cv2.INTER_AREA) > 0.5
    near_found, near_true = (cv2.dilate(image.view(np.uint8), _NEAR) for image in (found, photo.mask))
    return 100 * near_found[photo.mask].mean(), 100 * near_true[found].sum() / max(found.sum(), 1)


def thresholded(photo: Photo) -> Array:
    """The classical method: even light, then Otsu's threshold."""
    grey = cv2.GaussianBlur(evened(photo.pixels)[..., :3].min(axis=2).clip(0, PAPER), (0, 0), 0.7)
    return grey <= cv2.threshold(grey, 0, 255, cv2.THRESH_OTSU)[0]


def slant(homography: Array, strokes: tuple[Array, ...]) -> float:
    """The largest angle, in degrees, between a side of the drawing's box and its axis."""
    points = np.concatenate(strokes)
    (x0, y0), (x1, y1) = points.min(axis=0), points.max(axis=0)
    box = cv2.perspectiveTransform(np.array([[[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]]]), homography)[0]
    return float(np.abs(np.angle(np.diff(box @ [1, 1j]) / [1, 1j, -1, -1j], deg=True)).max())


def measure(seed: int, ruling: str) -> tuple[float, ...]:
    ink = generate(seed).ink
    assert ink is not None
    photo = photograph(ink.strokes, np.random.default_rng(seed), ruling=ruling)
    start = time.process_time()
    try:
        cleaned = clean(Raster(photo.pixels, photo.mask.shape[::-1]))
        mask, flatten = cleaned.mask, cleaned.flatten
    except InputError:
        mask, flatten = np.zeros_like(photo.mask), np.eye(3)
    seconds = time.process_time() - start
    slants = slant(photo.homography, ink.strokes), slant(flatten @ photo.homography, ink.strokes)
    return *scores(mask, photo), *scores(thresholded(photo), photo), *slants, seconds


def main(photos: int) -> None:
    print("paper     found  true | threshold: found  true | slant before  after | seconds   (means)")
    for k, ruling in enumerate(RULINGS):
        means = np.mean([measure(seed, ruling) for seed in range(k, photos, len(RULINGS))], axis=0)
        print("{:8} {:6.1f} {:5.1f} | {:16.1f} {:5.1f} | {:12.1f} {:6.1f} | {:7.2f}".format(ruling, *means))


if __name__ == "__main__":
    cv2.setNumThreads(1)
    with threadpool_limits(1):
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 80)
