import numpy as np
import pytest

from recognizer import InputError, recognize
from recognizer.grammar import load_grammar
from recognizer.scoring.clusters import clusters
from recognizer.scoring.network import Weights

SHIPPED = load_grammar("flowchart").weights


def test_weights_are_saved_as_they_were_loaded(tmp_path):
    Weights.load(SHIPPED).save(tmp_path / "again.npz")
    assert (tmp_path / "again.npz").read_bytes() == SHIPPED.read_bytes()


@pytest.mark.parametrize("keep", [0, 10, 5000])
def test_damaged_weights_are_refused(tmp_path, keep):
    (file := tmp_path / "w.npz").write_bytes(SHIPPED.read_bytes()[:keep])
    with pytest.raises(InputError, match=r"w\.npz: not a weights file"):
        recognize([], scores=file)


def test_weights_of_a_later_format_are_refused(tmp_path):
    np.savez(tmp_path / "w.npz", format="inkgraph-weights/9")
    with pytest.raises(InputError, match="inkgraph-weights/9"):
        recognize([], scores=tmp_path / "w.npz")


def test_clusters_weigh_all_the_bonds_between_them():
    assert clusters(range(4), {(0, 1): 5.0, (1, 2): 1.0, (0, 2): -3.0, (2, 3): 2.0}) == [[0, 1], [2, 3]]
