import numpy as np
import pytest

from recognizer.primitives.polylines import resampled
from recognizer.spotting.dendrogram import dendrogram, folding, measure
from recognizer.spotting.descriptors import ORDERS, Discs, alignments


def points(*corners):
    return resampled(np.array(corners, complex), 96)[None]


def touching(lines):
    return [(i, j) for i, a in enumerate(lines) for j, b in enumerate(lines[:i]) if {a[0], a[-1]} & {b[0], b[-1]}]


def test_folding_is_high_for_what_encloses_and_low_for_a_line():
    assert folding(points(0, 1, 1 + 1j, 1j, 0)) == pytest.approx(1)
    assert folding(points(0, 1j, 1 + 1j, 1)) == pytest.approx(1)
    assert max(folding(points(0, 1)), folding(points(0, 1 + 1j)), folding(points(0, 1, 1 + 1j))) < 0.2


def test_the_measure_grows_with_size():
    line, weights = points(0, 3, 3 + 1j), np.ones((1, 96))
    assert measure(2 * line, weights) == pytest.approx(2 * measure(line, weights))


def test_a_triangle_and_a_square_form_before_the_line_between_them_joins():
    sides = [
        (0, 10),
        (10, 5 + 9j),
        (5 + 9j, 0),
        (10, 40),
        (40, 50),
        (50, 50 + 10j),
        (50 + 10j, 40 + 10j),
        (40 + 10j, 40),
    ]
    lines = [np.array(side, complex) for side in sides]
    groups = dendrogram(lines, touching(lines))
    assert {0, 1, 2} in groups and {4, 5, 6, 7} in groups
    assert len(groups) == 2 * len(lines) - 1 and groups[-1] == set(range(8))


def test_looking_ahead_keeps_a_lead_out_of_a_symbol():
    lines = [np.array(side, complex) for side in [(0, 10), (10, 10 + 10j), (10 + 10j, 10j), (10j, 0), (0, -6)]]
    assert {0, 1, 2, 3} not in dendrogram(lines, touching(lines), attenuation=[1])
    assert {0, 1, 2, 3} in dendrogram(lines, touching(lines))


@pytest.mark.parametrize("descriptor", ORDERS)
@pytest.mark.parametrize("seed", range(4))
def test_magnitudes_ignore_the_pose_and_phases_recover_it(descriptor, seed):
    rng = np.random.default_rng(seed)
    shape, turn = points(*rng.random((5, 2)) @ [1, 1j]), np.exp(2j * np.pi * rng.random())
    moved = 40 - 7j + 9 * turn * (shape.conj() if seed % 2 else shape)
    before, after = (Discs.around(z).moments(descriptor) for z in (shape, moved))
    assert np.abs(after) == pytest.approx(np.abs(before), abs=1e-3)
    turns, mirrored, _ = alignments(before[0], after, descriptor, 1)
    assert abs(turns[0, 0] - turn) < 0.05 and mirrored[0, 0] == seed % 2
