"""Taught symbols as nodes of a diagram."""

import io
import shutil
from itertools import pairwise

import numpy as np
import pytest
from PIL import Image, ImageDraw

from recognizer import GrammarError, InputError, Pin, load, recognize
from recognizer.exports import render
from recognizer.grammar import load_grammar
from recognizer.symbols import Taught, flatten_path
from recognizer.teaching import symbol_type, taught

FLOW = ["terminator", "process", "database", "process", "terminator"]


def flow(diagram):
    """The types from top to bottom, if arrows join them in that order."""
    nodes = sorted(diagram.nodes, key=lambda node: node.box[1])
    assert {(e.source, e.target) for e in diagram.edges} == {(a.id, b.id) for a, b in pairwise(nodes)}
    return [node.type for node in nodes]


@pytest.fixture
def database(library, draw):
    library.teach("database", [draw("cylinder", 7, (0, 0, 90, 120))])
    return library


@pytest.mark.parametrize("scores", ["learned", "geometry"])
def test_a_differently_drawn_cylinder_is_a_node_with_its_arrows(database, flowchart, scores):
    strokes, own = flowchart("can")
    diagram = recognize(strokes, library=database, scores=scores, text=False)
    node = next(node for node in diagram.nodes if node.type == "database")
    assert (flow(diagram), node.strokes, diagram.warnings) == (FLOW, own, ())
    assert node.id in {text.owner for text in diagram.texts}


def test_it_is_found_in_a_picture(database, flowchart):
    picture, data = Image.new("L", (800, 1460), 255), io.BytesIO()
    for stroke in flowchart("can")[0]:
        ImageDraw.Draw(picture).line((2 * stroke + (0, 40)).ravel().tolist(), 0, 3)
    picture.save(data, "png")
    assert flow(recognize(data.getvalue(), library=database, text=False)) == FLOW


def test_it_is_in_every_export_and_opens_without_the_library(database, flowchart):
    diagram = recognize(flowchart("can")[0], library=database, text=False)
    shutil.rmtree(database.folder)
    for format in ("json", "inkml"):
        assert load(render(diagram, format)).types[-1] == diagram.types[-1]
    for format, word in {"mermaid": b"[(", "dot": b"cylinder", "graphml": b"database"}.items():
        assert word in render(diagram, format)
    for format in ("svg", "drawio", "excalidraw"):
        assert diagram.types[-1].colour.encode() in render(diagram, format)


def test_boxes_stay_what_they_were(database, flowchart):
    strokes = flowchart("box")[0]
    assert recognize(strokes, library=database, text=False).nodes == recognize(strokes, text=False).nodes


@pytest.mark.parametrize(("design", "half"), [("junction", 50), ("actor", 35)])
def test_lines_that_look_like_writing_or_arrows_belong_to_the_symbol(library, draw, flowchart, design, half):
    library.teach("my symbol", [draw(design, 7, (0, 0, 2 * half, 100))])
    strokes, own = flowchart(design, label=None, half=half)
    diagram = recognize(strokes, library=library, text=False)
    assert [node.strokes for node in diagram.nodes if node.type == "my symbol"] == [own]
    assert flow(diagram)[2] == "my symbol"


@pytest.mark.parametrize("name", ["ring", "step", "line", "document"])
def test_a_name_may_be_one_that_the_grammar_uses(library, draw, flowchart, name):
    library.teach(name, [draw("cylinder")])
    assert flow(recognize(flowchart("can")[0], library=library, text=False)) == [*FLOW[:2], name, *FLOW[3:]]


def test_a_connector_keeps_its_name(library, draw):
    library.teach("arrow", [draw("cylinder")])
    assert taught(load_grammar("flowchart"), library) is load_grammar("flowchart")


def test_a_pin_may_name_it(database, flowchart):
    strokes, own = flowchart("box")
    assert flow(recognize(strokes, library=database, pins=[Pin(own, "database")], text=False)) == FLOW


def test_an_empty_library_changes_nothing_and_is_not_made(library):
    assert taught(load_grammar("flowchart"), library) is load_grammar("flowchart")
    assert not library.folder.exists()


def test_a_damaged_library_is_named(database):
    (database.folder / "symbols.json").write_text("{")
    with pytest.raises(InputError, match=r"symbols\.json: damaged.*move it away"):
        recognize([[(0, 0), (1, 1)]], library=database)


def grammar_beside(library, rule):
    path = library.folder.parent / "mine.epf"
    path.write_text(f'import flowchart.\nimport "library".\nnode database {{ }}\n{rule}\nstep ::= database.')
    return path


@pytest.mark.parametrize(
    "rule", ["database ::= TERM_TPL(database).", 'database R ::= ring Lid && path Body && resembles(R, "database").']
)
def test_a_grammar_carries_its_own_templates(database, flowchart, rule):
    path = grammar_beside(database, rule)
    assert flow(recognize(flowchart("can")[0], grammar=path, text=False)) == FLOW
    assert "database" not in flow(recognize(flowchart("box")[0], grammar=path, text=False))
    assert len(flatten_path(load_grammar(path).types["database"].outline)) == 2


def test_a_grammar_notices_when_its_templates_change_or_break(database, draw):
    path = grammar_beside(database, "database ::= TERM_TPL(database).")
    assert list(load_grammar(path).templates) == ["database"]
    database.teach("diode", [draw("diode")])
    assert list(load_grammar(path).templates) == ["database", "diode"]
    (database.folder / "symbols.json").write_text("[]")
    with pytest.raises(GrammarError, match=r"mine\.epf:2:8: cannot import library: not in the format"):
        load_grammar(path)


def test_a_misspelt_template_is_a_mistake(database):
    with pytest.raises(GrammarError, match="unknown template databse; did you mean database"):
        load_grammar(grammar_beside(database, "database ::= TERM_TPL(databse)."))


def test_an_outline_is_straight_closed_and_keeps_the_marks_inside(draw):
    envelope = symbol_type(Taught("mail", ((*draw("box", 3), np.array([(0, 0), (50, 45), (100, 0)])),)))
    border, flap = flatten_path(envelope.outline)
    assert {tuple(point) for point in border.round(1).tolist()} == {(0, 0), (1, 0), (1, 1), (0, 1)}
    assert (len(flap), envelope.label) == (3, "inside")
    marked = symbol_type(Taught("marked", ((*draw("box", 3), np.array([(40, 50), (60, 50)])),)))
    assert len(flatten_path(marked.outline)) == 2
    assert symbol_type(Taught("actor", (tuple(draw("actor")),))).label == "beside"


def test_a_correction_carries_over_until_it_is_switched_off_or_reset(library, draw, flowchart):
    strokes = flowchart("box", seed=2)[0]

    def read():
        return flow(recognize(strokes, library=library, text=False))

    library.correct(draw("box", 5, (0, 0, 110, 100)), "document", instead="process")
    assert read() == [*FLOW[:2], "document", *FLOW[3:]]
    library.set_adapting(False)
    library.correct(draw("diode"), "data")
    assert (read()[2], len(library.corrections())) == ("process", 1)
    library.set_adapting(True)
    assert read()[2] == "document"
    library.reset_adaptation()
    assert read()[2] == "process"


def test_a_correction_of_another_mistake_or_notation_changes_nothing(library, draw, flowchart):
    library.correct(draw("box", 5, (0, 0, 110, 100)), "document", instead="terminator")
    library.correct(draw("box", 6, (0, 0, 110, 100)), "sofa")
    assert flow(recognize(flowchart("box", seed=2)[0], library=library, text=False))[2] == "process"
