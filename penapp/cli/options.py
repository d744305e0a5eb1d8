"""Options that several subcommands share."""

from __future__ import annotations

from typing import Annotated, Any

import typer

from recognizer.errors import InputError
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
NoText = Annotated[bool, typer.Option("--no-text", help="Leave handwritten labels unread, which is quicker.")]
Words = Annotated[
    str | None, typer.Option("--words", metavar="FILE", help="A text file of words that the labels are likely to hold.")
]


def read_words(path: str | None, no_text: bool = False) -> tuple[str, ...]:
    """The words of a `--words` file, which is UTF-8, or UTF-16 with a byte-order mark."""
    if path is None:
        return ()
    if no_text:
        raise InputError("use either --words or --no-text, not both")

    from recognizer.readers.source import opened

    with opened(path) as data:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", errors="replace")
        if "\0" in text:
            raise InputError("not a text file of words")
    return tuple(word for word in text.split() if "\ufffd" not in word)


def check_recognizer(grammar: str, scores: str, text: bool = False, **more: Any) -> None:
    """Raise at once if the grammar or the weights are unusable. Forked workers then find both already loaded."""
    from recognizer.api import recognize

    recognize([[(0, 0), (1, 1)]], grammar=grammar, scores=scores, text=text, **more)
