"""Time and memory of recognition, from the library and from the shell: python benchmarks/speed.py FOLDER

FOLDER holds the flowchart database, whose test drawings are timed. Memory is measured on Linux only.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from recognizer import Ink, recognize
from recognizer.evaluation.dataset import list_drawings
from recognizer.readers import read_ink
from recognizer.training.generator import Sketch

# The child reports its own peak: the kernel's count for a child starts from its parent's size.
COMMAND = """
import atexit, os, sys
from penapp.cli import main
if os.path.exists("/proc/self/status"):
    atexit.register(lambda: print(open("/proc/self/status").read(), file=sys.stderr))
main()
"""


def milliseconds(ink: Ink, **options: object) -> float:
    start = time.perf_counter()
    recognize(ink, **options)
    return 1000 * (time.perf_counter() - start)


def shell(name: str, *arguments: object, runs: int = 1) -> None:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        command = [sys.executable, "-c", COMMAND, *map(str, arguments)]
        report = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()
        times.append(time.perf_counter() - start)
    memory = f", {int(report[report.index('VmHWM:') + 1]) / 1024:.0f} MB" if "VmHWM:" in report else ""
    print(f"{name}: {np.median(times):.2f} s{memory}")


def long_chain(nodes: int) -> Sketch:
    sketch, last = Sketch(), None
    for k in range(nodes):
        node = sketch.node("process" if 0 < k < nodes - 1 else "terminator", (0, 130 * k, 160, 130 * k + 60), "a = b")
        if last:
            sketch.arrow(last, node)
        last = node
    return sketch


def main(folder: str) -> None:
    paths = list_drawings(folder, "test")
    inks = [read_ink(path) for path in paths]
    for name, options in (
        ("without labels", {"text": False}),
        ("with labels", {}),
        ("geometry only, without labels", {"text": False, "scores": "geometry"}),
    ):
        milliseconds(inks[0], **options)
        median, most, worst = np.percentile([milliseconds(ink, **options) for ink in inks], [50, 95, 100])
        print(f"a drawing {name}: median {median:.0f} ms, 95th percentile {most:.0f} ms, slowest {worst:.0f} ms")
    shell("--help", "--help", runs=5)
    shell("the sample, with labels", "recognize", "--sample", runs=5)
    with tempfile.TemporaryDirectory() as scratch:
        for jobs in (1, 2):
            shell(
                f"{len(paths)} drawings, with labels, --jobs {jobs}",
                "recognize",
                *paths,
                "--out-dir",
                scratch,
                "-j",
                jobs,
            )
        long_chain(300).diagram().save(file := Path(scratch, "chain.inkml"))
        shell("a generated chain of 300 nodes, without labels", "recognize", file, "--no-text")
    print(f"{os.cpu_count()} cores, Python {sys.version.split()[0]}, NumPy {np.__version__}")


if __name__ == "__main__":
    main(*sys.argv[1:])
