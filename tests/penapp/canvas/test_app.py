"""The whole window, drawn into memory and driven by events."""

import random
from dataclasses import replace
from unittest.mock import Mock

import pygame
import pytest

from penapp.canvas.editing.reading import Reading
from penapp.canvas.window import theme
from recognizer import Ink, Pin, exports
from recognizer.diagram import Problem
from recognizer.readers import read_ink


def finger(kind, x, y):
    return pygame.Event(kind, touch_id=1, finger_id=1, x=x / 1280, y=y / 800)


def colour_at(window, x, y):
    return "#" + bytes(window.app.window.get_surface().get_at((x, y))[:3]).hex()


def test_ink_shows_before_the_pen_lifts_and_is_tinted_once_read(window, pen):
    first, *rest = pen.box(100, 200, 260, 270)
    window.send(pygame.Event(pygame.MOUSEBUTTONDOWN, pos=first, button=1))
    window.send(*(pygame.Event(pygame.MOUSEMOTION, pos=at) for at in rest))
    assert colour_at(window, 220, 200) == theme.INK
    window.send(pygame.Event(pygame.MOUSEBUTTONUP, pos=first, button=1))
    assert colour_at(window, 220, 200) == window.app.editor.types["process"].colour
    assert window.app.editor.sheet.ink() == Ink([[first, *rest]])


def test_a_stroke_may_start_on_a_button_of_the_welcome(window, pen):
    start = next(hit.rect.center for hit in window.app.hits if hit.porous)
    window.drag(points := pen.through(start, (700, 700)))
    assert window.app.editor.sheet.ink() == Ink([points])


@pytest.mark.parametrize("ignored", [False, True])
def test_a_touch_draws_once_or_not_at_all(window, ignored):
    window.app.set("ignore_touch", ignored)
    window.send(finger(pygame.FINGERDOWN, 100, 200), finger(pygame.FINGERMOTION, 150, 200))
    window.drag([(100, 200), (150, 200)], touch=True)
    window.send(finger(pygame.FINGERUP, 150, 200))
    assert len(window.app.editor.sheet.strokes) == (0 if ignored else 1)


def test_two_taps_change_a_reading(drawn):
    drawn.drag([(400, 260)])
    drawn.press("Document")
    assert drawn.app.editor.sheet.ink().pins == (Pin([3], "document"),)


def test_a_label_with_an_accent_is_typed_with_the_pen_alone(drawn):
    drawn.drag([(400, 260)])
    for words in ("Type a label", "t", "h", "àéü", "é", "Done"):
        drawn.press(words)
    assert "thé" in [node.text for node in drawn.app.document.diagram().nodes]


def test_a_warning_leads_to_its_place(drawn, pen):
    drawn.drag(pen.box(700, 200, 850, 260))
    drawn.app.camera.pan(5000, 0)
    drawn.press("This process leads nowhere")
    assert drawn.app.editor.selection_box == (700, 200, 850, 260)
    assert drawn.app.area.collidepoint(drawn.app.camera.to_screen((700, 200)))


def test_saving_and_opening_need_no_keyboard(drawn, pen, tmp_path):
    for words in ("Save", "Save", "Menu", "New"):
        drawn.press(words)
    assert read_ink(tmp_path / "Untitled.inkml") == Ink(pen.loop) and not drawn.app.editor.sheet
    drawn.press("Open a file")
    drawn.press("Untitled.inkml")
    assert drawn.app.editor.sheet.ink() == Ink(pen.loop)


def test_every_format_is_exported(drawn, tmp_path):
    formats = {format for format in exports.FORMATS if format.serves(drawn.app.editor.types.values())}
    for index in range(len(formats)):
        drawn.key("ctrl+e")
        drawn.app.dialogs[-1].pick(drawn.app.dialogs[-1].choices[index])
        drawn.key("return")
    written = [path for path in tmp_path.glob("Untitled*") if path.stat().st_size]
    assert {exports.format_of(path) for path in written} == formats


def test_copying_waits_for_recognition(drawn, pen):
    drawn.app.document.worker.stuck = True
    drawn.drag(pen.box(700, 200, 850, 260))
    drawn.key("ctrl+c")
    drawn.app.document.worker.stuck = False
    drawn.send()
    assert pygame.scrap.get_text() == exports.render(drawn.app.document.diagram(), "mermaid").decode()


