"""A photo is read as the flat, straight page that it shows, and reported in its own pixels."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from recognizer.diagram import Diagram
from recognizer.ink import Array, Box, Ink, Point, TypedText, box_around
from recognizer.primitives.polylines import arc_lengths, as_complex, as_pairs, resampled

_LEAST_DEPTH = 0.05  # of the picture's own least; keeps ink drawn far off the picture on this side of the horizon
_ROUNDING = 1e-6  # pixels
_MOST_POINTS = 1000  # sampled along one stroke


def read_flat(ink: Ink, read: Callable[[Ink, Callable[[Any], Any]], Diagram]) -> Diagram:
    """What `read` makes of the flattened ink, taken back to the picture.

    `read` also gets the function that takes back any record of the flat page.
    """
    matrix = np.reshape(ink.picture.flatten, (3, 3)) if ink.picture else np.eye(3)
    if not ink.picture or (matrix == np.eye(3)).all():
        return read(ink, lambda record: record)
    width, height = ink.picture.size
    depths = np.array([[0, 0, 1], [width, 0, 1], [0, height, 1], [width, height, 1]]) @ matrix[2]
    forth, back = matrix / depths.min(), np.linalg.inv(matrix / depths.max())
    typed = [TypedText(text.text, _box(text.box, forth)) for text in ink.typed]
    flat = Ink((_moved(stroke, forth) for stroke in ink.strokes), ink.pins, typed=typed, picture=ink.picture)
    boxes = {text.box: own.box for text, own in zip(typed, ink.typed, strict=True)}

    def restored_box(box: Box, own: Sequence[int]) -> Box:
        """The box of some ink is measured anew: the box of a slanted box would be too large."""
        if own and box == flat.box(own):
            return ink.box(own)
        points = _spanning(flat, own, box) if own else None
        return _box(box, back) if points is None else box_around([_moved(points, back)])

    def restored(record: Any) -> Any:
        """Boxes and paths, wherever they are in a record."""
        if isinstance(record, Ink):
            return ink
        if isinstance(record, tuple):
            return tuple(map(restored, record))
        if not is_dataclass(record) or isinstance(record, type):
            return record
        changes: dict[str, Any] = {}
        for name in (field.name for field in fields(record)):
            value = getattr(record, name)
            if name == "box":
                if value not in boxes:
                    boxes[value] = restored_box(value, getattr(record, "strokes", ()))
                changes[name] = boxes[value]
            elif name in ("path", "paths"):
                changes[name] = _path(value, back) if name == "path" else tuple(_path(path, back) for path in value)
            elif (new := restored(value)) is not value and new != value:
                changes[name] = new
        return replace(record, **changes) if changes else record

    return restored(read(flat, restored))


def _spanning(ink: Ink, own: Sequence[int], box: Box) -> Array | None:
    """Points of a symbol that shares strokes with others: its own within its box, and any that mark the box's sides.

    None if the box is larger than its ink, as it is with a margin.
    """
    assert ink.picture
    lines = [as_complex(ink.strokes[i]) for i in own]
    dense = [resampled(line, 2 + int(min(arc_lengths(line)[-1] / ink.picture.pen, _MOST_POINTS))) for line in lines]
    inner, outer = as_pairs(np.concatenate(dense)), np.concatenate(ink.strokes)
    depth, margin = (np.minimum(points - box[:2], box[2:] - points).min(axis=1) for points in (inner, outer))
    points = np.concatenate([inner[depth > -_ROUNDING], outer[np.abs(margin) < _ROUNDING]])
    return points if len(points) and np.allclose(box_around([points]), box, 0, ink.picture.pen) else None


def _moved(points: Array, matrix: Array) -> Array:
    moved = points @ matrix[:, :2].T + matrix[:, 2]
    return moved[:, :2] / np.maximum(moved[:, 2:], _LEAST_DEPTH)


def _path(path: tuple[Point, ...], matrix: Array) -> tuple[Point, ...]:
    return tuple((x, y) for x, y in _moved(np.reshape(path, (-1, 2)), matrix).tolist())


def _box(box: Box, matrix: Array) -> Box:
    return box_around([_moved(np.array(box)[[[0, 1], [2, 1], [2, 3], [0, 3]]], matrix)])
