"""What is allowed in a grammar but is probably not meant."""

from __future__ import annotations

from recognizer.grammar import loading
from recognizer.grammar.flow import START
from recognizer.grammar.syntax import Call, Declaration, Rule, steps_in


def doubts(name: str, grammar: loading.Grammar) -> list[str]:
    """A line for each rule that nothing calls and each warning that nothing raises, in the grammar's own file."""
    path, shown = loading.located(name)
    statements = loading.statements_of(path, shown, {})
    rules: dict[str, list[Rule]] = {}
    for rule in (statement for statement in statements if isinstance(statement, Rule)):
        rules.setdefault(rule.head.name.text, []).append(rule)
    used = loading.reachable([root for root in (START, *grammar.types) if root in rules], rules)
    calls = [s for own in used for rule in rules[own] for s in steps_in(rule.body) if isinstance(s, Call)]
    raised = {word.text for call in calls if call.name.text == "WARN" for word in call.arguments}
    raised |= {code for code, warning in grammar.warnings.items() if warning.without}
    found = [(own[0].head.name, "nothing calls the rule") for rule, own in rules.items() if rule not in used]
    found += [
        (statement.name, "nothing raises the warning")
        for statement in statements
        if isinstance(statement, Declaration) and statement.kind.text == "warning" and statement.name.text not in raised
    ]
    return [
        str(word.place.error(f"{cause} {word.text}"))
        for word, cause in sorted(found, key=lambda doubt: doubt[0].place)
        if word.place.file == shown
    ]
