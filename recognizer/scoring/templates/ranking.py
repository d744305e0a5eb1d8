"""Ranks the symbols of a set by how well their templates explain some ink: filter, fit, and second look."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from recognizer.ink import Array
from recognizer.primitives.polylines import as_complex
from recognizer.scoring.templates.filter import IN_POSES, POSES, direction_maps, maps_of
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
_PARTS = 0.8  # the difference in how the ink falls into parts
_WHOLE = 0.2  # taking ink with its leads
_MARK_MISMATCH, _MARK_COARSE, _MARK_PARTS = 5.0, 4.4, 2.2  # of the second look
_USUAL_MARK = 2.6  # the energy of a mark that speaks neither for nor against
_ONE_MARK = 1.7  # only one of the two has a mark

_NO_LEADS, _SHORT_LEADS = 0.02, 0.25  # shares of the ink, between which it is also taken with its leads
_STRETCHES = (1.0, 0.6, 1 / 0.6)  # of the views that the filter has of each example
_LEAN = math.radians(12)  # between its tilted views
_MOST_TRIALS, _TRIALS_A_SYMBOL = 14, 3
_SHORTLIST = 4.0  # energy behind the best, by the filter alone, from which an example is not fitted
_TWINS = 5.0  # energy behind the best up to which an example gets a second look
_UNKNOWN, _FADE = 14.0, 1.2  # the energy at which ink is as likely no symbol of the set, and the width of that step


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
        costs, doubts, owners = [], [], []
        for symbol in symbols:
            for example in symbol.examples:
                if forms := _forms([as_complex(stroke) for stroke in example], symbol.turns == "any"):
                    self._names.append(symbol.name)
                    self._leads.append(forms[0].leads)
                    self._first.append(len(self._views))
                    for form, (tilt, stretch, cost) in product(forms, _views(symbol.turns)):
                        self._views.append(Template(Shape(form.cloud, tilt, stretch)))
                        costs.append(cost + _pose_costs(symbol))
                        doubts.append(form.cost)
                        owners.append(symbol.name)
        self._maps, self._costs = np.array([view.maps for view in self._views]), np.array(costs)
        self._lengths, self._doubts = np.log([view.shape.length for view in self._views]), np.array(doubts)
        self._own = {name: np.array([owner == name for owner in owners]) for name in dict.fromkeys(owners)}

    def rank(self, strokes: Sequence[Array]) -> list[Likeness]:
        """The symbols that (n, 2) strokes come nearest to, best first. Empty if the ink is only dots."""
        return self.rank_lines([as_complex(stroke) for stroke in strokes])

    def glance(self, points: Array, tangent: Array) -> dict[str, Array]:
        """The filter alone, for many candidates at once: each symbol's energy for each row of evenly spread points."""
        points, tangent = framed(points, tangent, np.full(points.shape, 1 / points.shape[1]))
        maps = maps_of(points, unit(tangent), np.abs(tangent))[:, IN_POSES]
        return {
            name: (_COARSE * _distances(maps, self._maps[own].T) + self._costs[own].T).min(axis=(1, 2))
            for name, own in self._own.items()
        }

    def rank_lines(self, lines: Sequence[Array], *, leads: bool = True) -> list[Likeness]:
        """`rank` for complex polylines. Unless `leads`, longer ones than an example has count against it."""
        forms = [form for form in _forms(lines, self._slanted) if form.cost < math.inf]
        if not self._views or not forms:
            return []
        shapes = [Shape(form.cloud) for form in forms]
        allowed = np.repeat(self._leads, np.diff([*self._first, len(self._views)]))
        tables = []
        for form, shape in zip(forms, shapes, strict=True):
            more = form.cost + self._doubts + _LENGTH * np.abs(self._lengths - math.log(shape.length))
            more += 0 if leads else _MORE_LEAD * np.maximum(form.leads - allowed, 0)
            distances = _distances(self._maps, direction_maps(shape)[IN_POSES].T)
            tables.append(_COARSE * distances + self._costs + more[:, None])
        coarse = np.hstack(tables)  # a row for each view; a column for each form and pose
        columns, least = coarse.argmin(axis=1), coarse.min(axis=1)
        views = self._first + np.array([own.argmin() for own in np.split(least, self._first[1:])])
        tried = self._shortlist(least[views])
        trials = [(self._views[v], shapes[columns[v] // POSES], int(columns[v] % POSES)) for v in views[tried]]
        energies = least[views[tried]] + np.dot(_WEIGHTS, fit(trials))
        energies += [_PARTS * abs(template.shape.parts - shape.parts) for template, shape, _ in trials]
        return _likenesses([self._names[k] for k in tried], energies + _second_look(trials, energies))

    def _shortlist(self, energies: Array) -> list[int]:
        """The best few examples, no more than a few of one symbol."""
        tried: list[int] = []
        for k in energies.argsort(kind="stable").tolist():
            if len(tried) == _MOST_TRIALS or energies[k] > energies.min() + _SHORTLIST:
                break
            if sum(self._names[other] == self._names[k] for other in tried) < _TRIALS_A_SYMBOL:
                tried.append(k)
        return tried


class _Form(NamedTuple):
    cloud: Cloud
    leads: float
    cost: float


def _forms(lines: Sequence[Array], slanted: bool) -> list[_Form]:
    """The body; and the whole too, since what looks like a short lead may be part of the symbol."""
    if not (whole := Cloud.of(lines)):
        return []
    cloud, leads = body(whole, slanted)
    others = [_Form(whole, 0.0, _WHOLE if leads < _SHORT_LEADS else math.inf)] if leads > _NO_LEADS else []
    return [_Form(cloud, leads, 0.0), *others]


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
    marked: dict[int, tuple[Template, Shape, int]] = {}
    for k in np.flatnonzero(energies < energies.min() + _TWINS).tolist():
        template, shape, pose = trials[k]
        if template.mark and shape.mark:
            marked[k] = template.mark, shape.mark, pose
        elif template.mark or shape.mark:
            more[k] = _ONE_MARK
    for k, (template, mark, pose) in marked.items():
        coarse = _distances(template.maps, direction_maps(mark)[IN_POSES[pose]])
        more[k] = _MARK_COARSE * coarse + _MARK_PARTS * abs(template.shape.parts - mark.parts) - _USUAL_MARK
    if marked:
        more[list(marked)] += _MARK_MISMATCH * fit(list(marked.values())).mismatch
    return more


def _likenesses(names: Sequence[str], energies: Array) -> list[Likeness]:
    """The examples of one symbol add up."""
    total: dict[str, float] = {}
    for name, energy in zip(names, energies.tolist(), strict=True):
        total[name] = -float(np.logaddexp(-total.get(name, math.inf), -energy))
    best = min(total.values())
    known = 1 / (1 + math.exp(min((best - _UNKNOWN) / _FADE, 50)))
    odds = {name: math.exp(best - energy) for name, energy in total.items()}
    return [
        Likeness(name, max(total[name], 0.0), known * odds[name] / sum(odds.values()))
        for name in sorted(total, key=total.__getitem__)
    ]
