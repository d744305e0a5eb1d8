"""What is peculiar to the breadth-first search. The rest of this folder runs over it too."""

import math

import numpy as np
import pytest

import recognizer
from recognizer import Ink, InputError
from recognizer.analysis import Analyzer, breadth
from recognizer.analysis.breadth import Exploration, branch_score
from recognizer.grammar import load_grammar

WALLS = "import strokes. node wall { label: none } wall W ::= side W && (heading(W, -8, 8) | heading(W, 82, 98))."
STRICT = """
import "symbols.epf".
diagram ::= terminator T && exit(T).
exit(N) ::= AT(from N) && arrow A && AT(to A) && rest.
rest ::= process P && exit(P) | data D && exit(D) | terminator.
"""


@pytest.fixture
def walls(tmp_path):
    (path := tmp_path / "walls.epf").write_text(WALLS)
    return load_grammar(path)


def rooms(count):
    """A grid with a stroke for each side of each room, drawn as eight points."""
    rng, steps = np.random.default_rng(0), np.linspace(0, 100, 8)
    across = [np.c_[100 * i + steps, [100 * j] * 8] for i in range(count) for j in range(count + 1)]
    return Ink(stroke + rng.normal(0, 0.5, (8, 2)) for stroke in (*across, *(stroke[:, ::-1] for stroke in across)))


def test_a_branch_scores_the_geometric_mean_of_its_productions():
    degrees = [(0.9, 0.5), (1.0, 0.8), (0.3, 0.6)]
    cost = sum(-math.log(context * ink) for context, ink in degrees)
    assert branch_score(cost, 3) == pytest.approx(math.prod(math.sqrt(a * b) for a, b in degrees) ** (1 / 3))


def test_hundreds_of_options_with_no_diagram_rules_stay_within_the_budget(walls):
    result = Analyzer(walls, None, "breadth").analyze(rooms(9))
    assert sum(len(node.strokes) for node in result.nodes) == 180
    assert result.warnings == ()


def test_pruning_explores_fewer_nodes_for_the_same_ink(walls):
    full, pruned = (Analyzer(walls, None, Exploration(pruned=pruned)) for pruned in (False, True))
    assert full.analyze(rooms(3)).unparsed == pruned.analyze(rooms(3)).unparsed == ()
    assert full.explored > 2 * pruned.explored > 0


def test_without_polygons_each_segment_is_a_primitive(walls):
    corner = Ink([[(0, 0), (300, 0), (300, 200)]])
    result = Analyzer(walls, None, Exploration(polygons=False)).analyze(corner)
    assert sorted(node.box for node in result.nodes) == [(0, 0, 300, 0), (300, 0, 300, 200)]


def test_a_flow_that_the_rules_cannot_finish_is_given_up(chain, read, graph, edited_grammar):
    grammar = edited_grammar(lambda text: STRICT if "diagram ::=" in text else text)
    whole = chain("terminator", "process", "data", "terminator")
    assert graph(read(whole, grammar=grammar)) == graph(whole.diagram())
    unfinished = read(chain("terminator", *["process"] * 6, "decision"), grammar=grammar)
    assert "decision" not in [node.type for node in unfinished.nodes]
    assert not unfinished.loose


def test_with_no_steps_left_it_still_reads_everything_and_says_so(chain, monkeypatch):
    monkeypatch.setattr(breadth, "_STEPS", 5)
    monkeypatch.setattr(breadth, "_STEPS_AN_OPTION", 0)
    strokes = chain("terminator", "process", "data", "terminator").diagram().ink.strokes
    result = recognizer.recognize(strokes, search="breadth", text=False)
    assert (len(result.nodes), len(result.edges), [w.code for w in result.warnings]) == (4, 3, ["budget"])


def test_an_unknown_search_is_refused():
    with pytest.raises(InputError, match="depth or breadth"):
        recognizer.recognize([], search="wide")
