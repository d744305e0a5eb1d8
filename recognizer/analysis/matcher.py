"""Runs the symbol rules over the primitives. Every way in which a rule succeeds is found, and memoised."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

from recognizer.grammar import Grammar
from recognizer.grammar.checks import TEMPLATE
from recognizer.grammar.conditions import CONDITIONS, JOINT, ON_SKELETON, condition_of
from recognizer.grammar.figures import Figure, spine, unhooked
from recognizer.grammar.syntax import At, Call, Choice, Repeat, Rule, Step, Word, steps_in
from recognizer.grammar.traces import TRACED, Tracer, closing
from recognizer.grammar.zones import Pool
from recognizer.primitives.pieces import Pieces, mask_of, members
from recognizer.primitives.polylines import TINY
from recognizer.symbols import NODE

if TYPE_CHECKING:
    from recognizer.analysis.sightings import Lookout
    from recognizer.primitives.skeleton import Skeleton
    from recognizer.scoring.habits import Habits

_STEPS, _STEPS_A_PIECE, _MOST_STEPS = 4_000, 600, 30_000  # the budget of one type on one family of pieces
_MOST_TRACING = 200_000  # the most of that budget on a skeleton, which is not parted into families
_CROWD = 7  # pieces; of a larger family that the evidence has grouped, only so many are taken one by one
_TESTS_A_STEP = 3
_STEPS_A_FIT = 200  # of the templates to one figure
_LEAST_FIT = 0.002
_MOST_ROUNDS = 10  # of MANY and ALL, and the depth of a rule that calls itself
_WAYS_A_ROUND = 4  # of MANY, for each way into it
_WAYS_A_PIECE = 4  # that go on from a step in a zone, for each piece of the family
_WAYS_AN_EDGE = 30  # the same on a skeleton, where one line parts in many ways
_DEEPEST_CALL = 40
_UNEXPLAINED, _EXPLAINED = 0.6, 0.85  # share of its strokes' ink that a symbol's segments cover: fit 0 and fit 1

Match = tuple[Figure, float]
Zone = tuple[str, Figure] | None
Sighted = Mapping[int, Mapping[str, float]]


class _Way(NamedTuple):
    """A rule's body matched so far. `barred` holds the parts that the callers have taken."""

    names: dict[str, Figure]
    taken: Figure | None
    zone: Zone
    fit: float
    barred: int


_Run = Callable[[list[_Way]], list[_Way]]


class _Terminals:
    """What one run of the rules may take: the `loose` pieces one by one, and groups.

    `groups` are TERM_GRP's; `kin[i]` is the set that may join piece i.

    `sighted` has the sets of pieces that templates explain, with their fits. On a skeleton there is only the `tracer`.
    """

    tracer: Tracer | None = None

    def __init__(
        self, ink: Pieces, loose: Sequence[int], groups: Sequence[Sequence[int]], kin: Sequence[int], sighted: Sighted
    ) -> None:
        self.ink, self._groups, self._kin, self.sighted = ink, groups, kin, sighted
        self.scores: dict[int, dict[str, float]] = {}
        self._loose = loose
        self.lengths: list[float] = ink.length.tolist()
        self._pools: dict[str, Pool] = {}
        self._segments: list[list[Figure]] = []
        part = 1
        for i in range(len(ink)) if loose or groups or sighted else ():
            ends = ink.segments(i) or [(ink.corners[i][0],) * 2]
            self._segments.append([Figure(e, (0, 0), 1 << i, part << k, abs(e[1] - e[0])) for k, e in enumerate(ends)])
            part <<= len(ends)

    def _whole(self, pieces: Sequence[int], course: tuple[complex, ...], hooks: tuple[float, float]) -> Figure:
        parts = sum(segment.parts for i in pieces for segment in self._segments[i])
        return Figure(course, hooks, mask_of(pieces), parts, sum(self.lengths[i] for i in pieces))

    def pool(self, terminal: str) -> Pool:
        """The terminals of one kind, each in both directions."""
        if terminal not in self._pools:
            if terminal == "TERM_SEG":
                figures = [segment for i in self._loose for segment in self._segments[i]]
            elif terminal == "TERM_CMP":
                figures = [self._whole([i], *unhooked(self.ink, i)) for i in self._loose]
            else:
                groups = map(members, self.sighted) if terminal == TEMPLATE else self._groups
                figures = [self._whole(group, spine(self.ink, group), (0, 0)) for group in groups]
            self._pools[terminal] = Pool(self.ink, [way for f in figures for way in (f, f.reversed())], self._kin)
        return self._pools[terminal]


