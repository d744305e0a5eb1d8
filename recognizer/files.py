"""Safe writing, and the places of the files that ship with the package."""

from __future__ import annotations

import contextlib
import os
import shutil
from pathlib import Path

from recognizer.errors import OutputError

_DRAFT = ".inkgraph-{}.tmp"


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Replace the file in one step, making its folder if need be. A failure leaves the old file whole."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe or device cannot be replaced
            Path(path).write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise OutputError(f"{path}: cannot write: {(error.strerror or str(error)).lower()}") from error


def _replace(target: Path, data: bytes) -> None:
    with contextlib.suppress(FileExistsError):  # a file in the way; opening then says "not a directory"
        target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(_DRAFT.format(os.urandom(6).hex()))
    try:
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def drafts_in(folder: str | os.PathLike[str]) -> list[Path]:
    """The files that `write_atomically` is writing there, or was when its process was killed."""
    with contextlib.suppress(OSError):
        return list(Path(folder).glob(_DRAFT.format("*")))
    return []


def bundled(relative: str) -> Path:
    """A path under `grammars` or `datasets/samples`: inside the wheel, or at the top of a checkout."""
    package = Path(__file__).parent
    inside = package / "_bundled"
    return (inside if inside.is_dir() else package.parent) / relative
