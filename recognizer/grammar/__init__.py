"""The rule language: its syntax, checks, position operators, conditions and compilation."""

from recognizer.grammar.loading import Grammar, load_grammar

__all__ = ["Grammar", "load_grammar"]
