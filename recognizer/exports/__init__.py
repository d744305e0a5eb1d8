"""A `Diagram` to bytes. Each format is a line of `FORMATS` and a module that is loaded when the format is used."""

from __future__ import annotations

import importlib
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from recognizer.errors import InputError
from recognizer.files import write_atomically

if TYPE_CHECKING:
    from recognizer.diagram import Diagram
    from recognizer.symbols import SymbolType


@dataclass(frozen=True)
class Format:
    """`function(diagram) -> bytes` is in `recognizer.exports.<module>`. New files get the first extension.

    A format that `needs` an attribute serves only the notations in which some type has it. Its
    `check(diagram) -> Diagram`, in the same module, warns of what the format would have to assume.
    """

    name: str
    extensions: tuple[str, ...]
    module: str
    function: str = "render"
    binary: bool = False
    needs: str | None = None
    check: str | None = None

    def serves(self, types: Iterable[SymbolType]) -> bool:
        """Whether a notation with these types can be written in it."""
        return self.needs is None or any(self.needs in kind.exports for kind in types)


FORMATS = (
    Format("json", (".json",), "result"),
    Format("inkml", (".inkml",), "inkml"),
    Format("mermaid", (".mmd", ".mermaid"), "mermaid"),
    Format("dot", (".dot", ".gv"), "dot"),
    Format("graphml", (".graphml",), "graphml"),
    Format("drawio", (".drawio",), "drawio"),
    Format("excalidraw", (".excalidraw",), "excalidraw"),
    Format("svg", (".svg",), "clean", "render_svg"),
    Format("png", (".png",), "clean", "render_png", binary=True),
    Format("pdf", (".pdf",), "clean", "render_pdf", binary=True),
    Format("verilog", (".v",), "verilog", needs="verilog"),
    Format("truth-table", (".csv",), "truth_table", needs="verilog"),
    Format("spice", (".cir", ".sp"), "spice", needs="spice", check="checked"),
    Format("dxf", (".dxf",), "dxf", needs="layer"),
    Format("overlay-svg", (".overlay.svg",), "overlay", "render_svg"),
    Format("overlay-png", (".overlay.png",), "overlay", "render_png", binary=True),
)


def format_named(name: str) -> Format:
    """The format with this name, or with this extension, in any case."""
    key = name.lower().removeprefix(".")
    for format in FORMATS:
        if key == format.name or f".{key}" in format.extensions:
            return format
    raise InputError(f"unknown format {name!r}; the formats are {', '.join(format.name for format in FORMATS)}")


def format_of(path: str | os.PathLike[str]) -> Format:
    """The format that a file's name implies. The longest extension wins."""
    known = {extension: format for format in FORMATS for extension in format.extensions}
    if fitting := [extension for extension in known if os.fspath(path).lower().endswith(extension)]:
        return known[max(fitting, key=len)]
    usual = ", ".join(format.extensions[0] for format in FORMATS)
    raise InputError(f"{os.fspath(path)}: the name implies no format; end it with one of {usual}")


def render(diagram: Diagram, format: str) -> bytes:
    """The diagram as the content of a file in the named format."""
    chosen = format_named(format)
    if not chosen.serves(diagram.types):
        cause = f"no type of the grammar {diagram.grammar} has the attribute {chosen.needs}"
        raise InputError(f"this diagram cannot be written as {chosen.name}: {cause}")
    return _function(chosen.module, chosen.function)(diagram)


def checked(diagram: Diagram) -> Diagram:
    """A diagram whose labels have been read, after the check of each format that serves its notation."""
    for format in FORMATS:
        if format.check and format.serves(diagram.types):
            diagram = _function(format.module, format.check)(diagram)
    return diagram


def _function(module: str, name: str) -> Callable[[Diagram], Any]:
    return getattr(importlib.import_module(f"{__name__}.{module}"), name)


def save(diagram: Diagram, path: str | os.PathLike[str], format: str | None = None) -> None:
    """Write the diagram atomically, in the named format or the one that the extension implies."""
    write_atomically(path, render(diagram, format or format_of(path).name))
