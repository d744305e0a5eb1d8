from types import SimpleNamespace

import numpy as np
import pytest
from rdp import rdp

from recognizer.primitives import Page, index
from recognizer.primitives.islands import islands
from recognizer.primitives.polylines import as_complex, corner_indices, distance, distances, resampled


def dense(*corners):
    line = resampled(np.array(corners, dtype=complex), 200)
    return np.c_[line.real, line.imag]


@pytest.mark.parametrize("seed", range(10))
def test_corners_agree_with_the_rdp_package(seed):
    rng = np.random.default_rng(seed)
    points = np.c_[np.arange(60) * 5.0, rng.normal(size=60).cumsum()]
    expected = rdp(np.c_[points, np.zeros(60)], epsilon=1.5, return_mask=True)
    assert corner_indices(as_complex(points), 1.5).tolist() == np.flatnonzero(expected).tolist()


@pytest.mark.parametrize("grid", [1e-6, 1, 20])
def test_neighbours_are_the_same_with_and_without_the_tree(grid, monkeypatch):
    """A coarse grid makes ties."""
    rng = np.random.default_rng(0)
    strokes = [((rng.uniform(0, 400, 2) + rng.normal(0, 15, (k % 5 + 1, 2))) / grid).round() for k in range(80)]
    pages = []
    for loaded in ([], ["scipy.spatial"]):
        monkeypatch.setattr(index, "sys", SimpleNamespace(modules=loaded))
        pages.append(Page(strokes))
    assert np.array_equal(pages[0].unit, pages[1].unit)
    assert np.array_equal(pages[0].pairs, pages[1].pairs)


def test_the_tip_of_a_retraced_line_is_a_corner():
    assert corner_indices(np.array([0, 5, 10, 8, 6], dtype=complex), 0.5).tolist() == [0, 2, 4]


@pytest.mark.parametrize("seed", range(10))
def test_the_two_distance_functions_agree(seed):
    points, line = np.random.default_rng(seed).normal(size=(2, 6, 2)) @ [1, 1j]
    assert distances(points, line) == pytest.approx([distance(point, line.tolist()) for point in points])


def test_a_rectangle_has_four_segments():
    assert len(Page([dense(0, 100, 100 + 50j, 50j, 0)]).segments(0)) == 4


def test_a_tail_is_cut_from_its_ring_unless_the_stroke_is_pinned():
    stroke = dense(50 + 50j, 50j, 0, 100, 100 + 50j, 50 + 50j, 50 + 120j)
    page = Page([stroke])
    assert page.stroke == [0, 0]
    assert page.to_input(page.pieces[1][0]) == pytest.approx((50, 50), abs=7)
    assert len(Page([stroke], whole={0})) == 1


def test_an_overshoot_is_no_tail():
    assert len(Page([dense(0, 100, 100 + 50j, 50j, -12j)])) == 1


def test_neighbours_are_mutual_and_include_the_nearest():
    places = np.random.default_rng(0).uniform(0, 1000, (80, 2))
    page = Page([np.array([place, place + 1]) for place in places])
    for i, place in enumerate(places):
        assert np.argsort(np.hypot(*(places - place).T))[1] in page.neighbours[i]
        assert all(i in page.neighbours[j] for j in page.neighbours[i])


def test_islands_part_at_wide_gaps_but_not_through_a_tie():
    strokes = [np.array([(x + 12.0 * k, 0), (x + 12.0 * k + 9, 9)]) for x in (0, 900) for k in range(15)]
    assert islands(strokes) == [list(range(15)), list(range(15, 30))]
    assert islands(strokes, [(3, 20)]) == [list(range(30))]
