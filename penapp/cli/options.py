"""Options that several subcommands share."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Annotated, Any

import typer

from penapp.cli import terminal
from recognizer.errors import InputError
from recognizer.exports import FORMATS

if TYPE_CHECKING:
    from recognizer.teaching import Library

DEFAULT_GRAMMAR = "flowchart"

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
OwnGrammar = Annotated[
    str | None,
    typer.Option("--grammar", metavar="NAME|PATH", help="The notation; by default the file's own, or flowchart."),
]
Scores = Annotated[
    str, typer.Option("--scores", metavar="KIND|PATH", help="learned, geometry (no weights), or a file from 'train'.")
]
Jobs = Annotated[
    int | None, typer.Option("--jobs", "-j", metavar="N", min=1, help="Processes to use; by default one for each core.")
]
NoText = Annotated[bool, typer.Option("--no-text", help="Leave handwritten labels unread, which is quicker.")]
Words = Annotated[
    str | None, typer.Option("--words", metavar="FILE", help="A text file of words that the labels are likely to hold.")
]
Search = Annotated[str, typer.Option("--search", metavar="KIND", help="depth (backtracking) or breadth (competitive).")]
LibraryFolder = Annotated[
    str | None, typer.Option("--library", metavar="DIR", help="The folder of taught symbols; by default your own.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def command_group(name: str, help: str) -> typer.Typer:
    """A command that has subcommands, and lists them when it is given none."""
    group = typer.Typer(name=name, help=help, rich_markup_mode=None)

    @group.callback(invoke_without_command=True)
    def without_command(context: typer.Context) -> None:
        if context.invoked_subcommand is None:
            terminal.emit(context.get_help() + "\n")

    return group


def opened_library(folder: str | None, must_exist: bool = True) -> Library:
    """The library of a `--library` option. One that is only read has to exist, or a slip would pass unnoticed."""
    from recognizer.teaching import Library

    library = Library(folder)
    if must_exist and folder is not None and not os.path.isdir(folder):
        raise InputError(f"{folder}: no such library folder")
    return library


def read_words(path: str | None, no_text: bool = False) -> tuple[str, ...]:
    """The words of a `--words` file, in any encoding."""
    if path is None:
        return ()
    if no_text:
        raise InputError("use either --words or --no-text, not both")

    from recognizer.readers.markup import UNREADABLE, as_text
    from recognizer.readers.source import opened

    with opened(path) as data:
        if "\0" in (text := as_text(data)):
            raise InputError("not a text file of words")
    return tuple(word for word in text.split() if UNREADABLE not in word)


def check_recognizer(grammar: str, scores: str, text: bool = False, **more: Any) -> None:
    """Raise at once if the grammar or the weights are unusable. Forked workers then find both already loaded."""
    from recognizer.api import recognize

    recognize([[(0, 0), (1, 1)]], grammar=grammar, scores=scores, text=text, **more)