def test_an_export_that_is_cancelled_while_it_waits_writes_nothing(drawn, pen, tmp_path):
    drawn.app.document.worker.stuck = True
    drawn.drag(pen.box(700, 200, 850, 260))
    for words in ("Export", "Mermaid", "Export", "Cancel"):
        drawn.press(words)
    drawn.app.document.worker.stuck = False
    drawn.send()
    assert not list(tmp_path.glob("*.mmd"))


def test_a_warning_shows_on_a_page_where_nothing_was_found(window, pen):
    window.drag(pen.through((300, 300), (400, 300)))
    editor, problem = (
        window.app.editor,
        Problem(code="budget", message="it gave up", symbol=None, box=(300, 300, 400, 300)),
    )
    editor.reading = Reading(editor.sheet, replace(editor.reading.diagram, nodes=(), loose=(), warnings=(problem,)))
    assert "It gave up" in window.words()


def test_a_name_gives_way_to_new_ink(window, pen):
    window.drag(pen.box(300, 300, 460, 370))
    window.app.editor.select_all()
    window.app.editor.retype("process")
    window.send()
    [((x0, y0, x1, y1), part)] = window.app.tools.tags
    window.drag(pen.through((x0 - 200, y0 + 2), (x1, y0 + 2)))
    [box] = [box for box, own in window.app.tools.tags if own.is_like(part)]
    assert box[1] > y1 or box[0] > x1


def test_the_options_of_the_command_reach_recognition(run, monkeypatch, tmp_path):
    made = []
    monkeypatch.setattr("penapp.canvas.window.app.App", lambda *arguments: made.append(arguments[-1]) or Mock())
    (tmp_path / "words.txt").write_text("gcd lcm")
    run("draw", "--words", "words.txt")
    run("draw", "--no-text")
    assert [(options.text, options.words) for options in made] == [(True, ("gcd", "lcm")), (False, ())]


def test_closing_with_unsaved_work_asks(drawn, tmp_path):
    drawn.send(pygame.Event(pygame.QUIT))
    drawn.press("Cancel")
    assert drawn.app.running
    drawn.send(pygame.Event(pygame.QUIT))
    drawn.press("Don't save")
    assert not drawn.app.running


def test_a_failed_save_says_so_and_keeps_the_window_open(drawn, tmp_path):
    (tmp_path / "file").touch()
    drawn.key("ctrl+q")
    drawn.key("return")
    drawn.write("file/a")
    drawn.key("return")
    assert drawn.app.running and "cannot write" in drawn.app.dialogs[-1].message


def test_a_dropped_file_opens_after_a_question_and_a_bad_one_changes_nothing(drawn, write_ink, tmp_path):
    (tmp_path / "bad.inkml").write_text("<ink")
    drawn.send(pygame.Event(pygame.DROPFILE, file=str(tmp_path / "bad.inkml")))
    assert "bad.inkml" in drawn.app.toast.message and not drawn.app.dialogs
    drawn.send(pygame.Event(pygame.DROPFILE, file=str(write_ink("theirs.inkml", 3))))
    drawn.press("Don't save")
    drawn.key("ctrl+s")
    assert len(drawn.app.editor.sheet.strokes) == 3 and drawn.app.dialogs[-1].field.text == "theirs-2.inkml"


def test_a_file_that_another_window_has_saved_is_not_replaced_unasked(drawn, tmp_path):
    drawn.app.document.save(path := tmp_path / "a.inkml")
    path.write_bytes(theirs := path.read_bytes() + b"\n")
    drawn.key("ctrl+s")
    drawn.key("return")
    assert path.read_bytes() == theirs and drawn.app.dialogs


def test_a_fault_in_recognition_is_told_and_drawing_goes_on(drawn, pen):
    drawn.app.document.worker.fault = "out of order"
    drawn.drag(pen.box(700, 200, 850, 260))
    drawn.key("d")
    assert "out of order" in drawn.app.toast.message and not drawn.app.clean
    assert colour_at(drawn, 800, 200) == theme.INK
    drawn.app.document.worker.fault = None
    drawn.key("ctrl+z")
    assert not drawn.app.toast.bad


