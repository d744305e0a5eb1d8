"""Parts a followed line where it bends at a fork, as where an arrow leaves the point of a diamond.

The follower judges by the last few pen widths, where ink that runs together hides the bend. This looks further.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import shapely
from shapely.ops import substring

from recognizer.ink import Array

_TOUCH = 1.5  # pen widths between a line and the end of the one that makes the fork
_PROBES = np.array([-10, -5.5, -1, 1, 5.5, 10])  # pen widths along the line from there
_BEND = np.radians(17)  # between the two arms
_CURVE = 0.33  # share of that bend which an arm may have itself; a circle's arms have 0.41


def parted_at_forks(strokes: Sequence[Array], pen: float) -> list[Array]:
    """The strokes in order, each cut where another ends on it and its two straight arms are out of line."""
    long = [k for k, stroke in enumerate(strokes) if np.hypot(*np.diff(stroke, axis=0).T).sum() > 2 * _PROBES[-1] * pen]
    if not long:
        return list(strokes)
    lines = np.array([shapely.linestrings(strokes[k]) for k in long])
    ends = shapely.points(np.concatenate([stroke[[0, -1]] for stroke in strokes]))
    end, line = shapely.STRtree(lines).query(ends, "dwithin", _TOUCH * pen)
    at = shapely.line_locate_point(lines[line], ends[end])
    inner = np.minimum(at, shapely.length(lines[line]) - at) > _PROBES[-1] * pen
    line, at = line[inner], at[inner]
    probes = shapely.line_interpolate_point(lines[line, None], at[:, None] + _PROBES * pen)
    points = (shapely.get_coordinates(probes) @ [1, 1j]).reshape(-1, len(_PROBES)).T

    def turn(a: int, b: int, c: int, d: int) -> Array:
        return np.abs(np.angle((points[d] - points[c]) * (points[b] - points[a]).conj()))

    bend = turn(0, 2, 3, 5)
    forked = (bend > _BEND) & (np.maximum(turn(0, 1, 1, 2), turn(3, 4, 4, 5)) < _CURVE * bend)
    cuts: dict[int, list[float]] = defaultdict(lambda: [0.0])
    for k, place in sorted(zip(line[forked].tolist(), at[forked].tolist(), strict=True)):
        if place - cuts[k][-1] > _PROBES[-2] * pen:
            cuts[k].append(place)
    parts = {
        long[k]: [
            shapely.get_coordinates(substring(lines[k], start, stop))
            for start, stop in zip(own, [*own[1:], lines[k].length], strict=True)
        ]
        for k, own in cuts.items()
    }
    return [part for k, stroke in enumerate(strokes) for part in parts.get(k, [stroke])]
