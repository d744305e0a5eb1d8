"""What the line follower gains, and the cost of a large photo: python benchmarks/pictures.py FOLDER

FOLDER holds the flowchart database, whose test drawings are rendered as scans.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from speed import shell

from recognizer import recognize
from recognizer.evaluation.dataset import list_drawings, read_truth
from recognizer.evaluation.measures import measure
from recognizer.evaluation.pictures import scan
from recognizer.files import bundled
from recognizer.imaging.tracing import trace
from recognizer.readers import read_ink
from recognizer.training.paper.scene import photograph

PHOTO_PIXELS = 12_000_000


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


def large_photo() -> None:
    strokes = read_ink(bundled("datasets/samples/euclid.inkml")).strokes
    image = Image.fromarray(photograph(strokes, np.random.default_rng(1), ruling="ruled").pixels)
    zoom = (PHOTO_PIXELS / (image.width * image.height)) ** 0.5
    with tempfile.TemporaryDirectory() as scratch:
        image.resize((round(zoom * image.width), round(zoom * image.height))).save(file := Path(scratch, "photo.jpg"))
        shell("a generated 12-megapixel photo of the sample, with labels", "recognize", file, runs=5)


if __name__ == "__main__":
    large_photo()
    follower(*sys.argv[1:])
