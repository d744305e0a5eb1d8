import errno
import json
import os

import pytest

from penapp.canvas.editing.journal import orphans
from penapp.canvas.editing.pages import inked_pages
from penapp.canvas.editing.settings import Settings
from recognizer import Ink, OutputError, Pin, recognize
from recognizer.ink import TypedText
from recognizer.readers import read_diagram, read_ink


def draw(document, *strokes):
    for stroke in strokes or [[(0, 0), (50, 50)]]:
        document.editor.commit(document.editor.sheet.with_stroke(stroke))


def test_the_settled_result_is_that_of_recognize_on_the_saved_file(document, pen, tmp_path):
    draw(document, *pen.loop)
    sheet = document.editor.sheet
    document.editor.commit(sheet.pinned(Pin([sheet.strokes[3].key], "data", text="é")))
    document.save(path := tmp_path / "loop.inkml")
    assert document.diagram() == recognize(path) == read_diagram(path)
    assert not document.unsaved and not list((tmp_path / "journals").iterdir())


@pytest.mark.parametrize("trouble", ["fault", "stuck"])
def test_saving_loses_nothing_when_recognition_is_broken_or_behind(document, pen, tmp_path, trouble):
    document.load(Ink(pen.loop, [Pin([1, 2], "arrow", source=3, text="ß")], typed=[TypedText("a", (0, 0, 9, 9))]))
    document.poll()
    setattr(document.worker, trouble, "yes")
    draw(document)
    document.save(tmp_path / "a.inkml")
    assert document.diagram() is None and read_ink(tmp_path / "a.inkml") == document.editor.sheet.ink()


def test_a_failed_save_leaves_the_old_file_and_the_journal(document, tmp_path, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    document.save(path := tmp_path / "a.inkml")
    before = path.read_bytes()
    draw(document)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OutputError, match="no space left"):
        document.save(path)
    assert path.read_bytes() == before and document.unsaved and document.journal.path.exists()


def test_a_file_of_another_program_is_never_overwritten(document, write_ink):
    before = (path := write_ink("theirs.inkml")).read_bytes()
    document.load(inked_pages(path)[1].ink, path)
    document.poll()
    assert document.path is None
    with pytest.raises(OutputError, match="not written by inkgraph"):
        document.save(path)
    with pytest.raises(OutputError, match="own file"):
        document.export(document.diagram(), path, "inkml")
    assert path.read_bytes() == before


def test_a_new_or_empty_file_is_saved_to(document, tmp_path):
    (tmp_path / "empty").touch()
    for path in (tmp_path / "empty", tmp_path / "not" / "yet.inkml"):
        document.load(inked_pages(path)[1].ink, path)
        assert document.path == path


def test_a_living_windows_journal_is_not_offered_and_a_dead_ones_only_once(document, tmp_path):
    draw(document)
    assert not list(orphans(tmp_path / "journals"))
    document.journal.close()
    [orphan] = orphans(tmp_path / "journals")
    assert not list(orphans(tmp_path / "journals"))
    orphan.leave()


def test_a_journal_cut_short_anywhere_gives_the_strokes_before_the_cut(document, tmp_path):
    draw(document, [(0, 0)], [(1, 1)], [(2, 2)])
    document.journal.close()
    whole = document.journal.path.read_bytes()
    for cut in range(0, len(whole), 13):
        document.journal.path.write_bytes(whole[:cut] + b"\0" * 9)
        found = list(orphans(tmp_path / "journals"))
        assert sum(len(orphan.sheet.strokes) for orphan in found) == max(0, whole[:cut].count(b"\n") - 1)
        for orphan in found:
            orphan.leave()


def test_files_of_a_later_version_are_left_alone(tmp_path):
    (journal := tmp_path / "a.jsonl").write_text('{"format": "inkgraph-journal/2"}\n')
    (settings := tmp_path / "a.json").write_text('{"format": "inkgraph-settings/2", "panel": false}')
    Settings.load(settings).save(settings)
    assert not list(orphans(tmp_path)) and journal.exists()
    assert json.loads(settings.read_text()) == {"format": "inkgraph-settings/2", "panel": False}


def test_settings_are_remembered_and_damage_gives_the_defaults(tmp_path):
    Settings(ignore_touch=True).save(path := tmp_path / "new" / "a.json")
    assert Settings.load(path) == Settings(ignore_touch=True)
    for damaged in ("[1", "7", '{"format": "inkgraph-settings/1", "folder": 3}'):
        path.write_text(damaged)
        assert Settings.load(path) == Settings()


def test_a_journal_that_cannot_be_written_is_reported_and_catches_up(document, tmp_path):
    (tmp_path / "journals").touch()
    draw(document)
    assert "cannot write" in document.journal_fault
    (tmp_path / "journals").unlink()
    draw(document)
    document.journal.close()
    [orphan] = orphans(tmp_path / "journals")
    assert document.journal_fault is None and len(orphan.sheet.strokes) == 2
    orphan.leave()
