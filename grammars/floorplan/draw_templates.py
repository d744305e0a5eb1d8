"""Draws templates/symbols.json: python grammars/floorplan/draw_templates.py

Lengths are in centimetres. The wall runs from left to right through an opening, and along the bottom of a door.
"""

from pathlib import Path

import numpy as np

from recognizer.grammar.examples import as_example, encode
from recognizer.ink import Array
from recognizer.symbols import Taught


def line(*xy: float) -> Array:
    return np.reshape(xy, (-1, 2)).astype(float)


def box(x0: float, y0: float, x1: float, y1: float) -> Array:
    return line(x0, y0, x1, y0, x1, y1, x0, y1, x0, y0)


def arc(x: float, y: float, radius: float, start: float = 0, stop: float = 360, height: float = 0) -> Array:
    angles = np.radians(np.linspace(start, stop, 25))
    return np.c_[x + radius * np.cos(angles), y + (height or radius) * np.sin(angles)]


def ring(*parts: Array) -> Array:
    return np.vstack([*parts, parts[0][:1]])


def turned(lines: list[Array], *quarters: int) -> list[Array]:
    return [own @ np.linalg.matrix_power([[0, 1], [-1, 0]], k) for k in quarters for own in lines]


def seat(x: float, y: float) -> list[Array]:
    """A chair that is pushed up to the edge of a table, which is y above the centre."""
    return [line(x - 18, -y, x - 18, -y - 38, x + 18, -y - 38, x + 18, -y), line(x - 18, -y - 29, x + 18, -y - 29)]


def basin(x: float) -> list[Array]:
    return [box(x + 4, 5, x + 50, 50), arc(x + 44, 11, 3), line(x + 21, 50, x + 21, 44, x + 33, 44, x + 33, 50)]


def ribs(x0: float, x1: float) -> list[Array]:
    return [line(x0, y, x1, y) for y in range(7, 50, 8)]


