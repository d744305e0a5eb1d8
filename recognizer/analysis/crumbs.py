"""Thinning leaves crumbs where ink runs together. No symbol should have to be invented to explain one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from recognizer.primitives import Page

_OF_A_DOT = 0.8  # the most that leaving a traced dot out of every symbol may cost
_OF_A_PEN_WIDTH = 0.3  # and what each pen width of a piece's length adds to that


def crumbs_spared(leftover: Sequence[float], page: Page, pen: float) -> list[float]:
    """The costs of leaving each piece out, limited by how much ink it is. `pen` is in the input's units."""
    widths = page.length / abs(page.from_input((pen, 0)) - page.from_input((0, 0)))
    return np.minimum(leftover, _OF_A_DOT + _OF_A_PEN_WIDTH * widths).tolist()
