"""The command as a real process, with the real analyzer."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from dataclasses import replace
from importlib import metadata

import pytest

from recognizer.training.generator import Sketch

COMMAND = [sys.executable, "-m", "penapp"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and signals")


@pytest.fixture(scope="module")
def drawings(tmp_path_factory):
    """A folder with enough copies of one drawing that their results overfill a pipe."""
    folder = tmp_path_factory.mktemp("drawings")
    sketch = Sketch()
    sketch.arrow(sketch.node("process", (0, 0, 200, 80)), sketch.node("process", (0, 180, 200, 260)))
    sketch.diagram().save(folder / "0.inkml")
    for copy in range(1, 200):
        (folder / f"{copy}.inkml").write_bytes((folder / "0.inkml").read_bytes())
    return folder


def test_help_loads_nothing_heavy():
    script = "import sys; from penapp.cli import main; main(['--help']); print({'numpy', 'rich'} & set(sys.modules))"
    out = subprocess.run([sys.executable, "-c", script], **PIPES).stdout
    assert "recognize" in out
    assert out.endswith("set()\n")


def test_the_version_is_the_distributions(run):
    assert run("--version") == (0, f"inkgraph {metadata.version('inkgraph')}\n", "")


def test_the_sample_is_recognised(run):
    code, out, _ = run("recognize", "--sample", "--format", "json")
    assert code == 0
    assert json.loads(out)["edges"]


@pytest.mark.parametrize("option", ["--grammar", "--scores"])
def test_a_bad_grammar_or_weights_file_stops_a_batch_at_once(run, drawings, tmp_path, option):
    (tmp_path / "bad.epf").write_text("::= ::=")
    code, _, err = run("recognize", drawings, "--out-dir", "out", option, "bad.epf")
    assert (code, err.count("\n"), (tmp_path / "out").exists()) == (2, 1, False)
    assert "bad.epf" in err


@posix
@pytest.mark.parametrize("code", [130, 141], ids=["Ctrl+C", "closed pipe"])
def test_a_parallel_batch_stops_quietly(drawings, code):
    arguments = [*COMMAND, "recognize", drawings, "--format", "json", "--scores", "geometry", "--jobs", "2"]
    with subprocess.Popen(arguments, start_new_session=True, **PIPES) as process:
        assert json.loads(process.stdout.readline())["file"].endswith("0.inkml")
        if code == 130:
            os.killpg(process.pid, signal.SIGINT)
            process.stdout.read()
        process.stdout.close()
        complaints = [line for line in process.stderr if line.strip() and ": warning: " not in line]
    assert (process.returncode, complaints) == (code, [])


@posix
def test_a_batch_that_was_killed_goes_on_where_it_stopped(run, drawings, tmp_path):
    arguments = ["recognize", *sorted(drawings.iterdir())[:60], "--out-dir", tmp_path / "out", "--no-text", "-j", "2"]
    with subprocess.Popen([*COMMAND, *arguments], **PIPES) as process:
        while len(list(tmp_path.glob("out/*.json"))) < 5 and process.poll() is None:
            time.sleep(0.005)
        process.kill()
        process.communicate()  # ends only when the workers have gone too
    before = len(list(tmp_path.glob("out/*.json")))
    code, _, err = run(*arguments)
    assert (code, int(re.search(r"(\d+) skipped", err)[1])) in ((0, before), (0, before - 1))
    written = [path.read_bytes() for path in (tmp_path / "out").iterdir()]
    assert (len(written), len(set(written))) == (60, 1)


def test_a_file_is_read_in_the_notation_that_it_was_saved_in(run):
    def read(*arguments):
        _, out, err = run("recognize", *arguments, "--format", "json", "--no-text")
        return json.loads(out)["grammar"], "--grammar" in err

    sketch = Sketch()
    sketch.node("process", (0, 0, 200, 80))
    for name, grammar in {"a.inkml": "logic", "a.json": "automaton", "b.inkml": "mine"}.items():
        replace(sketch.diagram(), grammar=grammar).save(name)
    assert [read("a.inkml"), read("a.json")] == [("logic", False), ("automaton", False)]
    assert [read("a.inkml", "--grammar", "flowchart"), read("b.inkml")] == [("flowchart", False), ("flowchart", True)]
