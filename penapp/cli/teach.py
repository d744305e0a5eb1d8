"""`inkgraph teach`, `inkgraph classify` and `inkgraph library`."""

from __future__ import annotations

import contextlib
import json
from enum import StrEnum
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from penapp.cli import terminal
from penapp.cli.options import AsJson, Jobs, LibraryFolder, command_group, opened_library
from penapp.cli.terminal import counted

if TYPE_CHECKING:
    from penapp.cli.inputs import Input
    from recognizer.teaching import Guess, Library

_FILES_A_PROCESS = 20  # fewer are done sooner than a process starts


class Turns(StrEnum):
    none = "none"
    quarter = "quarter"
    any = "any"


class Switch(StrEnum):
    on = "on"
    off = "off"
    reset = "reset"


def teach(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The symbol's type, new or known.")],
    examples: Annotated[
        list[str], typer.Argument(metavar="EXAMPLE", help="Ink files, pictures or folders, of the symbol alone.")
    ],
    library: LibraryFolder = None,
    turns: Annotated[
        Turns | None, typer.Option(help="How it may be turned; a new symbol allows quarter turns.", show_default=False)
    ] = None,
    mirror: Annotated[
        bool | None, typer.Option("--mirror/--no-mirror", help="Whether it may be mirrored; a new symbol may.")
    ] = None,
) -> None:
    """Learn a symbol from one or more examples.

    From then on `classify` names it, and `recognize` and the canvas read it as a node. Draw it without a label.
    """
    from penapp.cli.inputs import collect
    from recognizer.teaching import checked_name

    name, own = checked_name(name), opened_library(library, must_exist=False)
    given = collect(examples, None)
    added = own.teach(name, [one.source for one in given], turns=turns and turns.value, mirror=mirror)
    known = f"; {len(given) - added} it had already" if added < len(given) else ""
    terminal.note(f"Taught {name}: {counted(own.names()[name], 'example')} in {own.folder}{known}")


def classify(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE", help="Ink files, pictures or folders, each of one symbol.")
    ],
    library: LibraryFolder = None,
    as_json: AsJson = False,
    jobs: Jobs = None,
) -> int:
    """Name lone symbols by those that were taught.

    One that fits none of them is "unknown".
    """
    from penapp.cli import batch
    from penapp.cli.inputs import collect

    own = opened_library(library)
    own.templates()
    inputs = [one for file in files for one in collect([file], None)]
    answers: list[dict[str, Any]] = []
    outcomes = batch.run(partial(_classified, own), inputs, jobs or (None if len(inputs) > _FILES_A_PROCESS else 1))
    with terminal.progress(as_json and len(inputs) > 1) as advance, contextlib.closing(outcomes):
        for one, outcome in outcomes:
            if isinstance(outcome, batch.Failure):
                terminal.complain(outcome.message)
                answers.append({"file": one.name, "type": None, "score": None, "error": outcome.message})
                continue
            others = [{"type": type, "score": score} for type, score in outcome.alternatives]
            answers.append({"file": one.name, "type": outcome.type, "score": outcome.score, "alternatives": others})
            if not as_json:
                terminal.emit(terminal.plain(f"{one.name}: {outcome.type} ({outcome.score:.2f})") + "\n")
            advance("Classifying", len(answers), len(inputs))
    failed = sum("error" in answer for answer in answers)
    if as_json and failed < len(answers):
        terminal.emit("[\n" + ",\n".join(f"  {json.dumps(answer)}" for answer in answers) + "\n]\n")
    return terminal.batch_exit_code(len(answers) - failed, failed)


def _classified(library: Library, one: Input) -> Guess:
    return library.classify(one.source)


library_app = command_group("library", "List, share and prune taught symbols, and switch adaptation.")


@library_app.command("list")
def list_symbols(library: LibraryFolder = None, as_json: AsJson = False) -> None:
    """Show the taught symbols and the state of adaptation."""
    own = opened_library(library)
    rows = [
        {"name": s.name, "examples": len(s.examples), "turns": s.turns, "mirror": s.mirror}
        for s in own.symbols().values()
    ]
    if as_json:
        state = {"adapting": own.adapting, "corrections": len(own.corrections())}
        terminal.emit(json.dumps({"folder": str(own.folder), "symbols": rows, **state}, indent=2) + "\n")
        return
    from rich.table import Table

    table = Table("symbol", "examples", "turns", "mirror", box=None, header_style="bold", pad_edge=False)
    for row in rows:
        table.add_row(str(row["name"]), str(row["examples"]), str(row["turns"]), "yes" if row["mirror"] else "no")
    heading = terminal.plain(f"{own.folder}: {counted(len(rows), 'symbol')}")
    parts: list[Any] = ["", table, ""] if rows else []
    terminal.show(heading, *parts, _adaptation(own))


@library_app.command()
def remove(
    name: Annotated[str, typer.Argument(metavar="NAME")],
    example: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Only this example, counted in the order of teaching.")
    ] = None,
    library: LibraryFolder = None,
) -> None:
    """Forget a symbol, or one of its examples."""
    opened_library(library).remove(name, example)
    terminal.note(f"Removed {name}" if example is None else f"Removed example {example} of {name}")


@library_app.command()
def export(
    output: Annotated[str, typer.Option("-o", "--output", metavar="FILE", help="The JSON file to write.")],
    names: Annotated[list[str] | None, typer.Argument(metavar="NAME", help="By default, all.")] = None,
    library: LibraryFolder = None,
) -> None:
    """Write symbols to one file, to share them."""
    written = opened_library(library).export_to(output, names or ())
    terminal.note(f"Wrote {output}: {counted(len(written), 'symbol')}")


@library_app.command("import")
def import_symbols(
    file: Annotated[str, typer.Argument(metavar="FILE", help="An exported file, or another library's folder.")],
    library: LibraryFolder = None,
) -> None:
    """Add the symbols of a shared file. Examples of a known name are added to it."""
    added = opened_library(library, must_exist=False).import_from(file)
    terminal.note(f"Imported {counted(len(added), 'symbol')}, with {counted(sum(added.values()), 'new example')}")


@library_app.command()
def adaptation(
    switch: Annotated[Switch, typer.Argument(metavar="on|off|reset")], library: LibraryFolder = None
) -> None:
    """Switch learning from corrections on or off, or forget them all."""
    own = opened_library(library)
    if switch is Switch.reset:
        own.reset_adaptation()
    else:
        own.set_adapting(switch is Switch.on)
    terminal.note(_adaptation(own))


def _adaptation(library: Library) -> str:
    return (
        f"Adaptation is {'on' if library.adapting else 'off'}, with {counted(len(library.corrections()), 'correction')}"
    )
