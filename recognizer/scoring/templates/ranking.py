"""Ranks the symbols of a set by how well their templates explain some ink: filter, fit, and second look."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from recognizer.ink import Array
from recognizer.primitives.polylines import as_complex
from recognizer.scoring.templates.filter import IN_POSES, direction_maps, maps_of
from recognizer.scoring.templates.fitting import Template, fit
from recognizer.scoring.templates.leads import body
from recognizer.scoring.templates.shapes import Cloud, Shape, framed, unit
from recognizer.symbols import Taught

# An energy compares with a negative log probability. These are its weights, for each term of `Fit` and for the rest.
_WEIGHTS = (16.0, 3.0, 11.0, 0.02)
_COARSE = 13.0  # the distance between the direction maps
_LENGTH = 2.0  # the log of the ratio of the amounts of ink
_TURNED, _MIRRORED = 1.5, 0.7  # symbols that differ only in how they lie are then still told apart
_STRETCHED = 0.5
_MORE_LEAD = 30.0  # the share of the ink that is lead, beyond the example's, where leads are not wanted
_MARK_MISMATCH, _MARK_COARSE = 2.5, 4.5  # of the second look
_USUAL_MARK = 2.0  # the energy of a mark that speaks neither for nor against
_ONE_MARK = 1.2  # only one of the two has a mark

_STRETCHES = (1.0, 0.6, 1 / 0.6)  # of the views that the filter has of each example
_LEAN = math.radians(12)  # between its tilted views
_MOST_TRIALS, _TRIALS_A_SYMBOL = 14, 3
_SHORTLIST = 4.0  # energy behind the best, by the filter alone, from which an example is not fitted
_TWINS = 5.0  # energy behind the best up to which an example gets a second look
_UNKNOWN, _FADE = 15.0, 1.5  # the energy at which ink is as likely no symbol of the set, and the width of that step


class Likeness(NamedTuple):
    """`energy` is 0 for a perfect fit. `score` is the probability of this symbol, against the others and none."""

    name: str
    energy: float
    score: float


class Templates:
    """The templates of some symbols. Examples with no extent are left out."""

    def __init__(self, symbols: Iterable[Taught]) -> None:
        symbols = list(symbols)
        self._slanted = any(symbol.turns == "any" for symbol in symbols)
        self._names: list[str] = []
        self._views: list[Template] = []
        self._first: list[int] = []  # of each example's views
        self._leads: list[float] = []
        self._whole: list[tuple[Cloud, Taught]] = []
        costs = []
        for symbol in symbols:
            for example in symbol.examples:
                if cloud := Cloud.of([as_complex(stroke) for stroke in example]):
                    self._whole.append((cloud, symbol))
                    cloud, leads = body(cloud, symbol.turns == "any")
                    self._names.append(symbol.name)
                    self._leads.append(leads)
                    self._first.append(len(self._views))
                    for tilt, stretch, cost in _views(symbol.turns):
                        self._views.append(Template(Shape(cloud, tilt, stretch)))
                        costs.append(cost + _pose_costs(symbol))
        self._maps, self._costs = np.array([view.maps for view in self._views]), np.array(costs)
        self._lengths = np.log([view.shape.length for view in self._views])

    def rank(self, strokes: Sequence[Array]) -> list[Likeness]:
        """The symbols that (n, 2) strokes come nearest to, best first. Empty if the ink is only dots."""
        return self.rank_lines([as_complex(stroke) for stroke in strokes])

    def glance(self, points: Array, tangent: Array) -> dict[str, Array]:
        """The filter alone, for many candidates at once: each symbol's energy for each row of evenly spread points."""
        points, tangent = framed(points, tangent, np.full(points.shape, 1 / points.shape[1]))
        maps = maps_of(points, unit(tangent), np.abs(tangent))[:, IN_POSES]
        return {
            name: (_COARSE * _distances(maps, own.T) + costs.T).min(axis=(1, 2))
            for name, (own, costs) in self._at_a_glance.items()
        }

    @cached_property
    def _at_a_glance(self) -> dict[str, tuple[Array, Array]]:
        """Each symbol's maps and their costs. A glance takes no leads off, so it sees examples with and without."""
        found: dict[str, list[tuple[Array, Array]]] = {}
        for first, leads, (cloud, symbol) in zip(self._first, self._leads, self._whole, strict=True):
            for k, (tilt, stretch, _) in enumerate(_views(symbol.turns), first):
                maps = [self._maps[k], *([direction_maps(Shape(cloud, tilt, stretch))] if leads else [])]
                found.setdefault(symbol.name, []).extend((own, self._costs[k]) for own in maps)
        return {name: (np.array([v[0] for v in own]), np.array([v[1] for v in own])) for name, own in found.items()}

    def rank_lines(self, lines: Sequence[Array], *, leads: bool = True) -> list[Likeness]:
        """`rank` for complex polylines. Unless `leads`, longer ones than an example has count against it."""
        if not self._views or not (cloud := Cloud.of(lines)):
            return []
        cloud, lead = body(cloud, self._slanted)
        shape = Shape(cloud)
        distances = _distances(self._maps, direction_maps(shape)[IN_POSES].T)
        coarse = _COARSE * distances + self._costs
        coarse += _LENGTH * np.abs(self._lengths - math.log(shape.length))[:, None]
        poses, least = coarse.argmin(axis=1), coarse.min(axis=1)
        views = [
            start + int(own.argmin()) for start, own in zip(self._first, np.split(least, self._first[1:]), strict=True)
        ]
        energies = least[views] + (0 if leads else _MORE_LEAD * np.maximum(lead - np.array(self._leads), 0))
        tried = self._shortlist(energies)
        trials = [(self._views[views[k]], shape, int(poses[views[k]])) for k in tried]
        energies = energies[tried] + np.dot(_WEIGHTS, fit(trials))
        return _likenesses([self._names[k] for k in tried], energies, _second_look(trials, energies))

    def _shortlist(self, energies: Array) -> list[int]:
        """The best few examples, no more than a few of one symbol."""
        tried: list[int] = []
        for k in energies.argsort(kind="stable").tolist():
            if len(tried) == _MOST_TRIALS or energies[k] > energies.min() + _SHORTLIST:
                break
            if sum(self._names[other] == self._names[k] for other in tried) < _TRIALS_A_SYMBOL:
                tried.append(k)
        return tried


