"""`inkgraph recognize`: its options. `recognition` does the work."""

from __future__ import annotations

from typing import Annotated

import typer

from penapp.cli.options import (
    FormatName,
    Jobs,
    LibraryFolder,
    NoText,
    Output,
    OwnGrammar,
    Scores,
    Search,
    Words,
    opened_library,
)
from recognizer.errors import InputError
from recognizer.files import bundled

SAMPLE = "datasets/samples/euclid.inkml"


def recognize(
    files: Annotated[
        list[str] | None, typer.Argument(metavar="FILE", help="Ink files, pictures or folders; - is standard input.")
    ] = None,
    output: Output = None,
    out_dir: Annotated[
        str | None, typer.Option("--out-dir", metavar="DIR", help="Write <stem>.json, or --format, for each drawing.")
    ] = None,
    format: FormatName = None,
    grammar: OwnGrammar = None,
    scores: Scores = "learned",
    page: Annotated[
        int | None, typer.Option("--page", metavar="N", min=1, help="Read only this page, counted from 1.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Use the workers of this Dask cluster.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Also do the files whose results are up to date.")] = False,
    no_text: NoText = False,
    words: Words = None,
    library: LibraryFolder = None,
    no_library: Annotated[
        bool, typer.Option("--no-library", help="Ignore your taught symbols and corrections.")
    ] = False,
    ask: Annotated[bool, typer.Option("--ask", help="Ask where two readings score nearly alike.")] = False,
    search: Search = "depth",
    explain: Annotated[
        bool, typer.Option("--explain", help="Say which rules made each symbol, and why its rival lost.")
    ] = False,
    debug_dir: Annotated[
        str | None, typer.Option("--debug-dir", metavar="DIR", help="Write a picture of each stage of the work.")
    ] = None,
    sample: Annotated[bool, typer.Option("--sample", help="Recognise the bundled sample drawing.")] = False,
) -> int:
    """Read drawings as labelled graphs.

    With no -o, --out-dir or --format, it prints a summary. A batch into --out-dir goes on where it stopped.
    """
    arguments = [*(files or ()), *([str(bundled(SAMPLE))] if sample else ())]
    if not arguments:
        raise InputError("name a drawing to recognise, or try --sample")
    if output is not None and out_dir is not None:
        raise InputError("use either -o or --out-dir, not both")
    if library is not None and no_library:
        raise InputError("use either --library or --no-library, not both")
    if scheduler is not None and (ask or jobs):
        raise InputError(f"use either --scheduler or {'--ask' if ask else '--jobs'}, not both")
    if scheduler is not None and not scheduler.strip():
        raise InputError("--scheduler takes an address, such as tcp://host:8786")

    from penapp.cli import recognition

    return recognition.run(
        arguments,
        output=output,
        out_dir=out_dir,
        format=format,
        grammar=grammar,
        scores=scores,
        page=page,
        jobs=jobs,
        scheduler=scheduler,
        force=force,
        text=not no_text,
        words=words,
        library=None if no_library else opened_library(library),
        ask=ask,
        search=search,
        explain=explain,
        debug_dir=debug_dir,
    )
