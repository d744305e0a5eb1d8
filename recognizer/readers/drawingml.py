"""DrawingML, the shapes that PowerPoint and Word share: ink, groups, outlines, connectors and text boxes.

The file counts in English Metric Units; what reaches the notebook is in points.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from recognizer.ink import Array, Box, box_around
from recognizer.readers import inkml
from recognizer.readers.markup import Element, attribute_ending, child, local_name, number
from recognizer.readers.notebook import DIAMOND, ELLIPSE, Notebook, corners, rotated, shape, text_size
from recognizer.symbols import RECTANGLE, flatten_path

EMU_PER_POINT = 12_700
TWIPS_PER_POINT = 20  # Word's unit of length; it counts font sizes in half points
Place = Callable[[Array], Array]
"""Takes (n, 2) points in the current group's coordinates to points on the page."""

_EMU_PER_MILLIMETRE = 36_000
_EMU_PER_HIMETRIC = 360
_POINTS = {"pt": 1, "pc": 12, "pi": 12, "in": 72, "cm": 72 / 2.54, "mm": 72 / 25.4}
_HEAD_SIZE = 9.0  # points
_FONT_SIZE = 18.0  # points: PowerPoint's default
_PARALLELOGRAM = "M .2 0 L 1 0 L .8 1 L 0 1 Z"
_HEXAGON = "M .2 0 L .8 0 L 1 .5 L .8 1 L .2 1 L 0 .5 Z"
_OUTLINES = {
    "ellipse": ELLIPSE,
    "flowChartConnector": ELLIPSE,
    "diamond": DIAMOND,
    "flowChartDecision": DIAMOND,
    "parallelogram": _PARALLELOGRAM,
    "flowChartInputOutput": _PARALLELOGRAM,
    "hexagon": _HEXAGON,
    "flowChartPreparation": _HEXAGON,
    "triangle": "M .5 0 L 1 1 L 0 1 Z",
    "flowChartDocument": "M 0 0 L 1 0 L 1 .8 C .5 .8 .5 1.1 0 .93 Z",
}
_COMMANDS = {"moveTo": "M", "lnTo": "L", "arcTo": "", "quadBezTo": "Q", "cubicBezTo": "C", "close": "Z"}


def members(parent: Element) -> Iterator[Element]:
    """An element's children, with each set of alternatives replaced by its first. The others are stand-in pictures."""
    for element in parent.iterchildren("*"):
        if local_name(element) != "AlternateContent":
            yield element
        elif len(element):
            yield from members(element[0])


def relationship(element: Element) -> str:
    """The `r:id` that names another part."""
    return attribute_ending(element, "relationships}id")


