"""The picture behind traced ink. It is kept inside the saved InkML and the journal, where it cannot go astray."""

from __future__ import annotations

import base64
import contextlib
import io
from dataclasses import replace
from pathlib import Path

from lxml import etree

from recognizer.errors import InputError
from recognizer.imaging.decoding import decode, page_count
from recognizer.ink import Picture
from recognizer.readers.extensions import PICTURE_EXTENSIONS
from recognizer.readers.markup import Element, parse_xml

ANNOTATION_TYPE = "inkgraph-backdrop/1"
_QUALITY = 80  # of JPEG; a page of 2,400 pixels takes about 300 kB


def packed(picture: Picture | None) -> str | None:
    """The picture's pixels as a JPEG in Base64, if it has any."""
    if picture is None or picture.pixels is None:
        return None
    from PIL import Image

    buffer = io.BytesIO()
    Image.fromarray(picture.pixels).save(buffer, "JPEG", quality=_QUALITY)
    return base64.b64encode(buffer.getvalue()).decode()


def with_pixels(picture: Picture, text: str | None) -> Picture:
    """The inverse of `packed`. Damage costs only the backdrop, never the drawing."""
    with contextlib.suppress(ValueError, TypeError):
        if text:
            return replace(picture, pixels=decode(base64.b64decode(text)).pixels)
    return picture


def embedded(inkml: bytes, text: str | None) -> bytes:
    """InkML with packed pixels as its last annotation."""
    if text is None:
        return inkml
    root = parse_xml(inkml)
    etree.SubElement(root, etree.QName(etree.QName(root).namespace, "annotation"), type=ANNOTATION_TYPE).text = text
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8")


def restored(picture: Picture, root: Element | None, path: Path) -> Picture:
    """With the pixels that a file holds, or else those of a picture beside it that has its name and size."""
    notes = () if root is None else root.iterchildren("{*}annotation")
    if text := next((note.text for note in notes if note.get("type") == ANNOTATION_TYPE), None):
        return with_pixels(picture, text)
    for extension in (*PICTURE_EXTENSIONS, *map(str.upper, PICTURE_EXTENSIONS)):
        with contextlib.suppress(OSError, InputError):
            data = path.with_suffix(extension).read_bytes()
            if page_count(data) == 1 and (raster := decode(data)).size == picture.size:
                return replace(picture, pixels=raster.pixels)
    return picture
