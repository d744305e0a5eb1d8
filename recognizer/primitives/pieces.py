"""Pieces of ink and what can be measured on them. Sets of pieces are integers, a bit for each."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from recognizer.ink import Array, Box
from recognizer.primitives.polylines import TINY, Polylines, corner_indices, distance

OUTLINE_POINTS = 16
_CORNER_OF_SIZE = 0.04  # RDP tolerance as a share of the piece's size: a wobbly side stays one segment
_CORNER_OF_UNIT = 0.15  # and at most this many local units, so that a small head on a long shaft survives
_WIDE_GAP = 0.8  # local units


def members(mask: int) -> list[int]:
    """The indices of the set bits."""
    found = []
    while mask:
        lowest = mask & -mask
        found.append(lowest.bit_length() - 1)
        mask ^= lowest
    return found


def mask_of(indices: Iterable[int]) -> int:
    """The inverse of `members`."""
    return sum(1 << i for i in set(indices))


class Pieces:
    """One or more polylines, each with `unit`, the size of a typical stroke near it. Arrays are indexed by piece."""

    def __init__(self, pieces: Sequence[Array], unit: Array, lines: Polylines | None = None) -> None:
        self.pieces, self.unit, self.lines = pieces, unit, lines or Polylines(pieces)
        self.length: Array = self.lines.length
        self.centre: Array = (self.lines.low + self.lines.high) / 2
        self.size: Array = np.abs(self.lines.high - self.lines.low)

    def __len__(self) -> int:
        return len(self.pieces)

    @cached_property
    def _corner_indices(self) -> list[Array]:
        tolerance = (_CORNER_OF_UNIT * self.unit).clip(_CORNER_OF_SIZE / 4 * self.size, _CORNER_OF_SIZE * self.size)
        return [corner_indices(piece, t) for piece, t in zip(self.pieces, tolerance.tolist(), strict=True)]

    @cached_property
    def corners(self) -> list[list[complex]]:
        """Each piece simplified by Ramer-Douglas-Peucker."""
        return [piece[kept].tolist() for piece, kept in zip(self.pieces, self._corner_indices, strict=True)]

    def segments(self, piece: int) -> list[tuple[complex, complex]]:
        """The straight segments of a piece, at the coarse tolerance that suits the sides of a shape."""
        line = self.pieces[piece]
        kept = line[corner_indices(line, _CORNER_OF_SIZE * self.size[piece])].tolist()
        return [(a, b) for a, b in pairwise(kept) if a != b]

    @cached_property
    def outlines(self) -> Array:
        """(pieces, OUTLINE_POINTS): points spread along each piece and moved onto its corners."""
        owner = np.repeat(np.arange(len(self)), [len(kept) for kept in self._corner_indices])
        first = self.lines.first[owner]
        along = self.lines.along[first + np.concatenate(self._corner_indices)] - self.lines.along[first]
        at = along / (self.length[owner] + TINY)
        shares = np.tile(np.linspace(0, 1, OUTLINE_POINTS), (len(self), 1))
        inner = (at > 1e-4) & (at < 1 - 1e-4)
        slot = np.clip(np.rint(at * (OUTLINE_POINTS - 1)).astype(int), 1, OUTLINE_POINTS - 2)
        shares[owner[inner], slot[inner]] = at[inner]
        return self.lines.at(shares)

    @cached_property
    def _boxes(self) -> list[Box]:
        low, high = self.lines.low, self.lines.high
        return list(zip(low.real.tolist(), low.imag.tolist(), high.real.tolist(), high.imag.tolist(), strict=True))

    def bounds(self, pieces: Iterable[int]) -> tuple[complex, complex]:
        """The top left and bottom right corners of the box around some pieces."""
        x0, y0, x1, y1 = zip(*map(self._boxes.__getitem__, pieces), strict=True)
        return complex(min(x0), min(y0)), complex(max(x1), max(y1))

    def touching(self, pieces: Sequence[int]) -> list[list[int]]:
        """Some pieces, parted into the sets that hang together with no wide gap."""
        parts: list[list[int]] = []
        for i in pieces:
            near = [part for part in parts if any(self._touch(i, j) for j in part)]
            parts = [*(part for part in parts if part not in near), sorted([i, *(j for part in near for j in part)])]
        return parts

    def _touch(self, i: int, j: int) -> bool:
        reach = _WIDE_GAP * max(self.unit[i], self.unit[j], min(self.size[i], self.size[j]) / 4)
        one, other = self.corners[i], self.corners[j]
        return any(distance(point, b) < reach for a, b in ((one, other), (other, one)) for point in a)

    def evenly(self, pieces: Sequence[int], count: int) -> Array:
        """`count` points spread evenly over the ink of several pieces."""
        index = np.asarray(pieces)
        length = self.length[index] + TINY
        stops = length.cumsum()
        at = (np.arange(count) + 0.5) * (stops[-1] / count)
        which = stops.searchsorted(at)
        return self.lines.at(1 - (stops[which] - at) / length[which], index[which])
