"""The file dialog. It is our own, since no toolkit is sure to be there, and it needs no keyboard."""

from __future__ import annotations

import contextlib
import functools
import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import platformdirs
import pygame
from pygame import FRect

from penapp.canvas.editing.field import Field
from penapp.canvas.window import theme
from penapp.canvas.window.dialogs import PAD, Choice
from penapp.canvas.window.keyboard import Typing
from penapp.canvas.window.paint import Painter, Scroll
from recognizer.errors import InputError
from recognizer.readers.extensions import PICTURE_EXTENSIONS

if TYPE_CHECKING:
    from penapp.canvas.window.app import App

_INK = (".inkml", ".xml", ".svg", ".excalidraw", ".xopp", ".xoj", ".pptx", ".docx", ".json", ".paper")
DRAWINGS = _INK + PICTURE_EXTENSIONS
_ROW = 36
_PLACES = 140  # width of the list of usual folders


@dataclass(frozen=True)
class _Entry:
    name: str
    is_folder: bool
    modified: float


def _places() -> dict[Path, tuple[str, str]]:
    places = {Path(os.path.expanduser("~")): ("Home", "home")}
    usual = platformdirs.user_desktop_path(), platformdirs.user_documents_path(), platformdirs.user_downloads_path()
    for path in (*usual, Path(os.path.abspath(os.sep))):
        places.setdefault(path, (path.name or "Computer", "folder"))
    with contextlib.suppress(OSError):
        places.setdefault(Path.cwd(), (Path.cwd().name, "folder"))
    return {path: look for path, look in places.items() if os.path.isdir(path)}


