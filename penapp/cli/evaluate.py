"""`inkgraph evaluate`."""

from __future__ import annotations

import contextlib
import functools
import json
from typing import TYPE_CHECKING, Annotated, Any

import typer

from penapp.cli import terminal
from penapp.cli.options import Grammar, Jobs, NoText, Scores, Words, check_recognizer, read_words
from penapp.cli.teach import opened_library
from recognizer.errors import InputError
from recognizer.files import write_atomically

if TYPE_CHECKING:
    from recognizer.evaluation.results import Evaluation


def evaluate(
    folder: Annotated[str, typer.Argument(metavar="DIR", help="Annotated InkML files, or pictures with labels.")],
    split: Annotated[
        str, typer.Option("--split", metavar="train|test|all", help="Which part to use, if the folder has parts.")
    ] = "test",
    grammar: Grammar = "flowchart",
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
    search: Annotated[
        str, typer.Option("--search", metavar="KIND", help="depth or breadth, as for recognize.")
    ] = "depth",
    library: Annotated[
        str | None,
        typer.Option("--library", metavar="DIR", help="Use this library of taught symbols; by default none."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
    report: Annotated[
        str | None, typer.Option("--report", metavar="FILE.html", help="Also write pictures of each wrong drawing.")
    ] = None,
) -> int:
    """Measure accuracy on annotated drawings or labelled pictures."""
    from penapp.cli import batch
    from penapp.cli.outputs import Protected
    from recognizer.evaluation import dataset
    from recognizer.evaluation.report import render_report
    from recognizer.evaluation.results import Evaluation
    from recognizer.evaluation.verdict import judge

    paths = dataset.list_cases(folder, split)
    pictured = dataset.is_picture(paths[0])
    if scans and pictured:
        raise InputError(f"{folder}: holds pictures already; --scans is for annotated InkML")
    if report is not None:
        if not report.lower().endswith((".html", ".htm")):
            raise InputError(f"{report}: the report is a web page, so its name must end with .html")
        Protected([*paths, grammar, scores, *filter(None, [words])]).check(report)
    settings: dict[str, Any] = {
        "grammar": grammar,
        "scores": scores,
        "text": not no_text,
        "words": read_words(words, no_text),
    }
    if search not in ("depth", "breadth"):
        raise InputError(f"a search is depth or breadth, not {search!r}")
    settings["search"] = search
    if library is not None:
        settings["library"] = opened_library(library)
    check_recognizer(grammar, scores, not no_text)

    divided = dataset.has_lists(folder)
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
    with terminal.progress() as advance, contextlib.closing(batch.run(job, paths, jobs)) as outcomes:
        for done, (path, outcome) in enumerate(outcomes, 1):
            if isinstance(outcome, batch.Failure):
                terminal.complain(outcome.message)
                evaluation.failed.append(str(path))
            else:
                evaluation.add(outcome)
            advance("Evaluating", done, len(paths))

    if evaluation.total.drawings:
        try:
            if as_json:
                terminal.emit(json.dumps(evaluation.document(), indent=2) + "\n")
            else:
                _show(evaluation)
        finally:  # a reader that stops early must not cost the report
            if report is not None:
                write_atomically(report, render_report(evaluation))
                terminal.note(f"Wrote {report}")
    return terminal.batch_exit_code(evaluation.total.drawings, len(evaluation.failed))


def _chosen_types(names: str, grammar: str, library: str | None) -> set[str]:
    from recognizer.grammar import load_grammar
    from recognizer.symbols import NODE
    from recognizer.teaching import taught

    known = [name for name, kind in taught(load_grammar(grammar), library).types.items() if kind.role == NODE]
    chosen = {name.strip() for name in names.split(",")}
    if unknown := chosen.difference(known):
        raise InputError(f"--types: {min(unknown)!r} is not a type of node; the grammar has {', '.join(known)}")
    return chosen


def _show(evaluation: Evaluation) -> None:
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
