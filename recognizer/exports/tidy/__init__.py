"""The author's layout, tidied: `tidy(diagram)` gives the `Layout` that every format with positions draws."""

from recognizer.exports.tidy.layout import tidy
from recognizer.exports.tidy.model import Caption, Layout, Route, Shape

__all__ = ["Caption", "Layout", "Route", "Shape", "tidy"]
