"""The canvas in the other bundled notations."""

import pygame
import pytest

from penapp.canvas.editing.editor import Editor
from penapp.canvas.editing.reading import Reading, drawn_types, title_of
from penapp.canvas.editing.sheet import Sheet, grown, holds
from penapp.canvas.editing.tools import Tools
from recognizer import Diagram, Edge, Ink, Node, recognize
from recognizer.diagram import Net
from recognizer.grammar import bundled_grammars, load_grammar


@pytest.mark.parametrize("grammar", bundled_grammars())
def test_a_notation_is_picked_and_its_first_type_can_be_given(window, pen, grammar):
    app = window.app
    window.key("n")
    window.press(title_of(grammar))
    assert app.editor.types.keys() == load_grammar(grammar).types.keys()
    window.key("escape")
    window.drag(pen.box(300, 300, 400, 360))
    window.key("ctrl+a")
    name = drawn_types(app.editor.types)[0]
    app.editor.retype(name)
    window.send()
    assert name in [node.type for node in app.document.diagram().nodes]


def test_nets_differ_in_colour_and_have_no_direction_and_export_as_verilog(window, tmp_path):
    app = window.app
    app.document.read_as("logic")
    window.key("escape")
    app.files.open_sample()
    window.send()
    reading = app.editor.reading
    wires = [part for part in reading.in_order if getattr(part.symbol, "type", "") == "wire"]
    assert all(wire.keys for wire in wires) and wires[0].colour != wires[1].colour
    app.go_to(wires[0].box, wires[0])
    window.key("r")
    assert app.editor.part is wires[0] and not app.tools.handles() and not app.editor.sheet.pins
    for words in ("Export", "Verilog", "Export"):
        window.press(words)
    assert "module" in (tmp_path / "Adder.v").read_text()
    app.document.save(path := tmp_path / "a.inkml")
    assert recognize(path, grammar="logic") == app.document.diagram()


def test_a_part_drawn_in_one_stroke_with_its_wires_has_its_own_colour_and_takes_a_tap(window, pen):
    app, kinds = window.app, load_grammar("circuit").types
    window.drag(pen.through((200, 300), (600, 300)))
    sheet = app.editor.sheet
    diagram = Diagram(
        grammar="circuit",
        nodes=(Node(id="n", type="resistor", box=(350, 280, 450, 320)),),
        loose=(Edge(id="w", type="wire", source=None, target=None, box=sheet.box(), strokes=(0,)),),
        types=tuple(kinds.values()),
    )
    app.editor.reading = Reading(sheet, diagram)
    window.key("escape")
    surface, colour = app.window.get_surface(), pygame.Color(kinds["resistor"].colour)
    assert surface.get_at((400, 300)) == colour != surface.get_at((250, 300))
    app.tools.select_at((400, 300))
    assert app.editor.part.symbol.id == "n"


def test_a_room_is_named_by_a_tap_on_its_floor_and_its_walls_are_left_alone(window, pen):
    app, walls = window.app, Ink([pen.box(150, 150, 750, 550), pen.through((450, 150), (450, 550))])
    app.editor.commit(app.editor.sheet.of(walls, "floorplan"))
    window.send()
    strokes = app.editor.sheet.strokes
    for name in ("hall", "den"):
        window.drag([(200, 200)])
        assert app.editor.part.symbol.type == "room"
        window.key("delete")
        window.key("return")
        window.write(name)
        window.key("return")
        assert {node.text for node in app.document.diagram().nodes if node.type == "room"} == {name, None}
    assert app.editor.sheet.strokes == strokes


def test_a_tap_on_a_wall_that_shares_its_stroke_means_that_wall(window, pen):
    app = window.app
    app.editor.commit(
        app.editor.sheet.of(Ink([pen.box(150, 150, 750, 550), pen.through((450, 150), (450, 550))]), "floorplan")
    )
    window.send()
    for at in ((300, 150), (750, 350), (300, 550), (150, 350)):
        app.tools.select_at(at)
        assert app.editor.part.is_wall and holds(grown(app.editor.part.box, 2), at)


