"""The figures of docs/teaching.md.

python benchmarks/teaching.py symbols FOLDER [SPLIT [unknown]]     a folder for each class, with train and test
python benchmarks/teaching.py corrections FOLDER [SCORES [SPLIT [WRITER...]]]     the flowchart database
python benchmarks/teaching.py nodes [DRAWINGS]           generated flowcharts with a taught shape
"""

from __future__ import annotations

import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path
from random import Random

from recognizer.analysis import Analyzer
from recognizer.api import weights_for
from recognizer.diagram import Diagram, Node
from recognizer.evaluation.dataset import list_drawings, read_truth
from recognizer.grammar import load_grammar
from recognizer.ink import Ink
from recognizer.readers import read_ink
from recognizer.teaching import UNKNOWN, Library, taught
from recognizer.threads import one_thread
from recognizer.training.generator import Sketch, Style, generate, shapes

CORRECTIONS = 10
DRAWS = 6  # of examples; each draw classifies its own share of the symbols


def symbols(folder: str, split: str = "train", only: str = "") -> None:
    """Teach random training examples, and classify others. Last, leave a third of the classes untaught."""
    kinds = sorted(Path(folder).iterdir())
    for count, untaught in [(1, False), (5, False), (5, True)][2 * (only == UNKNOWN) :]:
        seen, rng = Counter(), Random(0)
        for draw in range(DRAWS):
            with tempfile.TemporaryDirectory() as own:
                library, asked = Library(own), []
                for k, kind in enumerate(kinds):
                    examples = rng.sample(sorted((kind / "train").iterdir()), count)
                    if not (strange := untaught and k % 3 == draw % 3):
                        library.teach(kind.name, examples)
                    others = [file for file in sorted((kind / split).iterdir()) if file not in examples]
                    asked += [(kind.name, file) for file in others[draw::DRAWS][:7] if strange == untaught]
                for name, file in asked:
                    answer = library.classify(read_ink(file)).type
                    seen["right" if answer == name else UNKNOWN if answer == UNKNOWN else "wrong"] += 1
        shares = ", ".join(f"{key} {100 * seen[key] / seen.total():.1f}%" for key in ("right", "wrong", UNKNOWN))
        title = "classes never taught" if untaught else f"{count} of each"
        print(f"{title}: {shares} of {seen.total()}", flush=True)


def _read(analyzer: Analyzer, truth: Diagram) -> list[tuple[Node, Node | None]]:
    """Each true node with the one that has exactly its strokes."""
    found = {node.strokes: node for node in analyzer.analyze(Ink(truth.ink.strokes)).nodes}
    return [(node, found.get(node.strokes)) for node in truth.nodes if node.strokes]


def corrections(folder: str, scores: str = "learned", split: str = "test", *writers: str) -> None:
    """Each writer sets ten nodes right in every other drawing: the wrong ones, then the least sure. The rest count."""
    grammar, drawings = load_grammar("flowchart"), defaultdict(list)
    weights = weights_for(grammar, scores)
    known = set() if writers else {read_truth(path).writer for path in list_drawings(folder, "train")}
    for truth in map(read_truth, list_drawings(folder, split)):
        if truth.writer not in known and (not writers or truth.writer in writers):
            drawings[truth.writer].append(truth.diagram)
    plain, seen = Analyzer(grammar, weights), Counter()
    for own in (own for own in drawings.values() if len(own) > 3):
        before = [_read(plain, truth) for truth in own]
        for half in (0, 1):
            shown = [
                (found.type == true.type, found.score, [truth.ink.strokes[i] for i in true.strokes], true, found)
                for truth, pairs in zip(own[half::2], before[half::2], strict=True)
                for true, found in pairs
                if found
            ]
            with tempfile.TemporaryDirectory() as library:
                for right, _, strokes, true, found in sorted(shown, key=lambda node: node[:2])[:CORRECTIONS]:
                    Library(library).correct(strokes, true.type, found.type)
                    seen["mistakes corrected"] += not right
                adapted = Analyzer(taught(grammar, library), weights)
            for truth, pairs in zip(own[1 - half :: 2], before[1 - half :: 2], strict=True):
                for stage, read in (("before", pairs), ("after", _read(adapted, truth))):
                    seen[f"wrong type {stage}"] += sum(bool(found and found.type != true.type) for true, found in read)
                    seen[f"not found {stage}"] += sum(not found for _, found in read)
                seen["nodes"] += len(pairs)
        seen["writers"] += 1
    print(", ".join(f"{name} {count}" for name, count in sorted(seen.items())))


def nodes(drawings: str = "30") -> None:
    """One example by one generated writer; flowcharts by others, each with at least one such shape."""
    grammar = load_grammar("flowchart")
    weights = weights_for(grammar, "learned")
    plain = Analyzer(grammar, weights)
    for kind in ("cylinder", "barred", "cloud"):
        shapes.ODD_SHAPES, seen, seed = (kind,), Counter(), 1000
        while seen["drawings"] < int(drawings):
            truth = generate(seed := seed + 1, odd_shapes=True, nodes=7)
            if all(node.type != "other" for node in truth.nodes):
                continue
            if seen["drawings"] % 5 == 0:
                sketch = Sketch(seed, Style.random(Random(seed)))
                sketch.node("other", (0, 0, 120, 100))
                with tempfile.TemporaryDirectory() as library:
                    Library(library).teach(kind, [sketch.diagram().ink.strokes])
                    analyzer = Analyzer(taught(grammar, library), weights)
            before, after = _read(plain, truth), _read(analyzer, truth)
            for (true, old), (_, new) in zip(before, after, strict=True):
                if true.type == "other":
                    seen.update(taught=1, found=int(bool(new and new.type == kind)))
                else:
                    seen.update(ordinary=1, changed=int((old and old.type) != (new and new.type)))
            seen["drawings"] += 1
        print(f"{kind}: " + ", ".join(f"{name} {count:.0f}" for name, count in sorted(seen.items())), flush=True)


if __name__ == "__main__":
    with one_thread():
        {"symbols": symbols, "corrections": corrections, "nodes": nodes}[sys.argv[1]](*sys.argv[2:])
