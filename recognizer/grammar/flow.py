"""Compiles the diagram rules into productions that the search can choose between at each node."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from recognizer.grammar.syntax import At, Call, Choice, Place, Repeat, Rule, Step, Word
from recognizer.symbols import NODE, SymbolType

START = "diagram"
SEEN = "SEEN"
NOTHING = "NOTHING"
ZONES = ("from", "to")
_MOST_PRODUCTIONS = 2000
_MOST_EXITS = 8
_MOST_STEPS, _DEEPEST_STEP = 100_000, 150  # of unfolding, in all and one inside another

Exit = tuple[str, str]
"""A connector's type, and the rule that goes on at its tip."""


@dataclass(frozen=True)
class Production:
    """One way to apply a rule at a place in the flow.

    `head` is a node type, SEEN, NOTHING, or None for a connector that comes from nowhere. The node has all of `exits`
    and any number of the `more`, each of those at its own cost. `through` names the rules that were unfolded.
    """

    head: str | None = None
    exits: tuple[Exit, ...] = ()
    more: tuple[tuple[Exit, float], ...] = ()
    cost: float = 0.0
    warnings: tuple[str, ...] = ()
    through: frozenset[str] = frozenset()


@dataclass(frozen=True)
class _Draft:
    """A production so far. `expects` is "connector" after AT(from), "tip" after a connector, "rule" after AT(to)."""

    production: Production
    expects: str | None = None
    connector: str = ""

    def having(self, **changes: object) -> _Draft:
        return replace(self, production=replace(self.production, **changes))  # type: ignore[arg-type]


_Scope = dict[str, object]
"""What each variable stands for: NODE, or the number of an exit."""


