"""Rebuilds the learned scores from annotated and generated drawings."""

from __future__ import annotations

from typing import Any


def __getattr__(name: str) -> Any:
    """`train` loads on first use, so that the generator can be imported without the analyzer."""
    if name == "train":
        from recognizer.training.run import train

        return train
    raise AttributeError(name)
