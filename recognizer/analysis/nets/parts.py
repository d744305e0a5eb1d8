"""A node among wires: which way it lies, and which of its terminals is at a place."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from recognizer.diagram import Node
from recognizer.ink import Array
from recognizer.primitives.polylines import Polylines, arc_lengths, as_complex, as_pairs, resampled
from recognizer.symbols import SymbolType
from recognizer.wiring import CENTRE, ORIENTATIONS, Place, oriented, wiring_of

_POINTS = 48  # of the ink and of the outline, to compare them
_THINNEST = 0.2  # share of a box's longer side that its shorter one counts for at least
# The costs of an orientation are in box widths between a wire and its terminal.
_SHAPE = 14.0  # for each box width between the ink and the outline
_UNREACHED = 0.4  # of a terminal that no wire is nearest to
_PROPORTION = 0.15  # for each factor of e between the drawn proportion and the declared one
_HEADING = 0.15  # of a wire that leaves at right angles to its terminal's side
_ALONG_SIDE = 0.25  # what distance along its side counts for, at a terminal that takes several wires
_UNUSUAL = 0.01  # breaks ties in the order of ORIENTATIONS
_RIM, _RIMMED = 0.07, 0.85  # a rim is ink within the first share of a part's size of the second share of its hull
_MIDDLE = 0.12  # share of a part's size around the middle of two terminals in which ink counts for less
_TWO_SIDED = 0.12  # share of a part's size that its ink reaches to both sides of its wires, unless it is one-sided
_ALIKE = 0.05  # a shape whose cost differs less than this when it is turned about does not show its direction


class Touch(NamedTuple):
    """A place at which something meets a node, and the unit direction in which it leaves, or 0."""

    at: complex
    away: complex = 0j


class Part:
    """A node and its ink. `way` indexes ORIENTATIONS."""

    def __init__(self, node: Node, kind: SymbolType, lines: Sequence[Array]) -> None:
        self.node, self.kind, self.wiring, self.way = node, kind, wiring_of(kind), 0
        x0, y0, x1, y1 = node.box
        least = _THINNEST * max(x1 - x0, y1 - y0) or 1.0
        self.centre, self.span = complex(x0 + x1, y0 + y1) / 2, complex(max(x1 - x0, least), max(y1 - y0, least))
        self.lines = lines or [as_complex(line) for line in kind.lines(node.box)]
        self._body: Sequence[Array] = self.lines  # what is compared with its outline
        self.hull = shapely.convex_hull(shapely.multipoints(as_pairs(np.concatenate(self.lines))))
        self.places = self.wiring.places_or_pins
        self.size = (self.span.real + self.span.imag) / 2

    @property
    def is_hub(self) -> bool:
        """Whether it joins every wire that touches it."""
        return len(self.places) == 1 and self.places[0].at == CENTRE and not self.places[0].several

    def position(self, place: Place) -> Touch:
        """Where a terminal is on the page."""
        offset = oriented(place.at - CENTRE, *ORIENTATIONS[self.way])
        away = oriented(place.outward, *ORIENTATIONS[self.way])
        return Touch(self.centre + complex(offset.real * self.span.real, offset.imag * self.span.imag), away)

    def nearest(self, touch: Touch, way: int | None = None) -> tuple[float, Place]:
        """The terminal that suits a touch best, and how far it is from it in box widths."""
        at, away = self.unturned(touch, way)

        def misfit(place: Place) -> float:
            if not place.outward:
                return 0.0
            off = (at - place.at + CENTRE) / place.outward
            turned_off = 1 - (away / place.outward).real if away else 0.0
            return math.hypot(off.real, off.imag * (_ALONG_SIDE if place.several else 1)) + _HEADING * turned_off

        return min(((misfit(place), place) for place in self.places), key=lambda option: option[0])

    def unturned(self, touch: Touch, way: int | None = None) -> Touch:
        """A touch in the symbol's own square, from its centre."""
        turn, mirrored = ORIENTATIONS[self.way if way is None else way]
        off = touch.at - self.centre
        at = complex(off.real / self.span.real, off.imag / self.span.imag)
        at /= max(1.0, 2 * abs(at.real), 2 * abs(at.imag))
        back = turn if mirrored else -turn % 360
        return Touch(oriented(at, back, mirrored), oriented(touch.away, back, mirrored))

    def orient(self, touches: Sequence[Touch]) -> None:
        """Takes the orientation that explains its ink and the wires at it best."""
        if not self.wiring.terminals or self.is_hub:
            return
        needed = {place.name for place in self.places if not place.optional}
        if len(touches) == len(self.places) == 2:
            self._body = self._between(touches[0].at, touches[1].at)

        def cost(way: int) -> float:
            met = [self.nearest(touch, way) for touch in touches]
            unreached = len(needed - {place.name for _, place in met})
            return self._shape_costs[way] + sum(gap for gap, _ in met) + _UNREACHED * unreached + _UNUSUAL * way

        self.way = min(range(len(ORIENTATIONS)), key=cost)
        met = {self.nearest(touch)[1].name: touch for touch in touches}
        if self.wiring.marked and met.keys() >= set(self.wiring.marked):
            heavy, light = self.wiring.marked
            if self._lean(met[light].at, met[heavy].at) < 0:
                met[heavy], met[light] = met[light], met[heavy]

                def astray(way: int) -> int:
                    return sum(self.nearest(touch, way)[1].name != name for name, touch in met.items())

                self.way = min(range(len(ORIENTATIONS)), key=lambda way: (astray(way), cost(way)))

    def _between(self, start: complex, end: complex) -> Sequence[Array]:
        """Its lines between two wires, without marks that stand out to one side, like the arrows of a light."""
        off = [((line - start) * np.exp(-1j * np.angle(end - start))).imag for line in self.lines]
        reach = min(max(own.max() for own in off), -min(own.min() for own in off))
        body = [line for line, own in zip(self.lines, off, strict=True) if abs(own.max() + own.min()) < 2 * reach]
        return body if body and reach > _TWO_SIDED * self.size else self.lines

    def _lean(self, start: complex, end: complex) -> float:
        """How much more of its ink, apart from a rim, lies towards `end` than towards `start`."""
        step = self.size * _RIM / 3
        ink = np.concatenate([resampled(line, 2 + int(arc_lengths(line)[-1] / step)) for line in self.lines])
        rimmed = False
        if self.hull.area:
            border = resampled(as_complex(shapely.get_coordinates(self.hull)), 4 * _POINTS)
            close = np.abs(ink[:, None] - border) < _RIM * self.size
            rimmed = close.any(axis=0).mean() > _RIMMED
            ink = ink[~close.any(axis=1)] if rimmed else ink
        along = ((ink - (start + end) / 2) * np.exp(-1j * np.angle(end - start))).real
        if rimmed and len(along):  # marks are seldom centred in their rim
            along -= (along.min() + along.max()) / 2
        return float(np.tanh(along / (_MIDDLE * self.size)).sum())

    def about(self) -> int | None:
        """The opposite orientation, if the ink looks the same in it."""
        turn, mirrored = ORIENTATIONS[self.way]
        way = ORIENTATIONS.index(((turn + 180) % 360, mirrored))
        return way if abs(self._shape_costs[way] - self._shape_costs[self.way]) < _ALIKE else None

    @functools.cached_property
    def _shape_costs(self) -> list[float]:
        ink = _evenly(self._body)
        gaps = np.abs(ink[:, None] - _outlines(self.kind, self.places)[..., None, :])
        costs = _SHAPE * ((gaps.min(axis=-1).mean(axis=-1) + gaps.min(axis=-2).mean(axis=-1)) / 2).min(axis=0)
        if self.wiring.size:
            drawn, declared = math.log(self.span.real / self.span.imag), math.log(np.divide(*self.wiring.size))
            costs += [_PROPORTION * abs(drawn - (-declared if turn % 180 else declared)) for turn, _ in ORIENTATIONS]
        return costs.tolist()


