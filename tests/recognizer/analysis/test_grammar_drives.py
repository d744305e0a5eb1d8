"""The grammar file decides what can be read."""

import re

import pytest

BOTH = pytest.mark.parametrize("scores", ["learned", "geometry"])
HEXAGON = [(0.2, 0), (0.8, 0), (1, 0.5), (0.8, 1), (0.2, 1), (0, 0.5)]
BY_OUTLINE = """
import flowchart.
node hexagon { outline: "M .2 0 L .8 0 L 1 .5 L .8 1 L .2 1 L 0 .5 Z" }
hexagon R ::= ring R && like(R, hexagon).
step ::= hexagon.
"""
BY_SIDES = """
import flowchart.
node hexagon {}
next(A) ::= side B && turns(A, B, 35, 100).
hexagon R ::= side A && heading(A, -8, 8) && AT(end A) && next(A) B && AT(end B) && next(B) C
    && AT(end C) && next(C) D && AT(end D) && next(D) E && AT(end E) && next(E) F && meets(F, A).
step ::= hexagon.
"""


def types(diagram):
    return [node.type for node in diagram.nodes]


@BOTH
def test_deleting_a_symbols_rules_removes_that_reading(chain, read, edited_grammar, scores):
    sketch = chain("terminator", "data", "terminator")
    grammar = edited_grammar(lambda text: re.sub(r"(?ms)^data R ::=.*?\.$", "", text))
    assert "data" in types(read(sketch, scores=scores))
    assert "data" not in types(read(sketch, scores=scores, grammar=grammar))


def test_deleting_a_diagram_rule_removes_that_reading(chain, read, edited_grammar):
    sketch = chain("terminator", "process", "decision", "terminator")
    sketch.arrow("n3", "n2", via=[(400, 345), (400, 182)])
    grammar = edited_grammar(lambda text: text.replace("rest ::= SEEN.", ""))
    assert len(read(sketch).edges) == 4
    assert len(read(sketch, grammar=grammar).edges) == 3


def test_diagram_rules_settle_what_the_ink_leaves_open(recognize, chain, read):
    sketch = chain("terminator", "process", "terminator")
    strokes = list(sketch.diagram().ink.strokes)
    backwards = [(200, y) for y in range(296, 216, -8)]
    for k, index in enumerate(sketch.diagram().edges[1].strokes):
        strokes[index] = None if k else backwards
    result = recognize([s for s in strokes if s is not None], scores="geometry", text=False)
    top = {node.id: node.box[1] for node in result.nodes}
    assert [top[edge.source] < top[edge.target] for edge in result.edges] == [True, True]


@BOTH
@pytest.mark.parametrize("rules", [BY_OUTLINE, BY_SIDES], ids=["outline", "sides"])
@pytest.mark.parametrize("seed", range(3))
def test_a_user_adds_a_shape_with_no_python_and_no_training(chain, read, graph, tmp_path, rules, scores, seed):
    (grammar := tmp_path / "mine.epf").write_text(rules)
    sketch = chain("terminator", "hexagon", "process", "data", "terminator", outline=HEXAGON, seed=seed)
    result = read(sketch, grammar=grammar, scores=scores)
    assert graph(result) == graph(sketch.diagram())
    assert result.grammar == "mine"


def test_a_notation_needs_neither_weights_nor_diagram_rules(chain, read, tmp_path):
    (grammar := tmp_path / "boxes.epf").write_text("""
        import strokes.
        node box {}
        connector wire {}
        box R ::= ring R && like(R, box).
        wire W ::= run && line(W).
        run ::= TERM_CMP | TERM_CMP S && AT(end S) && run.
    """)
    result = read(chain("process", "process", head="none"), grammar=grammar)
    assert types(result) == ["box", "box"]
    assert [(edge.type, edge.source, edge.target) for edge in result.edges] == [("wire", "n1", "n2")]


def test_an_endless_rule_runs_out_of_steps_and_says_so(chain, read, tmp_path):
    (grammar := tmp_path / "greedy.epf").write_text("node blob {} blob ::= TERM_SEG && blob | TERM_SEG.")
    assert "budget" in [problem.code for problem in read(chain("process", "data"), grammar=grammar).warnings]
