"""Runs the symbol rules over the primitives. Every way in which a rule succeeds is found, and memoised."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from recognizer.grammar import Grammar
from recognizer.grammar.checks import DEEPEST_CALL, TEMPLATE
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
_MOST_WAYS = 30_000  # out of one choice; more have come of choices that take no ink, and end the budget
_DEEPEST_CHOICE = 200  # choices under way, one inside another; keeps within Python's stack
_UNEXPLAINED, _EXPLAINED = 0.6, 0.85  # share of its strokes' ink that a symbol's segments cover: fit 0 and fit 1

Match = tuple[Figure, float]
Zone = tuple[str, Figure] | None
Sighted = Mapping[int, Mapping[str, float]]


_Way = tuple[dict[str, Figure], Figure | None, Zone, float, int]
"""A rule's body matched so far: its variables, what it has taken, where it looks next, its fit, and the parts that its
callers have taken. A drawing makes thousands, and a named tuple takes ten times as long to make."""
_fit = itemgetter(3)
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
        self._lengths: list[float] = ink.length.tolist()
        self._totals: dict[int, float] = {}
        self._pools: dict[str, Pool] = {}
        self._segments: list[list[Figure]] = []
        part = 1
        for i in range(len(ink)) if loose or groups or sighted else ():
            ends = ink.segments(i) or [(ink.corners[i][0],) * 2]
            self._segments.append([Figure(e, (0, 0), 1 << i, part << k, abs(e[1] - e[0])) for k, e in enumerate(ends)])
            part <<= len(ends)

    def length(self, pieces: int) -> float:
        if pieces not in self._totals:
            self._totals[pieces] = sum(self._lengths[i] for i in members(pieces))
        return self._totals[pieces]

    def _whole(self, pieces: Sequence[int], course: tuple[complex, ...], hooks: tuple[float, float]) -> Figure:
        parts = sum(segment.parts for i in pieces for segment in self._segments[i])
        return Figure(course, hooks, mask_of(pieces), parts, sum(self._lengths[i] for i in pieces))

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
        self._calls = {
            name: [step for rule in rules for step in steps_in(rule.body) if isinstance(step, Call)]
            for name, rules in grammar.rules.items()
        }
        self._reach: dict[str, set[str]] = {}
        self._bodies = {
            name: [([p.text for p in r.head.arguments], self._compiled(r.body, r)) for r in rules]
            for name, rules in grammar.rules.items()
        }
        self._memo: dict[tuple[Any, ...], list[Match]] = {}
        self._budget = self._spent = self._depth = self._choices = 0
        self.sought: dict[str, set[str]] = {}
        self.tracing = [name for name in grammar.types if not set(TRACED).isdisjoint(self._reached(name))]
        for name in grammar.types if grammar.templates else ():
            calls = (call for callee in self._reached(name) for call in self._calls.get(callee, ()))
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
        patience: float,
        sighted: Sighted | None = None,
    ) -> tuple[dict[str, list[Match]], bool, int]:
        """Every reading of some ink as each type in a role, whether `patience` budgets sufficed, and the steps."""
        self._spent = 0
        crowd = len(ink) > _CROWD and groups
        loose = sorted(ink.size.argsort(kind="stable")[-_CROWD:].tolist()) if crowd else range(len(ink))
        found, complete = self._run(role, _Terminals(ink, loose, groups, kin, sighted or {}), patience)
        if not complete and (groups or sighted):  # the rules that ran first must not starve the tolerant ones
            more, complete = self._run(role, _Terminals(ink, (), groups, kin, sighted or {}), patience)
            found = {name: own + more[name] for name, own in found.items()}
        return found, complete, self._spent

    def trace(self, skeleton: Skeleton) -> tuple[dict[str, list[Match]], bool]:
        """Every reading of some of the edges in which all joints close, and whether the budget sufficed."""
        self._terminals, self._memo, self._depth = _Terminals(skeleton, (), (), (), {}), {}, 0
        self._terminals.tracer = tracer = Tracer(skeleton)
        found, complete = {}, True
        for name in self.tracing:
            self._budget = min(_STEPS + _STEPS_A_PIECE * len(skeleton), _MOST_TRACING)
            closed = ((f, fit * closing(skeleton, f) if f.joints else fit) for f, fit in self._call(name, (), None, 0))
            found[name] = [(figure, fit) for figure, fit in closed if fit > _LEAST_FIT]
            complete &= self._budget > 0
        return found, complete and not tracer.spent

    def _traced(self, terminal: str, limits: tuple[float, ...], zone: Zone) -> list[Match]:
        if not (tracer := self._terminals.tracer):
            return []
        if (key := (terminal, limits, zone)) not in self._memo:
            work = tracer.work
            self._memo[key] = tracer.find(terminal, limits, zone)
            self._budget -= (tracer.work - work) // _TESTS_A_STEP
        return self._memo[key]

    def _run(self, role: str, terminals: _Terminals, patience: float) -> tuple[dict[str, list[Match]], bool]:
        self._terminals, self._memo, self._depth, ink = terminals, {}, 0, terminals.ink
        found: dict[str, list[Match]] = {}
        complete, budget = True, round(patience * min(_STEPS + _STEPS_A_PIECE * len(ink), _MOST_STEPS))
        for name, kind in self.grammar.types.items():
            if kind.role == role and name in self.grammar.rules:
                self._budget = budget
                found[name] = [
                    (f, fit * share) for f, fit in self._call(name, (), None, 0) if (share := self._share(f))
                ]
                complete &= self._budget > 0
                self._spent += budget - self._budget
        return found, complete

    def _share(self, figure: Figure) -> float:
        """How well the figure's terminals explain the pieces that it claims."""
        explained = (figure.drawn + TINY) / (self._terminals.length(figure.pieces) + TINY)
        return min(1.0, max(0.0, (explained - _UNEXPLAINED) / (_EXPLAINED - _UNEXPLAINED)))

    def _call(self, name: str, arguments: tuple[Figure, ...], zone: Zone, barred: int) -> list[Match]:
        key = name, arguments, zone, barred
        if (found := self._memo.get(key)) is None:
            if self._depth > DEEPEST_CALL or barred.bit_count() > 20 * _MOST_ROUNDS:
                return []
            self._depth += 1
            ways = []
            for parameters, body in self._bodies[name]:
                ways += body(
                    [(dict(zip(parameters, arguments, strict=True)) if parameters else {}, None, zone, 1.0, barred)]
                )
            self._depth -= 1
            found = self._memo[key] = [(taken, fit) for _, taken, _, fit, _ in _distinct(ways) if taken]
        return found

    def _pooled(self, terminal: str, zone: Zone) -> list[Match]:
        if self._terminals.tracer:
            return []
        pool = self._terminals.pool(terminal)
        work = pool.work
        found = pool.within(*zone) if zone else [(figure, 1.0) for figure in pool.figures]
        self._budget -= (pool.work - work) // _TESTS_A_STEP
        return found

    def _compiled(self, step: Step, rule: Rule) -> _Run:
        if isinstance(step, Choice):
            options = [[self._compiled(inner, rule) for inner in option] for option in step.options]

            def choose(ways: list[_Way]) -> list[_Way]:
                self._choices += 1
                found = []
                for option in options if self._choices <= _DEEPEST_CHOICE else ():
                    going = ways
                    for run in option:
                        if not going:
                            break
                        going = run(going)
                    found += going
                self._choices -= 1
                if len(found) > _MOST_WAYS or self._choices >= _DEEPEST_CHOICE:
                    self._budget = 0
                    return []
                return found

            return choose
        if isinstance(step, At):
            zone, anchor = step.zone.text, step.anchor.text
            return lambda ways: [(w[0], w[1], (zone, _value(w, anchor)), w[3], w[4]) for w in ways]
        if isinstance(step, Repeat):
            return self._repeat(step, rule)
        if not (condition := condition_of(step.name.text, self.grammar.rules)):
            return self._take(step, rule)
        run = partial(_marked, step) if condition == JOINT else self._condition(step, condition)
        return (lambda ways: run(ways) if self._terminals.tracer else []) if condition in ON_SKELETON else run

    def _condition(self, call: Call, condition: str) -> _Run:
        takes, test = CONDITIONS[condition]
        variables = [(place, a.text) for place, a in enumerate(call.arguments) if takes[place] == "f"]
        constants = [
            None if letter == "f" else self._constant(a, letter)
            for a, letter in zip(call.arguments, takes, strict=True)
        ]

        def run(ways: list[_Way]) -> list[_Way]:
            self._budget -= len(ways)
            ink, arguments, found = self._terminals.ink, list(constants), []
            for names, taken, zone, fit, barred in ways:
                for place, name in variables:
                    arguments[place] = names.get(name) or taken
                if (fit := fit * test(ink, *arguments)) > _LEAST_FIT:
                    found.append((names, taken, zone, fit, barred))
            return found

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
        is_rule = name in self.grammar.rules

        def run(ways: list[_Way]) -> list[_Way]:
            found: list[_Way] = []
            for way in ways:
                if self._budget <= 0:
                    break
                names, taken, zone, fit, barred = way
                used = barred | taken.parts if taken else barred
                if limits is not None:
                    matches = self._traced(name, limits, zone)
                elif is_rule:
                    arguments = tuple([_value(way, argument.text) for argument in passed]) if passed else ()
                    matches = self._call(name, arguments, zone, used if recursive else 0)
                else:
                    matches = self._pooled(name, zone)
                if template:
                    matches = [(f, own * self._terminals.sighted[f.pieces].get(template, 0.0)) for f, own in matches]
                self._budget -= 1 + len(matches)
                for figure, own in matches:
                    if not figure.parts & used and fit * own > _LEAST_FIT:
                        whole = _joined(taken, zone, figure) if taken else figure
                        found.append(({**names, result: figure} if result else names, whole, None, fit * own, barred))
            if len(found) > _WAYS_A_PIECE and ways[0][2]:
                most = (_WAYS_AN_EDGE if self._terminals.tracer else _WAYS_A_PIECE) * (len(self._terminals.ink) + 2)
                return _best(found, most) if len(found) > most else found
            return found

        return run

    def _reached(self, name: str) -> set[str]:
        if name not in self._reach:
            reached, waiting = self._reach.setdefault(name, {name}), [name]
            while waiting:
                waiting += (new := {call.name.text for call in self._calls.get(waiting.pop(), ())} - reached)
                reached |= new
        return self._reach[name]

    def _repeat(self, step: Repeat, rule: Rule) -> _Run:
        body, greedy = self._compiled(step.body, rule), step.keyword.text == "ALL"
        result = rule.head.result.text if rule.head.result else ""

        def run(ways: list[_Way]) -> list[_Way]:
            found = []
            for way in _varied(ways) if greedy and len(ways) > 1 else ways:
                names, ends, reached = way[0], [way], [way]
                for _ in range(_MOST_ROUNDS):
                    # During a round, the rule's result stands for what was taken before that round.
                    if not (ends := body([({result: _value(w, ""), **names}, w[1], w[2], w[3], w[4]) for w in ends])):
                        break
                    if len(ends) > 1:
                        ends = _best(_distinct(ends), 1 if greedy else _WAYS_A_ROUND)
                    ends = [(names, taken, zone, fit, barred) for _, taken, zone, fit, barred in ends]
                    reached += ends
                found += [(*reached[-1][:3], way[3], way[4])] if greedy else reached
            return _distinct(found)

        return run


