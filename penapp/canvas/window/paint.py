"""Antialiased shapes, type and buttons, drawn anew each frame from cached sprites.

pygame's own drawing has hard edges or gaps at joins, so shapes go through the SVG rasteriser of SDL_image.
"""

from __future__ import annotations

import contextlib
import functools
import io
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import font_source_sans_pro
import numpy as np
import pygame
from pygame import FRect, Surface

from penapp.canvas.window import theme
from penapp.canvas.window.icons import ICONS
from recognizer.exports import fonts
from recognizer.exports.scene import BASELINE_DROP, drawable
from recognizer.ink import Point

Action = Callable[[], object]
_SHADOW = 24  # room around a card for its shadow
_IN_OUR_FONT = 0x180  # code points below this are all in the interface's font


def svg(width: float, height: float, body: str) -> Surface:
    """SVG elements as a sprite, in device pixels. Lines have round ends and joins, and no fill unless they ask."""
    size = f'width="{max(1, math.ceil(width))}" height="{max(1, math.ceil(height))}"'
    document = f'<svg {size}><g fill="none" stroke-linecap="round" stroke-linejoin="round">{body}</g></svg>'
    return pygame.image.load(io.BytesIO(document.encode()), "sprite.svg").convert_alpha()


cached_svg = functools.lru_cache(maxsize=512)(svg)


