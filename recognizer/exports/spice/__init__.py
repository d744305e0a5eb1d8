"""A circuit as a SPICE netlist. Whatever had to be assumed is a warning, and a comment in the file."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import count

from recognizer.diagram import Diagram, Node, Problem, Text
from recognizer.exports.spice.cards import FIELD, FILE_WORDS, Card, card_of, filled
from recognizer.exports.spice.values import beside_name, is_usual, name_in, spelt, value_in
from recognizer.wiring import LABEL, net_names, wiring_of

_GROUND = "0"
_GROUND_NAMES = ("0", "0v", "gnd", "ground")
_RESERVED = ("ac", "dc", "sin", "time", "temper", "hertz", "all", "value", "table", "poly")  # words of SPICE's own
_SURE = 0.35  # the confidence below which a value is doubted; the reader is modest, as it expects words
_SURE_IN_PICTURE = 0.9  # the same for traced writing, on which the reader errs more
_RIVAL = 0.1  # so is one of which another reading, this likely beside it, gives another value
_SHOWN = 30  # characters of a label that a message quotes


class _Netlist:
    """The cards of a diagram's parts, and the problems met in writing them."""

    def __init__(self, diagram: Diagram) -> None:
        self.diagram = diagram
        self.problems: list[Problem] = []
        self.lines: list[str] = []
        self._taken = {*_RESERVED, *FILE_WORDS, *_GROUND_NAMES}
        self._nets = self._named_nets()
        cards = {node: card_of(diagram.type_of(node)) for node in diagram.nodes}
        parts = {node: card for node, card in cards.items() if card and card.lines}
        self._ground(parts)
        names, rails, assumed = self._names(parts), set(), set()
        for node, card in cards.items():
            if card is None:
                self._warn(node, "no_model", f"this {node.type} has no SPICE model, so the netlist leaves it out")
            elif card.lines:
                nets = self._terminals(node)
                if wiring_of(diagram.type_of(node)).names == LABEL:  # one rail, however often it is drawn
                    if (rail := (node.type, *nets.values())) in rails:
                        continue
                    rails.add(rail)
                words = re.findall(r"[a-z]+", (node.text or "").lower())
                lines = next((card.variants[word] for word in words if word in card.variants), card.lines)
                if card.assumes and lines is card.lines and node.type not in assumed:
                    self._warn(node, "assumed", f"the netlist takes each {node.type} to be {card.assumes}")
                    assumed.add(node.type)
                self._write(node, card, lines, nets | {"name": names[node]})

    def _warn(self, node: Node, code: str, message: str) -> None:
        self.problems.append(Problem(code=code, message=message, symbol=node.id, box=node.box))

    def _fresh(self, wanted: str) -> str:
        """SPICE ignores case."""
        name = next(name for k in count(1) if (name := wanted + f"_{k}" * (k > 1)).lower() not in self._taken)
        self._taken.add(name.lower())
        return name

    def _named_nets(self) -> dict[tuple[str, str], str]:
        """The SPICE node at each (node, terminal) that is wired."""
        written = net_names(self.diagram)
        names = dict.fromkeys(_GROUND_NAMES, _GROUND)
        for name in filter(None, written.values()):
            if name.lower() not in names:
                word = re.sub(r"\W+", "_", name[:_SHOWN].replace("+", "p").replace("-", "m"), flags=re.ASCII)
                names[name.lower()] = self._fresh(word if word[0].isalpha() else f"n{word}")
        found: dict[tuple[str, str], str] = {}
        for k, net in enumerate(self.diagram.nets, 1):
            own = names[label.lower()] if (label := written[net.id]) else self._fresh(f"n{k}")
            found |= {(terminal.node, terminal.name): own for terminal in net.terminals}
        return found

    def _ground(self, parts: dict[Node, Card]) -> None:
        """Without a ground, the last terminal of the first source stands in."""
        if not parts or _GROUND in self._nets.values():
            return
        node = min(parts, key=lambda node: parts[node].lines[0][0].upper() not in "VI")
        wired = [p.name for p in wiring_of(self.diagram.type_of(node)).terminals if (node.id, p.name) in self._nets]
        message = "the circuit has no ground"
        if wired and not any(_GROUND in line.split()[1:3] for card in parts.values() for line in card.lines):
            chosen = self._nets[node.id, wired[-1]]
            self._nets = {key: _GROUND if net == chosen else net for key, net in self._nets.items()}
            message += f", so the netlist measures from terminal {wired[-1]} of this {node.type}"
        self._warn(node, "no_ground", message)

    def _names(self, parts: dict[Node, Card]) -> dict[Node, str]:
        """What follows the letter of each part's card: its written designator, or the next free number."""
        names: dict[Node, str] = {}
        taken = set()
        for node in sorted(parts, key=lambda node: not name_in(node.text or "")):
            letter = parts[node].lines[0][0].upper()
            wishes = [written.removeprefix(letter)] if (written := name_in(node.text or "")) else []
            wishes += map(str, range(1, len(parts) + 1))
            names[node] = next(name for name in wishes if letter + name not in taken)
            taken.add(letter + names[node])
        return names

    def _terminals(self, node: Node) -> dict[str, str]:
        names = dict.fromkeys(place.name for place in wiring_of(self.diagram.type_of(node)).terminals)
        return {name: self._nets.get((node.id, name)) or self._fresh("open") for name in names}

    def _write(self, node: Node, card: Card, lines: tuple[str, ...], fields: dict[str, str]) -> None:
        used = {field for line in lines for field in FIELD.findall(line)}
        terminals = used - {"name", "value"}
        if len(terminals) > 1 and len({fields[name] for name in terminals}) == 1:
            self._warn(node, "shorted", f"all terminals of this {node.type} are on one net, so the netlist omits it")
            return
        if "value" in used:
            fields["value"] = spelt(self._value(node, card))
        self.lines += [own for line in lines if (own := filled(line, fields)) not in self.lines]

    def _value(self, node: Node, card: Card) -> float:
        blocks = [text for text in self.diagram.texts if text.owner == node.id]
        label = node.text or "\n".join(block.text for block in blocks if block.text)
        read = [block for block in blocks if block.text and block.text in label and block.confidence is not None]
        others = [label.replace(block.text or "", text) for block in read for text, _ in block.alternatives]
        value = value_in([label, *others, *[label] * bool(read)], card.unit, card.usual)
        number = value.number if value else card.default
        shown, uses = ascii(label[:_SHOWN]), f"the netlist has {spelt(number)} {card.unit}".strip()
        traced = bool(self.diagram.ink and self.diagram.ink.picture)
        if value is None and beside_name(label):
            self._warn(node, "unreadable_value", f"{shown} is no value for this {node.type}; {uses}")
        elif value is None:
            self._warn(node, "missing_value", f"this {node.type} has no value; {uses}")
        elif not is_usual(number, card.usual):
            self._warn(node, "doubtful_value", f"{shown} is an unusual value for this {node.type}; {uses}")
        elif not value.exact or any(_doubtful(block, card, traced) for block in read):
            self._warn(node, "doubtful_value", f"the label {shown} of this {node.type} is hard to read; {uses}")
        return number


