"""Writing any text in the hand of someone who left only single characters."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from random import Random

import numpy as np

from recognizer.evaluation.unipen import Sample
from recognizer.text.alphabet import ROOT, ROOT_END
from recognizer.text.image import LIFT, Trace, resampled

# Heights run from the baseline at 0 to the top of an x at 1. 2 is the hand's own ascender, and -1 its descender.
_EXTENTS = {
    "acemnorsuvwxz": (0, 1),
    "gpqy": (-1, 1),
    "i": (0, 1.7),
    "j": (-1, 1.7),
    "t": (0, 1.8),
    "f": (-0.4, 2),
    "Q": (-0.2, 2),
    "()[]{}|/\\$": (-0.3, 2.1),
    "<>+": (0.05, 1.25),
    "≤≥≠#@": (-0.1, 1.6),
    ":": (0.05, 1),
    ";": (-0.5, 1),
    ",": (-0.45, 0.2),
    "'`": (1.5, 2.1),
}
_FLAT = {  # signs that have no telling height: (height of the middle, longer side)
    ".": (0.08, 0.12),
    "-": (0.65, 0.85),
    "_": (-0.1, 1.1),
    "=": (0.65, 1.0),
    "~": (0.8, 1.1),
    "*": (0.95, 1.05),
    '"': (1.8, 0.6),
    "^": (1.7, 0.8),
    "←": (0.65, 1.8),
    "→": (0.65, 1.8),
}
_EXTENT = {sign: extent for signs, extent in _EXTENTS.items() for sign in signs}
_OPERATORS = "+-*/%=<>≤≥≠←→?"
_BORROWED = 0.12  # the share of signs taken from another writer, so that no hand is learned as a whole


def bounds(trace: Trace) -> tuple[float, float, float, float]:
    """x0, y0, x1, y1."""
    x, y = trace.real, trace.imag
    return np.fmin.reduce(x), np.fmin.reduce(y), np.fmax.reduce(x), np.fmax.reduce(y)


def _unit(trace: Trace) -> tuple[Trace, float, float]:
    """Centred on y = 0, starting at x = 0, with a longer side of 1; and its width and height."""
    x0, y0, x1, y1 = bounds(trace)
    size = max(x1 - x0, y1 - y0) or 1.0
    return (trace - complex(x0, (y0 + y1) / 2)) / size, (x1 - x0) / size, (y1 - y0) / size


class Hands:
    """Characters by writer. What a writer lacks comes from the others, or else from `reserve`."""

    def __init__(self, samples: Iterable[Sample], reserve: Hands | None = None) -> None:
        self.by_writer: dict[str, dict[str, list[Trace]]] = defaultdict(lambda: defaultdict(list))
        self.by_sign: dict[str, list[Trace]] = defaultdict(list)
        for sign, trace, writer in samples:
            self.by_writer[writer][sign].append(trace)
            self.by_sign[sign].append(trace)
        self.writers = [w for w, own in self.by_writer.items() for _ in range(int(sum(map(len, own.values())) ** 0.5))]
        self.reserve = reserve

    def glyph(self, rng: Random, writer: str, sign: str) -> Trace:
        own, others = self.by_writer.get(writer, {}).get(sign, []), self.by_sign.get(sign, [])
        if own and rng.random() > _BORROWED + 0.3 / len(own):
            return rng.choice(own)
        if self.reserve and rng.random() > len(others) / (len(others) + 20):
            return self.reserve.glyph(rng, writer, sign)
        if sign in "Δ≤≥≠←→" and (not others or rng.random() < 0.5):
            return self._built(rng, writer, sign)
        if sign == "*" and rng.random() < 0.2:  # a times sign
            return np.concatenate([_drawn(rng, [0, 1 + 1j]), _drawn(rng, [1, 1j])])
        return rng.choice(others) if others else _drawn(rng, [0, 1j])

    def _built(self, rng: Random, writer: str, sign: str) -> Trace:
        """The signs that UNIPEN lacks."""
        if sign == "Δ":
            return _drawn(rng, [1j, rng.uniform(0.3, 0.7), 1.05 + 1j, 1j])
        base, width, height = _unit(self.glyph(rng, writer, {"≤": "<", "←": "<", "≠": "="}.get(sign, ">")))
        if sign == "≠":
            line = [0.75 * width - 0.6j, 0.25 * width + 0.6j]
        elif sign in "←→":
            line = [0.1, rng.uniform(1.6, 3)] if sign == "←" else [width - 0.1, width - rng.uniform(1.6, 3)]
        else:
            low, rise = 1j * (height / 2 + rng.uniform(0.15, 0.35)), 0.45j * height * (rng.random() < 0.6)
            line = [low - rise, width + low] if sign == "≤" else [low, width + low - rise]
        return np.concatenate([base, _drawn(rng, line)])

    def write(self, rng: Random, text: str) -> Trace:
        """One line in the hand of a random writer."""
        writer, pen = rng.choice(self.writers), Pen(rng)
        raised, root = False, 0.0
        for k, sign in enumerate(text):
            if sign == " ":
                pen.space()
            elif sign == "^" and text[k - 1 : k].isalnum() and text[k + 1 : k + 2].isalnum() and rng.random() < 0.7:
                raised = True
            elif sign == ROOT:
                root, pen.x = pen.x + 0.2, pen.x + rng.uniform(1, 1.4)
            elif sign == ROOT_END:
                pen.root(root)
            else:
                pen.put(self.glyph(rng, writer, sign), sign, raised)
                raised = False
        return pen.trace()


class Pen:
    """Sets pieces of writing side by side, each at the size and height that its text implies."""

    def __init__(self, rng: Random) -> None:
        self.rng, self.x, self.last = rng, 0.0, ""
        self.parts: list[Trace] = []
        self.ascender, self.descender = rng.uniform(1.35, 2.2), rng.uniform(0.4, 1.1)
        self.gap, self.wobble = rng.triangular(-0.08, 0.6, 0.15), rng.uniform(0.03, 0.13)
        self.operator_gap = rng.choice([0, 0.15, 0.4, 0.8])
        self.operator_size, self.operator_y = rng.triangular(0.75, 1.8, 1), rng.gauss(-0.05, 0.17)

    def _y(self, height: float) -> float:
        return -(height * self.descender if height < 0 else min(height, 1) + max(height - 1, 0) * (self.ascender - 1))

    def space(self) -> None:
        self.x += self.rng.uniform(0.55, 1.4) + self.gap

    def put(self, trace: Trace, text: str, raised: bool = False) -> None:
        rng = self.rng
        trace, width, height = _unit(trace)
        if text in _FLAT:
            middle, size = self._y(_FLAT[text][0]), _FLAT[text][1] * rng.uniform(0.7, 1.35)
            middle += rng.uniform(-0.9, 0.4) * (text == "*")
        else:
            extents = [_EXTENT.get(sign, (0, 1) if sign in _FLAT or sign == " " else (0, 2)) for sign in text]
            low, high = min(extent[0] for extent in extents), max(extent[1] for extent in extents)
            if text == "i" and np.isnan(trace.real).sum() == 1:  # no dot
                high = 1.1
            elif text == "0" and rng.random() < 0.3:
                high = rng.uniform(1, 1.7)
            elif text == "f":
                low = rng.choice([0, 0, -0.5, -1])
            elif text in "gpqy" and rng.random() < 0.15:  # set on the line, as printing hands do
                low, high = -0.2, 1.6
            middle = (self._y(low) + self._y(high)) / 2
            size = (self._y(low) - self._y(high)) / max(height, 0.45 / len(text)) * rng.lognormvariate(0, self.wobble)
        if text in _OPERATORS and text not in "/%?":
            middle, size = middle + self.operator_y, size * self.operator_size
        if raised:
            middle, size = -self.ascender * rng.uniform(0.8, 1.15), size * rng.uniform(0.45, 0.7)
        if self.last and (text[0] in _OPERATORS) != (self.last in _OPERATORS):
            self.x += self.operator_gap * rng.uniform(0.5, 1.5)
        wide = size * rng.lognormvariate(0, 0.1)
        self.parts.append(trace.real * wide + self.x + 1j * (trace.imag * size + middle + rng.gauss(0, self.wobble)))
        self.x += width * wide + self.gap + rng.gauss(0, 0.08) + 0.15 * (width * wide < 0.3)
        self.last = text[-1]

    def root(self, start: float) -> None:
        """A radical over everything since `start`."""
        top = -1j * (self.ascender + self.rng.uniform(0.25, 0.6))
        corners = [start - self.rng.uniform(0.7, 1.6) * 1j, start + 0.35 + 0.1j, start + 0.7 + top, self.x + 0.2 + top]
        self.parts.append(_drawn(self.rng, corners))
        self.x += 0.5

    def trace(self) -> Trace:
        return np.concatenate(self.parts)


def _drawn(rng: Random, corners: Sequence[complex]) -> Trace:
    """A stroke through these corners by an unsteady hand."""
    points = [corner + complex(rng.gauss(0, 0.05), rng.gauss(0, 0.05)) for corner in corners]
    trace = resampled(np.concatenate([points, LIFT]), 0.08)
    phase = np.arange(len(trace)) * rng.uniform(0.1, 0.4)
    return trace + 0.03 * (np.sin(phase + rng.uniform(0, 6)) + 1j * np.sin(0.8 * phase + rng.uniform(0, 6)))
