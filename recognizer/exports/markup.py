"""Building XML from text that anyone may have written."""

from __future__ import annotations

from lxml import etree

from recognizer.exports.words import legible, number
from recognizer.readers.markup import Element


def add(parent: Element, tag: str, text: str | None = None, /, **attributes: str | float) -> Element:
    """A new child. A plain tag takes the default namespace, and `y:Fill` that of its prefix."""
    prefix, _, name = tag.rpartition(":")
    values = {key: legible(value) if isinstance(value, str) else number(value) for key, value in attributes.items()}
    element = etree.SubElement(parent, etree.QName(parent.nsmap.get(prefix or None), name), values)
    element.text = legible(text) if text else None
    return element


def document(root: Element) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)
