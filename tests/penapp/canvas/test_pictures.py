"""Pictures as backdrops."""

import threading
from dataclasses import replace

import pygame
import pytest
from PIL import Image, ImageDraw

from penapp.canvas.editing.journal import orphans
from penapp.canvas.editing.pages import inked_pages
from penapp.canvas.editing.sheet import Change, Sheet
from penapp.canvas.window import files, theme
from recognizer import InputError, recognize
from recognizer.readers import read_ink


@pytest.fixture
def photo(tmp_path, pen):
    """The loop on yellow paper."""
    image = Image.new("RGB", (900, 720), "#f0e090")
    for stroke in pen.loop:
        ImageDraw.Draw(image).line(stroke, "#202030", 3)
    image.save(path := tmp_path / "photo.jpg", quality=90)
    return path


def drop(window, path):
    window.send(pygame.Event(pygame.DROPFILE, file=str(path)))


def shows_paper(window):
    red, _, blue, _ = window.app.window.get_surface().get_at([*map(int, window.app.camera.to_screen((250, 330)))])
    return red - blue > 30


def test_a_picture_is_corrected_saved_beside_itself_and_reopens_with_its_backdrop(window, photo, tmp_path):
    before, app = photo.read_bytes(), window.app
    drop(window, photo)
    assert shows_paper(window) and app.document.diagram() == recognize(photo)
    window.drag([app.camera.to_screen((400, 260))])
    window.press("Document")
    for key in ("ctrl+z", "ctrl+y", "ctrl+s", "return"):
        window.key(key)
    corrected = app.document.diagram()
    assert photo.read_bytes() == before and "document" in [node.type for node in corrected.nodes]
    assert recognize(tmp_path / "photo.inkml") == corrected
    photo.unlink()
    window.key("ctrl+n")
    assert not shows_paper(window)
    drop(window, tmp_path / "photo.inkml")
    assert shows_paper(window) and app.document.diagram() == corrected
    window.press("Menu")
    window.press("Show the picture")
    assert not shows_paper(window)


def test_a_result_finds_the_picture_beside_it_if_the_size_is_right(photo, tmp_path):
    recognize(photo, text=False).save(path := tmp_path / "photo.json")
    assert inked_pages(path)[1].ink.picture.pixels.shape == (720, 900, 3)
    Image.new("L", (90, 72)).save(photo)
    assert inked_pages(path)[1].ink.picture.pixels is None


def test_a_damaged_backdrop_costs_only_itself(document, photo, tmp_path):
    document.load(read_ink(photo))
    document.save(path := tmp_path / "a.inkml")
    path.write_text(path.read_text().replace(document.backdrop, document.backdrop[:99]))
    ink = inked_pages(path)[1].ink
    assert ink == document.editor.sheet.ink() and ink.picture.pixels is None


def test_the_journal_holds_the_picture_once_and_gives_it_back(document, photo, tmp_path):
    document.load(read_ink(photo), photo)
    for stroke in document.editor.sheet.strokes[:2]:
        document.editor.commit(document.editor.without([stroke.key]))
    ink = document.editor.sheet.ink()
    document.journal.close()
    assert document.journal.path.read_text().count(document.backdrop) == 1
    [orphan] = orphans(tmp_path / "journals")
    document.recover(orphan)
    assert document.editor.sheet.ink() == ink and document.backdrop and document.path is None


def test_a_journal_from_before_pictures_and_notations_is_recovered(document, tmp_path):
    (tmp_path / "old.jsonl").write_text(
        '{"format": "inkgraph-journal/1", "name": "A", "path": null, "modified": null, "grammar": "flowchart"}\n'
        '{"start":0,"stop":0,"strokes":[[0,"AAAAAAAA8D8AAAAAAAAAQA=="]],"pins":[],"typed":[]}\n'
    )
    document.recover(next(orphans(tmp_path)))
    assert (document.editor.sheet.strokes[0].points.tolist(), document.grammar) == ([[1, 2]], "flowchart")


def test_recognition_is_sent_a_picture_once_and_without_its_pixels(photo):
    sheet = Sheet.of(read_ink(photo))
    sent = Change.between(Sheet(), sheet).apply(Sheet())
    assert sent.picture == sheet.picture and sent.picture.pixels is None
    assert Change.between(sheet, replace(sheet, strokes=())).apply(sent).picture is sent.picture
    assert Change.between(sheet, Sheet()).apply(sent).picture is None


def test_only_the_chosen_page_is_traced_and_a_blank_one_is_told(window, photo, tmp_path):
    pages = Image.new("RGB", (400, 400), "white"), Image.open(photo)
    pages[0].save(path := tmp_path / "two.tiff", save_all=True, append_images=pages[1:])
    assert inked_pages(path) == {1: None, 2: None}
    drop(window, path)
    window.press("Page 1")
    assert "two.tiff" in window.app.toast.message and not window.app.editor.sheet
    drop(window, path)
    window.press("Page 2")
    assert shows_paper(window)


def test_the_window_answers_while_a_picture_is_traced_and_can_give_it_up(window, photo, monkeypatch):
    app, go = window.app, threading.Event()
    monkeypatch.setattr(files, "inked_pages", lambda path: go.wait(30) and inked_pages(path))
    app.step([pygame.Event(pygame.DROPFILE, file=str(photo))])
    app.refresh()
    task = app.dialogs[-1].task
    assert app.window.get_surface().get_at((5, 400)) != pygame.Color(theme.PAPER)
    window.key("escape")
    go.set()
    assert task.future.result()[1].ink.strokes
    window.send()
    assert not app.dialogs and not app.editor.sheet


def test_a_picture_that_does_not_exist_is_not_taken_for_a_new_drawing(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        inked_pages(tmp_path / "phtoo.jpg")
