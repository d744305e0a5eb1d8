"""One seeded run from pen drawings to the clean-up's weights."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

import cv2
import numpy as np
from threadpoolctl import threadpool_limits

from recognizer.errors import InkgraphError
from recognizer.imaging import network
from recognizer.imaging.lighting import evened
from recognizer.ink import Array
from recognizer.training.generator import generate
from recognizer.training.paper.scene import photograph

Example = tuple[Array, Array, Array]
"""An evened photo, its page tones, and the kind of each pixel."""

_PHOTOS = 1_000  # at effort 1; 1.3 GB
_GENERATED = 120  # drawings that join the given ones
_STEPS = 4_000
_WINDOW = 512  # pixels on the side of a photo
_CROP, _BATCH = 256, 5
_LAST_CROP, _LAST_BATCH = 416, 2  # for the last quarter of the run: mostly interior, as in a whole picture
# A pixel is paper, paper beside a line, the rim of a line, or its middle. Where exactly a line ends matters little.
_TRUTH = np.array([0, 0, 1, 1], np.float32)
_IMPORTANCE = np.array([1, 0.6, 0.6, 3], np.float32)


def train_cleaner(
    drawings: Sequence[Sequence[Array]],
    output: Path,
    *,
    seed: int = 0,
    effort: float = 1.0,
    progress: Callable[[str, int, int], None] = lambda stage, done, total: None,
) -> None:
    """Write weights learned from made-up photos of the drawings, each a list of strokes, and of generated ones."""
    try:
        from recognizer.training.paper.model import Learner
    except ImportError:
        raise InkgraphError("training needs PyTorch: install inkgraph with its `train` extra") from None

    share, steps = min(effort, 1), max(1, round(_STEPS * effort))
    with threadpool_limits(1):
        inks = (generate((seed + 1 << 20) + n).ink for n in range(max(1, round(_GENERATED * share))))
        drawings = [*filter(len, drawings), *(ink.strokes for ink in inks if ink)]
        examples, count = [], max(1, round(_PHOTOS * share))
        for number in range(count):
            examples.append(example(drawings, np.random.default_rng([seed, number])))
            progress("Making photos", number + 1, count)
        learner, rng = Learner(steps, seed), np.random.default_rng(seed)
        for step in range(steps):
            learner.learn(*batch(examples, rng, last=step >= 0.75 * steps))
            progress("Training", step + 1, steps)
    network.save(learner.weights(), output)


def example(drawings: Sequence[Sequence[Array]], rng: np.random.Generator) -> Example:
    photo = photograph(drawings[int(rng.integers(len(drawings)))], rng, window=_WINDOW)
    ink, near = photo.mask.astype(np.uint8), np.ones((3, 3), np.uint8)
    height = cv2.GaussianBlur(ink.astype(np.float32), (0, 0), 1.3)
    middle = photo.mask & (height >= 0.88 * cv2.dilate(height, near))
    even = evened(photo.pixels)
    return even, network.page_tones(even), cv2.dilate(ink, near) + ink + middle


def batch(examples: Sequence[Example], rng: np.random.Generator, last: bool) -> tuple[Array, ...]:
    """Inputs, page tones, truth and importance of some crops, mirrored, turned and changed in contrast."""
    side, count = (_LAST_CROP, _LAST_BATCH) if last else (_CROP, _BATCH)
    inputs, pages, kinds = [], [], []
    for number in rng.integers(len(examples), size=count):
        top, left = rng.integers(_WINDOW - side + 1, size=2)
        even, tones, kind = examples[number]
        crops = [image[top : top + side, left : left + side] for image in (even, kind)]
        if rng.random() < 0.5:
            crops = [cv2.transpose(crop) for crop in crops]
        if (axis := int(rng.integers(-1, 3))) < 2:
            crops = [cv2.flip(crop, axis) for crop in crops]
        if rng.random() < 0.15:
            order = [*rng.permutation(3), 3]
            crops[0], tones = crops[0].take(order, axis=2), tones.take(order, axis=2)
        table = network.levels(float(np.exp(rng.normal(0.05, 0.2))))
        inputs.append(cv2.LUT(crops[0], table))
        pages.append(cv2.LUT(tones, table).ravel() + rng.normal(0, 0.06, 8).astype(np.float32))
        kinds.append(crops[1])
    kind = np.stack(kinds)
    return np.stack(inputs), np.stack(pages), _TRUTH.take(kind), _IMPORTANCE.take(kind)
