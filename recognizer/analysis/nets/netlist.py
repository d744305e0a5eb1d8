"""Gathers wires, terminals and names into nets."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from recognizer.analysis.nets.contacts import Contact, Contacts
from recognizer.analysis.nets.listing import Draft, listed
from recognizer.analysis.nets.parts import Part, Touch
from recognizer.components import components
from recognizer.diagram import Diagram, Edge, Node, Text
from recognizer.ink import Array, Pin
from recognizer.primitives.polylines import as_complex, extent
from recognizer.wiring import forms_nets, wiring_of

_NAME_REACH = 1.2  # from a wire's free end to its name, in units and heights of the name together
_BLOT = 0.36  # of the size that the other parts imply
_SCRAP = 0.35  # units
_ONE_WIRE = 0.15  # box widths within which two ends of one net are the same wire, drawn twice


def wired(diagram: Diagram, drawn: Mapping[str, Sequence[Array]] | None = None) -> Diagram:
    """The diagram with its wires joined into nets, its nodes oriented, and a warning for each open terminal.

    `drawn` has the (n, 2) lines of each node and wire by id, where those are not just its strokes.
    """
    if (ink := diagram.ink) is None:
        return diagram
    diagram = _without_blots(diagram, {i for pin in ink.pins for i in pin.strokes})

    def lines(symbol: Node | Edge) -> list[Array]:
        return [as_complex(line) for line in (drawn[symbol.id] if drawn else (ink.strokes[i] for i in symbol.strokes))]

    wires = [edge for edge in diagram.edges + diagram.loose if forms_nets(diagram.type_of(edge))]
    pinned = {i: pin for pin in ink.pins for i in pin.strokes}
    pins = {wire.id: pinned[wire.strokes[0]] for wire in wires if wire.strokes and wire.strokes[0] in pinned}
    written = {text.owner for text in diagram.texts}.difference(pins)  # a label goes wherever its block goes
    wires = [replace(wire, text=None) if wire.id in written else wire for wire in wires]
    parts = [Part(node, diagram.type_of(node), lines(node)) for node in diagram.nodes]
    pieces = [(wire, line) for wire in wires for line in lines(wire)]
    loose = [text for text in diagram.texts if text.owner not in {node.id for node in diagram.nodes}]
    names = [text.box for text in loose] if any(diagram.type_of(wire).label != "none" for wire in wires) else []
    found = Contacts(parts, [line for _, line in pieces], names, ink.picture is not None)
    conductors: dict[str, list[int]] = defaultdict(list)
    for c, k in enumerate(found.origin):
        if k is not None:
            conductors[pieces[k][0].id].append(c)
    for id, pin in pins.items():
        _obey(pin, conductors[id], parts, found)

    nets = _gathered(diagram, found, wires, conductors, pins)
    if _direct(parts, nets):
        nets = _gathered(diagram, found, wires, conductors, pins)
    _number(nets)
    return listed(diagram, parts, nets, pins)


def _without_blots(diagram: Diagram, pinned: set[int]) -> Diagram:
    """A part that drives, and is far too small for its type beside the others, is a blot where wires meet."""
    scales = {}
    for node in diagram.nodes:
        if (wiring := wiring_of(diagram.type_of(node))).drives and wiring.size:
            scales[node] = (sum(node.box[2:]) - sum(node.box[:2])) / sum(wiring.size)
    least = _BLOT * np.median(list(scales.values())) if len(scales) > 2 else 0.0
    blots = {n.id: n for n, scale in scales.items() if scale < least and pinned.isdisjoint(n.strokes)}
    if not blots or any(edge.source in blots or edge.target in blots for edge in diagram.edges + diagram.loose):
        return diagram
    wire = next(kind.name for kind in diagram.types if forms_nets(kind))
    made = (Edge(id=id, type=wire, source=None, target=None, box=n.box, strokes=n.strokes) for id, n in blots.items())
    return replace(diagram, nodes=tuple(n for n in diagram.nodes if n.id not in blots), loose=(*diagram.loose, *made))


def _gathered(
    diagram: Diagram, found: Contacts, wires: Sequence[Edge], conductors: Mapping[str, list[int]], pins: Container[str]
) -> list[Draft]:
    """The nets with their wires, contacts and names, for the parts as they now lie."""
    net_of = _joined(found)
    nets = list(dict.fromkeys(net_of))
    home = {}
    for wire in wires:
        if own := conductors[wire.id]:
            home[wire.id] = net_of[max(own, key=lambda c: np.abs(np.diff(found.lines[c])).sum())]
        else:  # it lies wholly within a node
            nets.append(home.setdefault(wire.id, Draft()))
        home[wire.id].wires.append(wire)
    labelled = {net for net in nets if any(diagram.type_of(wire).label != "none" for wire in net.wires)}
    ends = [(net_of[c], at) for c, at in found.free if net_of[c] in labelled]
    for text in (text for text in diagram.texts if text.owner is None or text.owner in home):
        near = None if text.owner in pins else _named_by(text, ends, found.unit)
        if net := near or home.get(text.owner or ""):
            net.texts.append(text)
    for net in nets:  # a scrap of ink at a side that takes any number of wires is not one more of them
        scrap = net.wires and extent(np.reshape([w.box for w in net.wires], (-1, 2)) @ [1, 1j]) < _SCRAP * found.unit
        if scrap and not net.named and len({contact.part for contact in net.contacts}) == 1:
            net.contacts = [c for c in net.contacts if not c.part.nearest(c.touch)[1].several]
    return nets


def _obey(pin: Pin, own: Sequence[int], parts: Sequence[Part], found: Contacts) -> None:
    """A pinned wire is all one, but for the parts that it runs through. It reaches the nodes pinned as its ends."""
    found.joints += pairwise({found.origin[c]: c for c in own}.values())
    for part in (part for part in parts if own and {pin.source, pin.target}.intersection(part.node.strokes)):
        if not any(contact.part is part and contact.conductor in own for contact in found.contacts):
            points = np.concatenate([found.lines[c] for c in own])
            found.contacts.append(Contact(part, Touch(points[np.abs(points - part.centre).argmin()]), own[0]))


def _joined(found: Contacts) -> list[Draft]:
    """The net of each conductor. Those at one terminal are joined, unless it takes several."""
    joints = list(found.joints)
    first: dict[tuple[Part, str], int] = {}
    for part, touch, conductor in found.contacts:
        if not (place := part.nearest(touch)[1]).several:
            joints.append((conductor, first.setdefault((part, place.name), conductor)))
    numbers = components(len(found.origin), joints)
    nets = {number: Draft() for number in numbers}
    for contact in found.contacts:
        nets[numbers[contact.conductor]].contacts.append(contact)
    return [nets[number] for number in numbers]


def _named_by(text: Text, ends: Sequence[tuple[Draft, complex]], unit: float) -> Draft | None:
    """The net whose free end is nearest to some writing, if it is near."""
    x0, y0, x1, y1 = text.box

    def gap(end: tuple[Draft, complex]) -> float:
        x, y = end[1].real, end[1].imag
        outside = abs(complex(max(x0 - x, 0, x - x1), max(y0 - y, 0, y - y1)))
        return outside + abs(end[1] - complex(x0 + x1, y0 + y1) / 2) / 4

    nearest = min(ends, key=gap, default=None)
    return nearest[0] if nearest and gap(nearest) < _NAME_REACH * (unit + y1 - y0) else None


def _direct(parts: Sequence[Part], nets: Sequence[Draft]) -> bool:
    """Turns each part that looks the same both ways round so that its nets have one driver. True if any turned."""
    ways = [part.way for part in parts]
    for part in (part for part in parts if part.wiring.drives):
        if (about := part.about()) is not None:
            own = [net for net in nets if any(contact.part is part for contact in net.contacts)]
            way, before = part.way, sum(net.conflicts() for net in own)
            part.way = about
            if sum(net.conflicts() for net in own) >= before:
                part.way = way
    return ways != [part.way for part in parts]


def _number(nets: Sequence[Draft]) -> None:
    """Names each net's terminals. Those that take several wires count them along their side."""
    rows: dict[tuple[Part, str], list[tuple[float, int]]] = defaultdict(list)
    for k, net in enumerate(nets):
        for part, touch, _ in net.contacts:
            place, at = part.nearest(touch)[1], part.unturned(touch).at
            if place.several:
                rows[part, place.name].append((at.imag if place.outward.real else at.real, k))
            elif (part, place.name) not in net.terminals:
                net.terminals.append((part, place.name))
    for (part, name), row in rows.items():
        row.sort()
        kept = [row[0], *(b for a, b in pairwise(row) if a[1] != b[1] or b[0] - a[0] > _ONE_WIRE)]
        for number, (_, k) in enumerate(kept, 1):
            nets[k].terminals.append((part, f"{name}{number}"))
