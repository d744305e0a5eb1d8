"""Prints the figures of docs/speed.md, in its order, as Markdown tables.

DATA has a folder for each public data set, named like its card in datasets/. A part whose data is missing is skipped.
"""

from __future__ import annotations

import argparse
import os
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from random import Random

import numpy as np
import scipy.spatial  # noqa: F401  # or one drawing would be charged for loading it
from PIL import Image
from timing import head, row, shell, shell_head, some, spread_head, timed

from penapp.cli import ledger
from recognizer import Ink, Library, recognize
from recognizer.evaluation.dataset import list_drawings
from recognizer.evaluation.digits import cases_in
from recognizer.files import bundled
from recognizer.grammar import load_grammar
from recognizer.readers import read_ink
from recognizer.spotting import index
from recognizer.teaching import library
from recognizer.training import plans as plan_generator
from recognizer.training.generator import Sketch, Style, generate, shapes
from recognizer.training.paper.scene import photograph

RUNS = 5  # of a short command
PHOTO_PIXELS = 12_000_000


def flowcharts(data: Path, scratch: Path, share: float) -> None:
    paths = some(list_drawings(data / "flowcharts", "test"), share)
    inks = [read_ink(path) for path in paths]
    spread_head("a drawing, in ms")
    timed("without labels", partial(recognize, text=False), inks)
    timed("with labels", recognize, inks)
    timed("on geometry alone, without labels", partial(recognize, text=False, scores="geometry"), inks[::3])
    shell_head()
    shell("`--help`", *[["--help"]] * RUNS)
    shell("the sample, with labels", *[["recognize", "--sample"]] * RUNS)
    for jobs in (1, 2):
        batch = ["recognize", *paths, "--out-dir", scratch / f"jobs{jobs}", "--jobs", jobs]
        shell(f"{len(paths)} drawings with labels, `--jobs {jobs}`", batch)
    _chain(300).diagram().save(file := scratch / "chain.inkml")
    shell("a generated chain of 300 nodes, without labels", ["recognize", file, "--no-text"])
    shell("the same with labels", ["recognize", file])


def _chain(nodes: int) -> Sketch:
    sketch, last = Sketch(), None
    for k in range(nodes):
        node = sketch.node("process" if 0 < k < nodes - 1 else "terminator", (0, 130 * k, 160, 130 * k + 60), "a = b")
        if last:
            sketch.arrow(last, node)
        last = node
    return sketch


def photo(data: Path, scratch: Path, share: float) -> None:
    strokes = read_ink(bundled("datasets/samples/euclid.inkml")).strokes
    image = Image.fromarray(photograph(strokes, np.random.default_rng(1), ruling="ruled").pixels)
    zoom = (PHOTO_PIXELS / (image.width * image.height)) ** 0.5
    image.resize((round(zoom * image.width), round(zoom * image.height))).save(file := scratch / "photo.jpg")
    spread_head()
    timed("a generated 12-megapixel photo, with labels", recognize, [file] * RUNS)
    shell_head()
    shell("the same photo", *[["recognize", file]] * RUNS)


