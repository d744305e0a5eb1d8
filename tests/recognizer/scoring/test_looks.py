import numpy as np
import pytest

from recognizer.primitives import Page
from recognizer.scoring.looks import SIDE, look_logits, sketches

TURN = np.linspace(0, 2 * np.pi, 40)
RING = np.c_[np.cos(TURN), np.sin(TURN)]
LEAD = np.array([[1.0, 0], [4, 0]])


def test_a_sketch_has_the_group_and_its_surroundings_apart():
    own, others = np.moveaxis(sketches(Page([RING, LEAD]), [[0]])[0] > 100, -1, 0)
    assert np.nonzero(own)[1].mean() == pytest.approx((SIDE - 1) / 2, abs=1)
    assert others[SIDE // 2 - 1 : SIDE // 2 + 1, -1].any() and not others[:, : SIDE // 2].any()


@pytest.mark.parametrize("scale, shift", [(1e-9, 0), (1e12, 0), (3, -5000)])
def test_a_sketch_is_free_of_scale_and_place(scale, shift):
    plain, moved = (sketches(Page([RING * s + d, LEAD * s + d]), [[0]]) for s, d in ((1, 0), (scale, shift)))
    assert np.abs(plain.astype(int) - moved).mean() < 0.5


def test_a_dot_among_long_lines_can_be_sketched():
    assert sketches(Page([np.array([[2.0, 0]]), LEAD]), [[0]])[0, ..., 0].any()


def test_numpy_runs_what_training_has_learned():
    pytest.importorskip("torch")
    from recognizer.training.looks import fit_looks

    drawn = sketches(Page([RING, LEAD]), [[0], [1]])
    layers = fit_looks(drawn, np.array([2, 0]), 3, 30, 0, lambda step: None)
    assert look_logits(layers, drawn).argmax(axis=1).tolist() == [2, 0]
    assert np.float64(1e-300) * 1e-10 > 0  # training leaves the processor's arithmetic as it was
