"""The line reader's forward pass: convolutions, a two-way LSTM, and the odds of each sign in each frame.

The design is the CRNN of Shi, Bai and Yao (2015). `recognizer.training.handwriting.model` is its trainable twin.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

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
        windows = sliding_window_view(padded, (*layer.kernel, channels))[:: layer.stride[0], :: layer.stride[1]]
        kernel = weights[f"conv{k}"]
        y = (windows.reshape(-1, len(kernel)) @ kernel).reshape(*windows.shape[:2], -1)
        y += weights[f"conv{k}_bias"]
        y.clip(0, np.inf, out=y)
        x = x + y if layer.residual else y
    frames = np.concatenate([x[0], _lstm(weights, x[0])], axis=1)
    odds = (frames @ weights["signs"] + weights["signs_bias"]).astype(float)
    odds = np.exp(odds - odds.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)


def _lstm(weights: Mapping[str, Array], frames: Array) -> Array:
    """Both directions in one loop. Gates are in PyTorch's order: input, forget, cell, output."""
    recurrent = weights["lstm_state"]
    size = recurrent.shape[1]
    inputs = np.stack([frames, frames[::-1]]) @ weights["lstm_input"] + weights["lstm_bias"][:, None]
    halved = np.repeat(np.array([0.5, 0.5, 1, 0.5], np.float32), size)  # sigmoid(x) = (1 + tanh(x / 2)) / 2
    offset = 1 - halved
    state = cell = np.zeros((2, 1, size), np.float32)
    states = []
    for t in range(len(frames)):
        gates = np.tanh((inputs[:, t : t + 1] + state @ recurrent) * halved) * halved + offset
        cell = gates[..., size : 2 * size] * cell + gates[..., :size] * gates[..., 2 * size : 3 * size]
        state = gates[..., 3 * size :] * np.tanh(cell)
        states.append(state)
    forward, backward = np.concatenate(states, axis=1)
    return np.concatenate([forward, backward[::-1]], axis=1)
