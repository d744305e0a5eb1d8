import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from recognizer.primitives import Page
from recognizer.primitives.corners import cut_at_corners
from recognizer.primitives.polylines import arc_lengths, as_pairs


def test_a_wire_is_parted_from_the_zigzag_that_it_runs_into():
    line = np.array([0, 200, 210 - 20j, 225 + 20j, 240 - 20j, 250, 450])
    pieces = cut_at_corners(line, 30)
    assert [pieces[0].tolist(), pieces[-1].tolist()] == [[0, 200], [250, 450]]
    assert (len(Page([as_pairs(line)], corners=True)), len(Page([as_pairs(line)], {0}, corners=True))) == (6, 1)


def test_a_circle_and_a_hooked_line_stay_whole():
    assert len(cut_at_corners(50 * np.exp(1j * np.linspace(0, 6.3, 60)), 30)) == 1
    assert len(cut_at_corners(np.array([0, 200, 197 + 5j]), 30)) == 1


@given(st.lists(st.builds(complex, st.integers(-99, 99), st.integers(-99, 99)), min_size=1, max_size=30))
def test_no_ink_is_lost(points):
    line = np.array(points)
    assert np.isclose(sum(arc_lengths(piece)[-1] for piece in cut_at_corners(line, 10)), arc_lengths(line)[-1])
