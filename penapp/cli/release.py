"""Telling one build of inkgraph from another."""

from __future__ import annotations

import functools
import hashlib
from pathlib import Path

import recognizer
from recognizer.files import bundled

_TEXT, _WEIGHTS = (".py", ".epf", ".json"), ".npz"


@functools.cache
def release() -> str:
    """A digest of the code, grammars and weights that make a result. It is the same for a checkout and its wheel.

    The version would not do: it stays the same from commit to commit, and when a user retrains bundled weights.
    """
    digest = hashlib.sha256()
    for root in (Path(recognizer.__file__).parent, Path(__file__).parent, bundled("grammars")):
        paths = {path.relative_to(root).as_posix(): path for path in root.rglob("[!.]*")}
        for name, path in sorted(paths.items()):
            if path.suffix in (*_TEXT, _WEIGHTS) and not name.startswith("_bundled/"):
                data = path.read_bytes() if path.suffix == _WEIGHTS else path.read_bytes().replace(b"\r\n", b"\n")
                digest.update(f"{name} {len(data)} ".encode())
                digest.update(data)
    return digest.hexdigest()[:12]
