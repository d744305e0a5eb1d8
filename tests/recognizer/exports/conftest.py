import json
import os
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from recognizer.grammar import load_grammar
from recognizer.training.generator import generate

SCRIPTS = Path(__file__).resolve().parents[2] / "consumers"


def _missing(what):
    reason = f"needs {what}; .ci/consumers installs it"
    (pytest.fail if os.environ.get("INKGRAPH_REQUIRE_CONSUMERS") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def program():
    """Runs an installed program on some bytes and returns what it prints."""

    def run(name, *arguments, input):
        if not shutil.which(name):
            _missing(f"the program {name}")
        done = subprocess.run([name, *arguments], input=input, capture_output=True, timeout=300)
        assert done.returncode == 0, done.stderr.decode()[-2000:]
        return done.stdout.decode()

    return run


@pytest.fixture(scope="session")
def node_consumer(program):
    """Reads several files in one run of a script in tests/consumers."""

    def read(script, files):
        for package in json.loads((SCRIPTS / "package.json").read_text())["dependencies"]:
            if not (SCRIPTS / "node_modules" / package).is_dir():
                _missing(f"the npm package {package}")
        contents = json.dumps([file.decode() for file in files]).encode()
        return json.loads(program("node", SCRIPTS / f"{script}.js", input=contents))

    return read


@pytest.fixture(scope="session")
def flowchart_types():
    return tuple(load_grammar("flowchart").types.values())


@pytest.fixture(scope="session")
def drawing(flowchart_types):
    """A generated drawing. With `read=False` its labels are only handwriting."""

    def make(seed, read=True):
        diagram = replace(generate(seed), types=flowchart_types)
        parts = () if read else ("nodes", "edges", "loose", "texts")
        return replace(diagram, **{p: tuple(replace(s, text=None) for s in getattr(diagram, p)) for p in parts})

    return make
