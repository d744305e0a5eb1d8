"""The size of each shape: like that of its kind, and large enough for its label."""

from __future__ import annotations

import functools
from collections.abc import Callable

import numpy as np
import shapely

from recognizer.exports.tidy import captions
from recognizer.exports.tidy.model import Caption, Shape, region
from recognizer.ink import Array
from recognizer.symbols import SymbolType

# Lengths are in pixels.
SMALLEST = 22  # side of a shape; room for an arrow head
PADDING = np.array([20.0, 12.0])  # around a label, both sides together
LIKE = 1.6  # sides within this ratio were meant to be equal
SQUARE = 1.3  # the same for a shape's width and height
LIKE_FITTED = 1.35  # a side grows by up to this ratio to equal one that a label has stretched
WRAP_WIDTHS = (260, 200, 160, 120, 90)
FLATTEST = 3  # a label should not stretch a shape beyond this width for its height
EXTRA_LINE = 0.12  # a label takes one more line to save this share of its shape's area
SMALLEST_WRITING = 0.75  # handwriting shrinks to this share before its shape grows
_SHARES = np.linspace(0.1, 1, 19)


def size_shapes(shapes: list[Shape]) -> list[Array]:
    """The new sizes. Labels are wrapped or shrunk to fit them."""
    sizes = np.maximum(np.reshape([shape.size for shape in shapes], (-1, 2)), SMALLEST)
    kinds = np.array([shape.kind.name for shape in shapes], dtype=object)
    groups = [np.flatnonzero(kinds == name) for name in set(kinds)]
    square = sizes.max(axis=1) < SQUARE * sizes.min(axis=1)
    for group in groups:
        square[group] &= 2 * square[group].sum() >= len(group)
        sizes[group] = _levelled(sizes[group], LIKE, np.median)
        square[group] |= square[group].any() & (sizes[group].max(axis=1) < LIKE * sizes[group].min(axis=1))
    sizes[square] = sizes[square].mean(axis=1, keepdims=True)
    for k, shape in enumerate(shapes):
        if shape.caption and shape.holds_label:
            shape.caption, sizes[k] = _fitted(shape.caption, shape.kind, sizes[k], square[k])
    for group in groups:
        sizes[group] = _levelled(sizes[group], LIKE_FITTED, np.max)
    sizes[square] = sizes[square].max(axis=1, keepdims=True)
    return list(2 * np.ceil(sizes / 2))


def _levelled(sizes: Array, ratio: float, common: Callable[[Array], float]) -> Array:
    """Widths, and heights, with one value for each group of like ones. The largest group is formed first."""
    result = sizes.copy()
    for axis in (0, 1):
        left = np.argsort(sizes[:, axis])
        while len(left):
            values = sizes[left, axis]
            ends = np.searchsorted(values, values * ratio, side="right")
            first = int((ends - np.arange(len(left))).argmax())
            result[left[first : ends[first]], axis] = common(values[first : ends[first]])
            left = np.concatenate([left[:first], left[ends[first] :]])
    return result


def _fitted(caption: Caption, kind: SymbolType, size: Array, square: bool) -> tuple[Caption, Array]:
    rooms = _rooms(kind)[1]

    def bulk(sizes: Array) -> Array:
        """The area, made dearer for a tall shape and for a very flat one."""
        width, height = sizes.T
        return width * height**1.3 * np.maximum(1, width / height / max(FLATTEST, size[0] / size[1]))

    def grown(label: Caption) -> Array:
        options = np.maximum(size, (label.size + PADDING * (0.5 + rooms.min(axis=1, keepdims=True) / 2)) / rooms)
        if square:
            options = options.max(axis=1, keepdims=True).repeat(2, axis=1)
        return options[bulk(options).argmin()]

    if caption.ink:
        fits = ((size * rooms - PADDING / 2) / caption.size).min(axis=1).max()
        caption = captions.shrunk(caption, float(np.clip(0.9 * fits, SMALLEST_WRITING, 1)))
    else:
        widths = (max(size[0], WRAP_WIDTHS[0]), *WRAP_WIDTHS[1:])
        wrapped = [captions.written(caption.text, width) for width in widths]
        caption = min(wrapped, key=lambda label: float(bulk(grown(label))) * (1 + EXTRA_LINE * len(label.lines)))
    return caption, grown(caption)


def label_centre(shape: Shape) -> Array:
    return shape.centre + (_rooms(shape.kind)[0] - 0.5) * shape.size


@functools.lru_cache(maxsize=256)
def _rooms(kind: SymbolType) -> tuple[Array, Array]:
    """The middle of a symbol and the (n, 2) sizes of the boxes around it that fit inside, in shares of its box."""
    inside = region(kind.lines((0, 0, 1, 1))).buffer(1e-6)
    middle = shapely.get_coordinates(
        inside.centroid if inside.contains(inside.centroid) else inside.point_on_surface()
    )[0]
    sizes = np.stack(np.meshgrid(_SHARES, _SHARES), axis=-1).reshape(-1, 2)
    fits = shapely.covers(inside, shapely.box(*(middle - sizes / 2).T, *(middle + sizes / 2).T))
    return middle, sizes[fits] if fits.any() else np.full((1, 2), 0.5)
