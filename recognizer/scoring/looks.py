"""A second look at a proposed node: a small convolutional network over a sketch of its ink and of the ink around it.

The graph network finds which pieces belong together, but sees little of a group's inner detail, which is all that tells
a sine from a letter in a circle. `recognizer.training.looks` trains this one.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from recognizer.ink import Array
from recognizer.primitives import Page
from recognizer.primitives.polylines import TINY, as_pairs

SIDE = 48  # pixels
LAYERS = {
    "look0": (4, 2, 2, 24),
    "look1": (4, 2, 24, 48),
    "look2": (3, 1, 48, 48),
    "look3": (2, 2, 48, 64),
    "look4": (3, 1, 64, 64),
    "look5": (2, 2, 64, 96),
    "look6": (3, 3, 96, 128),
}
"""Each convolution's kernel side, stride, and channels in and out. One with stride 1 adds to its input."""
VERDICT = "look"
"""The last layer, which gives the logits over the weights' types."""
_FILL = 0.76  # share of the sketch that the group's longer side takes
_STRETCH = 0.4  # how far the shorter side is stretched towards the longer, as an exponent
_NARROWEST = 0.2  # a narrower group is stretched no further
_BITS = 4  # of a pixel's fractions, for OpenCV
_BATCH = 16  # sketches at a time, so that they stay in the processor's cache


def look_shapes(types: int) -> dict[str, tuple[int, int]]:
    """As `network.layer_shapes`."""
    shapes = {name: (side * side * inputs, outputs) for name, (side, _, inputs, outputs) in LAYERS.items()}
    return shapes | {VERDICT: (LAYERS["look6"][3], types)}


def sketches(page: Page, groups: Sequence[Sequence[int]]) -> Array:
    """(groups, SIDE, SIDE, 2) bytes: each group's ink, and the other ink in the same window."""
    import cv2

    drawn = np.zeros((len(groups), 2, SIDE, SIDE), np.uint8)
    points, stops = as_pairs(page.lines.points), [*page.lines.first.tolist(), len(page.lines.points)]
    low, high = as_pairs(page.lines.low), as_pairs(page.lines.high)
    for (own, others), group in zip(drawn, groups, strict=True):
        first, last = as_pairs(np.array(page.bounds(group)))
        longer = (last - first).max() + TINY
        window = longer / _FILL * np.maximum((last - first) / longer, _NARROWEST) ** _STRETCH
        corner = (first + last - window) / 2
        for i in np.flatnonzero(((low <= corner + window) & (high >= corner)).all(axis=1)).tolist():
            line = ((points[stops[i] : stops[i + 1]] - corner) * (SIDE / window) - 0.5).clip(-1e4, 1e4) * (1 << _BITS)
            line = line.astype(np.int32).repeat(2 if len(line) == 1 else 1, axis=0)
            cv2.polylines(own if i in group else others, [line], False, 255, 1, cv2.LINE_AA, _BITS)
    return drawn.transpose(0, 2, 3, 1)


def look_logits(layers: Mapping[str, Array], drawn: Array) -> Array:
    """The logits over the types for one or more sketches. A layer's last row is its bias."""
    found = []
    for first in range(0, len(drawn), _BATCH):
        x = np.ascontiguousarray(drawn[first : first + _BATCH], np.float32) / 255
        for name, (side, stride, inputs, _) in LAYERS.items():
            margin = (side - stride) // 2
            padded = np.zeros((len(x), x.shape[1] + 2 * margin, x.shape[2] + 2 * margin, inputs), np.float32)
            padded[:, margin : margin + x.shape[1], margin : margin + x.shape[2]] = x
            windows = sliding_window_view(padded, (side, side, inputs), axis=(1, 2, 3))[:, ::stride, ::stride]  # type: ignore[call-overload]
            y = windows.reshape(-1, side * side * inputs) @ layers[name][:-1] + layers[name][-1]
            y = np.maximum(y, 0, out=y).reshape(*windows.shape[:3], -1)
            x = x + y if stride == 1 else y
        found.append(x.reshape(len(x), -1) @ layers[VERDICT][:-1] + layers[VERDICT][-1])
    return np.concatenate(found)
