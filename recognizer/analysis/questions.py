"""Turns the rivals of a parse into questions: only those that would change the graph, and that pins can settle."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recognizer.analysis.lines import Line, lines_of
from recognizer.analysis.links import Link
from recognizer.analysis.parsing import Choice
from recognizer.analysis.phrases import course_phrase, symbols_phrase
from recognizer.analysis.proposals import Proposal
from recognizer.analysis.rivals import Rival
from recognizer.diagram import Diagram, Question, Reading
from recognizer.ink import TEXT, UNPARSED, Ink, Pin
from recognizer.primitives.pieces import mask_of, members
from recognizer.primitives.polylines import TINY
from recognizer.scoring.geometry import Geometry

_SAME = 0.5  # shared ink over joint ink, from which two groups are one symbol with a stroke more or less
_MOST_OF_KIND = 2  # questions about one symbol: a second serves when neither reading of the first is right


class _Symbol(NamedTuple):
    """A node or a whole edge. `first` is the node, or the edge's first connector."""

    first: Proposal
    mask: int
    type: str
    link: Link | None


def _edge(line: Line) -> _Symbol:
    return _Symbol(line.parts[0], sum(part.mask for part in line.parts), line.link.type, line.link)


class Questions:
    """The questions about one island, which `choices` and `lines` parse and `diagram` writes down."""

    def __init__(
        self, ink: Ink, evidence: Geometry, choices: Sequence[Choice], lines: Sequence[Line], diagram: Diagram
    ) -> None:
        self._ink, self._evidence, self._page, self._diagram = ink, evidence, evidence.page, diagram
        self._choices = {c.symbol.connector if isinstance(c.symbol, Link) else c.symbol: c for c in choices}
        self._types = {symbol: choice.type for symbol, choice in self._choices.items()}
        self._lines = {part: line for line in lines for part in line.parts}
        self._drawn = sum(symbol.mask for symbol in self._choices)
        self._masks = [0] * len(ink.strokes)
        for piece, stroke in enumerate(self._page.stroke):
            self._masks[stroke] |= 1 << piece
        self._lengths: list[float] = (self._page.length + TINY).tolist()
        self._pins = {i: pin for pin in ink.pins for i in pin.strokes}

    def about(self, rivals: Iterable[Rival]) -> tuple[Question, ...]:
        """Most doubtful first."""
        found: list[Question] = []
        outcomes: list[tuple[list[_Symbol], list[_Symbol]]] = []
        asked: Counter[tuple[str, Proposal]] = Counter()
        for rival in sorted(rivals, key=lambda rival: rival.margin):
            before, after = self._sides(rival)
            kind = self._kind(before, after)
            subjects = [(kind, symbol.first) for symbol in before or after]
            if self._alike(before, after) or any(asked[subject] >= _MOST_OF_KIND for subject in subjects):
                continue
            if any(self._alike([*before, *others], [*after, *own]) for own, others in outcomes):
                continue
            if question := self._question(kind, max(rival.margin, 0.0), before, after):
                found.append(question)
                outcomes.append((before, after))
                asked.update(subjects)
        return tuple(found)

    def _sides(self, rival: Rival) -> tuple[list[_Symbol], list[_Symbol]]:
        """The symbols that the rival takes out of the diagram, and those that it puts in."""
        lines = list(dict.fromkeys(self._lines[symbol] for symbol in rival.gone if symbol in self._lines))
        before = [_Symbol(s, s.mask, self._choices[s].type, None) for s in rival.gone if s not in self._lines]
        after = [_Symbol(s, s.mask, name, None) for s, name, _ in rival.come if isinstance(s, Proposal)]
        kept = [self._choices[part] for line in lines for part in line.parts if part not in rival.gone]
        before += map(_edge, lines)
        after += map(_edge, lines_of([*kept, *rival.come], self._page))
        # The rest of a symbol that another swallows goes with it, unless it is writing: a head that was read apart.
        for old in before:
            spare = old.mask & ~sum(symbol.mask for symbol in after)
            heirs = [k for k, symbol in enumerate(after) if symbol.mask & old.mask]
            if heirs and not any(self._overlap(old.mask, after[k].mask) for k in heirs):
                drawn = mask_of(i for i in members(spare) if not self._evidence.writing[i])
                after[heirs[0]] = after[heirs[0]]._replace(mask=after[heirs[0]].mask | drawn)
        return before, after

    def _length(self, mask: int) -> float:
        return sum(self._lengths[i] for i in members(mask))

    def _overlap(self, one: int, other: int) -> bool:
        return one == other or (one & other > 0 and self._length(one & other) >= _SAME * self._length(one | other))

    def _alike(self, first: Sequence[_Symbol], second: Sequence[_Symbol]) -> bool:
        """Whether they give the same graph: nodes of the same types on much the same ink, joined alike."""

        def same(one: _Symbol, other: _Symbol) -> bool:
            if one.type != other.type:
                return False
            if not (one.link and other.link):
                return self._overlap(one.mask, other.mask)
            ends = (one.link.source, other.link.source), (one.link.target, other.link.target)
            return all(self._overlap(a.mask, b.mask) if a and b else a is b for a, b in ends)

        waiting = list(second)
        for symbol in first if len(first) == len(second) else ():
            if twin := next((other for other in waiting if same(symbol, other)), None):
                waiting.remove(twin)
        return len(first) == len(second) and not waiting

    def _question(self, kind: str, margin: float, before: list[_Symbol], after: list[_Symbol]) -> Question | None:
        joined = kind in ("ends", "direction")
        if joined and not self._enforceable(before, after):
            return None
        others = self._drawn & ~sum(symbol.mask for symbol in before)
        first, second = self._reading(before, after, others, joined), self._reading(after, before, others, joined)
        if not first or not second or first.pins == second.pins:
            return None
        if first.says == second.says:
            second = replace(second, says=f"{second.says}, {'but another one there' if joined else 'of other strokes'}")
        strokes = {i for pin in first.pins + second.pins for i in pin.strokes}
        return Question(kind=kind, box=self._ink.box(strokes), readings=(first, second), margin=round(margin, 3))

    def _kind(self, before: Sequence[_Symbol], after: Sequence[_Symbol]) -> str:
        if not before or not after:
            return "text"
        one, other = before[0], after[0]
        if len(before) > 1 or len(after) > 1 or not self._overlap(one.mask, other.mask):
            return "grouping"
        if one.type != other.type or not (one.link and other.link):
            return "type"
        back = (one.link.source, one.link.target) == (other.link.target, other.link.source)
        return "direction" if back else "ends"

    def _enforceable(self, before: Sequence[_Symbol], after: Sequence[_Symbol]) -> bool:
        """A pin cannot say that an end is free, so the rival must tie an end that is now free or elsewhere."""
        old, new = before[0].link, after[0].link
        assert old and new
        return any(end and end is not was for was, end in ((old.source, new.source), (old.target, new.target)))

    def _reading(self, own: Sequence[_Symbol], rival: Sequence[_Symbol], others: int, joined: bool) -> Reading | None:
        """None if a stroke draws two symbols, since a pin takes whole strokes."""
        pins, paths, taken = [], [], 0
        for symbol in own:
            strokes = self._strokes(symbol.mask)
            if (whole := sum(self._masks[i] for i in strokes)) & (others | taken):
                return None
            taken |= whole
            link = symbol.link
            ends = [self._handle(end, whole) for end in (link.source, link.target)] if link and joined else [None] * 2
            pins.append(Pin(strokes, symbol.type, source=ends[0], target=ends[1], text=self._label(strokes[0])))
            paths.append(tuple(map(self._page.to_input, link.course)) if link else ())
        # What only the rival draws is pinned too, or it could come back.
        spare = sum(s.mask & ~taken for s in rival if self._length(s.mask & taken) < _SAME * self._length(s.mask))
        if any(self._masks[i] & (others | taken) for i in self._strokes(spare)):
            return None
        undrawn = self._undrawn(spare, taken)
        says = (
            course_phrase(own[0].link, self._types)
            if joined and own[0].link
            else symbols_phrase(pins + undrawn, self._diagram.types)
        )
        return Reading(says=says, pins=(*pins, *undrawn), paths=(*paths, *[()] * len(undrawn)))

    def _strokes(self, mask: int) -> list[int]:
        return sorted({self._page.stroke[i] for i in members(mask)})

    def _handle(self, node: Proposal | None, barred: int) -> int | None:
        """The stroke by which a pin names a node: its longest."""
        pieces = members(node.mask & ~barred) if node else []
        return self._page.stroke[max(pieces, key=self._lengths.__getitem__)] if pieces else None

    def _undrawn(self, spare: int, taken: int) -> list[Pin]:
        """Pins that leave pieces out of every symbol."""
        strokes, writing = self._strokes(spare), self._evidence.writing
        written = {self._page.stroke[i] for i in members(spare) if writing[i]}.difference(self._diagram.unparsed)
        groups = {TEXT: self._block(written, taken).difference(strokes) | written, UNPARSED: set(strokes) - written}
        return [Pin(group, name, text=self._label(min(group))) for name, group in groups.items() if group]

    def _block(self, strokes: set[int], taken: int) -> set[int]:
        """The rest of the block of text that some strokes belong to. Pinned alone, they would break it in two."""
        if not strokes:
            return set()
        i, j = np.array(self._page.stroke)[np.array(self._page.pairs)[:, self._evidence.text_bonds() > 0]]
        near = strokes.union(j[np.isin(i, list(strokes))].tolist())
        blocks = [set(text.strokes) for text in self._diagram.texts if not near.isdisjoint(text.strokes)]
        block = max(blocks, key=lambda block: (len(block & strokes), len(block & near)), default=set())
        return {i for i in block if i not in self._pins and not self._masks[i] & (taken | self._drawn)}

    def _label(self, stroke: int) -> str | None:
        """The text that is pinned there, which an answer keeps."""
        return self._pins[stroke].text if stroke in self._pins else None
