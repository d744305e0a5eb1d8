"""Connected components of small graphs."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components


def components(count: int, pairs: Sequence[tuple[int, int]], connection: str = "weak") -> list[int]:
    """The number of the component of each of `count` items. A "strong" one follows pairs from first to second only."""
    i, j = np.array(pairs, dtype=int).reshape(-1, 2).T
    return connected_components(coo_matrix((np.ones(len(i)), (i, j)), (count, count)), True, connection)[1].tolist()
