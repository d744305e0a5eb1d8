"""Replays drawings on the canvas stroke by stroke, for speed.py.

The time from pen-up runs until the frame that shows the new reading is complete, so it includes the journal and the
messages to and from the recognition process. Without a display, frames are drawn into memory.
"""

from __future__ import annotations

import itertools
import math
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
from timing import some, spread, spread_head

from penapp.canvas.editing.recognition import Options
from penapp.canvas.window.app import App
from penapp.canvas.window.display import SIZE
from recognizer.ink import Array, Ink

DRAWINGS = 10  # replayed from an empty page
PAGE, STROKES = 1000, 100  # strokes on the full page, and added to it
FRAMES = 300  # timed in each activity
CELL = 1000  # pixels of the square that each drawing is scaled to
FRAME = 1 / 60


def scaled(ink: Ink, column: int = 0, row: int = 0) -> list[Array]:
    x0, y0, x1, y1 = ink.box()
    corner = np.array([column, row]) * 1.15 * CELL
    return [(stroke - (x0, y0)) * CELL / max(x1 - x0, y1 - y0) + corner for stroke in ink.strokes]


def settle(app: App, labels: bool = True) -> None:
    while app.dirty or not (app.editor.settled if labels else app.editor.reading.sheet is app.editor.sheet):
        if app.document.fault:
            raise SystemExit(f"recognition failed: {app.document.fault}")
        app.step(app.wait())


def show(app: App, strokes: Sequence[Array], coming: Sequence[Array]) -> None:
    """Open a page with these strokes, zoomed so that the coming ones fit as well."""
    app.document.load(Ink(strokes))
    app.start_page()
    app.camera.fit(Ink([*strokes, *coming]).box(), app.view)
    settle(app)


def trace(app: App, stroke: Array) -> Iterator[None]:
    """Draw a stroke, pausing before each point and before the pen lifts."""
    first, *rest = (app.camera.to_screen(point) for point in map(tuple, stroke.tolist()))
    app.editor.deselect()
    app.tools.down(first)
    for at in rest:
        yield
        app.tools.move(at)
    yield
    before = app.editor.sheet
    app.tools.up()
    if app.editor.sheet is before:  # at this zoom it was a tap on a symbol
        app.tools.put_dot()
    app.dirty = True


def latencies(app: App, strokes: Sequence[Array]) -> Iterator[tuple[float, float]]:
    """For each stroke, the seconds until the graph is shown, and until its labels are too."""
    for stroke in strokes:
        for _ in trace(app, stroke):
            lifted = time.perf_counter()
        settle(app, labels=False)
        graph = time.perf_counter() - lifted
        settle(app)
        yield graph, time.perf_counter() - lifted


def frames(app: App, count: int, change: Callable[[int], object]) -> list[float]:
    """The work of each of so many frames, at 60 a second."""
    times = []
    for number in range(count):
        start = time.perf_counter()
        change(number)
        app.dirty = True
        app.step([])
        times.append(time.perf_counter() - start)
        time.sleep(max(0, FRAME - times[-1]))
    return times


def report_latencies(name: str, times: Sequence[tuple[float, float]]) -> None:
    for what, seconds in zip(("graph", "labels"), zip(*times, strict=True), strict=True):
        spread(f"pen-up to {what}, {name}", seconds)


def measure(app: App, inks: Sequence[Ink], share: float) -> None:
    spread_head()
    times: list[tuple[float, float]] = []
    drawings = some(inks[:: max(1, len(inks) // DRAWINGS)][:DRAWINGS], share)
    for ink in drawings:
        show(app, [], strokes := scaled(ink))
        times += latencies(app, strokes)
    report_latencies(f"on {len(drawings)} drawings", times)

    page: list[Array] = []
    for number, ink in enumerate(itertools.cycle(inks[::7])):
        page += scaled(ink, number % 4, number // 4)
        if len(page) >= PAGE + 2 * STROKES:
            break
    timed, drawn = some(page[PAGE : PAGE + STROKES], share), page[PAGE + STROKES :]
    show(app, page[:PAGE], page[PAGE:])
    report_latencies(f"on a page of {PAGE:,} strokes", list(latencies(app, timed)))
    pen, count = itertools.chain.from_iterable(trace(app, stroke) for stroke in drawn), math.ceil(share * FRAMES)
    spread("a frame on that page, while drawing", frames(app, count, lambda _: next(pen, None)))
    app.tools.cancel()
    settle(app)
    camera, centre = app.camera, app.area.center
    spread("a frame on that page, while panning", frames(app, count, lambda k: camera.pan(14 * math.cos(k / 20), 5)))
    app.fit()
    zooming = frames(app, count, lambda k: camera.zoom_to(camera.zoom * 1.03 ** (-1) ** (k // 60), centre))
    spread("a frame on that page, while zooming", zooming)


def replay(inks: Sequence[Ink], scratch: Path, share: float) -> None:
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")) and sys.platform == "linux":
        os.environ.setdefault("SDL_VIDEODRIVER", "dummy")
    app = App("flowchart", scratch / "settings.json", scratch, Options(library=str(scratch / "library")))
    try:
        app.window.size = SIZE
        measure(app, inks, share)
    finally:
        app.close()
