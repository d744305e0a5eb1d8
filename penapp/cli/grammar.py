"""`inkgraph grammar check` and `inkgraph grammar list`."""

from __future__ import annotations

from typing import Annotated

import typer

from penapp.cli import terminal
from penapp.cli.options import command_group

grammar_app = command_group("grammar", "Check a grammar, or list the bundled ones.")


@grammar_app.command()
def check(grammar: Annotated[str, typer.Argument(metavar="NAME|PATH", help="A grammar file or folder.")]) -> None:
    """Report a grammar's first mistake with its line and column, or else what it declares."""
    from recognizer import api
    from recognizer.grammar import load_grammar
    from recognizer.grammar.review import doubts

    loaded = load_grammar(grammar)
    api.weights_for(loaded, "learned")
    for doubt in doubts(grammar, loaded):
        terminal.note(doubt)
    lines = [f"{grammar}: no mistakes"]
    for role in ("node", "connector"):
        names = [name for name, kind in loaded.types.items() if kind.role == role and name in loaded.rules]
        lines.append(f"{role}s: {', '.join(names) or 'none'}")
    lines.append(f"warnings: {', '.join(loaded.warnings) or 'none'}")
    lines.append(f"scores: {loaded.weights.name if loaded.weights else 'geometry alone'}")
    terminal.emit("".join(f"{terminal.plain(line)}\n" for line in lines))


@grammar_app.command("list")
def list_bundled() -> None:
    """Show each bundled grammar and its file."""
    from recognizer.files import bundled
    from recognizer.grammar import bundled_grammars

    for name in bundled_grammars():
        terminal.emit(f"{name:<12}{bundled('grammars') / name / f'{name}.epf'}\n")
