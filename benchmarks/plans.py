"""Reads generated floor plans, with the truth answering: python benchmarks/plans.py [ink|pictures|variants] [COUNT]

Seeds start at 1000; those below served for development. Handwriting is not read.
"""

import sys
import time
from collections import defaultdict
from typing import NamedTuple

from recognizer.analysis import Analyzer
from recognizer.analysis.breadth import Exploration
from recognizer.analysis.flattening import read_flat
from recognizer.analysis.interview import interview
from recognizer.evaluation.asking import TruthAnswers
from recognizer.grammar import load_grammar
from recognizer.readers import Annotated, read_ink
from recognizer.training.plans import Count, generate, measure, photographed, traced

FIRST = 1000
VARIANTS = {
    "full trees": Exploration(pruned=False, polygons=False),
    "pruned": Exploration(pruned=True, polygons=False),
    "pruned with polygons": Exploration(pruned=True, polygons=True),
}


class Interviews(NamedTuple):
    """All but the counts are means for a plan. `seconds` is the CPU time of its whole interview."""

    counts: dict[str, Count]
    questions: float
    nodes: float
    seconds: float


def interviews(count: int, search: Exploration, pictures: bool = False) -> Interviews:
    analyzer = Analyzer(load_grammar("floorplan"), None, search)
    counts: dict[str, Count] = defaultdict(Count)
    seconds, asked = 0.0, 0
    for seed in range(FIRST, FIRST + count):
        plan = generate(seed)
        if pictures:
            data, zoom, shift = photographed(plan, seed)
            plan = traced(plan, read_ink(data), zoom, shift)
        answers = TruthAnswers(Annotated(plan.diagram, True, None))
        seconds -= time.process_time()
        result = interview(
            lambda ink: read_flat(ink, lambda flat, _: analyzer.analyze(flat)), plan.diagram.ink, answers
        )
        seconds += time.process_time()
        asked += len(answers.log)
        for kind, own in measure(plan, result).items():
            counts[kind] += own
    counts["walls and openings"] = counts["walls"] + counts["openings"]
    return Interviews(counts, asked / count, analyzer.explored / count, seconds / count)


def run(name: str, count: int, search: Exploration, pictures: bool = False) -> None:
    counts, questions, nodes, _ = interviews(count, search, pictures)
    print(f"{name}, {count} plans: {questions:.1f} questions and {nodes:.0f} nodes a plan")
    for kind, own in counts.items():
        print(f"  {kind:20}{own.rate:5.1f}%   {own.right} of {own.true}, {own.extra} extra", flush=True)


if __name__ == "__main__":
    what, count = (sys.argv[1:] or ["ink"])[0], int((sys.argv[2:] or [24])[0])
    if what == "variants":
        for name, search in VARIANTS.items():
            run(name, count, search)
    else:
        run(what, count, Exploration(), what == "pictures")
