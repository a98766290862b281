"""A point problem as a sparse network, in which no drive costs more than it really does."""

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from carptif.jit import Floats, Ints
from carptif.solvers.params.bound import BOUND


def spanner(distances: Floats) -> tuple[Ints, Floats]:
    """Choose links, and return their ends and their costs each way, lowered by as much as any path is too long."""
    count = len(distances)
    is_link = np.full((count, count), count <= BOUND.all_pairs)
    stretch, points = 1.0, np.arange(count)[:, None]
    if count > BOUND.all_pairs:
        for _ in range(BOUND.spanner_rounds):
            wanted = np.where(_paths(distances, is_link) > BOUND.stretch * distances, distances, np.inf)
            nearest = np.argpartition(wanted, BOUND.links_a_round, axis=1)[:, : BOUND.links_a_round]
            is_link[points, nearest] |= np.isfinite(wanted[points, nearest])
            is_link |= is_link.T
        is_link |= _paths(distances, is_link) > BOUND.stretch * distances
        stretch = BOUND.stretch
    ends = np.argwhere(np.triu(is_link | is_link.T, 1))
    return ends, distances[ends, ends[:, ::-1]] / stretch


def _paths(distances: Floats, is_link: Ints) -> Floats:
    return dijkstra(csgraph_from_dense(np.where(is_link, distances, np.inf), null_value=np.inf))
