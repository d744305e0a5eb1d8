"""W3C InkML."""

from __future__ import annotations

import numpy as np

from recognizer.errors import InputError
from recognizer.ink import Array
from recognizer.readers.markup import XML_ID, Element


def read_traces(root: Element) -> tuple[list[Array], dict[str, int]]:
    """The strokes, and the index of the stroke that each trace id names."""
    if not root.tag.endswith("ink"):
        raise InputError("not InkML")
    strokes, index = [], {}
    for trace in root.iter("{*}trace"):
        if text := (trace.text or "").strip():
            index[trace.get("id") or trace.get(XML_ID) or ""] = len(strokes)
            try:
                strokes.append(np.loadtxt(text.replace("\n", " ").split(","), ndmin=2))
            except ValueError:
                raise InputError(f"the trace on line {trace.sourceline} is not a list of points") from None
    return strokes, index
