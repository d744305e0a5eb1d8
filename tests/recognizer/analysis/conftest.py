import functools
import shutil

import pytest

import recognizer
from recognizer import Ink
from recognizer.files import bundled
from recognizer.training.generator import Sketch


@pytest.fixture(scope="session", params=["depth", "breadth"])
def search(request):
    """One suite runs over both searches."""
    return request.param


@pytest.fixture(scope="session")
def recognize(search):
    return functools.partial(recognizer.recognize, search=search)


@pytest.fixture
def read(recognize):
    """Recognises a sketch's bare strokes."""
    return lambda sketch, **options: recognize(Ink(sketch.diagram().ink.strokes), text=False, **options)


@pytest.fixture
def graph():
    """A diagram's nodes and edges, with nodes named by type and strokes so that two diagrams compare."""

    def describe(diagram):
        name = {node.id: (node.type, node.strokes) for node in diagram.nodes}
        return sorted(name.values()), sorted((name[edge.source], name[edge.target]) for edge in diagram.edges)

    return describe


@pytest.fixture
def chain():
    """Draws nodes of the given types in a column, joined by arrows: n1, n2 and so on."""

    def draw(*types, seed=0, outline=None, **arrows):
        sketch, last = Sketch(seed), None
        for k, kind in enumerate(types):
            half = 25 if kind == "connection" else 80
            height = {"connection": 50, "decision": 90}.get(kind, 64)
            label = {"connection": None, "terminator": "end" if k else "start"}.get(kind, "a = b")
            box = (200 - half, 150 * k, 200 + half, 150 * k + height)
            node = sketch.node(kind, box, label, outline=outline if kind == "hexagon" else None)
            if last:
                sketch.arrow(last, node, **arrows)
            last = node
        return sketch

    return draw


@pytest.fixture
def edited_grammar(tmp_path):
    """A copy of the flowchart grammar, weights included, after a function has rewritten each of its files."""

    def make(rewrite):
        folder = shutil.copytree(bundled("grammars/flowchart"), tmp_path / "flowchart")
        for file in folder.glob("*.epf"):
            file.write_text(rewrite(file.read_text(encoding="utf-8")), encoding="utf-8")
        return folder

    return make