class Canvas:
    """Draws the shapes of one part into a notebook. `part` fetches the XML that a relationship names."""

    def __init__(self, notebook: Notebook, part: Callable[[str], Element | None]) -> None:
        self._notebook, self._part = notebook, part

    def draw(self, elements: Iterable[Element], place: Place, frame: Box | None = None) -> None:
        """Draw shapes and groups. `frame` serves those that have no position of their own."""
        for element in elements:
            tag = local_name(element)
            if _is_hidden(element):
                continue
            if tag == "contentPart":
                self._ink(element, place, frame)
            elif tag in ("sp", "cxnSp", "wsp"):
                self._shape(element, place)
            elif tag in ("grpSp", "wgp"):
                self.draw(members(element), _inside_group(child(element, "grpSpPr", "xfrm"), place))
            elif tag in ("graphic", "graphicData", "wpc"):
                self.draw(members(element), place, frame)

    def _ink(self, element: Element, place: Place, frame: Box | None) -> None:
        part = self._part(relationship(element))
        if part is None or (root := inkml.find_ink(part)) is None:
            return
        traces = inkml.read(root)
        transform = child(element, "xfrm")
        if (frame := _frame(transform) or frame) is not None:  # the ink is stretched to fill its frame
            fit, place = _fitting(traces.ink.box(), frame), _turned(transform, frame, place)
        else:
            unit = traces.unit * _EMU_PER_MILLIMETRE if traces.unit else _EMU_PER_HIMETRIC
            fit = _fitting((0, 0, 1, 1), (0, 0, unit, unit))
        marking = {index for pin in traces.ink.pins for index in pin.strokes}
        for index, stroke in enumerate(traces.ink.strokes):
            self._notebook.add(place(fit(stroke)), marking=index in marking)

    def _shape(self, element: Element, place: Place) -> None:
        properties = child(element, "spPr")
        transform = child(properties, "xfrm")
        if properties is None or (frame := _frame(transform)) is None:  # a placeholder, placed by the slide's layout
            return
        place = _turned(transform, frame, place)
        visible = _is_visible(element, properties)
        if visible:
            start, end = (child(properties, "ln", tag) for tag in ("headEnd", "tailEnd"))
            for line in _lines(properties, frame):
                self._notebook.add_line(place(line), heads=(_is_head(start), _is_head(end)), head_size=_HEAD_SIZE)
        self._text(element, box_around([place(corners(frame))]), centred=visible)

    def _text(self, element: Element, frame: Box, *, centred: bool) -> None:
        """A text box is often far wider than its words, so the box is cut down to them."""
        lines = []
        for paragraph in element.iter("{*}p"):
            runs = paragraph.iter("{*}t", "{*}br")
            lines.append("".join("\n" if local_name(run) == "br" else run.text or "" for run in runs))
        text = "\n".join(lines).strip()
        sizes = [number(run, "sz") / 100 for run in element.iter("{*}rPr") if run.get("sz")]
        sizes += [word_value(size, "val") / 2 for size in element.iter("{*}sz")]
        width, height = text_size(text, sizes[0] if sizes else _FONT_SIZE)
        x0, y0, x1, y1 = frame
        spare_x, spare_y = max(x1 - x0 - width, 0), max(y1 - y0 - height, 0) if width <= x1 - x0 else 0
        stated = [entry.get("algn") for entry in element.iter("{*}pPr") if entry.get("algn")]
        stated += [attribute_ending(entry, "val") for entry in element.iter("{*}jc")]
        body = next(element.iter("{*}bodyPr"), None)
        shares = {"ctr": 0.5, "center": 0.5, "r": 1.0, "right": 1.0, "b": 1.0}
        left = 0.5 if centred else shares.get(str(stated[0]), 0.0) if stated else 0.0
        top = 0.5 if centred else shares.get("" if body is None else body.get("anchor", ""), 0.0)
        box = (x0 + left * spare_x, y0 + top * spare_y, x1 - (1 - left) * spare_x, y1 - (1 - top) * spare_y)
        self._notebook.add_text(text, box)


def word_value(element: Element | None, attribute: str, default: float = 0.0) -> float:
    """A numeric attribute in the element's own namespace, as Word writes them. A length with a unit is converted."""
    if element is None or (value := element.get(element.tag[: element.tag.find("}") + 1] + attribute)) is None:
        return default
    if value[-2:] not in _POINTS:
        return float(value)
    return float(value[:-2]) * _POINTS[value[-2:]] * (2 if local_name(element) == "sz" else TWIPS_PER_POINT)


def _frame(transform: Element | None, offset: str = "off", extent: str = "ext") -> Box | None:
    corner, size = child(transform, offset), child(transform, extent)
    if size is None:
        return None
    x, y = number(corner, "x"), number(corner, "y")
    return x, y, x + number(size, "cx"), y + number(size, "cy")


def _fitting(source: Box, target: Box) -> Place:
    """The stretch that takes one box onto another."""
    (start, end), (new_start, new_end) = np.reshape(source, (2, 2)), np.reshape(target, (2, 2))
    scale = np.divide(new_end - new_start, end - start, out=np.ones(2), where=end != start)
    return lambda points: (points - (start + end) / 2) * scale + (new_start + new_end) / 2