def _value(way: _Way, name: str) -> Figure:
    """A variable that no step has bound is the rule's result: all that it has taken so far."""
    figure = way[0].get(name) or way[1]
    assert figure is not None  # the grammar's checks see to it
    return figure


def _joined(taken: Figure, zone: Zone, figure: Figure) -> Figure:
    """What is found at an end goes on with the course; what is found elsewhere only adds its ink."""
    if zone is None or zone[0] == "end":
        return taken.then(figure)
    if zone[0] == "start":
        return figure.reversed().then(taken)
    pieces, parts = taken.pieces | figure.pieces, taken.parts | figure.parts
    drawn, joints = taken.drawn + figure.drawn, taken.joints + figure.joints
    return Figure(taken.course, taken.hooks, pieces, parts, drawn, joints, taken.size)


def _marked(joint: Call, ways: list[_Way]) -> list[_Way]:
    """The ways with one more mark of a joint."""
    figure, at, name = (word.text for word in joint.arguments)
    marked: list[_Way] = []
    for way in ways:
        taken, place = _value(way, ""), _value(way, figure).course[-(at == "end")]
        marked.append((way[0], replace(taken, joints=(*taken.joints, (name, place))), *way[2:]))
    return marked


def _best(ways: list[_Way], count: int | None = None) -> list[_Way]:
    return sorted(ways, key=_fit, reverse=True)[:count]


def _varied(ways: list[_Way]) -> list[_Way]:
    """The best way to each set of pieces in each general direction. A retraced shape has a great many ways."""
    best: dict[tuple[int, bool, bool], _Way] = {}
    for way in _best(ways):
        figure = _value(way, "")
        best.setdefault((figure.pieces, figure.chord.real > 0, figure.chord.imag > 0), way)
    return list(best.values())


def _distinct(ways: list[_Way]) -> list[_Way]:
    """The best way to each figure."""
    if len(ways) == 1 and ways[0][1]:
        return ways
    best: dict[tuple[Any, ...], _Way] = {}
    for way in ways:
        if taken := way[1]:
            key = taken.parts, taken.course[0], taken.course[-1], taken.joints
            if _fit(way) > _fit(best.setdefault(key, way)):
                best[key] = way
    return list(best.values())
