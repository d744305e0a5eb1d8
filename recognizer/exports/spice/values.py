"""The name and the value in a part's label, as people write them and as SPICE wants them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

_POWERS = {"p": -12, "n": -9, "u": -6, "m": -3, "": 0, "r": 0, "k": 3, "meg": 6, "g": 9}
_SUFFIXES = {power: prefix for prefix, power in _POWERS.items() if prefix != "r"}
_UNITS = {"ohm": "ohms?|r|e", "V": "v(?:olts?)?(?: ?[ad]c)?"}
_SIGNS = str.maketrans({"µ": "u", "μ": "u", "\u2126": "ohm", "Ω": "ohm", "\u2212": "-", "~": ""})
_LOOKALIKES = str.maketrans("OoDlI|/SsZz", "00011115522")  # letters that a digit is read as
_NAME = re.compile(r"(?<![\w.,])([A-Za-z]{1,3})_?(\d{1,3})(?![\w.,])")
_MEGA_UNITS = ("ohm", "V")  # nobody has megafarads or megahenries, so there a capital M is milli
_LONGEST = 80  # characters of a label that are looked at


class Value(NamedTuple):
    """`exact` is False where the number rests on a reading other than the label as it stands."""

    number: float
    exact: bool


def name_in(label: str) -> str | None:
    """A designator such as R1."""
    found = _NAME.search(label[:_LONGEST])
    return found[1].upper() + found[2] if found else None


def number_of(word: str, unit: str = "") -> float | None:
    """What 10k, 4.7uF, 4k7, 1M or 5 V stands for; None for anything else."""
    if len(word) > _LONGEST:
        return None
    units = _UNITS.get(unit, re.escape(unit))
    pattern = rf"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d\d?)?) ?(meg|[pnumkgr]?)(\d*) ?(?:{units})?"
    found = re.fullmatch(pattern, word.translate(_SIGNS).strip(), re.IGNORECASE | re.ASCII)
    if not found or (found[2].lower() == "r" and unit != "ohm"):
        return None
    digits, prefix, decimals = found.groups()
    if decimals and not (prefix and digits.isdigit()):
        return None
    digits = digits.replace(",", "" if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits) else ".")
    power = 6 if prefix == "M" and unit in _MEGA_UNITS else _POWERS[prefix.lower()]
    return float(f"{digits}.{decimals}" if decimals else digits) * 10.0**power


def beside_name(label: str) -> str:
    """The label without its designator."""
    return _NAME.sub("", label[:_LONGEST], count=1).strip(" =:\n")


def value_in(readings: Sequence[str], unit: str, usual: tuple[float, float]) -> Value | None:
    """The first usual value among a label's readings, best first; failing that, any that the label states as it is."""
    stated = list(_numbers(readings[0], unit))
    if fitting := [number for number in stated if is_usual(number, usual)]:
        return Value(fitting[0], len(set(fitting)) == 1)
    for reading in readings if beside_name(readings[0]) and not (stated and len(readings) == 1) else ():
        for mended in (reading, *_mended(beside_name(reading))):
            for number in _numbers(mended, unit):
                if is_usual(number, usual):
                    return Value(number, False)
    return Value(stated[0], True) if stated else None


def is_usual(number: float, usual: tuple[float, float]) -> bool:
    return usual[0] * 0.999 <= abs(number) <= usual[1] * 1.001


def _numbers(label: str, unit: str) -> Iterator[float]:
    for row in re.split(r"[\n=:;]", beside_name(label)):
        whole = number_of(row, unit)
        words = [word for word in row.split() if not word.isdigit()]  # the 10 of "10 x" is no value
        found = [whole] if whole is not None else [number_of(word, unit) for word in words]
        yield from (number for number in found if number is not None)


def _mended(text: str) -> Iterator[str]:
    """The text with ever more of its start taken for digits, the most first."""
    text = text.replace(" ", "")
    if re.search(r"\d", text) or len(text) <= 3:
        yield from (text[:k].translate(_LOOKALIKES) + text[k:] for k in range(len(text), 0, -1))


def spelt(number: float) -> str:
    """With SPICE's suffixes, in which m is milli in either case and mega is meg."""
    power = 3 * math.floor(math.log10(abs(number)) / 3 + 1e-9) if number else 0
    return f"{number / 10.0**power:.6g}{_SUFFIXES[power]}" if power in _SUFFIXES else f"{number:.6g}"
