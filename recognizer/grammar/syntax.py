"""Reads a grammar file into a tree. The language follows EPF, of Coüasnon's DMOS; see docs/grammar-language.md."""

from __future__ import annotations

import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import lark

from recognizer.errors import GrammarError

_LANGUAGE = r"""
start: (import_ | declaration | rule)*
import_: "import" (NAME | STRING) "."
declaration: NAME NAME "{" (attribute ("," attribute)* ","?)? "}"
attribute: NAME ":" (NAME | STRING | NUMBER)
rule: NAME [arguments] [VARIABLE] "::=" choice "."
choice: sequence ("|" sequence)*
sequence: _step ("&&" _step)*
_step: call | at | repeat | "(" choice ")"
call: (NAME | KEYWORD) [arguments] [VARIABLE]
at: AT "(" NAME VARIABLE ")"
repeat: (MANY | ALL) "(" choice ")"
arguments: "(" _value ("," _value)* ")"
_value: NAME | VARIABLE | STRING | NUMBER

AT.2: /AT\b/
MANY.2: /MANY\b/
ALL.2: /ALL\b/
KEYWORD.2: /(TERM_[A-Z]+|SEEN|NOTHING|WARN|COST)\b/
NAME: /[a-z]\w*/
VARIABLE: /[A-Z]\w*/
STRING: /"[^"\n]*"/
NUMBER: /-?(\d*\.)?\d+/
%ignore /\s+/
%ignore /%[^\n]*/
"""
_DEEPEST_BRACKETS = 40
_SPOKEN = {"NAME": "a name", "VARIABLE": "a variable", "STRING": "a string", "NUMBER": "a number"}
# Habits from other languages, by the text from the place of the mistake on. The first that matches is shown.
_HINTS = {
    r"\w*(\([^()]*\))?\s*\w*\s*::=|(node|connector|warning|import)\s": "is a full stop missing before this?",
    r"#[0-9a-fA-F]{3,6}\b|-[a-z]": 'a colour, or a value with a hyphen, goes in "double quotes"; a name has no hyphen',
    r"#|//|/\*": "a comment starts with %",
    r"['\u2018\u2019\u201c\u201d]": 'a string goes in plain "double quotes"',
    r":?=|->": "a rule is written: name ::= body.",
    r"&(?!&)|and\b": "steps are joined by &&",
    r";": "a statement ends with a full stop",
}


class Place(NamedTuple):
    file: str
    line: int
    column: int

    def error(self, cause: str) -> GrammarError:
        return GrammarError(*self, cause)


class Word(NamedTuple):
    """`kind` is NAME, VARIABLE, KEYWORD, STRING or NUMBER. Strings have lost their quotes."""

    kind: str
    text: str
    place: Place


class Call(NamedTuple):
    """A terminal, a rule or a condition, with the variable that names what it finds."""

    name: Word
    arguments: tuple[Word, ...]
    result: Word | None


class At(NamedTuple):
    zone: Word
    anchor: Word


class Repeat(NamedTuple):
    """MANY tries every count; ALL takes all that it can and never gives any back."""

    keyword: Word
    body: Choice


@dataclass(frozen=True)
class Choice:
    options: tuple[tuple[Step, ...], ...]


Step = Call | At | Repeat | Choice


class Rule(NamedTuple):
    head: Call
    body: Choice


class Import(NamedTuple):
    target: Word


class Declaration(NamedTuple):
    kind: Word
    name: Word
    attributes: tuple[tuple[Word, Word], ...]


Statement = Rule | Import | Declaration


def steps_in(choice: Choice) -> list[Call | At | Repeat]:
    """Every step of a body in written order, out of its brackets."""
    found: list[Call | At | Repeat] = []
    for step in (step for option in choice.options for step in option):
        if not isinstance(step, Choice):
            found.append(step)
        if isinstance(step, Choice | Repeat):
            found += steps_in(step if isinstance(step, Choice) else step.body)
    return found


def renamed(tree: Any, names: Mapping[str, str]) -> Any:
    """A rule, or a part of one, in which some rules are called by other names."""
    if isinstance(tree, Call):
        return tree._replace(name=tree.name._replace(text=names.get(tree.name.text, tree.name.text)))
    if isinstance(tree, Choice):
        return Choice(tuple(tuple(renamed(step, names) for step in option) for option in tree.options))
    if isinstance(tree, Repeat):
        return tree._replace(body=renamed(tree.body, names))
    return Rule(renamed(tree.head, names), renamed(tree.body, names)) if isinstance(tree, Rule) else tree


@functools.cache
def _parser() -> lark.Lark:
    return lark.Lark(_LANGUAGE, parser="lalr")


def parse(text: str, file: str) -> list[Statement]:
    """The statements of one file."""
    try:
        tree = _parser().parse(text)
    except lark.UnexpectedCharacters as error:
        cause = "this string has no closing quote" if error.char == '"' else f"unexpected character {error.char!r}"
        raise GrammarError(file, error.line, error.column, cause + _hint(text, error.pos_in_stream)) from None
    except lark.UnexpectedToken as error:
        token, ended = error.token, error.token.type == "$END"
        expected = sorted({_spoken(name) for name in error.accepts or error.expected})
        cause = f"expected {' or '.join(expected)}, found {'the end of the file' if ended else repr(str(token))}"
        line, column = (token.end_line, token.end_column) if ended else (token.line, token.column)
        if token.type == "LBRACE" and re.search(r"\b(node|connector|warning)\s+[A-Z]\w*\s*$", text[: token.start_pos]):
            cause = "a name starts with a small letter; a capital makes it a variable"
        elif not ended:
            cause += _hint(text, token.start_pos)
        raise GrammarError(file, line or 1, column or 1, cause) from None
    return [_built(child, file, 0) for child in tree.children]


def _hint(text: str, start: int | None) -> str:
    return next((f" ({hint})" for habit, hint in _HINTS.items() if re.match(habit, text[start:])), "")


def _spoken(terminal: str) -> str:
    if terminal in ("AT", "MANY", "ALL", "KEYWORD"):
        return "a keyword"
    if terminal == "$END":
        return "the end of the file"
    return _SPOKEN.get(terminal) or repr(_parser().get_terminal(terminal).pattern.value)


def _built(tree: Any, file: str, depth: int) -> Any:
    if tree is None:
        return None
    if isinstance(tree, lark.Token):
        return Word(tree.type, tree.strip('"'), Place(file, tree.line or 1, tree.column or 1))
    if depth > 2 * _DEEPEST_BRACKETS:
        while isinstance(tree, lark.Tree):
            tree = tree.children[0]
        raise GrammarError(file, tree.line, tree.column, f"brackets nest more than {_DEEPEST_BRACKETS} deep")
    parts = tuple(_built(child, file, depth + 1) for child in tree.children)
    match tree.data:
        case "import_":
            return Import(parts[0])
        case "declaration":
            return Declaration(parts[0], parts[1], parts[2:])
        case "rule":
            return Rule(Call(parts[0], parts[1] or (), parts[2]), parts[3])
        case "call":
            return Call(parts[0], parts[1] or (), parts[2])
        case "at":
            return At(*parts[1:])
        case "repeat":
            return Repeat(*parts)
        case "choice":
            return Choice(parts)
    return parts
