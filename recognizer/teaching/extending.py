"""A grammar with a user's library in it: each taught symbol is a node type, a rule and a place in the flow."""

from __future__ import annotations

import functools
import os
import zlib
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from recognizer.grammar import Grammar
from recognizer.grammar.checks import TEMPLATE
from recognizer.grammar.flow import Production
from recognizer.grammar.syntax import Call, Choice, Place, Repeat, Rule, Word
from recognizer.symbols import NODE, SymbolType, Taught
from recognizer.teaching.library import Library

_COLOURS = ("#0d9488", "#9333ea", "#b45309", "#4d7c0f", "#0369a1", "#be123c")
# Shapes that other programs have a word for. Where they have none, an export draws the outline or a plain box.
_STOCK = {
    "M 0 .14 C 0 -.05 1 -.05 1 .14 L 1 .86 C 1 1.05 0 1.05 0 .86 Z M 0 .14 C 0 .33 1 .33 1 .14": {
        "mermaid": "cyl",
        "dot": "cylinder",
        "yed": "com.yworks.flowchart.dataBase",
    },
    "M .2 0 L .8 0 L 1 .5 L .8 1 L .2 1 L 0 .5 Z": {"mermaid": "hex", "dot": "hexagon", "yed": "hexagon"},
    "M .5 0 L 1 1 L 0 1 Z": {"mermaid": "tri", "dot": "triangle", "yed": "triangle"},
    "M 0 0 L 1 0 L .5 1 Z": {"mermaid": "flip-tri", "dot": "invtriangle"},
    "M .22 0 L .78 0 L 1 1 L 0 1 Z": {"mermaid": "trap-b", "dot": "trapezium", "yed": "trapezoid"},
    "M 0 0 L 1 0 L .78 1 L .22 1 Z": {"mermaid": "trap-t", "dot": "invtrapezium", "yed": "trapezoid2"},
    "M 0 0 L 1 0 L 1 1 L 0 1 Z M .12 0 L .12 1 M .88 0 L .88 1": {"mermaid": "subroutine"},
    "M 0 0 L 1 0 L 1 1 L 0 1 Z": {},
    "M .5 0 L 1 .5 L .5 1 L 0 .5 Z": {"mermaid": "diamond", "dot": "diamond", "yed": "diamond"},
    "M 1 .5 C 1 .776 .776 1 .5 1 C .224 1 0 .776 0 .5 C 0 .224 .224 0 .5 0 C .776 0 1 .224 1 .5 Z": {
        "mermaid": "circle",
        "dot": "ellipse",
        "yed": "ellipse",
    },
}
_STOCK_ENERGY = 7.0  # of the fit, up to which an example is that shape


def taught(grammar: Grammar, library: Library | str | os.PathLike[str] | None) -> Grammar:
    """The grammar with the library's symbols and corrections; the same object if there are none.

    A name that is one of its node types adds a way to draw that type. One of its connectors' names is passed over.
    """
    if library is None:
        return grammar
    library = library if isinstance(library, Library) else Library(library)
    return _extended(grammar, library, library.stamp())


@functools.lru_cache(maxsize=4)
def _extended(grammar: Grammar, library: Library, stamp: Hashable) -> Grammar:
    symbols = [
        s for name, s in library.symbols().items() if name not in grammar.types or grammar.types[name].role == NODE
    ]
    corrections = library.corrections() if library.adapting else ()
    if not symbols and not corrections:
        return grammar
    new = {symbol.name: symbol_type(symbol) for symbol in symbols if symbol.name not in grammar.types}
    aside = {name: f"({name})" for name in new if name in grammar.rules}  # a helper rule that has the same name
    rules = {
        aside.get(name, name): [_renamed(rule, aside) for rule in own] if aside else own
        for name, own in grammar.rules.items()
    }
    templates = dict(grammar.templates)
    for symbol in symbols:
        own = templates.get(symbol.name)
        templates[symbol.name] = replace(own, examples=own.examples + symbol.examples) if own else symbol
        place = Place(str(library.folder), 1, 1)
        name = Word("NAME", symbol.name, place)
        body = Choice(((Call(Word("KEYWORD", TEMPLATE, place), (name,), None),),))
        rules[symbol.name] = [*rules.get(symbol.name, ()), Rule(Call(name, (), None), body)]
    return replace(
        grammar,
        types={**grammar.types, **new},
        rules=rules,
        productions=_with_places(grammar, list(new)),
        templates=templates,
        corrections=corrections,
    )


def symbol_type(symbol: Taught) -> SymbolType:
    """How a taught symbol is drawn and exported. Its first example gives the outline."""
    from recognizer.grammar.outlines import clean_outline

    colour = _COLOURS[zlib.crc32(symbol.name.encode()) % len(_COLOURS)]
    best = next(iter(_stock().rank_lines([s[:, 0] + 1j * s[:, 1] for s in symbol.examples[0]], leads=False)), None)
    if best and best.energy < _STOCK_ENERGY and best.score > 0.8:
        return SymbolType(symbol.name, outline=best.name, colour=colour, exports=_STOCK[best.name])
    outline = clean_outline(symbol.examples[0])
    closed = "Z" in outline.split("M")[1]
    return SymbolType(symbol.name, outline=outline, colour=colour, label="inside" if closed else "beside")


@functools.cache
def _stock() -> Any:
    from recognizer.scoring.templates import Templates

    shapes = (SymbolType("stock", outline=outline) for outline in _STOCK)
    return Templates(Taught(s.outline, (tuple(s.lines((0, 0, 1.2, 1))),), "none", False) for s in shapes)


def _with_places(grammar: Grammar, names: Sequence[str]) -> Mapping[str, tuple[Production, ...]]:
    """New nodes stand where an ordinary one does: one of the most types that the diagram rules treat alike."""
    places = {
        name: frozenset(
            (rule, replace(p, head=None)) for rule, own in grammar.productions.items() for p in own if p.head == name
        )
        for name, kind in grammar.types.items()
        if kind.role == NODE
    }
    alike = Counter(filter(None, places.values()))
    ordinary = max(places, key=lambda name: alike[places[name]], default=None)
    return {
        rule: (*own, *(replace(p, head=name) for name in names for p in own if ordinary and p.head == ordinary))
        for rule, own in grammar.productions.items()
    }


def _renamed(tree: Any, names: Mapping[str, str]) -> Any:
    """A rule, or a part of one, in which some rules are called by other names."""
    if isinstance(tree, Call):
        return tree._replace(name=tree.name._replace(text=names.get(tree.name.text, tree.name.text)))
    if isinstance(tree, Choice):
        return Choice(tuple(tuple(_renamed(step, names) for step in option) for option in tree.options))
    if isinstance(tree, Repeat):
        return tree._replace(body=_renamed(tree.body, names))
    return Rule(_renamed(tree.head, names), _renamed(tree.body, names)) if isinstance(tree, Rule) else tree
