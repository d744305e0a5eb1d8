"""The library's folder, and the commands over it."""

import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from penapp.cli import main
from recognizer import InputError, OutputError
from recognizer.teaching import Library

LINE = [[(0, 0), (9, 4)]]


def test_examples_add_up_once_and_can_be_pruned(library, draw):
    assert library.teach("diode", [draw("diode", 1), draw("diode", 2)], turns="any") == 2
    assert library.teach("diode", [draw("diode", 2), draw("diode", 3)]) == 1
    first, _, third = library.symbols()["diode"].examples
    library.remove("diode", example=2)
    kept = Library(library.folder).symbols()["diode"]
    assert (kept.turns, [e[0].tolist() for e in kept.examples]) == ("any", [first[0].tolist(), third[0].tolist()])
    with pytest.raises(InputError, match="did you mean diode"):
        library.remove("diod")
    library.remove("diode")
    assert library.names() == {}


def test_what_fits_nothing_is_unknown(library, draw):
    library.teach("ammeter", [draw("ammeter")])
    library.teach("diode", [draw("diode")])
    scribble = [np.random.default_rng(0).uniform(0, 100, (12, 2))]
    answers = [library.classify(ink).type for ink in (draw("diode", 1), draw("actor"), scribble, [[(1, 1)]], [])]
    assert answers == ["diode", "unknown", "unknown", "unknown", "unknown"]


def test_writers_at_the_same_time_lose_nothing(library):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda k: Library(library.folder).teach(f"s{k}", [LINE]), range(8)))
    assert len(library.names()) == 8


@pytest.mark.parametrize("name", ["", " a", "a/b", "../x", "<b>", "a\nb", "text", "unknown", "x" * 61, 3])
def test_a_bad_name_is_refused(library, name):
    with pytest.raises(InputError, match="name"):
        library.teach(name, [LINE])
    assert not library.folder.exists()


@pytest.mark.parametrize("name", ["Data store", "op-amp", "74LS00", "数据库", "डेटाबेस"])
def test_ordinary_names_are_kept(library, name):
    library.teach(name, [LINE])
    assert library.classify(LINE).type == name


def file_with(**entry):
    return json.dumps(
        {"format": "inkgraph-library/1", "symbols": [{"name": "a", "examples": [{"strokes": LINE}], **entry}]}
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("[" * 100_000, "not JSON"),
        ('{"format": "inkgraph-library/2"}', "another release"),
        ('{"format": "inkgraph-library/1", "symbols": [1]}', "list of objects"),
        (file_with(name="../a"), "cannot name"),
        (file_with(turns=[]), "turns is"),
        (file_with(examples=[]), "with examples"),
        (file_with(examples=[{"strokes": [[[0, float("nan")]]]}]), "finite"),
        (file_with(examples=[{"strokes": [[[0, 0]]]}]), "only dots"),
        (file_with(examples=[{"strokes": LINE * 301}]), "at most 300"),
    ],
    ids=range(10),
)
def test_a_bad_file_is_refused_and_nothing_is_lost(library, tmp_path, text, cause):
    library.teach("line", [LINE])
    (tmp_path / "bad.json").write_text(text)
    with pytest.raises(InputError, match=rf"bad\.json: .*{cause}"):
        library.import_from(tmp_path / "bad.json")
    assert library.names() == {"line": 1}
    (library.folder / "symbols.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        library.teach("more", [LINE])
    assert (library.folder / "symbols.json").read_text() == text


def test_a_folder_that_cannot_be_made_is_reported(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(OutputError, match="cannot write"):
        Library(tmp_path / "file" / "inside").teach("line", [LINE])


def test_corrections_of_one_ink_replace_each_other_and_can_be_retracted(library, draw):
    library.correct(draw("box"), "data", instead="process")
    library.correct(draw("box"), "document", instead="data")
    assert [(c.type, c.instead) for c in library.corrections()] == [("document", "process")]
    library.retract(draw("box"))
    assert library.corrections() == ()
    (library.folder / "corrections.json").write_text("?")
    with pytest.raises(InputError, match="adaptation reset"):
        library.corrections()
    library.reset_adaptation()
    assert library.adapting


def test_the_commands_from_teaching_to_sharing(draw, tmp_path, monkeypatch, capsys):
    def run(line):
        return main(line.split()), *capsys.readouterr()

    monkeypatch.chdir(tmp_path)
    for name, seed in (("diode", 0), ("diode", 1), ("actor", 0)):
        traces = "".join(f"<trace>{', '.join(f'{x:.2f} {y:.2f}' for x, y in s)}</trace>" for s in draw(name, seed))
        (tmp_path / f"{name}{seed}.inkml").write_text(f"<ink>{traces}</ink>")
    assert run("classify diode1.inkml")[0] == run("classify diode1.inkml --library typo")[0] == 2
    assert run("teach diode diode0.inkml missing.png")[0] == 2
    assert run("teach diode diode0.inkml")[0] == run("teach actor actor0.inkml --turns none --no-mirror")[0] == 0

    code, out, err = run("classify diode1.inkml missing.png actor0.inkml diode1.inkml --json")
    assert (code, [a["type"] for a in json.loads(out)], err.count("\n")) == (1, ["diode", None, "actor", "diode"], 1)
    assert run("classify diode1.inkml")[1].startswith("diode1.inkml: diode (")

    assert run("library export actor -o shared.json")[0] == run("library import shared.json --library new")[0] == 0
    run("library adaptation off --library new")
    listed = json.loads(run("library list --library new --json")[1])
    assert listed["symbols"] == [{"name": "actor", "examples": 1, "turns": "none", "mirror": False}]
    assert not listed["adapting"]
    run("library remove actor")
    assert "diode" in (out := run("library list")[1]) and "actor" not in out
