"""Recognising a list of files. Workers read, recognise and render; only this process names and writes results."""

from __future__ import annotations

import contextlib
import itertools
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from penapp.cli import batch, outputs, stages, summary, terminal
from penapp.cli.asking import Dialogue
from penapp.cli.inputs import STANDARD_STREAM, Input, collect
from penapp.cli.options import check_recognizer, read_words
from recognizer import api, exports
from recognizer.diagram import Diagram, Text
from recognizer.errors import InputError, OutputError
from recognizer.exports import Format
from recognizer.exports.result import render_line
from recognizer.files import write_atomically
from recognizer.ink import Ink
from recognizer.readers import read_ink, read_pages
from recognizer.teaching import Library


@dataclass(frozen=True)
class Page:
    """One result: the diagram without its ink, and the bytes asked for. `number` is None for a file's only result."""

    name: str
    number: int | None
    diagram: Diagram
    data: bytes
    stages: Sequence[stages.Stage] = ()
    explanation: str = ""


Deliver = Callable[[Input, Page], None]


def run(
    arguments: Sequence[str],
    *,
    output: str | None,
    out_dir: str | None,
    format: str | None,
    grammar: str,
    scores: str,
    page: int | None,
    jobs: int | None,
    text: bool,
    words: str | None,
    library: Library | None,
    ask: bool,
    search: str,
    explain: bool,
    debug_dir: str | None,
) -> int:
    """Recognise and deliver every drawing, and return the exit code."""
    if ask and STANDARD_STREAM in arguments:
        raise InputError("--ask reads its answers from standard input, so the drawing must be a file")
    chosen = None if output is out_dir is format is None else outputs.choose_format(format, output)
    output = None if output == STANDARD_STREAM else output
    printing = output is out_dir is None
    inputs = collect(arguments, out_dir)
    several = len(inputs) > 1
    protected = outputs.Protected(
        [*arguments, *(input.name for input in inputs), grammar, scores, *filter(None, [words])]
    )
    deliver = _destination(inputs, output, out_dir, chosen, protected)
    settings: dict[str, Any] = {
        "grammar": grammar,
        "scores": scores,
        "text": text,
        "words": read_words(words, not text),
        "library": library,
        "search": search,
    }
    check_recognizer(**settings)

    write_stages = None if debug_dir is None else stages.writer(debug_dir, inputs, protected)
    job = _Job(settings, page, chosen, printing, several, debug_dir is not None, explain, Dialogue() if ask else None)
    done = failed = warned = 0
    with (
        terminal.progress(several and not ask and not (printing and sys.stdout.isatty())) as advance,
        contextlib.closing(batch.run(job, inputs, 1 if ask else jobs)) as outcomes,
    ):
        advance("Recognising", 0, len(inputs))
        for input, outcome in outcomes:
            if not isinstance(outcome, batch.Failure):
                try:
                    for result in outcome:
                        deliver(input, result)
                        if result.explanation and chosen is None:
                            terminal.emit(f"\n{result.explanation}")
                        else:  # standard output may hold the result
                            for line in result.explanation.splitlines():
                                terminal.note(line)
                        if write_stages:
                            write_stages(input, result.number, result.stages)
                        if printing or not several:
                            summary.note_warnings(result.name, result.diagram.warnings)
                    done += 1
                    warned += any(result.diagram.warnings for result in outcome)
                except OutputError as error:
                    if printing:
                        raise
                    outcome = batch.Failure(str(error))
            if isinstance(outcome, batch.Failure):
                terminal.complain(outcome.message)
                failed += 1
            advance("Recognising", done + failed, len(inputs))
    if several and (failed or not printing):
        where = f" into {out_dir}" if out_dir else ""
        remarks = "".join(f"; {n:,} {what}" for n, what in ((warned, "with warnings"), (failed, "failed")) if n)
        terminal.note(f"Recognised {done:,} of {len(inputs):,} files{where}{remarks}")
    return terminal.batch_exit_code(done, failed)


@dataclass(frozen=True)
class _Job:
    """What a worker does with one file."""

    settings: dict[str, Any]
    page: int | None
    format: Format | None
    printing: bool
    several: bool
    debugging: bool
    explaining: bool
    dialogue: Dialogue | None

    def __call__(self, input: Input) -> list[Page]:
        seen = stages.Stages() if self.debugging else None
        name, inks, format = input.name, _inks(input, self.page, seen), self.format
        as_lines = self.printing and (self.several or len(inks) > 1)
        if as_lines and format and format.name != "json":
            raise InputError(f"{name}: {len(inks)} pages have ink; choose one with --page, or use -o or --out-dir")
        pages = []
        for number, ink in inks.items():
            title, place = (f"{name}, page {number}", number) if len(inks) > 1 else (name, None)
            read = partial(self.dialogue.recognize, title) if self.dialogue else api.recognize
            diagram = read(ink, **self.settings)
            data = b""
            if format:
                data = (
                    render_line(diagram, file=name, page=number) if as_lines else exports.render(diagram, format.name)
                )
            told = self._explanation(title, diagram) if self.explaining else ""
            shown = seen.of(number, diagram) if seen else ()
            pages.append(Page(title, place, replace(diagram, ink=None), data, shown, told))
        return pages

    def _explanation(self, title: str, diagram: Diagram) -> str:
        types = {s.id: s.type for s in diagram.symbols if not isinstance(s, Text)}
        lines = [f"{title}:"]
        for remark in api.explain(diagram.ink or Ink(), **self.settings):
            if remark.symbol in types:
                lines.append(f"{remark.symbol} {types[remark.symbol]} at {summary.centre(remark.box)}")
                lines += (f"    {line}" for line in remark.message.split("\n"))
        return "".join(f"{terminal.plain(line)}\n" for line in lines)


def _inks(input: Input, page: int | None, show: stages.Stages | None) -> dict[int, Ink]:
    """By page number: the page asked for, or else those that have ink, or else the first."""
    if page is not None:
        return {page: read_ink(input.source, page=page, name=input.name, show=show)}
    pages = read_pages(input.source, name=input.name, show=show)
    return {number: ink for number, ink in enumerate(pages, 1) if ink.strokes} or {1: pages[0]}


def _destination(
    inputs: Sequence[Input],
    output: str | None,
    out_dir: str | None,
    format: Format | None,
    protected: outputs.Protected,
) -> Deliver:
    """How results reach the user. Whatever can be known to fail is refused here, before any work."""

    shown = itertools.count()

    def write(path: str, page: Page) -> None:
        protected.check(path)
        write_atomically(path, page.data)
        if len(inputs) == 1:
            terminal.note(f"Wrote {path}: {summary.headline(page.diagram)}")

    def summarise(input: Input, page: Page) -> None:
        if next(shown):
            terminal.emit("\n")
        summary.show_summary(page.name, page.diagram)

    if format is None:
        return summarise
    if out_dir is not None:
        folder = outputs.OutputFolder(out_dir, format, inputs, protected)
        return lambda input, page: write(folder.path(input, page.number), page)
    if len(inputs) > 1 and (output is not None or format.name != "json"):
        raise InputError(f"{len(inputs)} drawings do not fit in one {format.name} file; use --out-dir DIR")
    if output is not None:
        protected.check(output)
        return lambda input, page: write(outputs.paged_path(output, format, page.number), page)
    outputs.check_printable(format)
    return lambda input, page: terminal.emit(page.data)