@pytest.fixture
def divider(pen):
    """One stroke draws a wire down the right of a square, a resistor in it, and the rest of the square as another."""
    zigzag = [(300 + 12 * (-1) ** k, 100 + 10 * k) for k in range(1, 6)]
    stroke = pen.through((250, 0), (300, 0), (300, 100), *zigzag, (300, 160), (300, 300), (0, 300), (0, 20))
    editor, types = Editor(Sheet.of(Ink([stroke]))), tuple(load_grammar("circuit").types.values())
    wires = (
        Edge(id="above", type="wire", source=None, target=None, box=(250, 0, 300, 100)),
        Edge(id="below", type="wire", source=None, target=None, box=(0, 20, 312, 300), strokes=(0,)),
    )
    nets = tuple(Net(id=f"net {wire.id}", wires=(wire.id,)) for wire in wires)
    resistor = Node(id="resistor", type="resistor", box=(288, 100, 312, 160))
    diagram = Diagram(grammar="circuit", nodes=(resistor,), loose=wires, nets=nets, types=types)
    editor.reading = Reading(editor.sheet, diagram)
    return editor


@pytest.mark.parametrize(
    ("tap", "box"), [((300, 130), (288, 100, 312, 160)), ((270, 0), (250, 0, 300, 100)), ((0, 250), (0, 20, 300, 300))]
)
def test_each_symbol_of_a_circuit_in_one_stroke_is_labelled_and_deleted_by_itself(divider, tap, box):
    tools, whole = Tools(divider), divider.sheet.strokes[0].line.length
    tools.select_at(tap)
    divider.relabel(divider.part, "x")
    [pin] = divider.sheet.pins
    assert len(pin.strokes) == 1 and divider.sheet.box(pin.strokes) == pytest.approx(box, abs=8)
    own = divider.sheet.by_key[pin.strokes[0]].line.length
    divider.undo()
    tools.select_at(tap)
    divider.delete()
    assert sum(stroke.line.length for stroke in divider.sheet.strokes) == pytest.approx(whole - own)


def test_a_lasso_means_whole_strokes_and_a_part_on_a_wire_is_an_example_by_itself(divider):
    Tools(divider).select_at((300, 130))
    sheet, keys = divider.example()
    assert sheet.box(keys) == pytest.approx((288, 100, 312, 160), abs=8) and not divider.past
    divider.select_all()
    divider.delete()
    assert not divider.sheet


def test_a_corrected_number_still_shows_its_digits(window, pen):
    app = window.app
    app.editor.commit(app.editor.sheet.of(Ink([pen.through((400, 300), (400, 360))]), "numerals"))
    app.editor.select_all()
    app.editor.retype("seven")
    window.send()
    assert window.words().count("7") == 2  # on the page and in the panel


def test_samples_are_browsed_without_a_question_about_saving(window):
    for words in ("Open the sample", "Flowchart", "Numerals", "Close", "Menu", "Open the sample", "Machine"):
        window.press(words)
    document = window.app.document
    assert (document.name, document.grammar) == ("Machine", "automaton") and not window.app.dialogs


def test_the_undo_of_a_message_takes_back_only_its_own_edit(drawn, pen):
    drawn.drag([(400, 260)])
    for words in ("Document", "Flowchart", "Automaton"):
        drawn.press(words)
    drawn.drag(pen.box(700, 200, 850, 260))
    sheet = drawn.app.editor.sheet
    drawn.press("Undo")
    assert drawn.app.editor.sheet is sheet and not drawn.app.toast


def own_grammar(folder, node):
    path = folder / "own.epf"
    path.write_text(f"grammar own {{ version: 1 }}\nimport strokes.\nnode {node} {{}}\n{node} S ::= ring S.\n")
    return str(path)


def test_a_grammar_file_is_read_again_when_the_window_is_back_in_front(drawn, tmp_path):
    drawn.app.document.read_as(own_grammar(tmp_path, "blob"))
    drawn.send()
    own_grammar(tmp_path, "cell")
    drawn.send(pygame.Event(pygame.WINDOWFOCUSGAINED))
    assert {node.type for node in drawn.app.document.diagram().nodes} == {"cell"}


def test_a_drawing_whose_grammar_is_not_at_hand_says_so(drawn, tmp_path):
    app = drawn.app
    app.document.read_as(own_grammar(tmp_path, "blob"))
    app.document.save(path := tmp_path / "a.inkml")
    app.document.load(Ink())
    drawn.send(pygame.Event(pygame.DROPFILE, file=str(path)))
    assert app.editor.sheet and "--grammar own.epf" in app.toast.message
