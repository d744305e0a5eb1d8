"""`inkgraph draw`."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Annotated

import typer

from penapp.cli.options import Grammar


def draw(
    file: Annotated[
        str | None, typer.Argument(metavar="FILE", help="The drawing to open, or the name of a new one.")
    ] = None,
    grammar: Grammar = "flowchart",
) -> None:
    """Draw with a pen or a mouse, and see the diagram understood as you go.

    Ctrl+S saves to FILE as annotated InkML. A file of another program is opened but never overwritten.
    """
    os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
    import platformdirs

    from penapp.canvas.editing.document import inked_pages
    from penapp.canvas.window.app import App
    from recognizer.grammar import load_grammar

    load_grammar(grammar)
    path = Path(file).absolute() if file else None
    pages = inked_pages(Path(file)) if file else {}
    settings = platformdirs.user_config_path("inkgraph", appauthor=False) / "canvas.json"
    journals = platformdirs.user_state_path("inkgraph", appauthor=False) / "journals"
    app = App(grammar if grammar.isidentifier() else os.path.abspath(grammar), settings, journals)
    if path:
        app.files.open_pages(path, pages)
    app.files.offer_recovery()
    app.run()
