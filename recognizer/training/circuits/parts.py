"""The many ways in which people draw each part, before a hand adds its errors.

A part is about 1 long and lies along x around 0. Its leads are wires, and no part of it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from random import Random

import numpy as np

from recognizer.training.generator.curves import Line, rounded
from recognizer.training.generator.font import forms


@dataclass
class Part:
    """`pins` are where its wires start. `fills` are closed lines that are inked in."""

    lines: list[Line]
    pins: list[complex]
    fills: list[Line] = field(default_factory=list)

    def placed(self, factor: complex, at: complex = 0j, mirror: bool = False) -> Part:
        def move(points: Line) -> Line:
            return at + factor * (points.conj() if mirror else points)

        return Part(list(map(move, self.lines)), move(np.array(self.pins)).tolist(), list(map(move, self.fills)))


class Habits:
    """One writer's choices: `often` mostly answers as it did before for that topic, and `size` nearly so."""

    def __init__(self, rng: Random) -> None:
        self.rng = rng
        self._usual: dict[str, float] = {}

    def _share(self, topic: str) -> float:
        return self._usual.setdefault(topic, self.rng.random()) if self.rng.random() < 0.6 else self.rng.random()

    def often(self, topic: str, probability: float) -> bool:
        return self._share(topic) < probability

    def size(self, topic: str, low: float, high: float) -> float:
        return low * (high / low) ** self._share(topic) * self.rng.uniform(0.93, 1.07)

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability


def line(*points: complex) -> Line:
    return np.array(points, complex)


def ring(h: Habits, radius: float, at: complex = 0j) -> Line:
    turn = h.rng.choice((-1, 1)) * h.rng.uniform(0.97, 1.08)
    return at + radius * np.exp(2j * np.pi * (h.rng.random() + np.linspace(0, turn, 28)))


def bar(x: float, height: float) -> Line:
    return line(x - 0.5j * height, x + 0.5j * height)


def box(width: float, height: float, at: complex = 0j) -> Line:
    corners = line(-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j, -1 - 1j) / 2
    return at + corners.real * width + 1j * corners.imag * height


def plus(at: complex, size: float) -> list[Line]:
    return [at + line(-size, size) / 2, at + bar(0, size)]


def arrow(h: Habits, tail: complex, tip: complex, size: float) -> Part:
    back = (tail - tip) / abs(tail - tip) * size
    head = tip + back * line(1 + 0.55j, 0, 1 - 0.55j, 1 + 0.55j)
    closed = h.often("closed head", 0.45)
    return Part([line(tail, tip), head if closed else head[:3]], [], [head] * (closed and h.often("filled head", 0.7)))


def _with(part: Part, *more: Part) -> Part:
    return Part(
        [own for p in (part, *more) for own in p.lines], part.pins, [own for p in (part, *more) for own in p.fills]
    )


def _light(h: Habits, at: complex) -> list[Part]:
    way = np.exp(-1j * h.rng.uniform(0.5, 1.7)) * h.size("ray", 0.35, 0.6)
    ends = [(at + shift, at + shift + way)[:: 1 if h.often("emits", 0.8) else -1] for shift in (-0.14, 0.2)]
    return [arrow(h, tail, tip, 0.15) for tail, tip in ends]


def zigzag(h: Habits) -> Part:
    count, length = round(h.size("teeth", 4, 12)), h.size("resistor", 0.9, 1.7)
    height = length * h.size("tooth", 0.09, 0.48)
    x = np.cumsum([h.rng.uniform(0.75, 1.25) for _ in range(count + 1)])
    x = length * ((x[:-1] - 0.5) / (x[-1] - 1) - 0.5)
    y = height * np.array([(-1) ** k * h.rng.uniform(0.7, 1.15) for k in range(count)])
    y = y + height * h.rng.uniform(0.3, 0.9) * h.often("one-sided", 0.25)
    points = line(-length / 2, *(x + y * (1j + h.rng.gauss(0, 0.17))), length / 2)
    soft = h.often("soft teeth", 0.3)
    return Part([rounded(points, height * h.rng.uniform(0.2, 0.6)) if soft else points], [-length / 2, length / 2])


