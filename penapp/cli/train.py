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
from penapp.cli.options import DEFAULT_GRAMMAR, Grammar, check_recognizer
from recognizer.errors import InkgraphError, InputError

if TYPE_CHECKING:
    from recognizer.grammar import Grammar as Notation
    from recognizer.readers import Annotated as Drawing

_LOGGED_STEPS = 10  # lines for each stage, where there is no terminal to show a bar

_Weights = Annotated[str, typer.Option("-o", "--output", metavar="FILE", help="The weights to write.")]
_Seed = Annotated[int, typer.Option("--seed", metavar="N", min=0, help="The seed of every random choice.")]
_Effort = Annotated[float, typer.Option("--effort", metavar="X", help="Scales the length of the run.")]


def train(
    folder: Annotated[str, typer.Argument(metavar="DIR", help="Annotated InkML, labelled pictures or UNIPEN.")],
    output: _Weights = "weights.npz",
    seed: _Seed = 0,
    grammar: Grammar = DEFAULT_GRAMMAR,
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
    from recognizer import training
    from recognizer.evaluation.dataset import characters_in, is_picture
    from recognizer.grammar import load_grammar

    _check_effort(effort)
    check_recognizer(grammar, "geometry")
    notation = load_grammar(grammar)
    characters = characters_in(folder, notation)
    paths = [characters] if characters else _training_files(folder, notation)
    Protected([*paths, grammar]).check(output)
    if characters:
        from recognizer.evaluation.unipen import read_samples
        from recognizer.training.numerals import train_numerals

        if start is not None or pictures:
            raise InputError("--start and --pictures are for annotated InkML, not for UNIPEN's characters")
        with _progress("sklearn", "scikit-learn") as progress:
            samples = read_samples(characters)[0]
            train_numerals(samples, notation, seed=seed, effort=effort, progress=progress).save(output)
    elif is_picture(paths[0]):
        if start is not None:
            raise InputError("--start is for annotated InkML, not for labelled pictures")
        with _progress() as progress:
            from recognizer.training.circuits.run import train_circuits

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
        "" if grammar == DEFAULT_GRAMMAR else f" --grammar {shlex.quote(grammar)}"
    )
    terminal.note(f"Wrote {output}. To use it: inkgraph recognize FILE {options}")


def train_text(
    folder: Annotated[str, typer.Argument(metavar="DIR", help="Holds the folders handwriting and flowcharts.")],
    output: _Weights = "handwriting.npz",
    seed: _Seed = 0,
    effort: _Effort = 1.0,
) -> None:
    """Rebuild the handwriting reader.

    Files named in listInkML_Test.txt are never used.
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

    Files named in listInkML_Test.txt are never used.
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


def _training_files(folder: str, notation: Notation) -> list[Path]:
    """Only a notation with wires can learn from labelled pictures, or from pages outside the splits."""
    from recognizer.enclosure import is_plan
    from recognizer.evaluation.dataset import is_picture, list_cases, list_drawings
    from recognizer.wiring import forms_nets

    if is_plan(notation.types.values()):
        raise InputError(f"{notation.name}: a plan is read by its templates and has no weights; use `inkgraph teach`")
    if not any(map(forms_nets, notation.types.values())):
        return list_drawings(folder, "train")
    if is_picture((paths := list_cases(folder, "train"))[0]):
        return paths
    from recognizer.training.wired import training_files

    return training_files(folder)


def _check_effort(effort: float) -> None:
    if not 0 < effort < math.inf:
        raise InputError(f"--effort is a number above 0, not {effort:g}")


@contextlib.contextmanager
def _progress(module: str = "torch", package: str = "PyTorch") -> Iterator[Callable[[str, int, int], None]]:
    """A function that shows the progress of training, which needs this module."""
    if importlib.util.find_spec(module) is None:
        raise InkgraphError(f'training needs {package}: install inkgraph with its "train" extra')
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
