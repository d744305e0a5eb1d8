from hypothesis import given
from hypothesis import strategies as st

from penapp.canvas.editing.editor import Editor
from penapp.canvas.editing.journal import Journal, Origin, orphans
from penapp.canvas.editing.sheet import Change, Sheet
from recognizer import Ink, Pin
from recognizer.ink import TypedText

EDITS = st.lists(st.tuples(st.sampled_from(["add", "erase", "move", "pin", "undo", "redo"]), st.integers(0, 255)))


def dashes(count, pins=()):
    return Sheet.of(Ink([[(i, 0), (i + 0.1, 1 / 3)] for i in range(count)], pins, typed=[TypedText("é", (0, 0, 9, 9))]))


def edit(editor, name, bits):
    sheet = editor.sheet
    keys = [stroke.key for i, stroke in enumerate(sheet.strokes) if bits >> i % 8 & 1]
    others = [key for key in sheet.by_key if key not in keys]
    if name in ("undo", "redo"):
        getattr(editor, name)()
    elif name == "erase":
        editor.commit(sheet.without(keys))
    elif name == "move":
        editor.commit(sheet.moved(keys, sheet.typed, (bits / 7, 1)))
    elif name == "pin" and keys:
        editor.commit(sheet.pinned(Pin(keys, "arrow", source=min(others, default=None), text="ü\n")))
    else:
        editor.commit(sheet.with_stroke([(bits, 0.1), (1e-7, bits)]))


def test_pins_follow_their_strokes_when_others_are_erased():
    sheet = dashes(5, [Pin([2, 3], "arrow", source=1, target=4, text="no")])
    ink = sheet.without([sheet.strokes[0].key, sheet.strokes[2].key]).ink()
    assert ink.pins == (Pin([1], "arrow", source=0, target=2, text="no"),)
    assert ink.typed == sheet.typed


def test_an_end_passes_to_another_stroke_of_its_node_or_comes_free():
    sheet = dashes(4, [Pin([3], "arrow", source=0, target=2)])
    a, b, c, _ = sheet.by_key
    assert sheet.without([a, c], groups=[{a, b}, {c}]).ink().pins == (Pin([1], "arrow", source=0),)


def test_a_new_pin_takes_its_strokes_from_older_ones():
    sheet = dashes(3, [Pin([0, 1], "process"), Pin([2], "text")])
    _, b, c = sheet.by_key
    assert sheet.pinned(Pin([b, c])).ink().pins == (Pin([0], "process"), Pin([1, 2]))


def test_the_blankest_box_is_the_first_that_no_line_crosses():
    sheet = Sheet.of(Ink([[(0, 0), (100, 100)]]))
    assert sheet.blankest([(40, 40, 60, 60), (80, 0, 99, 20), (0, 80, 20, 99)]) == 1
    assert Sheet().blankest([(0, 0, 1, 1)]) == 0


def test_a_stroke_on_a_full_page_is_sent_alone():
    full = dashes(1000)
    assert len(Change.between(full, full.with_stroke([(0, 0)])).strokes) == 1
    assert Change.between(full, full.without([full.strokes[500].key])).strokes == ()


@given(EDITS)
def test_changes_rebuild_every_sheet_and_undo_goes_back_to_the_first(edits):
    first = dashes(4)
    editor, sent, copy = Editor(first), Sheet(), Sheet()
    for name, bits in edits:
        edit(editor, name, bits)
        sent, copy = editor.sheet, Change.between(sent, editor.sheet).apply(copy)
        assert copy.ink() == editor.sheet.ink()
    while editor.past:
        editor.undo()
    assert editor.sheet is first


@given(edits=EDITS)
def test_the_journal_gives_back_the_last_sheet_exactly(tmp_path_factory, edits):
    folder = tmp_path_factory.mktemp("journals")
    journal, origin = Journal(folder), Origin("a.inkml", None, None, "flowchart")
    editor = Editor(dashes(4), lambda sheet: journal.record(sheet, origin))
    for name, bits in [("add", 0), *edits]:
        edit(editor, name, bits)
    journal.close()
    [orphan] = orphans(folder)
    assert (orphan.origin, orphan.sheet.ink()) == (origin, editor.sheet.ink())
    orphan.discard()
    assert not list(folder.iterdir())
