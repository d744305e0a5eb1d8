"""An evaluation as one HTML page that needs no other file, script or network."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape
from pathlib import Path

from recognizer.evaluation.results import Evaluation, Table
from recognizer.evaluation.verdict import Side, Verdict
from recognizer.exports.scene import drawable

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #0f172a; background: #fff; max-width: 1400px; margin: 2rem auto;
       padding: 0 1rem; }
h1 { font-size: 1.4rem; } h2 { font-size: 1.1rem; margin-top: 2rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .2rem .7rem; text-align: right; border-bottom: 1px solid #e2e8f0; }
tr > :first-child { text-align: left; padding-left: 0; }
.note { color: #475569; margin: .3rem 0; }
details { border-top: 1px solid #cbd5e1; padding: .5rem 0; }
summary { cursor: pointer; }
.pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(340px, 1fr)); gap: 1.5rem; }
figure { margin: .5rem 0; } figcaption { font-weight: 600; }
svg { max-width: 100%; height: auto; border: 1px solid #e2e8f0; }
"""
_SECTIONS = {
    False: "Wrong graphs",
    True: "Right graphs with a wrong stroke or text owner",
    None: "Differences in drawings that are left out of the graph measures",
}


def render_report(evaluation: Evaluation) -> bytes:
    """The tables, then the truth beside the result for each drawing that has a difference."""
    parts = [
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>inkgraph evaluation</title><style>{_STYLE}</style></head><body>",
        _tagged("h1", [evaluation.title()]),
        *map(_table, evaluation.tables()),
    ]
    for graph_right, title in _SECTIONS.items():
        if verdicts := [verdict for verdict in evaluation.flawed if verdict.graph_right is graph_right]:
            title = title if evaluation.total.graphs else "Differences"
            parts += [f"<h2>{title} ({len(verdicts)})</h2>", *map(_drawing, verdicts)]
    if rows := [[Path(file).name, true, read or ""] for file, true, read in evaluation.misread]:
        parts.append(_table(Table(f"Misread labels ({len(rows)})", ["", "truth", "read"], rows)))
    left_out = evaluation.left_out if evaluation.total.graphs else []
    for title, files in (("Left out of the graph measures", left_out), ("Failed", evaluation.failed)):
        if files:
            parts.append(f"<h2>{title} ({len(files)})</h2><ul>{_tagged('li', (Path(f).name for f in files))}</ul>")
    return "\n".join([*parts, "</body></html>\n"]).encode()


def _tagged(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(drawable(text))}</{tag}>" for text in texts)


def _table(table: Table) -> str:
    rows = "".join(f"<tr>{_tagged('td', row)}</tr>\n" for row in table.rows)
    notes = "".join(f'<p class="note">{escape(note)}</p>' for note in table.notes)
    return f"{_tagged('h2', [table.title])}<table><tr>{_tagged('th', table.headings)}</tr>\n{rows}</table>{notes}"


def _drawing(verdict: Verdict) -> str:
    tally = verdict.tally
    counts = f"{tally.symbols_right.total()} of {tally.symbols.total()} symbols right"
    if not tally.symbols:
        counts = f"{tally.shapes_right.total()} of {tally.shapes.total()} nodes right"
    elif tally.graphs:
        counts += f", {tally.nodes_right} of {tally.nodes} nodes"
    if tally.graphs:
        counts += f", {tally.edges_right} of {tally.edges} edges"
    return (
        f"<details{' open' if verdict.graph_right is False else ''}>"
        f"<summary>{_tagged('b', [Path(verdict.file).name])}: {counts}</summary>"
        f'<div class="pair">{_side("Truth", verdict.truth)}{_side("Result", verdict.result)}</div></details>'
    )


def _side(title: str, side: Side) -> str:
    return f"<figure><figcaption>{title}</figcaption>{side.picture}<ol>{_tagged('li', side.differences)}</ol></figure>"
