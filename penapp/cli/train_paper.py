"""`inkgraph train-paper`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from penapp.cli import terminal
from penapp.cli.train import _check_effort, _Effort, _Seed, _started, _Weights


def train_paper(
    folder: Annotated[str, typer.Argument(metavar="DIR", help="The flowchart database, or annotated InkML files.")],
    output: _Weights = "paper.npz",
    seed: _Seed = 0,
    effort: _Effort = 1.0,
) -> None:
    """Rebuild the network that finds the ink in photos.

    It takes about 15 minutes on one core. Files named in listInkML_Test.txt are never used.
    """
    from penapp.cli.outputs import Protected
    from recognizer.evaluation.dataset import list_drawings
    from recognizer.imaging.network import BUNDLED
    from recognizer.training.paper.run import train_cleaner

    _check_effort(effort)
    paths = list_drawings(folder, "train")
    Protected(paths).check(output)
    with _started(paths) as (drawings, progress):
        strokes = [ink.strokes for drawing in drawings if (ink := drawing.diagram.ink)]
        train_cleaner(strokes, Path(output), seed=seed, effort=effort, progress=progress)
    terminal.note(f"Wrote {output}. To use it, copy it over {BUNDLED}")
