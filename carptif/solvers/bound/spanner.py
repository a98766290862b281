"""A point problem as a sparse network, in which no drive costs more than it really does."""

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from carptif.jit import Floats, Ints

ALL_PAIRS = 50  # points; up to here every pair is a link
STRETCH = 1.02  # how much longer than the direct drive a path may be
AT_ONCE, ROUNDS = 4, 8  # links that each point gains in a round


def spanner(distances: Floats) -> tuple[Ints, Floats]:
    """The ends of its links, and their costs there and back. Those are lowered by as much as any path is too long."""
    count = len(distances)
    is_link = np.full((count, count), count <= ALL_PAIRS)
    stretch, points = 1.0, np.arange(count)[:, None]
    if count > ALL_PAIRS:
        for _ in range(ROUNDS):
            wanted = np.where(_paths(distances, is_link) > STRETCH * distances, distances, np.inf)
            nearest = np.argpartition(wanted, AT_ONCE, axis=1)[:, :AT_ONCE]
            is_link[points, nearest] |= np.isfinite(wanted[points, nearest])
            is_link |= is_link.T
        is_link |= _paths(distances, is_link) > STRETCH * distances
        stretch = STRETCH
    ends = np.argwhere(np.triu(is_link | is_link.T, 1))
    return ends, distances[ends, ends[:, ::-1]] / stretch


def _paths(distances: Floats, is_link: Ints) -> Floats:
    return dijkstra(csgraph_from_dense(np.where(is_link, distances, np.inf), null_value=np.inf))
