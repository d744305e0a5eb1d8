import json
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from lxml import html

from recognizer import Ink, api, training


def drawing(writer, shift):
    """Two boxes, an arrow and a word, as the database writes them."""
    traces = ["0 0, 90 0, 90 40, 0 40, 0 0", "0 99, 90 99, 90 140, 0 140, 0 99", "45 40, 45 99", f"20 20, {shift} 20"]
    groups = [("process", "a"), ("data", "b"), ("arrow", "e"), ("text", "t")]
    return (
        f'<ink xmlns="http://www.w3.org/2003/InkML"><annotation type="writer">{writer}</annotation>'
        '<annotationXML type="truth"><flowchart>'
        '<node xml:id="a" type="process"><text xml:id="t">i&lt;b&gt;</text></node><node xml:id="b" type="data"/>'
        '<arrow xml:id="e" source="a" target="b"/></flowchart></annotationXML>'
        + "".join(f'<trace id="{i}">{trace}</trace>' for i, trace in enumerate(traces))
        + "".join(
            f'<traceGroup><annotation type="truth">{kind}</annotation><traceView traceDataRef="{i}"/>'
            f'<annotationXML href="{link}"/></traceGroup>'
            for i, (kind, link) in enumerate(groups)
        )
        + "</ink>"
    )


@pytest.fixture
def database(tmp_path, monkeypatch):
    """A database, and a stand-in recognizer that is right but for the arrow and the word of the writer `new`."""
    from recognizer.readers import read_annotated

    folder = tmp_path / "db"
    folder.mkdir()
    for name, writer, shift in (("a", "old", 30), ("b", "old", 40), ("c", "new", 50)):
        (folder / f"{name}.inkml").write_text(drawing(writer, shift))
    (folder / "listInkML_Train.txt").write_text("a.inkml\n")
    (folder / "listInkML_Test.txt").write_text("b.inkml\nc.inkml\n")

    def recognize(source, **options):
        if not isinstance(source, Ink):
            return None
        assert not source.pins
        truth = read_annotated(drawing("", 30).encode()).diagram
        if source.strokes[3][1, 0] != 50:
            return truth
        reversed_edge = replace(truth.edges[0], source="b", target="a")
        return replace(truth, edges=(reversed_edge,), texts=(replace(truth.texts[0], owner="b"),))

    monkeypatch.setattr(api, "recognize", recognize)
    return folder


def test_the_json_has_the_figures_for_all_and_for_new_writers(run, database):
    code, out, _ = run("evaluate", "db", "--json", "-j", 1)
    figures = json.loads(out)
    assert (code, figures["drawings"], figures["symbols"], figures["graphs"], figures["owners"]) == (0, 2, 100, 50, 50)
    assert (figures["new_writers"]["writers"], figures["new_writers"]["graphs"]) == (["new"], 0)
    assert figures["confusion"]["data"]["data"] == 2
    assert [Path(wrong["file"]).name for wrong in figures["wrong"]] == ["c.inkml"]


def test_the_table_stands_beside_the_papers(run, database):
    rows = [line.split() for line in run("evaluate", "db", "-j", 1).out.splitlines()]
    assert ["total", "8", "100.0", "91.1", "8", "100.0", "72.4"] in rows


def test_the_report_pictures_each_wrong_drawing_and_needs_no_other_file(run, database):
    assert run("evaluate", "db", "--report", "r.html", "-j", 1).code == 0
    page = html.fromstring(Path("r.html").read_bytes())
    assert len(page.xpath("//svg")) == 2
    assert page.xpath("//figure//li/text()") == [
        "arrow e (a -> b) is missing from the graph",
        'text t ("i<b>") belongs to a, not to b',
        "arrow e (b -> a) is not in the true graph",
    ]
    assert not page.xpath("//@src | //@href | //script")


def test_a_file_without_truth_fails_and_the_rest_are_measured(run, database, write_ink):
    write_ink("db/c.inkml")
    code, out, err = run("evaluate", "db", "--json", "-j", 1)
    assert (code, json.loads(out)["drawings"]) == (1, 1)
    assert "c.inkml: has no truth" in err


def test_training_without_pytorch_names_the_extra(run, database, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    code, _, err = run("train", "db")
    assert (code, err.count("\n")) == (2, 1)
    assert '"train" extra' in err


def test_training_gets_the_train_split_and_says_how_to_use_the_weights(run, database, monkeypatch):
    pytest.importorskip("torch", reason='training needs the "train" extra')
    calls = []

    def train(drawings, out, *, progress, **options):
        progress("Fitting", 1, 2)
        calls.append(([d.diagram.ink.strokes[3][1, 0] for d in drawings], out, options))

    monkeypatch.setitem(vars(training), "train", train)
    code, _, err = run("train", "db", "--seed", 7, "--effort", 0.5)
    options = {"grammar": "flowchart", "seed": 7, "effort": 0.5, "pictures": False, "start": None}
    assert (code, calls) == (0, [([30], Path("weights.npz"), options)])
    assert "Fitting: 1/2" in err
    assert "--scores weights.npz" in err


def test_a_plan_has_no_weights_to_train(run, database):
    code, _, err = run("train", "db", "--grammar", "floorplan")
    assert code == 2 and "no weights" in err
