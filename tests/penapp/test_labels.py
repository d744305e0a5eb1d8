"""Reading labels from the command line."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from penapp.cli.options import read_words
from recognizer import Diagram, Text, api


def test_labels_come_with_a_confidence_and_survive_conversion(run):
    assert run("recognize", "--sample", "-o", "a.json").code == 0
    assert run("convert", "a.json", "-o", "b.inkml").code == 0
    texts = json.loads(Path("a.json").read_text())["texts"]
    assert all(text["text"] and 0 < text["confidence"] <= 1 for text in texts)
    assert any(text["alternatives"] for text in texts)
    assert json.loads(run("convert", "b.inkml", "--format", "json").out)["texts"] == texts


def test_no_text_reads_nothing_and_loads_no_reader():
    script = (
        "import sys; from penapp.cli import main; main(['recognize', '--sample', '--no-text']);"
        "print([name for name in sys.modules if name.startswith(('recognizer.text', 'torch'))])"
    )
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "(unread)" in out
    assert out.endswith("[]\n")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_words_reach_the_reader_and_the_summary_shows_a_doubt(run, monkeypatch, encoding):
    def recognize(source, words=("", ""), **options):
        text = Text(
            id="t", owner=None, box=(0, 0, 1, 1), text=words[0], confidence=0.4, alternatives=((words[1], 0.3),)
        )
        return Diagram(grammar="any", texts=(text,))

    monkeypatch.setattr(api, "recognize", recognize)
    Path("words.txt").write_text("zorvik\r\nΔt\n", encoding)
    assert "zorvik (or Δt)" in run("recognize", "--sample", "--words", "words.txt").out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--words", "absent.txt"], "absent.txt: no such file"),
        (["--words", "binary"], "binary: not a text file"),
        (["--words", "w.json", "--no-text"], "not both"),
        (["--words", "w.json", "-o", "w.json"], "is also an input"),
    ],
)
def test_a_bad_use_of_words_is_one_line(run, arguments, cause):
    Path("binary").write_bytes(b"a\0b")
    Path("w.json").write_text("word")
    code, _, err = run("recognize", "--sample", *arguments)
    assert (code, err.count("\n")) == (2, 1)
    assert cause in err


def test_train_text_names_the_folder_that_is_missing(run):
    code, _, err = run("train-text", ".")
    assert (code, "flowcharts: no such folder" in err) == (2, True)


def test_a_word_list_from_windows_keeps_its_accents(tmp_path):
    (path := tmp_path / "words.txt").write_text("début\r\nfin\r\n", "cp1252")
    assert read_words(str(path)) == ("début", "fin")
