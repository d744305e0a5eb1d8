import numpy as np
import pytest

from recognizer.primitives.chains import chain_graph


def graph(*strokes, reach=3):
    return chain_graph([np.array(stroke, float) for stroke in strokes], reach)


def degrees(found):
    return sorted(map(len, found.meeting()))


def test_crossing_strokes_are_parted():
    found = graph([(0, 50), (100, 50)], [(50, 0), (50, 100)])
    assert degrees(found) == [1, 1, 1, 1, 4]
    assert 50 + 50j in found.junctions


@pytest.mark.parametrize("tip", [-2, 0, 2])
def test_an_end_that_stops_short_or_overshoots_makes_a_tee(tip):
    assert degrees(graph([(0, 0), (100, 0)], [(50, 80), (50, tip)])) == [1, 1, 1, 3]


def test_an_end_out_of_reach_stays_free():
    assert degrees(graph([(0, 0), (100, 0)], [(50, 80), (50, 5)])) == [1, 1, 1, 1]


def test_four_sides_and_one_stroke_give_the_same_ring():
    sides = graph([(0, 0), (50, 0)], [(50, 50), (51, 1)], [(0, 50), (49, 50)], [(0, 49), (0, 1)])
    whole = graph([(0, 0), (50, 0), (50, 50), (0, 50), (0, 2)])
    for found in (sides, whole):
        (ring,) = found.chains
        assert ring.start == ring.end
        assert np.abs(np.diff(ring.line)).sum() == pytest.approx(200, abs=4)
    assert sorted(sides.chains[0].strokes) == [0, 1, 2, 3]


def test_a_stroke_is_parted_where_it_crosses_itself():
    assert degrees(graph([(0, 0), (60, 60), (60, 0), (0, 60)])) == [1, 1, 4]


@pytest.mark.parametrize("strokes", [[], [[(1, 1)]], [[(1, 1), (1, 1)]], [[(0, 0), (1, 0)]]])
def test_dots_make_no_chains(strokes):
    assert graph(*strokes).chains == ()


@pytest.mark.parametrize("seed", range(10))
def test_order_and_direction_do_not_matter_and_chains_end_at_their_junctions(seed):
    strokes = list(np.random.default_rng(seed).uniform(0, 100, (6, 3, 2)))
    found, backwards = chain_graph(strokes, 0.5), chain_graph([s[::-1] for s in strokes[::-1]], 0.5)
    assert degrees(found) == degrees(backwards)
    for chain in found.chains:
        assert chain.line[[0, -1]].tolist() == found.junctions[[chain.start, chain.end]].tolist()
    drawn = sum(np.hypot(*np.diff(stroke, axis=0).T).sum() for stroke in strokes)
    assert sum(np.abs(np.diff(chain.line)).sum() for chain in found.chains) == pytest.approx(drawn, rel=0.03)
