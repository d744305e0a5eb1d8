"""What the canvas remembers from one start to the next."""

from __future__ import annotations

import contextlib
import json
from dataclasses import asdict, dataclass, fields
from pathlib import Path

from recognizer.errors import InputError, OutputError
from recognizer.files import write_atomically
from recognizer.readers.source import parse_json

FORMAT = "inkgraph-settings/1"


@dataclass
class Settings:
    ignore_touch: bool = False
    panel: bool = True
    names: bool = True
    picture: bool = True
    questions: bool = True
    keyboard: bool = True
    welcomed: bool = False
    folder: str = ""

    @classmethod
    def load(cls, path: Path) -> Settings:
        """The defaults stand in for whatever is missing, damaged or of another version."""
        stored = _stored(path)
        if stored.get("format") != FORMAT:
            return cls()
        return cls(**{f.name: stored[f.name] for f in fields(cls) if type(stored.get(f.name)) is type(f.default)})  # type: ignore[arg-type]

    def save(self, path: Path) -> None:
        """A file of another version is left alone. A failure only means that the choices are not remembered."""
        stored = _stored(path)
        if stored.get("format", FORMAT) == FORMAT:
            with contextlib.suppress(OutputError, RecursionError):
                write_atomically(path, json.dumps({"format": FORMAT, **stored, **asdict(self)}, indent=2).encode())


def _stored(path: Path) -> dict[str, object]:
    try:
        stored = parse_json(path.read_bytes())
    except (OSError, InputError):
        return {}
    return stored if isinstance(stored, dict) else {}
