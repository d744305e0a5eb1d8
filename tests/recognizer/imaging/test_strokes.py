import cv2
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recognizer.imaging.forks import parted_at_forks
from recognizer.imaging.strokes import strokes_of


def mask_of(*lines, pen=3, filled=()):
    image = np.zeros((400, 400), np.uint8)
    for line in lines:
        cv2.polylines(image, [np.array(line, np.int32)], False, 255, pen - 1, cv2.LINE_AA)
    for polygon in filled:
        cv2.fillPoly(image, [np.array(polygon, np.int32)], 255, cv2.LINE_AA)
    return image > 110


def has_line(strokes, a, b, slack=5):
    ends = [stroke[[0, -1]] for stroke in strokes]
    return any(min(np.abs(own - (a, b)).max(), np.abs(own - (b, a)).max()) <= slack for own in ends)


@pytest.mark.parametrize("pen", [3, 5, 8])
@pytest.mark.parametrize("other", [[(200, 40), (200, 360)], [(80, 60), (320, 340)]])
def test_a_line_is_carried_through_a_crossing(pen, other):
    mask = mask_of([(40, 200), (360, 200)], other, pen=pen)
    strokes = strokes_of(mask).strokes
    assert len(strokes) == 2
    assert has_line(strokes, (40, 200), (360, 200), pen) and has_line(strokes, *other, pen)
    assert len(strokes_of(mask, follow=False).strokes) == 4


def test_a_line_is_carried_over_a_small_gap_but_not_a_wide_one_or_a_step():
    assert len(strokes_of(mask_of([(40, 200), (195, 200)], [(207, 200), (360, 200)])).strokes) == 1
    assert len(strokes_of(mask_of([(40, 200), (170, 200)], [(230, 200), (360, 200)])).strokes) == 2
    assert len(strokes_of(mask_of([(40, 200), (195, 200)], [(207, 212), (360, 212)])).strokes) == 2


def test_a_box_with_a_line_on_its_side_is_four_sides_and_the_line():
    corners = [(100, 50), (300, 50), (300, 150), (100, 150), (100, 50)]
    strokes = strokes_of(mask_of(corners, [(200, 150), (200, 300)])).strokes
    assert len(strokes) == 5
    assert all(has_line(strokes, corners[k], corners[k + 1]) for k in range(4))
    assert has_line(strokes, (200, 150), (200, 300))


def test_a_fork_with_no_clear_way_on_is_left_to_the_grammar():
    assert len(strokes_of(mask_of([(40, 200), (200, 200)], [(360, 140), (200, 200), (360, 260)])).strokes) == 3


def test_a_line_is_parted_where_it_bends_at_a_fork_and_nowhere_else():
    bent, straight = np.array([(0.0, 60), (100, 0), (200, 0)]), np.array([(0.0, 0), (200, 0)])
    arc = 100 + 50 * np.c_[np.sin(turns := np.linspace(-2, 2, 99)), -np.cos(turns) - 1]
    branch = np.array([(0.0, -60), (100, 0)])
    assert [part.tolist() for part in parted_at_forks([bent, branch], 3)[:2]] == [bent[:2].tolist(), bent[1:].tolist()]
    assert [len(parted_at_forks(lines, 3)) for lines in ([bent], [straight, branch], [arc, branch])] == [1, 2, 2]


@pytest.mark.parametrize("radius", [12, 30, 150])
def test_a_circle_is_one_closed_stroke(radius):
    turns = np.linspace(0, 2 * np.pi, 200)
    (stroke,) = strokes_of(mask_of(np.rint(200 + radius * np.c_[np.cos(turns), np.sin(turns)]))).strokes
    assert (stroke[0] == stroke[-1]).all()
    assert np.abs(np.hypot(*(stroke - 200.5).T) - radius).max() < 1.5


@pytest.mark.parametrize("half", [7, 12, 30])
def test_a_filled_head_keeps_its_width(half):
    head = [(200 - half, 300), (200 + half, 300), (200, 300 + 2 * half)]
    traced = strokes_of(mask_of([(200, 40), (200, 300)], filled=[head]))
    assert np.ptp(np.concatenate(traced.strokes)[:, 0]) > half
    assert len(traced.solids) == 1


def test_a_dot_is_kept_and_an_empty_mask_has_nothing():
    mask = np.zeros((40, 40), bool)
    assert strokes_of(mask).strokes == []
    mask[10:13, 20:23] = True
    (dot,) = strokes_of(mask).strokes
    assert dot.tolist() == [[21.5, 11.5]]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 2**32), st.sampled_from([0.0, 0.8, 2.0, 5.0]), st.floats(0.05, 1), st.integers(1, 70))
def test_any_mask_gives_finite_strokes_on_the_page(seed, blur, share, width):
    noise = np.random.default_rng(seed).random((60, width))
    noise = cv2.GaussianBlur(noise, (0, 0), blur) if blur else noise
    strokes = strokes_of(noise <= np.quantile(noise, share)).strokes
    points = np.concatenate(strokes)
    assert (points >= 0).all() and (points <= (width, 60)).all()
