"""What an InkML trace's numbers mean: its channels, their scale, the canvas transform and the brush."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from recognizer.errors import InputError
from recognizer.ink import Array
from recognizer.readers.markup import XML_ID, Element, child, local_name
from recognizer.readers.source import MAX_NESTING, malformed

_MILLIMETRES = {"m": 1000, "cm": 10, "mm": 1, "himetric": 0.01, "in": 25.4, "pt": 25.4 / 72, "pc": 25.4 / 6}


@dataclass(frozen=True)
class Context:
    """The elements in force for a trace. None stands for the recommendation's default."""

    format: Element | None = None
    source: Element | None = None
    transform: Element | None = None
    brush: Element | None = None


@dataclass(frozen=True)
class Geometry:
    """Where X and Y are among a point's values, and how they map to the page.

    `matrix` is a (2, 3) affine map to square units with y down, or None for the identity. `unit` is the length of one
    such unit in millimetres, if the file says.
    """

    x: int = 0
    y: int = 1
    channels: int = 2
    matrix: Array | None = None
    unit: float | None = None


class Definitions:
    """Resolves the references of one document. Only those inside the document are ever followed."""

    def __init__(self, root: Element) -> None:
        self._root = root
        self._contexts: dict[Element, Context] = {}
        self._marks: dict[Element, bool] = {}

    @cached_property
    def _named(self) -> dict[tuple[str, str | None], Element]:
        kinds = ("context", "traceFormat", "inkSource", "canvasTransform", "mapping", "brush")
        elements = list(self._root.iter(*("{*}" + kind for kind in kinds)))
        return {(local_name(element), id_of(element)): element for element in reversed(elements)}

    def _referred(self, element: Element, kind: str) -> Element | None:
        if not (reference := element.get(kind + "Ref")):
            return None
        found = self._named.get((kind, reference.removeprefix("#")))
        if found is None and kind != "brush" and reference.find("#") > 0:
            raise InputError(f"line {element.sourceline} refers to {reference!r} in another file, which is never read")
        return found

    def _part(self, element: Element, kind: str, inherited: Element | None) -> Element | None:
        if (found := child(element, kind)) is not None or (found := self._referred(element, kind)) is not None:
            return found
        return None if element.get(kind + "Ref", "").startswith("#Default") else inherited

    def context(self, element: Element, base: Context, depth: int = 0) -> Context:
        """The meaning of a `<context>`, which takes what it leaves out from the one it names, or else from `base`."""
        if element not in self._contexts:
            if depth > MAX_NESTING:
                raise InputError(f"the context on line {element.sourceline} inherits from itself, or from too many")
            base = self._named_context(element, base, depth + 1)
            own_source = self._part(element, "inkSource", None)
            format = child(own_source, "traceFormat")
            self._contexts[element] = Context(
                self._part(element, "traceFormat", base.format if format is None else format),
                base.source if own_source is None else own_source,
                self._part(element, "canvasTransform", base.transform),
                self._part(element, "brush", base.brush),
            )
        return self._contexts[element]

    def _named_context(self, element: Element, otherwise: Context, depth: int = 0) -> Context:
        if (named := self._referred(element, "context")) is not None:
            return self.context(named, Context(), depth)
        return Context() if element.get("contextRef") == "#DefaultContext" else otherwise

    def inside(self, element: Element, outer: Context) -> Context:
        """The context of a trace or group: the surrounding one, unless it names a context or brush of its own."""
        if element.get("contextRef") is None and element.get("brushRef") is None:
            return outer
        context = self._named_context(element, outer)
        return replace(
            context, brush=self._part(element, "brush", outer.brush if context.brush is None else context.brush)
        )

    def is_marking(self, brush: Element | None) -> bool:
        """Whether the brush is a highlighter or an eraser, which draw no part of a diagram."""
        if brush is None:
            return False
        if brush not in self._marks:
            properties: dict[str | None, str] = {}
            chain: list[Element] = []
            ancestor: Element | None = brush
            while ancestor is not None and ancestor not in chain and len(chain) < MAX_NESTING:
                chain.append(ancestor)
                for entry in ancestor.iterchildren("{*}brushProperty"):
                    properties.setdefault(entry.get("name"), entry.get("value", "").lower())
                ancestor = self._referred(ancestor, "brush")
            translucent = bool(properties.get("transparency", "").strip("0. "))
            self._marks[brush] = (
                properties.get("rasterOp") == "maskpen"
                or (translucent and properties.get("tip") == "rectangle")
                or any(word in (id_of(brush) or "").lower() for word in ("highlight", "eraser"))
            )
        return self._marks[brush]

    def geometry(self, context: Context) -> Geometry:
        """How to read X and Y in a context."""
        channels = [] if context.format is None else _channels(context.format)
        names = [channel.get("name", "").upper() for channel in channels] or ["X", "Y"]
        if "X" not in names or "Y" not in names:
            raise InputError(f"the traceFormat has no X and Y channels, only {', '.join(names)}")
        x, y = names.index("X"), names.index("Y")
        with malformed("the canvas transform"):
            matrix = self._mapping(child(context.transform, "mapping"), names)
        if matrix is not None or not channels:
            return Geometry(x, y, len(names), matrix)
        with malformed("the resolution of a channel"):
            (width, known), (height, also) = (_step(channels[i], context.source) for i in (x, y))
        signs = [-1 if channels[i].get("orientation") == "-ve" else 1 for i in (x, y)]
        scale = [signs[0], signs[1] * (height / width if width and height and known == also else 1)]
        matrix = None if scale == [1, 1] else np.c_[np.diag(scale), [0, 0]]
        return Geometry(x, y, len(names), matrix, width if known else None)

    def _mapping(self, mapping: Element | None, names: list[str]) -> Array | None:
        """The part of a mapping that gives X and Y, or None if it leaves them as they are."""
        if mapping is not None and (named := self._referred(mapping, "mapping")) is not None:
            mapping = named
        if mapping is None:
            return None
        matrix = np.eye(2, 3)
        for part in mapping.iter("{*}mapping"):  # a product is made of mappings for separate channels
            binds = list(part.iterchildren("{*}bind"))
            sources = [bind.get("source", "").upper() for bind in binds if bind.get("source")] or names
            targets = [bind.get("target", "").upper() for bind in binds if bind.get("target")] or names
            kind = part.get("type", "unknown")
            if kind in ("product", "unknown") or not {"X", "Y"} & {*targets}:
                continue
            if kind == "identity":
                rows = np.eye(len(targets), len(sources) + 1)
            elif kind == "affine":
                text = part.findtext("{*}affine") or part.findtext("{*}matrix") or ""
                rows = np.array([row.split() for row in text.split(",") if row.strip()], dtype=float)
                if not binds:
                    sources = names if rows.shape[1] > len(names) else ["X", "Y"]
                    targets = sources
                rows = np.c_[rows, np.zeros(len(rows))]  # the offset, if the file has none
            else:
                raise InputError(f"the canvas transform is of type {kind!r}; only affine ones are supported")
            for axis, row in zip(targets, rows, strict=False):
                if axis in ("X", "Y"):
                    weights = dict(zip(sources, row, strict=False))
                    matrix["XY".index(axis)] = weights.get("X", 0), weights.get("Y", 0), row[len(sources)]
        return None if np.array_equal(matrix, np.eye(2, 3)) else matrix


def id_of(element: Element) -> str | None:
    """The recommendation says `xml:id`; many files say `id`."""
    return element.get("id") or element.get(XML_ID)


def _channels(format: Element) -> list[Element]:
    """Regular channels, then intermittent ones: the order of a point's values."""
    return sorted(
        format.iter("{*}channel"), key=lambda c: next(c.iterancestors("{*}intermittentChannels"), None) is not None
    )


def _step(channel: Element, source: Element | None) -> tuple[float | None, bool]:
    """The length of one step of a channel, and whether that is in millimetres rather than in the device's own unit."""
    units = channel.get("units", "")
    for entry in () if source is None else source.iter("{*}channelProperty"):
        if entry.get("channel") == channel.get("name") and entry.get("name") == "resolution":
            value, stated = float(entry.get("value", 0)), entry.get("units", "1/" + units)
            if 0 < value < np.inf:
                length = _MILLIMETRES.get(stated.removeprefix("1/") if stated.startswith("1/") else stated)
                return (length or 1) / value, length is not None
    return _MILLIMETRES.get(units), units in _MILLIMETRES
