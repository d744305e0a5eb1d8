"""`inkgraph train`, `train-text` and `train-paper`."""

from __future__ import annotations

import contextlib
import importlib.util
import math
import shlex
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from penapp.cli import terminal
from penapp.cli.options import Grammar, check_recognizer
from recognizer.errors import InkgraphError, InputError

if TYPE_CHECKING:
    from recognizer.readers import Annotated as Drawing

_LOGGED_STEPS = 10  # lines for each stage, where there is no terminal to show a bar

_Weights = Annotated[str, typer.Option("-o", "--output", metavar="FILE", help="The weights to write.")]
_Seed = Annotated[int, typer.Option("--seed", metavar="N", min=0, help="The seed of every random choice.")]
_Effort = Annotated[float, typer.Option("--effort", metavar="X", help="Scales the length of the run.")]


def train(
    folder: Annotated[str, typer.Argument(metavar="DIR", help="Annotated InkML, or labelled pictures of circuits.")],
    output: _Weights = "weights.npz",
    seed: _Seed = 0,
    grammar: Grammar = "flowchart",
    effort: _Effort = 1.0,
    pictures: Annotated[
        bool, typer.Option("--pictures", help="Learn scores for scans and photos, from the drawings rendered.")
    ] = False,
    start: Annotated[
        str | None, typer.Option("--start", metavar="NAME|PATH", help="Go on from a grammar's weights, or a file.")
    ] = None,
) -> None:
    """Learn scores from annotated drawings.

    Files named in the folder's listInkML_Test.txt, or in its subfolder test, are never used.
    """
    from penapp.cli.outputs import Protected
    from recognizer.evaluation.dataset import is_picture, list_cases, list_drawings
    from recognizer.grammar import load_grammar
    from recognizer.wiring import forms_nets

    _check_effort(effort)
    check_recognizer(grammar, "geometry")
    if not any(map(forms_nets, load_grammar(grammar).types.values())):
        paths = list_drawings(folder, "train")
    elif not is_picture((paths := list_cases(folder, "train"))[0]):
        from recognizer.training.wired import training_files

        paths = training_files(folder)
    Protected([*paths, grammar]).check(output)

    from recognizer import training

    if is_picture(paths[0]):
        if start is not None:
            raise InputError("--start is for annotated InkML, not for labelled pictures")
        from recognizer.training.circuits.run import train_circuits

        with _progress() as progress:
            train_circuits(Path(folder), Path(output), grammar=grammar, seed=seed, effort=effort, progress=progress)
    else:
        with _started(paths) as (drawings, progress):
            training.train(
                drawings,
                Path(output),
                grammar=grammar,
                seed=seed,
                effort=effort,
                pictures=pictures,
                start=start,
                progress=progress,
            )
    options = f"--scores {shlex.quote(output)}" + (
        "" if grammar == "flowchart" else f" --grammar {shlex.quote(grammar)}"
    )
    terminal.note(f"Wrote {output}. To use it: inkgraph recognize FILE {options}")


def train_text(
    folder: Annotated[str, typer.Argument(metavar="DIR", help="Holds the folders handwriting and flowcharts.")],
    output: _Weights = "handwriting.npz",
    seed: _Seed = 0,
    effort: _Effort = 1.0,
) -> None:
    """Rebuild the handwriting reader.

    It takes about 45 minutes on one core. Files named in listInkML_Test.txt are never used.
    """
    from penapp.cli.outputs import Protected
    from recognizer.evaluation.dataset import list_drawings
    from recognizer.text.model import BUNDLED
    from recognizer.training.handwriting.run import train_reader

    _check_effort(effort)
    handwriting = Path(folder, "handwriting")
    paths = list_drawings(Path(folder, "flowcharts"), "train")
    Protected([*paths, *handwriting.glob("*.npz")]).check(output)
    with _started(paths) as (drawings, progress):
        figures = train_reader(handwriting, drawings, Path(output), seed=seed, effort=effort, progress=progress)
    for name, own in figures.items():
        count = own.pop("count")
        terminal.emit(
            f"Held-out {name} ({count:,}): {', '.join(f'{key} {value:.1f}%' for key, value in own.items())}\n"
        )
    terminal.note(f"Wrote {output}. To use it, copy it over {BUNDLED}")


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


def _check_effort(effort: float) -> None:
    if not 0 < effort < math.inf:
        raise InputError(f"--effort is a number above 0, not {effort:g}")


@contextlib.contextmanager
def _progress() -> Iterator[Callable[[str, int, int], None]]:
    """A function that shows the progress of training."""
    if importlib.util.find_spec("torch") is None:
        raise InkgraphError('training needs PyTorch: install inkgraph with its "train" extra')
    logged: set[tuple[str, int]] = set()
    with terminal.progress() as advance:

        def progress(stage: str, done: int, total: int) -> None:
            advance(stage, done, total)
            step = stage, _LOGGED_STEPS * done // max(total, 1)
            if not sys.stderr.isatty() and step not in logged:
                logged.add(step)
                terminal.note(f"{stage}: {done}/{total}")

        yield progress


@contextlib.contextmanager
def _started(paths: list[Path]) -> Iterator[tuple[list[Drawing], Callable[[str, int, int], None]]]:
    """The drawings, and a function that shows the progress of training on them."""
    from recognizer.evaluation.dataset import read_truth

    with _progress() as progress:
        drawings = []
        for path in paths:
            drawings.append(read_truth(path))
            if sys.stderr.isatty():
                progress("Reading", len(drawings), len(paths))
        terminal.note(f"Training on {terminal.counted(len(drawings), 'drawing')}")
        yield drawings, progress
