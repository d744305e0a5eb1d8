"""What must hold for any bytes: they load or are refused, and what loads can be used and stored again."""

from __future__ import annotations

import contextlib
import re
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from fuzz import seeds
from penapp.canvas.editing.journal import orphans
from penapp.canvas.editing.settings import Settings
from recognizer import Diagram, Ink, InkgraphError, InputError, Library, load, recognize
from recognizer.exports import FORMATS, render
from recognizer.exports.spice.values import spelt, value_in
from recognizer.readers import read_ink, read_pages, trace_syntax
from recognizer.spotting import index
from recognizer.spotting.drawing import Drawing
from recognizer.spotting.search import Search


class Unreadable(Exception):
    """inkgraph refused its own output."""


@dataclass(frozen=True)
class Target:
    """`check` takes the bytes and a scratch folder."""

    seeds: Callable[[], list[bytes]]
    check: Callable[[bytes, Path], None]

    def run(self, data: bytes, scratch: Path) -> None:
        try:
            self.check(data, scratch)
        except InkgraphError as error:
            assert str(error), "a refusal gives its cause"


def _written(data: bytes, path: Path) -> Path:
    path.write_bytes(data)
    return path


def _store(diagram: Diagram) -> None:
    result, annotated = render(diagram, "json"), render(diagram, "inkml")
    try:
        assert load(result).symbols == diagram.symbols
        assert [symbol.id for symbol in load(annotated).symbols] == [symbol.id for symbol in diagram.symbols]
        assert diagram.ink is None or read_ink(annotated) == diagram.ink
    except InkgraphError as error:
        raise Unreadable(str(error)) from error


def _export(diagram: Diagram, data: bytes) -> None:
    """All formats for each input would leave time for few inputs, so the bytes choose one."""
    _store(diagram)
    formats = [format for format in FORMATS if format.serves(diagram.types) and format.name not in ("json", "inkml")]
    with contextlib.suppress(InputError):  # a circuit with no gate has no Verilog
        assert render(diagram, formats[zlib.crc32(data) % len(formats)].name)


def _keep(ink: Ink) -> None:
    _store(Diagram(grammar="flowchart", unparsed=tuple(range(len(ink.strokes))), ink=ink))


def _trace(data: bytes, scratch: Path) -> None:
    text = data.decode(errors="replace").strip()
    quick, points = trace_syntax.decode_plain([text], 0, 1), trace_syntax.decode(text, 0, 1)
    assert quick is None or Ink(quick) == Ink([points])


def _ink(data: bytes, scratch: Path) -> None:
    for page in read_pages(data):
        _keep(page)


def _result(data: bytes, scratch: Path) -> None:
    _export(load(data), data)


def _grammar(data: bytes, scratch: Path) -> None:
    _export(recognize(seeds.STROKES, grammar=_written(data, scratch / "own.epf"), text=False), data)


def _journal(data: bytes, scratch: Path) -> None:
    _written(data, scratch / "left.jsonl")
    for orphan in orphans(scratch):
        orphan.leave()
        origin = orphan.origin
        assert all(isinstance(word, str) for word in (origin.name, origin.grammar, orphan.sheet.notation or ""))
        with contextlib.suppress(OSError):
            Path(origin.path or "").stat()
        _keep(orphan.sheet.ink())


def _settings(data: bytes, scratch: Path) -> None:
    settings = Settings.load(path := _written(data, scratch / "settings.json"))
    settings.save(path)
    assert Settings.load(path) == settings


def _library(file: str, data: bytes, scratch: Path) -> None:
    _written(data, scratch / file)
    library = Library(scratch)
    _export(recognize(seeds.STROKES, library=library, text=False), data)
    if names := library.export_to(scratch / "shared.json"):
        assert list(library.import_from(scratch / "shared.json")) == names
        library.classify([seeds.BOX])


def _weights(data: bytes, scratch: Path) -> None:
    path = _written(data, scratch / "own.npz")
    _store(recognize(seeds.STROKES, grammar="circuit" if b"glyph" in data else "flowchart", scores=path, text=False))


def _index(data: bytes, scratch: Path) -> None:
    if (drawings := index.load(_written(data, scratch / "own.spot"), "own")) is not None:
        Search(Drawing.of(Ink([seeds.BOX])), drawings).hits(3, [], [])


def _value(data: bytes, scratch: Path) -> None:
    label = data.decode(errors="replace")
    for unit in ("ohm", "V", "F"):
        if value := value_in([label, label[1:]], unit, (0.1, 1e9)):
            assert re.fullmatch(r"-?[\d.]+(e[-+]\d+|[pnumkg]|meg)?", spelt(value.number))


TARGETS = {
    "trace": Target(seeds.traces, _trace),
    "inkml": Target(seeds.inkml, _ink),
    "svg": Target(seeds.svg, _ink),
    "xournal": Target(seeds.xournal, _ink),
    "excalidraw": Target(seeds.excalidraw, _ink),
    "office": Target(seeds.office, _ink),
    "result": Target(seeds.results, _result),
    "grammar": Target(seeds.grammars, _grammar),
    "journal": Target(seeds.journals, _journal),
    "settings": Target(seeds.settings, _settings),
    "library": Target(partial(seeds.library, "symbols.json"), partial(_library, "symbols.json")),
    "corrections": Target(partial(seeds.library, "corrections.json"), partial(_library, "corrections.json")),
    "weights": Target(seeds.weights, _weights),
    "index": Target(seeds.indexes, _index),
    "spice": Target(seeds.values, _value),
}
