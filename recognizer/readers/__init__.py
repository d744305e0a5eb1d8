"""Files to `Ink`. A module reads each format; this one tells them apart by their content."""

from __future__ import annotations

from recognizer.ink import Ink
from recognizer.readers import annotated, inkml
from recognizer.readers.annotated import Annotated
from recognizer.readers.markup import parse_xml
from recognizer.readers.source import Source, opened

__all__ = ["Annotated", "read_annotated", "read_ink"]


def read_ink(source: Source, *, page: int | None = None, name: str | None = None) -> Ink:
    """The ink of one page. Truth annotations are ignored."""
    with opened(source, name) as data:
        return Ink(inkml.read_traces(parse_xml(data))[0])


def read_annotated(source: Source, *, name: str | None = None) -> Annotated:
    """An InkML drawing with its truth."""
    with opened(source, name) as data:
        return annotated.read(parse_xml(data))
