"""`inkgraph convert`."""

from __future__ import annotations

from typing import Annotated

import typer

from penapp.cli import terminal
from penapp.cli.options import FormatName, Output
from recognizer.errors import InputError
from recognizer.exports import render, save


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
    from recognizer.readers import read_diagram

    if output is None and format is None:
        raise InputError("say what to convert to, with -o FILE or --format F")
    chosen = outputs.choose_format(format, output)
    if output is None or output == STANDARD_STREAM:
        outputs.check_printable(chosen)
        terminal.emit(render(read_diagram(file), chosen.name))
    else:
        outputs.Protected([file]).check(output)
        diagram = read_diagram(file)
        save(diagram, output, chosen.name)
        terminal.note(f"Wrote {output}: {summary.headline(diagram)}")
