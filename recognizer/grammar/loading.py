"""Finds a grammar's files, follows their imports, and compiles them into a Grammar."""

from __future__ import annotations

import difflib
import os
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from recognizer.enclosure import check_attribute
from recognizer.errors import InputError
from recognizer.files import bundled
from recognizer.grammar import examples, flow, syntax
from recognizer.grammar.checks import TERMINALS, SymbolRuleChecker, unknown
from recognizer.grammar.conditions import BUILT_IN, CONDITIONS, YIELDING, condition_of
from recognizer.grammar.syntax import Call, Declaration, Import, Rule, Statement, Word
from recognizer.ink import TEXT, UNPARSED
from recognizer.readers.markup import as_text
from recognizer.symbols import CONNECTOR, NODE, SPELLS, Correction, SymbolType, Taught, check_outline, forms_rows
from recognizer.wiring import ATTRIBUTES, wiring_of

VERSION = 1
_MOST_BYTES, _MOST_FILES, _MOST_RULES = 256 << 10, 100, 1000  # of a grammar with its imports
_LOOKS = ("outline", "round", "colour", "label")
_FORMATS = ("mermaid", "dot", "yed", "drawio", "excalidraw")
_MISSPELT = 0.8  # likeness from which an attribute is a slip for a known one, and not the name of another format
_RESERVED = CONDITIONS.keys() - YIELDING
_WARNING_FIELDS = ("says", "cost", "without", "at", "replaces")


@dataclass(frozen=True)
class WarningType:
    """A break of the syntax. One with `without` is raised for each diagram in which that rule never applied.

    It is then placed `at` the diagram's first or last node, and `replaces` another warning on that node.
    """

    says: str
    cost: float = 0.0
    without: str | None = None
    at: str = "first"
    replaces: str | None = None


@dataclass(frozen=True, eq=False)
class Grammar:
    """A checked notation. `rules` describe symbols, `productions` the diagram; `weights` is its learned scores.

    `templates` are the taught symbols that rules may name, and `corrections` what a user has set right, oldest first.
    """

    name: str
    types: Mapping[str, SymbolType]
    rules: Mapping[str, Sequence[Rule]]
    productions: Mapping[str, tuple[flow.Production, ...]]
    warnings: Mapping[str, WarningType]
    weights: Path | None
    templates: Mapping[str, Taught] = field(default_factory=dict)
    corrections: tuple[Correction, ...] = ()


_compiled: dict[Path, tuple[dict[Path, bytes], Grammar]] = {}


def load_grammar(name: str | os.PathLike[str]) -> Grammar:
    """A bundled grammar by name, or a grammar's file or folder. It is compiled again only if a file has changed."""
    path, shown = located(name)
    if path not in _compiled or any(_contents(file) != data for file, data in _compiled[path][0].items()):
        files: dict[Path, bytes] = {}
        _compiled[path] = files, _compile(path, shown, statements_of(path, shown, files), files)
    return _compiled[path][1]


def located(name: str | os.PathLike[str]) -> tuple[Path, str]:
    """A grammar's file, and what messages call it."""
    path = _bundled_file(name) if isinstance(name, str) else None
    if path is None:
        path = Path(os.path.abspath(name))
        path = path / f"{path.name}.epf" if os.path.isdir(path) else path
    if not os.path.isfile(path):
        raise InputError(f"{name}: no such grammar file; the bundled grammars are: {', '.join(bundled_grammars())}")
    return path, str(name) if os.path.isfile(name) else str(path)


def bundled_grammars() -> list[str]:
    """The names of the notations that ship with inkgraph."""
    return sorted(path.stem for path in bundled("grammars").glob("*/*.epf") if path.stem == path.parent.name)


def _bundled_file(name: str) -> Path | None:
    if not name.isidentifier():
        return None
    places = (bundled("grammars") / name / f"{name}.epf", bundled("grammars") / f"{name}.epf")
    return next(filter(os.path.isfile, places), None)


