import gzip
import io
import sys
import zipfile

import pytest

from recognizer import InputError
from recognizer.readers import read_diagram, read_ink, read_pages, source, written_by_inkgraph

INK = b"<ink><trace>1 2, 3 4</trace><trace>5 6</trace></ink>"
NOTE = '<xournal><page><layer><text x="0" y="0">{}</text></layer></page></xournal>'


def zipped(name, data):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return buffer.getvalue()


def test_the_name_of_a_file_says_nothing(tmp_path):
    (path := tmp_path / "dessin à moi.SVG").write_bytes(gzip.compress(INK))
    assert read_ink(path) == read_ink(str(path)) == read_ink(INK)


def test_a_dash_reads_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(INK)))
    assert len(read_ink("-").strokes) == 2


@pytest.mark.parametrize(
    ("encoding", "declared", "text"),
    [
        *((name, "UTF-8", "café €") for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252")),
        ("utf-8", "utf-16", "café"),
        ("utf-8", "ISO-8859-1", "café"),
        ("cp1251", "windows-1251", "да"),
        ("shift_jis", "Shift_JIS", "開始"),
    ],
)
def test_encodings_change_nothing(encoding, declared, text):
    document = f'\r\n<?xml version="1.0" encoding="{declared}"?>\r\n{NOTE.format(text)}\r\n'
    assert read_ink(document.encode(encoding)).typed[0].text == text


def test_accents_survive_decomposition_and_a_stray_byte():
    assert read_ink(NOTE.format("cafe\u0301").encode()) == read_ink(NOTE.format("café").encode())
    assert read_ink(NOTE.format("café No?l").encode().replace(b"?", b"\xeb")).typed[0].text == "café Noël"


@pytest.mark.parametrize(("encoding", "text"), [("cp1251", "начало"), ("gbk", "开始流程")])
def test_an_unnamed_code_page_is_refused_only_where_it_would_garble_a_label(encoding, text):
    with pytest.raises(InputError, match="save the file as UTF-8"):
        read_ink(NOTE.format(text).encode(encoding))
    assert len(read_ink(f"<ink><annotation>{text}</annotation><trace>1 2</trace></ink>".encode(encoding)).strokes) == 1


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf\n", "empty"),
        (INK[:-9], "cut short"),
        (INK[:-6], "cut short"),
        (b"<ink>" + b"<x:trace>1 2</x:trace>" * 300, "cut short"),
        (INK + INK, "damaged"),
        (b"<html/>", "not InkML.*<html>"),
        (b"shopping list", "not InkML"),
        (b'{"a": 1}', "not InkML"),
        (b'{"type": "excal', "cut short"),
        (b'{"a":' * 100_000, "nested"),
        (b"\x89PNG\r\n\x1a\n", "PNG file is damaged"),
        (gzip.compress(INK)[:-12], "gzip.*cut short"),
        (zipped("a", "b")[:-9], "zip.*cut short"),
        (zipped("a", "b"), "not a .pptx"),
        (b"<ink>" + b"<g>" * 250 + b"</g>" * 250 + b"</ink>", "limit of 200"),
        (b"<ink>" + b"<g>" * 5000 + b"</g>" * 5000 + b"</ink>", "limit of 200"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_gets_one_line_with_the_file_and_the_cause(tmp_path, data, cause):
    (path := tmp_path / "bad.inkml").write_bytes(data)
    with pytest.raises(InputError, match=rf"bad\.inkml: .*{cause}[^\n]*\Z"):
        read_ink(path)
    assert not written_by_inkgraph(path)


def test_a_missing_file_and_a_folder_are_told_apart(tmp_path):
    with pytest.raises(InputError, match="gone: no such file"):
        read_ink(tmp_path / "gone")
    with pytest.raises(InputError, match="no such file"):
        read_ink("a\0b")
    with pytest.raises(InputError, match="is a folder"):
        read_ink(tmp_path)


@pytest.mark.parametrize(
    ("limit", "data"),
    [
        ("MAX_FILE_BYTES", INK),
        ("MAX_UNPACKED_BYTES", gzip.compress(INK)),
        ("MAX_UNPACKED_BYTES", zipped("content.xml", NOTE)),
        ("MAX_STROKES", INK),
        ("MAX_POINTS", INK),
        ("MAX_POINTS", b"<xournal><page><stroke>1 2 3 4</stroke></page></xournal>"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_limit_refuses(monkeypatch, limit, data):
    monkeypatch.setattr(source, limit, 1)
    with pytest.raises(InputError, match="the limit of"):
        read_ink(data)


def test_nothing_outside_the_file_is_read(tmp_path):
    (points := tmp_path / "points.txt").write_text("7 7")
    (dtd := tmp_path / "ink.dtd").write_text("not a DTD, so reading it would fail")
    entity = f'<!DOCTYPE ink [<!ENTITY p SYSTEM "{points.as_uri()}">]><ink><trace>&p;</trace></ink>'
    with pytest.raises(InputError, match="never read"):
        read_ink(entity.encode())
    assert read_ink(f'<!DOCTYPE ink SYSTEM "{dtd.as_uri()}">'.encode() + INK) == read_ink(INK)


def test_entities_cannot_multiply_without_end():
    entities = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(7))
    with pytest.raises(InputError, match="expands too far"):
        read_ink(f'<!DOCTYPE ink [<!ENTITY e0 "1 2,">{entities}]><ink><trace>&e7;</trace></ink>'.encode())


def notebook(*pages):
    return ("<xournal>" + "".join(f"<page><stroke>{page}</stroke></page>" for page in pages) + "</xournal>").encode()


def test_pages_keep_their_numbers_and_one_must_be_chosen():
    data = notebook("1 1", "", "3 3")
    assert [len(page.strokes) for page in read_pages(data)] == [1, 0, 1]
    assert read_ink(data, page=3) == read_ink(notebook("", "3 3"))
    with pytest.raises(InputError, match=r"notes: 2 pages have ink \(1, 3\)"):
        read_ink(data, name="notes")
    for page in (0, 4):
        with pytest.raises(InputError, match=f"no page {page}; the file has 3 pages"):
            read_ink(data, page=page)


def test_a_json_result_gives_its_diagram_and_its_ink():
    data = b"""{"format": "inkgraph/1", "unparsed": [0],
        "ink": {"strokes": [[[1, 2]]], "pins": [{"strokes": [0], "type": "unparsed"}]}}"""
    assert read_ink(data) == read_diagram(data).ink
    assert read_ink(data).pins[0].type == "unparsed"
    with pytest.raises(InputError, match="holds no ink"):
        read_ink(b'{"format": "inkgraph/1"}')


@pytest.mark.parametrize("data", [INK, b"<svg/>", b'{"type": "excalidraw"}'])
def test_bare_ink_is_not_a_result(data):
    with pytest.raises(InputError, match="recognize it first"):
        read_diagram(data)


STROKES = {
    "crohme/2009210-947-102.inkml": 2,
    "crohme/formulaire001-equation001.inkml": 5,
    "excalidraw/sketch.excalidraw": 81,
    "fcinkml/writer1_1.inkml": 106,
    "iamondo/001.inkml": 225,
    "inkmlrs/file1.inkml": 114,
    "journal/journal_output.xml": 116,
    "mathwriting/01917677eaf160bb.inkml": 13,
    "office/ink.pptx": 9,
    "office/ink1.xml": 13,
    "office/ink2.xml": 7,
    "office/word_output.xml": 1,
    "onenote/highlighter_onenote.xml": 1,
    "onenote/onenote_multiple_contexts.xml": 555,
    "onenote/onenote_web.xml": 6,
    "remarkable/Lines_v2.svg": 10,
    "remarkable/abcd.strokes.svg": 4,
    "w3c/hello.inkml": 5,
    "wacom/HelloInk.paper": 9,
    "xournalpp/diagram.xopp": 174,
    "xournalpp/flowchart.xopp": 57,
    "xournalpp/strokes.xopp": 12,
    "xournalpp/zip_packaged.xopp": 1,
}


@pytest.mark.parametrize(("name", "count"), STROKES.items())
def test_files_of_real_programs_have_their_strokes(public_data, name, count):
    assert len(read_ink(public_data / "formats" / name).strokes) == count


@pytest.mark.parametrize("given", [INK.decode(), '{"format": "inkgraph/1"}', io.BytesIO(INK), None])
def test_what_is_neither_a_path_nor_bytes_is_refused_in_a_short_line(given):
    for read in (read_ink, read_diagram):
        with pytest.raises(InputError, match=r"^a (string|file) .{,60} bytes.{,30}$"):
            read(given)


@pytest.mark.parametrize("unit", [1e-9, 1e12])
@pytest.mark.parametrize(
    "form",
    [
        "<ink><trace>0 0, {0} {1}</trace></ink>",
        "<ink><trace>0 0,'{0}'{1}</trace></ink>",
        '<svg><path stroke="red" d="M0 0 {0} {1}"/></svg>',
        "<xournal><page><stroke>0 0 {0} {1}</stroke></page></xournal>",
        '{{"type": "excalidraw", "elements": [{{"type": "freedraw", "x": 0, "y": 0, "points": [[0,0],[{0},{1}]]}}]}}',
    ],
)
def test_tiny_and_huge_coordinates_come_through_whole(form, unit):
    point = [unit / 3, unit * 7 / 3]
    assert read_ink(form.format(*point).encode()).strokes[0].tolist() == [[0, 0], point]
