"""The bundled reader on drawn text."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recognizer import Diagram, Ink, InputError, Node, Pin, Text, recognize
from recognizer.api import Session
from recognizer.files import bundled
from recognizer.readers import read_ink
from recognizer.text import candidates, reader
from recognizer.text.alphabet import plain
from recognizer.text.model import BUNDLED, Model
from recognizer.text.reader import Reader

SAMPLE = read_ink(bundled("datasets/samples/euclid.inkml"))


def page(*blocks, owner=None):
    ink, texts = Ink([stroke for block in blocks for stroke in block]), []
    for k, block in enumerate(blocks):
        first = sum(map(len, blocks[:k]))
        own = tuple(range(first, first + len(block)))
        texts.append(Text(id=f"t{k}", owner=owner, box=ink.box(own), strokes=own))
    return Diagram(grammar="any", nodes=(Node(id="n", type="box", box=ink.box()),), texts=tuple(texts), ink=ink)


def read(strokes, words=()):
    return Reader(words).read(page(strokes)).texts[0]


@pytest.mark.parametrize("text", ["Start", "count=count+1", "A[k]>=25?", "send the bill", "PAY TAX", "x=3\ny=x*4\nend"])
def test_words_code_and_rows_are_read(write, text):
    assert read(write(text)).text == text


@pytest.mark.parametrize(("new", "known"), [("stark", "start"), ("prant", "print"), ("yez", "yes"), ("enb", "end")])
def test_a_clearly_written_new_word_survives_the_prior(write, new, known):
    diagram = Reader([known]).read(page(write(new), write(known, y=40), write(known, y=80)))
    assert [plain(text.text) for text in diagram.texts] == [new, known, known]


def test_a_stacked_fraction_is_put_on_one_line(write):
    strokes = [*write("y=", y=6), *write("a+b", x=14), np.array([(12, 9.5), (31, 9.7)]), *write("2", x=19, y=12)]
    assert plain(read(strokes).text) == "y=(a+b)/2"


def test_the_order_and_direction_of_strokes_change_nothing(write):
    strokes, rng = write("init list\ni=j+1"), Random(0)
    shuffled = [stroke[:: rng.choice([1, -1])] for stroke in rng.sample(strokes, len(strokes))]
    first, second = read(strokes), read(shuffled)
    assert (first.text, first.confidence, first.alternatives) == (second.text, second.confidence, second.alternatives)


@pytest.mark.parametrize(
    ("scale", "tilt", "slant"), [(1e-6, 0, 0), (1e9, 0, 0), (1, 0.25, 0), (1, -0.25, 0), (1, 0, 0.5)]
)
def test_size_tilt_and_slant_do_not_matter(write, scale, tilt, slant):
    matrix = scale * np.array([[1, 0], [-slant, 1]]) @ [[np.cos(tilt), np.sin(tilt)], [-np.sin(tilt), np.cos(tilt)]]
    assert plain(read([stroke @ matrix for stroke in write("check the order")]).text) == "checktheorder"


def test_a_scribble_is_doubted_and_clear_writing_is_not(write):
    scribble = np.cumsum(np.random.default_rng(1).normal((0.3, 0), 2, (120, 2)), axis=0)
    assert (read([scribble]).confidence or 0) < 0.5 < 0.8 < read(write("open")).confidence


coordinates = st.one_of(st.integers(0, 9), st.floats(-1e100, 1e100), st.floats(-1e-300, 1e-300))


@pytest.mark.filterwarnings("error")
@given(st.lists(st.lists(st.tuples(coordinates, coordinates), min_size=1, max_size=5), min_size=1, max_size=6))
def test_any_ink_gets_a_sound_reading_or_none(strokes):
    text = read(strokes)
    shares = [share for _, share in text.alternatives]
    assert (text.text is None) == (text.confidence is None)
    assert text.text is None or set(text.text) <= {*map(chr, range(32, 127)), "Δ", "\n"}
    assert text.text is None or sorted([text.confidence, *shares], reverse=True) == [text.confidence, *shares]
    assert (text.confidence or 0) + sum(shares) <= 1.0001


def test_the_blocks_of_one_owner_join_from_the_top_and_typed_text_wins(write):
    diagram = page(write("door", y=30), write("open"), owner="n")
    assert Reader().read(diagram).nodes[0].text == "open\ndoor"
    typed = replace(diagram, texts=(replace(diagram.texts[0], text="Tür"), diagram.texts[1]))
    assert Reader().read(typed).texts[0] == typed.texts[0]
    assert Reader().read(typed).nodes[0].text == "open\nTür"
    assert Reader().read(replace(diagram, nodes=(replace(diagram.nodes[0], text=""),))).nodes[0].text == ""


def test_a_drawing_is_labelled_by_default_and_a_pin_overrides_the_reading():
    diagram = recognize(SAMPLE)
    assert {"start", "b=0", "end"} <= {plain(node.text) for node in diagram.nodes}
    assert {plain(edge.text) for edge in diagram.edges} == {"", "yes", "no"}
    block = diagram.texts[0]
    pinned = recognize(SAMPLE, pins=[Pin(block.strokes, "text", text="mine")])
    assert [(t.text, t.confidence) for t in pinned.texts if t.strokes == block.strokes] == [("mine", None)]
    assert [s.text for s in pinned.symbols if s.id == block.owner] == ["mine"]
    assert {symbol.text for symbol in recognize(SAMPLE, text=False).symbols} == {None}


def test_a_session_reads_only_new_blocks_and_agrees_with_a_fresh_reading(monkeypatch):
    session, looked = Session(), []
    session.read(Ink(SAMPLE.strokes[:40]))
    session.read(Ink(SAMPLE.strokes[:-1]))
    fresh = recognize(SAMPLE)
    monkeypatch.setattr(reader, "candidates_of", lambda *a: looked.append(a) or candidates.candidates_of(*a))
    assert session.read(SAMPLE) == fresh
    assert len(looked) <= 1 < len(fresh.texts)


@pytest.mark.parametrize("words", ["one string", [1], None])
def test_words_are_a_list_of_strings(words):
    with pytest.raises(InputError, match="string"):
        recognize(SAMPLE, words=words)


def test_the_weights_are_small_and_survive_saving(tmp_path):
    Model.load().save(tmp_path / "again.npz")
    with np.load(tmp_path / "again.npz") as again, np.load(BUNDLED) as original:
        assert all(np.array_equal(again[name], original[name]) for name in {*again, *original})
    assert BUNDLED.stat().st_size <= 8_000_000


def test_damaged_or_newer_weights_are_refused(tmp_path):
    (tmp_path / "cut.npz").write_bytes(BUNDLED.read_bytes()[:999])
    np.savez(tmp_path / "new.npz", format="inkgraph-handwriting/2")
    for name, cause in (("cut", "damaged"), ("new", "handwriting/2"), ("absent", "no such file")):
        with pytest.raises(InputError, match=f"{name}.npz: .*{cause}"):
            Model.load(tmp_path / f"{name}.npz")


def test_dots_are_read_only_as_a_label():
    dots = [[(0, 0)], [(9, 0)], [(18, 0)]]
    assert read(dots).text is None
    assert Reader().read(page(dots, owner="n")).texts[0].text
