"""The picture behind traced ink, paled so that the result stands out from it."""

from __future__ import annotations

import math

import pygame
from pygame import Rect, Surface

from recognizer.exports.overlay import STRENGTH
from recognizer.ink import Array

_SMALLEST = 256  # pixels along the last of the reduced copies


class Photo:
    """Fills the page from its origin to `size`, in page units."""

    def __init__(self, pixels: Array, size: tuple[int, int]) -> None:
        from PIL import Image

        self._size = size
        pale = [round(255 - STRENGTH * (255 - level)) for level in range(256)]
        self._copies = [Image.fromarray(pixels).point(pale * 3)]
        while max(self._copies[-1].size) > _SMALLEST:
            self._copies.append(self._copies[-1].reduce(2))

    def paint(self, tile: Surface, rect: Rect, factor: float) -> None:
        """Onto the tile at `rect`, which is in device pixels from the origin. `factor` of them make a page unit."""
        from PIL import Image

        width, height = (max(1, math.ceil(side * factor)) for side in self._size)
        x0, y0, x1, y1 = max(rect.left, 0), max(rect.top, 0), min(rect.right, width), min(rect.bottom, height)
        if x0 < x1 and y0 < y1:
            image = next((copy for copy in reversed(self._copies) if copy.width >= width), self._copies[0])
            wide, high = image.size
            box = x0 * wide / width, y0 * high / height, x1 * wide / width, y1 * high / height
            part = image.resize((x1 - x0, y1 - y0), Image.Resampling.BILINEAR, box)
            tile.blit(pygame.image.frombytes(part.tobytes(), part.size, "RGB"), (x0 - rect.x, y0 - rect.y))
