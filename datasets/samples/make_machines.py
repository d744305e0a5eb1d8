"""Writes generated state machines as annotated InkML: python make_machines.py FOLDER COUNT [FIRST_SEED]"""

import sys
from pathlib import Path

from recognizer.training.generator.machines import machine


def main(folder: str, count: str, first: str = "0") -> None:
    for seed in range(int(first), int(first) + int(count)):
        machine(seed).save(Path(folder, f"machine{seed:04}.inkml"))


if __name__ == "__main__":
    main(*sys.argv[1:])
