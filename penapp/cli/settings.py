"""What a drawing is read with, in a form that needs no file, so that any worker on any machine reads alike."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from penapp.cli.options import DEFAULT_GRAMMAR, check_recognizer
from recognizer import api
from recognizer.grammar import bundled_grammars, load_grammar
from recognizer.grammar.loading import located, statements_of
from recognizer.scoring.network import picture_weights
from recognizer.symbols import Correction, Taught
from recognizer.teaching import Library


@dataclass(frozen=True)
class Settings:
    """`arguments` are those of `recognize`, less the grammar if each file is to choose its own.

    `stamp` differs whenever they do.
    """

    arguments: dict[str, Any]
    stamp: str


def gather(
    grammar: str | None, scores: str, library: Library | None, *, text: bool, words: tuple[str, ...], search: str
) -> Settings:
    """Load and check the user's own files. What is bundled goes by its name, because every worker has it."""
    if grammar is None and scores not in ("learned", "geometry"):
        grammar = DEFAULT_GRAMMAR  # a weights file serves one notation
    library = library and _HeldLibrary(library)
    arguments: dict[str, Any] = {"scores": scores, "library": library, "text": text, "words": words, "search": search}
    files: dict[Path, bytes] = {}
    if grammar is not None:
        notation = load_grammar(grammar)
        arguments["grammar"] = grammar if grammar in bundled_grammars() else notation
        if grammar not in bundled_grammars():
            statements_of(*located(grammar), files)
        weights = {"learned": notation.weights if files else None, "geometry": None}.get(scores, scores)
        if weights is not None:
            arguments["scores"] = api.LoadedWeights(*(api.weights_for(notation, scores, t) for t in (False, True)))
            files |= {p: p.read_bytes() for p in (Path(weights), Path(picture_weights(weights))) if os.path.isfile(p)}
    check_recognizer(**{"grammar": DEFAULT_GRAMMAR, **arguments})
    contents = [(path.name, hashlib.sha256(data).digest()) for path, data in files.items()]
    facts = grammar, scores, contents, library and library.stamp(), text, words, search
    return Settings(arguments, hashlib.sha256(ascii(facts).encode()).hexdigest())


class _HeldLibrary(Library):
    """What a library holds at this moment, whatever happens to its folder."""

    _stamp: Hashable
    _symbols: dict[str, Taught]
    _adapted: tuple[Correction, ...]

    def __init__(self, library: Library) -> None:
        vars(self).update(
            folder=library.folder,
            _stamp=library.stamp(),
            _symbols=library.symbols(),
            _adapted=library.corrections() if library.adapting else (),
        )

    def stamp(self) -> Hashable:
        return self._stamp

    def symbols(self) -> dict[str, Taught]:
        return self._symbols

    def corrections(self) -> tuple[Correction, ...]:
        return self._adapted

    @property
    def adapting(self) -> bool:
        return True
