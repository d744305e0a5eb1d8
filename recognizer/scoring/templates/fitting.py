"""Deformable template matching, after Valveny and Martí, "Hand-drawn symbol recognition in graphic documents using
deformable template matching and a Bayesian framework".

As there, a template is lines that move together and each on its own, under a Gaussian prior, and EM minimises the sum
of internal and external energy. Here the lines may be curved and neighbours bend together, so the M step solves for
all of them at once; and the template has to be explained by the ink, as well as the ink by the template.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from recognizer.ink import Array
from recognizer.scoring.templates.filter import direction_maps, posed
from recognizer.scoring.templates.shapes import POINTS, Shape, directed, squared_distances, unit

# Standard deviations of the prior, in frame units.
_SHIFT, _AFFINE = 0.2, 0.15  # of the whole template
_BEND, _BEND_REACH = 0.12, 0.6  # of a neighbourhood, and its radius
_LINE_SHIFT, _LINE_TURN = 0.04, 0.15  # of each line; a turn is in radians, and the same share goes for its length
_MODES = 24  # the ways to deform that are kept, largest first
_WIDTHS = (0.25, 0.18, 0.13, 0.1, 0.08, 0.06)  # of the ink around a line, in each round of EM
_EVIDENCE = 0.06  # the paper's gamma: neighbouring points are far from independent
_DIRECTION = 0.2  # frame units that a difference of 30 degrees counts for
_OVERLAP_WIDTH = 0.14  # frame units
_FAR = 0.3  # frame units from which a point is simply unexplained


class Fit(NamedTuple):
    """What is left after the fit, with a value for each trial.

    The external energy has three terms: the typical distance from the ink to the template, that from the template to
    the ink, and the share of the two that does not overlap, which also tells one line from two. `internal` is the
    negative log of the deformation's prior.
    """

    unexplained: Array
    undrawn: Array
    mismatch: Array
    internal: Array


class Template:
    """One example, and the ways in which it may deform."""

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.maps = direction_maps(shape)

    @cached_property
    def mark(self) -> Template | None:
        return Template(self.shape.mark) if self.shape.mark else None

    @cached_property
    def modes(self) -> Array:
        """(2 * POINTS, _MODES): how each point moves, and then how its tangent does, for one standard deviation."""
        shape, nudge = self.shape, 0.01
        points, numbers = shape.points[shape.chosen], shape.line_numbers()[shape.chosen]
        same = numbers[:, None] == numbers
        centres = same @ points / same.sum(axis=1)

        def covariance(at: Array) -> Array:
            whole = _SHIFT**2 + _AFFINE**2 * (at[:, None] * points.conj()).real
            near = _BEND**2 * np.exp(-(np.abs(at[:, None] - points) ** 2) / (2 * _BEND_REACH**2))
            own = _LINE_SHIFT**2 + _LINE_TURN**2 * ((at - centres)[:, None] * (points - centres).conj()).real
            return whole + near + same * own

        prior = covariance(points)
        variances, ways = (part[..., -_MODES:] for part in np.linalg.eigh(prior))
        slopes = (covariance(points + nudge * shape.tangent[shape.chosen]) - prior) / nudge
        return (np.vstack([prior, slopes]) @ (ways / np.sqrt(np.maximum(variances, 1e-6)))).astype(np.float32)


def _pairs(values: Array) -> Array:
    """Complex (..., n) as real (..., n, 2)."""
    return np.ascontiguousarray(values, np.complex64)[..., None].view(np.float32)


def fit(trials: Sequence[tuple[Template, Shape, int]]) -> Fit:
    """Deforms each template to its ink, which is taken in a pose."""
    templates, shapes, poses = zip(*trials, strict=True)
    pose = np.array(poses)[:, None]
    ink = posed(np.array([shape.points[shape.chosen] for shape in shapes]), pose)
    ink_tangent = posed(np.array([shape.tangent[shape.chosen] for shape in shapes]), pose)
    rest = np.array([np.r_[t.shape.points[t.shape.chosen], t.shape.tangent[t.shape.chosen]] for t in templates])
    rest = rest.astype(np.complex64)
    modes = np.array([template.modes for template in templates])
    moves, target, origin = modes[:, :POINTS], directed(ink, ink_tangent, _DIRECTION), _pairs(rest[:, :POINTS])
    points, tangent = rest[:, :POINTS], rest[:, POINTS:]
    for width in _WIDTHS:
        near = squared_distances(directed(points, tangent, _DIRECTION), target)
        near *= -0.5 / width**2
        near = np.exp(np.maximum(near, -30, out=near), out=near)
        stray = np.float32(np.exp(-0.5 * min(3.5, 1.5 * _FAR / width) ** 2))
        share = near * (1 / (near.sum(axis=1, keepdims=True) + stray) + 1 / (near.sum(axis=2, keepdims=True) + stray))
        held, pull = share.sum(axis=2, keepdims=True), share @ target[..., :2]
        weighted = moves.swapaxes(1, 2) * np.float32(_EVIDENCE / width**2)
        stiffness = weighted @ (held * moves) + np.eye(_MODES, dtype=np.float32)
        amounts = np.linalg.solve(stiffness, weighted @ (pull - held * origin))
        deformed = rest + (modes @ amounts).view(np.complex64)[..., 0]
        points, tangent = deformed[:, :POINTS], unit(deformed[:, POINTS:])
    deformed_table = directed(points, tangent, _DIRECTION)
    gaps = squared_distances(deformed_table, target)
    overlap = _overlap(gaps) / np.sqrt(
        _overlap(squared_distances(deformed_table, deformed_table)) * _overlap(squared_distances(target, target))
    )
    terms = (
        np.sqrt(gaps.min(axis=1).mean(axis=1)),
        np.sqrt(gaps.min(axis=2).mean(axis=1)),
        np.maximum(1 - overlap, 0),
        (amounts**2).sum(axis=(1, 2)) / 2,
    )
    return Fit(*terms)


def _overlap(gaps: Array) -> Array:
    return np.exp(np.maximum(gaps * np.float32(-0.5 / _OVERLAP_WIDTH**2), -30)).mean(axis=(1, 2))