def _evenly(lines: Sequence[Array]) -> Array:
    """Points spread evenly over some lines, in a unit square around 0."""
    laid = Polylines(lines)
    length = laid.length + (1e-9 * laid.length.sum() or 1.0)
    stops = length.cumsum()
    at = (np.arange(_POINTS) + 0.5) * (stops[-1] / _POINTS)
    which = stops.searchsorted(at)
    points = laid.at(1 - (stops[which] - at) / length[which], which)
    x, y = (side - (side.min() + side.max()) / 2 for side in (points.real, points.imag))
    least = _THINNEST * max(np.ptp(x), np.ptp(y)) or 1.0
    return x / max(np.ptp(x), least) + 1j * y / max(np.ptp(y), least)


@functools.lru_cache(maxsize=256)
def _outlines(kind: SymbolType, places: tuple[Place, ...]) -> Array:
    """(2, orientations, points): the outline with its leads, and without, as they may count as wires."""
    lines = [as_complex(line) for line in kind.lines((0, 0, 1, 1))]
    body = [line for line in lines if len(line) > 2 or not any(place.at in line for place in places)]
    both = _evenly(lines), _evenly(body or lines)
    return np.array([[[oriented(point, *way) for point in own.tolist()] for way in ORIENTATIONS] for own in both])