class FlowCompiler:
    """Unfolds every rule in place, except those that go on at a connector's tip: these become the states."""

    def __init__(
        self, rules: Mapping[str, Sequence[Rule]], types: Mapping[str, SymbolType], costs: Mapping[str, float]
    ) -> None:
        self.rules, self.types, self.costs = rules, types, costs
        self._states = [START]
        self._steps = self._depth = 0

    def productions(self) -> dict[str, tuple[Production, ...]]:
        table = {}
        for state in self._states:
            rule = self.rules[state][0].head.name
            drafts = self._unfold(Call(rule, (), None), _Draft(Production()), {}, ())
            for draft in drafts:
                self._check_whole(draft, state, rule.place)
            table[state] = tuple(dict.fromkeys(draft.production for draft in drafts))
        return table

    def _check_whole(self, draft: _Draft, state: str, place: Place) -> None:
        head, exits = draft.production.head, draft.production.exits
        if draft.expects:
            raise place.error(f"in {state}, an exit is incomplete: write AT(from N) && arrow A && AT(to A) && rule")
        if head is None and not (state == START and len(exits) == 1):
            raise place.error(f"each alternative of {state} needs a node, SEEN or NOTHING")
        if head in (SEEN, NOTHING) and (exits or state == START):
            raise place.error(f"{head} stands alone at the tip of a connector")

    def _unfold(self, call: Call, draft: _Draft, scope: _Scope, stack: tuple[str, ...]) -> list[_Draft]:
        name = call.name.text
        if name in stack:
            raise call.name.place.error(f"{name} calls itself without following a connector, so it would never end")
        draft = draft.having(through=draft.production.through | {name})
        drafts = []
        for rule in self.rules[name]:
            if len(call.arguments) != len(rule.head.arguments):
                raise call.name.place.error(f"{name} takes {len(rule.head.arguments)} arguments")
            inner = {p.text: _meaning(a, scope) for p, a in zip(rule.head.arguments, call.arguments, strict=True)}
            drafts += [done for done, _ in self._step(rule.body, draft, inner, (*stack, name))]
        if len(drafts) > _MOST_PRODUCTIONS:
            raise call.name.place.error(f"{name} has more than {_MOST_PRODUCTIONS} alternatives")
        return drafts

    def _step(self, step: Step, draft: _Draft, scope: _Scope, stack: tuple[str, ...]) -> list[tuple[_Draft, _Scope]]:
        self._steps += 1
        self._depth += 1
        if self._steps > _MOST_STEPS or self._depth > _DEEPEST_STEP:
            cause = (
                "nests rules and brackets too deeply" if self._depth > _DEEPEST_STEP else "unfolds into too many steps"
            )
            raise self.rules[stack[0]][0].head.name.place.error(f"{stack[0]} {cause}")
        ways = self._ways(step, draft, scope, stack)
        self._depth -= 1
        return ways

    def _ways(self, step: Step, draft: _Draft, scope: _Scope, stack: tuple[str, ...]) -> list[tuple[_Draft, _Scope]]:
        if isinstance(step, Choice):
            ends = []
            for option in step.options:
                ways = [(draft, scope)]
                for inner in option:
                    ways = [way for before in ways for way in self._step(inner, *before, stack)]
                    if len(ways) > _MOST_PRODUCTIONS:
                        place = self.rules[stack[-1]][0].head.name.place
                        raise place.error(f"{stack[-1]} has more than {_MOST_PRODUCTIONS} alternatives")
                ends += ways
            return ends
        if isinstance(step, At):
            return [(self._at(step, draft, scope), scope)]
        if isinstance(step, Repeat):
            return [(self._repeat(step, draft, scope, stack), scope)]
        name = step.name.text
        kind = self.types.get(name)
        meaning = len(draft.production.exits) if kind and kind.role != NODE else NODE
        after = scope | {step.result.text: meaning} if step.result else scope
        if name in self.rules and not kind and draft.expects != "rule":
            return [(done, after) for done in self._unfold(step, draft, scope, stack)]
        return [(self._call(step, draft), after)]

    def _at(self, step: At, draft: _Draft, scope: _Scope) -> _Draft:
        zone, meaning = step.zone, _meaning(step.anchor, scope)
        if zone.text not in ZONES:
            raise zone.place.error(f"a diagram rule has the zones from and to, not {zone.text}")
        if zone.text == "from" and meaning == NODE and draft.expects is None and draft.production.head:
            return replace(draft, expects="connector")
        if zone.text == "to" and meaning == len(draft.production.exits) and draft.expects == "tip":
            return replace(draft, expects="rule")
        wanted = "the rule's node" if zone.text == "from" else "the connector just before it"
        raise step.anchor.place.error(f"AT({zone.text} ...) takes {wanted}")

    def _repeat(self, step: Repeat, draft: _Draft, scope: _Scope, stack: tuple[str, ...]) -> _Draft:
        before, more = draft.production, []
        for done, _ in self._step(step.body, draft, scope, stack):
            after = done.production
            one_exit = len(after.exits) == len(before.exits) + 1 and not done.expects and before.head
            if step.keyword.text != "MANY" or not one_exit or after.warnings != before.warnings:
                raise step.keyword.place.error("a diagram rule repeats with MANY, around one exit and perhaps a COST")
            more.append((after.exits[-1], after.cost - before.cost))
        return draft.having(more=(*before.more, *more))

    def _call(self, call: Call, draft: _Draft) -> _Draft:
        name, place, production = call.name.text, call.name.place, draft.production
        kind = self.types.get(name)
        if name in ("WARN", "COST"):
            return self._charge(call, draft)
        if not kind and name not in (SEEN, NOTHING, *self.rules):
            raise place.error(f"{name} is neither a declared symbol nor a diagram rule")
        if call.arguments:
            raise place.error(f"{name} takes no arguments here")
        if draft.expects == "rule":
            if kind or name not in self.rules or name == START:
                raise place.error(f"after AT(to ...) comes a rule other than {START}; put {name} in a rule of its own")
            if len(production.exits) == _MOST_EXITS:
                raise place.error(f"a rule lists at most {_MOST_EXITS} exits; use MANY for more")
            self._states += [name] * (name not in self._states)
            return _Draft(replace(production, exits=(*production.exits, (draft.connector, name))))
        if kind and kind.role != NODE:
            if draft.expects != "connector" and (draft.expects or production.head or production.exits):
                raise place.error(f"{name} needs AT(from ...) before it")
            return replace(draft, expects="tip", connector=name)
        if production.head or production.exits or draft.expects:
            raise place.error(f"{name} must be reached by a connector: a rule has one node, which comes first")
        return draft.having(head=name)

    def _charge(self, call: Call, draft: _Draft) -> _Draft:
        production, given = draft.production, call.arguments[0] if len(call.arguments) == 1 else None
        if call.name.text == "COST":
            if not given or given.kind != "NUMBER" or float(given.text) < 0:
                raise call.name.place.error("COST takes one number, 0 or more")
            return draft.having(cost=production.cost + float(given.text))
        if not given or given.text not in self.costs:
            raise (given or call.name).place.error("WARN takes the name of a declared warning")
        return draft.having(cost=production.cost + self.costs[given.text], warnings=(*production.warnings, given.text))


def _meaning(variable: Word, scope: _Scope) -> object:
    if variable.kind != "VARIABLE" or variable.text not in scope:
        raise variable.place.error(f"{variable.text} does not name anything found before this point")
    return scope[variable.text]


def unconstrained(types: Mapping[str, SymbolType]) -> dict[str, tuple[Production, ...]]:
    """The productions of a grammar with no diagram rules: any node, with any connectors, for free."""
    exits = [(name, "anything") for name, kind in types.items() if kind.role != NODE]
    more = tuple((exit, 0.0) for exit in exits)
    nodes = tuple(Production(name, more=more) for name, kind in types.items() if kind.role == NODE)
    return {
        START: (*nodes, *(Production(exits=(exit,)) for exit in exits)),
        "anything": (*nodes, Production(SEEN), Production(NOTHING)),
    }
