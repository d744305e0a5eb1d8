"""What the recognition process does with a sheet."""

from __future__ import annotations

import gc
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from penapp.canvas.editing.sheet import Sheet, Stroke, pin_types
from recognizer.diagram import Diagram, Edge, Node, Text
from recognizer.grammar import Grammar, load_grammar
from recognizer.ink import Pin
from recognizer.teaching import Library

if TYPE_CHECKING:
    from recognizer.api import Session

_Symbol = Node | Edge | Text
_KINDS = "nodes", "edges", "loose", "texts"


@dataclass(frozen=True)
class Options:
    """How a window reads, whatever the notation. `library` is the folder of what the user has taught."""

    text: bool = True
    words: tuple[str, ...] = ()
    library: str | None = None


def _labelled(symbol: _Symbol, before: _Symbol | None) -> _Symbol:
    if symbol.text is not None or before is None or type(before) is not type(symbol):
        return symbol
    if isinstance(symbol, Text) and isinstance(before, Text):
        return replace(before, id=symbol.id, owner=symbol.owner, strokes=symbol.strokes)
    return replace(symbol, text=before.text)


class Recognition:
    """Keeps one session, and starts another when the notation, its file or the library changes.

    `grammar` is for a sheet that names none.
    """

    def __init__(self, grammar: str, options: Options) -> None:
        self._grammar, self._options = grammar, options
        self._session: tuple[Grammar, object, Session] | None = None
        self._last: tuple[Session, Sheet, Diagram] | None = None
        self._before: dict[frozenset[Stroke], _Symbol] = {}

    def read(self, sheet: Sheet, early: Callable[[Diagram], object] = lambda diagram: None) -> Diagram:
        """The diagram without its ink, which the window has.

        Where there is new writing to read, `early` first gets the graph, with the labels that it had before.
        """

        def strokes_of(symbol: _Symbol) -> frozenset[Stroke]:
            return frozenset(sheet.strokes[i] for i in symbol.strokes)

        def as_before(symbols: tuple[_Symbol, ...]) -> tuple[_Symbol, ...]:
            return tuple(_labelled(symbol, self._before.get(strokes_of(symbol))) for symbol in symbols)

        def unlabelled(graph: Diagram) -> None:
            if any(text.text is None and strokes_of(text) not in self._before for text in graph.texts):
                parts: dict[str, Any] = {key: as_before(getattr(graph, key)) for key in _KINDS}
                early(replace(graph, ink=None, **parts))

        session = self._session_for(sheet.notation or self._grammar)
        if self._last and self._last[0] is session and self._last[1] == sheet:
            return self._last[2]
        known = pin_types(session.grammar.types)
        # A type that has left the library costs only its own pins their type, and not the whole page its reading.
        pins = tuple(pin if pin.type in known else Pin(pin.strokes, text=pin.text) for pin in sheet.pins)
        diagram = session.read(replace(sheet, pins=pins).ink(), unlabelled=unlabelled)
        self._before = {strokes_of(symbol): symbol for symbol in diagram.symbols if symbol.strokes}
        self._last = session, sheet, replace(diagram, ink=None)
        return self._last[2]

    def _session_for(self, grammar: str) -> Session:
        library, compiled = Library(self._options.library), load_grammar(grammar)
        stamp = library.stamp()
        if self._session is None or self._session[0] is not compiled or self._session[1] != stamp:
            import scipy.spatial  # noqa: F401  # or the page would wait for it at some later stroke

            from recognizer.api import Session

            session = Session(grammar, text=self._options.text, words=self._options.words, library=library)
            if self._session is None:
                session.read(Sheet().with_stroke([(0, 0), (9, 9)]).ink())  # loads what the first stroke will need
                gc.freeze()  # a full collection would otherwise walk every imported module after some stroke
            self._session = compiled, stamp, session
        return self._session[2]