@functools.lru_cache(maxsize=32)
def _shadow(width: int, height: int, room: int) -> Surface:
    coarse = 4  # a blur loses nothing by being made small and enlarged
    small = Surface(((width + 2 * room) // coarse, (height + 2 * room) // coarse), pygame.SRCALPHA)
    small.fill((24, 28, 56, 0))
    small.fill((24, 28, 56, 38), small.get_rect().inflate(-2 * room // coarse - 1, -2 * room // coarse - 1))
    blurred = pygame.transform.gaussian_blur(small, max(1, room // coarse // 2))
    return pygame.transform.smoothscale(blurred, (width + 2 * room, height + 2 * room))


@functools.lru_cache(maxsize=64)
def _font(size: int, bold: bool, path: str | None = None) -> pygame.Font:
    return pygame.Font(path or font_source_sans_pro.font_files_otf["SourceSansPro" + "Semibold" * bold], size)


def _runs(text: str, size: int, bold: bool) -> list[tuple[pygame.Font, str]]:
    """A line in pieces, each with a font that has its letters."""
    runs: list[tuple[str | None, str]] = []
    for ours, letters in itertools.groupby(text, lambda c: ord(c) < _IN_OUR_FONT or c in "…·←→Δ≤≥≠“”€"):
        piece = "".join(letters)
        runs += [(None, piece)] if ours else fonts.font_runs(piece)
    return [(_font(round(size * 0.9), False, path) if path else _font(size, bold), piece) for path, piece in runs]


@functools.lru_cache(maxsize=4096)
def _width(text: str, size: int, bold: bool) -> int:
    return sum(font.size(piece)[0] for font, piece in _runs(text, size, bold))


@functools.lru_cache(maxsize=1024)
def _rendered(text: str, size: int, bold: bool, colour: str) -> list[tuple[Surface, int]]:
    runs = [(font, piece) for font, piece in _runs(text, size, bold) if font.size(piece)[0]]
    return [(font.render(piece, True, colour), font.get_ascent()) for font, piece in runs]


@functools.lru_cache(maxsize=4096)
def _one_line(text: str) -> str:
    return drawable(text.replace("\n", " · "))


@functools.lru_cache(maxsize=1024)
def _shortened(text: str, size: int, bold: bool, limit: int) -> str:
    text = _one_line(text[: max(limit, 1)])
    if _width(text, size, bold) <= limit:
        return text
    kept = min(len(text), 2 * len(text) * limit // _width(text, size, bold))
    while kept and _width(text[:kept] + "…", size, bold) > limit:
        kept -= 1
    return text[:kept].rstrip() + "…"


@dataclass
class Scroll:
    """How far a list has been scrolled."""

    offset: float = 0.0


@dataclass(frozen=True)
class Hit:
    """A part of the window that takes the pointer from the page, with what a tap on it does.

    One that is `porous` takes taps only, and gives a drag to the page. `trace` is given each point of a contact, and
    whether it is the first.
    """

    rect: FRect
    action: Action | None = None
    tip: str = ""
    scroll: Scroll | None = None
    porous: bool = False
    trace: Callable[[Point, bool], None] | None = None


class Painter:
    """Draws one frame. `hits` collects what can be tapped, topmost last; `hot` is the one under the pointer."""

    def __init__(self, surface: Surface, scale: float, hot: Hit | None = None, pressed: bool = False) -> None:
        self.surface, self.scale = surface, scale
        self.rect = FRect(0, 0, surface.get_width() / scale, surface.get_height() / scale)
        self.hits: list[Hit] = []
        self._hot, self._pressed = hot, pressed
        self._clip = self.rect
        self._scroll: Scroll | None = None

    def device(self, rect: FRect) -> pygame.Rect:
        return pygame.Rect([round(value * self.scale) for value in rect])

    def fill(self, rect: FRect, colour: str) -> None:
        self.surface.fill(colour, self.device(rect).clip(self.surface.get_clip()))

    def box(self, rect: FRect, fill: str | None, radius: float = 8, border: str | None = None, line: float = 1) -> None:
        x, y, width, height = self.device(rect)
        line = max(1, round(line * self.scale)) if border else 0
        radius = min(radius * self.scale, (min(width, height) - line) / 2)
        place = f'x="{line / 2}" y="{line / 2}" width="{width - line}" height="{height - line}" rx="{radius}"'
        body = f'<rect {place} fill="{fill or "none"}" stroke="{border or "none"}" stroke-width="{line}"/>'
        self.surface.blit(cached_svg(width, height, body), (x, y))

    def card(self, rect: FRect, radius: float = 12, fill: str = theme.WHITE) -> None:
        """A floating surface. The page under it is out of the pointer's reach."""
        x, y, width, height = self.device(rect)
        room = round(_SHADOW * self.scale)
        self.surface.blit(_shadow(width, height, room), (x - room, y - room + round(3 * self.scale)))
        self.box(rect, fill, radius, theme.LINE if fill == theme.WHITE else None)
        self.hit(rect)

    def disc(self, at: Point, radius: float, fill: str | None, border: str | None = None, line: float = 1) -> None:
        self.box(FRect(at[0] - radius, at[1] - radius, 2 * radius, 2 * radius), fill, radius, border, line)

    def dots(self, start: Point, stop: Point, colour: str | None) -> None:
        """A dotted line."""
        for at in np.linspace(start, stop, min(round(math.dist(start, stop) / 7), 200)).tolist():
            if self.rect.collidepoint(at):
                self.disc(at, 1.6, colour)

    def figure(self, at: Point, size: float, body: str, grid: float = 24) -> None:
        """SVG elements on a square of `grid`, centred on a point."""
        side = round(size * self.scale)
        sprite = cached_svg(side, side, f'<g transform="scale({side / grid})">{body}</g>')
        self.surface.blit(sprite, (round(at[0] * self.scale - side / 2), round(at[1] * self.scale - side / 2)))

    def icon(self, name: str, at: Point, colour: str = theme.TEXT, size: float = 20, line: float = 1.8) -> None:
        self.figure(at, size, f'<path d="{ICONS[name]}" stroke="{colour}" stroke-width="{line}"/>')

    def width(self, text: str, size: float = 15, bold: bool = False) -> float:
        return _width(_one_line(text), max(1, round(size * self.scale)), bold) / self.scale

    def text(
        self,
        text: str,
        at: Point,
        size: float = 15,
        colour: str = theme.TEXT,
        bold: bool = False,
        anchor: float = 0,
        limit: float = 4000,
    ) -> float:
        """One line, level with `at`, with the share `anchor` of it left of that. Gives its width."""
        pixels = max(1, round(size * self.scale))
        text = _shortened(text, pixels, bold, max(0, round(limit * self.scale)))
        width = _width(text, pixels, bold)
        x, baseline = round(at[0] * self.scale - anchor * width), at[1] * self.scale + 0.93 * BASELINE_DROP * pixels
        for sprite, ascent in _rendered(text, pixels, bold, colour):
            self.surface.blit(sprite, (x, round(baseline) - ascent))
            x += sprite.get_width()
        return width / self.scale

    def wrapped(self, text: str, limit: float, size: float = 15) -> list[str]:
        lines = [""]
        for word in text.split():
            if lines[-1] and self.width(f"{lines[-1]} {word}", size) > limit:
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".lstrip()
            while len(lines[-1]) > 1 and (width := self.width(lines[-1], size)) > limit:  # a long path
                cut = max(1, int(0.9 * len(lines[-1]) * limit / width))
                lines[-1:] = lines[-1][:cut], lines[-1][cut:]
        return lines

    def paragraph(self, text: str, at: Point, limit: float, size: float = 15, colour: str = theme.MUTED) -> float:
        """Wrapped text whose first line is level with `at`. Gives its height."""
        lines = self.wrapped(text, limit, size)
        for number, line in enumerate(lines):
            self.text(line, (at[0], at[1] + number * size * 1.35), size, colour)
        return len(lines) * size * 1.35

    def heading(self, text: str, at: Point) -> None:
        self.text(text, at, 13, theme.MUTED, bold=True)

    def shows(self, rect: FRect) -> bool:
        return self._clip.colliderect(rect)

    def hit(self, rect: FRect, action: Action | None = None, tip: str = "") -> int:
        """Take the pointer here. Gives 1 if it hovers, 2 if it presses, and otherwise 0."""
        rect = rect.clip(self._clip)
        self.hits.append(Hit(rect, action, tip, self._scroll))
        return 1 + self._pressed if action and self._hot and self._hot.rect == rect else 0

    def row(self, rect: FRect, action: Action | None, tip: str = "", on: bool = False, rest: str | None = None) -> None:
        """The ground of something that can be tapped."""
        state = self.hit(rect, action, tip)
        shades = (
            (theme.mix(theme.ACCENT_SOFT, theme.ACCENT, 0.07 * state),) * 3
            if on
            else (rest, theme.HOVER, theme.PRESSED)
        )
        if shade := shades[state]:
            self.box(rect, shade)

    def tool(self, rect: FRect, icon: str, action: Action | None, tip: str = "", on: bool = False) -> None:
        """A button with an icon. Without an action it is greyed."""
        self.row(rect, action, tip, on)
        self.icon(icon, rect.center, theme.ACCENT if on else theme.TEXT if action else theme.FAINT)

    def button(self, rect: FRect, label: str, action: Action | None, icon: str = "", colour: str = "") -> None:
        """A button with words: filled if it has a colour, and otherwise outlined."""
        state = self.hit(rect, action)
        if colour and action:
            self.box(rect, theme.mix(colour, "#000000", 0.12 * state))
        else:
            self.box(rect, (theme.WHITE, theme.HOVER, theme.PRESSED)[state], border=theme.PRESSED)
        ink = theme.FAINT if not action else theme.WHITE if colour else theme.TEXT
        room = rect.w - 12 - 24 * bool(icon)
        x = rect.centerx - (min(self.width(label, bold=True), room) + 24 * bool(icon)) / 2
        if icon:
            self.icon(icon, (x + 8, rect.centery), ink, 17, 2)
        self.text(label, (x + 24 * bool(icon), rect.centery), colour=ink, bold=True, limit=room)

    def switch(self, at: Point, on: bool) -> None:
        self.box(FRect(at[0] - 16, at[1] - 9, 32, 18), theme.ACCENT if on else theme.FAINT, 9)
        self.disc((at[0] + (7 if on else -7), at[1]), 7, theme.WHITE)

    @contextlib.contextmanager
    def clipped(self, rect: FRect) -> Iterator[None]:
        outer, self._clip = self._clip, self._clip.clip(rect)
        self.surface.set_clip(self.device(self._clip))
        try:
            yield
        finally:
            self._clip = outer
            self.surface.set_clip(self.device(outer))

    @contextlib.contextmanager
    def scrolled(self, rect: FRect, scroll: Scroll, content: float) -> Iterator[float]:
        """A list that the wheel or a drag scrolls. Gives the y at which its content starts."""
        scroll.offset = max(0, min(scroll.offset, content - rect.h))
        self._scroll = scroll if content > rect.h else None
        with self.clipped(rect):
            self.hit(rect)
            yield rect.y - round(scroll.offset)
        self._scroll = None
        if content > rect.h:
            length = max(24, rect.h * rect.h / content)
            top = rect.y + (rect.h - length) * scroll.offset / (content - rect.h)
            self.box(FRect(rect.right - 6, top, 4, length), theme.FAINT, 2)
