"""The words for a reading. They hold no ids and no labels, since an answer may change those."""

from __future__ import annotations

import cmath
import math
from collections import Counter
from collections.abc import Iterable, Mapping

from recognizer.analysis.links import Link
from recognizer.analysis.proposals import Proposal
from recognizer.ink import TEXT, UNPARSED, Pin
from recognizer.symbols import NODE, SymbolType

_NUMBERS = {2: "two", 3: "three", 4: "four"}
_BEARINGS = (  # clockwise from the right
    *("on the right", "at the lower right", "below", "at the lower left"),
    *("on the left", "at the upper left", "above", "at the upper right"),
)


def _noun(name: str) -> str:
    return name.replace("_", " ")


def _counted(count: int, noun: str) -> str:
    if count == 1:
        return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"
    return f"{_NUMBERS.get(count, count)} {noun}{'es' if noun.endswith(('s', 'x', 'ch', 'sh')) else 's'}"


def symbols_phrase(pins: Iterable[Pin], types: Iterable[SymbolType]) -> str:
    """Such as "a decision symbol and two arrows"."""
    nodes = {kind.name for kind in types if kind.role == NODE}
    *parts, last = (
        {TEXT: "writing", UNPARSED: "a stray mark"}.get(name)
        or _counted(count, _noun(name) + " symbol" * (name in nodes))
        for name, count in Counter(str(pin.type) for pin in pins).items()
    )
    return f"{', '.join(parts)} and {last}" if parts else last


def course_phrase(link: Link, types: Mapping[Proposal, str]) -> str:
    """Such as "an arrow from the process above to the decision on the left". `types` has the nodes' types."""

    def end(node: Proposal | None) -> str:
        if node is None:
            return "nowhere"
        turn = cmath.phase(sum(node.bounds) - sum(link.connector.bounds)) / math.tau
        return f"the {_noun(types[node])} {_BEARINGS[round(turn * len(_BEARINGS)) % len(_BEARINGS)]}"

    target = "itself" if link.target and link.target is link.source else end(link.target)
    return f"{_counted(1, _noun(link.type))} from {end(link.source)} to {target}"
