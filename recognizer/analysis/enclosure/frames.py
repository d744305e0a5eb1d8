"""The rectangles, at any angle, that a symbol might fill. Any few of its lines that span it will do."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recognizer.analysis.enclosure.sheet import Sheet
from recognizer.analysis.sightings import merged
from recognizer.ink import Array
from recognizer.primitives.pieces import members
from recognizer.primitives.polylines import TINY

# Lengths are in modules.
SMALLEST, LARGEST = 0.5, 6.0  # of a frame's longer side
THINNEST = 0.07  # of its shorter side
_BESIDE = 0.55  # between two lines of one opening that do not touch
_PARALLEL = 0.25  # the sine of the angle between those
_UNEQUAL = 0.3  # the least that one line of a pair is of the other
_SAME_WAY = 0.3  # the sine of twice the angle up to which two frames of a group count as one
_GRAIN = 0.07  # share of its size by which a frame differs from another
_MOST_PIECES, _MOST_TOUCHING, _MOST_GROUPS = 3000, 8000, 3000  # the budget; a flat has about 400 pieces
_TURNS = np.exp(1j * np.radians(np.arange(0, 90, 2)))


class Frame(NamedTuple):
    """`way` is the unit direction of its width, and `half` is half its width + i half its height.

    It was made around the pieces in `group`.
    """

    centre: complex
    way: complex
    half: complex
    group: Sequence[int]


def frames_of(sheet: Sheet) -> tuple[list[Frame], bool]:
    """Those around single curves, around pairs of lines, and around all that comes up as touching lines are joined.

    Also whether that is all: there are none in a tangle, and in a crowd only those of the largest pieces.
    """
    every = ~sheet.solid & (sheet.size < LARGEST)
    free = every & ~sheet.tangled
    by_size = np.argsort(-sheet.size * free, kind="stable")
    rank = np.argsort(by_size)[sheet.touching[free[sheet.touching].all(axis=1)]].max(axis=1)
    free[by_size[min([_MOST_PIECES, *np.sort(rank)[_MOST_TOUCHING:][:1]]) :]] = False
    long = free & (sheet.size > _UNEQUAL * SMALLEST)
    touching = sheet.touching[free[sheet.touching].all(axis=1)]
    beside = sheet.near(_BESIDE)
    first, second = sheet.chord[beside].T
    parallel = np.abs((first * second.conj()).imag) < _PARALLEL * np.abs(first * second)
    pairs = np.vstack([touching, beside[parallel & sheet.straight[beside].all(axis=1)]])
    sizes = np.sort(sheet.size[pairs], axis=1)
    pairs = pairs[long[pairs].all(axis=1) & (sizes[:, 0] > _UNEQUAL * sizes[:, 1]) & (sizes[:, 1] > SMALLEST / 2)]
    groups = [members(mask) for mask in dict.fromkeys(merged(sheet.page, list(map(tuple, touching.tolist()))))]
    groups += [[i] for i in np.flatnonzero(long & ~sheet.straight).tolist()]
    groups += np.unique(pairs, axis=0).tolist()
    complete = bool((free == every).all()) and not sheet.tangled.any() and len(groups) <= _MOST_GROUPS
    if len(groups) > _MOST_GROUPS:
        groups = sorted(groups, key=lambda group: -sheet.size[group].max())[:_MOST_GROUPS]
    found: dict[tuple[int, ...], Frame] = {}
    for group in groups:
        for frame in frames_around(sheet, group):
            sides = sorted((2 * frame.half.real, 2 * frame.half.imag))
            if sides[0] > THINNEST and SMALLEST < sides[1] < LARGEST:
                found.setdefault(_key(frame), frame)
    return list(found.values()), complete


def grown_frames(sheet: Sheet, groups: Sequence[Array], taken: Array) -> list[Frame]:
    """Those around each group and the spare curves that touch it, as chairs do a table."""
    spare, found = ~taken & ~sheet.straight & ~sheet.solid & (sheet.size < LARGEST / 4), []
    for group in groups:
        near = np.unique(sheet.touching[np.isin(sheet.touching, group).any(axis=1)])
        if more := near[spare[near] & (sheet.size[near] > _UNEQUAL * SMALLEST)].tolist():
            found += frames_around(sheet, [*group.tolist(), *more])
            found += frames_around(sheet, more) if len(more) > 2 else []
    return found


def frames_around(sheet: Sheet, group: Sequence[int]) -> list[Frame]:
    """The smallest frame, the one that follows the longest line, and the one across the open ends of one or two.

    A lone curve may be a quarter of a circle.
    """
    points = np.concatenate([sheet.lines[i] for i in group])
    areas = np.ptp((turned := points[:, None] * _TURNS.conj()).real, axis=0) * np.ptp(turned.imag, axis=0)
    longest = max(group, key=lambda i: abs(sheet.chord[i]) * (sheet.straight[i] + 0.01))
    others = [sheet.chord[longest] * (1 if sheet.straight[longest] else 1 + 1j)]
    if len(group) == 1:
        others.append(sheet.chord[longest])
    elif len(group) == 2:
        one, other = sheet.ends[list(group)][:2]
        i, j = divmod(int(np.abs(one[:, None] - other).argmin()), 2)
        others.append(one[1 - i] - other[1 - j])
    ways = [complex(_TURNS[areas.argmin()])]
    for along in others:
        if abs(along) > TINY and all(abs(((along / abs(along) / way) ** 2).imag) > _SAME_WAY for way in ways):
            ways.append(complex(np.exp(1j * (np.angle(along) % (np.pi / 2)))))
    return [_framed(points, way, group) for way in ways]


def _framed(points: Array, way: complex, group: Sequence[int]) -> Frame:
    turned = points / way
    low, high = complex(turned.real.min(), turned.imag.min()), complex(turned.real.max(), turned.imag.max())
    return Frame((low + high) / 2 * way, way, (high - low) / 2, group)


def _key(frame: Frame) -> tuple[int, ...]:
    sides = np.round(np.log([frame.half.real, frame.half.imag]) / (2 * _GRAIN))
    place = frame.centre / (2 * _GRAIN * np.exp(2 * _GRAIN * sides.mean()))
    return *map(int, sides), round(place.real), round(place.imag), round(np.angle(frame.way) / (2 * _GRAIN))
