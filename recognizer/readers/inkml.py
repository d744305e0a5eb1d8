"""Ink Markup Language (W3C Recommendation, 20 September 2011): which traces are ink, and where they lie.

Namespaces are not looked at, because programs write wrong ones or none.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from lxml import etree

from recognizer.errors import InputError
from recognizer.ink import UNPARSED, Array, Ink, Pin
from recognizer.readers import trace_syntax
from recognizer.readers.inkml_context import Context, Definitions, Geometry, id_of
from recognizer.readers.markup import Element, local_name
from recognizer.readers.source import MAX_NESTING, check_ink, check_unpacked, malformed

_DATA = ("{*}trace", "{*}traceGroup", "{*}traceView")
_OUTSIDE_VIEWS = etree.XPath(".//@traceDataRef[contains(substring(., 2), '#')]")
_MOST_UNDECLARED_VALUES = 4  # x, y, time and pressure: what a lone point may have in a file with no traceFormat
_Position = tuple[int, ...]
"""A place in trace data, as `from` and `to` give it: an index, counted from 1, at each level down to the point."""


@dataclass(frozen=True)
class Traces:
    """A document's ink, in the unit of its first trace's X. `unit` is that unit in millimetres, if the file says."""

    ink: Ink
    strokes_of: dict[str, list[int]]
    unit: float | None


@dataclass(slots=True)
class _Drawn:
    trace: Element
    text: str
    context: Context
    span: slice | None = None


def find_ink(root: Element) -> Element | None:
    """The `<ink>` element, which some programs wrap in a document of their own."""
    found = list(root.iter("{*}ink")) if local_name(root) != "ink" else [root]
    if len(found) > 1:
        raise InputError(f"the file wraps {len(found)} InkML documents; save each in a file of its own")
    return found[0] if found else None


def read(root: Element) -> Traces:
    """The pen-down strokes of an `<ink>` element, in file order. Highlighter strokes are pinned as unparsed."""
    if _OUTSIDE_VIEWS(root):
        raise InputError("a traceView shows ink from another file, which is never read")
    definitions = Definitions(root)
    walk = _Walk(root, definitions)
    drawn = [item for item in walk.drawn if item.text and item.trace.get("type") != "penUp"]
    check_ink(len(drawn), sum(item.text.count(",") + 1 for item in drawn))
    decoded, unit = _placed(drawn, root, definitions)

    pieces: list[list[Array]] = []
    strokes_of: dict[str, list[int]] = {id: [] for item in walk.drawn if (id := id_of(item.trace))}
    pins = []
    for item, points in zip(drawn, decoded, strict=True):
        points = points if item.span is None else points[item.span]
        if not len(points):
            continue
        prior = item.trace.get("priorRef", "") if item.trace.get("continuation") in ("middle", "end") else ""
        if earlier := prior and strokes_of.get(prior.removeprefix("#")):
            index = earlier[-1]
            pieces[index].append(points)
        else:
            index = len(pieces)
            pieces.append([points])
            if definitions.is_marking(item.context.brush):
                pins.append(Pin([index], UNPARSED))
        if id := id_of(item.trace):
            strokes_of[id].append(index)
    strokes = [parts[0] if len(parts) == 1 else np.concatenate(parts) for parts in pieces]
    return Traces(Ink(strokes, pins), strokes_of, unit)


def _placed(drawn: list[_Drawn], root: Element, definitions: Definitions) -> tuple[list[Array], float | None]:
    """The points of each trace in one common unit, and that unit in millimetres."""
    members: defaultdict[Context, list[int]] = defaultdict(list)
    alike = {context: replace(context, brush=None) for context in {item.context for item in drawn}}
    for i, item in enumerate(drawn):
        members[alike[item.context]].append(i)
    formats = list(root.iter("{*}traceFormat"))
    has_commas = any("," in item.text for item in drawn)
    placed: dict[int, Array] = {}
    unit = None
    for context, indices in members.items():
        items = [drawn[i] for i in indices]
        geometry = definitions.geometry(context if context.format is not None else _implied(context, formats, items[0]))
        unit = unit or geometry.unit
        if not has_commas:
            _refuse_unparted(items, geometry)
        plain = trace_syntax.decode_plain([item.text for item in items], geometry.x, geometry.y)
        for i, points in zip(indices, plain or [_decoded(item, geometry) for item in items], strict=True):
            if geometry.matrix is not None or geometry.unit != unit:
                with np.errstate(all="ignore"):  # Ink refuses what is not finite
                    if geometry.matrix is not None:
                        points = points @ geometry.matrix[:, :2].T + geometry.matrix[:, 2]
                    if unit and geometry.unit:
                        points = points * (geometry.unit / unit)
            placed[i] = points
    return [placed[i] for i in range(len(drawn))], unit


def _implied(context: Context, formats: list[Element], first: _Drawn) -> Context:
    """Some programs define one format and never refer to it. Points with more than an X and a Y must mean that one."""
    if len(formats) == 1 and trace_syntax.count_values(first.text.partition(",")[0]) > 2:
        return replace(context, format=formats[0], source=next(formats[0].iterancestors("{*}inkSource"), None))
    return context


def _refuse_unparted(items: list[_Drawn], geometry: Geometry) -> None:
    """Without its commas a stroke would read as a dot with many channels."""
    for item in items:
        if trace_syntax.count_values(item.text) > max(geometry.channels + 1, _MOST_UNDECLARED_VALUES):
            raise InputError(f"the trace on line {item.trace.sourceline} has no commas between its points")


def _decoded(item: _Drawn, geometry: Geometry) -> Array:
    try:
        return trace_syntax.decode(item.text, geometry.x, geometry.y)
    except InputError as error:
        raise InputError(f"the trace on line {item.trace.sourceline}: {error}") from None


class _Walk:
    """Collects the traces that are drawn: those in the body, and those in `<definitions>` that a view shows."""

    def __init__(self, root: Element, definitions: Definitions) -> None:
        self.drawn: list[_Drawn] = []
        self._definitions = definitions
        self._defined = {data for block in root.iter("{*}definitions") for data in block.iter(*_DATA)}
        self._named = {id_of(data): data for data in reversed(list(root.iter(*_DATA)))} if self._defined else {}
        self._members: dict[Element, list[Element]] = {}
        self._shown: set[tuple[Element, _Position, _Position]] = set()
        self._visits = self._letters = 0
        self._body(root, Context())

    def _body(self, parent: Element, context: Context) -> None:
        definitions = self._definitions
        for element in parent.iterchildren("*"):
            tag = local_name(element)
            if tag == "trace":
                self.drawn.append(_Drawn(element, (element.text or "").strip(), definitions.inside(element, context)))
            elif tag == "context":
                context = definitions.context(element, context)
            elif tag == "traceFormat":
                context = replace(context, format=element)
            elif tag == "inkSource":
                context = replace(context, source=element, format=next(element.iter("{*}traceFormat"), context.format))
            elif tag == "traceView":
                if self._defined:
                    self._show(element, context, (), (), 0)
            elif tag not in ("definitions", "annotation", "annotationXML") and (
                self._defined or next(element.iter("{*}trace"), None) is not None
            ):
                self._body(element, definitions.inside(element, context))

    def _show(self, element: Element, context: Context, first: _Position, last: _Position, depth: int) -> None:
        self._visits += 1
        check_ink(strokes=self._visits // 4)  # a stroke takes a view, a trace and perhaps their groups
        if (element, first, last) in self._shown:  # the same ink in the same place, or a view of itself
            return
        self._shown.add((element, first, last))
        if depth > MAX_NESTING:
            raise InputError(f"the trace views are nested deeper than the limit of {MAX_NESTING}")
        context = self._definitions.inside(element, context)
        span = slice(first[0] - 1 if first else 0, last[0] if last else None)
        if local_name(element) == "trace":
            self.drawn.append(_Drawn(element, (element.text or "").strip(), context, span))
            self._letters += len(self.drawn[-1].text)
            check_unpacked(self._letters)
        elif reference := element.get("traceDataRef"):
            if (target := self._named.get(reference.removeprefix("#"))) is None:
                raise InputError(f"the view on line {element.sourceline} shows {reference!r}, which is not in the file")
            if target in self._defined:
                start, end = _position(element, "from"), _position(element, "to")
                self._show(target, context, _within(start, first) or start, _within(start, last) or end, depth + 1)
        else:
            if element not in self._members:
                self._members[element] = list(element.iterchildren(*_DATA))
            members = self._members[element][span]
            for i, member in enumerate(members, 1):
                self._show(
                    member, context, first[1:] if i == 1 else (), last[1:] if i == len(members) else (), depth + 1
                )


def _position(view: Element, attribute: str) -> _Position:
    with malformed(f"the view on line {view.sourceline}"):
        position = tuple(int(index) for index in view.get(attribute, "").split(":") if index.strip())
        if any(index < 1 for index in position):
            raise ValueError("its indices count from 1")
    return position


def _within(start: _Position, position: _Position) -> _Position:
    """A position counted inside a view that begins at `start`, as a position in the data that the view shows."""
    if not start or not position:
        return position
    return (start[0] + position[0] - 1, *(_within(start[1:], position[1:]) if position[0] == 1 else position[1:]))
