"""The way from a source to a diagram."""

from __future__ import annotations

import functools
import io
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

from recognizer import exports
from recognizer.analysis import Analyzer
from recognizer.analysis.flattening import read_flat
from recognizer.analysis.interview import Ask, interview
from recognizer.analysis.pins import repinned
from recognizer.diagram import Diagram, Problem
from recognizer.errors import InputError
from recognizer.grammar import Grammar, bundled_grammars, load_grammar
from recognizer.ink import Ink, Pin, listed
from recognizer.readers import read_diagram, read_ink
from recognizer.scoring.network import Weights, picture_weights

if TYPE_CHECKING:
    from recognizer.teaching import Library


def recognize(
    source: str | os.PathLike[str] | bytes | Ink | Iterable[Any],
    *,
    grammar: str | os.PathLike[str] = "flowchart",
    scores: str | os.PathLike[str] = "learned",
    pins: Iterable[Pin] = (),
    page: int | None = None,
    text: bool = True,
    words: Iterable[str] = (),
    library: Library | str | os.PathLike[str] | None = None,
    search: str = "depth",
    ask: Ask | None = None,
) -> Diagram:
    """Read a drawing as a labelled graph. The same input always gives the same diagram.

    Args:
        source: The path or contents of an ink file or a picture, an `Ink`, or a list of strokes, each a list of
            (x, y) points with y down.
        grammar: The name of a bundled notation, or the path of a grammar file.
        scores: "learned" for the grammar's own weights if it has any, "geometry" for none, or a weights file's path.
        pins: Facts that the result must respect. They replace any of the source's own pins on the same strokes.
        page: Which page of a file to read, counted from 1. Needed only if several have ink.
        text: Whether to read the handwriting. Typed and pinned text is kept either way.
        words: Words that the labels are likely to hold. They settle doubtful readings.
        library: Taught symbols and corrections: a `Library` or its folder. `Library()` is the user's own. By default
            none is used, so that a program's results do not depend on who runs it.
        search: "depth" for the backtracking search, or "breadth" for the competitive breadth-first one.
        ask: Is given each open question with the diagram so far, and returns one of its readings or None.

    Raises:
        InputError: The source, a pin, the words or the weights cannot be used.
        GrammarError: The grammar has a mistake.
    """
    session = Session(grammar, scores, text=text, words=words, library=library, search=search)
    if isinstance(source, io.IOBase | bytearray | memoryview):
        raise InputError(f"a source is a path or bytes, not a {type(source).__name__}: pass its contents as bytes")
    if isinstance(source, str | os.PathLike | bytes):
        ink = read_ink(source, page=page)
    elif page is not None and not (isinstance(page, Real) and page == 1):
        raise InputError(f"strokes have one page, so there is no page {page}")
    elif isinstance(source, Ink | Iterable):
        ink = source if isinstance(source, Ink) else Ink(source)
    else:
        raise InputError(f"a source is a path, bytes, an Ink or a list of strokes, not {type(source).__name__}")
    if pins := listed(pins, "pins"):
        Ink(ink.strokes, pins)  # checks them
        ink = repinned(ink, pins)
    return session.read(ink) if ask is None else interview(session.read, ink, ask)


def explained(ink: Ink, **settings: Any) -> tuple[Diagram, list[Problem]]:
    """What `recognize` gives, and for each node and connector, which rules made it and why its rival lost."""
    from recognizer.analysis.explaining import EXPLANATION

    diagram = Session(**settings, explaining=True).read(ink)
    warnings = tuple(problem for problem in diagram.warnings if problem.code != EXPLANATION)
    return replace(diagram, warnings=warnings), [problem for problem in diagram.warnings if problem.code == EXPLANATION]


def load(source: str | os.PathLike[str] | bytes) -> Diagram:
    """A stored result, from its JSON or annotated InkML, without recognising it again.

    Raises:
        InputError: The source is neither, or is damaged.
    """
    return with_types(read_diagram(source))


def with_types(diagram: Diagram) -> Diagram:
    """A diagram that does not say how its symbols look takes that from the bundled grammar it names."""
    if diagram.types or diagram.grammar not in bundled_grammars():  # the name comes from a file: never a path
        return diagram
    return replace(diagram, types=tuple(load_grammar(diagram.grammar).types.values()))


class Session:
    """Reads one changing page again and again, redoing only what has changed.

    Each result equals that of `recognize` on the same ink, whatever was read before.
    """

    def __init__(
        self,
        grammar: str | os.PathLike[str] = "flowchart",
        scores: str | os.PathLike[str] = "learned",
        *,
        text: bool = True,
        words: Iterable[str] = (),
        library: Library | str | os.PathLike[str] | None = None,
        search: str = "depth",
        explaining: bool = False,
    ) -> None:
        if not isinstance(grammar, str | os.PathLike | Grammar):
            raise InputError(f"grammar is the name of a notation or a path, not {type(grammar).__name__}")
        if not isinstance(scores, str | os.PathLike | LoadedWeights | None):
            raise InputError(f"scores is learned, geometry or a path, not {type(scores).__name__}")
        self.grammar = grammar if isinstance(grammar, Grammar) else load_grammar(grammar)
        if library is not None:
            from recognizer.teaching import taught

            self.grammar = taught(self.grammar, library)
        self._scores = scores
        self._new_analyzer = functools.partial(Analyzer, self.grammar, search=search, explaining=explaining)
        self._analyzers: dict[bool, Analyzer] = {}
        self._reader = None
        if text:
            from recognizer.text.reader import Reader

            self._reader = Reader(words)

    def read(self, ink: Ink, *, unlabelled: Callable[[Diagram], None] | None = None) -> Diagram:
        """`unlabelled` is shown the diagram before its handwriting is read."""

        def read(flat: Ink, restored: Callable[[Any], Any]) -> Diagram:
            diagram = self._analyzer(flat).analyze(flat)
            if not self._reader:
                return diagram
            if unlabelled:
                unlabelled(restored(diagram))
            return exports.checked(self._reader.read(diagram))

        return read_flat(ink, read)

    def _analyzer(self, ink: Ink) -> Analyzer:
        """One for pen ink and one for pictures, each with its own weights, which load on first use."""
        traced = ink.picture is not None
        if traced not in self._analyzers:
            self._analyzers[traced] = self._new_analyzer(weights_for(self.grammar, self._scores, traced))
        return self._analyzers[traced]


class LoadedWeights(NamedTuple):
    """What `weights_for` gave, for a process that cannot read the files."""

    ink: Weights | None
    picture: Weights | None


def weights_for(
    grammar: Grammar, scores: str | os.PathLike[str] | LoadedWeights, traced: bool = False
) -> Weights | None:
    """The weights that a `scores` argument asks for. For traced ink, x.picture.npz stands in for x.npz beside it."""
    if isinstance(scores, LoadedWeights):
        return scores.picture if traced else scores.ink
    path = {"learned": grammar.weights, "geometry": None}.get(scores, scores)  # type: ignore[arg-type]
    if path is None:
        return None
    if not os.path.isfile(path):
        raise InputError(f"{path}: no such weights file; scores are learned, geometry or a file from `inkgraph train`")
    if traced and os.path.isfile(beside := picture_weights(path)):
        path = beside
    status = os.stat(path)
    return _weights(os.fspath(path), (status.st_ino, status.st_mtime_ns, status.st_size))


@functools.lru_cache(maxsize=4)
def _weights(path: str, version: tuple[int, ...]) -> Weights:
    return Weights.load(path)
