"""The line reader's forward pass: convolutions, a two-way LSTM, and the odds of each sign in each frame.

The design is the CRNN of Shi, Bai and Yao (2015). `recognizer.training.handwriting.model` is its trainable twin.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from recognizer.ink import Array


class Convolution(NamedTuple):
    """Pairs are (rows, columns). A residual layer adds its input to its output."""

    channels: int
    kernel: tuple[int, int] = (3, 3)
    stride: tuple[int, int] = (1, 1)
    padding: tuple[int, int] = (1, 1)
    residual: bool = False


CONVOLUTIONS = (
    Convolution(32, (4, 4), (2, 2)),
    Convolution(48, stride=(2, 1)),
    Convolution(48, residual=True),
    Convolution(128, (3, 4), (2, 2)),
    Convolution(128, residual=True),
    Convolution(256, (4, 1), padding=(0, 0)),
    Convolution(256, (1, 3), padding=(0, 1), residual=True),
)


def sign_probabilities(weights: Mapping[str, Array], image: Array) -> Array:
    """(frames, signs) for one line image. Lines are never batched, so a result depends on its own line alone."""
    x = image
    for k, layer in enumerate(CONVOLUTIONS):
        (top, left), (rows, columns, channels) = layer.padding, x.shape
        padded = np.zeros((rows + 2 * top, columns + 2 * left, channels), np.float32)
        padded[top : top + rows, left : left + columns] = x
        windows, kernel = _windows(padded, layer), weights[f"conv{k}"]
        y = (windows.reshape(-1, len(kernel)) @ kernel).reshape(*windows.shape[:2], -1)
        y += weights[f"conv{k}_bias"]
        y.clip(0, np.inf, out=y)
        x = x + y if layer.residual else y
    frames = np.concatenate([x[0], _lstm(weights, x[0])], axis=1)
    odds = (frames @ weights["signs"] + weights["signs_bias"]).astype(float)
    odds = np.exp(odds - odds.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)


def _windows(image: Array, layer: Convolution) -> Array:
    """As `sliding_window_view` with the layer's stride, whose checks take longer than a short line's convolution."""
    (rows, columns, channels), (down, right, _) = image.shape, image.strides
    (height, width), (every_row, every_column) = layer.kernel, layer.stride
    shape = (rows - height) // every_row + 1, (columns - width) // every_column + 1, height, width, channels
    return np.ndarray(shape, image.dtype, image, strides=(down * every_row, right * every_column, *image.strides))


def _lstm(weights: Mapping[str, Array], frames: Array) -> Array:
    """Both directions in one loop. Gates are in PyTorch's order: input, forget, cell, output."""
    recurrent = weights["lstm_state"]
    size = recurrent.shape[1]
    inputs = np.stack([frames, frames[::-1]]) @ weights["lstm_input"] + weights["lstm_bias"][:, None]
    halved = np.tile(np.array([0.5, 0.5, 1, 0.5], np.float32).repeat(size), (2, 1, 1))
    offset = 1 - halved  # sigmoid(x) = (1 + tanh(x / 2)) / 2
    gates, states = np.empty_like(halved), np.empty((len(frames), 2, 1, size), np.float32)
    taking, keeping, offered, showing = (gates[..., k * size : (k + 1) * size] for k in range(4))
    state, cell = np.zeros((2, 2, 1, size), np.float32)
    for given, out in zip(inputs.swapaxes(0, 1)[:, :, None], states, strict=True):
        np.matmul(state, recurrent, out=gates)
        gates += given
        gates *= halved
        np.tanh(gates, out=gates)
        gates *= halved
        gates += offset
        cell *= keeping
        cell += taking * offered
        state = np.multiply(showing, np.tanh(cell), out=out)
    return np.concatenate([states[:, 0, 0], states[::-1, 1, 0]], axis=1)
