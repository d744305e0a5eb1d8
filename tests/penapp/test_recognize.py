import io
import json
import os
from pathlib import Path

import pytest

pytestmark = pytest.mark.usefixtures("node_per_stroke")

STROKE = '<stroke tool="pen" width="1">0 0 50 50</stroke>'
THREE_PAGES = "<xournal>{}</xournal>".format(
    "".join(f'<page width="99" height="99"><layer>{STROKE * count}</layer></page>' for count in (1, 0, 3))
)


def sizes(folder):
    files = Path(folder).rglob("*.json")
    return {f.relative_to(folder).as_posix(): len(json.loads(f.read_bytes())["nodes"]) for f in files}


def test_the_summary_shows_labels_as_text_and_warnings_with_their_place(run, write_ink):
    write_ink("[b]a.inkml", 2)
    code, out, err = run("recognize", "[b]a.inkml")
    assert code == 0
    assert out.startswith("[b]a.inkml: flowchart with 2 nodes, 0 edges, 1 warning\n")
    assert r"[red]a[/] :x: \x1b[2J" in out
    assert "\x1b" not in out
    assert err == "[b]a.inkml: warning: dead end (n1 at 40, 20)\n"


def test_standard_input_to_json_on_standard_output(run, write_ink, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(write_ink("a.inkml", 3).read_bytes())))
    assert len(json.loads(run("recognize", "-", "--format", "json", "--no-text").out)["nodes"]) == 3


def test_several_printed_results_are_json_lines_that_name_their_file(run, write_ink):
    write_ink("a.inkml", 1), write_ink("b.inkml", 2)
    lines = run("recognize", "b.inkml", "a.inkml", "--format", "json", "-j", 1).out.splitlines()
    assert [(r["file"], len(r["nodes"])) for r in map(json.loads, lines)] == [("b.inkml", 2), ("a.inkml", 1)]


def test_the_extension_picks_the_format(run, write_ink):
    assert run("recognize", write_ink("a.inkml"), "-o", "new/a.overlay.png").code == 0
    assert Path("new/a.overlay.png").read_bytes().startswith(b"\x89PNG")


def test_inputs_with_one_stem_never_overwrite_each_other(run, write_ink):
    files = write_ink("x/a.inkml", 1), write_ink("y/A.xml", 2), write_ink("z/a-2.inkml", 3)
    assert run("recognize", *files, files[0], "--out-dir", "out", "-j", 1).code == 0
    assert sizes("out") == {"a.json": 1, "A-3.json": 2, "a-2.json": 3}


def test_a_folder_is_read_by_content_and_can_be_read_again_beside_its_results(run, write_ink):
    write_ink("in/a.INKML", 1), write_ink("in/deep/é b.dat", 2)
    Path("in/notes.txt").write_text("not ink")
    for _ in range(2):
        code, _, err = run("recognize", "in", "--out-dir", "in", "-j", 1)
        assert (code, sizes("in")) == (0, {"a.json": 1, "deep/é b.json": 2})
        assert "notes.txt: not readable as ink" in err


def test_one_bad_file_does_not_stop_the_rest(run, write_ink):
    write_ink("in/a.inkml", 1), write_ink("in/c.inkml", 2)
    Path("in/b.inkml").write_text("<ink><trace>1 2")
    code, _, err = run("recognize", "in", "--out-dir", "out", "-j", 1)
    assert (code, sizes("out")) == (1, {"a.json": 1, "c.json": 2})
    assert "b.inkml: " in err
    assert "Recognised 2 of 3 files" in err


def test_each_page_with_ink_gives_a_result(run):
    Path("book.xopp").write_text(THREE_PAGES)
    assert run("recognize", "book.xopp", "--out-dir", "all").code == 0
    assert run("recognize", "book.xopp", "-o", "all/named.json").code == 0
    assert sizes("all") == {"book-p1.json": 1, "book-p3.json": 3, "named-p1.json": 1, "named-p3.json": 3}
    assert run("recognize", "book.xopp", "--page", 3, "--out-dir", "one").code == 0
    assert sizes("one") == {"book.json": 3}


@pytest.mark.parametrize(
    "options", [("-o", "./a.inkml"), ("-o", "link.json"), ("--out-dir", ".", "--format", "inkml")], ids=" ".join
)
def test_no_output_overwrites_an_input(run, write_ink, options):
    before = write_ink("a.inkml").read_bytes()
    os.link("a.inkml", "link.json")
    code, _, err = run("recognize", "a.inkml", *options)
    assert (code, Path("a.inkml").read_bytes(), Path("link.json").read_bytes()) == (2, before, before)
    assert "is also an input" in err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("recognize gone.inkml", "gone.inkml: no such file"),
        ("recognize empty.inkml", "empty.inkml: the file is empty"),
        ("recognize hollow", "hollow: the folder holds no drawings"),
        ("recognize", "name a drawing"),
        ("recognize a.inkml --frob", "--frob"),
        ("recognize a.inkml --jobs 0", "--jobs"),
        ("recognize a.inkml --page 2", "a.inkml: there is no page 2"),
        ("recognize a.inkml --format gif", "unknown format 'gif'"),
        ("recognize a.inkml -o a.gif", "a.gif: the name implies no format"),
        ("recognize a.inkml -o hollow --format json", "hollow: is a folder"),
        ("recognize a.inkml -o a.json --out-dir out", "not both"),
        ("recognize a.inkml --out-dir empty.inkml", "empty.inkml is a file, not a folder"),
        ("recognize a.inkml empty.inkml -o a.json", "use --out-dir"),
        ("recognize a.inkml --scheduler=", "--scheduler takes an address"),
        ("recognize a.inkml --scheduler= --ask", "not both"),
        ("convert a.inkml", "-o FILE or --format F"),
        ("convert a.inkml -o a.json", "a.inkml: not a result"),
        ("evaluate hollow", "hollow: no .inkml files"),
        ("train . --effort nan", "--effort"),
        ("frob", "No such command"),
    ],
)
def test_bad_input_or_usage_gets_one_line_and_exit_2(run, write_ink, arguments, cause):
    write_ink("a.inkml"), Path("empty.inkml").touch(), Path("hollow").mkdir()
    code, out, err = run(*arguments.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_converting_a_result_loses_nothing(run, write_ink):
    run("recognize", write_ink("a.inkml", 2), "-o", "a.json")
    assert run("convert", "a.json", "-o", "b.json").code == 0
    assert Path("b.json").read_bytes() == Path("a.json").read_bytes()
    assert run("convert", "a.json", "--format", "overlay-svg").out.startswith("<svg")
    assert run("convert", "a.json", "-o", "a.json").code == 2
