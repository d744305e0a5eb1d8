"""Teaching, learning from corrections, finding by example, and changing the notation."""

import shutil
from dataclasses import replace

import numpy as np
import pygame
import pytest

from penapp.canvas.editing.journal import orphans
from penapp.canvas.editing.pages import inked_pages
from recognizer import Ink, Pin, recognize
from recognizer.files import bundled


def cylinder(x, y, width=110, height=130):
    turn = np.linspace(0, 2 * np.pi, 33)
    lid = np.c_[x + width / 2 * np.cos(turn), y + 16 * np.sin(turn)]
    body = [(x + width / 2, y), *(lid[:17] + np.array([0, height])), (x - width / 2, y)]
    return [[(round(a), round(b)) for a, b in line] for line in (lid, body)]


def types(window):
    return sorted(node.type for node in window.app.document.diagram().nodes)


def teach_database(window, pen):
    for stroke in cylinder(250, 250):
        window.drag(pen.through(*stroke))
    window.drag(pen.box(160, 200, 340, 430), button=3)
    window.press("Teach")
    window.write("database")
    window.key("return")


def test_a_lassoed_symbol_is_named_and_the_next_one_is_known_with_its_arrow(window, pen, library):
    teach_database(window, pen)
    for stroke in (*cylinder(620, 240, 130, 140), *pen.arrow((310, 320), (550, 320))):
        window.drag(pen.through(*stroke))
    diagram = window.app.document.diagram()
    assert types(window) == ["database"] * 2 and len(diagram.edges) == 1 and len(diagram.ink.pins) == 1
    assert diagram == recognize(diagram.ink, library=library)


@pytest.mark.parametrize("taps", [["Undo"], ["Flowchart", "Forget it", "Forget"]])
def test_a_taught_symbol_is_taken_back_with_its_pin(window, pen, library, taps):
    window.app.set("welcomed", True)
    teach_database(window, pen)
    for words in taps:
        window.press(words)
    assert not library.names() and not window.app.editor.sheet.pins and "database" not in types(window)


@pytest.mark.parametrize("name", ["Arrow", "a/b"])
def test_a_name_that_cannot_serve_is_refused_and_the_dialog_stays(drawn, library, name):
    drawn.drag([(400, 260)])
    drawn.key("t")
    drawn.write(name)
    drawn.key("return")
    assert drawn.app.toast.bad and drawn.app.dialogs and not library.names()


def test_an_arrow_caught_by_the_lasso_is_no_part_of_the_example(drawn, pen, library):
    drawn.drag(pen.box(300, 165, 490, 296), button=3)
    assert len(drawn.app.editor.selection.keys) > 1
    drawn.key("t")
    drawn.write("t")  # SDL reports the key a second time, as text
    drawn.write("crate")
    drawn.key("return")
    assert drawn.app.editor.sheet.ink().pins == (Pin([3], "crate"),)


def test_a_pin_whose_type_is_not_in_the_library_does_not_stop_the_reading(document, pen):
    document.load(Ink(pen.loop, [Pin([3], "unicorn", text="a")]))
    document.poll()
    assert ("process", "a") in [(node.type, node.text) for node in document.diagram().nodes]


def test_a_correction_is_learned_for_as_long_as_it_stands(drawn, library):
    drawn.drag([(400, 260)])
    drawn.press("Document")
    learned = [[correction.type for correction in library.corrections()]]
    for key in ("ctrl+z", "ctrl+y", "ctrl+a", "delete"):
        drawn.key(key)
        learned.append([correction.type for correction in library.corrections()])
    assert learned == [["document"], [], ["document"], ["document"], ["document"]]


def test_a_change_of_mind_corrects_the_first_reading_or_takes_the_lesson_back(drawn, library):
    learned = []
    for words in ("Document", "Decision", "Process"):
        drawn.drag([(400, 260)])
        drawn.drag([next(hit.rect.center for hit in drawn.app.hits if hit.tip.startswith(f"{words}\t"))])
        learned.append([(correction.type, correction.instead) for correction in library.corrections()])
    assert learned == [[("document", "process")], [("decision", "process")], []]


