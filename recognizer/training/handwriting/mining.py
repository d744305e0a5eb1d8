"""Cutting the flowcharts' labels into lines and characters, by forced alignment with a half-trained network.

A label's truth is what its writer was asked to copy, so case, line breaks and some signs are taken from the ink.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from recognizer.evaluation.unipen import Sample
from recognizer.ink import Array
from recognizer.text.alphabet import BLANK, CLASS, ROOT, ROOT_END, tidy
from recognizer.text.image import FRAME, LIFT, Trace, draw, normalised
from recognizer.text.lines import seen_runs
from recognizer.text.network import sign_probabilities

_REWRITES = (  # what may have been written in place of the truth
    (r"delta", "Δ"),
    (r"sqrt\((\w+)\)", rf"{ROOT}\1{ROOT_END}"),
    (r">=", "≥"),
    (r"<=", "≤"),
    (r"==", "="),
    (r"\.", "*"),
    (r"\?$", ""),
    (r"(?<!\?)$", "?"),
    (r"\((.*)\)/", r"\1/"),
    (r"/\((.*)\)", r"/\1"),
)
_WORST_MEAN = 3.0  # nats for each sign by which the truth may trail the network's own reading; worse is a slip
_WORST_SIGN = 11.0  # nats for any one sign; worse, and it was not written
_TRUE_CASE = 2.5  # nats in favour of the truth's case
_WHOLE = 0.72  # a stroke with this share of its ink in one character is not cut
_LETTER_POINTS = 12  # a stroke with more points than this in each of two characters is cut all the same
_APART = 5.0  # pixels between characters when they are read again to check the cuts
_CHECKED = 0.02  # the least probability of a character that passes the check
_WIDENED = 1.2  # undoes the narrowing that a typical line gets in its image
_LONGEST_FRAGMENT = 4  # characters


class Label(NamedTuple):
    """A text block of an annotated drawing."""

    text: str
    strokes: tuple[Array, ...]
    writer: str


def mine(
    labels: Iterable[Label], weights: Mapping[str, Array], local: Mapping[str, Array]
) -> tuple[list[Sample], list[Sample]]:
    """The lines whose truth fits their ink, and their fragments. `local` are weights that keep signs over their ink."""
    lines = [line for label in labels for line in _lines(label, weights)]
    return lines, [fragment for line in lines for fragment in _fragments(line, local)]


def variants(text: str) -> list[str]:
    """The signs that a writer may have put down when asked to copy this text."""
    found = [tidy(text)]
    for pattern, replacement in _REWRITES:
        found = list(dict.fromkeys([*found, *(re.sub(pattern, replacement, variant) for variant in found)]))
    return [variant for variant in found if variant.strip() and set(variant) <= CLASS.keys()]


def _align(frames: Array, signs: str) -> tuple[float, Array]:
    """The best path's log probability, ignoring case and spaces, and each frame's index in `signs` or -1."""
    emitted = np.repeat(frames[:, [BLANK, CLASS[" "]]].sum(axis=1, keepdims=True), 2 * len(signs) + 1, axis=1)
    for k, sign in enumerate(signs):
        emitted[:, 2 * k + 1] = frames[:, sorted({CLASS[sign], CLASS.get(sign.swapcase(), CLASS[sign])})].sum(axis=1)
    barred = np.full(emitted.shape[1], -np.inf)
    barred[3::2] = [-np.inf if a == b else 0 for a, b in itertools.pairwise(signs.lower())]
    best, moves = np.full(emitted.shape[1] + 2, -np.inf), []
    best[2] = 0
    for row in np.log(emitted + 1e-12):
        options = np.stack([best[2:], best[1:-1], best[:-2] + barred])
        moves.append(options.argmax(axis=0))
        best[2:] = options.max(axis=0) + row
    state, states = 2 * len(signs) - int(best[-2] > best[-1]), []
    for move in reversed(moves):
        states.append(state)
        state -= move[state]
    path = np.array(states[::-1])
    return float(best[-2:].max()), np.where(path % 2, path // 2, -1)


def _lines(label: Label, weights: Mapping[str, Array]) -> Iterator[Sample]:
    runs, parts, owners = seen_runs(weights, label.strokes), [], []
    for k, (run, own) in enumerate(runs):
        parts += [np.eye(own.shape[1])[[CLASS["/"] if run.joint == "/" else BLANK]], own]
        owners += [-1, *[k] * len(own)]
    frames = np.concatenate(parts)
    aligned = [(*_align(frames, variant.replace(" ", "")), variant) for variant in variants(label.text)]
    if not aligned:
        return
    score, path, text = max(aligned, key=lambda option: option[0])
    places = [k for k, sign in enumerate(text) if sign != " "]
    if np.log(frames.max(axis=1)).sum() - score > _WORST_MEAN * len(places):
        return
    peaks = {place: frames[path == k].max(axis=0) + 1e-12 for k, place in enumerate(places)}
    text = re.sub("[A-Za-z]+", lambda word: _cased(word[0], [peaks[k] for k in range(*word.span())]), text)
    for k, (run, _) in enumerate(runs):
        mine = [places[index] for index in path[np.equal(owners, k)] if index >= 0]
        if mine and min(np.log(peaks[place][CLASS[text[place]]]) for place in mine) > -_WORST_SIGN:
            yield Sample(tidy(text[mine[0] : mine[-1] + 1]), run.trace, label.writer)


def _cased(word: str, peaks: Sequence[Array]) -> str:
    def fit(form: str) -> float:
        return sum(np.log(peak[CLASS[sign]]) for sign, peak in zip(form, peaks, strict=True)) + _TRUE_CASE * (
            form == word
        )

    return max((word, word.lower(), word.capitalize(), word.upper()), key=fit)


def _fragments(line: Sample, weights: Mapping[str, Array]) -> Iterator[Sample]:
    """Runs of characters that are still legible when they are pulled apart from their neighbours."""
    signs, trace = line.text.replace(" ", ""), normalised(line.trace)
    if ROOT in signs or "^" in signs:
        return
    score, path = _align(sign_probabilities(weights, draw(trace)), signs)
    if not np.isfinite(score):
        return
    owner = _owners(trace, np.array([FRAME * (np.flatnonzero(path == k).mean() + 0.5) for k in range(len(signs))]))
    if not all((owner == k).sum() > 1 for k in range(len(signs))):
        return
    glyphs = [_part(trace, owner == k) for k in range(len(signs))]
    spaced, x, spans = [], _APART, []
    for glyph in glyphs:
        spaced.append(glyph - np.nanmin(glyph.real) + x)
        spans.append(slice(int(x / FRAME - 0.5), int(np.nanmax(spaced[-1].real) / FRAME + 1.5)))
        x = np.nanmax(spaced[-1].real) + _APART
    frames = sign_probabilities(weights, draw(np.concatenate(spaced)))
    legible = [
        max(frames[span, CLASS.get(form, CLASS[sign])].max() for form in (sign, sign.swapcase())) > _CHECKED
        for sign, span in zip(signs, spans, strict=True)
    ]
    places = [k for k, sign in enumerate(line.text) if sign != " "]
    for first in range(len(signs)):
        for last in range(first, min(first + _LONGEST_FRAGMENT, len(signs))):
            if legible[first] and legible[last]:
                text = line.text[places[first] : places[last] + 1]
                part = _part(trace, (first <= owner) & (owner <= last))
                yield Sample(text, part.real * _WIDENED + 1j * part.imag, line.writer)


def _owners(trace: Trace, centres: Array) -> Array:
    """Each point's character, or -1 at a lift. Cuts fall where the ink is thinnest between two centres."""
    drawn = np.isfinite(trace)
    ink = np.bincount(trace.real[drawn].astype(int), minlength=int(centres[-1]) + 2)
    cuts = []
    for left, right in itertools.pairwise(centres):
        columns = np.arange(int(left), int(right) + 1)
        off_centre = np.abs(columns + 0.5 - (left + right) / 2) / (right - left)
        cuts.append(columns[np.argmin(ink[columns] + 6 * off_centre**2)] + 0.5)
    owner = np.where(drawn, np.searchsorted(cuts, trace.real), -1)
    for stroke in np.split(owner, np.flatnonzero(~drawn)[:-1] + 1):
        counts = np.bincount(stroke[:-1])
        if counts.max() >= _WHOLE * counts.sum() and (counts > _LETTER_POINTS).sum() < 2:
            stroke[:-1] = counts.argmax()
    return owner


def _part(trace: Trace, chosen: Array) -> Trace:
    """The chosen points, with a lift wherever others lay between."""
    return np.where(chosen, trace, LIFT[0])[chosen | np.roll(chosen, 1)]
