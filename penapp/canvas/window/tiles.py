"""The page as cached tiles. A frame redraws only those whose ink has changed, and only as many as it has time for."""

from __future__ import annotations

import functools
import itertools
import math
import time
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pygame
from pygame import Rect, Surface

from penapp.canvas.editing.camera import Camera
from penapp.canvas.editing.sheet import grown
from penapp.canvas.window import theme
from penapp.canvas.window.paint import cached_svg, svg
from penapp.canvas.window.photo import Photo
from recognizer.ink import Array, Box, box_around

SIDE = 256  # device pixels
_BUDGET = 0.005  # seconds of a frame that go to tiles
_PATIENCE = 0.025  # or to those whose ink has changed while the pen is up, so that a reading shows in one frame
_STRETCH = 4.0  # how far old tiles may be enlarged or shrunk to stand in while zooming
_KEPT = 320  # tiles, 80 MB; twice what a 4K screen shows
_THINNEST = 1.3  # pixels of a line, however far out the zoom is
_GRID = 24  # pixels between the dots of the paper at 100%
_GENTLE = 0.5  # cosine of the sharpest turn that is drawn as a curve and not as a corner
_JITTER = 0.5  # pixels by which a point may be shown off its place, since a mouse rounds to whole ones
_FACET = 2.5  # pixels of the shortest straight piece that shows as one


def smoothed(points: Array) -> Array:
    """Points in pixels as they are shown: without the staircase of whole pixels or the facets of a fast curve."""
    if len(points) < 3:
        return points
    given, points = points, points.copy()
    for _ in range(4):
        evened = (points[:-2] + 2 * points[1:-1] + points[2:]) / 4
        points[1:-1] = evened.clip(given[1:-1] - _JITTER, given[1:-1] + _JITTER)
    for _ in range(2):  # Chaikin's corner cutting, on gentle turns only
        legs = np.diff(points, axis=0)
        lengths = np.hypot(*legs.T)
        gentle = (legs[:-1] * legs[1:]).sum(axis=1) > _GENTLE * lengths[:-1] * lengths[1:]
        cut = gentle & (np.minimum(lengths[:-1], lengths[1:]) > _FACET)
        if not cut.any():
            break
        share = 0.25 * cut[:, None]
        pairs = np.stack([points[1:-1] - share * legs[:-1], points[1:-1] + share * legs[1:]], axis=1)
        points = np.vstack([points[:1], pairs[np.c_[np.ones_like(cut), cut]], points[-1:]])
    return points


class Shape:
    """A line or an area of the page. `unit` is the page's units for a pixel at 100%."""

    def __init__(self, points: Array, unit: float, smooth: bool = True, box: Box | None = None) -> None:
        self.box = box or box_around([points])
        self._points, self._unit, self._smooth = points, unit, smooth

    @functools.cached_property
    def path(self) -> str:
        """SVG path data in pixels at 100% from the box's corner. The rasteriser has too few digits for page units."""
        points = (self._points - self.box[:2]) / self._unit
        if np.ptp(points, axis=0).max() < 0.5:
            points = 0.6 * np.array([(-1, 0), (0, -1), (1, 0), (0, 1), (-1, 0)])  # a dot needs more weight than a line
        points = smoothed(points) if self._smooth else points
        return "M" + ("%.2f %.2f " * len(points)) % tuple(points.ravel().tolist())


class Mark(NamedTuple):
    """A shape with its paint: a line of `width` pixels at 100%, or with no width a fill."""

    shape: Shape
    colour: str
    width: float = theme.PEN
    opacity: float = 1.0


def rasterised(marks: Iterable[Mark], rect: Rect, zoom: float, unit: float, density: float) -> Surface:
    """A sprite of part of the page. `rect` is in device pixels from the page's origin."""
    factor, elements = zoom * density, []
    for shape, colour, width, opacity in marks:
        x, y = shape.box[0] * factor / unit - rect.x, shape.box[1] * factor / unit - rect.y
        paint = f'stroke="{colour}" stroke-width="{max(width, _THINNEST / zoom):.2f}"' if width else f'fill="{colour}"'
        place = f"matrix({factor:.6f} 0 0 {factor:.6f} {x:.2f} {y:.2f})"
        elements.append(f'<path transform="{place}" {paint} opacity="{opacity}" d="{shape.path}"/>')
    return svg(rect.w, rect.h, "".join(elements))


def origin_of(camera: Camera, density: float) -> tuple[int, int]:
    """Where the page's origin is in the window, in device pixels."""
    return round(camera.x * density), round(camera.y * density)


class _Tile(NamedTuple):
    picture: Surface
    marks: list[Mark]
    version: int


