import numpy as np
import pytest

from recognizer import InputError, recognize
from recognizer.evaluation.measures import measure
from recognizer.readers import Annotated
from recognizer.scoring.network import RELATIONS, ROLES
from recognizer.training import train
from recognizer.training.augment import traces_of, varied
from recognizer.training.examples import example_of
from recognizer.training.generator import Sketch, generate
from recognizer.training.run import STEPS


@pytest.fixture
def drawings():
    pytest.importorskip("torch", reason='training needs the "train" extra')
    return [Annotated(diagram=generate(seed, nodes=3), sound=True, writer=None) for seed in range(4)]


def test_an_example_holds_the_drawings_answers():
    sketch = Sketch()
    sketch.arrow(sketch.node("process", (0, 0, 120, 50)), sketch.node("data", (0, 120, 120, 170)))
    diagram = sketch.diagram()
    example = example_of(diagram, traces_of(diagram), ("data", "other"))
    assert example.types.tolist() == [1, 0]
    assert np.flatnonzero(example.roles == ROLES.index("connector")).tolist() == list(diagram.edges[0].strokes)
    assert set(example.graph.j[example.relations[:, RELATIONS.index("target")] == 1]) == set(diagram.nodes[1].strokes)


@pytest.mark.parametrize("seed", range(20))
def test_every_variation_makes_a_finite_example(seed):
    diagram = generate(seed, nodes=3)
    graph = example_of(diagram, varied(diagram, np.random.default_rng(seed)), ("other",)).graph
    assert np.isfinite(graph.pieces).all() and np.isfinite(graph.pairs).all()
    assert (graph.i == graph.j[graph.mirror]).all()


def test_the_seed_decides_the_weights(drawings, tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        train(drawings, tmp_path / name, seed=seed, effort=3 / STEPS)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes() != (tmp_path / "c").read_bytes()


def test_a_short_run_learns_and_reports_progress(drawings, tmp_path):
    heard = []
    train(drawings, tmp_path / "w.npz", effort=250 / STEPS, progress=lambda *args: heard.append(args[1:]))
    assert heard[-1] == (250, 250)
    results = [recognize(d.diagram.ink.strokes, scores=tmp_path / "w.npz", text=False) for d in drawings]
    assert measure(zip(drawings, results, strict=True)).figures()["strokes"] > 85


def test_drawings_without_a_graph_teach_nothing(drawings, tmp_path):
    with pytest.raises(InputError, match="nothing to learn"):
        train([Annotated(diagram=drawings[0].diagram, sound=False, writer=None)], tmp_path / "w.npz")
