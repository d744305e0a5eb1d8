"""What a user teaches: symbols from examples, and habits from corrections. See docs/teaching.md."""

from recognizer.grammar.examples import UNKNOWN, checked_name
from recognizer.teaching.extending import symbol_type, taught
from recognizer.teaching.library import Guess, Library

__all__ = ["UNKNOWN", "Guess", "Library", "checked_name", "symbol_type", "taught"]
