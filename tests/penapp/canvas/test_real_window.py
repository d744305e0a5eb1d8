"""The installed command in a real window, on an X server of its own. `.ci/window` installs what this needs."""

import contextlib
import os
import shutil
import subprocess
import sys

import pytest

from recognizer import Ink, Pin, recognize
from recognizer.readers import read_diagram, read_ink


@pytest.fixture
def screen(tmp_path):
    """The environment for programs on a new X server, with their settings and journals in the test's folder."""
    if missing := [tool for tool in ("Xvfb", "xdotool") if not shutil.which(tool)]:
        give_up = pytest.fail if os.environ.get("INKGRAPH_REQUIRE_WINDOW") else pytest.skip
        give_up(f"needs {' and '.join(missing)}; run .ci/window")
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "1600x1000x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            kept = {name: value for name, value in os.environ.items() if not name.startswith(("SDL_", "WAYLAND_"))}
            folders = {"XDG_CONFIG_HOME": str(tmp_path / "config"), "XDG_STATE_HOME": str(tmp_path / "state")}
            display = f":{int(server.stdout.readline())}"
            yield kept | folders | {"DISPLAY": display, "LC_ALL": "C.UTF-8", "INKGRAPH_SCALE": "1"}
        finally:
            server.terminate()


class Canvas:
    def __init__(self, process, screen, until):
        self.process, self.screen = process, screen
        self.id = self.xdotool("search", "--sync", "--onlyvisible", "--class", "inkgraph")
        self.xdotool("windowfocus", "--sync", self.id)
        until(lambda: self.title.endswith(" - inkgraph"))

    def xdotool(self, *words):
        return subprocess.check_output(["xdotool", *map(str, words)], env=self.screen, text=True, timeout=60).strip()

    @property
    def title(self):
        return self.xdotool("getwindowname", self.id)

    def drag(self, points):
        first, *rest = (["mousemove", "--window", self.id, *point] for point in points)
        self.xdotool(*first, "mousedown", 1, *(word for move in rest for word in move), "mouseup", 1)


def test_a_flowchart_is_drawn_corrected_saved_exported_and_recovered(screen, pen, tmp_path, until):
    saved, exported = tmp_path / "loop.inkml", tmp_path / "loop.mmd"

    @contextlib.contextmanager
    def started(*arguments):
        with subprocess.Popen(
            [sys.executable, "-m", "penapp", "draw", *arguments], env=screen, cwd=tmp_path
        ) as process:
            try:
                yield Canvas(process, screen, until)
            finally:
                process.kill()

    def save(canvas):
        until(lambda: canvas.title.startswith("*"))
        canvas.xdotool("key", "ctrl+s")
        until(lambda: not canvas.title.startswith("*"))

    def export(canvas):
        """As Mermaid, the first tile of the third row. An export waits until the page has been read."""
        exported.unlink(missing_ok=True)
        canvas.drag([(925, 38)])  # the Export button
        canvas.xdotool("key", "Down", "Down", "Down", "Return", "Return")
        until(exported.exists)
        return exported.read_text()

    with started(saved.name) as canvas:
        for stroke in pen.loop:
            canvas.drag(stroke)
        export(canvas)
        save(canvas)
        assert read_ink(saved) == Ink(pen.loop)
        graph = read_diagram(saved).to_networkx()
        assert sorted((graph.nodes[a]["type"], graph.nodes[b]["type"]) for a, b in graph.edges()) == [
            ("decision", "process"),
            ("decision", "terminator"),
            ("process", "decision"),
            ("terminator", "process"),
        ]

        canvas.drag([(400, 260)])
        canvas.xdotool("key", "2")
        export(canvas)
        canvas.drag([(400, 260)])
        canvas.xdotool("key", "Return", "type", "--delay", 100, "total")
        canvas.xdotool("key", "Return")
        assert "total" in export(canvas)
        save(canvas)
        [pin] = read_ink(saved).pins
        assert pin == Pin([3], pin.type, text="total") and pin.type != "process"
        assert read_diagram(saved) == recognize(saved)

        canvas.drag(late := pen.box(700, 500, 850, 560))
        until(lambda: canvas.title.startswith("*"))

    assert len(read_ink(saved).strokes) == len(pen.loop)
    with started() as canvas:
        canvas.xdotool("key", "Return")
        save(canvas)
        assert read_ink(saved) == Ink([*pen.loop, late], [pin])
        canvas.xdotool("key", "ctrl+q")
        assert canvas.process.wait(60) == 0
    assert not list((tmp_path / "state").rglob("*.jsonl"))
