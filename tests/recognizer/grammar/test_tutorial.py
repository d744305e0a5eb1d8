"""The tutorial's steps do what it says, and end in the bundled grammar. The drawings are generated."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from penapp.cli import main
from recognizer import Ink, load, recognize
from recognizer.evaluation.measures import measure
from recognizer.readers import Annotated
from recognizer.training.generator import NEAT
from recognizer.training.generator.machines import machine

ROOT = Path(__file__).parents[3]
STEPS = re.findall(r"(?s)```epf\n(.*?)```", (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8"))
SAMPLE = ROOT / "datasets" / "samples" / "machine.inkml"


@pytest.fixture
def after(tmp_path):
    def after(steps, more=""):
        (path := tmp_path / "machine.epf").write_text("\n".join(STEPS[:steps]) + more, encoding="utf-8")
        return str(path)

    return after


def types(diagram):
    return sorted(node.type for node in diagram.nodes)


def test_the_steps_add_up_to_the_bundled_grammar():
    bundled = (ROOT / "grammars" / "automaton" / "automaton.epf").read_text(encoding="utf-8")
    assert "".join(STEPS).split() == re.sub(r"(?m)^%.*", "", bundled).split()


def test_each_step_reads_more_of_the_sample(after):
    read = [recognize(SAMPLE, grammar=after(steps), text=False) for steps in range(1, 6)]
    assert types(read[0]).count("state") >= 3 and not read[0].edges
    assert types(read[1]).count("accepting") == 1
    for diagram in read[2:]:
        assert measure([(Annotated(load(SAMPLE), True, None), diagram)]).figures()["graphs"] == 100
        assert [(edge.source, bool(edge.target)) for edge in diagram.loose] == [(None, True)]
    assert not read[4].warnings


@pytest.mark.parametrize("seed", range(4))
def test_the_bundled_grammar_reads_machines_with_loops(seed):
    truth = machine(seed, replace(NEAT, mess=0.4, wobble=0.9))
    result = recognize(truth.ink, grammar="automaton", text=False)
    assert measure([(Annotated(truth, True, None), result)]).figures()["graphs"] == 100


def test_a_state_that_no_arrow_enters_is_read_with_a_warning():
    truth = load(SAMPLE)
    entering = {i for edge in truth.loose + truth.edges if edge.target == "n1" for i in edge.strokes}
    rest = [stroke for i, stroke in enumerate(truth.ink.strokes) if i not in entering]
    result = recognize(Ink(rest), grammar="automaton", text=False)
    assert types(result) == types(truth)
    assert [problem.code for problem in result.warnings] == ["unreachable"]


def test_check_names_the_place_of_a_mistake(after, capsys):
    assert main(["grammar", "check", after(1, "state S ::= ring S && eliptic(S).\n")]) == 2
    line = STEPS[0].count("\n") + 1
    assert f":{line}:23: unknown rule or condition eliptic; did you mean elliptic?" in capsys.readouterr().err


def test_check_lists_the_types_and_what_is_never_used(after, capsys):
    assert main(["grammar", "check", after(5, "spare ::= TERM_CMP.\nwarning idle { cost: 1 }\n")]) == 0
    out, err = capsys.readouterr()
    assert "nodes: state, accepting\nconnectors: transition\n" in out
    assert [line.split(": ")[-1] for line in err.splitlines()] == [
        "nothing calls the rule spare",
        "nothing raises the warning idle",
    ]


def test_explain_names_the_rules_and_the_rival_and_leaves_the_result_alone(after, capsys):
    arguments = ["recognize", str(SAMPLE), "--grammar", after(5), "--no-text", "--format", "json"]
    assert main(arguments) == 0
    plain = capsys.readouterr().out
    assert main([*arguments, "--explain"]) == 0
    out, err = capsys.readouterr()
    assert out == plain
    line = "\n".join(STEPS).splitlines().index(STEPS[1].splitlines()[-1]) + 1
    assert re.search(rf"accepting at .*\n +made by accepting \(machine.epf:{line}\), circle .*\n.*\n +its rival, ", err)
