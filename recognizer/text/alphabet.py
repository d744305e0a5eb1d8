"""The signs that the network tells apart, and how they are spelled in a label."""

from __future__ import annotations

import re

BLANK = 0
ROOT, ROOT_END = "√", "⌝"
_SPELLINGS = {"≤": "<=", "≥": ">=", "≠": "!=", "←": "<-", "→": "->", ROOT: "sqrt(", ROOT_END: ")"}
SIGNS = "\0" + "".join(map(chr, range(32, 127))) + "Δ" + "".join(_SPELLINGS)
"""A sign's index is its class. Class 0 is the blank of connectionist temporal classification (CTC)."""

CLASS = {sign: index for index, sign in enumerate(SIGNS)}
_SPELL = str.maketrans(_SPELLINGS)
_LOOSE_SPACE = re.compile(r" ?([-+*/%=<>^_≤≥≠←→]) ?| (?=[?!,;:)\]⌝])|(?<=[(\[√]) ")


def tidy(signs: str) -> str:
    """Without the spaces that are a matter of taste: those around operators and inside brackets."""
    return _LOOSE_SPACE.sub(lambda found: found[1] or "", " ".join(signs.split()))


def spell(signs: str) -> str:
    """The label that these signs make: printable ASCII and Δ."""
    unclosed = signs.count(ROOT) - signs.count(ROOT_END)
    signs = signs.replace(ROOT_END, "", max(0, -unclosed)) + ROOT_END * unclosed
    return tidy(signs).translate(_SPELL)


def plain(text: str | None) -> str:
    """A label as the measures compare it: with no case and no spaces."""
    return "".join((text or "").replace("Δ", "delta").lower().split())
