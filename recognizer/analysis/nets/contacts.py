"""What each wire touches. Only an end or a dot makes a joint, so wires that merely cross stay apart.

Lengths are in units: the side of a typical part.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely import affinity

from recognizer.analysis.nets.parts import Part, Touch
from recognizer.ink import Array, Box
from recognizer.primitives.polylines import Polylines, arc_lengths, as_complex, as_pairs, extent, resampled

_REACH = 0.38  # the widest gap straight ahead of a wire's end, or overshoot behind it, that is bridged
_BEHIND = 1.5  # how much more an overshoot counts
_SIDEWAYS = 1.8  # how much more a gap counts to the side: parallel wires are often close
_BY_DOT = 0.14  # a dot that is on fewer than two wires joins those that are this close
_ON = 0.05  # an end is on every wire that is this close
_TO_PART = 0.55  # how much less a gap counts before a part
_MISPLACED = 0.3  # the gap that it equals to meet a part one box width further from a terminal than is usual
_USUAL_MISFIT = 0.35  # box widths
_LAST_REACH = 0.5  # from a terminal that no wire ends at, to whatever passes it
_DOT, _SPECK = 0.4, 0.1  # a piece is a dot up to the first size if it is curled up, and always up to the second
_CURLED = 1.9  # length over size
_BLOT = 0.7  # the length of wire at an end that is looked at for a dot drawn without lifting the pen
_NAMED = 0.8  # the end nearest to some writing, within this gap, joins only the wires that it is right on
_HEADING = 0.2  # the length of wire that gives an end its direction
_CORE = 0.5  # a wire that enters this share of a part's hull runs through the part
_STEP = 0.04  # between the points at which a wire is cut
_MOST_STEPS = 4000
_STRAIGHT_ON = -0.85  # the cosine between two ends' directions up to which one goes on from the other


class Contact(NamedTuple):
    """A conductor at a part."""

    part: Part
    touch: Touch
    conductor: int


class Contacts:
    """The conductors are the stretches of the lines outside the parts, and the places where two parts touch.

    `origin[c]` is the line that conductor c is from, or None. `joints` are pairs of conductors that are joined, and
    `free` the (conductor, point) ends that meet nothing, or point at a name. The parts are left in their orientations.
    """

    def __init__(self, parts: Sequence[Part], lines: Sequence[Array], names: Sequence[Box], traced: bool) -> None:
        self._names = shapely.STRtree([shapely.box(*box) for box in names])
        self._parts, self._hulls = parts, shapely.STRtree([part.hull for part in parts])
        sizes = [part.size for part in parts if not part.is_hub] or [extent(line) / 2 for line in lines]
        self.unit = float(np.median(sizes or [1.0])) or 1.0
        stretches = self._outside(lines)
        self.lines = [line for _, line in stretches]
        self.origin: list[int | None] = [k for k, _ in stretches]
        self.joints: list[tuple[int, int]] = []
        self.contacts: list[Contact] = []
        self.free: list[tuple[int, complex]] = []
        self._wires = shapely.STRtree([_shape(line) for line in self.lines])
        self._settle(self._ends(self._dots()) if self.lines else [], traced)
        for part in (part for part in parts if part.is_hub):
            around = self._wires.query(part.hull, "dwithin", 2 * _ON * self.unit).tolist()
            self.contacts += [Contact(part, Touch(part.centre), c) for c in around]
        self._close_terminals()

    def _outside(self, lines: Sequence[Array]) -> list[tuple[int, Array]]:
        cores = shapely.STRtree([affinity.scale(part.hull, _CORE, _CORE) for part in self._parts])
        found = []
        for k, line in enumerate(lines):
            through = [self._parts[p] for p in cores.query(_shape(line), "intersects").tolist()]
            if not (through := [part for part in through if not part.is_hub]):
                found.append((k, line))
                continue
            dense = resampled(line, 2 + int(min(arc_lengths(line)[-1] / (_STEP * self.unit), _MOST_STEPS)))
            inside = np.any([shapely.intersects_xy(part.hull, dense.real, dense.imag) for part in through], axis=0)
            runs = np.split(np.arange(len(dense)), np.flatnonzero(np.diff(inside)) + 1)
            found += [(k, dense[run]) for run in runs if not inside[run[0]] and len(run) > 1]
        return found

    def _dots(self) -> set[int]:
        """Joins each dot with the wires under it."""
        laid = Polylines(self.lines)
        size = np.abs(laid.high - laid.low)
        curled = (size < _DOT * self.unit) & (laid.length > _CURLED * size)
        dots = np.flatnonzero(curled | (size < _SPECK * self.unit)).tolist()
        blots = [(dot, self._wires.geometries[dot].convex_hull) for dot in dots]
        shares = _BLOT * self.unit / np.maximum(laid.length, _BLOT * self.unit)[:, None] * np.linspace(0, 1, 16)
        for tails in (laid.at(shares), laid.at(1 - shares)):
            wound = np.hypot(np.ptp(tails.real, axis=1), np.ptp(tails.imag, axis=1)) < _BLOT * self.unit / _CURLED
            wound &= laid.length > _BLOT * self.unit
            blots += [(c, _shape(tails[c]).convex_hull) for c in np.flatnonzero(wound).tolist() if c not in dots]
        for own, blot in blots:
            under = self._wires.query(blot, "dwithin", _ON * self.unit)
            if len(under) < 2 + (own in dots):
                under = self._wires.query(blot, "dwithin", _BY_DOT * self.unit)
            self.joints += [(own, c) for c in under.tolist()]
        return set(dots)

    def _ends(self, dots: set[int]) -> list[tuple[int, Touch]]:
        """Both ends of each conductor, each with the direction back into it."""
        laid = Polylines(self.lines)
        share = np.minimum(_HEADING * self.unit / np.maximum(laid.length, 1e-9 * self.unit), 1.0)
        points = laid.at(np.stack([0 * share, share, 1 + 0 * share, 1 - share], axis=1)).tolist()
        return [
            (c, Touch(at, (inner - at) / (abs(inner - at) or 1.0)))
            for c, own in enumerate(points)
            for at, inner in (own[:2], own[2:])
            if c not in dots
        ]

    def _gaps(self, ends: Sequence[tuple[int, Touch]], tree: shapely.STRtree, reach: float) -> list[dict[int, float]]:
        """For each end, the gaps to the shapes around it, of which those to the side count more."""
        gaps: list[dict[int, float]] = [{} for _ in ends]
        at, away = (np.array([touch[k] for _, touch in ends], complex) for k in (0, 1))
        points = shapely.points(as_pairs(at))
        end, other = tree.query(points, "dwithin", reach * self.unit)
        nearest = shapely.get_coordinates(shapely.shortest_line(points[end], tree.geometries[other]))[1::2]
        step = (as_complex(nearest) - at[end]) * np.where(away[end] == 0, 1, away[end].conj()) / self.unit
        weighed = np.hypot(np.where(step.real > 0, _BEHIND, 1) * step.real, _SIDEWAYS * step.imag)
        for e, k, gap in zip(end.tolist(), other.tolist(), weighed, strict=True):
            gaps[e][k] = float(gap)
        return gaps

    def _settle(self, ends: Sequence[tuple[int, Touch]], traced: bool) -> None:
        """Each end goes to the nearest part or wire. The parts are turned to the ends that they are nearest to."""
        to_wires = self._gaps(ends, self._wires, _REACH)
        to_parts = self._gaps(ends, self._hulls, _REACH / _TO_PART)
        for e, (c, touch) in enumerate(ends):  # a short wire meets a part with its nearer end only
            if abs(touch.at - ends[e ^ 1][1].at) > 0.7 * np.abs(np.diff(self.lines[c])).sum():
                far = [p for p, gap in to_parts[e].items() if to_parts[e ^ 1].get(p, np.inf) < gap]
                to_parts[e] = {p: gap for p, gap in to_parts[e].items() if p not in far}
        named = self._named(ends)
        for e in named:
            to_wires[e] = {c: gap for c, gap in to_wires[e].items() if gap <= _ON}
        touches = defaultdict(list)
        for (c, touch), wires, parts in zip(ends, to_wires, to_parts, strict=True):
            wires.pop(c, None)
            for p in list(parts):
                smaller = (q for q in parts if self._parts[q].size < self._parts[p].size / 2)
                if any(parts[q] <= parts[p] + _ON for q in smaller):  # a small part on a large one shields it
                    del parts[p]
            if parts and _TO_PART * min(parts.values()) <= min([_REACH, *wires.values()]):
                touches[min(parts, key=parts.__getitem__)].append(touch)
        for p, part in enumerate(self._parts):
            part.orient(touches[p])
        across = self._across(ends, to_wires) if traced else {}
        for e, ((c, touch), wires, parts) in enumerate(zip(ends, to_wires, to_parts, strict=True)):
            costs = {
                p: _TO_PART * gap + _MISPLACED * max(0.0, self._parts[p].nearest(touch)[0] - _USUAL_MISFIT)
                for p, gap in parts.items()
            }
            least = min([_REACH, *wires.values()])
            if costs and min(costs.values()) <= max(least, _ON):
                self.contacts.append(Contact(self._parts[min(costs, key=costs.__getitem__)], touch, c))
            elif e in across:
                self.joints.append((c, across[e]))
            elif least < _REACH:
                self.joints += [(c, other) for other, gap in wires.items() if gap <= max(least, _ON)]
            else:
                named.add(e)
        self.free = [(ends[e][0], ends[e][1].at) for e in sorted(named)]

    def _named(self, ends: Sequence[tuple[int, Touch]]) -> set[int]:
        """For each block of writing, the nearest end that points at it."""
        best: dict[int, tuple[float, int]] = {}
        for e, gaps in enumerate(self._gaps(ends, self._names, _NAMED)):
            for name, gap in gaps.items():
                centre = complex(*self._names.geometries[name].centroid.coords[0])
                if gap < _NAMED and ((centre - ends[e][1].at) * ends[e][1].away.conjugate()).real < 0:
                    best[name] = min(best.get(name, (gap, e)), (gap, e))
        return {e for _, e in best.values()}

    def _across(self, ends: Sequence[tuple[int, Touch]], to_wires: Sequence[dict[int, float]]) -> dict[int, int]:
        """A tracer may break a line where it crosses another. For such an end, the conductor that goes on from it."""
        points = shapely.points(as_pairs(np.array([touch.at for _, touch in ends], complex)))
        near: dict[int, list[int]] = defaultdict(list)
        for e, other in shapely.STRtree(points).query(points, "dwithin", 2 * _ON * self.unit).T.tolist():
            near[e] += [other] * (ends[e][0] != ends[other][0])
        onward = {
            e: ends[other][0]
            for e, others in near.items()
            for other in others
            if (ends[e][1].away * ends[other][1].away.conjugate()).real < _STRAIGHT_ON
        }
        return {e: c for e, c in onward.items() if all(other in onward for other in near[e]) and c in to_wires[e]}

    def _close_terminals(self) -> None:
        """A terminal at which no wire ends takes the wire that passes it, or the part that it touches."""
        reached = {(contact.part, contact.part.nearest(contact.touch)[1].name) for contact in self.contacts}
        beside = {(contact.part, contact.conductor) for contact in self.contacts}
        for part in sorted(self._parts, key=lambda part: part.size):
            for place in (place for place in part.places if not place.optional):
                if (part, place.name) in reached:
                    continue
                own = part.position(place)
                reach = _LAST_REACH * min(1.0, 2 * part.size / self.unit)
                wires, parts = (self._gaps([(0, own)], tree, reach)[0] for tree in (self._wires, self._hulls))
                wires = {c: gap for c, gap in wires.items() if gap < reach and (part, c) not in beside}
                others = {self._parts[p]: gap for p, gap in parts.items() if gap < reach and self._parts[p] is not part}
                if others and min(others.values()) <= min([reach, *wires.values()]) + _ON:
                    other, touch = min(others, key=others.__getitem__), Touch(own.at, -own.away)
                    self.contacts += [Contact(other, touch, len(self.origin)), Contact(part, own, len(self.origin))]
                    self.origin.append(None)
                    reached.add((other, other.nearest(touch)[1].name))
                elif wires:
                    self.contacts.append(Contact(part, own, min(wires, key=wires.__getitem__)))
                else:
                    continue
                reached.add((part, place.name))


def _shape(line: Array) -> shapely.Geometry:
    return shapely.linestrings(as_pairs(line)) if (line != line[0]).any() else shapely.points(as_pairs(line)[0])
