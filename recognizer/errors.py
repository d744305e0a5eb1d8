"""The errors that inkgraph raises on purpose. Each message is one line that a user can act on."""

from __future__ import annotations


class InkgraphError(Exception):
    """Base of every error that is the input's or the caller's fault, not a bug."""


class InputError(InkgraphError, ValueError):
    """A drawing, result, pin, option or weights file cannot be used."""


class OutputError(InkgraphError):
    """A file could not be written. Whatever was there before is untouched."""


class GrammarError(InkgraphError):
    """A mistake in a grammar file, at a line and column counted from 1."""

    def __init__(self, file: str, line: int, column: int, cause: str) -> None:
        super().__init__(file, line, column, cause)
        self.file, self.line, self.column, self.cause = file, line, column, cause

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}: {self.cause}"
