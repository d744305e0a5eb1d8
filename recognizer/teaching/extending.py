"""A grammar with a user's library in it: each taught symbol is a node type, a rule and a place in the flow."""

from __future__ import annotations

import functools
import os
import zlib
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from recognizer.grammar import Grammar
from recognizer.grammar.checks import TEMPLATE
from recognizer.grammar.conditions import BUILT_IN, CONDITIONS
from recognizer.grammar.flow import Production
from recognizer.grammar.syntax import Call, Choice, Place, Rule, Word, renamed
from recognizer.ink import Array
from recognizer.primitives.polylines import TINY, as_complex, distances, resampled
from recognizer.scoring.templates import Templates
from recognizer.symbols import NODE, SymbolType, Taught, flatten_path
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
_STOCK_GAP = 0.16  # share of its box by which any of its ink may stray from that shape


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
    aside |= {name: BUILT_IN + name for name in new if name in CONDITIONS and name not in aside}
    rules = {
        aside.get(name, name): [renamed(rule, aside) for rule in own] if aside else own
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
    if stock := _stock_outline(symbol.examples[0]):
        return SymbolType(symbol.name, outline=stock, colour=colour, exports=_STOCK[stock])
    outline = clean_outline(symbol.examples[0])
    closed = "Z" in outline.split("M")[1]
    return SymbolType(symbol.name, outline=outline, colour=colour, label="inside" if closed else "beside")


def _stock_outline(example: Sequence[Array]) -> str | None:
    """The stock shape that the example draws, with nothing added: a box with a small mark in it is not a box."""
    best = next(iter(_stock().rank(example)), None)
    if best is None or best.energy > _STOCK_ENERGY:
        return None
    every = np.concatenate(example)
    squared = [as_complex((stroke - every.min(axis=0)) / (np.ptp(every, axis=0) + TINY)) for stroke in example]
    points = np.concatenate([resampled(line, 20) for line in squared])
    gaps = np.min([distances(points, as_complex(line)) for line in flatten_path(best.name)], axis=0)
    return best.name if gaps.max() < _STOCK_GAP else None


@functools.cache
def _stock() -> Templates:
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
