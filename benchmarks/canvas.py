"""Replays drawings on the canvas stroke by stroke: python benchmarks/canvas.py FOLDER

FOLDER holds the flowchart database; only its training drawings are used. The time from pen-up runs until the frame that
shows the new reading is complete, so it includes the journal and the messages to and from the recognition process.
Without a display, frames are drawn into memory.
"""

from __future__ import annotations

import argparse
import itertools
import math
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "PYGAME_HIDE_SUPPORT_PROMPT"):  # as the command sets them
    os.environ.setdefault(variable, "1")

import numpy as np  # noqa: E402

from penapp.canvas.window.app import App  # noqa: E402
from penapp.canvas.window.display import SIZE  # noqa: E402
from recognizer.evaluation.dataset import list_drawings  # noqa: E402
from recognizer.ink import Array, Ink  # noqa: E402
from recognizer.readers import read_ink  # noqa: E402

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


def report(name: str, seconds: Sequence[float]) -> None:
    p50, p95, worst = 1000 * np.percentile(seconds, (50, 95, 100))
    print(f"{name:<44}{len(seconds):>7}{p50:>9.1f}{p95:>9.1f}{worst:>9.1f}", flush=True)


def report_latencies(name: str, times: Sequence[tuple[float, float]]) -> None:
    for what, seconds in zip(("graph", "labels"), zip(*times, strict=True), strict=True):
        report(f"pen-up to {what}, {name}", seconds)


def measure(app: App, inks: Sequence[Ink], options: argparse.Namespace) -> None:
    print(f"{'':<44}{'count':>7}{'p50 ms':>9}{'p95 ms':>9}{'max ms':>9}")
    times: list[tuple[float, float]] = []
    for ink in inks[:: max(1, len(inks) // options.drawings)][: options.drawings]:
        show(app, [], strokes := scaled(ink))
        times += latencies(app, strokes)
    report_latencies(f"{options.drawings} drawings", times)

    page: list[Array] = []
    for number, ink in enumerate(itertools.cycle(inks[::7])):
        page += scaled(ink, number % 4, number // 4)
        if len(page) >= options.page + 2 * options.strokes:
            break
    timed, drawn = page[options.page :][: options.strokes], page[options.page + options.strokes :]
    show(app, page[: options.page], page[options.page :])
    report_latencies(f"page of {options.page:,} strokes", list(latencies(app, timed)))
    pen = itertools.chain.from_iterable(trace(app, stroke) for stroke in drawn)
    report("frame there, drawing while it is read", frames(app, options.frames, lambda _: next(pen, None)))
    app.tools.cancel()
    settle(app)
    camera, centre = app.camera, app.area.center
    report("frame there, panning", frames(app, options.frames, lambda k: camera.pan(14 * math.cos(k / 20), 5)))
    app.fit()
    zooming = frames(app, options.frames, lambda k: camera.zoom_to(camera.zoom * 1.03 ** (-1) ** (k // 60), centre))
    report("frame there, zooming", zooming)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--drawings", type=int, default=20, help="drawings to replay from an empty page")
    parser.add_argument("--page", type=int, default=1000, help="strokes on the full page")
    parser.add_argument("--strokes", type=int, default=100, help="strokes to add to the full page")
    parser.add_argument("--frames", type=int, default=300, help="frames to time in each activity")
    options = parser.parse_args()
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")) and sys.platform == "linux":
        os.environ.setdefault("SDL_VIDEODRIVER", "dummy")
    inks = [read_ink(path) for path in list_drawings(options.folder, "train")]
    with tempfile.TemporaryDirectory() as folder:
        app = App("flowchart", Path(folder, "settings.json"), Path(folder))
        try:
            app.window.size = SIZE
            print(f"window of {app.window.size[0]} x {app.window.size[1]}, {os.cpu_count()} cores")
            measure(app, inks, options)
        finally:
            app.close()


if __name__ == "__main__":
    main()
