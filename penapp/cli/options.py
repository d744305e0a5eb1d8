"""Options that several subcommands share."""

from __future__ import annotations

from typing import Annotated

import typer

from recognizer.exports import FORMATS

Output = Annotated[
    str | None,
    typer.Option("-o", "--output", metavar="FILE", help="Write to this file, in the format of its extension."),
]
FormatName = Annotated[
    str | None,
    typer.Option("--format", metavar="F", help=f"One of {', '.join(f.name for f in FORMATS)}. Alone, it prints."),
]
Grammar = Annotated[
    str, typer.Option("--grammar", metavar="NAME|PATH", help="The notation: a bundled grammar or a grammar file.")
]
Scores = Annotated[
    str, typer.Option("--scores", metavar="KIND|PATH", help="learned, geometry (no weights), or a file from 'train'.")
]
Jobs = Annotated[
    int | None, typer.Option("--jobs", "-j", metavar="N", min=1, help="Processes to use; by default one for each core.")
]


def check_recognizer(grammar: str, scores: str) -> None:
    """Raise at once if the grammar or the weights are unusable. Forked workers then find both already loaded."""
    from recognizer.api import recognize

    recognize([[(0, 0), (1, 1)]], grammar=grammar, scores=scores)
