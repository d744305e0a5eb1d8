"""`inkgraph train`."""

from __future__ import annotations

import math
import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from penapp.cli import terminal
from penapp.cli.options import Grammar, check_recognizer
from recognizer.errors import InputError

_LOGGED_STEPS = 10  # lines for each stage, where there is no terminal to show a bar


def train(
    folder: Annotated[str, typer.Argument(metavar="DIR", help="The flowchart database, or annotated InkML files.")],
    output: Annotated[
        str, typer.Option("-o", "--output", metavar="FILE", help="The weights to write.")
    ] = "weights.npz",
    seed: Annotated[int, typer.Option("--seed", metavar="N", min=0, help="The seed of every random choice.")] = 0,
    grammar: Grammar = "flowchart",
    effort: Annotated[float, typer.Option("--effort", metavar="X", help="Scales the length of the run.")] = 1.0,
) -> None:
    """Learn scores from annotated drawings.

    Files named in the folder's listInkML_Test.txt are never used.
    """
    from penapp.cli.outputs import Protected
    from recognizer.evaluation.dataset import list_drawings, read_truth

    if not 0 < effort < math.inf:
        raise InputError(f"--effort is a number above 0, not {effort:g}")
    paths = list_drawings(folder, "train")
    Protected([*paths, grammar]).check(output)
    check_recognizer(grammar, "geometry")

    from recognizer import training

    logged: set[tuple[str, int]] = set()
    with terminal.progress() as advance:

        def progress(stage: str, done: int, total: int) -> None:
            advance(stage, done, total)
            step = stage, _LOGGED_STEPS * done // max(total, 1)
            if not sys.stderr.isatty() and step not in logged:
                logged.add(step)
                terminal.note(f"{stage}: {done}/{total}")

        drawings = []
        for path in paths:
            drawings.append(read_truth(path))
            advance("Reading", len(drawings), len(paths))
        terminal.note(f"Training on {terminal.counted(len(drawings), 'drawing')}")
        training.train(drawings, Path(output), grammar=grammar, seed=seed, effort=effort, progress=progress)
    options = f"--scores {shlex.quote(output)}" + (
        "" if grammar == "flowchart" else f" --grammar {shlex.quote(grammar)}"
    )
    terminal.note(f"Wrote {output}. To use it: inkgraph recognize FILE {options}")
