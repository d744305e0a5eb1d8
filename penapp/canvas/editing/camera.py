"""Which part of the endless page the window shows."""

from __future__ import annotations

import statistics
from dataclasses import dataclass

from penapp.canvas.editing.sheet import Sheet, longer_side, middle
from recognizer.ink import Box, Point

ZOOM_RANGE = 0.02, 8.0
_FIT_LIMIT = 1.25  # a small drawing is not blown up further to fill the window
_SCREEN_SIZED = 6.0, 400.0  # a median stroke of this many units was drawn in pixels
_LETTER = 16.0  # pixels that the median stroke of other ink gets at 100%
_DRAWING, _SHAPE = 700.0, 64.0  # or more, up to the second, where the whole drawing would be under the first
_PICTURE = 1400.0  # pixels along a picture at 100%, whatever its resolution


def unit_of(sheet: Sheet) -> float:
    """Page units for a pixel at 100%. Files keep their own units, which may be metres or thousandths of a pixel."""
    if sheet.picture:
        return max(sheet.picture.size) / _PICTURE
    size = statistics.median([stroke.size for stroke in sheet.strokes if stroke.size] or [_LETTER])
    if _SCREEN_SIZED[0] <= size <= _SCREEN_SIZED[1]:
        return 1.0
    return min(max(longer_side(sheet.box() or (0, 0, 0, 0)) / _DRAWING, size / _SHAPE), size / _LETTER)


@dataclass
class Camera:
    """A page point shows at `point * scale + (x, y)`, in pixels."""

    unit: float = 1.0
    zoom: float = 1.0
    x: float = 0.0
    y: float = 0.0

    @property
    def scale(self) -> float:
        return self.zoom / self.unit

    def to_page(self, at: Point) -> Point:
        return (at[0] - self.x) / self.scale, (at[1] - self.y) / self.scale

    def to_screen(self, at: Point) -> Point:
        return at[0] * self.scale + self.x, at[1] * self.scale + self.y

    def box_on_screen(self, box: Box) -> Box:
        return *self.to_screen(box[:2]), *self.to_screen(box[2:])

    def pan(self, dx: float, dy: float) -> None:
        self.x, self.y = self.x + dx, self.y + dy

    def zoom_to(self, zoom: float, around: Point) -> None:
        """Zoom, keeping what is under a pixel in its place."""
        fixed = self.to_page(around)
        self.zoom = min(max(zoom, ZOOM_RANGE[0]), ZOOM_RANGE[1])
        self._put(fixed, around)

    def fit(self, box: Box, view: Box, limit: float = _FIT_LIMIT) -> None:
        """Centre a box of the page in a box of the screen, as large as fits."""
        fitting = [(view[i + 2] - view[i]) * self.unit / (box[i + 2] - box[i]) for i in (0, 1) if box[i + 2] > box[i]]
        self.zoom = max(min([limit, *fitting]), ZOOM_RANGE[0])
        self._put(middle(box), middle(view))

    def reveal(self, box: Box, view: Box) -> None:
        """Bring a box of the page into view at a legible size, unless it is there already."""
        x0, y0, x1, y1 = self.box_on_screen(box)
        if self.zoom < 0.5 or x0 < view[0] or y0 < view[1] or x1 > view[2] or y1 > view[3]:
            self.fit(box, view, max(self.zoom, 0.8))

    def _put(self, point: Point, at: Point) -> None:
        self.x, self.y = at[0] - point[0] * self.scale, at[1] - point[1] * self.scale