class Browser(Typing):
    """Calls `done` with a path. Given a `name`, it is for writing, and adds the first extension if none is typed."""

    _HINT, _NEEDS_NAME = "File name or path", True

    def __init__(
        self,
        app: App,
        title: str,
        folder: Path,
        extensions: tuple[str, ...],
        done: Callable[[Path], None],
        name: str = "",
    ) -> None:
        super().__init__(app, Field(name))
        self.title, self._extensions, self._done, self._writing = title, extensions, done, bool(name)
        self.wants_keys = False
        self._everything = False
        self._places = _places()
        self._current: int | None = None
        self.enter(folder)

    def enter(self, folder: Path) -> None:
        self.folder, self._scroll, self._current = folder, Scroll(), None
        self.entries: list[_Entry] = []
        self._empty = "Nothing here yet" if self._writing else "No drawings here"
        try:
            for entry in os.scandir(folder):
                with contextlib.suppress(OSError):  # a link to nothing
                    wanted = entry.is_dir() or self._everything or entry.name.lower().endswith(self._extensions)
                    if wanted and not entry.name.startswith("."):
                        self.entries.append(_Entry(entry.name, entry.is_dir(), entry.stat().st_mtime))
        except OSError as error:
            self._empty = f"This folder cannot be read: {(error.strerror or str(error)).lower()}"
        self.entries.sort(key=lambda entry: (not entry.is_folder, entry.name.casefold()))

    def _tap(self, entry: _Entry) -> None:
        if entry.is_folder:
            self.enter(self.folder / entry.name)
        elif self._writing:
            self.field = Field(entry.name)
        else:
            self._done(self.folder / entry.name)

    def key(self, key: int) -> None:
        if key in (pygame.K_UP, pygame.K_DOWN) and self.entries:
            step = 1 if key == pygame.K_DOWN else -1
            self._current = 0 if self._current is None else (self._current + step) % len(self.entries)
            self._scroll.offset = (self._current - 2) * _ROW
            self.field = Field(self.entries[self._current].name)

    def accept(self) -> None:
        if not (name := self.field.text.strip()):
            return
        path = Path(os.path.abspath(self.folder / os.path.expanduser(name)))
        if os.path.isdir(path):
            self.field = Field()
            self.enter(path)
        elif self._writing and not path.name.lower().endswith(self._extensions):
            self._done(path.with_name(path.name + self._extensions[0]))
        else:
            self._done(path)

    def _toggle_filter(self) -> None:
        self._everything = not self._everything
        self.enter(self.folder)

    def draw(self, paint: Painter) -> None:
        rect = self.sheet(paint, self.title, (720, 560), self.room(paint))
        x, width = rect.x + PAD, rect.w - 2 * PAD
        self._draw_path(paint, FRect(x, rect.y + 60, width, 36))
        body = FRect(x, rect.y + 102, width, rect.h - 178)
        with paint.clipped(body):
            for index, (path, (name, icon)) in enumerate(self._places.items()):
                row, here = FRect(x, body.y + index * _ROW, _PLACES - 10, _ROW - 2), path == self.folder
                paint.row(row, functools.partial(self.enter, path), on=here)
                paint.icon(icon, (row.x + 18, row.centery), theme.ACCENT if here else theme.MUTED, 18)
                paint.text(name, (row.x + 36, row.centery), 14, theme.ACCENT if here else theme.TEXT, limit=row.w - 40)
        self._draw_entries(paint, FRect(x + _PLACES, body.y, width - _PLACES, body.h))
        verb = self.title.split()[0]
        self.draw_field(paint, FRect(x, rect.bottom - 60, width - 196, 42), self._HINT)
        accept = self.accept if self.field.text.strip() or not self._NEEDS_NAME else None
        self.buttons(paint, rect, [Choice("Cancel", self.dismiss), Choice(verb, accept, colour=theme.ACCENT)])
        self.draw_keys(paint)

    def _draw_path(self, paint: Painter, rect: FRect) -> None:
        up = functools.partial(self.enter, self.folder.parent) if self.folder.parent != self.folder else None
        paint.tool(FRect(rect.x, rect.y, 36, 36), "up", up, "Parent folder")
        switch = FRect(rect.right - 76, rect.y + 2, 76, 32)
        paint.row(switch, self._toggle_filter, on=self._everything)
        paint.text("All files", switch.center, 14, theme.ACCENT if self._everything else theme.MUTED, anchor=0.5)
        chain = [
            (p, min(paint.width(p.name or str(p), bold=True), 200) + 18) for p in (self.folder, *self.folder.parents)
        ]
        while len(chain) > 1 and sum(width + 12 for _, width in chain) > rect.w - 120:
            chain.pop()
        x = rect.x + 42
        for path, width in reversed(chain):
            crumb, last = FRect(x, rect.y + 2, round(width), 32), path == self.folder
            paint.row(crumb, functools.partial(self.enter, path))
            paint.text(path.name or str(path), crumb.center, 15, theme.TEXT if last else theme.MUTED, last, 0.5, 202)
            if not last:
                paint.icon("right", (crumb.right + 6, crumb.centery + 1), theme.FAINT, 13, 2.4)
            x = crumb.right + 12

    def _draw_entries(self, paint: Painter, rect: FRect) -> None:
        if rect.h < _ROW:
            return
        paint.box(rect, None, 10, theme.LINE)
        if not self.entries:
            paint.text(self._empty, rect.center, colour=theme.MUTED, anchor=0.5, limit=rect.w - 20)
        with paint.scrolled(rect.inflate(-2, -10), self._scroll, _ROW * len(self.entries)) as top:
            for index, entry in enumerate(self.entries):
                if paint.shows(row := FRect(rect.x + 5, top + index * _ROW, rect.w - 14, _ROW)):
                    paint.row(row, functools.partial(self._tap, entry), on=entry.name == self.field.text)
                    icon, colour = ("folder", theme.ACCENT) if entry.is_folder else ("file", theme.MUTED)
                    paint.icon(icon, (row.x + 19, row.centery), colour, 18)
                    paint.text(entry.name, (row.x + 38, row.centery), limit=row.w - 140)
                    with contextlib.suppress(OverflowError, ValueError, OSError):
                        day = time.strftime("%d %b %Y", time.localtime(entry.modified)).lstrip("0")
                        paint.text(day, (row.right - 10, row.centery), 13, theme.MUTED, anchor=1)


class FolderBrowser(Browser):
    """Calls `done` with the folder that it shows, or with one that is typed."""

    _HINT, _NEEDS_NAME = "This folder, or a path", False

    def __init__(self, app: App, folder: Path, done: Callable[[Path], None]) -> None:
        super().__init__(app, "Search a folder and those in it", folder, DRAWINGS, done)

    def _tap(self, entry: _Entry) -> None:
        if entry.is_folder:
            self.enter(self.folder / entry.name)

    def accept(self) -> None:
        path = Path(os.path.abspath(self.folder / os.path.expanduser(self.field.text.strip())))
        if not os.path.isdir(path):
            raise InputError(f"{path}: not a folder")
        self._done(path)
