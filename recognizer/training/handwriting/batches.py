"""An endless supply of distorted training lines, in batches of like width."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from random import Random

import numpy as np

from recognizer.evaluation.unipen import Sample
from recognizer.ink import Array
from recognizer.text.alphabet import tidy
from recognizer.text.image import DIRECTIONS, FRAME, HEIGHT, Trace, draw, normalised, resampled
from recognizer.training.handwriting import corpus
from recognizer.training.handwriting.hands import Hands, Pen, bounds

_COLUMNS = 4096  # pixels of width in a batch
_BUCKET = 16  # pixels: lines are padded to a multiple of this
_WIDEST = 400  # pixels
_LONGEST = 22  # signs in a made-up line
# How often each source is drawn. Whole labels are rare, or the network would learn the hundred of them by heart.
_SHARES = {"word": 42, "composed": 28, "spliced": 4}
_SHARES_WITH_LABELS = {"word": 38, "composed": 24, "spliced": 4, "label": 3, "recomposed": 21, "recombined": 10}


class Supply:
    """Lines from UNIPEN, and from the flowcharts' labels once `add_labels` has been called."""

    def __init__(
        self, characters: Sequence[Sample], words: Sequence[Sample], english: Sequence[str], seed: int
    ) -> None:
        self.rng, self.words, self.english = Random(seed), words, english
        self.hands = self.label_hands = Hands(characters)
        self.lines: Sequence[Sample] = []
        self.fragments: dict[str, list[Sample]] = {}
        self.waiting: dict[int, list[tuple[Array, str]]] = defaultdict(list)

    def add_labels(self, lines: Sequence[Sample], fragments: Sequence[Sample]) -> None:
        """Whole lines, and the characters and runs of characters that were cut from them."""
        if characters := [fragment for fragment in fragments if len(fragment.text) == 1]:
            self.lines, self.label_hands = lines, Hands(characters, self.hands)
            self.fragments = defaultdict(list)
            for fragment in fragments:
                self.fragments[fragment.writer].append(fragment)

    def batch(self) -> tuple[Array, list[str]]:
        """(lines, height, width, directions) images and their texts."""
        while True:
            text, trace = self.line()
            image = draw(_jolted(self.rng, normalised(_distorted(self.rng, trace))))
            width = -(-image.shape[1] // _BUCKET) * _BUCKET
            if not FRAME * len(text) < width <= min(_WIDEST, 48 * len(text) + 32):
                continue
            self.waiting[width].append((image, text))
            if len(self.waiting[width]) == _COLUMNS // width:
                lines = self.waiting.pop(width)
                images = np.zeros((len(lines), HEIGHT, width, DIRECTIONS), np.float32)
                for target, (image, _) in zip(images, lines, strict=True):
                    target[:, : image.shape[1]] = image
                return images, [text for _, text in lines]

    def line(self) -> tuple[str, Trace]:
        rng, shares = self.rng, _SHARES_WITH_LABELS if self.lines else _SHARES
        source = rng.choices(list(shares), list(shares.values()))[0]
        if source in ("word", "label"):
            return rng.choice(self.words if source == "word" else self.lines)[:2]
        if source == "spliced":
            sign = rng.choice("==<>+-_,:(?  ")
            joint = [] if sign == " " else [Sample(sign, self.hands.glyph(rng, "", sign), "")]
            return self._joined([rng.choice(self.words), *joint, rng.choice(self.words)], 0 if joint else 1)
        if source == "recombined":
            own = self.fragments.get(rng.choice(self.label_hands.writers), [])
            return self._joined(rng.choices(own, k=rng.randint(1, 4)), 0.2)
        text = corpus.noise(rng) if rng.random() < 0.25 else corpus.label(rng, self.english)
        while len(text) > _LONGEST:
            text = corpus.label(rng, self.english)
        return text, (self.hands if source == "composed" else self.label_hands).write(rng, text)

    def _joined(self, pieces: Sequence[Sample], spaces: float) -> tuple[str, Trace]:
        pen, text = Pen(self.rng), ""
        for piece in pieces:
            if text and self.rng.random() < spaces:
                pen.space()
                text += " "
            pen.put(piece.trace, piece.text)
            text += piece.text
        return tidy(text), pen.trace()


def _distorted(rng: Random, trace: Trace) -> Trace:
    """As another hand or pen might have left it: warped, slanted, tilted, and sometimes coarsely sampled."""
    x0, y0, x1, y1 = bounds(trace)
    trace = (trace - complex(x0, (y0 + y1) / 2)) / (max(y1 - y0, (x1 - x0) / 30) or 1.0)
    x, y, strength = trace.real, trace.imag, rng.uniform(0.2, 1.3)

    def wave(size: float, along: float, across: float) -> Array:
        phase = rng.uniform(0.3, 1) * along * x + rng.uniform(-1, 1) * across * y + rng.uniform(0, 7)
        return strength * size * np.sin(phase)

    y = y * (1 + wave(0.15, 2.5, 0)) + wave(0.06, 1.5, 0) + wave(0.03, 7, 7)
    x = x + wave(0.06, 3, 3) + wave(0.025, 8, 8)
    trace = (x * rng.lognormvariate(0, 0.15) + rng.gauss(0, 0.17) * y + 1j * y) * np.exp(1j * rng.gauss(0, 0.04))
    chance = rng.random()
    if chance < 0.15:  # a slow digitiser
        return resampled(trace, rng.uniform(0.05, 0.14))
    if chance < 0.25:  # a mouse, or the pixels of a picture
        pixels = rng.uniform(14, 40)
        return np.round(trace * pixels)
    return trace


def _jolted(rng: Random, trace: Trace) -> Trace:
    """As if the normalisation had judged a little differently."""
    x = trace.real * rng.lognormvariate(0, 0.07) + rng.gauss(0, 0.07) * trace.imag + rng.uniform(-1, 3)
    return x + 1j * (trace.imag * rng.lognormvariate(0, 0.08) + rng.gauss(0, 0.7))
