"""The author's layout, tidied: `tidy(diagram)` gives the `Layout` that every format with positions draws."""

from recognizer.diagram import Diagram
from recognizer.enclosure import is_plan
from recognizer.exports.tidy.layout import tidy_graph
from recognizer.exports.tidy.model import Caption, Layout, Route, Shape
from recognizer.wiring import is_wired

__all__ = ["Caption", "Layout", "Route", "Shape", "tidy"]


def tidy(diagram: Diagram) -> Layout:
    """The same diagram always gives the same layout, whatever its units. One with wires becomes a schematic."""
    if is_plan(diagram.types):
        from recognizer.exports.plan import room_graph

        return tidy_graph(room_graph(diagram))
    if not is_wired(diagram):
        return tidy_graph(diagram)
    from recognizer.exports.tidy.schematic import schematic

    return schematic(diagram)
