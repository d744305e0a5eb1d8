"""How many true shapes and connectors the symbol rules propose: python benchmarks/recall.py FOLDER [SPLIT]

A symbol counts if exactly its strokes reach the search with its type. This caps the accuracy of all that follows.
"""

from __future__ import annotations

import sys
from collections import Counter

from recognizer.analysis.matcher import Matcher
from recognizer.analysis.proposals import propose
from recognizer.api import weights_for
from recognizer.evaluation.dataset import list_drawings, read_truth
from recognizer.grammar import load_grammar
from recognizer.primitives import Page
from recognizer.scoring.geometry import Geometry
from recognizer.scoring.learned import Learned
from recognizer.threads import one_thread


def main(folder: str, split: str = "test") -> None:
    grammar = load_grammar("flowchart")
    matcher, truths = Matcher(grammar), [read_truth(path).diagram for path in list_drawings(folder, split)]
    for scores in ("learned", "geometry"):
        weights = weights_for(grammar, scores)
        wanted, found, proposed = Counter(), Counter(), 0
        for truth in truths:
            page = Page(truth.ink.strokes)
            proposals, _ = propose(matcher, Learned(page, weights) if weights else Geometry(page), [])
            offered = {(name, frozenset(page.stroke[i] for i in p.pieces)) for p in proposals for name in p.types}
            symbols = [symbol for symbol in (*truth.nodes, *truth.edges, *truth.loose) if symbol.strokes]
            wanted.update(symbol.type for symbol in symbols)
            found.update(symbol.type for symbol in symbols if (symbol.type, frozenset(symbol.strokes)) in offered)
            proposed += len(proposals)
        shares = ", ".join(f"{name} {100 * found[name] / count:.1f}" for name, count in sorted(wanted.items()))
        total = 100 * found.total() / wanted.total()
        print(f"{scores}: all {total:.1f}, {shares}; {proposed / len(truths):.0f} groups a drawing")


if __name__ == "__main__":
    with one_thread():
        main(*sys.argv[1:])
