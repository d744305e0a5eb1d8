"""Labels: wrapped text or the handwriting itself, and a free place for those that stand beside their owner."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import shapely

from recognizer.exports.fonts import text_width
from recognizer.exports.tidy import lines
from recognizer.exports.tidy.model import FONT_SIZE, LINE_HEIGHT, Caption
from recognizer.ink import Array, box_around

# Lengths are in pixels.
LONGEST_WORD = 320  # a longer word is cut
CLEARANCE = 5  # between a label and its line
SPACING = 6  # between the places that are tried
MOST_PLACES = 120  # along one line
SCATTERED = 3  # blocks of handwriting that fill less than one part in this many of their box are stacked
COLLISION = 400  # a label moves this far to avoid one


def written(text: str, width: float) -> Caption:
    """Text in lines of even length, no wider than `width` unless a word is."""
    wrapped = [line for paragraph in text.split("\n") for line in _balanced(paragraph, width)]
    size = max(text_width(line, FONT_SIZE) for line in wrapped), len(wrapped) * FONT_SIZE * LINE_HEIGHT
    return Caption(np.maximum(size, 1.0), text, tuple(wrapped))


def _balanced(paragraph: str, width: float) -> list[str]:
    if text_width(paragraph, FONT_SIZE) <= width:
        return [paragraph]
    words = [(word, text_width(word, FONT_SIZE)) for word in _words(paragraph)]
    best = _filled(words, width)
    for share in (0.9, 0.8, 0.7, 0.6):
        if len(narrower := _filled(words, share * width)) == len(best):
            best = narrower
    return best


def _words(paragraph: str) -> list[str]:
    """The pieces between which a line may break: after spaces, and anywhere in Chinese and Japanese."""
    pieces = []
    for word in re.findall(r"[\u3040-\u9fff][\u3001\u3002 ]*|[^ \u3040-\u9fff]+ *| +", paragraph):
        if text_width(word, FONT_SIZE) <= LONGEST_WORD:
            pieces.append(word)
            continue
        for letter in word:
            if pieces and unicodedata.combining(letter):
                pieces[-1] += letter
            else:
                pieces.append(letter)
    return pieces


def _filled(words: list[tuple[str, float]], width: float) -> list[str]:
    rows, used = [""], 0.0
    for word, size in words:
        if used and used + size > width + FONT_SIZE / 3:  # its trailing space may hang over
            rows.append("")
            used = 0.0
        rows[-1] += word
        used += size
    return [row.rstrip(" ") for row in rows]


def handwritten(blocks: Sequence[Sequence[Array]]) -> Caption:
    """Blocks of strokes as one label."""
    boxes = np.array([box_around(block) for block in blocks]).reshape(-1, 2, 2)
    sizes = boxes[:, 1] - boxes[:, 0] + CLEARANCE
    shifts = np.zeros((len(blocks), 2))
    if np.ptp(boxes.reshape(-1, 2), axis=0).prod() > SCATTERED * sizes.prod(axis=1).sum():
        order = np.argsort(boxes[:, 0, 1])
        shifts = -boxes.mean(axis=1)
        shifts[order, 1] += np.cumsum(sizes[order, 1]) - sizes[order, 1] / 2
    strokes = [stroke + shift for block, shift in zip(blocks, shifts, strict=True) for stroke in block]
    corners = np.reshape(box_around(strokes), (2, 2))
    strokes = [lines.simplified(stroke, 0.1) if len(stroke) > 2 else stroke for stroke in strokes]
    return Caption(np.maximum(np.ptp(corners, axis=0), 1.0), ink=tuple(s - corners.mean(axis=0) for s in strokes))


def shrunk(caption: Caption, factor: float) -> Caption:
    return Caption(caption.size * factor, ink=tuple(stroke * factor for stroke in caption.ink))


def beside(caption: Caption, line: Array, wanted: Array, obstacles: list[shapely.Geometry]) -> Caption:
    """The label next to a line, clear of the obstacles and as near to `wanted` as may be. It becomes an obstacle."""
    length = lines.lengths(line)[-1]
    along = np.linspace(0, length, int(np.clip(length / SPACING, 3, MOST_PLACES)) | 1)
    heading = lines.points_at(line, along + 0.5) - lines.points_at(line, along - 0.5)
    normal = heading[:, ::-1] * (1, -1) / np.maximum(np.hypot(*heading.T), 1e-9)[:, None]
    reach = np.abs(normal) @ caption.size / 2 + CLEARANCE
    rings = [
        side * (reach + further)[:, None] * normal for further in (0, 2 * SPACING, 5 * SPACING) for side in (1, -1)
    ]
    places = np.vstack([lines.points_at(line, along) + ring for ring in rings])
    half = caption.size / 2 + CLEARANCE / 2
    boxes = shapely.box(*(places - half).T, *(places + half).T)
    hits = np.bincount(shapely.STRtree(obstacles).query(boxes, "intersects")[0], minlength=len(places))
    gaps = shapely.distance(boxes, shapely.LineString(line))
    best = int((np.hypot(*(places - wanted).T) + 4 * gaps + COLLISION * hits).argmin())
    obstacles.append(boxes[best])
    return caption.at(places[best])