class Tiles:
    def __init__(self, dotted: bool = True, photo: Photo | None = None) -> None:
        self._dotted, self._photo = dotted, photo
        self._marks: Sequence[Mark] = ()
        self._boxes = np.zeros((4, 0))
        self._widest = 0.0
        self._version = 0
        self._factor = 0.0
        self._tiles: dict[tuple[int, int], _Tile] = {}
        self._backdrop: tuple[float, dict[tuple[int, int], _Tile]] = 0.0, {}

    def show(self, marks: Sequence[Mark]) -> None:
        self._marks, self._version = marks, self._version + 1
        self._boxes = np.array([mark.shape.box for mark in marks]).reshape(-1, 4).T.copy()
        self._widest = max((mark.width for mark in marks), default=0)

    def draw(self, surface: Surface, area: Rect, camera: Camera, density: float, patient: bool = True) -> bool:
        """Says whether everything is up to date. If not, old or enlarged tiles stand in until a later frame."""
        factor = camera.scale * density
        budget = _BUDGET
        if factor != self._factor:
            self._factor, self._tiles = factor, {}
            if 1 / _STRETCH < self._backdrop[0] / factor < _STRETCH:  # the next frame may zoom on and waste new tiles
                budget = -1
        x, y = origin_of(camera, density)
        columns = range((area.left - x) // SIDE, (area.right - 1 - x) // SIDE + 1)
        places = list(itertools.product(columns, range((area.top - y) // SIDE, (area.bottom - 1 - y) // SIDE + 1)))
        if len(self._tiles) > _KEPT:
            self._tiles = {place: self._tiles[place] for place in places if place in self._tiles}
        start, complete = time.perf_counter(), True
        for place in places:
            if place not in self._tiles or self._tiles[place].version != self._version:
                if time.perf_counter() - start > (_PATIENCE if patient and place in self._tiles else budget):
                    complete = False
                    break
                self._renew(place, camera, density)
        if complete:
            self._backdrop = factor, self._tiles
        elif not all(place in self._tiles for place in places):
            self._stand_in(surface, area, (x, y))
        tiles = ((self._tiles[place].picture, place) for place in places if place in self._tiles)
        surface.fblits([(picture, (x + i * SIDE, y + j * SIDE)) for picture, (i, j) in tiles])
        return complete

    def _renew(self, place: tuple[int, int], camera: Camera, density: float) -> None:
        rect = Rect(place[0] * SIDE, place[1] * SIDE, SIDE, SIDE)
        reach = (self._widest * camera.zoom + 2 * _THINNEST) * density
        x0, y0, x1, y1 = (side / self._factor for side in grown((*rect.topleft, *rect.bottomright), reach))
        left, top, right, bottom = self._boxes
        touching = (left <= x1) & (top <= y1) & (right >= x0) & (bottom >= y0)
        marks = [self._marks[i] for i in touching.nonzero()[0].tolist()]
        if (old := self._tiles.get(place)) and old.marks == marks:
            picture = old.picture
        else:
            picture = self._paper(rect, camera.zoom, density)
            if self._photo:
                self._photo.paint(picture, rect, self._factor)
            if marks:
                picture.blit(rasterised(marks, rect, camera.zoom, camera.unit, density), (0, 0))
        self._tiles[place] = _Tile(picture, marks, self._version)

    def _paper(self, rect: Rect, zoom: float, density: float) -> Surface:
        picture = Surface(rect.size).convert()
        picture.fill(theme.PAPER if self._dotted else theme.WHITE)
        if self._dotted:
            step = _GRID * density * zoom / 2 ** math.floor(math.log2(zoom) + 0.3)
            dot = cached_svg(
                2 * density, 2 * density, f'<circle cx="{density}" cy="{density}" r="{density}" fill="{theme.GRID}"/>'
            )
            xs, ys = (
                [round(k * step) - start for k in range(math.floor(start / step), math.ceil((start + SIDE) / step))]
                for start in rect.topleft
            )
            picture.fblits([(dot, at) for at in itertools.product(xs, ys)])
        return picture

    def _stand_in(self, surface: Surface, area: Rect, origin: tuple[int, int]) -> None:
        surface.fill(theme.PAPER if self._dotted else theme.WHITE, area)
        factor, tiles = self._backdrop
        if factor and factor != self._factor and (side := SIDE * self._factor / factor) <= _STRETCH * SIDE:
            for (i, j), tile in tiles.items():
                rect = Rect(origin[0] + i * side, origin[1] + j * side, math.ceil(side) + 1, math.ceil(side) + 1)
                if rect.colliderect(area):
                    surface.blit(pygame.transform.scale(tile.picture, rect.size), rect)