def test_learning_is_reset_and_switched_off(drawn, pen, library):
    library.correct([pen.loop[3]], "data")
    for words in ("Flowchart", "Reset", "Forget", "Learn from my corrections", "Close"):
        drawn.press(words)
    drawn.drag([(400, 260)])
    drawn.press("Document")
    assert not library.adapting and not library.corrections()


def test_a_lasso_finds_its_like_in_the_drawing_and_marks_move_hits_when_asked(drawn):
    finder = drawn.app.finder
    drawn.drag([(400, 130)])
    drawn.press("Find")
    drawn.press("In this drawing")
    assert sorted(round((hit.box[1] + hit.box[3]) / 2, -1) for hit in finder.hits[:2]) == [130, 590]
    first = finder.hits[0]
    drawn.drag([next(hit.rect.center for hit in drawn.app.hits if hit.tip == "Wrong")])
    drawn.drag([next(hit.rect.center for hit in drawn.app.hits if hit.trace)])
    assert finder.hits[0] == first
    drawn.press("Rank again")
    assert finder.hits[0].id != first.id


def test_hits_in_a_drawing_go_with_it(drawn):
    drawn.drag([(400, 260)])
    for words in ("Find", "In this drawing", "Close"):
        drawn.press(words)
    assert drawn.app.finder.hits
    for words in ("Menu", "New", "Don't save"):
        drawn.press(words)
    assert drawn.app.finder.query and not drawn.app.finder.hits


def test_a_sketch_finds_its_like_in_a_folder_and_leads_there(window, pen, tmp_path):
    app = window.app
    recognize(pen.loop, text=False).save(tmp_path / "set" / "loop.inkml")
    (tmp_path / "set" / "bad.png").write_text("?")
    window.key("ctrl+f")
    x, y = next(hit.rect.center for hit in app.hits if hit.trace)
    window.drag(pen.through((x, y - 48), (x + 80, y), (x, y + 48), (x - 80, y), (x, y - 48)))
    for words in ("In a folder…", "set", "Search"):
        window.press(words)
    assert "bad.png" in app.finder.found.unread[0]
    window.drag([next(hit.rect.center for hit in app.hits if hit.tip.startswith("Show it"))])
    assert app.document.name == "loop.inkml" and app.toast.place == pytest.approx((300, 360, 500, 480), abs=12)
    window.press("Back to the hits")
    assert app.finder.hits and app.dialogs


@pytest.fixture
def sketchy(tmp_path):
    """The flowchart notation under another name, in which a document is a sheet."""
    folder = shutil.copytree(bundled("grammars/flowchart"), tmp_path / "sketchy", ignore=lambda *_: ["flowchart.npz"])
    for path in folder.glob("*.epf"):
        path.write_text(path.read_text().replace("document", "sheet"))
    return str((folder / "flowchart.epf").rename(folder / "sketchy.epf"))


def test_another_notation_drops_only_foreign_pins_and_is_undone_journalled_and_saved(document, pen, sketchy, tmp_path):
    document.load(Ink(pen.loop, pins := [Pin([3], "document"), Pin([6], "data")]))
    assert document.read_as(sketchy) == 1 and document.poll()
    assert document.diagram().grammar == "sketchy" and document.editor.sheet.ink().pins == (pins[1],)
    document.editor.undo()
    assert document.grammar == "flowchart" and len(document.editor.sheet.pins) == 2
    document.editor.redo()
    document.journal.close()
    document.recover(next(orphans(tmp_path / "journals")))
    assert document.grammar == sketchy
    document.save(tmp_path / "a.inkml")
    assert inked_pages(tmp_path / "a.inkml")[1].notation == "sketchy"


def test_a_file_opens_in_its_own_notation_and_a_new_page_keeps_the_present_one(window, pen, sketchy, tmp_path):
    app = window.app
    replace(recognize(pen.loop, text=False), questions=()).save(tmp_path / "a.inkml")
    app.document.read_as(sketchy)
    window.key("ctrl+n")
    assert app.document.grammar == sketchy and not app.dialogs
    window.send(pygame.Event(pygame.DROPFILE, file=str(tmp_path / "a.inkml")))
    assert app.document.grammar == "flowchart"
