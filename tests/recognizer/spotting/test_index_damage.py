import io

import numpy as np
import pytest

from recognizer import Ink
from recognizer.spotting import index
from recognizer.spotting.drawing import Drawing

DRAWING = Drawing.of(Ink([[(0, 0), (80, 0), (80, 40), (0, 40), (0, 1)], [(40, 42), (40, 98)]]))


@pytest.mark.parametrize("key", ["points1", "counts1", "centres1", "radii1", "boxes1", "moments1"])
def test_an_entry_whose_arrays_do_not_fit_together_counts_as_missing(tmp_path, key):
    (entry := tmp_path / "a.npz").write_bytes(data := index.packed([DRAWING]))
    assert np.array_equal(index.load(entry, "a")[0].moments, DRAWING.moments)
    arrays = dict(np.load(io.BytesIO(data)))
    np.savez(entry, **arrays | {key: arrays[key][1:]})
    assert index.load(entry, "a") is None
