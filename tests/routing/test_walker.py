"""The search along the streets against SciPy's."""

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from samp.routing.kernels.dijkstra import Graph, distances


@pytest.mark.parametrize("seed", range(5))
def test_distances_through_bends_dead_ends_and_rings(seed):
    rng = np.random.default_rng(seed)
    corners = 80
    chain = np.flatnonzero(rng.random(corners - 1) < 0.9)
    tail = np.r_[chain, rng.integers(corners, size=15)]
    head = np.r_[chain + 1, rng.integers(corners, size=15)]
    one_way = csr_array((rng.uniform(1, 9, len(tail)), (tail, head)), (corners, corners))
    streets = one_way + one_way.T
    graph = Graph(streets.indptr.astype(np.int64), streets.indices.astype(np.int64), streets.data)
    tails = np.sort(rng.integers(corners, size=300))
    heads = rng.integers(corners, size=300)
    limits = rng.choice([20, 50, np.inf], size=300)
    shortest = dijkstra(streets)[tails, heads]
    expected = np.where(shortest <= limits, shortest, np.inf)
    assert distances(graph, tails, heads, limits) == pytest.approx(expected)
    assert 0 < np.isfinite(expected).sum() < len(expected)
