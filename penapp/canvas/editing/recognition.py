"""What the recognition process does with a sheet."""

from __future__ import annotations

import gc
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from penapp.canvas.editing.sheet import Sheet
from recognizer.diagram import Diagram

if TYPE_CHECKING:
    from recognizer.api import Session


@dataclass(frozen=True)
class Options:
    """How a window reads, whatever the notation."""

    text: bool = True
    words: tuple[str, ...] = ()


class Recognition:
    """Keeps one session, and starts another when the notation changes. `grammar` is for a sheet that names none."""

    def __init__(self, grammar: str, options: Options) -> None:
        self._grammar, self._options = grammar, options
        self._session: tuple[object, Session] | None = None

    def read(self, sheet: Sheet) -> Diagram:
        """The diagram without its ink, which the window has."""
        return replace(self._session_for(sheet.notation or self._grammar).read(sheet.ink()), ink=None)

    def _session_for(self, grammar: str) -> Session:
        if self._session is None or self._session[0] != grammar:
            from recognizer.api import Session

            session = Session(grammar, text=self._options.text, words=self._options.words)
            if self._session is None:
                session.read(Sheet().with_stroke([(0, 0), (9, 9)]).ink())  # loads what the first stroke will need
                gc.freeze()  # a full collection would otherwise walk every imported module after some stroke
            self._session = grammar, session
        return self._session[1]