def _contents(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except OSError:
        return None


def statements_of(path: Path, shown: str, files: dict[Path, bytes]) -> list[Statement | Taught]:
    """A file's statements, after those of its imports. No file is read twice."""
    if (data := _contents(path)) is None:
        raise InputError(f"{shown}: cannot read the grammar")
    files[path] = data
    if len(files) > _MOST_FILES or sum(len(own) for file, own in files.items() if file.suffix != ".json") > _MOST_BYTES:
        raise InputError(
            f"{shown}: with its imports, a grammar has at most {_MOST_FILES} files and {_MOST_BYTES >> 10} kB"
        )
    statements: list[Statement | Taught] = []
    for statement in syntax.parse(as_text(data), shown):
        if not isinstance(statement, Import):
            statements.append(statement)
            continue
        target = statement.target
        found = (
            _bundled_file(target.text) if target.kind == "NAME" else Path(os.path.abspath(path.parent / target.text))
        )
        if found is not None and (library := _library_file(found)):
            if not library.resolve().is_relative_to(path.resolve().parent):  # or it could show a user's own symbols
                raise target.place.error(f"cannot import {target.text}: a library lies in the grammar's folder")
            statements += [] if _is_among(library, files) else _templates(target, library, files)
            continue
        if found is None or not _is_file(found, ".epf"):
            wanted = "a bundled grammar" if target.kind == "NAME" else "an .epf file beside this one, nor a library"
            raise target.place.error(f"cannot import {target.text}: it is not {wanted}")
        if not _is_among(found, files):
            statements += statements_of(found, str(found), files)
    return statements


def _library_file(path: Path) -> Path | None:
    path = path / examples.SYMBOLS_FILE if os.path.isdir(path) else path
    return path if _is_file(path, ".json") else None


def _is_file(path: Path, suffix: str) -> bool:
    """A message may quote a word of an import, so a link must not lead to a file of another kind."""
    return os.path.isfile(path) and path.suffix == path.resolve().suffix == suffix


def _is_among(path: Path, files: Iterable[Path]) -> bool:
    return any(map(path.samefile, files))


def _templates(target: Word, path: Path, files: dict[Path, bytes]) -> list[Taught]:
    files[path] = _contents(path) or b""
    try:
        return list(examples.decode(files[path]).values())
    except InputError as error:
        raise target.place.error(f"cannot import {target.text}: {error}") from None


def _compile(path: Path, shown: str, statements: Sequence[Statement | Taught], files: Iterable[Path]) -> Grammar:
    rules: dict[str, list[Rule]] = {}
    types: dict[str, SymbolType] = {}
    warnings: dict[str, WarningType] = {}
    templates: dict[str, Taught] = {}
    for statement in statements:
        if isinstance(statement, Taught):
            earlier = templates[statement.name].examples if statement.name in templates else ()
            templates[statement.name] = replace(statement, examples=earlier + statement.examples)
        if isinstance(statement, Rule):
            if statement.head.name.text in _RESERVED:
                raise statement.head.name.place.error(f"{statement.head.name.text} is the name of a built-in condition")
            rules.setdefault(statement.head.name.text, []).append(statement)
            if len(rules) > _MOST_RULES:
                raise statement.head.name.place.error(f"a grammar has at most {_MOST_RULES:,} rules")
    _shield_bundled(rules)
    declarations = [s for s in statements if isinstance(s, Declaration)]
    for declaration in declarations:
        kind, name = declaration.kind, declaration.name
        if kind.text == "grammar":
            _check_version(declaration)
        elif kind.text not in (NODE, CONNECTOR, "warning"):
            raise unknown(kind, "kind of declaration", (NODE, CONNECTOR, "warning", "grammar"))
        elif name.text in (warnings if kind.text == "warning" else (*types, *_RESERVED, TEXT, UNPARSED, flow.START)):
            raise name.place.error(f"the name {name.text} is already taken")
        elif kind.text == "warning":
            warnings[name.text] = _warning(declaration, rules)
        else:
            types[name.text] = _symbol(declaration, templates.get(name.text))
    if not types:
        raise syntax.Place(shown, 1, 1).error("the grammar declares no node and no connector")

    if any("forms" in kind.exports for kind in types.values() if kind.role == CONNECTOR):
        for declaration in (d for d in declarations if d.kind.text in ATTRIBUTES):
            _check_wiring(declaration, types[declaration.name.text])

    if any("forms" in kind.exports and not forms_rows(kind) for kind in types.values() if kind.role == NODE):
        for key, value in (pair for d in declarations if d.kind.text == NODE for pair in d.attributes):
            try:
                check_attribute(key.text, value.text, types.values())
            except InputError as error:
                raise value.place.error(str(error)) from None

    of_symbols = reachable([name for name in types if name in rules], rules)
    SymbolRuleChecker(rules, types, templates).check(of_symbols)
    _check_declared(rules, types, of_symbols)
    productions = flow.unconstrained(types)
    if flow.START in rules:
        costs = {name: warning.cost for name, warning in warnings.items()}
        of_diagrams = {name: rule for name, rule in rules.items() if name not in of_symbols}
        productions = flow.FlowCompiler(of_diagrams, types, costs).productions()
    for declaration in (d for d in declarations if d.kind.text in (NODE, CONNECTOR)):
        if forms_rows(types[declaration.name.text]):
            _check_rows(declaration.name, types)
        elif declaration.name.place.file == shown:
            _check_readable(declaration.name, rules, productions)
    weights = next(filter(os.path.isfile, (file.with_suffix(".npz") for file in files if file.suffix != ".json")), None)
    symbol_rules = {name: rules[name] for name in of_symbols}
    return Grammar(path.stem, types, symbol_rules, productions, warnings, weights, templates)


def _shield_bundled(rules: dict[str, list[Rule]]) -> None:
    """A user's rule that has the name of a condition does not replace that condition in the bundled files."""

    def is_bundled(rule: Rule) -> bool:
        return Path(rule.head.name.place.file).is_relative_to(bundled("grammars"))

    if names := {name: BUILT_IN + name for name in YIELDING if name in rules and not any(map(is_bundled, rules[name]))}:
        for own in rules.values():
            own[:] = [syntax.renamed(rule, names) if is_bundled(rule) else rule for rule in own]


def reachable(names: list[str], rules: Mapping[str, Sequence[Rule]]) -> list[str]:
    seen = set(names)
    for name in names:
        called = (s.name.text for rule in rules[name] for s in syntax.steps_in(rule.body) if isinstance(s, Call))
        names += (fresh := [n for n in dict.fromkeys(called) if n in rules and n not in seen])
        seen.update(fresh)
    return names


def _check_declared(rules: Mapping[str, Sequence[Rule]], types: Container[str], of_symbols: Container[str]) -> None:
    """A rule that draws a symbol needs that symbol's declaration."""
    of_diagram = reachable([flow.START], rules) if flow.START in rules else []
    for name, alternatives in rules.items():
        calls = [s for rule in alternatives for s in syntax.steps_in(rule.body) if isinstance(s, Call)]
        draws = any(call.name.text in TERMINALS or condition_of(call.name.text, rules) for call in calls)
        like_itself = any(call.name.text == "like" and name in (a.text for a in call.arguments) for call in calls)
        as_symbol = like_itself or (draws and name in of_diagram[1:])
        if as_symbol and name not in types and name not in of_symbols:
            raise alternatives[0].head.name.place.error(f"{name} is not a declared symbol; add: node {name} {{ }}")


def _check_readable(
    name: Word, rules: Mapping[str, Sequence[Rule]], productions: Mapping[str, Sequence[flow.Production]]
) -> None:
    """A type that a file declares is meant to be read. An imported one may be left unused."""
    if name.text not in rules:
        slip = "".join(f"; is {close} misspelt?" for close in difflib.get_close_matches(name.text, rules, 1, _MISSPELT))
        raise name.place.error(f"{name.text} would never be read: no rule says how it is drawn{slip}")
    ways = [production for own in productions.values() for production in own]
    exits = (exit for way in ways for exit in (*way.exits, *(exit for exit, _ in way.more)))
    if name.text not in {way.head for way in ways} | {connector for connector, _ in exits}:
        raise name.place.error(f"{name.text} would never be read: no rule that {flow.START} leads to names it")


def _check_rows(name: Word, types: Mapping[str, SymbolType]) -> None:
    if (first := next(filter(forms_rows, types.values())).name) != name.text:
        raise name.place.error(f"only one type may form rows, and {first} does")
    if not any(kind.role == NODE and SPELLS in kind.exports for kind in types.values()):
        raise name.place.error(f'{name.text} would never be read: no node has an attribute such as {SPELLS}: "7"')


def _attributes(declaration: Declaration, numbers: tuple[str, ...]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in declaration.attributes:
        if key.text in found:
            raise key.place.error(f"{key.text} is given twice")
        if key.text in numbers and (value.kind != "NUMBER" or float(value.text) < 0):
            raise value.place.error(f"{key.text} is a number, 0 or more")
        found[key.text] = float(value.text) if key.text in numbers else value.text
    return found


def _check_spelling(key: Word, known: Sequence[str]) -> None:
    if key.text not in known and difflib.get_close_matches(key.text, known, 1, _MISSPELT):
        raise unknown(key, "attribute", known)


def _check_version(declaration: Declaration) -> None:
    for key, _ in declaration.attributes:
        _check_spelling(key, ("version",))
    version = _attributes(declaration, ("version",)).get("version", VERSION)
    if version != VERSION:
        cause = f"the grammar is written in version {version:g} of the language; this release reads version {VERSION}"
        raise declaration.name.place.error(cause)


def _symbol(declaration: Declaration, template: Taught | None) -> SymbolType:
    exports = _attributes(declaration, ("round",))
    looks = {key: exports.pop(key) for key in _LOOKS if key in exports}
    name, role = declaration.name.text, declaration.kind.text
    for key, value in declaration.attributes:
        _check_spelling(key, (*_LOOKS, *_FORMATS))
        try:
            SymbolType(name, role, **{key.text: looks[key.text]} if key.text in looks else {})
            if key.text == "outline":
                check_outline(value.text)
        except InputError as error:
            raise value.place.error(str(error)) from None
        if key.text == "round" and looks["round"] and "outline" in looks:
            raise key.place.error("round makes a rounded box, so give either round or an outline")
    if template and not looks.keys() & {"outline", "round"}:
        from recognizer.grammar.outlines import clean_outline

        looks["outline"] = clean_outline(template.examples[0])
    return SymbolType(name, role, **{"label": "inside" if role == NODE else "beside", **looks}, exports=exports)


def _check_wiring(declaration: Declaration, kind: SymbolType) -> None:
    for key, value in sorted(declaration.attributes, key=lambda attribute: attribute[0].text != "terminals"):
        _check_spelling(key, ATTRIBUTES[kind.role])
        try:
            wiring_of(
                replace(kind, exports={k: word for k, word in kind.exports.items() if k in (key.text, "terminals")})
            )
        except InputError as error:
            raise value.place.error(str(error)) from None


def _warning(declaration: Declaration, rules: Mapping[str, Sequence[Rule]]) -> WarningType:
    fields = _attributes(declaration, ("cost",))
    given: Sequence[tuple[Word, Word]] = declaration.attributes
    for key, value in given:
        if key.text not in _WARNING_FIELDS:
            raise unknown(key, "attribute", _WARNING_FIELDS)
        if key.text == "without" and value.text not in rules:
            raise unknown(value, "rule", rules)
        if key.text == "at" and value.text not in ("first", "last"):
            raise value.place.error("at is first or last")
    return WarningType(**{"says": declaration.name.text.replace("_", " "), **fields})
