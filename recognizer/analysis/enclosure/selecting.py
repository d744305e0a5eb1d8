"""What each placed template is worth, and which are worth proposing. Lengths and worths are in modules."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from recognizer.analysis.enclosure.frames import THINNEST, frames_of, grown_frames
from recognizer.analysis.enclosure.placing import Placement, Placer
from recognizer.analysis.enclosure.sheet import TOUCH, Sheet
from recognizer.ink import Array
from recognizer.primitives.pieces import mask_of
from recognizer.primitives.polylines import TINY

Found = dict[int, dict[str, tuple[Placement, float]]]
"""For sets of pieces, how each template that explains them lies, and what it is worth."""

REACH = 0.3  # beyond the end of a line or a gap, within which another line holds it
_ONWARD = 0.7  # and within which a line goes on from a gap
_IN_LINE = 0.3  # the sine of the angle up to which it does
_POINTS = 3  # of such a line; fewer may be a round corner
_JAMB = 0.18  # between the end of a gap and that of such a line
_SYMBOL = 0.3  # the cost of one more symbol
_UNDRAWN, _STRAY, _BORROWED = 1.2, 0.5, 0.2  # for each module of a symbol
_RETRACED = 1.15  # the most ink that a symbol explains, for each module of its own length
_LEAST_WORTH = 0.25  # share of a symbol's length that it has to earn
_UNHELD, _ASKEW = 0.9, 0.35  # for an end of a gap that meets no line squarely, and that meets none in line with it
_SWING = 0.55, 1.4  # the usual depths of an opening that stands on its gap, in median doors
_PANES, _PANES_DEEP = (0.8, 2.4), 0.5  # the usual widths and greatest depth of one that lies in line with it
_SHORTEST, _LONGEST = 0.72, 4.2  # of a symbol's longer side, in median doors
_ROOM = 2.2  # widths of a door across the narrowest face that it tells from a symbol
_LEANING = 0.45  # the most of a free symbol that others' ink draws, and the most stray ink in it
_CLUTTERED = 0.2  # the most stray ink in an opening that lies in line with its boundary
_BETWEEN = 0.81  # the least of an opening in a double line that its own ink draws; two lines of three are less
_ODD_SIZE = 2.5  # the share of its length that a symbol loses for each factor of e beyond those
_SHARED = 0.3  # share of either's ink up to which two symbols only dispute a border
_MOST_ON_PIECE, _MOST_OF_NAME = 6, 2  # proposals, in all and of one template at about one size
_DOUBLED = 0.6  # share of the long lines that have a twin, from which a plan's boundaries are double lines
_LONG, _TWINS = 2.0, (0.06, 0.5)  # such a line, and how far away its twin is


class Selection(NamedTuple):
    """The `leaders` are the best of what is `found` that share no piece. The `jambs` are the lines beside their gaps.

    `door` is the width of the median opening that stands on its gap, or 0. `complete` says that the budget sufficed.
    """

    found: Found
    leaders: list[Placement]
    jambs: Array
    door: float
    complete: bool


def select(sheet: Sheet, placer: Placer) -> Selection:
    """The placements to propose."""
    thickness = _thickness(sheet)
    frames, complete = frames_of(sheet)
    worthy = _plausible(sheet, placer.place(sheet, frames), thickness)
    ways = [p for p, _ in worthy if p.model.gap and not _unheld(sheet, p)]
    worthy = [(p, worth) for p, worth in worthy if not any(_enters(way, p) for way in ways)]
    leaders = _settled(sheet, worthy)[1]
    grown = grown_frames(sheet, [p.pieces for p in leaders if p.model.gap is None], claimed_by(sheet, leaders))
    worthy += _plausible(sheet, placer.place(sheet, grown), thickness)
    doors = [2 * abs(p.across) / max(round(p.model.aspect), 1) for p in leaders if p.model.gap]
    door = float(np.percentile(doors, 40)) if doors else 0.0
    worthy = _worthy((p, worth - _ODD_SIZE * p.length * _oddness(p, door or 1.0)) for p, worth in worthy)
    jambs = _jambs(sheet, _settled(sheet, worthy)[1], thickness)
    spared = []
    for p, worth in worthy:
        if lost := float(sheet.length[p.pieces[jambs[p.pieces]]].sum()):
            left = replace(p, pieces=p.pieces[~jambs[p.pieces]], explained=p.explained - lost)
            left = replace(left, borrowed=max(p.borrowed, 1 - left.explained / p.length - p.undrawn))
            p, worth = left, worth + _plain_worth(left) - _plain_worth(p)
        spared.append((p, worth))
    return Selection(*_settled(sheet, _worthy(spared)), jambs, door, complete)


def _enters(way: Placement, p: Placement) -> bool:
    """Whether the opening leads into what looks like a symbol, which is then a face."""
    if p.model.gap is not None or min(abs(p.across), abs(p.down)) < _ROOM * abs(way.across):
        return False
    offset = way.gap.mean() - p.centre
    return all(abs((offset / side).real) < 1 + TOUCH / abs(side) for side in (p.across, p.down))


def claimed_by(sheet: Sheet, placements: list[Placement]) -> Array:
    """Which pieces are in one of them."""
    return np.isin(np.arange(len(sheet.count)), [i for p in placements for i in p.pieces])


def _plausible(sheet: Sheet, placed: list[Placement], thickness: float) -> list[tuple[Placement, float]]:
    """A stretch of a double line looks much like an opening, so in such a plan those have to be clearer."""

    def plausible(p: Placement) -> bool:
        if 2 * min(abs(p.across), abs(p.down)) < THINNEST:  # it has collapsed onto one line
            return False
        if p.model.gap is None:
            return p.borrowed < _LEANING and p.stray < _LEANING * p.length
        if p.model.gap == 0 and p.stray > _CLUTTERED * p.length:
            return False
        if p.model.gap or not thickness:
            return p.borrowed < _LEANING
        return not p.model.hollow and p.explained > _BETWEEN * p.length and not _unheld(sheet, p)

    return _worthy((p, worth_of(sheet, p)) for p in placed if _plain_worth(p) > 0 and plausible(p))


def _worthy(placed: Iterable[tuple[Placement, float]]) -> list[tuple[Placement, float]]:
    return [(p, worth) for p, worth in placed if worth > _LEAST_WORTH * p.length * (1 - p.borrowed) and len(p.pieces)]


def _jambs(sheet: Sheet, leaders: list[Placement], thickness: float) -> Array:
    """Which pieces go on in line from a gap. No symbol that leans on one may take it. The surest gaps come first."""
    jambs, taken = np.zeros(len(sheet.count), bool), ~sheet.straight
    openings = [p for p in leaders if p.model.gap is not None]
    for p in sorted(openings, key=lambda p: p.undrawn + p.borrowed + p.stray / p.length + _unheld(sheet, p)):
        if jambs[p.pieces].any():
            continue
        taken[p.pieces] = True
        for end, out in zip(p.gap.tolist(), (-p.across, p.across), strict=True):
            back = out.conjugate() / (abs(out) + TINY)
            near, far = np.sort((sheet.ends - end) * back, axis=1).T
            onward = ~taken & (np.abs((far - near).imag) < _IN_LINE * (far - near).real) & (far.real > TOUCH)
            for side in (-thickness / 2, thickness / 2):
                gaps = np.where(onward, np.hypot(near.real / 2, near.imag - side), np.inf)
                jambs[gaps.argmin()] |= (
                    gaps.min() < _JAMB and not sheet.solid[sheet.owner[sheet.around(end, TOUCH)]].any()
                )
    return jambs


def _oddness(p: Placement, door: float) -> float:
    depth, longer = 2 * abs(p.down) / door + TINY, 2 * max(abs(p.down), abs(p.across)) / door
    beyond = [longer / _LONGEST, *([_SWING[0] / depth, depth / _SWING[1]] if p.model.gap else ())]
    beyond += [_SHORTEST / longer] * (p.model.gap is None)
    beyond += [_PANES[0] / longer, longer / _PANES[1], depth / _PANES_DEEP] * (p.model.gap == 0)
    return float(np.log(max(1.0, *beyond)))


def _settled(sheet: Sheet, worthy: list[tuple[Placement, float]]) -> tuple[Found, list[Placement]]:
    found: Found = {}
    leaders: list[Placement] = []
    holder, crowd = np.full(len(sheet.count), -1), np.zeros(len(sheet.count), int)
    alike: Counter[tuple[str, int, int]] = Counter()
    for placement, worth in sorted(worthy, key=lambda pair: -pair[1] * min(pair[1] / pair[0].length + 0.4, 1)):
        pieces, name = placement.pieces, placement.model.name
        for k in sorted(set(holder[pieces].tolist()) - {-1}):  # a line between two neighbours goes to the better one
            shared = sheet.length[pieces[holder[pieces] == k]].sum()
            if shared < _SHARED * min(sheet.length[placement.pieces].sum(), sheet.length[leaders[k].pieces].sum()):
                pieces, worth = pieces[holder[pieces] != k], worth - shared
        if not len(pieces) or worth <= 0 or name in found.get(mask := mask_of(pieces.tolist()), ()):
            continue
        if placement.model.gap is None and sheet.length[pieces].sum() < _LEANING * placement.length:
            continue
        longest = int(pieces[sheet.length[pieces].argmax()])
        size = round(np.log2(placement.length + TINY))
        if alike[name, size, longest] == _MOST_OF_NAME or (mask not in found and crowd[pieces].max() == _MOST_ON_PIECE):
            continue
        placement = replace(placement, pieces=pieces)
        if (holder[pieces] < 0).all():
            holder[pieces] = len(leaders)
            leaders.append(placement)
        alike.update((name, size, i) for i in pieces.tolist() if alike[name, size, i] < _MOST_OF_NAME)
        crowd[pieces] += mask not in found
        found.setdefault(mask, {})[name] = placement, worth
    return found, leaders


def _plain_worth(p: Placement) -> float:
    explained = min(p.explained, p.length * (_RETRACED - p.borrowed))
    return explained - _STRAY * p.stray - p.length * (_UNDRAWN * p.undrawn + _BORROWED * p.borrowed) - _SYMBOL


def worth_of(sheet: Sheet, p: Placement) -> float:
    """The ink that it explains, less its flaws."""
    return _plain_worth(p) - _unheld(sheet, p)


def _unheld(sheet: Sheet, p: Placement) -> float:
    """An opening needs lines that hold its two ends and go on from them."""
    cost = 0.0
    if p.model.gap is None:
        return cost
    depth = abs(p.down) if p.model.gap == 0 else 0.0
    for end, out in zip(p.gap.tolist(), (-p.across, p.across), strict=True):
        index = sheet.around(end, _ONWARD + depth)
        index = index[~np.isin(sheet.owner[index], p.pieces)]
        back = out.conjugate() / (abs(out) + TINY)
        points, tangent = (sheet.points[index] - end) * back, sheet.tangent[index] * back
        ahead = (np.abs(points.imag) < depth + REACH) & (points.real > -TOUCH / 2)
        onward = (np.abs(tangent.imag) < _IN_LINE) & (points.real > 0) | sheet.solid[sheet.owner[index]]
        square = (np.abs(tangent.real * tangent.imag) < _IN_LINE) & (points.real < REACH)
        held = ahead & (square | onward & (points.real < REACH))
        cost += _UNHELD * (held.sum() < _POINTS) + _ASKEW * ((ahead & onward).sum() < _POINTS)
    return cost


def _thickness(sheet: Sheet) -> float:
    """How far apart the two lines of a boundary are; 0 where boundaries are single lines or filled."""
    twins = []
    long = np.flatnonzero((sheet.straight & ~sheet.solid & (sheet.size > _LONG))[sheet.owner])
    for k in long[:: len(long) // 150 + 1].tolist():
        near = sheet.around(sheet.points[k], _TWINS[1])
        offset, turn = (v / sheet.tangent[k] for v in (sheet.points[near] - sheet.points[k], sheet.tangent[near]))
        beside = (np.abs(offset.real) < _TWINS[0]) & (np.abs(offset.imag) > _TWINS[0]) & (np.abs(turn.imag) < _IN_LINE)
        twins.append(np.abs(offset.imag[beside]).min(initial=np.inf))
    apart = [gap for gap in twins if np.isfinite(gap)]
    return float(np.median(apart)) if sheet.solids.is_empty and len(apart) > _DOUBLED * len(twins) else 0.0
