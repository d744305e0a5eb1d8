"""Text and XML as programs really write them."""

from __future__ import annotations

import codecs
import contextlib
import re
from typing import Any

from lxml import etree

from recognizer.errors import InputError
from recognizer.readers.source import MAX_NESTING

Element = etree._Element
XML_ID = "{http://www.w3.org/XML/1998/namespace}id"
UNREADABLE = "\ufffd"

_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([-\w.]+)")
_STRAY = re.compile(r"[\udc80-\udcff]")  # how `surrogateescape` marks a byte
# Three letters in a row outside ASCII, or a byte that Windows-1252 does not have.
_OTHER_SCRIPT = re.compile(
    r"[^\0-\x7f]{2}[\udc80-\udcff]|[\udc80-\udcff][^\0-\x7f]{2}|[\udc81\udc8d\udc8f\udc90\udc9d]"
)
_PADDING = b" \t\r\n\0\x1a"  # white space, the fill of a fixed buffer, and the DOS end of file
_TOO_DEEP = f"the elements are nested deeper than the limit of {MAX_NESTING}"


def as_utf8(data: bytes) -> bytes:
    """Text in any encoding as UTF-8, with no byte-order mark and no padding around it."""
    return _converted(data).strip(_PADDING)


def as_text(data: bytes) -> str:
    """A plain text file in any encoding, with \\n at the ends of its lines, which keep their numbers."""
    return re.sub("\r\n?", "\n", _converted(data).rstrip(_PADDING).decode())


def _converted(data: bytes) -> bytes:
    wide = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if wide is None and data[:4].count(0) == 2:
        wide = "utf-16-be" if data[0] == 0 else "utf-16-le"
    if wide:
        data = data.decode(wide, "replace").encode()
    while data.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
    declared = None if wide else _DECLARED.match(data)
    named = [declared[1].decode()] if declared else []
    if data.isascii() and not any("2022" in name for name in named):  # ISO 2022 hides other scripts in ASCII
        return data
    # Editors save again without touching the declaration, and text that is valid UTF-8 is hardly ever anything else.
    named = [name for name in named if not re.match(r"(?i)utf|ucs|unicode$|(iso.?8859.1|latin.?1)$", name)]
    for encoding in (*named, "utf-8") if data.isascii() else ("utf-8", *named):
        with contextlib.suppress(LookupError, UnicodeError):
            return data.decode(encoding).encode()
    return _guessed(data).encode()


def _guessed(data: bytes) -> str:
    """Bytes that are not UTF-8 as Windows-1252, unless they run on as only other scripts do: then as `UNREADABLE`."""
    if _OTHER_SCRIPT.search(text := data.decode("utf-8", "surrogateescape")):
        return re.sub(r"[^\0-\x7f]", UNREADABLE, text)
    return _STRAY.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)


class _NothingOutside(etree.Resolver):
    """Without this, `collect_ids=False` makes libxml2 open a document's external DTD."""

    def resolve(self, *request: Any) -> Any:
        return self.resolve_string("", request[-1], base_url=None)


def parse_xml(text: bytes) -> Element:
    """The root element of UTF-8 text. Undeclared prefixes are forgiven; nothing outside the text is read."""
    parser = etree.XMLParser(
        encoding="utf-8",
        recover=True,
        collect_ids=False,  # real files have ids that repeat or are not XML names
        resolve_entities="internal",  # type: ignore[arg-type]
        no_network=True,
        huge_tree=b"<!ENTITY" not in text,  # embedded pictures pass libxml2's limits; entities must not
        remove_comments=True,
        remove_pis=True,
    )
    parser.resolvers.add(_NothingOutside())
    root = None
    with contextlib.suppress(etree.XMLSyntaxError):
        root = etree.fromstring(text, parser)
    errors = list(parser.error_log.filter_from_errors())
    for error in errors:
        if error.domain_name != "NAMESPACE":
            raise InputError(_explained(error.message, error.line, text))
    if root is None:
        raise InputError("the XML is damaged or cut short")
    if root.xpath("/*" * (MAX_NESTING + 1)):
        raise InputError(_TOO_DEEP)
    if errors:
        _drop_undeclared_prefixes(root)
    return root


def _explained(message: str, line: int, text: bytes) -> str:
    if "depth" in message and "entity" not in message.lower():
        return _TOO_DEEP
    if "entity" in message.lower() and b"<!ENTITY" in text:
        return f"line {line} uses an XML entity that is external or expands too far; those are never read"
    if "Premature end" in message or not text.endswith(b">"):
        return f"the file is cut short at line {line}"
    return f"the XML is damaged at line {line}: {message.strip()[:100]}"


def _drop_undeclared_prefixes(root: Element) -> None:
    with contextlib.suppress(ValueError):  # a name that is no name even without its prefix is left as it is
        for element in root.iter("*"):
            if ":" in element.tag.rpartition("}")[2]:
                element.tag = element.tag.rpartition(":")[2]


def local_name(element: Element) -> str:
    """The tag without its namespace."""
    return element.tag.rpartition("}")[2]


def child(element: Element | None, *path: str) -> Element | None:
    """The first element down a path of tags in any namespace."""
    for tag in path:
        element = None if element is None else next(element.iterchildren("{*}" + tag), None)
    return element


def attribute_ending(element: Element, ending: str) -> str:
    """The value of the attribute whose name, with its namespace, ends so; empty if there is none."""
    return next((str(value) for key, value in element.items() if str(key).endswith(ending)), "")


def number(element: Element | None, attribute: str, default: float = 0.0) -> float:
    """A numeric attribute of an element, either of which may be absent."""
    value = None if element is None else element.get(attribute)
    return default if value is None else float(value)
