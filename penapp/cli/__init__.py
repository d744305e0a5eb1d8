"""The `inkgraph` command. Each subcommand is a module that imports NumPy and rich only when it runs."""

from __future__ import annotations

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence

from penapp.cli import terminal
from recognizer.errors import InkgraphError

# The matrices are small, so threads only get in the way of the worker processes. Read when NumPy loads.
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_YOUNG_OBJECTS = 20_000  # between collections of garbage; at the usual 700, a tenth of start-up goes to finding none


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit code. Every failure is one line on standard error."""
    for name in _THREAD_LIMITS:
        os.environ.setdefault(name, "1")
    gc.set_threshold(_YOUNG_OBJECTS)
    atexit.register(gc.freeze)  # or the interpreter walks every module again as it ends
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        from penapp.cli.app import app

        return app(arguments, prog_name="inkgraph", standalone_mode=False) or terminal.SUCCESS
    except KeyboardInterrupt:
        return terminal.INTERRUPTED
    except terminal.PipeClosed:
        return terminal.PIPE_CLOSED
    except InkgraphError as error:
        terminal.complain(str(error))
        return terminal.BAD_INPUT
    except Exception as error:
        if hasattr(error, "format_message"):  # a usage error; its class differs between versions of typer
            command = getattr(getattr(error, "ctx", None), "command_path", "inkgraph")
            terminal.complain(f"{error.format_message().rstrip('.')} (see '{command} --help')")
            return terminal.BAD_INPUT
        terminal.complain(terminal.describe_bug(error))
        return terminal.BUG
