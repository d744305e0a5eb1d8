"""XML as programs really write it."""

from __future__ import annotations

from lxml import etree

from recognizer.errors import InputError

Element = etree._Element
XML_ID = "{http://www.w3.org/XML/1998/namespace}id"


def parse_xml(data: bytes) -> Element:
    """The root element. No entity is expanded and no link is followed."""
    try:
        return etree.fromstring(data, etree.XMLParser(collect_ids=False, resolve_entities=False, no_network=True))
    except etree.XMLSyntaxError as error:
        raise InputError(f"not InkML, or cut short: {error.msg}") from None
