"""Files to `Ink`. A module reads each format; this one tells them apart by their content.

A source is a path, "-" for standard input, or the file's bytes. `name` is what error messages call it. Every failure
is a one-line `InputError` that starts with that name.
"""

from __future__ import annotations

import numbers
from typing import TYPE_CHECKING, Any

from recognizer.diagram import Diagram
from recognizer.errors import InputError
from recognizer.imaging.decoding import is_picture
from recognizer.ink import Ink
from recognizer.readers import annotated, inkml, record
from recognizer.readers.annotated import Annotated
from recognizer.readers.markup import Element, as_utf8, local_name, parse_xml
from recognizer.readers.result import read_result
from recognizer.readers.source import Source, opened, parse_json

if TYPE_CHECKING:
    from recognizer.readers.picture import Show

__all__ = ["Annotated", "read_annotated", "read_diagram", "read_ink", "read_pages", "written_by_inkgraph"]

_FORMATS = "InkML, SVG, Excalidraw, Xournal++, .pptx, .docx, a picture or a PDF"
_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def read_pages(source: Source, *, name: str | None = None, show: Show | None = None) -> list[Ink]:
    """Every page, blank ones too, so that their numbers are the file's own. There is at least one.

    `show` sees the stages in which a picture is traced.
    """
    with opened(source, name) as data:
        return _pages(data, show) or [Ink()]


def read_ink(source: Source, *, page: int | None = None, name: str | None = None, show: Show | None = None) -> Ink:
    """The page of that number, counted from 1, or else the only page with ink. Truth annotations are ignored."""
    if page is not None and not isinstance(page, numbers.Integral):
        raise InputError(f"a page is a whole number, not {page!r}")
    with opened(source, name) as data:
        if page is not None and is_picture(data):
            from recognizer.readers import picture

            return picture.read_page(data, page, show)
        pages = _pages(data, show) or [Ink()]
        if page is None:
            inked = [number for number, ink in enumerate(pages, 1) if ink.strokes]
            if len(inked) > 1:
                listed = ", ".join(map(str, inked[:10])) + (", ..." if inked[10:] else "")
                raise InputError(f"{len(inked)} pages have ink ({listed}); choose a page")
            page = inked[0] if inked else 1
        if not 1 <= page <= len(pages):
            count = "1 page" if len(pages) == 1 else f"{len(pages)} pages"
            raise InputError(f"there is no page {page}; the file has {count}")
        return pages[page - 1]


def read_annotated(source: Source, *, name: str | None = None) -> Annotated:
    """An InkML drawing with its truth."""
    with opened(source, name) as data:
        return annotated.read(_inkml(data))


def read_diagram(source: Source, *, name: str | None = None) -> Diagram:
    """A stored result: inkgraph's JSON, or annotated InkML."""
    with opened(source, name) as data:
        text = as_utf8(data)
        if text.startswith(b"{") and not _is_excalidraw(document := parse_json(text)):
            return read_result(document)
        if text.startswith(b"<") and (root := inkml.find_ink(parse_xml(text))) is not None:
            diagram = annotated.read(root).diagram
            if diagram.symbols or record.is_present(root):
                return diagram
        raise InputError("not a result (inkgraph's JSON or annotated InkML); recognize it first")


def written_by_inkgraph(source: Source) -> bool:
    """Whether this is InkML that this inkgraph can save over without loss. False for what cannot be read."""
    try:
        with opened(source) as data:
            return record.read(_inkml(data)) is not None
    except InputError:
        return False


def _pages(data: bytes, show: Show | None) -> list[Ink]:
    if data.startswith(_ZIP):
        return _zipped(data)
    if data.startswith(_OLD_OFFICE):
        raise InputError(f"this is an old or password-protected Office file, not {_FORMATS}")
    if is_picture(data):
        from recognizer.readers import picture

        return picture.read(data, show)
    text = as_utf8(data)
    if text.startswith(b"<"):
        return _marked_up(parse_xml(text))
    if text.startswith(b"{"):
        document = parse_json(text)
        if _is_excalidraw(document):
            from recognizer.readers import excalidraw

            return excalidraw.read(document)
        if str(document.get("format")).startswith("inkgraph/"):
            if (ink := read_result(document).ink) is None:
                raise InputError("this result holds no ink; convert it instead")
            return [ink]
    raise InputError(f"not {_FORMATS}" if text else "the file is empty")


def _marked_up(root: Element) -> list[Ink]:
    if local_name(root) == "svg":
        from recognizer.readers import svg

        return svg.read(root)
    if local_name(root) == "xournal":
        from recognizer.readers import xournal

        return xournal.read(root)
    if (ink := inkml.find_ink(root)) is None:
        raise InputError(f"not {_FORMATS}: its root element is <{local_name(root)}>")
    return [record.restore(record.read(ink), inkml.read(ink).ink)]


def _zipped(data: bytes) -> list[Ink]:
    from recognizer.readers import office, xournal
    from recognizer.readers.archive import Archive

    archive = Archive(data)
    if "content.xml" in archive and local_name(root := archive.xml("content.xml")) == "xournal":
        return xournal.read(root)
    if (pages := office.read(archive)) is None:
        raise InputError("this zip archive is not a .pptx, .docx or .xopp file")
    return pages


def _inkml(data: bytes) -> Element:
    text = as_utf8(data)
    if not text.startswith(b"<") or (root := inkml.find_ink(parse_xml(text))) is None:
        raise InputError("not InkML")
    return root


def _is_excalidraw(document: dict[str, Any]) -> bool:
    return document.get("type") in ("excalidraw", "excalidraw/clipboard")
