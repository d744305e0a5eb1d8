"""Colours and sizes."""

import functools

PAPER = "#fbfbfd"
GRID = "#d9dce4"
WHITE = "#ffffff"
INK = "#1e2433"
STRAY = "#9aa1b2"  # ink that was read as nothing
TEXT = "#1e2433"
MUTED = "#667085"
FAINT = "#b4bac8"
LINE = "#e4e7ee"
WELL = "#f4f5f9"
HOVER = "#edeff5"
PRESSED = "#dfe2ec"
ACCENT = "#4f46e5"
ACCENT_SOFT = "#e9e8fd"
SELECTED = "#d9d7fb"  # behind ink and letters
WARNING = "#b45309"
WARNING_BRIGHT = "#f59e0b"
WARNING_SOFT = "#fef3d8"
DANGER = "#c62828"
GOOD = "#15803d"
NIGHT = "#232838"

MARGIN = 14  # between floating parts and the window's edge
BAR = 48  # height of a toolbar
TARGET = 38  # side of a button, large enough for a pen
PANEL = 288  # width of the side panel
PEN = 2.2  # width of ink at 100%


@functools.lru_cache(maxsize=512)
def mix(colour: str, other: str, share: float) -> str:
    """A colour with that share of another."""
    pairs = ((int(colour[i : i + 2], 16), int(other[i : i + 2], 16)) for i in (1, 3, 5))
    return "#" + "".join(f"{round(a + (b - a) * share):02x}" for a, b in pairs)
