"""Recognising a list of files. Workers recognise and render; only this process reads, names and writes files."""

from __future__ import annotations

import contextlib
import itertools
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from penapp.cli import batch, outputs, settings, stages, summary, terminal
from penapp.cli.inputs import STANDARD_STREAM, Input, collect
from penapp.cli.job import Job, Page, Recognised
from penapp.cli.options import read_words
from recognizer.errors import InkgraphError, InputError, OutputError
from recognizer.exports import Format
from recognizer.files import write_atomically
from recognizer.teaching import Library

if TYPE_CHECKING:
    from penapp.cli.resuming import Resumption

Deliver = Callable[[Input, Page], None]


def run(
    arguments: Sequence[str],
    *,
    output: str | None,
    out_dir: str | None,
    format: str | None,
    grammar: str | None,
    scores: str,
    page: int | None,
    jobs: int | None,
    scheduler: str | None,
    force: bool,
    text: bool,
    words: str | None,
    library: Library | None,
    ask: bool,
    search: str,
    explain: bool,
    debug_dir: str | None,
) -> int:
    """Recognise and deliver every drawing, and return the exit code."""
    dialogue = None
    if ask:
        from penapp.cli.asking import Dialogue

        if STANDARD_STREAM in arguments:
            raise InputError("--ask reads its answers from standard input, so the drawing must be a file")
        dialogue, jobs = Dialogue(), 1
    chosen = None if output is out_dir is format is None else outputs.choose_format(format, output)
    output = None if output == STANDARD_STREAM else output
    printing = output is out_dir is None
    inputs = collect(arguments, out_dir)
    several = len(inputs) > 1
    protected = outputs.Protected(
        [*(input.name for input in inputs), *filter(None, [*arguments, grammar, scores, words])]
    )
    folder = outputs.OutputFolder(out_dir, chosen, inputs, protected) if out_dir is not None and chosen else None
    deliver = _destination(len(inputs), output, folder, chosen, protected)
    gathered = settings.gather(grammar, scores, library, text=text, words=read_words(words, not text), search=search)
    write_stages = None if debug_dir is None else stages.writer(debug_dir, inputs, protected)
    job = Job(gathered.arguments, page, chosen, printing, several, debug_dir is not None, explain, dialogue)

    tally, resumption = _Tally(len(inputs), out_dir), None
    with contextlib.ExitStack() as stack:
        if folder and several and not ask:
            from penapp.cli.resuming import Resumption

            resumption = stack.enter_context(contextlib.closing(Resumption(folder, job, gathered.stamp)))
            stack.push(tally.report_stop)
            if not (force or job.explaining or job.debugging):
                inputs = _unfinished(inputs, resumption, tally)
        advance = stack.enter_context(terminal.progress(several and not ask and not (printing and sys.stdout.isatty())))
        outcomes = stack.enter_context(
            contextlib.closing(batch.run(job, inputs, jobs, scheduler=scheduler, load=Input.loaded))
        )
        advance("Recognising", 0, len(inputs))
        for count, (input, outcome) in enumerate(outcomes, 1):
            if isinstance(outcome, Recognised):
                outcome = _delivered(input, outcome, job, deliver, write_stages)
            if isinstance(outcome, Recognised) and resumption:
                resumption.record(input, outcome)
            tally.add(outcome)
            advance("Recognising", count, len(inputs))
        if resumption:
            resumption.remove_drafts()
    if several and (tally.failed or not printing):
        terminal.note(str(tally))
    return terminal.batch_exit_code(tally.done, tally.failed)


@dataclass
class _Tally:
    """Counts of files. Those `skipped` are among those `done`."""

    total: int
    out_dir: str | None
    done: int = 0
    skipped: int = 0
    warned: int = 0
    failed: int = 0

    def add(self, outcome: Recognised | batch.Failure) -> None:
        if isinstance(outcome, batch.Failure):
            terminal.complain(outcome.message)
            self.failed += 1
        else:
            self.done += 1
            self.warned += any(page.diagram.warnings for page in outcome.pages)

    def report_stop(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, KeyboardInterrupt) or (isinstance(error, InkgraphError) and self.done > self.skipped):
            terminal.note(f"{self}. Stopped: run the same command to go on")

    def __str__(self) -> str:
        where = f" into {self.out_dir}" if self.out_dir else ""
        counts = {
            "skipped as up to date (--force does them again)": self.skipped,
            "with warnings": self.warned,
            "failed": self.failed,
        }
        remarks = "".join(f"; {count:,} {what}" for what, count in counts.items() if count)
        return f"Recognised {self.done:,} of {self.total:,} files{where}{remarks}"


def _unfinished(inputs: Sequence[Input], resumption: Resumption, tally: _Tally) -> list[Input]:
    """The inputs that need work. The others go into the tally."""
    left = []
    with terminal.progress() as advance:
        for count, (input, entry) in enumerate(zip(inputs, resumption.finished(inputs), strict=True), 1):
            if entry is None:
                left.append(input)
            else:
                tally.done += 1
                tally.skipped += 1
                tally.warned += entry.warned
            advance("Checking earlier results", count, len(inputs))
    return left


def _delivered(
    input: Input, outcome: Recognised, job: Job, deliver: Deliver, write_stages: stages.Writer | None
) -> Recognised | batch.Failure:
    """Hand over a file's results, with all that is to be said of them."""
    if outcome.remark:
        terminal.note(outcome.remark)
    try:
        for page in outcome.pages:
            deliver(input, page)
            if page.explanation and job.format is None:
                terminal.emit(f"\n{page.explanation}")
            else:  # standard output may hold the result
                for line in page.explanation.splitlines():
                    terminal.note(line)
            if write_stages:
                write_stages(input, page.number, page.stages)
            if job.printing or not job.several:
                summary.note_warnings(page.name, page.diagram.warnings)
    except OutputError as error:
        if job.printing:
            raise
        return batch.Failure(str(error))
    return outcome


def _destination(
    inputs: int,
    output: str | None,
    folder: outputs.OutputFolder | None,
    format: Format | None,
    protected: outputs.Protected,
) -> Deliver:
    """How results reach the user. Whatever can be known to fail is refused here, before any work."""

    shown = itertools.count()

    def write(path: str, page: Page) -> None:
        protected.check(path)
        write_atomically(path, page.data)
        if inputs == 1:
            terminal.note(f"Wrote {path}: {summary.headline(page.diagram)}")

    def summarise(input: Input, page: Page) -> None:
        if next(shown):
            terminal.emit("\n")
        summary.show_summary(page.name, page.diagram)

    if format is None:
        return summarise
    if folder is not None:
        return lambda input, page: write(folder.path(input, page.number), page)
    if inputs > 1 and (output is not None or format.name != "json"):
        raise InputError(f"{inputs} drawings do not fit in one {format.name} file; use --out-dir DIR")
    if output is not None:
        protected.check(output)
        return lambda input, page: write(outputs.paged_path(output, format, page.number), page)
    outputs.check_printable(format)
    return lambda input, page: terminal.emit(page.data)
