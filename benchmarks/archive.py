"""Memory and time of a batch over an archive, for speed.py.

The archive is generated: small drawings, all different, in folders of a hundred. Two processes recognise it, and
then the same command runs again and finds nothing to do. Needs psutil (the dask extra).
"""

from __future__ import annotations

import contextlib
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil
from timing import head, row

BOX = np.array([(0, 0), (80, 0), (160, 0), (160, 60), (80, 60), (0, 60), (0, 0)])
TICK = np.array([(70, 30), (76, 38), (84, 20)])
MARKS = (0.1, 0.5, 0.9)  # shares of the archive at which memory is read


def write_archive(folder: Path, files: int) -> list[Path]:
    """Each drawing is a box with a mark in it. Gives their places under the folder."""
    random = np.random.default_rng(0)
    names = [Path(f"{number // 100:04}", f"{number:06}.inkml") for number in range(files)]
    for name in names:
        scale = random.uniform(0.5, 2, 2)
        strokes = [(line + random.normal(0, 1.5, line.shape)) * scale for line in (BOX, TICK)]
        traces = "".join(f"<trace>{', '.join(f'{x:.2f} {y:.2f}' for x, y in line)}</trace>" for line in strokes)
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(f"<ink>{traces}</ink>")
    return names


def megabytes(command: psutil.Popen) -> tuple[str, str]:
    with contextlib.suppress(psutil.NoSuchProcess):
        own, *workers = (process.memory_info().rss / 2**20 for process in (command, *command.children()))
        return f"{own:.1f}", f"{max(workers, default=0):.1f}"
    return "already over", ""


def measure(scratch: Path, files: int) -> None:
    archive, results = scratch / "archive", scratch / "results"
    names = write_archive(archive, files)
    arguments = [sys.executable, "-m", "penapp", "recognize", archive, "--out-dir", results, "-j2"]
    head("drawings done", "MB of the command", "MB of the largest worker")
    start, command = time.perf_counter(), psutil.Popen(arguments)
    for done in (int(share * files) for share in MARKS):
        while command.poll() is None and not (results / names[done]).with_suffix(".json").exists():
            time.sleep(0.1)
        row(f"{done:,}", *megabytes(command))
    if command.wait():
        sys.exit("the batch failed")
    middle = time.perf_counter()
    subprocess.run(arguments, check=True)
    head("the batch", "seconds")
    row("the first time", f"{middle - start:.1f}")
    row("again, with nothing to do", f"{time.perf_counter() - middle:.1f}")
