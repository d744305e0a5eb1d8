"""Blocks of handwriting, from the stroke font or from real samples."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from recognizer.ink import Array
from recognizer.training.generator.curves import Line, as_line, bounds, corners, distances
from recognizer.training.generator.font import CAPITAL_HEIGHT, forms
from recognizer.training.generator.hand import Hand

_SPACE = 3.0  # font units between words
_WIDEST_SAMPLE = 15  # letter heights; a wider sample has misled the estimate of its letters' size


@dataclass(frozen=True)
class Writing:
    """Points centred on 0, the index that ends each stroke, the size as width + i height, and the words if known."""

    points: Line
    ends: list[int]
    size: complex
    text: str | None

    @classmethod
    def centred(cls, points: Line, lengths: Sequence[int], text: str | None) -> Writing:
        centre, size = bounds(points)
        return cls(points - centre, np.cumsum(lengths).tolist(), size, text)

    def scaled(self, factor: float) -> Writing:
        return Writing(self.points * factor, self.ends, self.size * factor, self.text)

    def fitted(self, room: complex) -> Writing:
        """The same, shrunk if it is larger than `room`."""
        return self.scaled(min(1, room.real / max(self.size.real, 1), room.imag / max(self.size.imag, 1)))

    def strokes(self, centre: complex) -> list[Line]:
        points = self.points + centre
        return [points[a:b] for a, b in zip([0, *self.ends], self.ends, strict=False)]


def write(hand: Hand, text: str) -> Writing:
    """Text, with at least one visible character, in the writer's version of the font. A newline starts a line."""
    style, rng = hand.style, hand.rng
    rows = [_row(hand, row) for row in text.split("\n")]
    pitch, centred = rng.uniform(10, 13), hand.chance(0.6)
    strokes: list[Line] = []
    shifts: list[complex] = []
    for number, (row, width) in enumerate(rows):
        strokes += row
        shifts += [complex(-width / 2 * centred, number * pitch) + hand.slip(0.6)] * len(row)
    if not strokes:
        raise ValueError("a text needs a visible character")
    lengths = [len(stroke) for stroke in strokes]
    points = np.concatenate(strokes) + np.repeat(shifts, lengths)
    unrest = (0.12 + 0.3 * style.mess) * (1.3 if style.mouse else 1)
    points += hand.drift(np.arange(len(points)), 22) * unrest + hand.drift(points.real, 40) * unrest
    points = points.real * style.letter_width - points.imag * style.slant + 1j * points.imag
    points *= style.letter_height / CAPITAL_HEIGHT * (1 + 1j * hand.slip(0.045).real)
    return Writing.centred(*_sampled(hand, points, lengths), text)


def _sampled(hand: Hand, points: Line, lengths: list[int]) -> tuple[Line, list[int]]:
    """Only the points that the writer's device would report, and how many of them each stroke has."""
    ends = np.cumsum(lengths)
    ticks = distances(points) // min(0.4 * hand.style.spacing, 0.2 * hand.style.letter_height)
    kept = np.concatenate(([True], ticks[1:] != ticks[:-1]))
    kept[corners(points)] = kept[ends - 1] = kept[ends[:-1]] = True
    if hand.style.mouse:
        points = points + hand.noise(len(points)) * 0.3 * hand.style.mess
    return points[kept], np.add.reduceat(kept.astype(int), ends - lengths).tolist()


def _row(hand: Hand, text: str) -> tuple[list[Line], float]:
    """The strokes of one line of text, in font units, and its width."""
    style = hand.style
    strokes: list[Line] = []
    x, running = 0.0, None  # the stroke that the next small letter may continue
    habit = int(style.letter_height * 1e6)
    for character, error in zip(text, hand.noise(len(text)).tolist(), strict=True):
        if character == " ":
            x, running = x + _SPACE, None
            continue
        choices = forms(character)
        glyph, width = choices[habit // ord(character) % len(choices)]
        size = 1 + error.real * (0.03 + 0.1 * style.mess)
        factor = size * (1 + 0.09j * error.imag * style.mess)
        origin = complex(x, CAPITAL_HEIGHT) - factor * CAPITAL_HEIGHT * 1j
        first, *rest = (stroke * factor + origin for stroke in glyph)
        if running is not None and character.islower() and hand.chance(style.joined):
            link = (strokes[running][-1] + first[0]) / 2 + 0.3 + 0.5j
            strokes[running] = np.concatenate((strokes[running], [link], first))
        else:
            running = len(strokes) if character.islower() else None
            strokes.append(first)
        strokes += rest
        x += width * size + style.letter_gap + (0.5 if width == 0 else 0)
    return strokes, x


def copy(hand: Hand, samples: Sequence[Sequence[Array]], most_strokes: int) -> Writing:
    """One of the real blocks at the writer's size: the first of a few tries that is short enough, or the shortest."""
    block = hand.rng.choice(samples)
    for _ in range(30):
        if len(block) <= most_strokes:
            break
        block = min(block, hand.rng.choice(samples), key=len)
    lengths = [len(stroke) for stroke in block]
    writing = Writing.centred(as_line(np.concatenate(list(block))), lengths, None)
    y, starts = writing.points.imag, [0, *writing.ends[:-1]]
    heights = np.sort(np.maximum.reduceat(y, starts) - np.minimum.reduceat(y, starts))
    tall_letter = max(heights[int(0.85 * len(heights))], writing.size.real / _WIDEST_SAMPLE, writing.size.imag / 6)
    points = writing.points * (hand.style.letter_height / (tall_letter or 1) * (1 + 1j * hand.slip(0.04).real))
    return Writing.centred(points.real * hand.style.letter_width**0.5 + 1j * points.imag, lengths, None)
