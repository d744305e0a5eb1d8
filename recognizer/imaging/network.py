"""The small U-Net (Ronneberger, Fischer and Brox, 2015) that tells ink from paper, ruling and desk.

`recognizer.training.paper.model` is its trainable twin.
"""

from __future__ import annotations

import functools
import io
import os
from collections.abc import Mapping
from pathlib import Path

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from recognizer.errors import InputError
from recognizer.files import write_atomically
from recognizer.imaging.lighting import PAPER, resized
from recognizer.ink import Array
from recognizer.weights_file import opened_weights

FORMAT = "inkgraph-paper/1"
BUNDLED = Path(__file__).with_name("paper.npz")
CHANNELS = (16, 24, 32, 48, 48)  # at a half, a quarter, ... of the resolution; the last sees some 400 pixels
STRIDE = 2 ** len(CHANNELS)
_CELL = 51  # pixels at half resolution; a cell this wide holds a line of nearly any ruling
_BAND = 100_000  # numbers unfolded at a time, so that they stay in the processor's cache

Weights = Mapping[str, Array]


def layers() -> dict[str, tuple[int, int, int]]:
    """Each convolution's kernel side, and its channels in and out."""
    found = {"down0": (4, 4, CHANNELS[0]), "out": (1, CHANNELS[0], 4)}
    for k, channels in enumerate(CHANNELS):
        found[f"merge{k}"] = 3, channels, channels
        found[f"page{k}"] = 1, 8, channels
        if k:
            found[f"down{k}"] = 2, CHANNELS[k - 1], channels
            found[f"look{k}"] = 3, channels, channels
            found[f"up{k}"] = 1, channels, CHANNELS[k - 1]
    return found


def levels(contrast: float = 1.0) -> Array:
    """The table from an evened picture's values to the network's input. It stretches faint marks."""
    darkness = 1 - np.arange(256) / PAPER
    marks = np.arcsinh(contrast * darkness / 0.08) / 1.5
    return np.stack([marks, marks, marks, darkness], axis=1)[None].astype(np.float32)


def page_tones(even: Array) -> Array:
    """Two evened pixels that tell of the whole page: the darkest marks found nearly everywhere, and those of the ink.

    Far from the drawing, only they show that a strong line is ruling.
    """
    half = resized(even, 0.5)
    darkest = cv2.erode(half, np.ones((_CELL, _CELL), np.uint8), anchor=(0, 0))
    cells = darkest[: max(1, len(half) - _CELL // 2) : _CELL, : max(1, half.shape[1] - _CELL // 2) : _CELL]
    ranked = np.sort(cells.reshape(-1, 4), axis=0)
    return ranked[None, [int(0.75 * len(ranked)), min(2, len(ranked) - 1)]]


def ink_odds(weights: Weights, even: Array) -> Array:
    """The log-odds that each pixel of an evened picture is ink."""
    height, width = even.shape[:2]
    x = cv2.LUT(cv2.copyMakeBorder(even, 0, -height % STRIDE, 0, -width % STRIDE, cv2.BORDER_REPLICATE), levels())
    page, skipped = cv2.LUT(page_tones(even), levels()).reshape(1, 1, -1), []
    for k in range(len(CHANNELS)):
        x = _convolved(weights, f"down{k}", x, stride=2, shift=_mixed(weights, f"page{k}", page).ravel())
        if k:
            x += _convolved(weights, f"look{k}", x)
        skipped.append(x)
    for k in reversed(range(len(CHANNELS))):
        x += _convolved(weights, f"merge{k}", x)
        if k:
            coarse, x = _mixed(weights, f"up{k}", x), skipped[k - 1]
            x.reshape(len(coarse), 2, -1)[...] += coarse.repeat(2, axis=1).reshape(len(coarse), 1, -1)
    quarters = _mixed(weights, "out", x).reshape(*x.shape[:2], 2, 2)
    return quarters.transpose(0, 2, 1, 3).reshape(2 * len(x), -1)[:height, :width]


def _mixed(weights: Weights, name: str, x: Array) -> Array:
    return (x.reshape(-1, x.shape[2]) @ weights[name] + weights[f"{name}_bias"]).reshape(*x.shape[:2], -1)


def _convolved(weights: Weights, name: str, x: Array, stride: int = 1, shift: Array | float = 0.0) -> Array:
    """A convolution and its ReLU. `shift` is added to the bias."""
    kernel, (side, channels, outputs) = weights[name], layers()[name]
    if margin := (side - stride) // 2:
        x = np.pad(x, ((margin, margin), (margin, margin), (0, 0)))
    windows = sliding_window_view(x, (side, side, channels))[::stride, ::stride]
    rows, columns = windows.shape[:2]
    y = np.empty((rows, columns * outputs), np.float32)
    bias, step = np.tile(weights[f"{name}_bias"] + shift, columns), max(1, _BAND // (columns * len(kernel)))
    for top in range(0, rows, step):
        band = y[top : top + step]
        np.matmul(windows[top : top + step].reshape(-1, len(kernel)), kernel, out=band.reshape(-1, outputs))
        band += bias
        band.clip(0, np.inf, out=band)
    return y.reshape(rows, columns, outputs)


def save(weights: Weights, path: str | os.PathLike[str]) -> None:
    """Write an .npz file, the same bytes for the same weights."""
    buffer = io.BytesIO()
    arrays = {name: layer.astype(np.float16) for name, layer in weights.items()}
    np.savez(buffer, format=np.array(FORMAT), **arrays)  # type: ignore[arg-type]
    write_atomically(path, buffer.getvalue())


@functools.lru_cache(maxsize=1)
def load(path: Path = BUNDLED) -> Weights:
    """Read a file that `save` wrote. Nothing in it is ever executed."""
    with opened_weights(path, "train-paper") as file:
        if (version := str(file["format"])) == FORMAT:
            return {key: file[key].astype(np.float32) for name in layers() for key in (name, f"{name}_bias")}
    raise InputError(f"{path}: the weights have format {version!r}; this release reads {FORMAT}")