def _stated(text: str | None, card: Card) -> float | None:
    """The usual value that a text gives as it stands."""
    value = value_in([text or ""], card.unit, card.usual)
    return value.number if value and value.exact and is_usual(value.number, card.usual) else None


def _doubtful(block: Text, card: Card, traced: bool) -> bool:
    """In a picture a prefix is easily lost to the next part or to an Ω, so a bare number is always doubted."""
    number, confidence = _stated(block.text, card), block.confidence or 0.0
    rivals = (share for text, share in block.alternatives if _stated(text, card) not in (None, number))
    unsure = confidence < _SURE_IN_PICTURE or (block.text or "")[-1:].isdigit() if traced else confidence < _SURE
    return number is not None and (unsure or sum(rivals) > _RIVAL * confidence)


def _respelt(diagram: Diagram) -> Diagram:
    """Handwriting that is no value and no name takes its next reading that is a value: 1Ok becomes 10k."""
    nodes, texts = {node.id: node for node in diagram.nodes}, list(diagram.texts)
    for k, block in enumerate(texts):
        node = nodes.get(block.owner or "")
        card = node and card_of(diagram.type_of(node))
        if not (node and card and card.unit and block.text and node.text == block.text and beside_name(block.text)):
            continue
        value = value_in([block.text, *(text for text, _ in block.alternatives)], card.unit, card.usual)
        better = [own for own in block.alternatives if value and _stated(own[0], card) == value.number]
        if better and _stated(block.text, card) is None:
            text, share = better[0]
            others = tuple(own for own in block.alternatives if own[1] <= share and own[0] != text)
            texts[k] = replace(block, text=text, confidence=share, alternatives=others)
            nodes[node.id] = replace(node, text=text)
    return replace(diagram, nodes=tuple(nodes.values()), texts=tuple(texts))


def checked(diagram: Diagram) -> Diagram:
    """The diagram with its labels read as values, and a warning for whatever its netlist has to assume."""
    diagram = _respelt(diagram)
    return replace(diagram, warnings=tuple(dict.fromkeys([*diagram.warnings, *_Netlist(diagram).problems])))


def render(diagram: Diagram) -> bytes:
    """The netlist, with an operating-point analysis. No text of the drawing's reaches it but in names and comments."""
    netlist = _Netlist(diagram)
    warnings = dict.fromkeys((p.symbol, p.message) for p in (*diagram.warnings, *netlist.problems))
    comments = [f"* warning{f' at {symbol}' if symbol else ''}: {message}" for symbol, message in warnings]
    lines = [
        "Circuit read by inkgraph",
        *(re.sub(r"[^ -~]", "?", comment).rstrip("\\ ") for comment in comments),
        *sorted(netlist.lines, key=lambda line: line.startswith(".")),
        "* A leak from each node to ground lets a circuit with an open pin be solved.",
        ".options rshunt=1e12",
        ".op",
        ".end",
    ]
    return "".join(f"{line}\n" for line in lines).encode("ascii")
