"""Talking to the user: results on standard output; errors, warnings and progress on standard error."""

from __future__ import annotations

import contextlib
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from recognizer.errors import OutputError

if TYPE_CHECKING:
    from rich.console import RenderableType

SUCCESS, SOME_FAILED, BAD_INPUT = 0, 1, 2
BUG = 70  # EX_SOFTWARE of sysexits.h
INTERRUPTED, PIPE_CLOSED = 130, 141  # what a shell reports for SIGINT and SIGPIPE

_UNWRAPPED = 1000  # columns given to output that is not a terminal
_REDRAW = 0.1  # seconds between two drawings of a progress bar
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


class PipeClosed(Exception):
    """Whoever read standard output has gone, as `head` does."""


def plain(text: str) -> str:
    """Text on one line, with the characters that would command a terminal spelled out."""
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def say(words: str) -> None:
    """Our own words on standard error. If nobody is listening there, the work goes on."""
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            print(words, end="", file=sys.stderr, flush=True)


def note(message: str) -> None:
    """One line on standard error, which may hold a user's text."""
    say(f"{plain(message)}\n")


def complain(message: str) -> None:
    note(f"inkgraph: {message}")


def describe_bug(error: Exception) -> str:
    """A line for an exception that nobody meant to raise. In Python's development mode, it is raised again."""
    if sys.flags.dev_mode:
        raise error
    if isinstance(error, MemoryError):
        return "ran out of memory"
    return f"internal error ({error!r}); set PYTHONDEVMODE=1 for a traceback to report"


def batch_exit_code(done: int, failed: int) -> int:
    return SUCCESS if not failed else SOME_FAILED if done else BAD_INPUT


def emit(data: str | bytes) -> None:
    """Write to standard output now."""
    if sys.stdout is None:
        raise PipeClosed
    try:
        if isinstance(data, str):
            sys.stdout.write(data)
        else:
            rest = memoryview(data)
            while rest:  # unbuffered output may take only a part
                rest = rest[sys.stdout.buffer.write(rest) :]
        sys.stdout.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python fails again when it flushes at exit
        if isinstance(error, BrokenPipeError):
            raise PipeClosed from None
        raise OutputError(f"standard output: cannot write: {(error.strerror or str(error)).lower()}") from None


def show(*parts: RenderableType) -> None:
    """Print with rich. Strings are never read as markup; pass users' text through `plain` first."""
    from rich.console import Console

    width = None if sys.stdout and sys.stdout.isatty() else _UNWRAPPED
    console = Console(markup=False, emoji=False, highlight=False, width=width)
    with console.capture() as captured:
        for part in parts:
            console.print(part)
    emit("".join(line.rstrip() + "\n" for line in captured.get().splitlines()))


@contextlib.contextmanager
def progress(wanted: bool = True) -> Iterator[Callable[[str, int, int], None]]:
    """A function of (stage, done, total) that moves a progress bar, if standard error is a terminal."""
    if not (wanted and sys.stderr and sys.stderr.isatty()):
        yield lambda stage, done, total: None
        return
    from rich import progress as bars
    from rich.console import Console

    columns = bars.TextColumn("{task.description}", markup=False), bars.BarColumn(), bars.MofNCompleteColumn()
    console = Console(file=sys.stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)
    # No refreshing thread: workers start faster from a process that has only one.
    with bars.Progress(
        *columns, bars.TimeRemainingColumn(), console=console, auto_refresh=False, transient=True, redirect_stdout=False
    ) as bar:
        stages: dict[str, bars.TaskID] = {}
        drawn = 0.0

        def update(stage: str, done: int, total: int) -> None:
            nonlocal drawn
            if stage not in stages:
                stages[stage] = bar.add_task(plain(stage), total=total)
            bar.update(stages[stage], completed=done, total=total)
            if done == total or time.monotonic() > drawn + _REDRAW:
                bar.refresh()
                drawn = time.monotonic()

        yield update
