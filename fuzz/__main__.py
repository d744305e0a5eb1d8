"""Runs one target for some seconds, and keeps an input for each distinct fault."""

from __future__ import annotations

import argparse
import multiprocessing
import sys
import tempfile
import time
from pathlib import Path

from fuzz.driver import RENEW, run
from fuzz.targets import TARGETS


def main() -> int:
    parser = argparse.ArgumentParser("python -m fuzz", description=__doc__)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("seconds", type=int)
    parser.add_argument("--folder", type=Path, help="where the corpus and the faults stay; by default a new one")
    options = parser.parse_args()
    folder = (options.folder or Path(tempfile.mkdtemp(prefix="inkgraph-fuzz-"))) / options.target
    for part in ("corpus", "faults"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(TARGETS[options.target].seeds()):
        (folder / "corpus" / f"seed-{number}").write_bytes(seed)

    # atheris sees only what is imported after it starts, and ends its process without returning.
    end, code = time.monotonic() + options.seconds, RENEW
    while code == RENEW and (seconds := round(end - time.monotonic())) > 0:
        with tempfile.TemporaryDirectory() as scratch:
            arguments = options.target, seconds, folder, Path(scratch)
            child = multiprocessing.get_context("spawn").Process(target=run, args=arguments)
            child.start()
            child.join()
        code = child.exitcode or 0
    faults = sorted((folder / "faults").iterdir())
    print(f"{len(faults)} faults", *faults, sep="\n")
    return int(bool(faults) or code not in (0, RENEW))


sys.exit(main())
