"""Evidence from the structure of a plan: what is long or anchored is a boundary, and openings stand in its gaps.

Costs go by the length of ink, so that a symbol competes fairly with its own parts. Lengths are in modules.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from recognizer.analysis.enclosure.frames import frames_around
from recognizer.analysis.enclosure.placing import Placement, Placer
from recognizer.analysis.enclosure.selecting import REACH, Found, Selection, claimed_by, select, worth_of
from recognizer.analysis.enclosure.sheet import TOUCH, Sheet
from recognizer.analysis.pins import pinned
from recognizer.analysis.surveying import Survey
from recognizer.analysis.tracing import Traced
from recognizer.components import components
from recognizer.enclosure import is_boundary
from recognizer.grammar import Grammar
from recognizer.ink import Array, Ink
from recognizer.memo import Memo
from recognizer.primitives.pieces import mask_of
from recognizer.primitives.polylines import TINY, extent
from recognizer.scoring.geometry import Geometry, Group
from recognizer.symbols import NODE

_INK = 20.0  # the cost of leaving a module of ink unexplained; the rest are in modules of ink
_LONG, _SHORT = 2.5, 0.6  # a longer line is a boundary wherever it is, and a shorter one only where it is held
_OWN_REACH = 0.5  # share of its size within which a short line is held; a letter beside a wall is not
_AS_BOUNDARY = (0.05, 0.15, 0.4)  # what a line earns as one, for each module, with no, one and two ends held
_AS_LONG = 0.6
_HELD = 0.45  # what a sure boundary costs to leave out, beyond its ink
_LETTER, _WORD, _CURLY = 0.7, 2.5, 1.6  # the largest stroke of writing, and the largest one that is this curly
_CLEAR = 0.08  # between writing and any larger line
_WORD_GAP = 1.3  # heights of a letter
_COARSE = 0.75  # with doors of fewer modules than this, a plan is read again at their scale
_FEW, _FINER = 8, 0.45  # more pieces than this with no door are tried again at this scale
_BARE = 14.0  # modules, at the least, across a plan that has only walls
_NO_TYPE = 30.0  # the cost of a type that nothing speaks for


class Surveyor:
    """Pins change nothing of what is sighted on a plan, so `memo` keeps that from one answer to the next."""

    def __init__(self, grammar: Grammar, memo: Memo, polygons: bool) -> None:
        self._grammar, self._placer, self._memo, self._polygons = grammar, Placer(grammar), memo, polygons

    def survey(self, ink: Ink) -> Survey:
        key = "plan", ink.picture, *(stroke.tobytes() for stroke in ink.strokes)
        sheet, selection, earns = self._memo.get(key, partial(_survey, ink, self._placer, self._polygons))
        evidence = Structure(ink, self._grammar, self._placer, (sheet, selection.found, earns))
        return Survey(evidence, Traced({}, selection.complete))


class Structure(Geometry):
    """The evidence on one island."""

    beam = np.inf  # a line has to stay on offer as a boundary, in case the symbol that wants it loses

    def __init__(self, ink: Ink, grammar: Grammar, placer: Placer, surveyed: tuple[Sheet, Found, Array]) -> None:
        self.sheet, self._found, self._earns = surveyed
        sheet, self.page, self._placer = self.sheet, self.sheet.page, placer
        self._kinds = [kind for kind in grammar.types.values() if kind.role == NODE]
        self.sighted = {mask: dict.fromkeys(own, 1.0) for mask, own in self._found.items()}
        self._pinned = {pin.mask for pin in pinned(ink.pins, self.page) if pin.type is None}
        self._ink = _INK * sheet.length
        self.leftover = (self._ink + _INK * _HELD * (self._earns >= _AS_BOUNDARY[2])).tolist()
        self.writing = _writing(sheet).tolist()

    def suited(self, role: str) -> list[int]:
        return np.flatnonzero(self._earns > 0).tolist() if role == NODE else []

    def kin(self) -> list[int]:
        return [0] * len(self.page)

    def group_cost(self, group: Group, role: str) -> float:
        return min(self._costs(group).values(), default=float(self._ink[list(group)].sum()) + _NO_TYPE)

    def type_costs(self, groups: Sequence[Group]) -> list[dict[str, float]]:
        found = []
        for group in groups:
            costs = self._costs(group)
            least = min(costs.values(), default=0.0)
            found.append({kind.name: min(costs.get(kind.name, np.inf) - least, _NO_TYPE) for kind in self._kinds})
        return found

    def text_bonds(self) -> Array:
        i, j = self.page.pairs
        low, high = self.page.lines.low, self.page.lines.high
        apart = np.stack([low[i] - high[j], low[j] - high[i]])
        gap = np.hypot(apart.real.max(axis=0).clip(0), apart.imag.max(axis=0).clip(0))
        heights = (high - low).imag[self.writing] if any(self.writing) else self.page.size
        return np.maximum(2 - 2 * gap / (_WORD_GAP * np.percentile(heights, 80) + TINY), -0.01)

    def placement(self, group: Group, name: str) -> Placement | None:
        """How a template lies on some pieces, if there is one of that name."""
        if known := self._found.get(mask_of(group), {}).get(name):
            return known[0]
        return next(iter(self._forced(group, [name]).values()), (None,))[0]

    def _forced(self, group: Group, names: Sequence[str]) -> dict[str, tuple[Placement, float]]:
        placed = self._placer.force(self.sheet, frames_around(self.sheet, group), names)
        return {
            p.model.name: (p, worth)
            for worth, _, p in sorted((worth_of(self.sheet, p), -k, p) for k, p in enumerate(placed))
        }

    def _costs(self, group: Group) -> dict[str, float]:
        mask, pieces = mask_of(group), list(group)
        placed = self._found.get(mask, {})
        if mask in self._pinned:
            placed = self._forced(group, [kind.name for kind in self._kinds])
        ink = float(self._ink[pieces].sum())
        costs = {name: ink - _INK * worth for name, (_, worth) in placed.items()}
        if (self._earns[pieces] > 0).all() and (len(pieces) == 1 or mask in self._pinned):
            earned = float(self._ink[pieces] @ self._earns[pieces])
            costs |= {kind.name: ink - earned for kind in self._kinds if is_boundary(kind)}
        return costs


def _survey(ink: Ink, placer: Placer, polygons: bool) -> tuple[Sheet, Selection, Array]:
    """The sheet, the templates on it, and what each piece earns as a boundary."""
    sheet = Sheet(ink, polygons)
    selection = select(sheet, placer)
    if not selection.complete:  # no other scale is tried, which would spend the budget again
        return sheet, selection, _as_boundary(sheet, selection)
    if not selection.door and len(sheet.count) > _FEW:  # with no furniture, the walls may have set the scale
        finer = Sheet(ink, polygons, sheet.module * _FINER)
        if (other := select(finer, placer)).door:
            sheet, selection = finer, other
    if 0 < selection.door < _COARSE:
        sheet = Sheet(ink, polygons, sheet.module * selection.door)
        selection = select(sheet, placer)
    elif not selection.leaders and (size := extent(sheet.points) / _BARE) < 1:
        sheet = Sheet(ink, polygons, sheet.module * size or None)
        selection = select(sheet, placer)
    return sheet, selection, _as_boundary(sheet, selection)


def _as_boundary(sheet: Sheet, selection: Selection) -> Array:
    """What each piece earns as a boundary. An end is held by a gap, or by a line that is a boundary itself."""
    gaps = [p.gap for p in selection.leaders if p.model.gap is not None]
    claimed = claimed_by(sheet, selection.leaders)
    plain = np.abs(sheet.chord) > 0.6 * sheet.length
    long = sheet.solid | ((sheet.size > _LONG) & (sheet.length < 2 * _CURLY * sheet.size) & (plain | ~claimed))
    ends, reach = np.concatenate([*gaps, [np.inf]]), np.minimum(REACH, sheet.size * _OWN_REACH)
    at_gap = np.abs(sheet.ends[..., None] - ends).min(axis=-1) < reach[:, None] + TOUCH / 2
    lines = np.flatnonzero(plain & ~long & (sheet.size > TOUCH))
    met = [[set(sheet.owner[sheet.around(end, reach[i])].tolist()) - {i} for end in sheet.ends[i]] for i in lines]
    sure, held = long & ~claimed | selection.jambs, np.zeros(len(long), int)
    while True:
        known = set(np.flatnonzero(sure).tolist())
        for i, (one, other) in zip(lines, met, strict=True):
            held[i] = int(at_gap[i, 0] or bool(known & one)) + int(at_gap[i, 1] or bool(known & other - one))
        more = ~sure & ~claimed & (held >= np.where(sheet.size > _SHORT, 1, 2))
        if not more.any():
            break
        sure |= more
    earns = np.where(sure, _AS_BOUNDARY[2], np.take(_AS_BOUNDARY, held))
    earns[~sure & (~plain | (held < 2) & (sheet.size < _SHORT) | (held == 0) & (sheet.size < _LONG / 2))] = 0
    return np.where(long & ~claimed, _AS_LONG, np.where(long, _AS_BOUNDARY[2], earns)) * ~sheet.tangled


def _writing(sheet: Sheet) -> Array:
    """Small or curly pieces, but for a lone crumb on a larger line."""
    small = (sheet.size < _LETTER) | ((sheet.size < _WORD) & (sheet.length > _CURLY * sheet.size))
    small &= ~sheet.solid
    pairs = sheet.near(_CLEAR)
    clinging = np.isin(np.arange(len(small)), pairs[~small[pairs].all(axis=1)])
    word = np.array(components(len(small), sheet.touching[small[sheet.touching].all(axis=1)].tolist()))
    free, all_ink = np.bincount(word, sheet.length * (small & ~clinging)), np.bincount(word, sheet.length)
    return small & (free > all_ink / 2)[word]
