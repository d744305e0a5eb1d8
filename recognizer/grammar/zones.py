"""The position operators of symbol rules: where `AT(zone X)` looks for the next terminal."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from operator import itemgetter

from recognizer.grammar.figures import Figure
from recognizer.primitives.pieces import Pieces, members
from recognizer.primitives.polylines import TINY, distance

_GAP_OF_SMALLER = 0.3  # how far apart two ends may be and still meet: this share of the smaller figure
_GAP_OF_LARGER = 0.09  # plus this share of the larger
_MOST_IN_ZONE = 6  # terminals tried in one zone; bounds the work on a scribble


class Pool:
    """The terminals of one kind that a rule may take. `kin[i]` is the set of pieces that may join piece i."""

    def __init__(self, ink: Pieces, figures: Sequence[Figure], kin: Sequence[int]) -> None:
        self.ink, self.figures, self._kin = ink, figures, kin
        self._on_piece: dict[int, list[Figure]] = {}
        for figure in figures:
            self._on_piece.setdefault(figure.pieces.bit_length() - 1, []).append(figure)
        self.work = 0  # grows with each test of a zone, and more for a long anchor
        self._near: dict[int, list[Figure]] = {}
        self._found: dict[tuple[str, Figure], list[tuple[Figure, float]]] = {}

    def within(self, zone: str, anchor: Figure) -> list[tuple[Figure, float]]:
        """The terminals in a zone of the anchor, each with how well it lies there, best first."""
        if (found := self._found.get((zone, anchor))) is None:
            if anchor.pieces not in self._near:
                reach = anchor.pieces
                for i in members(anchor.pieces):
                    reach |= self._kin[i]
                self._near[anchor.pieces] = [f for i in members(reach) for f in self._on_piece.get(i, ())]
            test, ink, used = ZONES[zone], self.ink, anchor.parts
            free = [figure for figure in self._near[anchor.pieces] if not figure.parts & used]
            self.work += len(free) * (1 + len(anchor.course) // 8)
            found = self._found[zone, anchor] = [(f, fit) for f in free if (fit := test(ink, anchor, f)) > 0]
            if len(found) > 1:
                found.sort(key=itemgetter(1), reverse=True)
                del found[_MOST_IN_ZONE:]
        return found


def _meeting(gap: float, one: float, other: float) -> float:
    small, large = (one, other) if one < other else (other, one)
    return 1 - (gap / (_GAP_OF_SMALLER * small + _GAP_OF_LARGER * large)) ** 2


def end(ink: Pieces, anchor: Figure, figure: Figure) -> float:
    """The figure starts where the anchor ends: 1 if they touch, 0 or less at the widest gap for their sizes."""
    return _meeting(abs(figure.course[0] - anchor.course[-1]), anchor.size, figure.size)


def start(ink: Pieces, anchor: Figure, figure: Figure) -> float:
    return _meeting(abs(figure.course[0] - anchor.course[0]), anchor.size, figure.size)


def tip(ink: Pieces, anchor: Figure, figure: Figure) -> float:
    reach = 0.8 * figure.size + 0.02 * anchor.size
    if abs(figure.start - anchor.end) > reach + figure.size:
        return 0.0
    return 1 - (distance(anchor.end, figure.course) / reach) ** 2


def along(ink: Pieces, anchor: Figure, figure: Figure) -> float:
    reach, worst = 0.05 * anchor.size, 0.0
    for points in (figure.course, ((a + b) / 2 for a, b in pairwise(figure.course))):
        for point in points:
            if (worst := max(worst, distance(point, anchor.course))) > reach:
                return 0.0
    return 1 - (worst / reach) ** 4


def inside(ink: Pieces, anchor: Figure, figure: Figure) -> float:
    low, high = ink.bounds(members(anchor.pieces))
    half = (high - low) / 2 + complex(TINY, TINY)
    reach = max(max(abs(d.real) / half.real, abs(d.imag) / half.imag) for d in (p - low - half for p in figure.course))
    return min(1.0, (1.2 - reach) / 0.2)


ZONES: dict[str, Callable[[Pieces, Figure, Figure], float]] = {
    zone.__name__: zone for zone in (end, start, tip, along, inside)
}
