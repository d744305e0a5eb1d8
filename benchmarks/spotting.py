"""Measure symbol spotting: precision with simulated feedback.

    python benchmarks/spotting.py plans FOLDER MODELS      pictures with JSON labels; a query for each model picture
    python benchmarks/spotting.py ink FILE...              annotated InkML; queries from the first four files

As in Zuwala and Rendek's experiment, each round of feedback marks the ten best hits that are not yet marked, and marked
hits stay in the ranking. The index is built in a temporary folder.
"""

from __future__ import annotations

import argparse
import json
import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from recognizer.ink import Array, Box, Ink
from recognizer.readers import read_annotated
from recognizer.spotting import Drawing, Hit, Search, indexed
from recognizer.spotting.index import FOLDER_VARIABLE

RECALLS = (0.25, 0.5, 0.75, 1.0)
ROUNDS, MARKS = 2, 10
QUERY_FILES, QUERIES_A_TYPE, FEWEST_TRUTHS = 4, 2, 4

Truths = list[tuple[str, Box]]


def correct(hits: Sequence[Hit], truths: Truths) -> Array:
    """Whether each hit is the first to overlap some true box by half of their union."""
    boxes = shapely.box(*np.reshape([hit.box for hit in hits], (-1, 4)).T)
    files, found = np.array([hit.file for hit in hits]), np.zeros(len(hits), bool)
    for file, box in truths:
        same, true = np.flatnonzero((files == file) & ~found), shapely.box(*box)
        shared = shapely.area(shapely.intersection(boxes[same], true))
        found[same[shared >= 0.5 * (shapely.area(boxes[same]) + true.area - shared)][:1]] = True
    return found


def rounds(search: Search, truths: Truths) -> list[list[float]]:
    """For each round: the precision on reaching each recall (0 if it is never reached), and the average precision."""
    marks: dict[int, bool] = {}
    rows = []
    for _ in range(ROUNDS + 1):
        hits = search.hits(len(search), [k for k in marks if marks[k]], [k for k in marks if not marks[k]])
        found = correct(hits, truths)
        precisions = np.zeros(len(truths))
        precisions[: found.sum()] = np.arange(1, found.sum() + 1) / (np.flatnonzero(found) + 1)
        rows.append([*precisions[np.ceil(np.multiply(RECALLS, len(truths))).astype(int) - 1], precisions.mean()])
        marks |= [(hit.id, right) for hit, right in zip(hits, found, strict=True) if hit.id not in marks][:MARKS]
    return rows


def plans(folder: Path, models: Path) -> tuple[list[Path], list[tuple[Drawing, Truths]]]:
    files = sorted(folder.glob("*.png"))
    nodes = [(str(file), node) for file in files for node in json.loads(file.with_suffix(".json").read_text())["nodes"]]
    truths = {model: [(f, n["box"]) for f, n in nodes if n["model"] == model.stem] for model in models.glob("*.png")}
    return files, [(indexed(model)[0], truths[model]) for model in sorted(truths) if truths[model]]


def ink(files: Sequence[Path]) -> tuple[list[Path], list[tuple[Drawing, Truths]]]:
    examples: dict[str, dict[Path, Ink]] = {}
    truths: dict[str, Truths] = {}
    for number, file in enumerate(files):
        diagram = read_annotated(file).diagram
        assert diagram.ink is not None
        for node in diagram.nodes:
            if number >= QUERY_FILES:
                truths.setdefault(node.type, []).append((str(file), node.box))
            else:
                examples.setdefault(node.type, {}).setdefault(file, Ink(diagram.ink.strokes[i] for i in node.strokes))
    common = [type for type in examples if len(truths.get(type, ())) >= FEWEST_TRUTHS]
    queries = [(Drawing.of(e), truths[type]) for type in common for e in list(examples[type].values())[:QUERIES_A_TYPE]]
    return list(files[QUERY_FILES:]), queries


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("kind", choices=["plans", "ink"])
    parser.add_argument("paths", nargs="+", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as os.environ[FOLDER_VARIABLE]:
        files, queries = plans(*arguments.paths) if arguments.kind == "plans" else ink(arguments.paths)
        drawings = [drawing for file in files for drawing in indexed(file)]
    candidates = np.mean([len(drawing.radii) for drawing in drawings])
    print(f"{len(queries)} queries on {len(files)} files; {candidates:.0f} candidates a file")
    print("| ranking | rounds | " + " | ".join(f"{recall:.0%}" for recall in RECALLS) + " | mean |")
    for fit in (False, True):
        for descriptor in ("art", "zernike"):
            searches = [Search(query, drawings, descriptor=descriptor, fit=fit) for query, _ in queries]
            table = np.mean([rounds(search, truths) for search, (_, truths) in zip(searches, queries, strict=True)], 0)
            for number, row in enumerate(table):
                cells = " | ".join(f"{100 * value:.1f}" for value in row)
                print(f"| {descriptor}{' and fit' * fit} | {number} | {cells} |")


if __name__ == "__main__":
    main()
