"""What a file of inkgraph's own says about how to read it."""

from __future__ import annotations

import contextlib

from recognizer.errors import InputError
from recognizer.imaging.decoding import is_picture
from recognizer.readers import inkml, record
from recognizer.readers.markup import as_utf8, parse_xml
from recognizer.readers.source import parse_json


def saved_notation(data: bytes) -> str | None:
    """The name of the grammar that a drawing was last read with, if inkgraph wrote the file."""
    if is_picture(data) or b"inkgraph" not in (text := as_utf8(data)):
        return None
    saved = None
    with contextlib.suppress(InputError):  # the ink is enough to go on with
        if text.startswith(b"{"):
            document = parse_json(text)
            saved = document.get("grammar") if str(document.get("format")).startswith("inkgraph/") else None
        elif text.startswith(b"<") and (root := inkml.find_ink(parse_xml(text))) is not None:
            saved = (record.read(root) or {}).get("grammar")
    return saved if isinstance(saved, str) else None
