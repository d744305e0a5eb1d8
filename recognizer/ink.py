"""What was drawn: strokes, and the facts that a user has fixed about them.

Coordinates run x to the right and y down, in the input's own units.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from recognizer.errors import InputError

_T = TypeVar("_T")
Array = NDArray[Any]
Point = tuple[float, float]
Box = tuple[float, float, float, float]
"""x0, y0, x1, y1."""

TEXT = "text"
UNPARSED = "unparsed"
_MOST_VALUES = 4  # x, y, time and pressure; where every stroke is two or three longer rows, the rows are not points
LARGEST_COORDINATE = 1e100  # squares of distances must stay finite


def listed(values: Iterable[_T] | None, name: str) -> tuple[_T, ...]:
    """The values of an argument that takes a list. None is an empty one."""
    try:
        each = iter(() if values is None else values)
    except TypeError:
        raise InputError(f"{name} must be a list, not {type(values).__name__}") from None
    return tuple(each)


def box_around(strokes: Iterable[Array]) -> Box:
    """The smallest box that holds one or more (n, 2) arrays of points."""
    points = np.concatenate(list(strokes))
    (x0, y0), (x1, y1) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    return x0, y0, x1, y1


@dataclass(frozen=True, init=False)
class Pin:
    """A fact that the analysis must respect: these strokes, and no others, are one symbol.

    `type` also fixes what the symbol is: a type of the grammar, "text" or "unparsed". `source` and `target` fix a
    connector's ends, each as the index of any stroke of the node there. `text` fixes the symbol's label.
    """

    strokes: tuple[int, ...]
    type: str | None
    source: int | None
    target: int | None
    text: str | None

    def __init__(
        self,
        strokes: Iterable[int],
        type: str | None = None,
        *,
        source: int | None = None,
        target: int | None = None,
        text: str | None = None,
    ) -> None:
        try:
            indices = tuple(sorted({operator.index(i) for i in strokes}))
            source, target = (None if end is None else operator.index(end) for end in (source, target))
        except TypeError:
            raise InputError("a pin names strokes by their indices, which are whole numbers") from None
        if not indices:
            raise InputError("a pin needs at least one stroke")
        if not all(value is None or isinstance(value, str) for value in (type, text)):
            raise InputError("a pin's type and text are strings")
        vars(self).update(strokes=indices, type=type, source=source, target=target, text=text)


@dataclass(frozen=True)
class TypedText:
    """Text that came from a keyboard, and the box that it fills in the strokes' coordinates."""

    text: str
    box: Box

    def __post_init__(self) -> None:
        try:
            x0, y0, x1, y1 = box = tuple(map(float, self.box))
        except (TypeError, ValueError, OverflowError):
            raise InputError("the box of a typed text is four numbers") from None
        if not isinstance(self.text, str) or not all(abs(value) <= LARGEST_COORDINATE for value in box):
            raise InputError("a typed text is a string with a box of finite numbers")
        vars(self).update(box=(min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)))


@dataclass(frozen=True)
class Picture:
    """The picture that some ink was traced from. Everything is in pixels of the upright original.

    `pen` is the typical width of a line. `flatten` is the 3 by 3 homography, row by row, that takes out the page's
    slant and perspective. `solids` are the borders of filled areas. `pixels` is a reduced RGB copy to show, if at hand.
    """

    size: tuple[int, int]
    pen: float
    flatten: tuple[float, ...] = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0)
    solids: tuple[tuple[Point, ...], ...] = field(default=(), repr=False)
    pixels: Array | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        try:
            width, height = map(operator.index, self.size)
            pen, flatten = float(self.pen), tuple(map(float, self.flatten))
            solids = tuple(tuple((float(x), float(y)) for x, y in solid) for solid in self.solids)
            corners = np.array([[0, 0, 1], [width, 0, 1], [0, height, 1], [width, height, 1]], float)
            matrix = np.reshape(flatten, (3, 3))
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                "a picture has a width and a height, a pen width, and nine numbers to flatten it"
            ) from None
        numbers = (pen, *flatten, *(value for solid in solids for point in solid for value in point))
        if min(width, height, pen) <= 0 or not all(abs(value) <= LARGEST_COORDINATE for value in numbers):
            raise InputError("a picture's size and pen width are positive, and all its numbers finite")
        if not np.linalg.det(matrix) or (corners @ matrix[2]).min() <= 0:
            raise InputError("a picture's flattening must not fold it")
        vars(self).update(size=(width, height), pen=pen, flatten=flatten, solids=solids)

    def stored(self) -> dict[str, Any]:
        """All but the pixels, ready for JSON."""
        return {"size": self.size, "pen": self.pen, "flatten": self.flatten, "solids": self.solids}

    @classmethod
    def restored(cls, stored: Any) -> Picture | None:
        """The inverse of `stored`; None stays None."""
        if stored is None:
            return None
        if not isinstance(stored, dict) or not stored.keys() >= {"size", "pen"}:
            raise InputError("a picture is an object with a size and a pen")
        return cls(**{key: stored[key] for key in ("size", "pen", "flatten", "solids") if key in stored})


