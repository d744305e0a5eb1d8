"""Cuts a stroke that runs on from a wire into a part and out again, as a tracer cuts the lines of a picture.

A cut only offers a choice: the analysis may put the pieces back in one symbol.
"""

from __future__ import annotations

import numpy as np

from recognizer.ink import Array
from recognizer.primitives.polylines import TINY, arc_lengths, corner_indices, cut_at, extent

_OF_SIZE, _OF_UNIT = 0.007, 0.04  # the line is simplified to the larger of these shares of its size and its local unit
_SHARP = np.radians(52)  # the turn that is a corner; a circle simplified as above turns by less
_BEND, _LONGER = np.radians(28), 3.0  # a smaller turn ends a segment that is this many times as long as the next
_SHORTEST = 3.0  # tolerances along a piece
_HOOK = 6.0  # tolerances at each end of the stroke, where the pen lands and lifts
_MOST_CUTS = 80  # in one stroke; more is a scribble


def cut_at_corners(line: Array, unit: float) -> list[Array]:
    """The line in drawing order, parted at its corners and where a straight run goes over into curls."""
    tolerance = max(_OF_SIZE * extent(line), _OF_UNIT * min(unit, extent(line)))
    kept = corner_indices(line, tolerance)
    if len(kept) < 3:
        return [line]
    steps, along = np.diff(line[kept]), arc_lengths(line)
    turns = np.abs(np.angle(steps[1:] * steps[:-1].conj()))
    unequal = np.abs(np.diff(np.log(np.abs(steps) + TINY))) > np.log(_LONGER)
    cuts = [0]
    for at in kept[1:-1][turns > np.where(unequal, _BEND, _SHARP)].tolist():
        clear_of_ends = min(along[at], along[-1] - along[at]) > _HOOK * tolerance
        if clear_of_ends and along[at] - along[cuts[-1]] > _SHORTEST * tolerance:
            cuts.append(at)
    if len(cuts) > _MOST_CUTS:
        return [line]
    return cut_at(line, cuts[1:])