def _boxed(h: Habits) -> Part:
    length = h.size("resistor", 0.9, 1.7)
    return Part([box(length, length * h.size("box", 0.24, 0.5))], [-length / 2, length / 2])


def resistor(h: Habits) -> Part:
    part = _boxed(h) if h.often("box resistor", 0.33) else zigzag(h)
    if h.chance(0.06):
        return _with(part, arrow(h, -0.45 + 0.5j, 0.5 - 0.6j, 0.22))
    if h.chance(0.03):
        radius = 1.1 * part.pins[1].real
        return _with(part, Part([ring(h, radius)] * h.chance(0.7), []), *_light(h, -1j * radius))
    return part


def coil(h: Habits) -> Part:
    count, length = round(h.size("turns", 2.8, 7)), h.size("coil", 1.0, 1.9)
    pitch = length / count
    height = pitch * h.size("coil height", 0.5, 1.9)
    if h.often("loops", 0.5):
        t = np.linspace(0, 2 * np.pi * (count - 0.5), 16 * count)
        x = pitch * (t / (2 * np.pi) - h.size("loop", 0.3, 0.62) * np.cos(t))
        y = -height * 0.6 * np.sin(t)
        if h.often("loops on the line", 0.5):
            t = np.linspace(0, 2 * np.pi * count, 16 * count)
            x, y = pitch * (t / (2 * np.pi) + h.size("loop", 0.25, 0.6) * np.sin(t)), height * (np.cos(t) - 1) / 1.7
    else:
        t = np.concatenate([[0], *(k + np.linspace(0, 1, 11)[1:] for k in range(count))])
        x = pitch * (t - h.size("arch", 0.08, 0.22) * np.sin(2 * np.pi * t))
        y = -height * np.abs(np.sin(np.pi * t)) ** 0.8
    y = y * np.interp(x, np.linspace(x[0], x[-1], count), [h.rng.uniform(0.8, 1.2) for _ in range(count)])
    points = x - (x[0] + x[-1]) / 2 + y * (1j + h.rng.gauss(0, 0.13))
    return Part([points], [complex(points[0]), complex(points[-1])])


def inductor(h: Habits) -> Part:
    if h.chance(0.05):
        part = _boxed(h)
        return Part(part.lines, part.pins, part.lines)
    part = coil(h)
    top = part.lines[0].imag.min() - 0.15
    part.lines += [line(*part.pins) + 1j * (top - 0.13 * k) for k in range(h.chance(0.1) * h.rng.randint(1, 2))]
    return part


def capacitor(h: Habits) -> Part:
    height = h.size("plate", 0.6, 1.3)
    gap = height * h.size("plates apart", 0.18, 0.62)
    part = Part([bar(-gap / 2, height), bar(gap / 2, height * h.rng.uniform(0.86, 1.1))], [-gap / 2, gap / 2])
    if h.often("curved plate", 0.2):
        y = np.linspace(-0.5, 0.5, 9)
        part.lines[1] = gap / 2 + height * (1j * y + y**2 * h.rng.uniform(0.5, 1.3))
    elif h.chance(0.08):
        thick = 0.22 * height
        plates = [box(thick, height, side * (gap + thick) / 2) for side in (-1, 1)]
        part = Part(plates, [-gap / 2 - thick, gap / 2 + thick], plates[1:])
    if h.chance(0.15):
        part.lines += plus(part.pins[0] - 0.25 - 0.35j * height, 0.25)
    return _with(part, arrow(h, -0.5 + 0.5j, 0.55 - 0.55j, 0.2)) if h.chance(0.03) else part


