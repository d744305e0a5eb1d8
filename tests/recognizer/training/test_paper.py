import cv2
import numpy as np
import pytest

from recognizer.errors import InputError
from recognizer.imaging import network
from recognizer.training.paper import photograph, photographed, run

STROKES = [np.array([[0.0, 0], [300, 0], [300, 100], [0, 100], [0, 0]]), np.array([[150.0, 100], [150, 160]])]


def test_the_homography_takes_the_strokes_onto_the_ink():
    photo = photograph(STROKES, np.random.default_rng(1))
    x, y = cv2.perspectiveTransform(np.concatenate(STROKES)[None], photo.homography)[0].round().astype(int).T
    assert photo.mask[y, x].all() and photo.mask.mean() < 0.05
    pixels, homography = photographed(STROKES, np.random.default_rng(1))
    assert np.array_equal(pixels, photo.pixels) and np.array_equal(homography, photo.homography)


def test_the_forward_pass_matches_its_trainable_twin():
    pytest.importorskip("torch")
    from recognizer.training.paper.model import Learner

    even, tones, _ = run.example([STROKES], np.random.default_rng(0))
    learner, table = Learner(1, 0), network.levels()
    expected = learner.odds(cv2.LUT(even, table)[None], cv2.LUT(tones, table).reshape(1, -1))[0].detach().numpy()
    assert np.allclose(network.ink_odds(learner.weights(), even), expected, atol=1e-4)


def test_a_seed_fixes_the_weights(tmp_path):
    pytest.importorskip("torch")
    for name in "ab":
        run.train_cleaner([STROKES], tmp_path / name, seed=3, effort=0.0002)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert network.load(tmp_path / "a").keys() == network.load().keys()


def test_other_files_are_refused_as_weights(tmp_path):
    np.savez(tmp_path / "later.npz", format="inkgraph-paper/2")
    (tmp_path / "text.npz").write_text("weights")
    for name, cause in (("later", "this release reads"), ("text", "not a weights file"), ("missing", "cannot read")):
        with pytest.raises(InputError, match=cause):
            network.load(tmp_path / f"{name}.npz")
