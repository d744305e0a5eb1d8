"""Says, for each symbol of a parse, which rules made it and why its nearest rival lost."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from recognizer.analysis.analyzer import Analyzer
from recognizer.analysis.lines import Line
from recognizer.analysis.links import Link
from recognizer.analysis.matcher import Matcher
from recognizer.analysis.parsing import Choice
from recognizer.analysis.proposals import Proposal
from recognizer.analysis.regions import Region
from recognizer.analysis.rivals import Rival, Rivals
from recognizer.diagram import Diagram, Problem
from recognizer.grammar.syntax import Call, Rule, steps_in
from recognizer.primitives.pieces import Pieces
from recognizer.scoring.geometry import Geometry

EXPLANATION = "explanation"
_FARTHEST_RIVAL = 15.0  # the margin up to which a rival is worth a sentence
_AS_GOOD = 0.98  # share of the best fit that a set of rules must reach to count as the one that made it
_NOTICEABLE = 0.05  # the least cost that is named as a reason


class Explainer(Analyzer):
    """Adds a remark with the code EXPLANATION to the warnings, for each node and connector."""

    def _remarked(
        self,
        diagram: Diagram,
        evidence: Geometry,
        regions: Sequence[Region],
        choices: Sequence[Choice],
        lines: Sequence[Line],
    ) -> Diagram:
        rivals = Rivals(regions, choices, evidence, self._syntax, self.grammar.rules, _FARTHEST_RIVAL).close()
        chosen = {c.symbol.connector if isinstance(c.symbol, Link) else c.symbol: c for c in choices}
        symbols = {symbol.id: symbol for symbol in diagram.symbols}
        made = [(f"n{k}", node) for k, node in enumerate((s for s, c in chosen.items() if s is c.symbol), 1)]
        remarks = []
        for id, symbol in made + [(f"e{k}", line.link.connector) for k, line in enumerate(lines, 1)]:
            if id in symbols and symbol in chosen:
                rival = min((r for r in rivals if symbol in r.gone), key=lambda r: r.margin, default=None)
                choice = chosen[symbol]
                said = [self._origin(symbol, choice.type), *_standing(choice), _loser(rival, symbol, choice)]
                remarks.append(Problem(code=EXPLANATION, message="\n".join(said), symbol=id, box=symbols[id].box))
        return replace(diagram, warnings=(*diagram.warnings, *remarks))

    def _origin(self, symbol: Proposal, name: str) -> str:
        """The alternatives of the rules that suffice for the best fit, found by keeping one at a time."""
        if symbol.pin and symbol.pin.type:
            return "pinned as this type"
        rules = {
            rule: () if rule in self.grammar.types and rule != name else own for rule, own in self.grammar.rules.items()
        }
        page = symbol.page
        unit = np.full(len(symbol.pieces), page.coarse_unit(symbol.pieces))
        ink, every = Pieces([page.pieces[i] for i in symbol.pieces], unit), (1 << len(symbol.pieces)) - 1

        def fit(**kept: Sequence[Rule]) -> float:
            matcher = Matcher(replace(self.grammar, rules=rules | kept))
            found = matcher.match(symbol.role, ink, [range(len(ink))], [every] * len(ink), 1)[0].get(name, ())
            return max((fit for figure, fit in found if figure.pieces == every), default=0.0)

        best, waiting = fit(), [name]
        used: list[Rule] = []
        for callee in waiting if best else ():
            if callee != name and fit(**{callee: ()}) >= _AS_GOOD * best:
                continue
            own = rules[callee]
            rules[callee] = next(([rule] for rule in own if fit(**{callee: [rule]}) >= _AS_GOOD * best), own)
            used += rules[callee]
            calls = (s.name.text for rule in rules[callee] for s in steps_in(rule.body) if isinstance(s, Call))
            waiting += [call for call in dict.fromkeys(calls) if call in rules and call not in waiting]
        found = max((fit for _, fit in symbol.matches.get(name, ())), default=0.0)
        return f"made by {', '.join(map(_place, used or rules.get(name, ())))}, with a fit of {found:.2f}"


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