def battery(h: Habits) -> Part:
    count, height = 2 * h.rng.choice((1, 1, 1, 2, 2, 3)), h.size("cell", 0.8, 1.5)
    gap, short = height * h.size("cells apart", 0.15, 0.45 if count == 2 else 0.3), h.size("short plate", 0.3, 0.62)
    link = h.rng.uniform(0.1, 0.5) * (count == 4 and h.chance(0.4))
    x = gap * np.arange(count) + link * (np.arange(count) // 2)
    x -= x[-1] / 2
    part = Part([bar(at, height * (short if k % 2 else 1)) for k, at in enumerate(x)], [x[0], x[-1]])
    part.lines += [line(*x[1:3])] if link else []
    if h.chance(0.12):
        part.fills = [box(0.1, height * short, at) for at in x[1::2]]
    if h.chance(0.35):
        part.lines += plus(x[0] - 0.28 - 0.4j * height, 0.26)
        part.lines += [x[-1] + 0.28 - 0.4j * height + bar(0, 0.24) * h.rng.choice((1, 1j))] * h.chance(0.7)
    return part


def _valve(h: Habits) -> Part:
    length = h.size("diode", 0.55, 1.0)
    height = length * h.size("diode height", 0.8, 1.5)
    body = line(length / 2, *bar(-length / 2, height), length / 2)
    part = Part([body, bar(length / 2, height * h.rng.uniform(0.75, 1.2))], [-length / 2, length / 2])
    if h.often("filled diode", 0.3):
        part.fills.append(body)
    elif h.often("wire through", 0.15):
        part.lines.append(line(*part.pins))
    return part


def diode(h: Habits) -> Part:
    part = _valve(h)
    top, bottom = part.lines[1]
    if h.chance(0.18):
        flick = 0.17 + 0.1j * h.chance(0.6)
        part.lines[1] = line(top - flick, top, bottom, bottom + flick)[h.chance(0.3) :]
    elif h.chance(0.25):
        return _with(part, *_light(h, 1j * top.imag - 0.08j))
    return part


def _round(h: Habits, inside: Sequence[Line], upright: bool = False) -> Part:
    radius, turn = h.size("circle", 0.5, 0.85), h.rng.choice((1, 1j, -1, -1j)) if upright else 1
    zoom, shift = turn * radius * h.rng.uniform(0.75, 1.2), complex(h.rng.gauss(0, 0.04), h.rng.gauss(0, 0.04))
    return Part([ring(h, radius), *(own * zoom + shift for own in inside)], [-radius, radius])


def _lettered(letter: str) -> Callable[[Habits], Part]:
    def draw(h: Habits) -> Part:
        strokes, width = h.rng.choice(forms(letter))
        return _round(h, [(stroke - complex(width / 2, 3.5)) / 7 for stroke in strokes], upright=True)

    return draw


def ac_source(h: Habits) -> Part:
    t = np.linspace(-1, 1, 17)
    rise = h.size("wave", 0.15, 0.55) * np.sin(np.pi * t * h.rng.uniform(0.8, 1.3))
    return _round(h, [h.size("wave length", 0.3, 0.62) * t + rise * (1j + h.rng.gauss(0, 0.2))], upright=True)


def dc_source(h: Habits) -> Part:
    size, apart = h.size("sign", 0.35, 0.65), h.rng.uniform(0.3, 0.55)
    return _round(h, [*plus(-apart, size), apart + bar(0, size) * (1 if h.chance(0.7) else 1j)])


def current_source(h: Habits) -> Part:
    return _round(h, arrow(h, -0.6, 0.6, 0.4).lines)


def lamp(h: Habits) -> Part:
    radius = h.size("circle", 0.45, 0.7)
    cross = [radius * h.rng.uniform(0.8, 1) * np.exp(1j * turn) * line(-1, 1) for turn in (0.78, -0.78)]
    return Part([ring(h, radius), *cross], [-radius, radius])


def switch(h: Habits) -> Part:
    half, dot = h.size("switch", 0.35, 0.7), h.size("contact", 0.06, 0.13) * h.often("contacts", 0.7)
    contacts = [ring(h, dot, at) for at in (-half, half)] if dot else []
    if h.chance(0.2):
        lever = [
            line(-half - 0.3j, half - 0.3j),
            line(-0.3j, -0.65j),
            *[line(-0.2 - 0.65j, 0.2 - 0.65j)] * h.chance(0.6),
        ]
    else:
        way = np.exp(-1j * h.rng.uniform(0.3, 0.8))
        lever = [-half + way * line(dot, 2 * half * h.rng.uniform(0.85, 1.2))]
        contacts += [ring(h, dot, -half + 2.3 * half * way)] if dot and h.chance(0.15) else []
    return Part(lever + contacts, [-half - dot, half + dot], contacts if h.often("filled contacts", 0.45) else [])


def fuse(h: Habits) -> Part:
    part = _boxed(h)
    half, height = part.pins[1].real, np.ptp(part.lines[0].imag)
    if h.chance(0.2):
        t = np.linspace(-1, 1, 21)
        ends = [ring(h, 0.08, at) for at in part.pins]
        return Part([half * (t + 0.4j * np.sin(np.pi * t)), *ends], [-half - 0.08, half + 0.08])
    part.lines += [line(*part.pins)] if h.chance(0.75) else [bar(side * 0.65 * half, height) for side in (-1, 1)]
    return part


def varistor(h: Habits) -> Part:
    part = _boxed(h)
    part.lines.append(line(-0.75 + 0.5j, -0.4 + 0.5j, 0.5 - 0.5j))
    return part


def crystal(h: Habits) -> Part:
    width, height = h.size("crystal", 0.25, 0.45), h.rng.uniform(0.8, 1.2)
    x = width / 2 + h.rng.uniform(0.18, 0.32)
    return Part([box(width, height), bar(-x, 0.8 * height), bar(x, 0.8 * height)], [-x, x])


def speaker(h: Habits) -> Part:
    width, flare = h.rng.uniform(0.5, 0.8), h.rng.uniform(0.25, 0.45)
    cone = line(-width / 2 - 0.17j, -width / 2 - flare - 0.65j, width / 2 + flare - 0.65j, width / 2 - 0.17j)
    return Part([box(width, 0.34), cone], [-width / 2, width / 2])


def ground(h: Habits) -> Part:
    width, style = h.size("ground", 0.45, 1.0), h.size("ground style", 1, 100)
    if style < 9:
        count, gap = h.rng.choice((2, 3, 3, 3, 3, 4, 5)), width * h.size("ground gap", 0.14, 0.32)
        return Part([bar(k * gap, width * (1 - k / (count - 0.2))) for k in range(count)], [0])
    if style < 50:
        body = line(*bar(0, 0.8 * width), width * h.size("ground tip", 0.45, 1.0), -0.4j * width)
        return Part([body], [0], [body] * h.chance(0.1))
    hatches = [1j * y + line(0, 0.3 - 0.2j) * width for y in np.linspace(-0.45, 0.5, h.rng.randint(3, 5)) * width]
    return Part([bar(0, width), *hatches * (style < 75)], [0])


def supply(h: Habits) -> Part:
    return Part([line(-0.35 - 0.25j, 0, -0.35 + 0.25j) * h.size("supply", 0.8, 1.5)], [0])


def terminal(h: Habits) -> Part:
    radius = h.size("terminal", 0.09, 0.22)
    return Part([ring(h, radius, radius)], [0])


def junction(h: Habits) -> Part:
    return Part([], [0], [ring(h, h.size("dot", 0.07, 0.15))])


def crossover(h: Habits) -> Part:
    arc = h.size("hop", 0.17, 0.36) * np.exp(1j * np.linspace(np.pi, 2 * np.pi, 11))
    return Part([arc.real + 1j * arc.imag * h.rng.uniform(0.8, 1.4)], [arc[0].real, arc[-1].real])


def thyristor(h: Habits) -> Part:
    """The pins are anode, cathode and gate."""
    part = _valve(h)
    gate = part.pins[1] + h.rng.uniform(0.25, 0.4) + 0.45j
    return Part([*part.lines, line(part.pins[1], gate)], [*part.pins, gate], part.fills)


def transistor(h: Habits) -> Part:
    """The pins are base, collector and emitter, or gate, drain and source."""
    height, reach, spread = h.size("base", 0.7, 1.2), h.size("legs", 0.45, 0.8), h.size("legs apart", 0.4, 0.75)
    tail: complex
    tip: complex
    if h.often("field effect", 0.25):
        y, gap = 0.36 * height, 0.17 * h.chance(0.85)
        channel = [1j * at + bar(0, 0.24 * height) for at in (-y, 0, y)] if h.chance(0.4) else [bar(0, height)]
        legs = [line(-1j * y, reach - 1j * y), line(1j * y, reach + 1j * y), *[bar(-gap, 0.8 * height)] * (gap > 0)]
        part = Part(channel + legs, [-gap + 0.4j * height * h.chance(0.4), reach - 1j * y, reach + 1j * y])
        if h.chance(0.65):
            tail, tip = (reach, 0.04) if h.chance(0.6) else (0, 0.8 * reach)
            part = _with(part, arrow(h, tail, tip, 0.22), Part([line(reach, reach + 1j * y)], []))
    else:
        root, end = 1j * height * h.size("roots", 0.03, 0.3), reach + 1j * spread
        part = Part([bar(0, height), line(-root, end.conjugate())], [0, end.conjugate(), end])
        tail, tip = (root, end) if h.chance(0.7) else (end, root)
        emitter = arrow(h, tail, tail + (tip - tail) * h.rng.uniform(0.65, 1), h.size("emitter", 0.18, 0.35))
        emitter.lines[0] = line(tail, tip)
        part = _with(part, emitter)
        part.fills += [box(0.1, height)] * h.chance(0.08)
    if h.often("can", 0.55):
        centre = 0.35 * reach
        part.lines.append(ring(h, max(abs(part.pins[2] - centre), 0.62 * height) * h.rng.uniform(0.97, 1.25), centre))
    return part.placed(1, -reach)


def opamp(h: Habits) -> Part:
    """The pins are the two inputs and the output."""
    length = h.size("op-amp", 1.4, 2.4)
    height, x = length * h.rng.uniform(0.85, 1.3), -length / 2
    y, size = 0.24j * height, 0.16 * length
    signs = [*plus(x + size + y * 0.85, size), x + size - y * 0.85 + line(-size, size) / 2]
    return Part([line(-x, *bar(x, height), -x), *signs * h.chance(0.92)], [x - y, x + y, -x])


def transformer(h: Habits) -> Part:
    """The pins are left top, left bottom, right top and right bottom."""
    core, sides = h.rng.choice((0, 1, 2, 2, 2)), []
    for side in (-1, 1):
        winding = coil(h)
        reach = 0.12 + 0.07 * core + h.rng.uniform(0, 0.1) - winding.lines[0].imag.min()
        sides.append(winding.placed(1j, side * reach, mirror=side > 0))
    bars = [bar(0.14 * (k - (core - 1) / 2), np.ptp(sides[0].lines[0].imag)) for k in range(core)]
    return Part([*sides[0].lines, *bars, *sides[1].lines], sides[0].pins + sides[1].pins)


def block(h: Habits) -> Part:
    """The pins are left, right, top and bottom."""
    width, height = h.rng.uniform(1.3, 2.6), h.rng.uniform(1.5, 3)
    return Part([box(width, height)], [-width / 2, width / 2, -0.5j * height, 0.5j * height])


IN_LINE: dict[str, tuple[Callable[[Habits], Part], float]] = {
    "resistor": (resistor, 22),
    "capacitor": (capacitor, 14),
    "inductor": (inductor, 10),
    "diode": (diode, 12),
    "battery": (battery, 7),
    "switch": (switch, 7),
    "dc_source": (dc_source, 4),
    "ac_source": (ac_source, 5),
    "current_source": (current_source, 2),
    "ammeter": (_lettered("A"), 2),
    "voltmeter": (_lettered("V"), 2),
    "motor": (_lettered("M"), 1.5),
    "lamp": (lamp, 2),
    "fuse": (fuse, 2),
    "varistor": (varistor, 1.5),
    "crystal": (crystal, 1.5),
    "speaker": (speaker, 1.5),
}
"""The parts with two pins: how each is drawn, and how common it is."""
