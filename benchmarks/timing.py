"""Times calls and commands, and prints the figures as rows of Markdown tables."""

from __future__ import annotations

import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

T = TypeVar("T")

# The child reports its own peak: the kernel's count for a child starts from its parent's size.
_COMMAND = """
import os, sys
from penapp.cli import main
code = main()
if os.path.exists("/proc/self/status"):
    print(open("/proc/self/status").read(), file=sys.stderr)
sys.exit(code)
"""


def some(items: Sequence[T], share: float) -> Sequence[T]:
    """That share of the items, evenly spread."""
    return items[:: round(1 / share)]


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def head(*cells: str) -> None:
    print()
    row(*cells)
    print("|" + "---|" * len(cells))


def spread_head(title: str = "in ms") -> None:
    head(title, "count", "median", "95th percentile", "slowest")


def spread(name: str, seconds: Sequence[float]) -> None:
    figures = 1000 * np.percentile(seconds, (50, 95, 100))
    row(name, f"{len(seconds):,}", *(f"{ms:,.{int(ms < 20)}f}" for ms in figures))


def timed(name: str, work: Callable[[T], object], items: Sequence[T]) -> list[float]:
    """Prints and returns the seconds for each item, after a first call that loads what the work needs."""
    work(items[0])
    seconds = []
    for item in items:
        start = time.perf_counter()
        work(item)
        seconds.append(time.perf_counter() - start)
    spread(name, seconds)
    return seconds


def shell_head() -> None:
    head("from the shell", "seconds", "MB of the main process")


def shell(name: str, *runs: Sequence[object]) -> None:
    """The median time and the peak memory of `inkgraph` with each list of arguments. Memory is known on Linux only."""
    seconds, peaks = [], []
    for arguments in runs:
        start = time.perf_counter()
        done = subprocess.run([sys.executable, "-c", _COMMAND, *map(str, arguments)], capture_output=True, text=True)
        seconds.append(time.perf_counter() - start)
        if done.returncode:
            sys.exit(f"{name}: {done.stderr.partition('Name:')[0].strip()}")
        if "VmHWM:" in done.stderr:
            peaks.append(round(int(done.stderr.rpartition("VmHWM:")[2].split()[0]) / 1024))
    row(name, f"{np.median(seconds):.2f}", max(peaks, default=""))
