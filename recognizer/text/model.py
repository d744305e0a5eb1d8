"""Everything that the reader has learned, and the file that holds it."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from recognizer.errors import InputError
from recognizer.files import write_atomically
from recognizer.ink import Array
from recognizer.text.alphabet import SIGNS
from recognizer.text.ngrams import Ngrams
from recognizer.weights_file import opened_weights

FORMAT = "inkgraph-handwriting/1"
BUNDLED = Path(__file__).with_name("handwriting.npz")
_NETWORK = "network/"


@dataclass(frozen=True)
class Model:
    """`answers` are the usual labels of a branch. `evidence` and `calibration` weigh the terms in `ranking`."""

    network: Mapping[str, Array]
    ngrams: Ngrams
    answers: frozenset[str]
    evidence: Array
    calibration: Array

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write an .npz file, the same bytes for the same model."""
        arrays = {"format": np.array(FORMAT), "signs": np.array(SIGNS), "answers": np.array(sorted(self.answers))}
        arrays |= {"evidence": self.evidence, "calibration": self.calibration}
        arrays |= {"ngram_keys": self.ngrams.keys, "ngram_shares": self.ngrams.shares}
        arrays |= {_NETWORK + name: layer.astype(np.float16) for name, layer in self.network.items()}
        buffer = io.BytesIO()
        np.savez(buffer, **arrays)  # type: ignore[arg-type]
        write_atomically(path, buffer.getvalue())

    @classmethod
    def load(cls, path: str | os.PathLike[str] = BUNDLED) -> Model:
        """Read a file that `save` wrote. Nothing in it is ever executed."""
        with opened_weights(path, "train-text") as file:
            if (version := str(file["format"])) == FORMAT and str(file["signs"]) == SIGNS:
                layers = (name for name in file if name.startswith(_NETWORK))
                return cls(
                    {name.removeprefix(_NETWORK): file[name].astype(np.float32) for name in layers},
                    Ngrams(file["ngram_keys"], file["ngram_shares"]),
                    frozenset(file["answers"].tolist()),
                    file["evidence"],
                    file["calibration"],
                )
        raise InputError(f"{path}: the weights have format {version!r}; this release reads {FORMAT}")
