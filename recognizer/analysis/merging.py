"""Takes the islands of a page apart as inks of their own, and puts their diagrams back together."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from recognizer.diagram import Diagram
from recognizer.ink import Box, Ink, Pin
from recognizer.primitives.islands import islands

_BRIDGE = 1.5  # how far short a connector might stop, as a multiple of its own size
_KINDS = ("nodes", "edges", "loose", "texts")
_IDS = ("id", "source", "target", "owner", "via")


def apart(ink: Ink, bridges: Sequence[Sequence[int]] = ()) -> list[tuple[list[int], Ink]]:
    """Each island's strokes by index, and its ink with its share of the pins and the typed text."""
    ties = [[i for i in (*pin.strokes, pin.source, pin.target) if i is not None] for pin in ink.pins]
    parts = islands(ink.strokes, [*ties, *bridges])
    if len(parts) == 1:
        return [(parts[0], ink)]
    boxes = [ink.box(part) for part in parts] if ink.typed else []
    homes = [min(range(len(parts)), key=lambda k: _gap(text.box, boxes[k])) for text in ink.typed]
    found = []
    for k, part in enumerate(parts):
        new = {old: i for i, old in enumerate(part)}
        pins = [_renumbered(pin, new) for pin in ink.pins if pin.strokes[0] in new]
        typed = [text for text, home in zip(ink.typed, homes, strict=True) if home == k]
        found.append((part, Ink([ink.strokes[i] for i in part], pins, typed=typed, picture=ink.picture)))
    return found


def _renumbered(pin: Pin, new: Mapping[int, int] | Sequence[int]) -> Pin:
    source, target = (None if end is None else new[end] for end in (pin.source, pin.target))
    return Pin((new[i] for i in pin.strokes), pin.type, source=source, target=target, text=pin.text)


def bridges(ink: Ink, parts: Sequence[tuple[list[int], Diagram]]) -> list[list[int]]:
    """Pairs of strokes that should not have been parted: a loose connector, and one on another island near its end."""
    found = []
    for strokes, diagram in parts if len(parts) > 1 else ():
        for edge in (edge for edge in diagram.loose if edge.strokes and edge.path):
            x0, y0, x1, y1 = edge.box
            others = sorted(set(range(len(ink.strokes))).difference(strokes))
            owners = np.repeat(others, [len(ink.strokes[i]) for i in others])
            points = np.concatenate([ink.strokes[i] for i in others])
            for end in (at for at, node in ((edge.path[0], edge.source), (edge.path[-1], edge.target)) if not node):
                gaps = np.hypot(*(points - end).T)
                if gaps.min() < _BRIDGE * np.hypot(x1 - x0, y1 - y0):
                    found.append([strokes[edge.strokes[0]], int(owners[gaps.argmin()])])
    return found


def _gap(a: Box, b: Box) -> float:
    return max(a[0] - b[2], b[0] - a[2], 0) + max(a[1] - b[3], b[1] - a[3], 0)


def together(ink: Ink, parts: Sequence[tuple[list[int], Diagram]]) -> Diagram:
    """One diagram of the whole ink. Ids are a letter and a number, and the numbers run on from part to part."""
    if len(parts) == 1:
        return replace(parts[0][1], ink=ink)
    count: Counter[str] = Counter()
    fields: dict[str, list[Any]] = {name: [] for name in (*_KINDS, "unparsed", "warnings", "questions", "nets")}
    for strokes, diagram in parts:
        ids: dict[str | None, str] = {s.id: f"{s.id[0]}{int(s.id[1:]) + count[s.id[0]]}" for s in diagram.symbols}
        count.update(symbol.id[0] for symbol in diagram.symbols)
        for kind in _KINDS:
            for symbol in getattr(diagram, kind):
                named = {f: ids.get(getattr(symbol, f)) for f in _IDS if f in vars(symbol)}
                fields[kind].append(replace(symbol, strokes=tuple(strokes[i] for i in symbol.strokes), **named))
        fields["unparsed"] += [strokes[i] for i in diagram.unparsed]
        fields["warnings"] += [replace(problem, symbol=ids.get(problem.symbol)) for problem in diagram.warnings]
        for net in diagram.nets:
            wires = tuple(ids[wire] for wire in net.wires)
            terminals = tuple(replace(terminal, node=ids[terminal.node]) for terminal in net.terminals)
            fields["nets"].append(replace(net, id=f"w{len(fields['nets']) + 1}", wires=wires, terminals=terminals))
        for question in diagram.questions:
            readings = (replace(r, pins=tuple(_renumbered(p, strokes) for p in r.pins)) for r in question.readings)
            fields["questions"].append(replace(question, readings=tuple(readings)))  # type: ignore[arg-type]
    fields["unparsed"].sort()
    fields["questions"].sort(key=lambda question: question.margin)
    whole: dict[str, Any] = {name: tuple(values) for name, values in fields.items()}
    return replace(parts[0][1], ink=ink, **whole)
