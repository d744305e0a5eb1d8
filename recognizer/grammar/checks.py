"""Finds the mistakes in symbol rules that would otherwise show only as a failed or endless parse."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import TypeVar

from recognizer.errors import GrammarError
from recognizer.grammar.conditions import CONDITIONS, JOINT, ON_SKELETON, condition_of
from recognizer.grammar.syntax import At, Call, Choice, Repeat, Rule, Step, Word, steps_in
from recognizer.grammar.traces import CONCAVE, CONVEX, JUMP, LINE, STARTS, TRACED
from recognizer.grammar.zones import ZONES

T = TypeVar("T")
TEMPLATE = "TERM_TPL"
TERMINALS = ("TERM_SEG", "TERM_CMP", "TERM_GRP", TEMPLATE, *TRACED)
DEEPEST_CALL = 40  # of one symbol rule inside another
_STROKES, _SKELETON = frozenset({"strokes"}), frozenset({"skeleton"})
_OF_STROKES = ("side", "path", "ring")
_WANTED = {
    "f": (("VARIABLE",), "a variable"),
    "n": (("NUMBER",), "a number"),
    "t": (("NAME",), "a declared symbol"),
    "p": (("NAME", "STRING"), "the name of a template"),
    "e": (("NAME",), "start or end"),
    "j": (("NAME",), "the name of a joint"),
}


def unknown(word: Word, what: str, known: Iterable[str]) -> GrammarError:
    """The error for a name that is not among the known ones, with the likeliest fix."""
    close = difflib.get_close_matches(word.text, list(known), 1)
    return word.place.error(f"unknown {what} {word.text}" + (f"; did you mean {close[0]}?" if close else ""))


def _check_numbers(condition: Call) -> None:
    """Refuses the numbers with which a condition could never hold."""
    words = [word for word in condition.arguments if word.kind == "NUMBER"]
    numbers = [float(word.text) for word in words]
    if condition.name.text == "fit" and not 0 <= numbers[0] <= 1:
        raise words[0].place.error("a fit is from 0 to 1")
    if condition.name.text in (CONVEX, CONCAVE) and numbers and numbers[0] < 0:
        raise words[0].place.error(f"a curve's turn is 0 or more; {CONVEX} bends clockwise, {CONCAVE} the other way")
    if len(numbers) == 2 and numbers[0] > numbers[1]:
        of_angles = condition.name.text in ("heading", "turns", "runs", "branch", LINE, JUMP)
        across = "; across 0 degrees, write -10, 10" if of_angles else ""
        raise words[0].place.error(f"a range gives its lower end first{across}")


def _check_start(terminal: Word, before: Step | None) -> None:
    if isinstance(before, At) and before.zone.text not in STARTS:
        raise before.zone.place.error(f"{terminal.text} starts at a junction, so its zone is end, start or along")
    if terminal.text == JUMP and not isinstance(before, At):
        raise terminal.place.error(f"{JUMP} needs AT(...) just before it, to say where it starts")


class SymbolRuleChecker:
    """Walks each body in order, keeping track of the variables that are bound and of whether ink was taken."""

    def __init__(
        self, rules: Mapping[str, Sequence[Rule]], types: Collection[str], templates: Collection[str] = ()
    ) -> None:
        self.rules, self.types, self.templates = rules, types, templates
        self._first_calls: dict[str, dict[str, Word]] = {}
        self._takes_ink = dict.fromkeys(rules, False) | {terminal: terminal != JUMP for terminal in TERMINALS}

    def check(self, names: Sequence[str]) -> None:
        """Raises GrammarError at the first mistake in the named rules."""
        self._settle(names, self._takes_ink, lambda name: any(map(self._rule_takes, self.rules[name])))
        for name in names:
            self._first_calls[name] = {}
            for rule in self.rules[name]:
                self._check_rule(rule)
        for name in names:
            self._check_left_recursion(name)
        for rule in (rule for name in names for rule in self.rules[name]):
            if not self._rule_takes(rule):
                raise rule.head.name.place.error(f"{rule.head.name.text} can succeed or go on without taking any ink")
        self._check_grounds(names)
        self._check_joints(names)

    def _settle(self, names: Sequence[str], facts: dict[str, T], find: Callable[[str], T]) -> None:
        """Finds a fact of each rule that rests on those of the rules it calls. Each round passes it up by one call."""
        for _ in range(DEEPEST_CALL + 2):
            if not (changed := {name: fact for name in names if (fact := find(name)) != facts[name]}):
                return
            facts |= changed
        name = self.rules[next(iter(changed))][0].head.name
        raise name.place.error(f"{name.text} calls rules more than {DEEPEST_CALL} deep")

    def _check_grounds(self, names: Sequence[str]) -> None:
        """One match lies either on strokes or on the skeleton, so a sequence cannot need both."""
        grounds = dict.fromkeys(names, _STROKES | _SKELETON)

        def of(step: Step) -> frozenset[str]:
            if isinstance(step, At):
                return _STROKES | _SKELETON
            if isinstance(step, Repeat):
                return of(step.body)
            if isinstance(step, Choice):
                return frozenset().union(*map(of_all, step.options))
            if (name := step.name.text) in TRACED or condition_of(name, self.rules) in ON_SKELETON:
                return _SKELETON
            return _STROKES if name in TERMINALS else grounds.get(name, _STROKES | _SKELETON)

        def of_all(option: Sequence[Step]) -> frozenset[str]:
            left = _STROKES | _SKELETON
            for step in option:
                if not (left := left & of(step)):
                    call = next(s for s in steps_in(Choice(((step,),))) if isinstance(s, Call))
                    cause = "traced terminals and their conditions do not mix with terminals that take strokes"
                    raise call.name.place.error(f"{call.name.text} cannot follow what comes before it: {cause}")
            return left

        self._settle(names, grounds, lambda name: frozenset().union(*(of(rule.body) for rule in self.rules[name])))

    def _check_joints(self, names: Sequence[str]) -> None:
        """A joint that only one step marks cannot close, unless that step can run twice."""
        marks: dict[str, list[tuple[Word, bool]]] = {}
        for rule in (rule for name in names for rule in self.rules[name]):
            steps = steps_in(rule.body)
            once = rule.head.name.text in self.types and not any(isinstance(step, Repeat) for step in steps)
            for step in steps:
                if isinstance(step, Call) and condition_of(step.name.text, self.rules) == JOINT:
                    marks.setdefault(step.arguments[2].text, []).append((step.arguments[2], once))
        for (word, once), *others in marks.values():
            if once and not others:
                raise word.place.error(f"the joint {word.text} never closes: no other step marks it")

    def _rule_takes(self, rule: Rule) -> bool:
        return self._takes(rule.body)

    def _takes(self, step: Step) -> bool:
        if isinstance(step, Choice):
            return all(any(map(self._takes, option)) for option in step.options)
        return isinstance(step, Call) and self._takes_ink.get(step.name.text, False)

    def _check_rule(self, rule: Rule) -> None:
        head = rule.head
        if len(head.arguments) != (0 if head.name.text in self.types else len(self.rules[head.name.text][0].head[1])):
            raise head.name.place.error(f"{head.name.text} has the wrong number of parameters here")
        for parameter in head.arguments:
            if parameter.kind != "VARIABLE":
                raise parameter.place.error("a parameter is a variable, and starts with a capital")
        self._walk(rule.body, rule, {p.text for p in head.arguments}, False)

    def _walk(self, step: Step, rule: Rule, bound: set[str], started: bool) -> tuple[set[str], bool]:
        if isinstance(step, Choice):
            ends = []
            for option in step.options:
                state = bound, started
                for before, inner, following in zip((None, *option), option, (*option[1:], None), strict=False):
                    state = self._walk(inner, rule, *state)
                    if isinstance(inner, Call) and inner.name.text in TRACED:
                        _check_start(inner.name, before)
                    if isinstance(inner, At) and (following is None or isinstance(following, At | Repeat)):
                        raise inner.zone.place.error("AT(...) needs a terminal or a rule after it")
                ends.append(state)
            return set.intersection(*(names for names, _ in ends)), all(began for _, began in ends)
        if isinstance(step, Repeat):
            self._walk(step.body, rule, bound, started)
            if not self._takes(step.body) or not started:
                raise step.keyword.place.error(
                    f"{step.keyword.text} needs a terminal or a rule before it and inside it"
                )
            return bound, started
        known = bound | {rule.head.result.text} if started and rule.head.result else bound
        if isinstance(step, At):
            if step.zone.text not in ZONES:
                raise unknown(step.zone, "zone", ZONES)
            self._check_arguments(step.zone, (step.anchor,), "f", known)
            return bound, started
        name = step.name.text
        if condition := condition_of(name, self.rules):
            self._check_arguments(step.name, step.arguments, CONDITIONS[condition].takes, known)
            if condition == JOINT and not started:
                raise step.name.place.error(f"{JOINT} needs a terminal or a rule before it")
            _check_numbers(step)
            if step.result:
                raise step.result.place.error(f"{name} is a condition and finds nothing to name; is && missing?")
            return bound, started
        if name not in TERMINALS and name not in self.rules:
            if name in self.types:
                raise step.name.place.error(f"the symbol {name} has no rule that says how it is drawn")
            if name in _OF_STROKES:
                raise step.name.place.error(f"unknown rule {name}; it comes with: import strokes.")
            raise unknown(step.name, "rule or condition", [*self.rules, *CONDITIONS, *TERMINALS])
        arity = len(self.rules[name][0].head.arguments) if name in self.rules else 0
        takes = "p" if name == TEMPLATE else "nn" if name in TRACED and step.arguments else "f" * arity
        self._check_arguments(step.name, step.arguments, takes, known)
        _check_numbers(step)
        if not started and name in self.rules:
            self._first_calls[rule.head.name.text].setdefault(name, step.name)
        if step.result and step.result.text in bound:
            raise step.result.place.error(f"{step.result.text} already names something in this rule")
        return bound | {step.result.text} if step.result else bound, started or name != JUMP

    def _check_arguments(self, name: Word, arguments: Sequence[Word], takes: str, known: set[str]) -> None:
        if len(arguments) != len(takes):
            raise name.place.error(f"{name.text} takes {len(takes)} arguments, not {len(arguments)}")
        for argument, letter in zip(arguments, takes, strict=True):
            kinds, spoken = _WANTED[letter]
            if argument.kind not in kinds or (letter == "e" and argument.text not in ("start", "end")):
                raise argument.place.error(f"{name.text} takes {spoken} here")
            if letter == "f" and argument.text not in known:
                raise argument.place.error(f"{argument.text} does not name anything found before this point")
            if letter == "t" and argument.text not in self.types:
                raise unknown(argument, "symbol", self.types)
            if letter == "p" and not self.templates:
                raise argument.place.error('the grammar has no templates; they come with: import "FOLDER".')
            if letter == "p" and argument.text not in self.templates:
                raise unknown(argument, "template", self.templates)

    def _check_left_recursion(self, name: str) -> None:
        waiting, seen = [name], {name}
        for caller in waiting:
            if call := self._first_calls[caller].get(name):
                raise call.place.error(f"{name} calls itself before taking any ink, so it would never end")
            waiting += sorted(fresh := self._first_calls[caller].keys() - seen)
            seen |= fresh
