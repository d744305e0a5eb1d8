"""Things that people write in flowcharts."""

from __future__ import annotations

import re
import textwrap
from random import Random

ANSWERS = [
    *[("yes", "no", "maybe"), ("Yes", "No", "else"), ("Y", "N", "?")] * 3,
    ("YES", "NO", "OTHER"),
    ("y", "n", "x"),
    ("1", "0", "2"),
    ("T", "F", "?"),
    ("true", "false", "null"),
    ("ok", "fail", "wait"),
    (">0", "<0", "=0"),
]
"""Labels for the exits of a decision."""

_WORDS = {
    "v": "a b c d i j k m n p q s t x y z A B N X len val pos total idx max acc",
    "d": "0 1 1 2 3 4 5 6 7 8 9 10 24 60 100",
    "o": "+ + - * / %",
    "c": "< > = == <= >= !=",
    "noun": "order file user item door key list page mail job cart form queue box tea water ticket price lamp data",
    "verb": "check add save sort send open close pay wash fix mix move load pack call update copy wait find build",
    "state": "ok done valid empty ready full open found hot late new paid even zero",
    "io": "read print get show input output ask write scan",
}
_PATTERNS = {
    "start": "start|start|begin|go|main|init|new {noun}",
    "end": "end|end|stop|done|exit|finish|halt|return {v}",
    "connection": "A|B|C|1|2|3|a|x|S|E",
    "process": "{v} = {v} {o} {d}|{v}={v}{o}{v}|{v} = {d}|{v}++|{v} ← {v}{o}{d}|{v}[{v}] = {v}|{v} := {d}|{verb}({v})"
    "|{v}={d}\n{v}={d}|{v}={d};\n{v}={v}{o}{d};\n{v}={v}|{verb}|{verb}|{verb} {noun}|{verb} {noun}|{verb} {noun}"
    "|{verb} the {noun}|{verb} {noun} and {verb}|step {d}|{v}",
    "decision": "{v} {c} {d}|{v}{c}{v}?|{v}{c}{d} ?|{state}?|{state}?|{noun} {state}?|is {v} {state}?|if {v}{c}{v}|?",
    "data": "{io} {v}|{io} {v}, {v}|{io} {noun}|{io}|{io}({v})|{noun}",
    "document": "report|log|bill|{noun} list|{noun}|print {noun}|{noun}.txt|receipt",
    "other": "{noun}|{verb}|DB|{verb} {noun}|{v}",
    "arrow": "next|retry|loop|again|{v}|{d}|{verb}|{state}|{v}{c}{d}",
    "note": "{verb} {noun}|how to {verb} a {noun}|fig. {d}|{noun} flow|todo: {verb} {noun}|v{d}.{d}|{v}: the {noun}",
}


def phrase(rng: Random, kind: str, case: str, width: int) -> str:
    """A label for a kind of symbol, in "lower", "title" or "upper" case, in up to 3 lines of about `width` letters."""
    pattern = rng.choice(_PATTERNS[kind].split("|"))
    text = re.sub(r"\{(\w+)\}", lambda slot: rng.choice(_WORDS[slot[1]].split()), pattern)
    if len(text) > width and "\n" not in text and "=" not in text:
        lines = textwrap.wrap(text, width, break_long_words=False)
        text = "\n".join([*lines[:2], " ".join(lines[2:])]).strip()
    if case == "upper":
        return text.upper()
    return text[0].upper() + text[1:] if case == "title" and text[:2].isalpha() else text
