"""A node as a schematic draws it: at its type's size, in its orientation, with a pin for each wire."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import shapely

from recognizer.exports.tidy import lines
from recognizer.exports.tidy.model import Shape
from recognizer.exports.tidy.schematic.bodies import GRID, Body, Pin
from recognizer.wiring import CENTRE, Place, oriented, turned, wiring_of

_PITCH = 2 * GRID  # between the wires along one side
_PADDING = 18 + 6j  # around a label inside a symbol
_LARGEST = 2000  # pixels along a side


def body_of(shape: Shape, toward: Mapping[str, complex]) -> tuple[Body, dict[str, list[Pin]]]:
    """Sizes and turns the shape. `toward` has its terminals that are in nets, and where the rest of each net is."""
    node, wiring, centre = shape.node, wiring_of(shape.kind), complex(*shape.centre)
    way = node.turn, node.mirrored
    size = np.array(wiring.size[:: -1 if node.turn % 180 else 1]) if wiring.size else shape.size
    if shape.caption and shape.holds_label:
        size = np.maximum(size, shape.caption.size + np.array([_PADDING.real, _PADDING.imag]))

    rows: dict[tuple[complex, complex], list[str]] = defaultdict(list)
    single: dict[str, list[Place]] = {}
    for name, there in toward.items():
        places = wiring.places(name) or [Place(name, CENTRE, several=True)]
        if wiring.names:  # its wires keep to one side of its label
            places = [min(places, key=lambda place: abs(centre + oriented(place.outward, *way) - there))]
        if not places[0].several:
            single[name] = places
        elif places[0].outward:
            rows[places[0].at - CENTRE, places[0].outward].append(name)
        else:
            side = max((1, 1j, -1, -1j), key=lambda side: ((there - centre) / oriented(side, *way)).real)
            rows[side / 2, complex(side)].append(name)
    for (_, outward), names in rows.items():
        across = int(bool(oriented(outward, *way).real))
        size[across] = max(size[across], _PITCH * len(names))

    shape.kind, shape.size = turned(shape.kind, *way), np.minimum(size, _LARGEST)
    body = Body(centre, complex(*shape.size), solid=any(p.outward or p.several for p in wiring.places_or_pins))
    outline = shapely.MultiLineString([line - shape.centre for line in shape.lines])

    def pin(at: complex, outward: complex, aside: complex = 0j) -> Pin:
        """It goes in from the box to the outline."""
        at, away = oriented(at, *way), oriented(outward, *way)
        offset = complex(at.real * body.size.real, at.imag * body.size.imag) + oriented(aside, *way)
        ends = [np.array([p.real, p.imag]) for p in (offset + away / 2, offset - away * min(shape.size) / 2)]
        hits = lines.crossings(outline, *ends) if away else np.empty((0, 2))
        offset = complex(*hits[0]) if len(hits) else offset
        return Pin(body, complex(round(offset.real, 2), round(offset.imag, 2)), away)

    pins = {name: [pin(place.at - CENTRE, place.outward) for place in places] for name, places in single.items()}
    for (at, outward), names in rows.items():
        for k, name in enumerate(sorted(names, key=lambda name: (len(name), name))):
            pins[name] = [pin(at, outward, _PITCH * (k - (len(names) - 1) / 2) * (1j if outward.real else 1))]
    return body, pins
