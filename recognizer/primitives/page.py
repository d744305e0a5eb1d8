"""A page of ink made ready for analysis."""

from __future__ import annotations

import math
import statistics
from collections.abc import Collection, Sequence
from functools import cached_property, partial

import numpy as np

from recognizer.ink import Array, Point
from recognizer.memo import Memo
from recognizer.primitives.corners import cut_at_corners
from recognizer.primitives.cutting import cut_at_rings
from recognizer.primitives.index import local_scales, neighbour_pairs
from recognizer.primitives.pieces import Pieces
from recognizer.primitives.polylines import Polylines, as_complex

_RING_OF_UNIT = 1.6  # a ring this many local units across is no letter
_RING_OF_LARGEST = 0.3  # nor is one this large beside the largest stroke around
_DETAIL_OF_LARGEST = 0.3  # stands in for the unit at corners, among strokes that are all long
_CUT_OF_LARGEST = 0.6  # a stroke that is small in local units is cut only if it is this large beside that one


def normalised(strokes: Sequence[Array]) -> tuple[list[Array], complex, float]:
    """Strokes as lines in page units, with the origin and the scale that undo this.

    The scale is a power of two and the origin is the first point, so one more stroke rarely changes the others' bits.
    """
    points = as_complex(np.concatenate(strokes))
    origin, points = complex(points[0]), points - points[0]
    stops = np.cumsum([len(stroke) for stroke in strokes]).tolist()
    starts = [0, *stops[:-1]]
    spans = (np.maximum.reduceat(v, starts) - np.minimum.reduceat(v, starts) for v in (points.real, points.imag))
    sizes, spread = np.hypot(*spans), float(np.abs(points).max())
    typical = max(statistics.median(sizes[sizes > 0].tolist()) if sizes.any() else spread, spread * 1e-6, 1e-300)
    scale = 2.0 ** round(math.log2(typical))
    points /= scale
    return [points[start:stop] for start, stop in zip(starts, stops, strict=True)], origin, scale


class Page(Pieces):
    """One or more strokes as pieces. A piece is a whole stroke, or the part of one that draws one symbol.

    Points are complex and in page units, in which the median stroke is about 1 across. Every threshold is relative to
    a piece's own `size` or to its `unit`, so nothing depends on the input's scale or on ink far away. The strokes in
    `whole` are never cut; the other large ones are cut where they leave a ring, or with `corners` at each corner.
    `memo` keeps work that the next page may share.
    """

    def __init__(
        self, strokes: Sequence[Array], whole: Collection[int] = (), memo: Memo | None = None, *, corners: bool = False
    ) -> None:
        self.memo = memo or Memo()
        lines, self._origin, self._scale = normalised(strokes)
        uncut = Polylines(lines)
        unit, largest = local_scales(uncut)
        smallest = np.minimum(_RING_OF_UNIT * unit, _RING_OF_LARGEST * largest).tolist()
        may_cut = np.abs(uncut.high - uncut.low) > np.minimum(_RING_OF_UNIT * unit, _CUT_OF_LARGEST * largest)
        parts = [[line] for line in lines]
        for i in set(np.flatnonzero(may_cut).tolist()).difference(whole):
            if corners:
                parts[i] = cut_at_corners(lines[i], min(unit[i], _DETAIL_OF_LARGEST * largest[i]))
            else:
                cut = partial(cut_at_rings, lines[i], smallest[i])
                parts[i] = self.memo.get((lines[i].tobytes(), smallest[i]), cut)
        pieces = [piece for part in parts for piece in part]
        self.stroke: list[int] = [i for i, part in enumerate(parts) for _ in part]
        laid = Polylines(pieces) if len(pieces) > len(lines) else uncut
        unit, self.largest = (unit, largest) if laid is uncut else local_scales(laid)
        super().__init__(pieces, unit, laid)
        self.pairs = neighbour_pairs(self.lines, self.unit)

    def coarse_unit(self, pieces: Sequence[int]) -> float:
        """Their mean unit, in half octaves from their size, so that one more letter nearby rarely moves it."""
        size = max(map(self.size.item, pieces)) or 1.0
        return size * 2 ** (round(2 * math.log2(sum(map(self.unit.item, pieces)) / len(pieces) / size)) / 2)

    @cached_property
    def neighbours(self) -> list[list[int]]:
        """For each piece, the other pieces near it."""
        found: list[list[int]] = [[] for _ in self.pieces]
        for i, j in zip(*(side.tolist() for side in self.pairs), strict=True):
            if i != j:
                found[i].append(j)
        return found

    def to_input(self, point: complex) -> Point:
        """A point in the input's own units."""
        point = point * self._scale + self._origin
        return point.real, point.imag

    def from_input(self, point: Point) -> complex:
        """The inverse of `to_input`."""
        return (complex(*point) - self._origin) / self._scale
