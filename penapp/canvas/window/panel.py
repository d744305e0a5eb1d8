"""The side panel: the graph as a list, and the warnings. Each line leads to its place."""

from __future__ import annotations

import functools
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from pygame import FRect

from penapp.canvas.editing.questions import Doubt
from penapp.canvas.editing.reading import Part, Reading, drawn_types, title_of
from penapp.canvas.window import theme
from penapp.canvas.window.card import draw_type
from penapp.canvas.window.paint import Painter, Scroll
from penapp.cli.terminal import counted
from recognizer.diagram import Edge, Node, Problem, Text
from recognizer.ink import TEXT
from recognizer.wiring import is_wired, net_names

if TYPE_CHECKING:
    from penapp.canvas.window.app import App

_HEAD = 76
_FEW_WARNINGS = 4  # shown until the user asks for all, so that the graph stays in sight
_Row = tuple[float, Callable[[Painter, FRect], None]]


class Panel:
    def __init__(self, app: App) -> None:
        self._app = app
        self._scroll = Scroll()
        self._reading: Reading | None = None
        self._rows: list[_Row] = []
        self._chosen: Part | None = None
        self._all_warnings = False

    def draw(self, paint: Painter, rect: FRect) -> None:
        reading, fault = self._app.editor.reading, self._app.document.fault
        diagram = reading.diagram
        paint.fill(rect, theme.WHITE)
        paint.fill(FRect(rect.x, 0, 1, rect.h), theme.LINE)
        paint.fill(FRect(rect.x, _HEAD - 1, rect.w, 1), theme.LINE)
        paint.hit(rect)
        title = title_of(Path(self._app.document.grammar).stem)
        picker = FRect(rect.x + 12, 12, round(min(paint.width(title, 19, True), rect.w - 110)) + 38, 30)
        paint.row(picker, self._app.show_notation, "Notation and symbols\tN")
        paint.text(title, (rect.x + 20, 28), 19, bold=True, limit=rect.w - 110)
        paint.icon("down", (picker.right - 15, 29), theme.MUTED, 15, 2.4)
        links = counted(len(diagram.nets), "net") if is_wired(diagram) else counted(len(diagram.edges), "edge")
        summary = f"{counted(len(diagram.nodes), 'node')} · {links}"
        paint.text(summary, (rect.x + 20, 51), 14, theme.MUTED)
        paint.tool(FRect(rect.right - 50, 19, 38, 38), "panel", self._app.toggle_panel, "Hide the graph\tG")
        if fault:
            height = paint.paragraph(f"Recognition failed: {fault}", (rect.x + 20, 104), rect.w - 40, 15, theme.DANGER)
            paint.paragraph("Drawing and saving still work.", (rect.x + 20, 112 + height), rect.w - 40)
            return
        doubts = self._app.editor.doubts() if self._app.settings.questions else []
        if reading is not self._reading:
            self._reading, self._rows = reading, self._listed(paint, reading)
        asked: list[_Row] = [(46, functools.partial(self._questions, doubts))] if doubts else []
        rows = asked + self._rows
        self._chosen = self._app.editor.part
        body = FRect(rect.x + 1, _HEAD, rect.w - 1, rect.h - _HEAD)
        with paint.scrolled(body, self._scroll, sum(height for height, _ in rows) + 16) as y:
            for height, draw in rows:
                if y + height > body.top and y < body.bottom:
                    draw(paint, FRect(rect.x + 10, y, rect.w - 20, height))
                y += height

    def _listed(self, paint: Painter, reading: Reading) -> list[_Row]:
        warnings = self._warnings(paint, reading)
        if any(not isinstance(part.symbol, Text) for part in reading.parts):
            return [*(warnings or [(52, _all_well)]), *self._graph(reading)]
        legend = [(36, functools.partial(self._legend, name)) for name in drawn_types(self._app.editor.types)]
        return [*warnings, (44, functools.partial(_heading, "What you can draw")), *legend] if legend else []

    def _graph(self, reading: Reading) -> list[_Row]:
        row, diagram, parts = functools.partial, reading.diagram, reading.in_order
        rows: list[_Row] = []
        leaving: dict[str | None, list[Part]] = {}
        for part in parts:
            if part.directed and isinstance(part.symbol, Edge):
                leaving.setdefault(part.symbol.source, []).append(part)
        rows += [(40, row(_heading, "Graph"))] if diagram.nodes else []
        for part in sorted(parts, key=lambda part: (not part.face, part.is_wall)):  # in a plan, rooms first
            if isinstance(part.symbol, Node):
                rows.append((34, row(self._symbol, part)))
                for edge in diagram.edges if part.face else ():
                    if edge.via in reading.by_id and part.symbol.id in (edge.source, edge.target):
                        beyond = reading.by_id[edge.target if edge.source == part.symbol.id else edge.source]
                        rows.append((26, row(self._passage, reading.by_id[edge.via], beyond)))
                rows += [(26, row(self._edge, edge)) for edge in leaving.get(part.symbol.id, [])]
        names = net_names(diagram)
        rows += [(40, row(_heading, "Nets"))] if diagram.nets else []
        for number, net in enumerate(diagram.nets, 1):
            wire = next((reading.by_id[id] for id in net.wires if id in reading.by_id), None)
            rows.append((34, row(self._net, names[net.id] or f"Net {number}", wire)))
            rows += [(24, row(self._terminal, reading.by_id[end.node], end.name)) for end in net.terminals]
        if loose := leaving.get(None):
            rows += [(40, row(_heading, "From nowhere")), *((26, row(self._edge, edge)) for edge in loose)]
        if notes := [part for part in parts if isinstance(part.symbol, Text) and not part.symbol.owner]:
            rows += [(40, row(_heading, "Notes")), *((34, row(self._symbol, part)) for part in notes)]
        return rows

    def _warnings(self, paint: Painter, reading: Reading) -> list[_Row]:
        row, warnings = functools.partial, list[_Row]()
        for problem in reading.diagram.warnings:
            lines = paint.wrapped(problem.message[:1].upper() + problem.message[1:], theme.PANEL - 72, 14)
            warnings.append((18 + 18 * len(lines), row(self._warning, problem, lines)))
        if not warnings:
            return []
        heading = counted(len(warnings), "warning")
        if (rest := len(warnings) - _FEW_WARNINGS) > 1:
            switch = 32, row(self._switch, "Show fewer" if self._all_warnings else f"Show {rest} more")
            warnings = [*(warnings if self._all_warnings else warnings[:_FEW_WARNINGS]), switch]
        return [(40, row(_heading, heading)), *warnings]

    def _questions(self, doubts: list[Doubt], paint: Painter, rect: FRect) -> None:
        """Each tap leads to the next one."""
        subjects, attending = [doubt.subject for doubt in doubts], self._app.editor.attending
        following = doubts[(subjects.index(attending) + 1) % len(doubts) if attending in subjects else 0]
        rect = FRect(rect.x, rect.y + 10, rect.w, 36)
        state = paint.hit(rect, functools.partial(self._app.attend, following))
        paint.box(rect, theme.mix(theme.WARNING_SOFT, theme.WARNING_BRIGHT, 0.1 * state))
        paint.icon("help", (rect.x + 21, rect.centery), theme.WARNING, 17, 2)
        paint.text(counted(len(doubts), "question"), (rect.x + 42, rect.centery), 14, theme.WARNING, bold=True)
        paint.icon("right", (rect.right - 16, rect.centery), theme.WARNING, 15, 2.4)

    def _switch(self, words: str, paint: Painter, rect: FRect) -> None:
        def toggle() -> None:
            self._all_warnings, self._reading = not self._all_warnings, None

        paint.row(rect, toggle)
        paint.text(words, (rect.x + 42, rect.centery), 14, theme.ACCENT, bold=True)

    def _legend(self, name: str, paint: Painter, rect: FRect) -> None:
        draw_type(paint, self._app.editor.types.get(name, name), (rect.x + 25, rect.centery), 30)
        paint.text(title_of(name), (rect.x + 52, rect.centery), limit=rect.w - 60)

    def _symbol(self, part: Part, paint: Painter, rect: FRect) -> None:
        symbol, reading = part.symbol, self._app.editor.reading
        paint.row(rect, lambda: self._app.go_to(part.box, part), on=part is self._chosen)
        kind = TEXT if isinstance(symbol, Text) else reading.diagram.type_of(symbol)
        draw_type(paint, kind, (rect.x + 22, rect.centery), 24)
        used = 0.0
        if symbol.text and not isinstance(symbol, Text):
            used = paint.text(
                title_of(symbol.type), (rect.right - 10, rect.centery), 13, theme.MUTED, anchor=1, limit=90
            )
        doubtful = any(block.doubtful for block in reading.labels_of(part))
        colour = theme.WARNING if doubtful else theme.TEXT
        name = reading.name_of(part) + " ?" * doubtful
        paint.text(name, (rect.x + 44, rect.centery), 15, colour, bold=True, limit=rect.w - 62 - used)

    def _edge(self, part: Part, paint: Painter, rect: FRect) -> None:
        paint.row(rect, lambda: self._app.go_to(part.box, part), on=part is self._chosen)
        target, x = self._app.editor.ends(part)[1], rect.x + 64
        paint.icon("arrow", (rect.x + 51, rect.centery), theme.FAINT, 14, 2.2)
        if label := part.symbol.text:
            chip = FRect(x, rect.centery - 9, round(min(paint.width(label, 12, bold=True), 70)) + 12, 18)
            paint.box(chip, theme.WELL, 5, theme.LINE)
            paint.text(label, chip.center, 12, theme.MUTED, True, 0.5, 72)
            x = chip.right + 6
        name, colour = self._app.editor.reading.name_of(target), theme.MUTED if target else theme.WARNING
        paint.text(name, (x, rect.centery), 14, colour, limit=rect.right - x - 8)

    def _passage(self, door: Part, beyond: Part, paint: Painter, rect: FRect) -> None:
        paint.row(rect, lambda: self._app.go_to(door.box, door))
        draw_type(paint, door.kind or TEXT, (rect.x + 51, rect.centery), 16)
        paint.text(
            self._app.editor.reading.name_of(beyond), (rect.x + 64, rect.centery), 14, theme.MUTED, limit=rect.w - 72
        )

    def _net(self, name: str, wire: Part | None, paint: Painter, rect: FRect) -> None:
        paint.row(
            rect, (lambda: self._app.go_to(wire.box, wire)) if wire else None, on=wire is self._chosen is not None
        )
        paint.icon("wire", (rect.x + 22, rect.centery), (wire and wire.colour) or theme.MUTED)
        paint.text(name, (rect.x + 44, rect.centery), 15, bold=True, limit=rect.w - 54)

    def _terminal(self, node: Part, name: str, paint: Painter, rect: FRect) -> None:
        paint.row(rect, lambda: self._app.go_to(node.box, node))
        used = paint.text(name, (rect.right - 10, rect.centery), 13, theme.MUTED, anchor=1, limit=80)
        paint.text(
            self._app.editor.reading.name_of(node),
            (rect.x + 44, rect.centery),
            14,
            theme.MUTED,
            limit=rect.w - 62 - used,
        )

    def _warning(self, problem: Problem, lines: list[str], paint: Painter, rect: FRect) -> None:
        rect, part = rect.inflate(0, -4), self._app.editor.reading.by_id.get(problem.symbol)
        state = paint.hit(rect, lambda: self._app.go_to(problem.box, part))
        paint.box(rect, theme.mix("#fff8e8", theme.WARNING_BRIGHT, 0.1 * state))
        paint.icon("warning", (rect.x + 21, rect.y + 16), theme.WARNING, 17, 2)
        for number, line in enumerate(lines):
            paint.text(line, (rect.x + 42, rect.y + 16 + 18 * number), 14, "#7a3e06")


def _heading(text: str, paint: Painter, rect: FRect) -> None:
    paint.heading(text, (rect.x + 10, rect.bottom - 15))


def _all_well(paint: Painter, rect: FRect) -> None:
    rect = FRect(rect.x, rect.y + 14, rect.w, 36)
    paint.box(rect, "#ecf9f0")
    paint.icon("done", (rect.x + 21, rect.centery), theme.GOOD, 17, 2)
    paint.text("No warnings", (rect.x + 42, rect.centery), 14, theme.GOOD, bold=True)
