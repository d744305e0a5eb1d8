"""Places the steps of a flow on the page, with no two shapes touching."""

from __future__ import annotations

import cmath
import itertools
from random import Random

from recognizer.training.generator.flow import Step
from recognizer.training.generator.style import spread

LAYOUTS = {"down": 27, "right": 15, "left": 5, "up": 5, "snake": 12, "wander": 6, "tree": 14, "scattered": 16}
"""How many drawings in a hundred have each layout."""

NARROWEST_GAP = 24.0  # pixels between shapes: room for a very short arrow
_HEADINGS = {"down": 1j, "right": 1, "left": -1, "up": -1j}


def arrange(rng: Random, layout: str, steps: list[Step], sizes: list[complex], gap: float) -> list[complex]:
    """The centre of each step, given the usual gap between neighbours."""
    if layout == "scattered":
        return _scatter(rng, steps, sizes, gap)
    if layout == "tree":
        return _tree(rng, steps, sizes, gap)
    cells = _cells(rng, layout, steps)
    xs = _lanes(rng, [cell.real for cell in cells], [size.real for size in sizes], gap * 1.2)
    ys = _lanes(rng, [cell.imag for cell in cells], [size.imag for size in sizes], gap)
    return _shaken(
        rng, [complex(x, y) for x, y in zip(xs, ys, strict=True)], sizes, gap * rng.choice((0.04, 0.12, 0.4))
    )


def _apart(a: complex, size: complex, others: list[tuple[complex, complex]], gap: float) -> bool:
    return all(
        abs((a - b).real) >= (size + other).real / 2 + gap or abs((a - b).imag) >= (size + other).imag / 2 + gap
        for b, other in others
    )


def _shaken(rng: Random, centres: list[complex], sizes: list[complex], deviation: float) -> list[complex]:
    for i, size in enumerate(sizes):
        moved = centres[i] + complex(rng.gauss(0, deviation), rng.gauss(0, deviation))
        others = [pair for j, pair in enumerate(zip(centres, sizes, strict=True)) if j != i]
        if _apart(moved, size, others, NARROWEST_GAP):
            centres[i] = moved
    return centres


def _lanes(rng: Random, lanes: list[float], extents: list[float], gap: float) -> list[float]:
    """The middle of each shape's row or column, where each is as wide as its widest shape."""
    middles, edge = {}, 0.0
    for lane in sorted(set(lanes)):
        width = max(extent for at, extent in zip(lanes, extents, strict=True) if at == lane)
        middles[lane] = edge + width / 2
        edge += width + max(NARROWEST_GAP, gap * spread(rng, 0.75, 1.35) * (2.5 if rng.random() < 0.05 else 1))
    return [middles[lane] for lane in lanes]


def _cells(rng: Random, layout: str, steps: list[Step]) -> list[complex]:
    """A cell of a grid for each step, next to its parent's where there is room."""
    ahead: complex = _HEADINGS.get(layout) or rng.choice((1, 1, 1j))
    side = ahead * rng.choice((1j, -1j, -1j)) if layout != "snake" else 1 + 1j - ahead
    run, returns, stride = rng.randint(3, 4), rng.random() < 0.3, rng.choice((1, 2))
    cells: list[complex] = [0j]
    headings = [ahead]
    for i, step in enumerate(steps[1:], 1):
        parent = step.parent or 0
        here, heading = cells[parent], headings[parent]
        if layout == "snake" and all(earlier.exit == 0 for earlier in steps[: i + 1]):
            row, column = divmod(i, run)
            wishes = [side * row * stride + ahead * (run - 1 - column if row % 2 and not returns else column)]
        elif step.exit:
            turn = side if rng.random() < 0.75 else -side
            drop = ahead if rng.random() < 0.35 else 0
            wishes = [here + turn + drop, here - turn + drop, here + turn, here - turn, here + 2 * turn]
        elif layout == "wander":
            wishes = [here + heading * turn for turn in rng.sample((1, 1, 1j, -1j), 4)]
        else:
            wishes = [here + (heading if rng.random() < 0.25 else ahead), here + ahead, here + heading]
        rings = (here + far * way for far in itertools.count(1) for way in (ahead, side, -side, -ahead, ahead + side))
        cell = next(cell for cell in itertools.chain(wishes, rings) if cell not in cells)
        cells.append(cell)
        headings.append(cell - here if abs(cell - here) == 1 else ahead)
    return cells


def _tree(rng: Random, steps: list[Step], sizes: list[complex], gap: float) -> list[complex]:
    """Each step midway above, or to the left of, its branches."""
    sideways = rng.random() < 0.3
    turned = [complex(size.imag, size.real) if sideways else size for size in sizes]
    children = [[j for j, step in enumerate(steps) if step.parent == i] for i in range(len(steps))]
    widths, depths, across = [0.0] * len(steps), [0.0] * len(steps), [0.0] * len(steps)
    for i in reversed(range(len(steps))):
        widths[i] = max(turned[i].real + max(gap, NARROWEST_GAP), sum(widths[j] for j in children[i]))
    for i, branches in enumerate(children):
        edge = across[i] - sum(widths[j] for j in branches) / 2
        for j in rng.sample(branches, len(branches)):
            across[j], depths[j] = edge + widths[j] / 2, depths[i] + 1
            edge += widths[j]
    down = _lanes(rng, depths, [size.imag for size in turned], gap * 1.2)
    centres = [complex(y, x) if sideways else complex(x, y) for x, y in zip(across, down, strict=True)]
    return _shaken(rng, centres, sizes, gap * rng.uniform(0.1, 0.45))


def _scatter(rng: Random, steps: list[Step], sizes: list[complex], gap: float) -> list[complex]:
    """Each step at any angle from its parent, tending to carry on the way the flow was going."""
    centres, headings = [0j], [rng.uniform(-cmath.pi, cmath.pi)]
    for step, size in zip(steps[1:], sizes[1:], strict=True):
        parent = step.parent or 0
        placed = list(zip(centres, sizes, strict=False))
        for attempt in itertools.count():
            angle = headings[parent] + rng.gauss(0, 0.9 + 0.1 * attempt) + (rng.choice((-1.3, 1.3)) if step.exit else 0)
            way, both = cmath.exp(1j * angle), (size + sizes[parent]) / 2
            touching = min(both.real / (abs(way.real) + 1e-9), both.imag / (abs(way.imag) + 1e-9))
            centre = centres[parent] + way * (touching + gap * rng.uniform(1, 2.2) + 3 * attempt)
            if _apart(centre, size, placed, max(NARROWEST_GAP, 0.8 * gap)):
                break
        centres.append(centre)
        headings.append(angle)
    return centres
