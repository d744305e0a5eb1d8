"""A grammar from anyone ends soon, runs nothing, and shows no other file."""

import io
import pickle
import zipfile

import numpy as np
import pytest
from lxml import etree

from recognizer import GrammarError, InkgraphError, InputError, Library, recognize
from recognizer.exports import render
from recognizer.grammar import load_grammar

INK = [[(0, 0), (80, 0), (80, 40), (0, 40), (0, 1)], [(40, 42), (40, 98)], [(0, 100), (80, 100), (40, 140), (1, 101)]]
BOX = "node box {} box ::= TERM_CMP. "


def chain(count, body):
    return "".join(f"r{k} ::= {body.format(f'r{k + 1}')}. " for k in range(count)) + f"r{count} ::= "


@pytest.fixture
def read(tmp_path):
    def run(text):
        (tmp_path / "g.epf").write_text(text)
        return recognize(INK, grammar=tmp_path / "g.epf", text=False)

    return run


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("box ::= box && TERM_CMP.", "calls itself before taking any ink"),
        ("box ::= " + "(" * 5000, "brackets nest more than 40 deep"),
        ("box ::= r0. " + chain(90, "{}") + "TERM_CMP.", "calls rules more than 40 deep"),
        ("box ::= r0. " + chain(3000, "{}") + "TERM_CMP.", "at most 1,000 rules"),
        ("diagram ::= r0. " + chain(400, "{}") + "box.", "nests rules and brackets too deeply"),
        ("diagram ::= box && r0. " + chain(40, "{0} && {0}") + "COST(0).", "unfolds into too many steps"),
        ("diagram ::= box" + " && (COST(1) | COST(2))" * 40 + ".", "more than 2000 alternatives"),
        (f"diagram ::= box && COST({'9' * 400}).", "a number is at most"),
        ("% " * 200_000, "at most 100 files and 256 kB"),
    ],
    ids=lambda value: value if len(value) < 45 else "",
)
def test_an_endless_or_vast_grammar_is_refused(read, text, cause):
    with pytest.raises(InkgraphError, match=cause):
        read(BOX + text)


@pytest.mark.parametrize(
    "body",
    [
        "TERM_SEG" + " && (fit(1) | fit(1))" * 40,
        "TERM_SEG" + " && (TERM_SEG | TERM_SEG)" * 40,
        "TERM_LINE A" + " && (joint(A, end, j) | joint(A, end, j))" * 40,
        "TERM_SEG && MANY(" * 39 + "TERM_SEG" + ")" * 39,
        "r0. " + chain(35, "(TERM_GRP | " * 39 + "{}" + ")" * 39) + "TERM_CMP",
    ],
    ids=["conditions", "terminals", "joints", "repeats", "depth"],
)
def test_a_grammar_that_outruns_the_budget_says_so(read, body):
    assert "budget" in [warning.code for warning in read(f"node box {{}} box ::= {body}.").warnings]


def test_a_rule_that_never_ends_finds_nothing(read):
    assert not read("node box {} box ::= TERM_SEG && box.").nodes


def test_imports_may_form_a_cycle_even_through_links_but_no_endless_chain(read, tmp_path):
    (tmp_path / "here").symlink_to(".")
    (tmp_path / "other.epf").write_text('import "g.epf". import "other.epf".')
    assert read(BOX + 'import "here/g.epf". import "here/other.epf".').nodes == read(BOX).nodes != ()
    for k in range(101):
        (tmp_path / f"{k}.epf").write_text(f'import "{k + 1}.epf".')
    with pytest.raises(InputError, match="at most 100 files"):
        read(BOX + 'import "0.epf".')


@pytest.mark.parametrize("target", ["notes.txt", "notes.json", "link.epf", "link.json"])
def test_an_import_shows_nothing_of_another_kind_of_file(read, tmp_path, target):
    for suffix in (".txt", ".json"):
        (tmp_path / f"notes{suffix}").write_text('{"format": "PRIVATE"}' if suffix == ".json" else "PRIVATE")
    for link in ("link.epf", "link.json"):
        (tmp_path / link).symlink_to("notes.txt")
    with pytest.raises(GrammarError, match="cannot import") as caught:
        read(f'{BOX} import "{target}".')
    assert "PRIVATE" not in str(caught.value)


@pytest.mark.parametrize("target", ["../mine", "link", "{}/mine/symbols.json"])
def test_a_grammar_cannot_reach_a_library_outside_its_folder(tmp_path, target):
    Library(tmp_path / "mine").teach("box", [INK[:1]])
    (folder := tmp_path / "theirs").mkdir()
    (folder / "link").symlink_to("../mine")
    (folder / "g.epf").write_text(f'{BOX} import "{target.format(tmp_path)}".')
    with pytest.raises(GrammarError, match="a library lies in the grammar's folder"):
        load_grammar(folder / "g.epf")


def test_a_warning_is_text_with_one_field(read):
    says = "{type} {type.__class__} {0} %s <script>"
    diagram = read(f'{BOX} warning w {{ says: "{says}" }} diagram ::= box && WARN(w).')
    assert {warning.message for warning in diagram.warnings} == {"box" + says.removeprefix("{type}")}
    assert etree.fromstring(render(diagram, "overlay-svg")).find(".//{*}script") is None


class Touch:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_no_pickle_beside_a_grammar_is_run(read, tmp_path):
    np.savez(buffer := io.BytesIO(), format=np.array([Touch(tmp_path / "ran")]))
    for data in (buffer.getvalue(), pickle.dumps(Touch(tmp_path / "ran"))):
        (tmp_path / "g.npz").write_bytes(data)
        with pytest.raises(InputError, match="not a weights file"):
            read(BOX)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    "change",
    [
        lambda arrays: arrays | {"piece0": arrays["piece0"][1:]},
        lambda arrays: arrays | {"role": arrays["role"] * np.nan},
        lambda arrays: arrays | {"types": arrays["types"][:0], "type": arrays["type"][:, :0]},
    ],
    ids=["width", "nan", "no types"],
)
def test_weights_that_could_not_be_run_are_refused(read, tmp_path, change):
    with np.load(load_grammar("flowchart").weights) as file:
        np.savez(tmp_path / "g.npz", **change(dict(file)))
    with pytest.raises(InputError, match="not a weights file"):
        read(BOX)


def test_weights_that_only_claim_a_size_are_refused(read, tmp_path):
    with zipfile.ZipFile(tmp_path / "g.npz", "w") as archive, archive.open("format.npy", "w") as file:
        np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": (10**14,)})
    with pytest.raises(InputError, match="not a weights file"):
        read(BOX)
