"""Says, for each symbol of a parse, which rules made it and why its nearest rival lost."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from recognizer.analysis.links import Link
from recognizer.analysis.matcher import Matcher
from recognizer.analysis.parsing import Choice, Syntax
from recognizer.analysis.proposals import Proposal
from recognizer.analysis.rivals import Rival, Rivals
from recognizer.analysis.stages import Parse
from recognizer.analysis.tracing import Traced
from recognizer.diagram import Diagram, Problem
from recognizer.grammar import Grammar
from recognizer.grammar.syntax import Call, Rule, steps_in
from recognizer.primitives.pieces import Pieces
from recognizer.primitives.skeleton import Skeleton

EXPLANATION = "explanation"
_FARTHEST_RIVAL = 15.0  # the margin up to which a rival is worth a sentence
_AS_GOOD = 0.98  # share of the best fit that a set of rules must reach to count as the one that made it
_NOTICEABLE = 0.05  # the least cost that is named as a reason

_Rules = Mapping[str, Sequence[Rule]]


def explained(grammar: Grammar, syntax: Syntax, diagram: Diagram, parse: Parse) -> Diagram:
    """The assembled diagram with a warning of the code EXPLANATION for each node and connector."""
    rivals = Rivals(parse.regions, parse.choices, parse.evidence, syntax, grammar.rules, _FARTHEST_RIVAL).close()
    chosen = {c.symbol.connector if isinstance(c.symbol, Link) else c.symbol: c for c in parse.choices}
    symbols = {symbol.id: symbol for symbol in diagram.symbols}
    made = [(f"n{k}", node) for k, node in enumerate((s for s, c in chosen.items() if s is c.symbol), 1)]
    remarks = []
    for id, symbol in made + [(f"e{k}", line.link.connector) for k, line in enumerate(parse.lines, 1)]:
        rival = min((r for r in rivals if symbol in r.gone), key=lambda r: r.margin, default=None)
        choice = chosen[symbol]
        said = [_origin(grammar, parse.traced, symbol, choice.type), *_standing(choice), _loser(rival, symbol, choice)]
        remarks.append(Problem(code=EXPLANATION, message="\n".join(said), symbol=id, box=symbols[id].box))
    return replace(diagram, warnings=(*diagram.warnings, *remarks))


def _origin(grammar: Grammar, traced: Traced | None, symbol: Proposal, name: str) -> str:
    if symbol.pin and symbol.pin.type:
        return "pinned as this type"
    figure, fit = best = max(symbol.matches[name], key=lambda match: match[1])
    if traced and traced.skeleton and best in traced.found.get(symbol.mask, {}).get(name, ()):
        fit_by = partial(_traced_fit, traced.skeleton, figure.pieces, name)
    else:
        fit_by = partial(_plain_fit, symbol, name)
    rules = {rule: () if rule in grammar.types and rule != name else own for rule, own in grammar.rules.items()}
    used = _sufficient(name, rules, lambda kept: fit_by(Matcher(replace(grammar, rules=kept))))
    return f"made by {', '.join(map(_place, used or rules.get(name, ())))}, with a fit of {fit:.2f}"


def _plain_fit(symbol: Proposal, name: str, matcher: Matcher) -> float:
    """The best fit of a type to all the symbol's pieces, seen alone."""
    page, count = symbol.page, len(symbol.pieces)
    ink = Pieces([page.pieces[i] for i in symbol.pieces], np.full(count, page.coarse_unit(symbol.pieces)))
    every = (1 << count) - 1
    found = matcher.match(symbol.role, ink, [range(count)], [every] * count, 1)[0].get(name, ())
    return max((fit for figure, fit in found if figure.pieces == every), default=0.0)


def _traced_fit(skeleton: Skeleton, edges: int, name: str, matcher: Matcher) -> float:
    """The best fit of a type to a set of the skeleton's edges, among the lines that meet them."""
    found = matcher.trace(skeleton.starting_on(edges))[0].get(name, ())
    return max((fit for figure, fit in found if figure.pieces == edges), default=0.0)


def _sufficient(name: str, rules: _Rules, fit: Callable[[_Rules], float]) -> list[Rule]:
    """The alternatives of the rules that suffice for a type's best fit, found by keeping one at a time."""
    rules, enough, waiting = dict(rules), _AS_GOOD * fit(rules), [name]
    used: list[Rule] = []
    for callee in waiting if enough else ():
        if callee != name and fit(rules | {callee: ()}) >= enough:
            continue
        own = rules[callee]
        rules[callee] = next(([rule] for rule in own if not own[1:] or fit(rules | {callee: [rule]}) >= enough), own)
        used += rules[callee]
        calls = (s.name.text for rule in rules[callee] for s in steps_in(rule.body) if isinstance(s, Call))
        waiting += [call for call in dict.fromkeys(calls) if call in rules and call not in waiting]
    return used


def _place(rule: Rule) -> str:
    name = rule.head.name
    return f"{name.text} ({os.path.basename(name.place.file)}:{name.place.line})"


def _standing(choice: Choice) -> Iterator[str]:
    for production in choice.productions:
        if production.through:
            warned = "".join(f", warning {code}" for code in production.warnings)
            yield f"placed by {', '.join(sorted(production.through))}, at a cost of {production.cost:g}{warned}"


def _loser(rival: Rival | None, symbol: Proposal, choice: Choice) -> str:
    if rival is None:
        return "no rival came near"
    first = rival.come[0] if rival.come else None
    if first and first.symbol is symbol:
        what, reasons = f"the type {first.type}", _type_reasons(symbol, choice.type, first.type, rival.margin)
    elif first and isinstance(first.symbol, Link) and first.symbol.connector is symbol:
        assert isinstance(choice.symbol, Link)
        back = (first.symbol.source, first.symbol.target) == (choice.symbol.target, choice.symbol.source)
        what, reasons = ("the other direction", "its head and ends") if back else ("other ends", "where it stops")
        reasons = f"by {reasons}, and the diagram rules"
    else:
        what = " and ".join(other.type for other in rival.come)
        what = f"another grouping as {what}" if what else "no symbol at all"
        reasons = "by the strokes that it groups or leaves over, and the diagram rules"
    return f"its rival, {what}, costs {rival.margin:.1f} more: {reasons}"


def _type_reasons(node: Proposal, chosen: str, other: str, margin: float) -> str:
    if other not in node.types:
        return f"no rule for {other} matches this ink"
    ink = node.types[other] - node.types[chosen]
    scores = node.learned[other] - node.learned[chosen] if node.learned.keys() >= {chosen, other} else 0.0
    parts = {"the learned scores": scores, "the fit of its shape": ink - scores, "the diagram rules": margin - ink}
    return ", ".join(f"{cost:+.1f} by {why}" for why, cost in parts.items() if abs(cost) > _NOTICEABLE) or "a tie"
