from dataclasses import replace

import numpy as np
import pytest

from penapp.canvas.editing import corrections
from penapp.canvas.editing.camera import Camera, unit_of
from penapp.canvas.editing.editor import Editor, Selection
from penapp.canvas.editing.geometry import scratched
from penapp.canvas.editing.reading import Reading
from penapp.canvas.editing.sheet import Sheet
from penapp.canvas.editing.tools import ERASER, HAND, LASSO
from recognizer import Diagram, Edge, Ink, Node, Pin, Text
from recognizer.files import bundled
from recognizer.ink import TypedText
from recognizer.readers import read_ink

START, PROCESS, DECISION, BACK, END = 0, 3, 6, 7, 11  # strokes of the loop


def symbol(diagram, stroke):
    return next(s for s in diagram.symbols if stroke in s.strokes)


def ends(diagram, stroke):
    first = {node.id: node.strokes[0] for node in diagram.nodes}
    return first.get(symbol(diagram, stroke).source), first.get(symbol(diagram, stroke).target)


def zigzag(pen, x0, y0, x1, y1):
    return pen.through(*[((x0, x1)[k % 2], y) for k, y in enumerate(np.linspace(y0, y1, 9))])


def test_a_stroke_keeps_every_point_in_page_units(page):
    page.editor.camera = Camera(zoom=2, x=10)
    page.drag([(710.5, 100), (730, 101), (731, 101), (800, 190)])
    assert page.editor.sheet.strokes[-1].points.tolist() == [[350.25, 50], [360, 50.5], [360.5, 50.5], [395, 95]]


def test_a_tap_selects_and_a_second_one_beside_it_only_lets_go(page):
    page.tap(400, 260)
    assert page.editor.part.symbol.strokes == (PROCESS,)
    page.tap(800, 100)
    assert not page.editor.selection and not page.editor.past


def test_a_tap_beside_fresh_writing_is_a_dot(page, pen):
    page.drag(pen.through((400, 258), (400, 274)))
    page.tap(400, 250)
    assert page.editor.sheet.strokes[-1].points.tolist() == [[400, 250]] and not page.editor.selection


def test_a_stray_dot_is_no_writing_and_leaves_its_neighbours_to_be_tapped(page):
    page.tap(500, 230)
    page.tap(480, 245)
    assert page.editor.part.keys == {page.editor.sheet.strokes[3].key}


def test_a_tap_that_selected_can_still_become_a_dot(page):
    page.tap(400, 250)
    page.tools.put_dot()
    assert page.editor.sheet.strokes[-1].points.tolist() == [[400, 250]]


def test_a_chosen_reading_survives_later_strokes_and_erasing(page, pen):
    page.tap(400, 260)
    page.editor.retype("document")
    page.drag(pen.box(700, 200, 850, 260))
    diagram = page.drag([(330, 130)], ERASER)
    assert len(diagram.ink.strokes) == len(pen.loop)
    assert symbol(diagram, PROCESS - 1).type == "document"


def test_reversing_an_arrow_swaps_its_ends_and_undo_swaps_them_back(page):
    page.tap(600, 340)
    page.editor.reverse()
    assert ends(page.read(), BACK) == (PROCESS, DECISION)
    page.editor.undo()
    assert ends(page.read(), BACK) == (DECISION, PROCESS)


@pytest.mark.parametrize("by_dragging", [True, False])
def test_an_end_of_an_arrow_is_joined_to_another_node(page, pen, by_dragging):
    page.tap(600, 340)
    tip = page.tools.handles()[1]
    diagram = page.drag(pen.through(tip, (400, 130))) if by_dragging else page.tap(*tip) and page.tap(400, 130)
    assert ends(diagram, BACK) == (DECISION, START)


def test_a_typed_label_stays_through_other_corrections_and_can_be_taken_back(page):
    page.tap(600, 340)
    page.editor.relabel(page.editor.part, "déjà vu")
    page.read()
    page.tap(600, 340)
    page.editor.reverse()
    assert symbol(page.read(), BACK).text == "déjà vu"
    page.tap(600, 340)
    page.editor.relabel(page.editor.part, "")
    assert symbol(page.read(), BACK).text is None and ends(page.read(), BACK) == (PROCESS, DECISION)


def test_typed_text_wins_over_handwriting_and_ends_the_doubt(page):
    editor = page.editor
    editor.commit(Sheet.of(read_ink(bundled("datasets/samples/euclid.inkml"))))
    for typed in ("b ≠ 0", ""):
        page.read()
        page.tap(250, 290)
        editor.relabel(editor.part, typed)
        page.read()
        page.tap(250, 290)
        assert (editor.part.symbol.text or "") == typed
        assert [label.doubtful for label in editor.reading.labels_of(editor.part)] == [False]


def test_the_lasso_groups_and_splits(page, pen):
    page.drag(pen.box(310, 205, 490, 297), LASSO)
    assert len(page.editor.selection.keys) == 2
    page.editor.retype("process")
    assert symbol(page.read(), PROCESS).strokes == (2, PROCESS)
    page.tap(340, 260)
    page.editor.split()
    assert symbol(page.read(), PROCESS).strokes == (PROCESS,)


