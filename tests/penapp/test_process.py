"""The command as a real process, with the real analyzer."""

import json
import os
import signal
import subprocess
import sys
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
