import os
import time
from types import SimpleNamespace

import numpy as np
import pytest

from penapp.canvas.editing.document import Document
from penapp.canvas.editing.editor import Editor
from penapp.canvas.editing.reading import Reading
from penapp.canvas.editing.recognition import Options, Recognition
from penapp.canvas.editing.sheet import Sheet
from penapp.canvas.editing.tools import Tools
from penapp.canvas.editing.worker import Answer
from recognizer import Ink
from recognizer.api import Session
from recognizer.teaching import Library

os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")


def through(*corners):
    """Whole pixels along straight lines, as a mouse gives them."""
    points = [corners[0]]
    for a, b in zip(corners, corners[1:], strict=False):  # noqa: RUF007
        points += np.linspace(a, b, max(2, int(np.hypot(*np.subtract(a, b)) / 7) + 1))[1:].tolist()
    return [(round(x), round(y)) for x, y in points]


def box(x0, y0, x1, y1):
    return through((x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0))


def stadium(x, y):
    turn = np.linspace(-np.pi / 2, np.pi / 2, 12)
    right = np.c_[x + 42 + 28 * np.cos(turn), y + 28 * np.sin(turn)]
    return through(*right, *(2 * np.array([x, y]) - right), right[0])


def arrow(*corners):
    tip, way = np.array(corners[-1]), np.sign(np.subtract(corners[-1], corners[-2]))
    return [through(*corners), through(tip - 13 * way + 8 * way[::-1], tip, tip - 13 * way - 8 * way[::-1])]


@pytest.fixture(scope="session")
def pen():
    """Strokes, and `loop`: a start, a process, a decision that leads back to the process, and an end."""
    loop = [
        stadium(400, 130),
        *arrow((400, 162), (400, 226)),
        box(320, 230, 480, 294),
        *arrow((400, 298), (400, 356)),
        through((400, 360), (500, 420), (400, 480), (300, 420), (400, 360)),
        *arrow((503, 420), (600, 420), (600, 262), (484, 262)),
        *arrow((400, 484), (400, 560)),
        stadium(400, 594),
    ]
    return SimpleNamespace(through=through, box=box, arrow=arrow, loop=loop)


@pytest.fixture(scope="session")
def session():
    return Session()


@pytest.fixture
def page(pen, session):
    """An editor on the loop, its tools, and ways to use them that leave the page read."""
    editor = Editor(Sheet.of(Ink(pen.loop)))
    tools = Tools(editor)

    def read():
        editor.reading = Reading(editor.sheet, session.read(editor.sheet.ink()))
        return editor.reading.diagram

    def drag(points, tool=None):
        tools.down(points[0], tool)
        for point in points[1:]:
            tools.move(point)
        tools.up()
        return read()

    read()
    return SimpleNamespace(editor=editor, tools=tools, read=read, drag=drag, tap=lambda *at: drag([at]))


class InProcess:
    """A worker that answers at once, with `fault` if that is set, and never if it is `stuck`."""

    def __init__(self, grammar="flowchart", wake=None, options=None):
        self.recognition, self.sheet, self.fault, self.stuck = (
            Recognition(grammar, options or Options()),
            None,
            None,
            False,
        )

    def request(self, sheet):
        self.sheet = sheet

    def take(self):
        if self.sheet is None or self.stuck:
            return None
        sheet, self.sheet = self.sheet, None
        return Answer(sheet, None if self.fault else Reading(sheet, self.recognition.read(sheet)), self.fault)

    def wait(self, seconds):
        pass

    def close(self):
        pass


@pytest.fixture(autouse=True)
def library(tmp_path, monkeypatch):
    """An empty library in place of the user's own."""
    monkeypatch.setenv("INKGRAPH_LIBRARY", str(tmp_path / ".library"))
    return Library()


@pytest.fixture
def document(tmp_path):
    document = Document("flowchart", tmp_path / "journals", InProcess())
    yield document
    document.close(keep_journal=False)


@pytest.fixture
def until():
    def until(condition, seconds=60):
        deadline = time.monotonic() + seconds
        while not (result := condition()):
            assert time.monotonic() < deadline, "waited in vain"
            time.sleep(0.02)
        return result

    return until


@pytest.fixture
def window(tmp_path, monkeypatch):
    """The whole application, drawing into memory, with ways to send it events."""
    import pygame

    from penapp.canvas.window import app as module
    from penapp.canvas.window.waiting import Waiting

    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")
    monkeypatch.setenv("INKGRAPH_SCALE", "1")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / ".cache"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(pygame.display, "get_desktop_sizes", lambda: [(1920, 1080)])
    monkeypatch.setattr(module, "Worker", InProcess)
    app = module.App("flowchart", tmp_path / "settings.json", tmp_path / "journals")

    def waiting():
        return app.dialogs and isinstance(app.dialogs[-1], Waiting)

    def send(*events):
        app.step(list(events))
        while app.dirty or (app.awaiting and not app.document.worker.stuck) or waiting():
            if waiting():
                app.dialogs[-1].task.future.exception()
            app.refresh()
            app.step([])
        if app.finder.task:
            app.finder.task.future.exception()
            send()
        assert not (app.toast and "internal error" in app.toast.message), app.toast.message

    def drag(points, button=1, touch=False):
        send(
            pygame.Event(pygame.MOUSEBUTTONDOWN, pos=points[0], button=button, touch=touch),
            *(pygame.Event(pygame.MOUSEMOTION, pos=point, touch=touch) for point in points[1:]),
            pygame.Event(pygame.MOUSEBUTTONUP, pos=points[-1], button=button, touch=touch),
        )

    def key(name):
        *held, last = name.split("+")
        modifiers = pygame.KMOD_LCTRL * ("ctrl" in held) | pygame.KMOD_LSHIFT * ("shift" in held)
        send(
            pygame.Event(pygame.KEYDOWN, key=pygame.key.key_code(last), mod=modifiers, unicode=last * (len(last) == 1))
        )

    def texts():
        places, text = [], module.Painter.text
        with monkeypatch.context() as patch:
            patch.setattr(module.Painter, "text", lambda *a, **k: (places.append(a[1:3]), text(*a, **k))[1])
            app.dirty = True
            app.refresh()
        return places

    def press(words):
        """Tap the topmost button that shows these words, or has them as its tooltip."""
        shown = [at for label, at in texts() if label == words]
        drag([(shown or [hit.rect.center for hit in app.hits if hit.tip.split("\t")[0] == words])[-1]])

    def write(text):
        send(pygame.Event(pygame.TEXTINPUT, text=text))

    send()
    yield SimpleNamespace(
        app=app, send=send, drag=drag, key=key, press=press, write=write, words=lambda: [t for t, _ in texts()]
    )
    app.close()


@pytest.fixture
def drawn(window, pen):
    window.app.editor.commit(window.app.editor.sheet.of(Ink(pen.loop)))
    window.send()
    return window
