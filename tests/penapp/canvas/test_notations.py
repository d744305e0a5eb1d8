"""The canvas in the other bundled notations."""

import pytest

from penapp.canvas.editing.reading import title_of
from recognizer import recognize
from recognizer.grammar import bundled_grammars, load_grammar


@pytest.mark.parametrize("grammar", bundled_grammars())
def test_a_notation_is_picked_and_its_last_type_can_be_given(window, pen, grammar):
    app = window.app
    window.key("n")
    window.press(title_of(grammar))
    assert app.editor.types.keys() == load_grammar(grammar).types.keys()
    window.key("escape")
    window.drag(pen.box(300, 300, 400, 360))
    window.key("ctrl+a")
    name = [name for name, kind in app.editor.types.items() if kind.role == "node"][-1]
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
