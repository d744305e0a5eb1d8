"""A folder of what a user has taught. Every change is made under a lock, and replaces a file in one step."""

from __future__ import annotations

import contextlib
import difflib
import functools
import json
import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from recognizer.errors import InputError, OutputError
from recognizer.files import write_atomically
from recognizer.grammar import examples as stored
from recognizer.ink import Array, Ink
from recognizer.readers import read_ink
from recognizer.readers.source import name_of, opened
from recognizer.symbols import Correction, Taught

if TYPE_CHECKING:
    from recognizer.scoring.templates import Templates

T = TypeVar("T")
Source = str | os.PathLike[str] | bytes | Ink | Iterable[Any]

VARIABLE = "INKGRAPH_LIBRARY"
_CORRECTIONS_FILE, _CORRECTIONS_FORMAT = "corrections.json", "inkgraph-corrections/1"
_MOST_CORRECTIONS = 100  # the oldest are forgotten
_LOCK_SECONDS = 20
_LEAST_SCORE = 0.5  # of all symbols together, below which the ink is none of them


@dataclass(frozen=True)
class Guess:
    """What a lone symbol is: a taught name, or "unknown". `alternatives` are the other (type, score), best first."""

    type: str
    score: float
    alternatives: tuple[tuple[str, float], ...] = ()


