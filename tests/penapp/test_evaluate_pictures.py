import json
import shutil
from pathlib import Path

import pytest
from lxml import html
from PIL import Image, ImageDraw

from penapp.cli.inputs import collect
from recognizer import Diagram, Node, api
from recognizer.analysis.nets import wired
from recognizer.files import bundled
from recognizer.grammar.examples import SYMBOLS_FILE

BOX = [100, 100, 400, 240]


@pytest.fixture
def folder(tmp_path):
    """A picture of a process, whose labels claim a second one."""
    (folder := tmp_path / "set").mkdir()
    image = Image.new("L", (600, 500), 250)
    ImageDraw.Draw(image).rectangle(BOX, outline=20, width=3)
    image.save(folder / "a.png")
    nodes = [{"type": "process", "box": box} for box in (BOX, [100, 300, 400, 440])]
    (folder / "a.json").write_text(json.dumps({"nodes": nodes}))
    return folder


def test_labelled_pictures_give_nodes_by_type_and_a_report(run, folder):
    code, out, _ = run("evaluate", "set", "--json", "--no-text", "--report", "r.html")
    figures = json.loads(out)
    assert (code, figures["input"], figures["only"], figures["graphs"]) == (0, "pictures", ["process"], None)
    assert figures["node_types"] == {"process": {"nodes": pytest.approx(200 / 3), "true": 2, "given": 1, "right": 1}}
    page = html.fromstring(Path("r.html").read_bytes())
    assert page.xpath("//figure//li/text()") == ["process N1 was not found"]
    assert ["process", "2", "1", "1", "66.7"] in [line.split() for line in run("evaluate", "set").out.splitlines()]


@pytest.mark.parametrize(("option", "cause"), [(["--scans"], "holds pictures"), (["--types", "cat"], "'cat' is not")])
def test_options_that_cannot_apply_are_refused(run, folder, option, cause):
    code, _, err = run("evaluate", "set", *option)
    assert (code, err.count("\n")) == (2, 1) and cause in err


def test_ink_is_measured_as_scans(run, tmp_path):
    (tmp_path / "ink").mkdir()
    run("recognize", shutil.copy(bundled("datasets/samples/euclid.inkml"), tmp_path), "-o", "ink/a.inkml")
    figures = json.loads(run("evaluate", "ink", "--scans", "--json").out)
    assert (figures["input"], figures["strokes"]) == ("scans", None)
    assert figures["nodes"] > 50 and figures["characters"] > 0 and figures["boxes"] is not None


def test_a_folder_gives_its_pictures_but_not_their_labels_or_our_results(folder, capsys):
    diagram = Diagram(grammar="flowchart", nodes=(Node(id="n", type="process", box=(0, 0, 9, 9)),))
    for name in ("b.png", "b.pdf", "b.overlay.png", "b.json", "b.svg"):
        diagram.save(folder / name)
    (folder / "c.JPG").write_bytes(b"damaged, which is for the reader to say")
    assert [Path(found.name).name for found in collect([str(folder)], None)] == ["a.png", "c.JPG"]
    assert not capsys.readouterr().err


def test_the_truth_answers_questions_when_asked_to(run, folder):
    assert json.loads(run("evaluate", "set", "--json", "--no-text").out)["asking"] is None
    assert json.loads(run("evaluate", "set", "--json", "--no-text", "--ask").out)["asking"]["drawings"] == 1


def test_the_users_own_library_counts_only_when_it_is_named(run, folder, tmp_path, monkeypatch):
    monkeypatch.setenv("INKGRAPH_LIBRARY", str(tmp_path / "library"))
    (tmp_path / "library").mkdir()
    (tmp_path / "library" / SYMBOLS_FILE).write_text("damaged, so that any use of it shows")
    assert run("evaluate", "set", "--no-text").code == 0
    code, _, err = run("evaluate", "set", "--no-text", "--library", "library")
    assert code == 2 and SYMBOLS_FILE in err


@pytest.mark.parametrize("options", [[], ["--types", "and,xor"]])
def test_a_saved_drawing_with_nets_serves_as_truth(run, tmp_path, monkeypatch, options):
    wired(api.load(bundled("datasets/samples/adder.inkml"))).save(path := tmp_path / "ink" / "a.inkml")
    monkeypatch.setattr(api, "recognize", lambda *arguments, **settings: api.load(path))
    code, out, _ = run("evaluate", "ink", "--grammar", "logic", "--json", *options)
    assert api.load(path).nets and (code, json.loads(out)["nodes"]) == (0, 100)
