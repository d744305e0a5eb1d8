"""The canvas in the other bundled notations."""

import pygame
import pytest

from penapp.canvas.editing.reading import Reading, drawn_types, title_of
from recognizer import Diagram, Edge, Ink, Node, recognize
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