def _views(turns: str) -> list[tuple[float, float, float]]:
    """The tilt, the stretch and the cost of each view."""
    tilts = np.arange(1, 8) * math.pi / 16 if turns == "any" else (_LEAN, -_LEAN)
    return [(0.0, s, _STRETCHED * (s != 1)) for s in _STRETCHES] + [(t, 1.0, 0.0) for t in tilts]


def _pose_costs(symbol: Taught) -> Array:
    turned = {"none": math.inf, "quarter": _TURNED, "any": 0.0}[symbol.turns]
    if not symbol.mirror:
        return np.array([0, *[turned] * 3, *[math.inf] * 4])
    mirrored = _MIRRORED if symbol.turns != "any" else 0.0
    return np.array([0, *[turned] * 5, mirrored, turned])  # pose 6 swaps left and right


def _distances(maps: Array, others: Array) -> Array:
    return np.sqrt(np.maximum(1 - maps @ others, 0))


def _second_look(trials: Sequence[tuple[Template, Shape, int]], energies: Array) -> Array:
    """What to add to each energy. Near twins often share a border, so the marks within it are fitted on their own."""
    more = np.zeros(len(trials))
    twins = np.flatnonzero(energies < energies.min() + _TWINS).tolist()
    mark, marked = trials[0][1].mark, {k: own for k in twins if (own := trials[k][0].mark)}
    more[[k for k in twins if (k in marked) != bool(mark)]] = _ONE_MARK
    if mark and marked:
        maps = direction_maps(mark)[IN_POSES]
        coarse = np.array([_distances(own.maps, maps[trials[k][2]]) for k, own in marked.items()])
        mismatch = fit([(own, mark, trials[k][2]) for k, own in marked.items()]).mismatch
        more[list(marked)] = _MARK_MISMATCH * mismatch + _MARK_COARSE * coarse - _USUAL_MARK
    return more


def _likenesses(names: Sequence[str], energies: Array, more: Array) -> list[Likeness]:
    """The examples of one symbol add up."""
    total: dict[str, float] = {}
    for name, energy in zip(names, (energies + more).tolist(), strict=True):
        total[name] = -float(np.logaddexp(-total.get(name, math.inf), -energy))
    best = min(total.values())
    known = 1 / (1 + math.exp(min((best - _UNKNOWN) / _FADE, 50)))
    odds = {name: math.exp(best - energy) for name, energy in total.items()}
    return [
        Likeness(name, max(total[name], 0.0), known * odds[name] / sum(odds.values()))
        for name in sorted(total, key=total.__getitem__)
    ]