@dataclass(frozen=True, init=False, eq=False)
class Ink:
    """Pen-down strokes in file order, each a read-only (n, 2) array of finite floats with n >= 1.

    Any sequence of points serves as a stroke; values after x and y (time, pressure) are dropped. Pins name existing
    strokes, and no stroke is in two of them. `typed` is the keyboard text on the same page. `picture` is set
    where the strokes were traced from one; their order and direction then mean nothing.
    """

    strokes: tuple[Array, ...]
    pins: tuple[Pin, ...]
    typed: tuple[TypedText, ...]
    picture: Picture | None

    def __init__(
        self,
        strokes: Iterable[Any] = (),
        pins: Iterable[Pin] = (),
        *,
        typed: Iterable[TypedText] = (),
        picture: Picture | None = None,
    ) -> None:
        tables = [_table(stroke, index) for index, stroke in enumerate(listed(strokes, "strokes"))]
        if {len(table) for table in tables} in ({2}, {3}) and max(table.shape[1] for table in tables) > _MOST_VALUES:
            raise InputError("the strokes look like [xs, ys]; give each as a list of points, zip(xs, ys)")
        checked = tuple(map(_frozen, tables))
        _check_range(checked)
        vars(self).update(strokes=checked, pins=listed(pins, "pins"), typed=listed(typed, "typed"), picture=picture)
        if not isinstance(picture, Picture | None) or not all(isinstance(text, TypedText) for text in self.typed):
            raise InputError("typed and picture are those of another Ink, as read from a file")
        pinned: set[int] = set()
        for pin in self.pins:
            if not isinstance(pin, Pin):
                raise InputError(f"a pin is a Pin, not a {type(pin).__name__}")
            for index in (*pin.strokes, pin.source, pin.target):
                if index is not None and not 0 <= index < len(self.strokes):
                    raise InputError(f"a pin names stroke {index}, but there are {len(self.strokes)} strokes")
            if twice := pinned.intersection(pin.strokes):
                raise InputError(f"stroke {min(twice)} is in two pins")
            pinned.update(pin.strokes)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Ink)
            and (len(self.strokes), self.pins, self.typed) == (len(other.strokes), other.pins, other.typed)
            and self.picture == other.picture
            and all(map(np.array_equal, self.strokes, other.strokes))
        )

    def __repr__(self) -> str:
        return f"<Ink: {len(self.strokes)} strokes, {len(self.pins)} pins>"

    def box(self, indices: Iterable[int] | None = None) -> Box:
        """The box around some strokes, or around all; zeros if there are none."""
        chosen = self.strokes if indices is None else [self.strokes[i] for i in indices]
        return box_around(chosen) if chosen else (0.0, 0.0, 0.0, 0.0)


def _table(stroke: Any, index: int) -> Array:
    try:
        points = np.asarray(stroke, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"stroke {index} is not a list of (x, y) points") from None
    if points.size == 0:
        raise InputError(f"stroke {index} has no points")
    if points.ndim != 2 or points.shape[1] < 2:
        raise InputError(f"stroke {index} is not a list of (x, y) points")
    return points


def _frozen(table: Array) -> Array:
    if table.shape[1] == 2 and table.flags.owndata and table.flags.c_contiguous and not table.flags.writeable:
        return table
    points = np.array(table[:, :2], order="C")
    points.flags.writeable = False
    return points


def _check_range(strokes: tuple[Array, ...]) -> None:
    if strokes and not np.abs(np.concatenate(strokes)).max() <= LARGEST_COORDINATE:
        index = next(i for i, points in enumerate(strokes) if not np.abs(points).max() <= LARGEST_COORDINATE)
        cause = "too large" if np.isfinite(strokes[index]).all() else "not a finite number (NaN or infinity)"
        raise InputError(f"stroke {index} has a coordinate that is {cause}")