def test_the_clean_diagram_is_shown_and_takes_no_ink(drawn, pen, until):
    drawn.key("d")
    until(lambda: drawn.send() or drawn.app.clean.box)
    drawn.drag(pen.box(700, 200, 850, 260))
    assert colour_at(drawn, 5, 400) == theme.WHITE and drawn.app.editor.sheet.ink() == Ink(pen.loop)


@pytest.mark.parametrize(
    "strokes",
    [
        [],
        [[(5, 5)]],
        [[(0, 0), (1e-9, 1e-9)], [(2e-9, 0), (2e-9, 0)]],
        [[(1e12, 1e12), (1e12 + 90, 1e12 + 40)]],
        [[(0, 0), (20, 20)], [(30, 0), (30, 20)], [(0, 0), (3e7, 1e7)]],
    ],
)
def test_odd_ink_is_shown_at_every_zoom_and_cleanly(window, strokes, until):
    window.app.document.load(Ink(strokes))
    window.app.start_page()
    for key in ("ctrl+a", *["ctrl+="] * 12, "ctrl+0", "f", "d"):
        window.key(key)
    until(lambda: window.send() or window.app.clean.box)
    assert window.app.toast is None or not window.app.toast.bad


def test_a_double_tap_opens_the_label(drawn):
    drawn.drag([(400, 260)])
    drawn.app.tools.selected_at += 60  # however slow the machine is
    drawn.drag([(400, 260)])
    drawn.write("a")
    assert drawn.app.dialogs[-1].field.text == "a"


def test_closing_the_window_keeps_a_label_that_is_being_typed(drawn, tmp_path):
    drawn.app.document.save(tmp_path / "a.inkml")
    drawn.drag([(400, 260)])
    drawn.key("return")
    drawn.write("half a thought")
    drawn.send(pygame.Event(pygame.QUIT))
    drawn.press("Save")
    assert [pin.text for pin in read_ink(tmp_path / "a.inkml").pins] == ["half a thought"]


def test_ctrl_s_saves_a_label_that_is_being_typed(drawn, tmp_path):
    drawn.app.document.save(tmp_path / "a.inkml")
    drawn.drag([(400, 260)])
    drawn.key("return")
    drawn.write("half a thought")
    drawn.key("ctrl+s")
    assert [pin.text for pin in read_ink(tmp_path / "a.inkml").pins] == ["half a thought"]


def test_many_warnings_fold_so_that_the_graph_stays_in_sight(window, pen):
    app = window.app
    app.editor.commit(app.editor.sheet.of(Ink([pen.box(x, 200, x + 160, 270) for x in range(100, 1300, 300)])))
    window.send()
    folded, rest = len(app.hits), len(app.editor.reading.diagram.warnings) - 4
    window.press(f"Show {rest} more")
    assert len(app.hits) > folded
    window.press("Show fewer")
    assert len(app.hits) == folded


def test_no_display_is_one_line(run, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr("sys.platform", "linux")
    code, out, err = run("draw")
    assert (code, out, err.count("\n")) == (2, "", 1) and "no display" in err


@pytest.mark.parametrize("seed", range(3))
def test_random_use_breaks_nothing_and_can_all_be_undone(drawn, pen, seed):
    rng, app = random.Random(seed), drawn.app
    keys = [*"pelhfrg123789", "delete", "escape", "return", "left", "ctrl+z", "ctrl+y", "ctrl+a", "ctrl+=", "ctrl+-"]

    def place():
        return rng.randrange(280, 640), rng.randrange(90, 640)

    for _ in range(80):
        choice = rng.random()
        buttons = [hit for hit in app.hits if hit.action and hit.rect.y > 70 and not hit.porous]
        if choice < 0.25:
            drawn.drag([place()])
        elif choice < 0.5:
            drawn.drag(pen.through(*(place() for _ in range(rng.randint(2, 5)))), rng.choice([1, 1, 3]))
        elif choice < 0.75:
            drawn.drag([rng.choice(buttons).rect.center])
        else:
            drawn.key(rng.choice(keys))
        assert app.document.fault is None
    while len(app.editor.past) > 1:
        app.editor.undo()
    assert app.editor.sheet.ink() == Ink(pen.loop)
