from typing import NamedTuple

import pytest

from penapp.cli import main
from recognizer import Diagram, Ink, Node, Problem, api


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return run


@pytest.fixture
def write_ink(tmp_path):
    """Writes plain InkML with that many strokes."""

    def write(name, strokes=1):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        traces = "".join(f"<trace>0 {100 * i}, 80 {100 * i + 40}</trace>" for i in range(strokes))
        path.write_text(f'<ink xmlns="http://www.w3.org/2003/InkML">{traces}</ink>')
        return path

    return write


@pytest.fixture
def node_per_stroke(monkeypatch):
    """Stands in for the analyzer, so that a result shows which file it came from. Returns the inks it was given."""
    seen = []

    def recognize(source, **options):
        ink = source if isinstance(source, Ink) else Ink(source)
        seen.append(ink)
        nodes = tuple(
            Node(id=f"n{i + 1}", type="process", box=ink.box([i]), strokes=(i,), text="[red]a[/] :x: \x1b[2J")
            for i in range(len(ink.strokes))
        )
        warnings = tuple(Problem(code="dead-end", message="dead end", symbol=n.id, box=n.box) for n in nodes[:1])
        return Diagram(grammar="flowchart", nodes=nodes, warnings=warnings, ink=ink)

    monkeypatch.setattr(api, "recognize", recognize)
    return seen
