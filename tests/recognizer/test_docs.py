"""The examples in the docs work."""

import doctest
import re
import shutil
from pathlib import Path

import pytest

import recognizer
from recognizer.grammar import load_grammar
from recognizer.grammar.conditions import CONDITIONS
from recognizer.grammar.zones import ZONES

ROOT = Path(__file__).parents[2]
LANGUAGE = (ROOT / "docs" / "grammar-language.md").read_text(encoding="utf-8")


def test_the_library_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testfile(str(ROOT / "docs" / "library.md"), module_relative=False, encoding="utf-8")
    assert tried and not failed


def test_every_public_name_exists_and_is_documented():
    page = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    assert [name for name in recognizer.__all__ if getattr(recognizer, name).__name__ not in page] == []


@pytest.mark.parametrize("example", re.findall(r"(?s)```epf\n(.*?)```", LANGUAGE), ids=lambda text: text[:12])
def test_the_grammar_examples_compile(tmp_path, example):
    folder = shutil.copytree(ROOT / "grammars" / "flowchart", tmp_path / "copy")
    (folder / "mine.epf").write_text(example, encoding="utf-8")
    assert "rest" in load_grammar(folder / "mine.epf").productions


def test_every_condition_and_zone_is_documented():
    assert [name for name in (*CONDITIONS, *ZONES) if not re.search(rf"`{name}[( ]", LANGUAGE)] == []


def test_links_between_pages_lead_somewhere():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("datasets/*.md")]
    links = [(page, to) for page in pages for to in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8"))]
    assert [(page.name, to) for page, to in links if not (page.parent / to).exists()] == []
