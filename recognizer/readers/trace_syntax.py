"""The text of an InkML `<trace>` (W3C InkML, 2011).

Commas part the points, and each point has a value for each channel. A prefix sets how that channel's values are meant
from there on: `!` as they are, `'` as first differences, `"` as second differences. `*` repeats the last value in
that same sense, `?` is unknown, `#` starts a hexadecimal number, and T and F are booleans. White space is needed only
where two values would otherwise read as one.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from recognizer.errors import InputError
from recognizer.ink import Array

_VALUE = re.compile(
    r"""(?:([!'"])\s*)?((?:[-+]\s*)?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|\#[0-9A-Fa-f]+|(?i:nan|inf(?:inity)?))"""
    r"""|[*?TF])|(\S)"""
)


def decode_plain(texts: Sequence[str], x: int, y: int) -> list[Array] | None:
    """Many traces at once, if all their points are the same count of plain numbers. Most files are like that."""
    points = ",".join(texts).replace("\n", " ").replace("\r", " ").split(",")
    if not points[0].strip():
        return None
    try:
        table = np.loadtxt(points, ndmin=2, comments=None)
    except ValueError:
        return None
    if len(table) != len(points) or table.shape[1] <= max(x, y):
        return None
    table = table[:, [x, y]]
    ends = np.cumsum([text.count(",") + 1 for text in texts]).tolist()
    return [table[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def decode(text: str, x: int, y: int) -> Array:
    """The (n, 2) values of the channels at positions x and y. A point where either is unknown is left out."""
    across, down = _Channel(), _Channel()
    points = []
    for count, point in enumerate(text.split(","), 1):
        if not (values := _VALUE.findall(point.strip())):
            continue
        try:
            if len(values) <= max(x, y) or any(stray for _, _, stray in values):
                raise ValueError("does not have an X and a Y" if len(values) <= max(x, y) else "is not made of numbers")
            position = across.advance(*values[x][:2]), down.advance(*values[y][:2])
        except ValueError as error:
            raise InputError(f"point {count} ({point.strip()[:30]!r}) {error}") from None
        if None not in position:
            points.append(position)
    return np.array(points, dtype=float).reshape(-1, 2)


def count_values(point: str) -> int:
    """How many values one point has."""
    return len(_VALUE.findall(point))


class _Channel:
    """The state that differences build on."""

    def __init__(self) -> None:
        self.order = "!"
        self.value: float | None = None
        self.velocity = self.acceleration = 0.0

    def advance(self, order: str, token: str) -> float | None:
        self.order = order or self.order
        if token == "?":
            return None
        if self.value is None:
            if self.order != "!" or token == "*":
                raise ValueError("builds on an earlier point, but is the first")
            self.value = _number(token)
        elif self.order == "!":
            value = self.value if token == "*" else _number(token)
            self._accelerate(value - self.value)
            self.value = value
        elif self.order == "'":
            self._accelerate(self.velocity if token == "*" else _number(token))
            self.value += self.velocity
        else:
            self._accelerate(self.velocity + (self.acceleration if token == "*" else _number(token)))
            self.value += self.velocity
        return self.value

    def _accelerate(self, velocity: float) -> None:
        self.acceleration, self.velocity = velocity - self.velocity, velocity


def _number(token: str) -> float:
    if token in "TF":
        raise ValueError("has a boolean for a coordinate")
    token = "".join(token.split())
    try:
        return float.fromhex(token.replace("#", "")) if "#" in token else float(token)
    except OverflowError:
        return math.inf
