"""Reads a grammar file into a tree. The language follows EPF, of Coüasnon's DMOS; see docs/grammar-language.md.

    file        = (import | declaration | rule)*
    import      = "import" (NAME | STRING) "."
    declaration = NAME NAME "{" [attribute ("," attribute)* [","]] "}"
    attribute   = NAME ":" (NAME | STRING | NUMBER)
    rule        = NAME [arguments] [VARIABLE] "::=" choice "."
    choice      = step ("&&" step)* ("|" step ("&&" step)*)*
    step        = call | "AT" "(" NAME VARIABLE ")" | ["MANY" | "ALL"] "(" choice ")"
    call        = (NAME | KEYWORD) [arguments] [VARIABLE]
    arguments   = "(" value ("," value)* ")"
    value       = NAME | VARIABLE | STRING | NUMBER

Every start of the program reads a grammar, and a parser generator takes longer to load than this takes to run.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from recognizer.errors import GrammarError

_TOKEN = re.compile(
    r'(?P<NAME>[a-z]\w*)|(?P<VARIABLE>[A-Z]\w*)|(?P<STRING>"[^"\n]*")|(?P<NUMBER>-?(?:\d*+\.)?\d+)'
    r"|(?P<SIGN>::=|&&|[(){}|,:.])|%.*|(?P<STRAY>\S)"
)
_KEYWORD = re.compile(r"AT|MANY|ALL|TERM_[A-Z]+|SEEN|NOTHING|WARN|COST")  # variables, except where a step begins
_DEEPEST_BRACKETS = 40
_LARGEST_NUMBER = 1e9
_END = "END"
# Habits from other languages, by the text from the place of the mistake on. The first that matches is shown.
_HINTS = {
    r"\w*+(\([^()]*\))?\s*+\w*+\s*::=|(node|connector|warning|import)\s": "is a full stop missing before this?",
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


def parse(text: str, file: str) -> list[Statement]:
    """The statements of one file."""
    parser, statements = _Parser(text, file), []
    while not parser.take(_END):
        statements.append(parser.statement())
    return statements


def _words(text: str, file: str) -> Iterator[Word]:
    """A sign is its own kind. The end lies just after the last word."""
    end = 1, 1
    for line, row in enumerate(text.split("\n"), 1):
        for found in _TOKEN.finditer(row):
            if kind := found.lastgroup:
                yield Word(found[0] if kind == "SIGN" else kind, found[0], Place(file, line, found.start() + 1))
                end = line, found.end() + 1
    while True:
        yield Word(_END, "", Place(file, *end))


class _Parser:
    """Recursive descent. What it tried in vain at the next word is what a message says was expected."""

    def __init__(self, text: str, file: str) -> None:
        self._text, self._words = text, _words(text, file)
        self._next = next(self._words)
        self._tried: list[str] = []

    def take(self, *kinds: str) -> Word | None:
        if (word := self._next).kind not in kinds:
            self._tried += kinds
            return None
        if word.kind == "NUMBER" and abs(float(word.text)) > _LARGEST_NUMBER:
            raise word.place.error(f"a number is at most {_LARGEST_NUMBER:,.0f}")
        self._next, self._tried = next(self._words), []
        return word._replace(text=word.text[1:-1]) if word.kind == "STRING" else word

    def need(self, *kinds: str) -> Word:
        if (word := self.take(*kinds)) is None:
            raise self._mistake()
        return word

    def statement(self) -> Statement:
        first = self.need("NAME")
        if first.text == "import":
            target = self.need("NAME", "STRING")
            self.need(".")
            return Import(target)
        if name := self.take("NAME"):
            return Declaration(first, name, self._attributes())
        head = self._call(first)
        if self._next.kind == "{" and head.result and first.text in ("node", "connector", "warning"):
            raise self._next.place.error("a name starts with a small letter; a capital makes it a variable")
        self.need("::=")
        return Rule(head, self._choice(".", 0))

    def _attributes(self) -> tuple[tuple[Word, Word], ...]:
        self.need("{")
        found = []
        while not self.take("}"):
            key, _ = self.need("NAME"), self.need(":")
            found.append((key, self.need("NAME", "STRING", "NUMBER")))
            if self.need(",", "}").kind == "}":
                break
        return tuple(found)

    def _choice(self, closing: str, depth: int) -> Choice:
        if depth > _DEEPEST_BRACKETS:
            raise self._next.place.error(f"brackets nest more than {_DEEPEST_BRACKETS} deep")
        options = [[self._step(depth)]]
        while (sign := self.need("&&", "|", closing).kind) != closing:
            if sign == "|":
                options.append([])
            options[-1].append(self._step(depth))
        return Choice(tuple(map(tuple, options)))

    def _step(self, depth: int) -> Step:
        if self._next.kind == "VARIABLE" and _KEYWORD.fullmatch(self._next.text):
            self._next = self._next._replace(kind="KEYWORD")
        first = self.need("NAME", "KEYWORD", "(")
        if first.kind == "(":
            return self._choice(")", depth + 1)
        if first.text not in ("AT", "MANY", "ALL"):
            return self._call(first)
        self.need("(")
        if first.text != "AT":
            return Repeat(first, self._choice(")", depth + 1))
        step = At(self.need("NAME"), self.need("VARIABLE"))
        self.need(")")
        return step

    def _call(self, name: Word) -> Call:
        arguments, sign = [], self.take("(")
        while sign and sign.kind != ")":
            arguments.append(self.need("NAME", "VARIABLE", "STRING", "NUMBER"))
            sign = self.need(",", ")")
        return Call(name, tuple(arguments), self.take("VARIABLE"))

    def _mistake(self) -> GrammarError:
        kind, text, place = self._next
        if kind == "STRAY":
            cause = "this string has no closing quote" if text == '"' else f"unexpected character {text!r}"
        else:
            expected = " or ".join(sorted(set(map(_spoken, self._tried))))
            cause = f"expected {expected}, found {_spoken(kind) if kind == _END else repr(text[:60])}"
        rest = self._text.split("\n", place.line - 1)[-1][place.column - 1 :]
        hint = next((f" ({hint})" for habit, hint in _HINTS.items() if re.match(habit, rest)), "")
        return place.error(cause + hint * (kind != _END))


def _spoken(kind: str) -> str:
    return "the end of the file" if kind == _END else f"a {kind.lower()}" if kind.isalpha() else repr(kind)
