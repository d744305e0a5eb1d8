"""Carries a boundary on past a symbol that leans on it and has taken its ink. Lengths are in modules."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely

from recognizer.analysis.enclosure.sheet import Sheet
from recognizer.ink import Array
from recognizer.primitives.polylines import as_pairs
from recognizer.scoring.templates.shapes import unit

_STEP, _FARTHEST = 0.05, 6.0  # along a bridge, and its greatest length
_MEETS = 0.14  # between lines that meet
_SHORTEST = 0.25  # of a bridge, and of a segment that starts one
_BESIDE = 0.17  # between a bridge and its ink
_IN_LINE = 0.85  # the cosine of the angle between them
_INKED = 0.8  # share of a bridge that has ink


def bridges(segments: Array, sheet: Sheet) -> Iterator[tuple[complex, complex]]:
    """From the free end of one of (n, 2) segments straight on to another, where ink runs that way."""
    lines = shapely.linestrings(as_pairs(segments.ravel()).reshape(-1, 2, 2))
    tree, built = shapely.STRtree(lines), shapely.LineString()
    chords = segments[:, 1] - segments[:, 0]
    lengths, ways = np.abs(chords), unit(chords)
    longest_first = np.argsort(-lengths, kind="stable")
    for k in longest_first[lengths[longest_first] > _SHORTEST].tolist():
        for end, way in zip(segments[k], (-ways[k], ways[k]), strict=True):
            course = end + way * np.arange(0, _FARTHEST, _STEP)
            spots = shapely.points(as_pairs(course))
            steps, met = tree.query(spots, "dwithin", _MEETS)
            ahead = ((segments[met] - end) / way).real.max(axis=1) > _MEETS
            across = np.abs((ways[met] / way).real) < _IN_LINE
            steps, met = steps[ahead | across], met[ahead | across]
            if not len(steps) or shapely.dwithin(built, spots[0], _MEETS):
                continue
            first = int(steps.argmin())
            if steps[first] * _STEP + _MEETS > _SHORTEST and _inked(course[: steps[first]], way, sheet):
                bridge = np.array([end, course[steps[first]] + way * lines[met[first]].distance(spots[steps[first]])])
                built = built.union(shapely.LineString(as_pairs(bridge)))
                yield bridge[0], bridge[1]


def _inked(course: Array, way: complex, sheet: Sheet) -> bool:
    near = sheet.tree.query_ball_point(as_pairs(course), _BESIDE)
    return bool(np.mean([(np.abs((sheet.tangent[own] / way).real) > _IN_LINE).any() for own in near]) >= _INKED)
