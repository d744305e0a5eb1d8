"""The page being edited: its history, its latest reading, the selection and the corrections to it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace

from penapp.canvas.editing import corrections
from penapp.canvas.editing.camera import Camera, unit_of
from penapp.canvas.editing.questions import Doubt
from penapp.canvas.editing.reading import Part, Reading
from penapp.canvas.editing.sheet import Sheet, shifted, union
from recognizer.diagram import Edge, Node
from recognizer.ink import Box, Point, TypedText
from recognizer.symbols import NODE, SymbolType


@dataclass(frozen=True)
class Selection:
    """Strokes and typed text, or else one symbol that has no stroke of its own.

    One that was `tapped` means a symbol, which may be only part of its strokes. A lasso means whole strokes.
    """

    keys: frozenset[int] = frozenset()
    typed: frozenset[TypedText] = frozenset()
    shared: Part | None = None
    tapped: bool = field(default=False, compare=False)

    @classmethod
    def of(cls, part: Part) -> Selection:
        if part.typed:
            return cls(typed=frozenset([part.typed]))
        return cls(part.keys, shared=None if part.keys else part, tapped=True)

    def __bool__(self) -> bool:
        return bool(self.keys or self.typed or self.shared)


class Editor:
    """`on_change` hears of every new sheet. `types` are the grammar's, once recognition has started.

    `on_correction` hears of a node's strokes, the type that the user gives it and the one it had, before the edit.
    `attending` is the subject of the question that is being put.
    """

    def __init__(self, sheet: Sheet | None = None, on_change: Callable[[Sheet], None] = lambda sheet: None) -> None:
        self.sheet = Sheet() if sheet is None else sheet
        self.reading = Reading()
        self.camera = Camera(unit_of(self.sheet))
        self.selection = Selection()
        self.past: list[Sheet] = []
        self.future: list[Sheet] = []
        self.attending: object = None
        self._skipped: set[object] = set()
        self._on_change = on_change
        self.on_correction: Callable[[Sheet, frozenset[int], str, str], None] = lambda *correction: None

    @property
    def types(self) -> Mapping[str, SymbolType]:
        return {kind.name: kind for kind in self.reading.diagram.types}

    @property
    def settled(self) -> bool:
        """Whether the reading is that of the page as it is now, labels and all."""
        return self.reading.sheet is self.sheet and self.reading.final

    def commit(self, sheet: Sheet) -> None:
        """Make an edit, as one step of undo."""
        if sheet != self.sheet:
            self.past.append(self.sheet)
            self.future.clear()
            self._show(sheet)

    def undo(self) -> None:
        self._travel(self.past, self.future)

    def take_back(self, edit: Sheet) -> bool:
        """Undo the edit that gave this sheet, unless another has followed. Says whether it did."""
        if last := self.sheet == edit:
            self.undo()
        return last

    def redo(self) -> None:
        self._travel(self.future, self.past)

    def _travel(self, to: list[Sheet], back: list[Sheet]) -> None:
        if to:
            back.append(self.sheet)
            self.deselect()
            self._show(to.pop())

    def _show(self, sheet: Sheet) -> None:
        self.sheet = sheet
        chosen = self.selection
        if not (chosen.keys <= sheet.by_key.keys() and chosen.typed.issubset(sheet.typed)):
            self.deselect()
        self._on_change(sheet)

    def without(self, keys: Collection[int], typed: Collection[TypedText] = ()) -> Sheet:
        return self.sheet.without(keys, typed, (part.keys for part in self.reading.parts))

    # Questions

    def doubts(self) -> list[Doubt]:
        """The open questions, most doubtful first. Of those about the same strokes, only the first is open."""
        found: list[Doubt] = []
        taken: set[int] = set()
        for doubt in self.reading.doubts:
            if doubt.subject not in self._skipped and taken.isdisjoint(doubt.keys):
                found.append(doubt)
            taken |= doubt.keys
        return found

    def answer(self, doubt: Doubt, choice: int) -> None:
        if doubt.keys <= self.sheet.by_key.keys():
            for pin in doubt.pins[choice]:
                self._note(self.sheet, frozenset(pin.strokes), pin.type)
            self.commit(doubt.answered(self.sheet, choice))

    def skip(self, doubt: Doubt) -> None:
        """Leave a question open in the result, but put it no more."""
        self._skipped.add(doubt.subject)

    # The selection

    def deselect(self) -> None:
        self.selection = Selection()

    def select_all(self) -> None:
        self.selection = Selection(frozenset(self.sheet.by_key), frozenset(self.sheet.typed))

    @property
    def part(self) -> Part | None:
        """The symbol that is selected, if the selection is exactly one."""
        chosen = self.selection
        if chosen.shared:
            return next((part for part in self.reading.parts if part.is_like(chosen.shared)), None)
        if len(chosen.typed) == 1 and not chosen.keys:
            return next((part for part in self.reading.parts if part.typed in chosen.typed), None)
        return None if chosen.typed else self.reading.exactly(chosen.keys)

    @property
    def selection_box(self) -> Box | None:
        chosen = self.selection
        if part := chosen.shared:
            return part.box
        return union([*(self.sheet.by_key[key].box for key in chosen.keys), *(text.box for text in chosen.typed)])

    def carried(self) -> Selection:
        """What moves with the selection: a symbol takes its label along."""
        return Selection() if self.selection.shared else self._with_label()

    def _with_label(self) -> Selection:
        part, chosen = self.part, self.selection
        labels = self.reading.labels_of(part) if part else []
        keys = chosen.keys.union(*(label.keys for label in labels)) & self.sheet.by_key.keys()
        return Selection(frozenset(keys), chosen.typed.union(label.typed for label in labels if label.typed))

    def move(self, by: Point) -> None:
        chosen, carried = self.selection, self.carried()
        self.commit(self.sheet.moved(carried.keys, carried.typed, by) if any(by) else self.sheet)
        self.selection = replace(chosen, typed=frozenset(TypedText(t.text, shifted(t.box, by)) for t in chosen.typed))

    def delete(self) -> None:
        """A symbol takes its label along, and leaves the rest of a stroke that also draws others."""
        carried, (sheet, keys) = self._with_label(), self._isolated()
        groups = (part.keys for part in self.reading.parts)
        self.commit(sheet.without(keys | carried.keys, carried.typed, groups))
        self.deselect()

    # Corrections to the selection. Each may raise `corrections.Refusal`.

    def _isolated(self) -> tuple[Sheet, frozenset[int]]:
        """The sheet with any shared strokes of the selection cut, and the selection's keys in it."""
        if self.selection.tapped and (part := self.part or self.selection.shared):
            return corrections.isolate(self.sheet, self.reading, part)
        return self.sheet, self.selection.keys

    def example(self) -> tuple[Sheet, frozenset[int]]:
        """The selection to teach or to find. Its own strokes stay whole, since an unknown symbol is misread."""
        return self._isolated() if self.selection.shared else (self.sheet, self.selection.keys)

    def _note(self, sheet: Sheet, keys: frozenset[int], type: str | None) -> None:
        was, kind = self.reading.exactly(keys), self.types.get(type or "")
        if kind and kind.role == NODE and was and isinstance(was.symbol, Node):
            self.on_correction(sheet, keys, kind.name, was.symbol.type)

    def retype(self, type: str | None) -> None:
        """Make the selection one symbol of that type, or with None of the type that fits best."""
        sheet, keys = self._isolated()
        self._note(sheet, keys, type)
        self.commit(corrections.retype(sheet, keys, type, self.types))
        self.deselect()

    def split(self) -> None:
        self.commit(corrections.split(self.sheet, self.selection.keys))
        self.deselect()

    def unpin(self) -> None:
        self.commit(self.sheet.unpinned(self.carried().keys))
        self.deselect()

    def relabel(self, part: Part, text: str) -> None:
        self.commit(corrections.relabel(self.sheet, self.reading, part, text))
        self.deselect()

    def ends(self, edge: Part) -> tuple[Part | None, Part | None]:
        assert isinstance(edge.symbol, Edge)
        return self.reading.by_id.get(edge.symbol.source), self.reading.by_id.get(edge.symbol.target)

    def reverse(self) -> None:
        if (edge := self.part) and edge.directed:
            source, target = self.ends(edge)
            if not (source or target):
                raise corrections.Refusal("Join one end to a shape first.")
            self._connect(edge, target, source)

    def reconnect(self, end: int, node: Part) -> None:
        """Join the selected connector's tail (0) or tip (1) to a node."""
        if (edge := self.part) and isinstance(edge.symbol, Edge) and isinstance(node.symbol, Node):
            source, target = self.ends(edge)
            self._connect(edge, *((source, node) if end else (node, target)))

    def _connect(self, edge: Part, source: Part | None, target: Part | None) -> None:
        self.commit(corrections.connect(self.sheet, self.reading, edge, source, target)[0])
        self.deselect()
