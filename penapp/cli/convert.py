"""`inkgraph convert`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from penapp.cli import terminal
from penapp.cli.options import FormatName, Output
from recognizer.errors import InputError
from recognizer.exports import render, save

if TYPE_CHECKING:
    from recognizer.diagram import Diagram


def convert(
    file: Annotated[str, typer.Argument(metavar="FILE", help="Result JSON or annotated InkML; - is standard input.")],
    output: Output = None,
    format: FormatName = None,
) -> None:
    """Write a stored result in another format.

    The drawing is not recognised again.
    """
    from penapp.cli import outputs, summary
    from penapp.cli.inputs import STANDARD_STREAM

    if output is None and format is None:
        raise InputError("say what to convert to, with -o FILE or --format F")
    chosen = outputs.choose_format(format, output)
    if output is None or output == STANDARD_STREAM:
        outputs.check_printable(chosen)
        terminal.emit(render(_read(file, chosen.name), chosen.name))
    else:
        outputs.Protected([file]).check(output)
        diagram = _read(file, chosen.name)
        save(diagram, output, chosen.name)
        terminal.note(f"Wrote {output}: {summary.headline(diagram)}")


def _read(file: str, format: str) -> Diagram:
    from recognizer.api import with_types
    from recognizer.readers import read_diagram
    from recognizer.readers.source import name_of, opened

    with opened(file) as data:
        diagram = read_diagram(data, name=name_of(file))
    if format == "json" and data.lstrip().startswith(b"{"):  # a copy stays a copy
        return diagram
    return with_types(diagram)
