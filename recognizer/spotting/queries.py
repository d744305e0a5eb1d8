"""Queries from files and from regions of them."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from recognizer.errors import InputError
from recognizer.ink import Array
from recognizer.spotting.drawing import Drawing
from recognizer.spotting.segments import clipped_lines, length_of

_BEYOND = 0.08  # of the region's longer side; a chain that runs this far out of it belongs to something else
_LEAST_KEPT = 0.5  # of the ink in the region; if whole chains are less, the user meant to cut through lines


def page_of(drawings: Sequence[Drawing], name: str, page: int | None) -> Drawing:
    """The page of that number, or else the only page with ink."""
    chosen = [drawing for drawing in drawings if page in (None, drawing.page)]
    if not chosen:
        raise InputError(f"{name}: there is no line to look for" + ("" if page is None else f" on page {page}"))
    if len(chosen) > 1:
        raise InputError(f"{name}: {len(chosen)} pages have ink; choose a page")
    return chosen[0]


def region_of(drawing: Drawing, region: Sequence[float | str]) -> Drawing:
    """What lies in a box, less the walls, wires and arrows that run out of it."""
    from recognizer.spotting.candidates import chains_of

    try:
        x0, y0, x1, y1 = numbers = tuple(map(float, region))
    except (TypeError, ValueError):
        numbers = (math.nan,)
    if not all(map(math.isfinite, numbers)) or x0 == x1 or y0 == y1:
        raise InputError("a region is four numbers, X0,Y0,X1,Y1: two opposite corners of a box")
    low, high = complex(min(x0, x1), min(y0, y1)), complex(max(x0, x1), max(y0, y1))
    beyond = _BEYOND * max(abs(x1 - x0), abs(y1 - y0)) * (1 + 1j)
    inside = clipped_lines(*drawing.segments, low, high)
    if not inside:
        raise InputError(f"{drawing.file or 'the query'}: there is no line in the region {x0:g},{y0:g},{x1:g},{y1:g}")
    near = clipped_lines(*drawing.segments, low - beyond, high + beyond)
    chains = [chain.line for chain in chains_of([np.c_[z.real, z.imag] for z in near], drawing.pen).chains]
    whole = [line for line in chains if _within(line, low - beyond / 2, high + beyond / 2)]
    lines = whole if length_of(whole) >= _LEAST_KEPT * length_of(inside) else inside
    return Drawing.of_lines(lines, drawing.pen, drawing.file, drawing.page)


def _within(line: Array, low: complex, high: complex) -> bool:
    return all(part(low) <= part(line).min() and part(line).max() <= part(high) for part in (np.real, np.imag))