def circuits(data: Path, scratch: Path, share: float) -> None:
    gates = some(sorted(data.glob("logic/test/*.inkml")), share)
    simple, large = (some(sorted(data.glob(f"circuits/{own}/test/*.jpg")), share) for own in ("simple", "cghd"))
    spread_head()
    timed("a logic circuit as ink, without labels", partial(recognize, grammar="logic", text=False), gates)
    timed("a picture of a simple circuit, with labels", partial(recognize, grammar="circuit"), simple[::3])
    seconds = timed("a CGHD photo, with labels", partial(recognize, grammar="circuit"), large)
    shell_head()
    for name, k in zip(("median", "slowest"), np.argsort(seconds)[[len(large) // 2, -1]], strict=True):
        shell(f"the {name} CGHD photo", ["recognize", large[k], "--grammar", "circuit"])


def floor_plans(data: Path, scratch: Path, share: float) -> None:
    import plans

    seeds = some(range(plans.FIRST, plans.FIRST + 6), share)
    drawn, read = list(map(plan_generator.generate, seeds)), partial(recognize, grammar="floorplan", text=False)
    pictures = [plan_generator.photographed(plan, seed)[0] for plan, seed in zip(drawn, seeds, strict=True)]
    spread_head()
    timed("a generated plan as ink", read, [Ink(plan.diagram.ink.strokes) for plan in drawn])
    timed("the same as a picture", read, pictures)
    head("variant of the breadth-first search", "seconds a plan")
    for name, search in plans.VARIANTS.items():
        row(name, f"{plans.interviews(len(seeds[:3]), search).seconds:.1f}")


def numerals(data: Path, scratch: Path, share: float) -> None:
    cases = some(cases_in(data / "handwriting/chars.npz", "test", load_grammar("numerals")), share / 5)
    spread_head()
    for name, scores in (("by rules and scores", "learned"), ("by rules alone", "geometry")):
        read = partial(recognize, grammar="numerals", scores=scores)
        timed(f"a picture of a digit, {name}", read, [case.picture for case in cases])


def teaching(data: Path, scratch: Path, share: float) -> None:
    symbols, nodes = Library(scratch / "symbols"), Library(scratch / "nodes")
    for kind in sorted(data.glob("symbols/*/")):
        symbols.teach(kind.name, [min(kind.glob("train/*"))])
    spread_head()
    pictures = some(sorted(data.glob("symbols/*/test/*")), share / 10)
    timed("naming a picture of a symbol, with one example of each class", symbols.classify, pictures)
    shapes.ODD_SHAPES, sketch = ("cylinder",), Sketch(0, Style.random(Random(0)))
    sketch.node("other", (0, 0, 120, 100))
    nodes.teach("cylinder", [sketch.diagram().ink.strokes])
    inks = [Ink(generate(seed, odd_shapes=True, nodes=7).ink.strokes) for seed in some(range(1000, 1020), share)]
    timed("a generated flowchart, without labels", partial(recognize, text=False), inks)
    timed("the same with a taught cylinder", partial(recognize, text=False, library=nodes), inks)


def spotting(data: Path, scratch: Path, share: float) -> None:
    files = some(sorted(data.glob("plans/test/*.png")), share)
    first, *models = sorted(data.glob("plans/models/*.png"))[::3]
    queries = [["spot", model, *files] for model in some(models, share)]
    shell_head()
    shell(f"the first query on {len(files)} plans, which indexes them", ["spot", first, *files])
    shell("a query with a picture that is new", *queries)
    shell("the same query again", *queries)
    entries = sorted(entry.stat().st_size for entry in index.index_folder().glob("*.spot"))[-len(files) :]
    print(f"\nThe index takes {np.mean(entries) / 2**20:.1f} MB a plan.")


def canvas(data: Path, scratch: Path, share: float) -> None:
    os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
    from canvas import replay

    replay([read_ink(path) for path in list_drawings(data / "flowcharts", "train")], scratch, share)


def archives(data: Path, scratch: Path, share: float) -> None:
    import archive

    archive.measure(scratch, round(10_000 * share))


PARTS: dict[Callable[[Path, Path, float], None], tuple[str, ...]] = {  # each with the data that it needs
    flowcharts: ("flowcharts",),
    photo: (),
    circuits: ("logic", "circuits"),
    floor_plans: (),
    numerals: ("handwriting",),
    teaching: ("symbols",),
    spotting: ("plans",),
    canvas: ("flowcharts",),
    archives: (),
}


def main() -> None:
    names = {part.__name__.replace("_", "-"): part for part in PARTS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--parts", nargs="+", choices=names, default=names, help="by default, all")
    parser.add_argument("--share", type=float, default=1.0, help="of the files to use, for a short run")
    options = parser.parse_args()
    if not 0 < options.share <= 1:
        parser.error("a share is above 0 and at most 1")
    print(f"{os.cpu_count()} cores, Python {sys.version.split()[0]}, NumPy {np.__version__}")
    for name in options.parts:
        print(f"\n## {name.replace('-', ' ').capitalize()}")
        if missing := [folder for folder in PARTS[names[name]] if not (options.data / folder).is_dir()]:
            print(f"\nSkipped: there is no {options.data / missing[0]}.")
            continue
        with tempfile.TemporaryDirectory() as scratch:
            for variable in (index.FOLDER_VARIABLE, ledger.FOLDER_VARIABLE, library.VARIABLE):  # not the user's own
                os.environ[variable] = os.path.join(scratch, variable)
            names[name](options.data, Path(scratch), options.share)


if __name__ == "__main__":
    main()
