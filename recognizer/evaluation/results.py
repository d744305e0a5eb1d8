"""The figures for a set of drawings: as tables for people, and as a document for programs."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from recognizer.evaluation.asking import Asking
from recognizer.evaluation.measures import Tally
from recognizer.evaluation.verdict import Verdict
from recognizer.ink import UNPARSED

FORMAT = "inkgraph-evaluation/1"
TOTAL = "total"
PAPER_SOURCE = "Lemaitre, Mouchère, Camillerapp and Coüasnon (2013), table 2, on the database's test set"
PAPER = {  # percent of strokes, percent of symbols; in the paper's order
    "connection": (80.0, 81.4),
    "terminator": (58.9, 70.3),
    "data": (84.7, 80.4),
    "decision": (84.0, 66.5),
    "arrow": (79.6, 68.9),
    "process": (85.7, 81.3),
    "text": (97.8, 71.7),
    TOTAL: (91.1, 72.4),
}
_MEANINGS = {
    "strokes": "strokes with the right type",
    "symbols": "symbols with exactly their strokes",
    "nodes": "nodes (F1)",
    "edges": "edges (F1)",
    "graphs": "whole graphs",
    "boxes": "the same, with every box at 0.8 overlap",
    "text_boxes": "the same, with those of texts too",
    "owners": "texts with the right owner",
    "edge_owners": "the same, on connectors",
    "labels": "labels read exactly",
    "new_labels": "the same, if not in training",
    "characters": "characters read",
}


@dataclass(frozen=True)
class Table:
    title: str
    headings: list[str]
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)


@dataclass
class Evaluation:
    """Verdicts as they add up. `new` counts the drawings whose writer is named and is not in `training_writers`."""

    folder: str
    split: str
    grammar: str
    scores: str
    training_writers: set[str] = field(default_factory=set)
    total: Tally = field(default_factory=Tally)
    new: Tally = field(default_factory=Tally)
    new_writers: set[str] = field(default_factory=set)
    flawed: list[Verdict] = field(default_factory=list)
    misread: list[tuple[str, str, str | None]] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)
    input: str = "ink"  # or "pictures", or "scans" that were rendered from ink
    only: list[str] | None = None  # the types that count, if not all
    library: str | None = None
    search: str = "depth"
    asking: Asking = field(default_factory=Asking)

    def add(self, verdict: Verdict) -> None:
        self.total += verdict.tally
        self.asking += verdict.asking
        if self.training_writers and verdict.writer and verdict.writer not in self.training_writers:
            self.new += verdict.tally
            self.new_writers.add(verdict.writer)
        if verdict.graph_right is None:
            self.left_out.append(verdict.file)
        self.misread += [(verdict.file, true, read) for true, read in verdict.misread if read is not None]
        if not verdict.flawless:
            self.flawed.append(verdict)

    def title(self) -> str:
        rendered = ", rendered as scans" if self.input == "scans" else ""
        library = f", library {self.library}" if self.library else ""
        return f"{self.folder}{rendered}: split {self.split}, grammar {self.grammar}, scores {self.scores}{library}"

    def tables(self) -> list[Table]:
        by_ink = [self._by_type(), self._confusion()] if self.input == "ink" else []
        by_shape = [] if by_ink and self.total.graphs else [self._nodes_by_type()]
        asked = (
            [Table("Questions, answered by the truth", ["", ""], self.asking.rows())] if self.asking.drawings else []
        )
        return [self._headline(), *asked, *by_shape, *by_ink]

    def document(self) -> dict[str, Any]:
        """Percentages are null where there was nothing to measure."""
        new = {"writers": sorted(self.new_writers), **_figures(self.new)} if self.new.drawings else None
        paper = {name: {"strokes": strokes, "symbols": symbols} for name, (strokes, symbols) in self._paper().items()}
        return {
            "format": FORMAT,
            **{"folder": self.folder, "split": self.split, "grammar": self.grammar, "scores": self.scores},
            **{"input": self.input, "only": self.only, "library": self.library, "search": self.search},
            "asking": self.asking.document() if self.asking.drawings else None,
            **_figures(self.total),
            "new_writers": new,
            "types": {
                name: {
                    **self.total.figures_of(name),
                    "stroke_count": self.total.strokes_of(name),
                    "symbol_count": self.total.symbols[name],
                }
                for name in self._true_types()
            },
            "node_types": {
                name: {
                    "nodes": self.total.figures_of(name)["nodes"],
                    "true": self.total.shapes[name],
                    "given": self.total.shapes_given[name],
                    "right": self.total.shapes_right[name],
                }
                for name in sorted(self.total.shapes + self.total.shapes_given)
            },
            "paper": paper or None,
            "confusion": {
                true: {given: self.total.confusion[true, given] for given in self._given_types()}
                for true in self._true_types()
            },
            "wrong": [
                {
                    "file": v.file,
                    "graph_right": v.graph_right,
                    "differences": v.truth.differences + v.result.differences,
                }
                for v in self.flawed
            ],
            "misread": [{"file": file, "truth": true, "text": read} for file, true, read in self.misread],
            "left_out_files": self.left_out,
            "failed_files": self.failed,
        }

    def _paper(self) -> dict[str, tuple[float, float]]:
        """The paper's figures, if these drawings are in its notation."""
        return PAPER if len(PAPER.keys() & self.total.symbols.keys()) > 1 else {}

    def _true_types(self) -> list[str]:
        present = self.total.symbols.keys()
        return [*(name for name in self._paper() if name in present), *sorted(present - self._paper().keys())]

    def _given_types(self) -> list[str]:
        true = self._true_types()
        others = {given for _, given in self.total.confusion} - {*true, UNPARSED}
        return [*true, *sorted(others), UNPARSED]

    def _headline(self) -> Table:
        tallies = {"all": self.total} | ({"new writers": self.new} if self.new.drawings else {})
        figures = [tally.figures() for tally in tallies.values()]
        unread = () if figures[0]["characters"] else ("labels", "new_labels", "characters")
        shown = [name for name in _MEANINGS if name not in unread and figures[0][name] is not None]
        rows = [[_MEANINGS[name], *(_cell(f[name]) for f in figures)] for name in shown]
        rows.append(["drawings", *(str(tally.drawings) for tally in tallies.values())])
        notes = [f"Only nodes of these types count: {', '.join(self.only)}."] if self.only else []
        if self.total.graphs:
            rows.append(["left out of nodes, edges and graphs", *(str(tally.left_out) for tally in tallies.values())])
        if self.total.graphs and self.left_out:
            notes.append("Left out: the true graph is absent or contradicts its own ink.")
        if self.new.drawings:
            notes.append(f"New writers: the {len(self.new_writers)} with no drawing in the training split.")
        if self.failed:
            notes.append(f"Files that failed, and count in no figure: {len(self.failed)}.")
        return Table("Accuracy, percent", ["", *tallies], rows, notes)

    def _by_type(self) -> Table:
        total, paper = self.total, self._paper()
        lines = [(n, total.figures_of(n), total.strokes_of(n), total.symbols[n]) for n in self._true_types()]
        lines.append((TOTAL, total.figures(), total.confusion.total(), total.symbols.total()))
        rows = []
        for name, figures, strokes, symbols in lines:
            theirs = [[_cell(figure)] if paper else [] for figure in paper.get(name, (None, None))]
            ours = _cell(figures["strokes"]), _cell(figures["symbols"])
            rows.append([name, f"{strokes:,}", ours[0], *theirs[0], f"{symbols:,}", ours[1], *theirs[1]])
        shares = ["% right", "paper"] if paper else ["% right"]
        notes = [f"Paper: {PAPER_SOURCE}."] if paper else []
        return Table("By type", ["", "strokes", *shares, "symbols", *shares], rows, notes)

    def _nodes_by_type(self) -> Table:
        total = self.total
        counts = total.shapes, total.shapes_given, total.shapes_right
        rows = [
            [name, *(f"{count[name]:,}" for count in counts), _cell(total.figures_of(name)["nodes"])]
            for name in sorted(total.shapes + total.shapes_given)
        ]
        return Table("Nodes by type", ["", "true", "given", "right", "F1"], rows)

    def _confusion(self) -> Table:
        given = self._given_types()
        rows = [[true, *(str(self.total.confusion[true, g] or ".") for g in given)] for true in self._true_types()]
        return Table("Strokes by true type (rows) and given type (columns)", ["", *given], rows)


def _figures(tally: Tally) -> dict[str, float | None]:
    return {"drawings": tally.drawings, "left_out": tally.left_out, **tally.figures()}


def _cell(percent: float | None) -> str:
    return "-" if percent is None else f"{percent:.1f}"
