"""What a worker of `inkgraph recognize` does with one file: bytes in, bytes out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from penapp.cli import stages, summary, terminal
from penapp.cli.inputs import Input
from penapp.cli.options import DEFAULT_GRAMMAR
from recognizer import api, exports
from recognizer.diagram import Diagram, Problem, Text
from recognizer.errors import InputError
from recognizer.exports import Format
from recognizer.exports.result import render_line
from recognizer.grammar import bundled_grammars
from recognizer.ink import Ink
from recognizer.readers import read_ink, read_pages
from recognizer.readers.saved import saved_notation

if TYPE_CHECKING:
    from penapp.cli.asking import Dialogue


@dataclass(frozen=True)
class Page:
    """One result: the diagram without its ink, and the bytes asked for. `number` is None for a file's only result."""

    name: str
    number: int | None
    diagram: Diagram
    data: bytes
    stages: Sequence[stages.Stage]
    explanation: str


@dataclass(frozen=True)
class Recognised:
    """A file's results. `digest` is that of the bytes that gave them, and `remark` a line for the user."""

    pages: list[Page]
    digest: str
    remark: str | None


@dataclass(frozen=True)
class Job:
    """`settings` are arguments of `recognize`. Without a grammar among them, a file is read in its saved notation."""

    settings: dict[str, Any]
    page: int | None
    format: Format | None
    printing: bool
    several: bool
    debugging: bool
    explaining: bool
    dialogue: Dialogue | None

    def __call__(self, input: Input) -> Recognised:
        seen = stages.Stages() if self.debugging else None
        name, inks, format = input.name, _inks(input, self.page, seen), self.format
        as_lines = self.printing and (self.several or len(inks) > 1)
        if as_lines and format and format.name != "json":
            raise InputError(f"{name}: {len(inks)} pages have ink; choose one with --page, or use -o or --out-dir")
        settings, remark = self._settings_for(input)
        pages = []
        for number, ink in inks.items():
            title, place = (f"{name}, page {number}", number) if len(inks) > 1 else (name, None)
            diagram, explanation = self._read(title, ink, settings)
            data = b""
            if format:
                data = (
                    render_line(diagram, file=name, page=number) if as_lines else exports.render(diagram, format.name)
                )
            shown = seen.of(number, diagram) if seen else ()
            pages.append(Page(title, place, replace(diagram, ink=None), data, shown, explanation))
        return Recognised(pages, input.digest(), remark)

    def _settings_for(self, input: Input) -> tuple[dict[str, Any], str | None]:
        if "grammar" in self.settings:
            return self.settings, None
        grammar, remark = saved_notation(input.read()) or DEFAULT_GRAMMAR, None
        if grammar not in bundled_grammars():  # the name comes from a file: never a path
            remark = f"{input}: read as a {DEFAULT_GRAMMAR}, but saved as {grammar!r}; give that file with --grammar"
            grammar = DEFAULT_GRAMMAR
        return {"grammar": grammar, **self.settings}, remark

    def _read(self, title: str, ink: Ink, settings: dict[str, Any]) -> tuple[Diagram, str]:
        if self.dialogue:
            diagram = self.dialogue.recognize(title, ink, **settings)
            ink = diagram.ink or ink  # with the answers
        if self.explaining:
            diagram, remarks = api.explained(ink, **settings)
            return diagram, _explanation(title, diagram, remarks)
        return diagram if self.dialogue else api.recognize(ink, **settings), ""


def _explanation(title: str, diagram: Diagram, remarks: Sequence[Problem]) -> str:
    types = {s.id: s.type for s in diagram.symbols if not isinstance(s, Text)}
    lines = [f"{title}:"]
    for remark in remarks:
        if remark.symbol in types:
            lines.append(f"{remark.symbol} {types[remark.symbol]} at {summary.centre(remark.box)}")
            lines += (f"    {line}" for line in remark.message.split("\n"))
    return "".join(f"{terminal.plain(line)}\n" for line in lines)


def _inks(input: Input, page: int | None, show: stages.Stages | None) -> dict[int, Ink]:
    """By page number: the page asked for, or else those that have ink, or else the first."""
    if page is not None:
        return {page: read_ink(input.source, page=page, name=input.name, show=show)}
    pages = read_pages(input.source, name=input.name, show=show)
    return {number: ink for number, ink in enumerate(pages, 1) if ink.strokes} or {1: pages[0]}
