"""Opening the window, and how dense its screen is."""

from __future__ import annotations

import contextlib
import os
import re
import subprocess
import sys

import pygame

from penapp.canvas.window import theme
from penapp.canvas.window.icons import ICONS
from penapp.canvas.window.paint import svg
from recognizer.errors import InputError

SIZE, SMALLEST = (1280, 800), (760, 520)
WAKE = pygame.USEREVENT
_NO_DISPLAY = "there is no display to open a window on; 'inkgraph recognize' works without one"
_HINTS = {
    "SDL_NO_SIGNAL_HANDLERS": "1",  # a signal ends the process, and the journal stays
    "SDL_MOUSE_FOCUS_CLICKTHROUGH": "1",  # the stroke that gives the window the focus counts
    "SDL_WINDOWS_DPI_SCALING": "1",
    "SDL_VIDEO_ALLOW_SCREENSAVER": "1",
    "SDL_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR": "0",
}


def wake() -> None:
    """End the loop's wait. Any thread may call it."""
    with contextlib.suppress(pygame.error):
        pygame.event.post(pygame.Event(WAKE))


def open_window() -> tuple[pygame.Window, float]:
    """The window, and by how much to enlarge what is in it beyond what the system does. Raises InputError."""
    chosen = os.environ.get("SDL_VIDEODRIVER")
    if sys.platform == "linux" and not (chosen or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise InputError(_NO_DISPLAY)
    if sys.platform == "linux" and not chosen and not os.environ.get("WAYLAND_DISPLAY"):
        os.environ["SDL_VIDEODRIVER"] = "x11"  # or, should that fail, Wayland's library prints a complaint of its own
    for name, value in _HINTS.items():
        os.environ.setdefault(name, value)
    os.environ.update(SDL_VIDEO_X11_WMCLASS="inkgraph", SDL_VIDEO_WAYLAND_WMCLASS="inkgraph")  # not the script's name
    try:
        pygame.display.init()
        driver = pygame.display.get_driver()
        if driver in ("dummy", "offscreen") and not chosen:
            raise InputError(_NO_DISPLAY)
        if driver == "x11":
            os.environ.setdefault("SDL_FRAMEBUFFER_ACCELERATION", "0")  # shared memory; OpenGL would only add a copy
        pygame.font.init()
        pygame.key.set_repeat(400, 40)
        zoom = _enlargement(driver)
        desktop = pygame.display.get_desktop_sizes()[0]
        smallest = [min(round(side * zoom), room) for side, room in zip(SMALLEST, desktop, strict=True)]
        size = [
            max(low, min(round(side * zoom), round(0.92 * room)))
            for side, room, low in zip(SIZE, desktop, smallest, strict=True)
        ]
        window = pygame.Window("inkgraph", size, resizable=True, allow_high_dpi=True)
        window.minimum_size = smallest
        window.get_surface()
    except pygame.error as error:
        raise InputError(f"{_NO_DISPLAY} ({error})") from None
    pen = f'<path d="{ICONS["pen"]}" transform="translate(8 8) scale(2)" stroke="#fff" stroke-width="2"/>'
    window.set_icon(svg(64, 64, f'<rect width="64" height="64" rx="14" fill="{theme.ACCENT}"/>{pen}'))
    return window, zoom


def _enlargement(driver: str) -> float:
    """Windows, macOS and Wayland scale a window themselves. X11 only states a wish, as Xft.dpi."""
    if wanted := os.environ.get("INKGRAPH_SCALE"):
        with contextlib.suppress(ValueError):
            if 0.5 <= float(wanted) <= 4:
                return float(wanted)
        raise InputError(f"INKGRAPH_SCALE is a number from 0.5 to 4, not {wanted!r}")
    if driver == "x11":
        with contextlib.suppress(OSError, subprocess.SubprocessError):
            resources = subprocess.run(["xrdb", "-query"], capture_output=True, timeout=2, check=False).stdout
            if found := re.search(rb"^Xft\.dpi:\s*(\d+)", resources, re.MULTILINE):
                return min(max(int(found[1]) / 96, 1), 4)
    return 1.0
