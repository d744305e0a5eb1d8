"""Xournal++ (.xopp) and Xournal (.xoj) notebooks. Coordinates are in points."""

from __future__ import annotations

import numpy as np

from recognizer.ink import Ink
from recognizer.readers.markup import Element, number
from recognizer.readers.notebook import Notebook, text_size
from recognizer.readers.source import malformed


def read(root: Element) -> list[Ink]:
    """Every page, with all its layers."""
    notebook = Notebook()
    for page in root.iterchildren("page"):
        notebook.new_page()
        for element in page.iter("stroke", "text"):
            text = element.text or ""
            with malformed(f"the {element.tag} on line {element.sourceline}"):
                if element.tag == "stroke":
                    # Under some locales, old versions wrote decimal commas.
                    values = np.array(text.replace(",", ".").split(), dtype=float)
                    if len(values) % 2:
                        raise ValueError("it has an odd count of coordinates")
                    notebook.add(values.reshape(-1, 2), marking=element.get("tool") in ("highlighter", "eraser"))
                else:
                    x, y, size = number(element, "x"), number(element, "y"), number(element, "size", 12)
                    width, height = text_size(text, size)
                    indent = width - text_size(text.lstrip(" \t"), size)[0]
                    notebook.add_text(text, (x + indent, y, x + width, y + height))
    return notebook.pages()
