"""The window's state and its loop. A frame is drawn only when something has changed."""

from __future__ import annotations

import contextlib
import functools
import gc
import math
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import pygame
from pygame import FRect

from penapp.canvas.editing.camera import Camera
from penapp.canvas.editing.corrections import Refusal
from penapp.canvas.editing.document import Document
from penapp.canvas.editing.editor import Editor, Selection
from penapp.canvas.editing.finding import Finder
from penapp.canvas.editing.questions import Doubt
from penapp.canvas.editing.reading import Part
from penapp.canvas.editing.recognition import Options
from penapp.canvas.editing.settings import Settings
from penapp.canvas.editing.tools import HAND, Tools
from penapp.canvas.editing.worker import Worker
from penapp.canvas.window import chrome, finder, theme
from penapp.canvas.window.browser import Browser
from penapp.canvas.window.clean import CleanView
from penapp.canvas.window.dialogs import Dialog, Help, Menu
from penapp.canvas.window.display import WAKE, open_window, wake
from penapp.canvas.window.files import Files
from penapp.canvas.window.frame import draw_frame
from penapp.canvas.window.inputs import Pointer, press_key
from penapp.canvas.window.keyboard import LabelDialog
from penapp.canvas.window.notation import NotationDialog
from penapp.canvas.window.page import PageView
from penapp.canvas.window.paint import Action, Hit, Painter, Scroll
from penapp.canvas.window.panel import Panel
from penapp.canvas.window.teaching import TeachDialog
from penapp.cli import terminal
from recognizer.diagram import Diagram
from recognizer.errors import InkgraphError
from recognizer.ink import Box, Point
from recognizer.teaching import Library

_FRAME = 1 / 90  # seconds from one frame to the next at the least; leaves room for 60 a second
_NAP, _AWAKE = 0.012, 3.0  # seconds: pygame's wait polls each millisecond, so a window left alone naps instead
_TURN = 0.0005  # seconds that drawing may keep the thread that talks to recognition waiting
_TIP_DELAY = 0.5  # seconds
_ZOOM_STEP = 1.25
_POINTING = (
    *(pygame.MOUSEMOTION, pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP, pygame.MOUSEWHEEL),
    *(pygame.FINGERDOWN, pygame.FINGERMOTION, pygame.FINGERUP),
)


