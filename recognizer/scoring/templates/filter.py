"""The cheap filter: coarse maps of where a shape has ink of each direction."""

from __future__ import annotations

import numpy as np

from recognizer.ink import Array
from recognizer.primitives.polylines import TINY
from recognizer.scoring.templates.shapes import Shape

POSES = 8
"""Pose k mirrors top and bottom if k >= 4, and then makes k quarter turns clockwise."""

_CELLS = 7
_AXIS = np.linspace(-0.95, 0.95, _CELLS)
_BLUR = 0.22  # frame units
_DIRECTIONS = np.exp(-2j * np.pi * np.arange(4) / 4)  # as doubled angles: level, falling, upright, rising


def posed(points: Array, pose: Array | int) -> Array:
    """Complex points in a pose, or in a column of poses."""
    return np.where(np.asarray(pose) >= 4, points.conj(), points) * np.array([1, 1j, -1, -1j], np.complex64)[pose % 4]


def direction_maps(shape: Shape) -> Array:
    """A vector of length 1. The product of two says how alike their shapes are."""
    return maps_of(shape.points, shape.tangent, shape.weight)


def maps_of(points: Array, tangent: Array, weight: Array) -> Array:
    """The same for (..., n) framed points."""
    across, down = (np.exp(-((v[..., None] - _AXIS) ** 2) / (2 * _BLUR**2)) for v in (points.real, points.imag))
    share = np.maximum((tangent[..., None, :] ** 2 * _DIRECTIONS[:, None]).real, 0) ** 2 * weight[..., None, :]
    maps = (share[..., None, :] * down.swapaxes(-1, -2)[..., None, :, :]) @ across[..., None, :, :]
    maps = np.sqrt(maps).reshape(*points.shape[:-1], -1)
    return (maps / (np.linalg.norm(maps, axis=-1, keepdims=True) + TINY)).astype(np.float32)


def _reordering(pose: int) -> Array:
    cells = np.arange(4 * _CELLS**2).reshape(4, _CELLS, _CELLS)
    if pose >= 4:
        cells = cells[[0, 3, 2, 1], ::-1]
    return np.roll(np.rot90(cells, -pose, axes=(1, 2)), 2 * pose, axis=0).ravel()


IN_POSES = np.array([_reordering(pose) for pose in range(POSES)])
"""`maps[IN_POSES]` are the maps of the same shape in each pose."""