class Matcher:
    """A grammar's symbol rules, compiled. `sought` has the templates that each type's rules take as terminals.

    `tracing` are the types with a rule that traces the skeleton.
    """

    _terminals: _Terminals

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self._bodies = {name: [self._compiled(r.body, r) for r in rules] for name, rules in grammar.rules.items()}
        self._memo: dict[tuple[Any, ...], list[Match]] = {}
        self._budget = self._depth = 0
        self.sought: dict[str, set[str]] = {}
        self.tracing = [name for name in grammar.types if not set(TRACED).isdisjoint(self._reached(name))]
        for name in grammar.types if grammar.templates else ():
            calls = (call for callee in self._reached(name) for call in self._calls(callee))
            if own := {call.arguments[0].text for call in calls if call.name.text == TEMPLATE}:
                self.sought[name] = own

    @cached_property
    def habits(self) -> Habits:
        from recognizer.scoring.habits import Habits

        return Habits([kind for kind in self.grammar.types.values() if kind.role == NODE], self.grammar.corrections)

    @cached_property
    def lookout(self) -> Lookout:
        from recognizer.analysis.sightings import Lookout

        def by_template(rule: Rule) -> bool:
            return any(isinstance(s, Call) and s.name.text in (TEMPLATE, "resembles") for s in steps_in(rule.body))

        rules, types = self.grammar.rules, self.grammar.types
        rivals = [kind for name, kind in types.items() if not all(map(by_template, rules.get(name, ())))]
        return Lookout(list(self.grammar.templates.values()), [kind for kind in rivals if kind.role == NODE])

    def match(
        self,
        role: str,
        ink: Pieces,
        groups: Sequence[Sequence[int]],
        kin: Sequence[int],
        patience: int,
        sighted: Sighted | None = None,
    ) -> tuple[dict[str, list[Match]], bool]:
        """Every reading of the ink's parts as each type in a role, and whether `patience` budgets sufficed."""
        crowd = len(ink) > _CROWD and groups
        loose = sorted(ink.size.argsort(kind="stable")[-_CROWD:].tolist()) if crowd else range(len(ink))
        found, complete = self._run(role, _Terminals(ink, loose, groups, kin, sighted or {}), patience)
        if not complete and (groups or sighted):  # the rules that ran first must not starve the tolerant ones
            more, complete = self._run(role, _Terminals(ink, (), groups, kin, sighted or {}), patience)
            found = {name: own + more[name] for name, own in found.items()}
        return found, complete

    def trace(self, skeleton: Skeleton) -> tuple[dict[str, list[Match]], bool]:
        """Every reading of some of the edges in which all joints close, and whether the budget sufficed."""
        self._terminals, self._memo, self._depth = _Terminals(skeleton, (), (), (), {}), {}, 0
        self._terminals.tracer = Tracer(skeleton)
        found, complete = {}, True
        for name in self.tracing:
            self._budget = min(_STEPS + _STEPS_A_PIECE * len(skeleton), _MOST_TRACING)
            closed = ((f, fit * closing(skeleton, f) if f.joints else fit) for f, fit in self._call(name, (), None, 0))
            found[name] = [(figure, fit) for figure, fit in closed if fit > _LEAST_FIT]
            complete &= self._budget > 0
        return found, complete

    def _traced(self, terminal: str, limits: tuple[float, ...], zone: Zone) -> list[Match]:
        if not (tracer := self._terminals.tracer):
            return []
        if (key := (terminal, limits, zone)) not in self._memo:
            work = tracer.work
            self._memo[key] = tracer.find(terminal, limits, zone)
            self._budget -= (tracer.work - work) // _TESTS_A_STEP
        return self._memo[key]

    def _run(self, role: str, terminals: _Terminals, patience: int) -> tuple[dict[str, list[Match]], bool]:
        self._terminals, self._memo, self._depth, ink = terminals, {}, 0, terminals.ink
        found: dict[str, list[Match]] = {}
        complete = True
        for name, kind in self.grammar.types.items():
            if kind.role == role and name in self.grammar.rules:
                self._budget = patience * min(_STEPS + _STEPS_A_PIECE * len(ink), _MOST_STEPS)
                found[name] = [
                    (f, fit * share) for f, fit in self._call(name, (), None, 0) if (share := self._share(f))
                ]
                complete &= self._budget > 0
        return found, complete

    def _share(self, figure: Figure) -> float:
        """How well the figure's terminals explain the pieces that it claims."""
        explained = (figure.drawn + TINY) / (sum(self._terminals.lengths[i] for i in members(figure.pieces)) + TINY)
        return min(1.0, max(0.0, (explained - _UNEXPLAINED) / (_EXPLAINED - _UNEXPLAINED)))

    def _call(self, name: str, arguments: tuple[Figure, ...], zone: Zone, barred: int) -> list[Match]:
        if name not in self.grammar.rules:
            if self._terminals.tracer:
                return []
            pool = self._terminals.pool(name)
            work = pool.work
            found = pool.within(*zone) if zone else [(figure, 1.0) for figure in pool.figures]
            self._budget -= (pool.work - work) // _TESTS_A_STEP
            return found
        key = name, arguments, zone, barred
        if key not in self._memo:
            if self._depth > _DEEPEST_CALL or barred.bit_count() > 20 * _MOST_ROUNDS:
                return []
            rules = self.grammar.rules[name]
            self._depth += 1
            ways = []
            for rule, body in zip(rules, self._bodies[name], strict=True):
                names = {p.text: a for p, a in zip(rule.head.arguments, arguments, strict=True)}
                ways += body([_Way(names, None, zone, 1.0, barred)])
            self._depth -= 1
            self._memo[key] = [(way.taken, way.fit) for way in _distinct(ways) if way.taken]
        return self._memo[key]

    def _compiled(self, step: Step, rule: Rule) -> _Run:
        if isinstance(step, Choice):
            options = [[self._compiled(inner, rule) for inner in option] for option in step.options]

            def choose(ways: list[_Way]) -> list[_Way]:
                found = []
                for option in options:
                    going = ways
                    for run in option:
                        going = going and run(going)
                    found += going
                return found

            return choose
        if isinstance(step, At):
            zone, anchor = step.zone.text, step.anchor.text
            return lambda ways: [_Way(w.names, w.taken, (zone, _value(w, anchor)), w.fit, w.barred) for w in ways]
        if isinstance(step, Repeat):
            return self._repeat(step, rule)
        if not (condition := condition_of(step.name.text, self.grammar.rules)):
            return self._take(step, rule)
        run = partial(_marked, step) if condition == JOINT else self._condition(step, condition)
        return (lambda ways: run(ways) if self._terminals.tracer else []) if condition in ON_SKELETON else run

    def _condition(self, call: Call, condition: str) -> _Run:
        takes, test = CONDITIONS[condition]
        variables = [a.text for a in call.arguments if a.kind == "VARIABLE"]  # they always come first
        constants = [
            self._constant(a, letter) for a, letter in zip(call.arguments, takes, strict=True) if letter != "f"
        ]

        def run(ways: list[_Way]) -> list[_Way]:
            self._budget -= len(ways)
            ink = self._terminals.ink
            fits = [w.fit * test(ink, *[_value(w, name) for name in variables], *constants) for w in ways]
            return [_Way(w[0], w[1], w[2], fit, w[4]) for w, fit in zip(ways, fits, strict=True) if fit > _LEAST_FIT]

        return run

    def _constant(self, word: Word, letter: str) -> object:
        if letter == "e":
            return -(word.text == "end")
        if letter == "p":
            return partial(self._resemblance, word.text)
        return float(word.text) if letter == "n" else self.grammar.types[word.text]

    def _resemblance(self, template: str, ink: Pieces, pieces: int) -> float:
        if pieces not in (scores := self._terminals.scores):
            if self._budget <= 0:
                return 0.0
            self._budget -= _STEPS_A_FIT
            scores[pieces] = self.lookout.scores(ink, pieces)
        return scores[pieces].get(template, 0.0)

    def _take(self, call: Call, rule: Rule) -> _Run:
        name, result = call.name.text, call.result and call.result.text
        recursive = rule.head.name.text in self._reached(name)
        template = call.arguments[0].text if name == TEMPLATE else None
        limits = tuple(float(argument.text) for argument in call.arguments) if name in TRACED else None
        passed = () if template or limits else call.arguments

        def run(ways: list[_Way]) -> list[_Way]:
            found = []
            for way in ways:
                if self._budget <= 0:
                    break
                barred = way.barred | (way.taken.parts if way.taken else 0)
                arguments = tuple(_value(way, argument.text) for argument in passed)
                if limits is None:
                    matches = self._call(name, arguments, way.zone, barred if recursive else 0)
                else:
                    matches = self._traced(name, limits, way.zone)
                if template:
                    matches = [(f, fit * self._terminals.sighted[f.pieces].get(template, 0.0)) for f, fit in matches]
                self._budget -= 1 + len(matches)
                for figure, fit in matches:
                    if not figure.parts & barred and way.fit * fit > _LEAST_FIT:
                        names = {**way.names, result: figure} if result else way.names
                        found.append(_Way(names, _joined(way, figure), None, way.fit * fit, way.barred))
            most = (_WAYS_AN_EDGE if self._terminals.tracer else _WAYS_A_PIECE) * (len(self._terminals.ink) + 2)
            return sorted(found, key=lambda way: -way.fit)[:most] if len(found) > most and ways[0].zone else found

        return run

    def _calls(self, name: str) -> list[Call]:
        return [s for rule in self.grammar.rules.get(name, ()) for s in steps_in(rule.body) if isinstance(s, Call)]

    def _reached(self, name: str) -> list[str]:
        reached = [name]
        for callee in reached:
            reached += [n for n in dict.fromkeys(call.name.text for call in self._calls(callee)) if n not in reached]
        return reached

    def _repeat(self, step: Repeat, rule: Rule) -> _Run:
        body, greedy = self._compiled(step.body, rule), step.keyword.text == "ALL"
        result = rule.head.result.text if rule.head.result else ""

        def run(ways: list[_Way]) -> list[_Way]:
            found = []
            for way in _varied(ways) if greedy else ways:
                rounds = [[way]]
                while rounds[-1] and len(rounds) <= _MOST_ROUNDS:
                    # During a round, the rule's result stands for what was taken before that round.
                    ends = body([_Way({result: _value(w, ""), **way.names}, *w[1:]) for w in rounds[-1]])
                    if len(ends) > 1:
                        ends = sorted(_distinct(ends), key=lambda end: -end.fit)[: 1 if greedy else _WAYS_A_ROUND]
                    rounds.append([_Way(way.names, *end[1:]) for end in ends])
                reached = [w for made in rounds for w in made]
                found += [reached[-1]._replace(fit=way.fit)] if greedy else reached
            return _distinct(found)

        return run


