"""The layout of a diagram with nets. Wires are routed anew, so the picture shows the nets as they were understood."""

from recognizer.exports.tidy.schematic.sheet import schematic

__all__ = ["schematic"]
