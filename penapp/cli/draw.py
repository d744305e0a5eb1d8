"""`inkgraph draw`."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from penapp.cli.options import DEFAULT_GRAMMAR, LibraryFolder, NoText, OwnGrammar, Words, opened_library, read_words


def draw(
    file: Annotated[
        str | None, typer.Argument(metavar="FILE", help="The drawing or picture to open, or the name of a new one.")
    ] = None,
    grammar: OwnGrammar = None,
    library: LibraryFolder = None,
    no_text: NoText = False,
    words: Words = None,
) -> None:
    """Draw with a pen or a mouse, and see the diagram understood as you go.

    Ctrl+S saves to FILE as annotated InkML. A picture, or a file of another program, is opened but never overwritten.
    """
    os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
    import platformdirs

    from penapp.canvas.editing.pages import inked_pages
    from penapp.canvas.editing.recognition import Options
    from penapp.canvas.window.app import App
    from recognizer.grammar import bundled_grammars, load_grammar

    first = grammar or DEFAULT_GRAMMAR
    load_grammar(first)
    options = Options(not no_text, read_words(words, no_text), str(opened_library(library, must_exist=False).folder))
    path = Path(file).absolute() if file else None
    pages = inked_pages(Path(file)) if file else {}
    if grammar:
        pages = {number: page and replace(page, notation=None) for number, page in pages.items()}
    settings = platformdirs.user_config_path("inkgraph", appauthor=False) / "canvas.json"
    journals = platformdirs.user_state_path("inkgraph", appauthor=False) / "journals"
    app = App(first if first in bundled_grammars() else os.path.abspath(first), settings, journals, options)
    if path:
        app.files.open_pages(path, pages)
    app.files.offer_recovery()
    app.run()
