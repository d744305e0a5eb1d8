"""The list of subcommands."""

from __future__ import annotations

from typing import Annotated

import typer

from penapp.cli import convert, draw, evaluate, grammar, recognize, spot, teach, terminal, train

# Plain help: formatting it with rich would double the time that it takes.
app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for command in (
    recognize.recognize,
    draw.draw,
    convert.convert,
    teach.teach,
    teach.classify,
    spot.spot,
    evaluate.evaluate,
    train.train,
    train.train_text,
    train.train_paper,
):
    app.command()(command)
app.add_typer(teach.library_app)
app.add_typer(grammar.grammar_app)


@app.callback(invoke_without_command=True)
def inkgraph(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version and exit.")] = False,
) -> None:
    """Turn a hand-drawn diagram into a labelled graph, offline.

    To see it work: inkgraph recognize --sample
    """
    if version:
        from importlib import metadata

        terminal.emit(f"inkgraph {metadata.version('inkgraph')}\n")
        raise typer.Exit
    if context.invoked_subcommand is None:
        terminal.emit(context.get_help() + "\n")