def _turned(transform: Element | None, frame: Box, place: Place) -> Place:
    """`place`, after the flips and the rotation about the frame's centre."""
    if transform is None:
        return place
    centre = corners(frame).mean(axis=0)
    flips = [-1 if transform.get(flip) in ("1", "true") else 1 for flip in ("flipH", "flipV")]
    angle = np.radians(number(transform, "rot") / 60_000)
    return lambda points: place(rotated((points - centre) * flips + centre, angle, centre))


def _inside_group(transform: Element | None, place: Place) -> Place:
    frame, inner = _frame(transform), _frame(transform, "chOff", "chExt")
    if frame is None or inner is None:
        return place
    fit, outer = _fitting(inner, frame), _turned(transform, frame, place)
    return lambda points: outer(fit(points))


def _is_hidden(element: Element) -> bool:
    """Whether it was switched off in the selection pane."""
    names = (child(owner, "cNvPr") for owner in (element, child(element, "*")))
    return any(name is not None and name.get("hidden") in ("1", "true") for name in names)


def _is_head(end: Element | None) -> bool:
    return end is not None and end.get("type", "none") != "none"


def _is_visible(element: Element, properties: Element) -> bool:
    """Whether a shape has an outline or a fill, of its own or from its style. A text box needs an outline."""

    def painted(owner: Element | None, reference: str) -> bool:
        if any(child(owner, fill) is not None for fill in ("solidFill", "gradFill", "pattFill")):
            return True
        return child(owner, "noFill") is None and number(child(element, "style", reference), "idx") > 0

    text_box = any(entry.get("txBox") in ("1", "true") for entry in element.iter("{*}cNvSpPr"))
    return painted(child(properties, "ln"), "lnRef") or (not text_box and painted(properties, "fillRef"))


def _lines(properties: Element, frame: Box) -> list[Array]:
    if (paths := child(properties, "custGeom", "pathLst")) is not None:
        return [line for path in paths for line in _freeform(path, frame)]
    geometry = child(properties, "prstGeom")
    preset = "rect" if geometry is None else geometry.get("prst", "rect")
    guides = () if geometry is None else geometry.iter("{*}gd")
    handles = {guide.get("name"): float(guide.get("fmla", "").split()[-1]) / 100_000 for guide in guides}
    if preset == "line" or preset.startswith(("straightConnector", "bentConnector", "curvedConnector")):
        return [_fitting((0, 0, 1, 1), frame)(_connector(preset, handles))]
    if preset == "flowChartTerminator":
        return shape(frame, round=0.5)
    if preset == "roundRect":
        return shape(frame, round=min(max(handles.get("adj", 1 / 6), 0), 0.5))
    return shape(frame, _OUTLINES.get(preset, RECTANGLE))


def _connector(preset: str, handles: dict[str | None, float]) -> Array:
    """A connector's course through the unit square. The digit in its name counts its legs; curves are squared off."""
    a, b, c = (handles.get(f"adj{i}", 0.5) for i in (1, 2, 3))
    bends = {
        "2": [(1, 0)],
        "3": [(a, 0), (a, 1)],
        "4": [(a, 0), (a, b), (1, b)],
        "5": [(a, 0), (a, b), (c, b), (c, 1)],
    }
    return np.array([(0, 0), *bends.get(preset[-1], []), (1, 1)], dtype=float)  # type: ignore[misc]


def _freeform(path: Element, frame: Box) -> list[Array]:
    """A path of plain numbers. One with arcs or formulas counts as its frame."""
    words: list[str] = []
    for step in path:
        values = [point.get(axis, "") for point in step for axis in "xy"]
        if not _COMMANDS.get(local_name(step)) or not all(value.lstrip("-").isdigit() for value in values):
            return shape(frame)
        if words and words[-1].startswith("M") and local_name(step) == "moveTo":
            words.pop()
        words.append(" ".join([_COMMANDS[local_name(step)], *values]))
    if words and words[-1].startswith("M"):
        words.pop()
    size = (0, 0, number(path, "w", frame[2] - frame[0]), number(path, "h", frame[3] - frame[1]))
    return list(map(_fitting(size, frame), flatten_path(" ".join(words)))) if words else []
