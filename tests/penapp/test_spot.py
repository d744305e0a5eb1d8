import json
import os
import shutil

import lxml.html
import pytest
from PIL import Image, ImageDraw

import recognizer
from penapp.cli import main
from recognizer.spotting import index

ENVELOPE = [[(0, 0), (100, 0), (100, 60), (0, 60), (0, 0)], [(0, 0), (50, 35), (100, 0)]]
TRIANGLE = [[(300, 300), (400, 300), (350, 380), (300, 300)]]


def write_ink(path, strokes):
    traces = "".join("<trace>" + ",".join(f"{x} {y}" for x, y in stroke) + "</trace>" for stroke in strokes)
    path.write_text(f'<ink xmlns="http://www.w3.org/2003/InkML">{traces}</ink>')


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """A query, and a folder with the symbol in an ink file and, turned and against a wall, in a picture."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(index.FOLDER_VARIABLE, str(tmp_path / "index"))
    (tmp_path / "all").mkdir()
    write_ink(tmp_path / "query.inkml", ENVELOPE)
    write_ink(tmp_path / "all/a.inkml", ENVELOPE + TRIANGLE)
    picture = Image.new("L", (500, 500), 255)
    pen = ImageDraw.Draw(picture)
    for stroke in [[(60 + 2 * y, 50 + 2 * x) for x, y in stroke] for stroke in ENVELOPE] + TRIANGLE:
        pen.line(stroke, 0, 3)
    pen.line([(20, 250), (480, 250)], 0, 3)
    picture.save(tmp_path / "all/b.png")
    return tmp_path


@pytest.fixture
def spot(capsys):
    def run(*arguments, code=0):
        assert main(["spot", *arguments, "--jobs", "1"]) == code
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in arguments and out else out, err

    return run


def test_ink_and_pictures_in_a_folder_are_searched(spot):
    hits, _ = spot("query.inkml", "all", "--json", "--top", "2")
    assert {os.path.basename(hit["file"]): hit["box"] for hit in hits} == {
        "a.inkml": pytest.approx([0, 0, 100, 60], abs=2),
        "b.png": pytest.approx([60, 50, 180, 250], abs=4),
    }
    assert [hit.file for hit in recognizer.spot(ENVELOPE, [hit["file"] for hit in hits], top=2)] == [
        hit["file"] for hit in hits
    ]


def test_a_region_of_a_picture_is_a_query(spot):
    hits, _ = spot("all/b.png", "all/a.inkml", "--region", "280,280,420,400", "--json")
    assert hits[0]["box"] == pytest.approx([300, 300, 400, 380], abs=5)


def test_marks_rank_again_and_show_in_the_table(spot):
    out, _ = spot("query.inkml", "all", "--right", "3", "--wrong", "1,2", "--top", "1000")
    rows = [line.split()[:2] for line in out.splitlines()]
    assert rows[:2] == [["hit", "score"], ["3", "right"]] and rows[-3:-1] == [["1", "wrong"], ["2", "wrong"]]


def test_files_are_indexed_once_and_again_when_they_change(spot, home):
    first, err = spot("query.inkml", "all", "--json")
    assert "Indexing 2 files" in err
    assert spot("query.inkml", "all", "--json") == (first, "")
    assert sorted(os.listdir("all")) == ["a.inkml", "b.png"]
    before = os.stat("all/a.inkml")
    write_ink(home / "all/a.inkml", TRIANGLE)
    os.utime("all/a.inkml", ns=(before.st_atime_ns, before.st_mtime_ns))
    hits, err = spot("query.inkml", "all", "--json")
    assert "Indexing 1 file" in err and hits[0]["file"].endswith("b.png") and hits[1]["score"] < 0.8


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-99], lambda b: b[:900] + b"\xff" * 9 + b[909:]])
def test_a_damaged_index_is_rebuilt(spot, home, damage):
    first = spot("query.inkml", "all/a.inkml", "--json")
    for entry in (home / "index").iterdir():
        entry.write_bytes(damage(entry.read_bytes()))
    assert spot("query.inkml", "all/a.inkml", "--json") == first
    assert spot("query.inkml", "all/a.inkml", "--json")[1] == ""


def test_another_tracer_indexes_again(spot, monkeypatch):
    spot("query.inkml", "all/a.inkml")
    monkeypatch.setattr(index, "_version", lambda: "another")
    assert "Indexing 1 file" in spot("query.inkml", "all/a.inkml")[1]


def test_only_long_unused_entries_are_deleted(spot, home):
    (home / "index").mkdir()
    old, other = home / "index" / f"{'0' * 40}.spot", home / "index/notes.txt"
    for path in (old, other):
        path.touch()
        os.utime(path, (0, 0))
    spot("query.inkml", "all/a.inkml")
    assert other.exists() and not old.exists()


def test_an_index_that_cannot_be_written_costs_only_a_note(spot, home):
    (home / "index").write_text("in the way")
    hits, err = spot("query.inkml", "all/a.inkml", "--json")
    assert hits and err.count("The index was not saved") == 1


def test_a_bad_file_does_not_stop_the_rest(spot, home):
    (home / "bad.png").write_bytes(b"\x89PNG\r\n\x1a\nbroken")
    hits, err = spot("query.inkml", "bad.png", "gone.png", "all/a.inkml", "--json", code=1)
    assert hits and "inkgraph: bad.png: " in err and "inkgraph: gone.png: no such file" in err


def test_the_page_needs_no_other_file_and_keeps_names_as_text(spot, home):
    name = "a&amp;b 'é'.inkml" if os.name == "nt" else '<img src="x"> &amp; é.inkml'
    shutil.copy("all/a.inkml", name)
    spot(name, name, "--region", "-5,-5,105,65", "--html", "hits.html", "--top", "2", "--right", "1", "--wrong", "3")
    page = lxml.html.fromstring((home / "hits.html").read_bytes())
    assert page.findtext(".//h1") == f"Like {name}" and page.findtext(".//small") == name
    assert len(page.findall(".//figure/svg")) == 2 and not page.xpath("//*[@src or @href]")
    assert page.xpath("//input[@checked]/@name") == ["1"] and page.body.get("data-wrong") == "3"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["gone.png", "all"], "gone.png: no such file"),
        (["query.inkml", "gone.png"], "gone.png: no such file"),
        (["query.inkml", "all", "--region", "1,2,x,4"], "four numbers"),
        (["query.inkml", "all", "--region", "500,500,600,600"], "query.inkml: there is no line in the region"),
        (["query.inkml", "all", "--right", "one"], "--right takes"),
        (["query.inkml", "all", "--descriptor", "sift"], "art or zernike"),
        (["query.inkml", "all", "--page", "2"], "on page 2"),
        (["query.inkml", "all", "--html", "all/b.png"], "is also an input"),
        (["-", "-"], "not both"),
    ],
)
def test_bad_input_gets_one_line(spot, arguments, cause):
    out, err = spot(*arguments, code=2)
    assert not out and err.count("\n") == 1 and cause in err