swing = [line(0, 80, 0, 0), arc(0, 80, 80, -90, 0)]
crossed = [box(0, 0, 80, 80), line(0, 0, 80, 80), line(80, 0, 0, 80)]
ticks = [line(0, 0, 0, 20), line(120, 0, 120, 20)]
couch = [box(0, 0, 180, 80), line(20, 80, 20, 20, 160, 20, 160, 80)]
SYMBOLS = {
    "door": [
        swing,
        [*swing, line(160, 80, 160, 0), arc(160, 80, 80, 180, 270)],
        [line(0, 0, 57, -57), arc(0, 0, 80, -45, 0)],
        [line(0, 80, 0, 0), arc(0, 80, 80, -90, 0), box(-8, 80, 0, 95), box(80, 80, 88, 95)],
        [box(0, 0, 6, 80), arc(6, 80, 80, -90, 0)],
    ],
    "window": [
        [box(0, 0, 120, 20), line(0, 10, 120, 10)],
        [box(0, 0, 120, 20)],
        [box(0, 0, 120, 20), line(12, 10, 108, 10), line(12, 0, 12, 20), line(108, 0, 108, 20)],
        [box(0, 0, 120, 20), line(5, 20, 5, 28, 115, 28, 115, 20)],
        [line(0, 0, 120, 0), line(0, 18, 120, 18)],
    ],
    "sliding_window": [
        [line(0, 5, 75, 5), line(45, 15, 120, 15), *ticks],
        [line(0, 0, 75, 0), line(45, 14, 120, 14)],
        [box(0, 0, 72, 11), box(48, 11, 120, 22)],
    ],
    "armchair": [
        [box(0, 0, 80, 80), line(16, 80, 16, 18, 64, 18, 64, 80)],
        [
            *(box(x, 0, x + 12, 72) for x in (0, 70)),
            line(12, 72, 21, 81, 61, 81, 70, 72),
            *(line(12, y, 70, y) for y in (0, 16)),
        ],
    ],
    "bed": [
        [box(0, 0, 150, 200), box(15, 12, 65, 42), box(85, 12, 135, 42), line(0, 58, 150, 58)],
        [box(0, 0, 95, 200), box(20, 12, 75, 42), line(0, 58, 95, 58)],
        [box(0, 0, 125, 200), line(0, 38, 125, 38, 0, 68, 22, 95, 125, 38)],
        [box(0, 0, 150, 200), box(15, 12, 65, 42), box(85, 12, 135, 42)],
        [box(0, 0, 95, 200), box(20, 12, 75, 42)],
    ],
    "chair": [[ring(arc(25, 25, 25, 180, 360), line(50, 55, 0, 55)), arc(25, 27, 16, 180, 360)]],
    "desk": [[box(0, 0, 140, 65), arc(70, 65, 27, 0, 180, 36)]],
    "shower": [
        [box(0, 0, 90, 90), arc(45, 45, 13), *turned([line(-45, -45, -9, -9)], 0, 1, 2, 3) + np.array([45, 45])],
        [ring(line(0, 0), arc(0, 0, 90, 0, 90)), arc(28, 28, 9)],
    ],
    "sink": [
        [box(0, 0, 65, 48), arc(32, 25, 23, height=15), arc(32, 25, 3)],
        [ring(arc(30, 30, 30, 145, 395)), ring(arc(30, 30, 23, 163, 377)), arc(30, 30, 4)],
        [box(0, 0, 110, 55), *basin(0), *ribs(60, 104)],
        [box(0, 0, 155, 55), *basin(0), *basin(101), *ribs(60, 95)],
        [box(0, 0, 110, 55), line(55, 0, 55, 55), *ribs(60, 104)],
        [box(0, 0, 100, 55), box(8, 10, 46, 47), box(54, 10, 92, 47)],
        [box(-30, 0, 30, 16), arc(0, 40, 22), arc(0, 40, 18), *(line(x, 16, x, 25) for x in (-16, 16))],
    ],
    "sofa": [
        [*couch, line(90, 20, 90, 80)],
        [*couch, line(67, 20, 67, 80), line(113, 20, 113, 80)],
        couch,
        [box(0, 0, 180, 72), line(11, 72, 11, 10, 169, 10, 169, 72), line(90, 10, 90, 72)],
        [box(0, 0, 80, 88), line(0, 14, 80, 14)],
    ],
    "stairs": [
        [box(0, 0, 90, 200), *(line(0, y, 90, y) for y in np.linspace(0, 200, steps + 1)[1:-1])]
        for steps in (6, 5, 7, 8, 10)
    ],
    "stove": [[box(0, 0, 60, 60), *(arc(x, y, 9) for x in (16, 44) for y in (16, 44))]],
    "table": [
        [box(-90, -42, 90, 42), *turned([*seat(-35, 42), *seat(35, 42)], 0, 2)],
        [
            arc(0, 0, 62),
            *turned([line(-17, -60, -17, -70), line(17, -60, 17, -70), box(-21, -75, 21, -70)], 0, 1, 2, 3),
        ],
        crossed,
        [arc(0, 0, 50), *turned([arc(0, -70, 16)], 0, 1, 2, 3)],
        [arc(0, 0, 50), *turned([arc(50, -50, 16)], 0, 1, 2, 3)],
        [box(0, 0, 130, 80)],
        [arc(0, 0, 50)],
    ],
    "toilet": [[box(-22, 0, 22, 18), arc(0, 44, 17, height=26)]],
    "tub": [
        [box(0, 0, 170, 75), ring(arc(132, 37.5, 26, -90, 90), line(14, 63.5, 14, 11.5))],
        [box(0, 0, 170, 75), ring(arc(132, 37.5, 27, -90, 90), arc(38, 37.5, 27, 90, 270)), arc(32, 37.5, 4)],
    ],
    "wardrobe": [
        [box(0, 0, 150, 60), line(0, 30, 150, 30), *(line(x - 4, 12, x + 4, 48) for x in (30, 60, 90, 120))],
        [box(0, 0, 150, 60), line(0, 0, 150, 60)],
    ],
}

taught = [Taught(name, tuple(map(as_example, examples)), "any") for name, examples in SYMBOLS.items()]
(Path(__file__).parent / "templates" / "symbols.json").write_bytes(encode(taught))