class App:
    """`awaiting` are functions that want the diagram as soon as recognition has caught up."""

    def __init__(self, grammar: str, settings: Path, journals: Path, options: Options | None = None) -> None:
        self.window, self._enlargement = open_window()
        self.settings, self._settings_file = Settings.load(settings), settings
        library = Library(options.library if options else None)
        self.document = Document(grammar, journals, Worker(grammar, wake, options), library)
        self.files, self.pointer, self.panel = Files(self), Pointer(self), Panel(self)
        self.finder = Finder(wake)
        self.dialogs: list[Dialog] = []
        self.hits: list[Hit] = []
        self.awaiting: list[Callable[[Diagram], None]] = []
        self.card_scroll = Selection(), Scroll()
        self.running = self.dirty = True
        self._drawn = self._stirred = 0.0
        self._alarm = math.inf
        self._faults: tuple[str | None, str | None] = None, None
        self._shortcut: str | None = None
        self._cursor: int | None = None
        self._measure()
        self.start_page()
        sys.setswitchinterval(_TURN)
        gc.freeze()  # a full collection would otherwise walk every imported module in the middle of a stroke

    def start_page(self) -> None:
        """Show the document's drawing, which is another than before."""
        self.tools = Tools(self.editor, self._scratched, self.edit_label)
        self.clean: CleanView | None = None
        self.page = PageView(self.tools)
        self.toast: chrome.Toast | None = None
        self.awaiting.clear()
        if not self.finder.folder:  # its hits were in the other drawing
            self.finder.forget()
        self.fit()

    def _measure(self) -> None:
        surface = self.window.get_surface()
        self.scale = surface.get_width() / self.window.size[0] * self._enlargement
        self.pointer_scale = 1 / self._enlargement
        self.rect = FRect(0, 0, surface.get_width() / self.scale, surface.get_height() / self.scale)

    @property
    def editor(self) -> Editor:
        return self.document.editor

    @property
    def camera(self) -> Camera:
        return self.clean.camera if self.clean else self.editor.camera

    @property
    def area(self) -> FRect:
        """The part of the window that shows the page."""
        return FRect(0, 0, self.rect.w - theme.PANEL * self.settings.panel, self.rect.h)

    @property
    def view(self) -> Box:
        """The part of the page that no toolbar covers."""
        return 48, 96, self.area.w - 48, self.area.h - 76

    @property
    def in_menu(self) -> bool:
        return bool(self.dialogs) and isinstance(self.dialogs[-1], Menu)

    # What buttons and keys do

    def say(self, message: str, *buttons: tuple[str, Action], bad: bool = False, place: Box | None = None) -> None:
        """A tap on one of the buttons also takes the message away."""

        def closing(action: Action) -> None:
            self.toast = None
            action()

        buttons = tuple((words, functools.partial(closing, action)) for words, action in buttons)
        seconds = 2.5 + len(message) / 20 + 3 * (bad or bool(buttons))
        self.toast, self.dirty = chrome.Toast(message, time.monotonic() + seconds, bad, buttons, place), True

    def set(self, setting: str, value: object) -> None:
        if getattr(self.settings, setting) != value:
            setattr(self.settings, setting, value)
            self.settings.save(self._settings_file)

    def choose(self, tool: str) -> None:
        self.tools.tool, self.clean = tool, None

    def select_all(self) -> None:
        self.clean = None
        self.editor.select_all()

    def zoom(self, steps: int) -> None:
        """In or out by steps, or with none to 100%."""
        self.camera.zoom_to(self.camera.zoom * _ZOOM_STEP**steps if steps else 1, self.area.center)

    def fit(self) -> None:
        if box := self.clean.box if self.clean else self.editor.sheet.box():
            self.camera.fit(box, self.view)

    def go_to(self, box: Box, part: Part | None) -> None:
        self.clean, self.tools.dot = None, None
        self.camera.reveal(box, self.view)
        standing = part in self.editor.reading.standing(self.editor.sheet)
        self.editor.selection = Selection.of(part) if part and standing else Selection()

    def attend(self, doubt: Doubt) -> None:
        self.go_to(doubt.question.box, None)
        self.editor.attending = doubt.subject

    def teach(self) -> None:
        if not (self.editor.selection.keys or self.editor.selection.shared):
            raise Refusal("Lasso the symbol to teach first.")
        self.dialogs.append(TeachDialog(self))

    def find(self) -> None:
        finder.find(self)

    def show_notation(self) -> None:
        self.dialogs.append(NotationDialog(self))

    def toggle_panel(self) -> None:
        self.set("panel", not self.settings.panel)

    def toggle_clean(self) -> None:
        self.editor.deselect()
        self.clean = None if self.clean else CleanView(wake)
        if self.clean:
            self.awaiting.append(self.clean.show)

    def edit_label(self) -> None:
        if part := self.editor.part:
            reading = self.editor.reading
            text = (part if part.typed else reading.owner_of(part)).symbol.text or ""
            self.dialogs.append(LabelDialog(self, text, lambda new: self.editor.relabel(self.editor.part or part, new)))

    def show_help(self) -> None:
        self.dialogs.append(Help(self))

    def _scratched(self, count: int, scribble: list[Point]) -> None:
        editor, after = self.editor, self.editor.sheet

        def keep() -> None:
            if editor.take_back(after):
                editor.commit(editor.sheet.with_stroke(scribble))

        undo = functools.partial(editor.take_back, after)
        self.say(f"Scratched out {terminal.counted(count, 'stroke')}", ("Undo", undo), ("Keep as ink", keep))

    def redraw_at(self, when: float) -> None:
        """While drawing a frame: ask for another by that time."""
        self._alarm = min(self._alarm, when)

    def stop(self) -> None:
        self.running = False

    # The loop

    def run(self) -> None:
        """Until the user closes the window. Any other end leaves the journal for the next start."""
        try:
            while self.running:
                self.step(self.wait())
        finally:
            self.close()

    def close(self) -> None:
        self.finder.forget()
        self.document.close(keep_journal=self.running)
        self.window.destroy()

    def wait(self) -> list[pygame.Event]:
        now = time.monotonic()
        if not self.dirty and now - self._stirred > _AWAKE:
            time.sleep(_NAP if self.window.focused else 4 * _NAP)
            return pygame.event.get()
        until = self._drawn + _FRAME if self.dirty else min(self._alarm, now + _AWAKE)
        first = pygame.event.wait(math.ceil((until - now) * 1000)) if until > now else pygame.event.poll()
        return [first, *pygame.event.get()] if first.type != pygame.NOEVENT else []

    def step(self, events: list[pygame.Event]) -> None:
        """Take every event in order, then what recognition has found, then draw if a frame is due."""
        for event in events:
            self._stirred = time.monotonic()
            with self.guarded():
                self._handle(event)
        with self.guarded():
            self._poll()
        self.dirty |= time.monotonic() >= self._alarm
        if time.monotonic() >= self._drawn + _FRAME:
            self.refresh()

    @contextlib.contextmanager
    def guarded(self) -> Iterator[None]:
        """No failure of an action may cost the drawing."""
        try:
            yield
        except (InkgraphError, Refusal) as error:
            self.say(str(error), bad=True)
        except Exception as error:
            self.say(terminal.describe_bug(error), bad=True)

    def _handle(self, event: pygame.Event) -> None:
        if event.type in _POINTING:
            self.pointer.handle(event)
            return
        self.dirty |= event.type not in (WAKE, pygame.KEYUP)
        field = self.dialogs[-1].field if self.dialogs else None
        if event.type == pygame.KEYDOWN:
            press_key(self, event.key, event.mod, event.unicode)
            self._shortcut = None if field else event.unicode
        elif event.type == pygame.TEXTINPUT and event.text == self._shortcut:
            self._shortcut = None  # the letter that opened a dialog is not typed into it
        elif event.type == pygame.TEXTINPUT and field:
            field.insert(event.text)
        elif event.type == pygame.TEXTEDITING and field:
            field.composing = event.text
        elif event.type == pygame.WINDOWLEAVE and not self.tools.gesture:
            self.pointer.at = None
        elif event.type == pygame.WINDOWFOCUSGAINED:
            self.document.look_again()
        elif event.type == pygame.WINDOWFOCUSLOST:
            self.pointer.contacts.release_all()
        elif event.type == pygame.DROPFILE and all(isinstance(dialog, Browser) for dialog in self.dialogs):
            self.files.open_file(Path(event.file))
        elif event.type in (pygame.QUIT, pygame.WINDOWCLOSE) and self.running:
            self.pointer.contacts.release_all()
            self.files.quit()

    def _poll(self) -> None:
        document = self.document
        if self.dialogs:
            self.dialogs[-1].poll()
        finder.poll(self)
        if document.poll():
            self.dirty = True
            if self.clean and self.clean.show not in self.awaiting:
                self.awaiting.append(self.clean.show)
            if (
                not self.settings.welcomed
                and self.editor.reading.diagram.nodes
                and not (self.tools.gesture or self.toast)
            ):
                self.set("welcomed", True)
                self.say("Tap a symbol or its name to correct it or to type its label.")
        faults, self._faults = self._faults, (document.fault, document.journal_fault)
        if document.fault and not faults[0]:
            self.say(f"Drawing and saving still work, but recognition failed: {document.fault}", bad=True)
        elif faults[0] and not document.fault:
            self.say("Recognition works again")
        if document.journal_fault and not faults[1]:
            self.say(f"Changes would not survive a crash, so save often. {document.journal_fault}", bad=True)
        if self.awaiting and (diagram := document.diagram()):
            self.dirty = True
            self.awaiting.pop(0)(diagram)
            wake()
        elif self.awaiting and document.fault:
            self.awaiting.clear()
            self.clean = None
            self.say(f"This needs recognition, which failed: {document.fault}", bad=True)
        if self.clean:
            self.dirty |= self.clean.poll(self.view)

    def refresh(self) -> None:
        """Draw a frame, if the last one is out of date."""
        if not self.dirty:
            return
        self._drawn, self.dirty, self._alarm = time.monotonic(), False, math.inf
        self._measure()
        pointer = self.pointer
        paint = Painter(self.window.get_surface(), self.scale, pointer.hot, pointer.pressed is not None)
        complete = draw_frame(self, paint, self._drawn)
        self.hits = paint.hits
        self.dirty = pointer.look() or not complete
        if pointer.hot and self._drawn >= pointer.hot_since + _TIP_DELAY:
            chrome.draw_tip(paint, pointer.hot)
        else:
            self._alarm = min(self._alarm, pointer.hot_since + _TIP_DELAY)
        self.window.flip()
        self._dress()

    def _dress(self) -> None:
        """The title and the cursor."""
        title = f"{'*' * self.document.unsaved}{terminal.plain(self.document.name)} - inkgraph"
        if self.window.title != title:
            self.window.title = title
        cursor = pygame.SYSTEM_CURSOR_CROSSHAIR
        if hot := self.pointer.hot:
            cursor = pygame.SYSTEM_CURSOR_HAND if hot.action and hot.rect != self.rect else pygame.SYSTEM_CURSOR_ARROW
        elif self.clean or self.tools.tool == HAND:
            cursor = pygame.SYSTEM_CURSOR_SIZEALL
        if cursor != self._cursor:
            self._cursor = cursor
            with contextlib.suppress(pygame.error):  # not every video driver has cursors
                pygame.mouse.set_cursor(cursor)