@dataclass(frozen=True, init=False)
class Library:
    """Taught symbols and corrections, kept in a folder: by default $INKGRAPH_LIBRARY, or else the user's own.

    The folder is made when something is first stored. A source is what `recognize` takes. Bad input or a damaged file
    raises InputError, and a failure to write raises OutputError; neither changes the library.
    """

    folder: Path

    def __init__(self, folder: str | os.PathLike[str] | None = None) -> None:
        if folder is None and not (folder := os.environ.get(VARIABLE)):
            from platformdirs import user_data_path

            folder = user_data_path("inkgraph", appauthor=False) / "library"
        if not isinstance(folder, str | os.PathLike) or not os.fspath(folder) or "\0" in str(folder):
            raise InputError(f"a library is given as the path of a folder, not {folder!r}")
        if os.path.exists(folder) and not os.path.isdir(folder):
            raise InputError(
                f"{folder}: a library is a folder, and this is a file; `inkgraph library import` reads one"
            )
        vars(self).update(folder=Path(os.path.abspath(folder)))

    def names(self) -> dict[str, int]:
        """The taught symbols, each with its number of examples."""
        return {name: len(symbol.examples) for name, symbol in self.symbols().items()}

    def teach(
        self, name: str, examples: Iterable[Source], *, turns: str | None = None, mirror: bool | None = None
    ) -> int:
        """Add examples, each of the symbol alone, and return how many were new.

        `turns` is "none", "quarter" (at first) or "any"; `mirror` (at first true) lets it be drawn mirrored.
        """
        name = stored.checked_name(name)
        if isinstance(examples, str | os.PathLike | bytes | Ink):
            examples = [examples]
        if not (given := tuple(map(_example, examples))):
            raise InputError(f"teaching {name} takes at least one example")
        with self._changing() as symbols:
            old = symbols.get(name, Taught(name, ()))
            ways = {"turns": turns or old.turns, "mirror": old.mirror if mirror is None else bool(mirror)}
            symbols[name] = Taught(name, _distinct(old.examples + given), **ways)  # type: ignore[arg-type]
        return len(symbols[name].examples) - len(old.examples)

    def classify(self, source: Source) -> Guess:
        """Name a lone symbol."""
        ranked = self.templates().rank(_strokes(source))
        readings = tuple((one.name, round(one.score, 3)) for one in ranked if one.score >= 0.001)
        if (known := sum(one.score for one in ranked)) < _LEAST_SCORE:
            return Guess(stored.UNKNOWN, round(1 - known, 3), readings)
        return Guess(*readings[0], readings[1:])

    def remove(self, name: str, example: int | None = None) -> None:
        """Forget a symbol, or one of its examples, counted from 1."""
        name = self._known(name, self.symbols())
        with self._changing() as symbols:
            own = symbols[self._known(name, symbols)].examples
            if example is not None and not 1 <= example <= len(own):
                raise InputError(f"{name} has no example {example}; it has {len(own)}")
            if example is None or len(own) == 1:
                del symbols[name]
            else:
                symbols[name] = replace(symbols[name], examples=own[: example - 1] + own[example:])

    def export_to(self, path: str | os.PathLike[str], names: Iterable[str] = ()) -> list[str]:
        """Write the named symbols, or all, to one file, and return their names. Corrections stay private."""
        symbols = self.symbols()
        chosen = list(dict.fromkeys(self._known(name, symbols) for name in names)) or list(symbols)
        if os.path.realpath(path) in (
            os.path.realpath(self.folder / f) for f in (stored.SYMBOLS_FILE, _CORRECTIONS_FILE)
        ):
            raise InputError(f"{path}: this is the library's own file; export to another")
        write_atomically(path, stored.encode(symbols[name] for name in chosen))
        return chosen

    def import_from(self, path: str | os.PathLike[str]) -> dict[str, int]:
        """Add the symbols of an exported file or of another library, and return how many examples of each were new."""
        with opened(Path(path, stored.SYMBOLS_FILE) if os.path.isdir(path) else path) as data:
            given = stored.decode(data)
        added = {}
        with self._changing() as symbols:
            for name, symbol in given.items():
                old = symbols.get(name, replace(symbol, examples=()))
                symbols[name] = replace(old, examples=_distinct(old.examples + symbol.examples))
                added[name] = len(symbols[name].examples) - len(old.examples)
        return added

    def correct(self, strokes: Source, type: str, instead: str | None = None) -> None:
        """Learn that a node drawn like this, without its label, has this type. Does nothing while switched off.

        `instead` is what it was read as. If given, only that reading of similar nodes is put in doubt.
        """
        if self.adapting:
            new = Correction(stored.checked_name(type), _example(strokes), instead and stored.checked_name(instead))
            with self._locked():  # a second correction of the same ink replaces the first, and mends the same mistake
                for old in (old for old in self.corrections() if _key(old.strokes) == _key(new.strokes)):
                    new = replace(new, instead=old.instead) if old.type == instead else new
                kept = [old for old in self.corrections() if _key(old.strokes) != _key(new.strokes)]
                self._store_corrections(self.adapting, [*kept, new][-_MOST_CORRECTIONS:])

    def retract(self, strokes: Source) -> None:
        """Forget the correction of this ink, if there is one."""
        key = _key(_example(strokes))
        if any(_key(old.strokes) == key for old in self.corrections()):
            with self._locked():
                self._store_corrections(self.adapting, [c for c in self.corrections() if _key(c.strokes) != key])

    @property
    def adapting(self) -> bool:
        """Whether corrections are learned and used."""
        return self._adaptation()[0]

    def set_adapting(self, on: bool) -> None:
        """Switch adaptation on or off. What it has learned is kept."""
        with self._locked():
            self._store_corrections(bool(on), self.corrections())

    def reset_adaptation(self) -> None:
        """Forget every correction, also if their file is damaged."""
        with self._locked():
            on = True
            with contextlib.suppress(InputError):
                on = self.adapting
            self._store_corrections(on, ())

    def symbols(self) -> dict[str, Taught]:
        return dict(self._read(stored.SYMBOLS_FILE, stored.decode) or {})

    def corrections(self) -> tuple[Correction, ...]:
        return self._adaptation()[1]

    def templates(self) -> Templates:
        if not (symbols := self.symbols()):
            raise InputError(f"{self.folder}: the library has no symbols; add one with `inkgraph teach NAME EXAMPLE`")
        return _templates(tuple(symbols.values()))

    def stamp(self) -> Hashable:
        """A value that changes whenever the library does."""
        return _stamp(self.folder / stored.SYMBOLS_FILE), _stamp(self.folder / _CORRECTIONS_FILE)

    def _adaptation(self) -> tuple[bool, tuple[Correction, ...]]:
        return self._read(_CORRECTIONS_FILE, _decode_corrections) or (True, ())

    def _read(self, file: str, decode: Callable[[bytes], T]) -> T | None:
        path = self.folder / file
        if (stamp := _stamp(path)) is None:
            return None
        try:
            return _decoded(path, decode, stamp)
        except InputError as error:
            way = "run `inkgraph library adaptation reset`" if file == _CORRECTIONS_FILE else "mend it or move it away"
            raise InputError(f"{error}; this file is part of your library: {way}") from None

    def _known(self, name: str, symbols: dict[str, Taught]) -> str:
        if (name := stored.checked_name(name)) not in symbols:
            hint = "".join(f"; did you mean {close}?" for close in difflib.get_close_matches(name, symbols, 1))
            raise InputError(f"{self.folder}: the library has no symbol {name}{hint}")
        return name

    @contextlib.contextmanager
    def _locked(self) -> Iterator[None]:
        from filelock import FileLock, Timeout

        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with FileLock(self.folder / ".lock", timeout=_LOCK_SECONDS):
                yield
        except Timeout:
            raise OutputError(f"{self.folder}: another program is changing the library; try again") from None
        except OSError as error:
            raise OutputError(f"{self.folder}: cannot write: {(error.strerror or str(error)).lower()}") from error

    @contextlib.contextmanager
    def _changing(self) -> Iterator[dict[str, Taught]]:
        with self._locked():
            yield (symbols := self.symbols())
            if sum(len(symbol.examples) for symbol in symbols.values()) > stored.MOST_EXAMPLES:
                raise InputError(f"{self.folder}: a library holds at most {stored.MOST_EXAMPLES} examples")
            write_atomically(self.folder / stored.SYMBOLS_FILE, stored.encode(symbols.values()))

    def _store_corrections(self, on: bool, corrections: Sequence[Correction]) -> None:
        rows = ",".join(
            f'\n  {{"type": {json.dumps(c.type)}, "instead": {json.dumps(c.instead)}, '
            f'"strokes": {stored.encode_strokes(c.strokes)}}}'
            for c in corrections
        )
        text = f'{{"format": "{_CORRECTIONS_FORMAT}", "adapting": {json.dumps(on)}, "corrections": [{rows}\n]}}\n'
        write_atomically(self.folder / _CORRECTIONS_FILE, text.encode())