def _value(way: _Way, name: str) -> Figure:
    """A variable that no step has bound is the rule's result: all that it has taken so far."""
    figure = way.names.get(name) or way.taken
    assert figure is not None  # the grammar's checks see to it
    return figure


def _joined(way: _Way, figure: Figure) -> Figure:
    """What is found at an end goes on with the course; what is found elsewhere only adds its ink."""
    taken = way.taken
    if taken is None:
        return figure
    if way.zone is None or way.zone[0] == "end":
        return taken.then(figure)
    if way.zone[0] == "start":
        return figure.reversed().then(taken)
    pieces, parts = taken.pieces | figure.pieces, taken.parts | figure.parts
    return Figure(taken.course, taken.hooks, pieces, parts, taken.drawn + figure.drawn, taken.joints + figure.joints)


def _marked(joint: Call, ways: list[_Way]) -> list[_Way]:
    """The ways with one more mark of a joint."""
    figure, at, name = (word.text for word in joint.arguments)
    marked = []
    for way in ways:
        taken, place = _value(way, ""), _value(way, figure).course[-(at == "end")]
        marked.append(way._replace(taken=replace(taken, joints=(*taken.joints, (name, place)))))
    return marked


def _varied(ways: list[_Way]) -> list[_Way]:
    """The best way to each set of pieces in each general direction. A retraced shape has a great many ways."""
    best: dict[tuple[int, bool, bool], _Way] = {}
    for way in sorted(ways, key=lambda way: -way.fit):
        figure = _value(way, "")
        best.setdefault((figure.pieces, figure.chord.real > 0, figure.chord.imag > 0), way)
    return list(best.values())


def _distinct(ways: list[_Way]) -> list[_Way]:
    """The best way to each figure."""
    best: dict[tuple[Any, ...], _Way] = {}
    for way in ways:
        if way.taken:
            key = way.taken.parts, way.taken.course[0], way.taken.course[-1], way.taken.joints
            if key not in best or way.fit > best[key].fit:
                best[key] = way
    return list(best.values())
