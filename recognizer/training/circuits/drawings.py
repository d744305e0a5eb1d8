"""Generated circuits: parts and wires on a loose grid, drawn by a simulated hand. They make no electrical sense."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from itertools import pairwise, product
from random import Random

import numpy as np

from recognizer.ink import TEXT
from recognizer.training.circuits import parts
from recognizer.training.circuits.parts import IN_LINE, Habits, Part, line
from recognizer.training.generator.curves import Line, bounds, corners, rounded
from recognizer.training.generator.hand import Hand
from recognizer.training.generator.style import Style, spread
from recognizer.training.generator.writing import write

WIRE = "wire"
_WAYS = (1, 1j, -1, -1j)
_VALUES = {
    "resistor": ("R", "", "k", "k", "K", "M", "R", "kQ"),
    "capacitor": ("C", "uF", "u", "n", "nF", "pF", "p"),
    "inductor": ("L", "mH", "m", "uH", "H"),
    "diode": ("D", "V"),
    "current_source": ("I", "mA", "A"),
    "fuse": ("F", "A"),
    "transistor": ("Q",),
    "switch": ("S",),
} | dict.fromkeys(("battery", "dc_source", "ac_source", "terminal", "supply"), ("V", "V", "V", "v"))
_NUMBERS = ("1", "2", "5", "9", "10", "12", "22", "47", "100", "220", "330", "470", "4.7", "2.2", "0.1", "3.3", "68")
_WORDS = ("1N4148", "BC547", "2N2222", "LED", "GND", "Vcc", "out", "in", "Vout", "Load", "+5V", "NE555", "Switch", "AC")

Spot = tuple[int, int]


@dataclass
class Mark:
    """A part, a wire or a block of writing, in pixels. Writing names the mark that it belongs to as its `owner`."""

    type: str
    lines: list[Line]
    fills: list[Line] = field(default_factory=list)
    owner: int | None = None


class _Sheet:
    """`ports` says where the wire that leaves a spot of the grid in some direction starts."""

    def __init__(self, rng: Random, style: Style) -> None:
        self.rng, self.hand, self.habits = rng, Hand(rng, style), Habits(rng)
        self.unit = spread(rng, 30, 75)
        self.marks: list[Mark] = []
        self.ports: dict[tuple[Spot, complex], complex] = {}

    def part(self, kind: str, part: Part, at: complex, way: complex, mirror: bool | None = None) -> list[complex]:
        """Draws it a little askew, and returns its pins."""
        mirror = self.habits.chance(0.5) if mirror is None else mirror
        part = part.placed(self.unit * way * self.rng.uniform(0.88, 1.12) * (1 + self.hand.slip(0.05)), at, mirror)
        skew = self.hand.slip(0.11)

        def bent(points: Line) -> Line:
            return points + skew * (points - at).conj()

        lines = [self._loosely(bent(own)) for own in part.lines]
        self.marks.append(Mark(kind, lines, list(map(bent, part.fills))))
        return bent(np.array(part.pins)).tolist()

    def _loosely(self, points: Line) -> Line:
        size = abs(bounds(points)[1])
        errors = [self.hand.slip(0.035 * min(size, self.unit)) for _ in range(min(len(points), 5))]
        return points + np.interp(np.linspace(0, 1, len(points)), np.linspace(0, 1, len(errors)), errors)

    def wire(self, *points: complex) -> None:
        for a, b in pairwise(points):
            if abs(a - b) > 1:
                self.marks.append(Mark(WIRE, [line(a, b)]))

    def branch(self, start: complex, stop: complex, way: complex, busy: float) -> None:
        """A wire that runs along `way`, with the parts that it has room for."""
        aside = ((stop - start) / way).imag
        if abs(aside) > 0.25 * self.unit:
            self.wire(stop - 1j * way * aside, stop)
            stop -= 1j * way * aside
        room = abs(stop - start) / self.unit
        count = (room > 1.9 and self.habits.chance(busy)) * (1 + (room > 4.4 and self.habits.chance(0.35)))
        at = start
        for k in range(count):
            kind = self.rng.choices(list(IN_LINE), [weight for _, weight in IN_LINE.values()])[0]
            share = (k + 0.5) / count + self.rng.uniform(-0.4, 0.4) * max(0, 1 / count - 2.2 / room)
            sense = self.rng.choice((1, -1))
            along = sense * (stop - start) / abs(stop - start)
            first, second = self.part(kind, IN_LINE[kind][0](self.habits), start + share * (stop - start), along)[
                ::sense
            ]
            self.wire(at, first)
            at = second
        self.wire(at, stop)

    def spot(self, spot: Spot, at: complex, ways: list[complex], rich: float) -> None:
        """What stands where these ways meet."""
        h, way = self.habits, self.rng.choice(ways)
        ports = dict.fromkeys(ways, at)
        if len(ways) == 1:
            if kind := self.rng.choice(("ground",) * 6 + ("terminal",) * 3 + ("supply", "", "")):
                ports[way] = self.part(kind, getattr(parts, kind)(h), at, -way)[0]
        elif len(ways) == 3 and h.chance(rich):
            ports = self._three(at, -sum(ways))
        elif len(ways) == 4 and h.chance(rich):
            ports = self._four(at, way)
        elif len(ways) == 4 and h.chance(0.55):
            if h.often("hops", 0.6):
                ports[-way], ports[way] = self.part("crossover", parts.crossover(h), at, way)
        elif h.often("dots", 0.55) and (len(ways) > 2 or h.often("dots at corners", 0.08)):
            self.part("junction", parts.junction(h), at, 1)
        self.ports |= {(spot, own): port for own, port in ports.items()}

    def _three(self, at: complex, way: complex) -> dict[complex, complex]:
        """A part with pins on every side but `way`."""
        kind, mirror = self.rng.choice(("transistor",) * 7 + ("opamp", "opamp", "thyristor")), self.habits.chance(0.5)
        part, down = getattr(parts, kind)(self.habits), way * (-1j if mirror else 1j)
        if kind == "transistor":
            return dict(zip((-way, -down, down), self.part(kind, part, at, way, mirror), strict=True))
        if kind == "thyristor":
            along = way * (1j if not mirror else -1j)
            return dict(zip((-along, along, -way), self.part(kind, part, at, along, mirror), strict=True))
        first, second, out = self.part(kind, part, at, -way, mirror)
        return {down: self._lead(first, way), -down: self._lead(second, way), -way: out}

    def _four(self, at: complex, way: complex) -> dict[complex, complex]:
        kind, down = self.rng.choice(("transformer", "transformer", "bridge", "bridge", "block")), 1j * way
        if kind == "bridge":
            reach, size = self.rng.uniform(1.3, 1.9) * self.unit, self.rng.uniform(0.6, 0.9)
            for side in _WAYS:
                a, b = (at + reach * side, at + reach * side * 1j)[:: self.rng.choice((1, -1))]
                first, second = self.part("diode", parts.diode(self.habits), (a + b) / 2, size * (b - a) / abs(b - a))
                self.wire(a, first)
                self.wire(second, b)
            return {side: at + reach * side for side in _WAYS}
        pins = self.part(kind, getattr(parts, kind)(self.habits), at, way, False)
        if kind == "transformer":
            return {-way: pins[0], down: pins[1], -down: pins[2], way: pins[3]}
        for pin, side in zip(pins[:2], (-way, way), strict=True):
            for shift in self.rng.sample((-0.55, 0.55), self.rng.randint(0, 2)):
                self._lead(pin + shift * self.unit * down, side)
        self.writing(self.rng.choice(_WORDS), at, None)
        return dict(zip((-way, way, -down, down), pins, strict=True))

    def _lead(self, pin: complex, way: complex) -> complex:
        end = pin + way * self.unit * self.rng.uniform(0.4, 0.8)
        self.wire(pin, end)
        return end

    def writing(self, text: str, at: complex, owner: int | None) -> None:
        self.marks.append(Mark(TEXT, write(self.hand, text).strokes(at), owner=owner))

    def label(self, share: float, sideways: complex) -> None:
        """Writes beside some parts, where there is room."""
        taken = np.concatenate(
            [np.linspace(own[:-1], own[1:], 24 if len(own) < 6 else 2).ravel() for m in self.marks for own in m.lines]
        )
        for k, mark in enumerate(list(self.marks)):
            if mark.type in (WIRE, TEXT, "junction", "crossover") or not self.habits.chance(share):
                continue
            writing = write(self.hand, self._words(mark.type))
            (centre, size), own = bounds(np.concatenate(mark.lines)), bounds(writing.points * sideways)[1]
            for way in self.rng.sample(_WAYS, 4):
                gap = self.unit * self.rng.uniform(0.08, 0.5)
                at = centre + way * (abs(((size + own) / 2 * way.conjugate()).real) + gap) + self.hand.slip(8)
                off = taken - at
                if not ((np.abs(off.real) < own.real / 2 + 1) & (np.abs(off.imag) < own.imag / 2 + 1)).any():
                    self.marks.append(Mark(TEXT, [at + sideways * s for s in writing.strokes(0j)], owner=k))
                    taken = np.append(taken, at + sideways * writing.points)
                    break

    def _words(self, kind: str) -> str:
        letter, *units = _VALUES.get(kind, ("",))
        name = f"{letter}{self.rng.randint(1, 12)}" if letter else self.rng.choice(_WORDS)
        value = self.rng.choice(_NUMBERS) + self.rng.choice(units) if units else self.rng.choice(_WORDS)
        return self.rng.choice((name, value, value, value, name + self.rng.choice("\n\n= ") + value))


def circuit(seed: int, paper: bool) -> list[Mark]:
    """One circuit, as drawn on paper or on a screen."""
    rng = Random(seed)
    sheet = _Sheet(rng, Style.on_paper(rng) if paper else Style.random(rng))
    letters = max(11.0, sheet.unit * spread(rng, 0.3, 0.75))
    style = sheet.hand.style = replace(sheet.hand.style, letter_height=letters, mess=rng.betavariate(2, 2))
    columns, rows = rng.choice(((2, 2), (3, 2), (2, 3), (3, 3), (3, 3), (4, 3), (3, 4), (4, 2)))
    pitch = spread(rng, 2.7, 5.5) * (1.3 if columns * rows == 4 else 1)
    xs, ys = (np.cumsum([sheet.unit * pitch * spread(rng, 0.7, 1.4) for _ in range(n)]) for n in (columns, rows))
    places = {(i, j): complex(xs[i], ys[j]) + sheet.hand.slip(5) for i, j in product(range(columns), range(rows))}
    pairs = [((i, j), to, way) for i, j in places for to, way in (((i + 1, j), 1), ((i, j + 1), 1j)) if to in places]
    density = rng.choice((0.7, 0.8, 0.9, 1))
    links = [pair for pair in pairs if rng.random() < density] or pairs
    ways: dict[Spot, list[complex]] = {spot: [] for spot in places}
    for a, b, way in links:
        ways[a].append(way)
        ways[b].append(-way)
    for (i, j), at in list(places.items()):
        for way in _WAYS:
            outside = i + int(way.real), j + int(way.imag)
            if ways[i, j] and outside not in places and rng.random() < 0.1:
                places[outside], ways[outside] = at + way * sheet.unit * spread(rng, 0.7, 2.6), [-way]
                ways[i, j].append(way)
                links.append(((i, j), outside, way))
    rich = rng.choice((0, 0.25, 0.5))
    for spot, at in places.items():
        if ways[spot]:
            cramped = any(abs(other - at) < 2.2 * sheet.unit for other in places.values() if other != at)
            sheet.spot(spot, at, ways[spot], 0 if cramped else rich)
    busy = rng.uniform(0.5, 0.9)
    for a, b, way in links:
        sheet.branch(sheet.ports[a, way], sheet.ports[b, -way], way, busy)
    sheet.label(rng.choice((0, 0.5, 0.9, 1)), rng.choice((1, 1, 1, 1j, -1j)) if paper else 1)
    for mark in (mark for mark in sheet.marks if mark.type != TEXT):
        lines = [own for whole in mark.lines for own in _lifted(sheet.hand, whole)]
        mark.lines = [sheet.hand.draw(own) for own in lines]
        if mark.type == WIRE and rng.random() < style.mess / 2:
            mark.lines[0] = mark.lines[0] + sheet.hand.slip(2)
    return sheet.marks


def _lifted(hand: Hand, points: Line) -> list[Line]:
    """A line with few corners is often drawn in several strokes, or with the corners cut."""
    bends = corners(points)
    if not 0 < len(bends) < 5 or len(points) > 6:
        return [points]
    stops = [0, *(k for k in bends if hand.chance(hand.style.lifts)), len(points) - 1]
    return [rounded(points[a : b + 1], 0.1 + 5 * hand.style.rounding) for a, b in pairwise(stops)]
