"""`inkgraph evaluate`."""

from __future__ import annotations

import contextlib
import functools
import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from penapp.cli import terminal
from penapp.cli.options import (
    DEFAULT_GRAMMAR,
    AsJson,
    Grammar,
    Jobs,
    NoText,
    Scores,
    Search,
    Words,
    check_recognizer,
    opened_library,
    read_words,
)
from recognizer.errors import InputError
from recognizer.files import write_atomically

if TYPE_CHECKING:
    from recognizer.evaluation.digits import DigitEvaluation
    from recognizer.evaluation.results import Evaluation

_Case = TypeVar("_Case")
_Outcome = TypeVar("_Outcome")


def evaluate(
    folder: Annotated[str, typer.Argument(metavar="DIR", help="Annotated InkML, labelled pictures or UNIPEN.")],
    split: Annotated[
        str, typer.Option("--split", metavar="train|test|all", help="Which part to use, if the folder has parts.")
    ] = "test",
    grammar: Grammar = DEFAULT_GRAMMAR,
    scores: Scores = "learned",
    jobs: Jobs = None,
    no_text: NoText = False,
    words: Words = None,
    scans: Annotated[
        bool, typer.Option("--scans", help="Render the ink as clean scans, and measure on those.")
    ] = False,
    types: Annotated[
        str | None, typer.Option("--types", metavar="A,B,...", help="Count only the nodes of these types.")
    ] = None,
    ask: Annotated[bool, typer.Option("--ask", help="Let the truth answer the questions, and count them.")] = False,
    search: Search = "depth",
    library: Annotated[
        str | None,
        typer.Option("--library", metavar="DIR", help="Use this library of taught symbols; by default none."),
    ] = None,
    as_json: AsJson = False,
    report: Annotated[
        str | None, typer.Option("--report", metavar="FILE.html", help="Also write pictures of each wrong drawing.")
    ] = None,
) -> int:
    """Measure accuracy on annotated drawings or labelled pictures."""
    from penapp.cli.outputs import Protected
    from recognizer.evaluation import dataset
    from recognizer.evaluation.report import render_report
    from recognizer.evaluation.results import Evaluation
    from recognizer.evaluation.verdict import judge
    from recognizer.grammar import load_grammar

    settings: dict[str, Any] = {
        "grammar": grammar,
        "scores": scores,
        "text": not no_text,
        "words": read_words(words, no_text),
        "search": search,
        "library": None if library is None else opened_library(library),
    }
    if characters := dataset.characters_in(folder, load_grammar(grammar)):
        given = {"--scans": scans, "--types": types, "--ask": ask, "--report": report, "--words": words}
        if unfit := [option for option, value in given.items() if value]:
            raise InputError(f"{unfit[0]} is for drawings, not for UNIPEN's characters")
        return _evaluate_digits(folder, characters, split, settings | {"text": False}, jobs, as_json)

    paths = dataset.list_cases(folder, split)
    pictured = dataset.is_picture(paths[0])
    if scans and pictured:
        raise InputError(f"{folder}: holds pictures already; --scans is for annotated InkML")
    if report is not None:
        if not report.lower().endswith((".html", ".htm")):
            raise InputError(f"{report}: the report is a web page, so its name must end with .html")
        Protected([*paths, grammar, scores, *filter(None, [words])]).check(report)
    check_recognizer(**settings)

    divided = dataset.has_splits(folder)
    evaluation = Evaluation(folder, split if divided else "all", grammar, scores, library=library, search=search)
    only = dataset.labelled_types(paths) if types is None else _chosen_types(types, grammar, library)
    evaluation.input = "pictures" if pictured else "scans" if scans else "ink"
    evaluation.only = None if only is None else sorted(only)
    known = None
    if divided and split != "train" and not pictured:
        try:
            evaluation.training_writers, known = dataset.writers_and_labels(dataset.list_drawings(folder, "train"))
        except InputError as error:
            terminal.note(f"No figures for new writers or labels: {error}")
    job = functools.partial(
        judge, settings=settings, known=known, pictures=report is not None, scans=scans, types=only, ask=ask
    )
    evaluation.failed = _run(job, paths, jobs, lambda path, verdict: evaluation.add(verdict))
    if evaluation.total.drawings:
        try:
            _show(evaluation, as_json)
        finally:  # a reader that stops early must not cost the report
            if report is not None:
                write_atomically(report, render_report(evaluation))
                terminal.note(f"Wrote {report}")
    return terminal.batch_exit_code(evaluation.total.drawings, len(evaluation.failed))


def _evaluate_digits(
    folder: str, characters: Path, split: str, settings: dict[str, Any], jobs: int | None, as_json: bool
) -> int:
    from recognizer.evaluation import digits
    from recognizer.grammar import load_grammar

    check_recognizer(**settings)
    cases = digits.cases_in(characters, split, load_grammar(settings["grammar"]))
    evaluation = digits.DigitEvaluation(folder, split, settings["grammar"], settings["scores"])
    failed = _run(functools.partial(digits.judge, settings=settings), cases, jobs, evaluation.add)
    if len(failed) < len(cases):
        _show(evaluation, as_json)
    return terminal.batch_exit_code(len(cases) - len(failed), len(failed))


def _run(
    job: Callable[[_Case], _Outcome], cases: Sequence[_Case], jobs: int | None, add: Callable[[_Case, _Outcome], None]
) -> list[str]:
    """Adds each case's outcome, and returns the names of those that failed."""
    from penapp.cli import batch

    failed = []
    with terminal.progress() as advance, contextlib.closing(batch.run(job, cases, jobs)) as outcomes:
        for done, (case, outcome) in enumerate(outcomes, 1):
            if isinstance(outcome, batch.Failure):
                terminal.complain(outcome.message)
                failed.append(str(case))
            else:
                add(case, outcome)
            advance("Evaluating", done, len(cases))
    return failed


def _chosen_types(names: str, grammar: str, library: str | None) -> set[str]:
    from recognizer.grammar import load_grammar
    from recognizer.symbols import NODE
    from recognizer.teaching import taught

    known = [name for name, kind in taught(load_grammar(grammar), library).types.items() if kind.role == NODE]
    chosen = {name.strip() for name in names.split(",")}
    if unknown := chosen.difference(known):
        raise InputError(f"--types: {min(unknown)!r} is not a type of node; the grammar has {', '.join(known)}")
    return chosen


def _show(evaluation: Evaluation | DigitEvaluation, as_json: bool) -> None:
    if as_json:
        return terminal.emit(json.dumps(evaluation.document(), indent=2) + "\n")

    from rich.table import Table
    from rich.text import Text

    terminal.show(Text(terminal.plain(evaluation.title()), "bold"))
    for source in evaluation.tables():
        table = Table(box=None, header_style="dim", pad_edge=False, padding=(0, 1), collapse_padding=True)
        for column, heading in enumerate(source.headings):
            table.add_column(terminal.plain(heading), justify="right" if column else "left", overflow="fold")
        for row in source.rows:
            table.add_row(*map(terminal.plain, row))
        terminal.show("", Text(source.title, "bold"), table, *(Text(note, "dim") for note in source.notes))