def test_a_lasso_may_go_round_twice_or_enclose_nothing(page, pen):
    page.drag(pen.box(310, 90, 490, 160) + pen.box(312, 92, 488, 161), LASSO)
    assert page.editor.part.symbol.strokes == (START,)
    page.drag(pen.through((700, 100), (800, 100)), LASSO)
    assert not page.editor.selection


def test_a_symbol_moves_with_its_label_and_its_pin(page, pen):
    editor = page.editor
    editor.commit(replace(editor.sheet, typed=(TypedText("end", (385, 585, 415, 603)),)))
    page.read()
    page.tap(345, 594)
    editor.retype("process")
    page.read()
    page.tap(345, 594)
    moved = symbol(page.drag(pen.through((345, 594), (645, 604))), END)
    assert (moved.type, moved.text, moved.box) == ("process", "end", (630, 576, 770, 632))


def test_one_sweep_of_the_eraser_is_one_undo_however_fast(page, pen):
    page.drag([(250, 420), (700, 380)], ERASER)
    assert len(page.editor.sheet.strokes) == len(pen.loop) - 2
    page.editor.undo()
    assert page.editor.sheet.ink() == Ink(pen.loop)


def test_a_zigzag_erases_what_it_covers_but_not_the_shape_around(page, pen):
    page.drag(pen.through((340, 250), (350, 270), (360, 250)))
    assert page.drag(zigzag(pen, 310, 245, 375, 275)).ink == Ink(pen.loop)


def test_a_zigzag_across_a_long_line_erases_it_and_one_on_blank_paper_is_ink(page, pen):
    assert len(page.drag(zigzag(pen, 570, 320, 630, 360)).ink.strokes) == len(pen.loop) - 1
    assert len(page.drag(zigzag(pen, 770, 320, 830, 360)).ink.strokes) == len(pen.loop)


def test_nothing_in_the_sample_is_a_scratch():
    strokes = Sheet.of(read_ink(bundled("datasets/samples/euclid.inkml"))).strokes
    assert not any(scratched(Sheet(strokes[:i]), stroke.points, 0.5) for i, stroke in enumerate(strokes))


def test_panning_and_zooming_leave_the_ink_alone(page):
    camera = page.editor.camera
    page.drag([(0, 0), (10, 5), (30, 20)], HAND)
    under = camera.to_page((200, 300))
    camera.zoom_to(3, (200, 300))
    assert under == (170, 280) == pytest.approx(camera.to_page((200, 300))) and not page.editor.past


@pytest.mark.parametrize("factor", [1e-5, 1, 1e6])
def test_ink_in_any_units_fits_the_window(pen, factor):
    sheet = Sheet.of(Ink(np.array(stroke) * factor for stroke in pen.loop))
    camera = Camera(unit_of(sheet))
    camera.fit(sheet.box(), (0, 0, 500, 400))
    x0, y0, x1, y1 = camera.box_on_screen(sheet.box())
    assert min(x0, y0) > -1 and x1 < 501 and 100 < y1 - y0 < 401


@pytest.mark.parametrize(("host", "chosen"), [("n", "n"), ("n", "e"), ("e", "n"), ("e", "e")])
def test_a_box_and_its_arrow_in_one_stroke_are_corrected_apart(pen, host, chosen):
    outline, tail = (
        pen.through((50, 60), (0, 60), (0, 0), (100, 0), (100, 60), (50, 60)),
        pen.through((50, 60), (50, 200)),
    )
    sheet = Sheet.of(Ink([outline + tail[1:]]))
    node = Node(id="n", type="process", box=(0, 0, 100, 60), strokes=(0,) * (host == "n"))
    edge = Edge(id="e", type="arrow", source="n", target=None, box=(50, 60, 50, 200), strokes=(0,) * (host == "e"))
    reading = Reading(sheet, Diagram(grammar="flowchart", nodes=(node,), loose=(edge,)))
    cut, keys = corrections.isolate(sheet, reading, reading.by_id[chosen])
    assert cut.box(keys) == pytest.approx(reading.by_id[chosen].box, abs=8)
    assert {tuple(point) for stroke in cut.strokes for point in stroke.points} == {*outline, *tail}
    joined, keys = corrections.connect(sheet, reading, reading.by_id["e"], None, reading.by_id["n"])
    assert joined.box([joined.pin_on(keys).target])[3] < 70


def test_a_doubtful_label_offers_its_alternatives_and_typing_pins_its_owner():
    editor = Editor(Sheet.of(Ink([[(0, 0), (99, 99)], [(40, 40), (50, 50)]])))
    others = ("i<n", 0.3), ("icn", 0.1)
    text = Text(id="t", owner="n", box=(40, 40, 50, 50), strokes=(1,), text="ikn", confidence=0.4, alternatives=others)
    node = Node(id="n", type="decision", box=(0, 0, 99, 99), strokes=(0,), text="ikn")
    editor.reading = Reading(editor.sheet, Diagram(grammar="flowchart", nodes=(node,), texts=(text,)))
    editor.selection = Selection.of(editor.reading.by_id["t"])
    assert editor.part.doubtful and editor.reading.other_labels(editor.part) == ["i<n", "icn"]
    editor.relabel(editor.part, "i<n")
    assert editor.sheet.ink().pins == (Pin([0], "decision", text="i<n"),)
