"""What the line follower gains: python benchmarks/pictures.py FOLDER

FOLDER holds the flowchart database, whose test drawings are rendered as scans.
"""

from __future__ import annotations

import sys

import numpy as np

from recognizer import recognize
from recognizer.evaluation.dataset import list_drawings, read_truth
from recognizer.evaluation.measures import measure
from recognizer.evaluation.pictures import scan
from recognizer.imaging.tracing import trace


def follower(folder: str) -> None:
    scans = [scan(read_truth(path)) for path in list_drawings(folder, "test")]
    for name, follow in (("followed lines", True), ("plain chains", False)):
        pairs, strokes = [], []
        for data, truth in scans:
            ink = trace(data, follow=follow)
            strokes.append(len(ink.strokes))
            pairs.append((truth, recognize(ink, text=follow)))
        figures = measure(pairs).figures()
        keys = ("nodes", "edges", "graphs", "boxes", *(("labels", "characters") if follow else ()))
        shown = ", ".join(f"{key} {figures[key]:.1f}" for key in keys)
        print(f"{name}: {np.mean(strokes):.0f} strokes a scan, {shown}")


if __name__ == "__main__":
    follower(*sys.argv[1:])
