"""Drawing and random textures for a made-up photo."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import cv2
import numpy as np

from recognizer.ink import Array

_FINE = 2  # lines are drawn at this many times the resolution
_BITS = 3  # of each coordinate, after the point


class Canvas:
    """A picture's size, the homography `view` from the page to it, and the source of every random choice."""

    def __init__(self, size: tuple[int, int], view: Array, rng: np.random.Generator) -> None:
        self.size, self.view, self.rng = size, view, rng

    def chance(self, probability: float) -> bool:
        return bool(self.rng.random() < probability)

    def spread(self, low: float, high: float) -> float:
        """A number whose logarithm is uniform."""
        return float(np.exp(self.rng.uniform(np.log(low), np.log(high))))

    def colour(self, choices: Sequence[Sequence[float]], jitter: float) -> Array:
        """One of the RGB choices, a little changed."""
        chosen = np.array(choices[int(self.rng.integers(len(choices)))]) + self.rng.normal(0, jitter, 3)
        return chosen.clip(0.02, 1).astype(np.float32)

    def noise(self, grain: float, stretch: float = 1.0) -> Array:
        """Smooth noise of about unit deviation, with features `grain` pixels high and `stretch` times as wide."""
        width, height = self.size
        coarse = self.rng.standard_normal((int(height / grain) + 2, int(width / grain / stretch) + 2), np.float32)
        return cv2.resize(coarse, self.size, interpolation=cv2.INTER_CUBIC)

    def cover(
        self,
        lines: Iterable[Array],
        width: float,
        *,
        filled: Iterable[Array] = (),
        shades: Sequence[float] | None = None,
    ) -> Array:
        """How much of each pixel, 0 to 1, some lines and polygons of the page cover. A line may have its own shade."""
        fine = np.zeros((self.size[1] * _FINE, self.size[0] * _FINE), np.uint8)
        thickness = max(1, round(width * _FINE) - 1)  # OpenCV draws a pixel wider than it is asked to
        for polygon in filled:
            cv2.fillPoly(fine, [self._placed(polygon)], (255,), shift=_BITS)
        for k, line in enumerate(lines):
            points = self._placed(line if len(line) > 1 else line[[0, 0]])
            shade = 255 * (1 if shades is None else shades[k])
            cv2.polylines(fine, [points], False, (shade,), thickness, cv2.LINE_8 if width > 1.7 else cv2.LINE_AA, _BITS)
        return cv2.resize(fine, self.size, interpolation=cv2.INTER_AREA).astype(np.float32) / 255

    def _placed(self, points: Array) -> Array:
        seen = cv2.perspectiveTransform(np.asarray(points, float)[None], self.view)[0]
        return np.round(((seen.clip(-1e4, 1e4) + 0.5) * _FINE - 0.5) * 2**_BITS).astype(np.int32)


def blurred(image: Array, sigma: float) -> Array:
    if sigma < 4:
        return cv2.GaussianBlur(image, (0, 0), sigma)
    side = int(sigma * 2.4) | 1
    return cv2.blur(cv2.blur(image, (side, side)), (side, side))


def darken(picture: Array, amount: Array, absorbed: Array | float) -> None:
    """Take from each of the picture's three planes, in place, `amount` times the share `absorbed` of that colour."""
    for plane, share in zip(picture, np.broadcast_to(np.float32(absorbed), 3), strict=True):
        plane *= 1 - share * amount
