"""The Angular Radial Transform (Kim and Kim, 1999) and Zernike moments (Khotanzad and Hong, 1990) of lines.

Both are taken over points spread evenly along the ink, so the pen's width plays no part. A moment's magnitude does not
change when the shape is turned or mirrored; its phase tells by how much.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import comb

import numpy as np

from recognizer.ink import Array

_DISC = 2.0  # the unit disc's radius, in root mean square distances from the centre; it holds nearly all of a symbol
_ANGLES = 72  # rotations tried; the fit does the rest

_ART = [(n, m) for n in range(3) for m in range(12)][1:]  # MPEG-7's 35
_ZERNIKE = [(n, m) for n in range(11) for m in range(n % 2, n + 1, 2)][1:]  # 35 too
ORDERS = {"art": np.array(_ART)[:, 1], "zernike": np.array(_ZERNIKE)[:, 1]}
"""For each descriptor, the angular order of each of its moments."""


@dataclass(frozen=True)
class Discs:
    """The centres and radii that bring (n, k) complex points into the unit disc, and the points there."""

    centres: Array
    radii: Array
    points: Array

    @staticmethod
    def around(points: Array) -> Discs:
        centres = points.mean(axis=1)
        offsets = points - centres[:, None]
        radii = np.maximum(_DISC * np.sqrt((np.abs(offsets) ** 2).mean(axis=1)), np.finfo(offsets.dtype).tiny)
        return Discs(centres, radii, (offsets / radii[:, None]).astype(np.complex64))

    def moments(self, descriptor: str) -> Array:
        """(n, 35) complex moments."""
        rho = np.abs(self.points)
        turn, rho = self.points.conj() / np.maximum(rho, 1e-9), np.minimum(rho, 1)
        angular = _powers(turn, 12).transpose(1, 2, 0)
        if descriptor == "art":
            radial = np.stack([np.ones_like(rho), 2 * np.cos(np.pi * rho), 2 * np.cos(2 * np.pi * rho)])
            return ((radial / rho.shape[1]).transpose(1, 0, 2) @ angular).reshape(len(rho), 36)[:, 1:]
        geometric = (_powers(rho, 11) / rho.shape[1]).transpose(1, 0, 2) @ angular
        return (geometric[:, :, ORDERS["zernike"]] * _ZERNIKE_RADIAL).sum(axis=1)


def _powers(values: Array, count: int) -> Array:
    powers = np.ones((count, *values.shape), values.dtype)
    for k in range(1, count):
        np.multiply(powers[k - 1], values, out=powers[k])
    return powers


def _zernike_radial() -> Array:
    """Each moment's polynomial in the radius as a column, scaled so that the basis is orthonormal."""
    table = np.zeros((11, len(_ZERNIKE)), np.float32)
    for column, (n, m) in enumerate(_ZERNIKE):
        for s in range((n - m) // 2 + 1):
            table[n - 2 * s, column] = (-1) ** s * comb(n - s, s) * comb(n - 2 * s, (n - m) // 2 - s) * (n + 1) ** 0.5
    return table


_ZERNIKE_RADIAL = _zernike_radial()


def alignments(shape: Array, others: Array, descriptor: str, most: int) -> tuple[Array, Array, Array]:
    """The best ways to lay a shape on each of n others, from their moments: (n, most) turns, mirrorings and gaps.

    A turn is a unit complex number, applied after the mirroring. A gap is the distance between the moments once
    aligned, and infinite where there are fewer than `most` ways.
    """
    turns = np.exp(2j * np.pi * np.arange(_ANGLES) / _ANGLES).astype(np.complex64)
    waves = turns ** ORDERS[descriptor][:, None].astype(np.float32)
    agreement = np.stack([((others * side) @ waves).real for side in (shape.conj(), shape)], axis=1)
    peak = (agreement >= np.roll(agreement, 1, axis=2)) & (agreement >= np.roll(agreement, -1, axis=2))
    energy = (np.abs(others) ** 2).sum(axis=1) + (np.abs(shape) ** 2).sum()
    squares = np.where(peak, energy[:, None, None] - 2 * agreement, np.inf).reshape(len(others), 2 * _ANGLES)
    best = np.argsort(squares, axis=1, kind="stable")[:, :most]
    return turns[best % _ANGLES], best >= _ANGLES, np.sqrt(np.maximum(np.take_along_axis(squares, best, axis=1), 0))
