"""The text of an input field, with its caret."""

from __future__ import annotations

import unicodedata


class Field:
    """It starts with all its text selected, so that typing replaces it."""

    def __init__(self, text: str = "", lines: bool = False) -> None:
        self.text, self.lines = text, lines
        self.caret = len(text)
        self.selected = bool(text)
        self.composing = ""  # what an input method shows before it is confirmed

    def insert(self, typed: str) -> None:
        typed = typed.replace("\r\n", "\n").replace("\t", " ")
        typed = "".join(c for c in typed if unicodedata.category(c) not in ("Cc", "Cs") or (c == "\n" and self.lines))
        before, after = ("", "") if self.selected else (self.text[: self.caret], self.text[self.caret :])
        before = unicodedata.normalize("NFC", before + typed)
        self.text, self.caret, self.selected, self.composing = before + after, len(before), False, ""

    def erase(self, step: int) -> None:
        """Remove the character before (-1) or after (1) the caret, or all that is selected."""
        if self.selected:
            self.insert("")
        else:
            start, stop = sorted((self.caret, max(0, self.caret + step)))
            self.text, self.caret = self.text[:start] + self.text[stop:], start

    def place(self, caret: int) -> None:
        self.caret, self.selected = min(max(caret, 0), len(self.text)), False

    def select_all(self) -> None:
        self.caret, self.selected = len(self.text), bool(self.text)
