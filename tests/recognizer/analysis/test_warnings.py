import pytest

from recognizer.training.generator import generate


def places(diagram):
    symbols = {symbol.id: symbol for symbol in diagram.symbols}
    assert all(problem.box == symbols[problem.symbol].box for problem in diagram.warnings)
    return sorted((problem.code, symbols[problem.symbol].type) for problem in diagram.warnings)


@pytest.mark.parametrize(
    "types, expected",
    [
        (["terminator", "process", "terminator"], []),
        (["data", "process", "terminator"], [("no_start", "data")]),
        (["terminator", "process", "data"], [("dead_end", "data"), ("no_end", "data")]),
        (["terminator", "decision", "terminator"], [("one_exit", "decision")]),
        (["process"], [("dead_end", "process"), ("no_end", "process"), ("no_start", "process")]),
    ],
)
def test_a_break_of_the_syntax_is_a_warning_at_its_place(chain, read, types, expected):
    assert places(read(chain(*types))) == expected


def test_a_node_that_nothing_leads_to_is_unreachable(chain, read):
    sketch = chain("terminator", "process", "terminator")
    sketch.arrow(sketch.node("data", (400, 150, 560, 214), "read x"), "n2")
    assert places(read(sketch)) == [("unreachable", "data")]


def test_a_loop_with_no_way_in_has_no_start(chain, read):
    sketch = chain("process", "decision", "terminator")
    sketch.arrow("n2", "n1", via=[(400, 195), (400, 32)])
    result = read(sketch)
    assert len(result.edges) == 3
    assert [code for code, _ in places(result)] == ["no_start"]


def test_loose_arrows_keep_the_end_that_they_have(chain, read):
    sketch = chain("terminator", "process")
    sketch.arrow("n2", (200, 320))
    sketch.arrow((420, 182), "n2")
    result = read(sketch)
    assert {(edge.source, edge.target) for edge in result.loose} == {("n2", None), (None, "n2")}
    assert places(result) == [("loose_tail", "arrow"), ("loose_tip", "arrow"), ("no_end", "process")]


def test_warnings_are_about_the_edges_as_they_are_mended(recognize):
    result = recognize(generate(101).ink.strokes, text=False)
    leaving, entering = ({getattr(e, side) for e in result.edges + result.loose} for side in ("source", "target"))
    loose = {edge.id for edge in result.loose}
    assert not [w for w in result.warnings if w.code.startswith("loose") and w.symbol not in loose]
    assert not [
        w for w in result.warnings if w.symbol in {"dead_end": leaving, "unreachable": entering}.get(w.code, ())
    ]
