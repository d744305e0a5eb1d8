"""The rule language: its syntax, checks, position operators, conditions and compilation."""

from recognizer.grammar.loading import Grammar, bundled_grammars, load_grammar

__all__ = ["Grammar", "bundled_grammars", "load_grammar"]
