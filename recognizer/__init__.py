"""inkgraph's library: `recognize` turns a hand-drawn diagram into a labelled graph.

The names in `__all__` are the public API. Every submodule is internal and may change.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from recognizer.errors import GrammarError, InkgraphError, InputError, OutputError

if TYPE_CHECKING:
    from recognizer.api import load, recognize
    from recognizer.diagram import Diagram, Edge, Net, Node, Problem, Question, Reading, Terminal, Text
    from recognizer.ink import Ink, Pin
    from recognizer.spotting import Hit, spot
    from recognizer.teaching import Guess, Library

__all__ = [
    "Diagram",
    "Edge",
    "GrammarError",
    "Guess",
    "Hit",
    "Ink",
    "InkgraphError",
    "InputError",
    "Library",
    "Net",
    "Node",
    "OutputError",
    "Pin",
    "Problem",
    "Question",
    "Reading",
    "Terminal",
    "Text",
    "load",
    "recognize",
    "spot",
]


def __getattr__(name: str) -> Any:
    """Load NumPy and the analyzer on first use, so that `inkgraph --help` is quick."""
    if name in __all__:
        for home in ("ink", "diagram", "api", "teaching", "spotting"):
            if hasattr(module := importlib.import_module(f"recognizer.{home}"), name):
                return getattr(module, name)
    raise AttributeError(f"module 'recognizer' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
