import json
import os
import re
import shutil
from pathlib import Path

import pytest

from penapp.cli import ledger, recognition, resuming
from recognizer import Library
from recognizer.files import bundled

BOX = [[(0, 0), (90, 0), (90, 50), (0, 50), (0, 0)]]


@pytest.fixture
def again(run, write_ink, node_per_stroke):
    """Runs a batch over files of 1, 2 and 3 strokes, and gives the stroke counts of those that it recognised."""
    for strokes, name in enumerate("abc", 1):
        write_ink(f"in/{name}.inkml", strokes)

    def again(*options, code=0):
        node_per_stroke.clear()
        again.outcome = run("recognize", "in", "--out-dir", "out", "-j", 1, *options)
        assert again.outcome.code == code, again.outcome.err
        return [len(ink.strokes) for ink in node_per_stroke[1:]]  # the first is the check of the settings

    return again


def results():
    return {path.name: len(json.loads(path.read_bytes())["nodes"]) for path in Path("out").iterdir()}


def book(*strokes):
    stroke = '<stroke tool="pen" width="1">0 0 50 50</stroke>'
    pages = "".join(f'<page width="99" height="99"><layer>{stroke * count}</layer></page>' for count in strokes)
    return f"<xournal>{pages}</xournal>"


def test_a_second_run_skips_and_says_so_and_the_folder_holds_only_results(again):
    assert (again(), again()) == ([1, 2, 3], [])
    assert again.outcome.err == (
        "Recognised 3 of 3 files into out; 3 skipped as up to date (--force does them again); 3 with warnings\n"
    )
    assert results() == {"a.json": 1, "b.json": 2, "c.json": 3}
    assert again("--force") == again("--debug-dir", "stages") == [1, 2, 3]


def test_an_input_that_changed_is_done_again_though_its_size_and_date_did_not(again):
    again()
    before = (path := Path("in/b.inkml")).stat()
    path.write_text(path.read_text().replace("80", "81"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    os.utime("in/a.inkml")
    assert again() == [2]


def test_a_deleted_or_damaged_result_is_done_again(again):
    again()
    Path("out/a.json").unlink()
    Path("out/c.json").write_bytes(Path("out/c.json").read_bytes().replace(b"n1", b"n9"))
    assert again() == [1, 3]


@pytest.mark.parametrize(
    "options", ["--no-text", "--grammar logic", "--scores geometry", "--search breadth", "--page 1", "--format dot"]
)
def test_another_option_does_all_again(again, options):
    assert (again(), again(*options.split()), again(*options.split())) == ([1, 2, 3], [1, 2, 3], [])


@pytest.mark.parametrize("file", ["own/types.epf", "own/flowchart.npz", "own/flowchart.picture.npz", "words.txt"])
def test_a_change_to_a_file_of_the_settings_does_all_again(again, file):
    shutil.copytree(bundled("grammars/flowchart"), "own")
    Path("words.txt").write_text("start")
    options = "--grammar", "own/flowchart.epf", "--words", "words.txt"
    assert (again(*options), again(*options)) == ([1, 2, 3], [])
    if file.endswith(".npz"):
        shutil.copy(bundled("grammars/logic/logic.npz"), file)
    else:
        Path(file).write_text(Path(file).read_text() + "\n% more")
    assert again(*options) == [1, 2, 3]


def test_a_lesson_or_another_release_does_all_again(again, monkeypatch):
    again()
    Library().teach("slab", [BOX])
    assert (again(), again()) == ([1, 2, 3], [])
    monkeypatch.setattr(resuming, "release", lambda: "next")
    assert again() == [1, 2, 3]


def test_a_failure_is_tried_again_and_still_gives_exit_1(again):
    Path("in/b.inkml").write_text("<ink><trace>1 2")
    assert (again(code=1), again(code=1)) == ([1, 3], [])
    assert "b.inkml: " in again.outcome.err


def test_ctrl_c_says_how_far_it_came_and_the_next_run_does_the_rest(again, monkeypatch):
    def write(path, data, write=recognition.write_atomically):
        if path.endswith("c.json"):
            raise KeyboardInterrupt
        write(path, data)

    with monkeypatch.context() as patch:
        patch.setattr(recognition, "write_atomically", write)
        again(code=130)
    assert re.match(r"Recognised 2 of 3 files.*run the same command", again.outcome.err)
    Path("out/.inkgraph-0123456789ab.tmp").write_text("{")
    assert (again(), results()) == ([3], {"a.json": 1, "b.json": 2, "c.json": 3})


def test_inputs_with_one_stem_keep_the_names_of_a_fresh_run(again, write_ink):
    write_ink("in/a.xml", 4), write_ink("in/a.z", 5)
    assert (again(), again()) == ([1, 4, 5, 2, 3], [])
    write_ink("in/a.xml", 6)
    again()
    assert results() == {"a.json": 1, "a-2.json": 6, "a-3.json": 5, "b.json": 2, "c.json": 3}


def test_the_result_of_a_page_that_is_gone_is_removed_unless_it_was_edited(again):
    Path("in/d.xopp").write_text(book(4, 5, 6, 7))
    assert (again(), again()) == ([1, 2, 3, 4, 5, 6, 7], [])
    Path("out/d-p4.json").write_text('{"nodes": []}')
    Path("in/d.xopp").write_text(book(4, 8))
    assert again() == [4, 8]
    assert results() == {"a.json": 1, "b.json": 2, "c.json": 3, "d-p1.json": 4, "d-p2.json": 8, "d-p4.json": 0}


def test_a_record_that_is_damaged_or_cannot_be_kept_costs_only_time(again, monkeypatch):
    monkeypatch.setenv(ledger.FOLDER_VARIABLE, "records")
    again()
    next(Path("records").iterdir()).write_text("damaged " * 99)
    assert (again(), again()) == ([1, 2, 3], [])
    monkeypatch.setenv(ledger.FOLDER_VARIABLE, "in/a.inkml")
    assert again() == [1, 2, 3]
    assert again.outcome.err.count("will not resume") == 1