def _stamp(path: Path) -> tuple[int, ...] | None:
    try:
        status = os.stat(path)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise InputError(f"{path}: cannot read: {(error.strerror or str(error)).lower()}") from None
    return status.st_ino, status.st_mtime_ns, status.st_ctime_ns, status.st_size


@functools.lru_cache(maxsize=8)
def _decoded(path: Path, decode: Callable[[bytes], Any], stamp: Hashable) -> Any:
    if not os.path.isfile(path):
        raise InputError(f"{path}: not a file")
    with opened(path) as data:
        return decode(data)


@functools.lru_cache(maxsize=2)
def _templates(symbols: tuple[Taught, ...]) -> Templates:
    from recognizer.scoring.templates import Templates

    return Templates(symbols)


def _decode_corrections(data: bytes) -> tuple[bool, tuple[Correction, ...]]:
    document = stored.document(data, _CORRECTIONS_FORMAT)
    if not isinstance(on := document.get("adapting", True), bool):
        raise InputError("damaged: adapting is true or false")
    records = stored.records(document, "corrections")[-_MOST_CORRECTIONS:]
    corrections = []
    for record in records:
        instead = None if record.get("instead") is None else stored.checked_name(record["instead"])
        corrections.append(Correction(stored.checked_name(record.get("type")), stored.decode_strokes(record), instead))
    return on, tuple(corrections)


def _strokes(source: Source) -> tuple[Array, ...]:
    if isinstance(source, str | os.PathLike | bytes):
        return read_ink(source).strokes
    if not isinstance(source, Ink | Iterable):
        raise InputError(f"a source is a path, bytes, an Ink or a list of strokes, not {type(source).__name__}")
    return (source if isinstance(source, Ink) else Ink(source)).strokes


def _example(source: Source) -> tuple[Array, ...]:
    strokes = _strokes(source)
    try:
        return stored.as_example(strokes)
    except InputError as error:
        raise InputError(
            f"{name_of(source)}: {error}" if isinstance(source, str | os.PathLike) else str(error)
        ) from None


def _key(example: Sequence[Array]) -> tuple[bytes, ...]:
    return tuple(np.asarray(stroke, np.int64).tobytes() for stroke in example)


def _distinct(examples: Iterable[tuple[Array, ...]]) -> tuple[tuple[Array, ...], ...]:
    return tuple({_key(example): example for example in examples}.values())
