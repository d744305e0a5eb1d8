"""Opens the .npz files that hold weights. One may come with a stranger's grammar."""

from __future__ import annotations

import contextlib
import os
import zipfile
from collections.abc import Iterator

import numpy as np

from recognizer.errors import InputError
from recognizer.ink import Array

_MOST_BYTES = 128 << 20  # unpacked; the largest shipped file has 7 MB


@contextlib.contextmanager
def opened_weights(path: str | os.PathLike[str], command: str) -> Iterator[dict[str, Array]]:
    """The arrays by name, all finite; nothing is ever unpickled. `command` is the one that writes such files.

    An array that the block misses, or finds in the wrong shape, is reported as damage.
    """
    damaged = InputError(f"{path}: not a weights file of `inkgraph {command}`, or a damaged one")
    try:
        file = open(path, "rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"{path}: cannot read the weights: {(error.strerror or str(error)).lower()}") from None
    try:
        with file, zipfile.ZipFile(file) as archive:
            arrays = _arrays(archive)
    except Exception:  # zipfile and NumPy report damage as many kinds of error
        raise damaged from None
    try:
        yield arrays
    except (ValueError, LookupError, TypeError):
        raise damaged from None


def _arrays(archive: zipfile.ZipFile) -> dict[str, Array]:
    parts, arrays = archive.infolist(), {}
    bounded = all(part.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts)
    if not bounded or sum(part.file_size for part in parts) > _MOST_BYTES:
        raise ValueError("it may unpack to too much")
    for part in parts:
        with archive.open(part) as file:
            array = arrays[part.filename.removesuffix(".npy")] = np.lib.format.read_array(file, allow_pickle=False)
        kind = array.dtype.kind
        if kind not in "fiubU" or max(array.shape, default=0) > part.file_size:
            raise ValueError("an array is not of numbers or words, or only claims its size")
        if kind == "f" and not np.isfinite(array).all():
            raise ValueError("a number is not finite")
    return arrays
