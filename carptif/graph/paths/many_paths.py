"""A table of shortest paths from a hierarchy, with no search: Delling, Goldberg and Werneck's RPHAST.

Costs to the targets are passed up the edges that come down to them, and then down those that the sources climb.
One sweep serves many targets, in the lanes of the processor's vectors.
"""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from carptif.graph.paths.hierarchy import Hierarchy
from carptif.graph.units import UNREACHABLE
from carptif.jit import Ints, kernel

LANES = 64
AT_ONCE = 8 * LANES  # targets; few enough for Ctrl-C to be heard

Table = NDArray[np.int32]


def fill_table(
    hierarchy: Hierarchy, sources: Ints, targets: Ints, table: Table, offset: int, workers: int
) -> None:
    """Write the cost from each source to each target, from row and column `offset` on."""
    down, up = _above(hierarchy.down, targets, hierarchy.size), _above(hierarchy.up, sources, hierarchy.size)
    passes = np.concatenate([down, up[::-1, [1, 0, 2]]])
    used = np.unique(np.concatenate([sources, targets, passes[:, :2].ravel()]))
    number = np.zeros(hierarchy.size, np.int64)
    number[used] = np.arange(len(used))
    passes[:, :2], rows = number[passes[:, :2]], number[sources]

    def fill(start: int) -> None:
        costs, is_reached = np.empty((len(used), LANES), np.int32), np.empty(len(used), np.bool_)
        own = number[targets[start : start + AT_ONCE]]
        _sweep(passes, rows, own, costs, is_reached, table[offset:], offset + start)

    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(fill, range(0, len(targets), AT_ONCE)))


def _above(edges: Table, vertices: Ints, size: int) -> Table:
    """Those of the edges that can be climbed from the vertices."""
    is_reached = np.zeros(size, np.bool_)
    is_reached[vertices] = True
    _climb(edges, is_reached)
    return edges[is_reached[edges[:, 0]]]


@kernel
def _climb(edges: Table, is_reached: NDArray[np.bool_]) -> None:
    for edge in range(len(edges)):
        is_reached[edges[edge, 1]] |= is_reached[edges[edge, 0]]


@kernel
def _sweep(
    passes: Table,
    sources: Ints,
    targets: Ints,
    costs: Table,
    is_reached: NDArray[np.bool_],
    table: Table,
    column: int,
) -> None:
    """Fill columns of the table. Each of the `passes` is a vertex, one that takes its costs, and the cost between."""
    for first in range(0, len(targets), LANES):
        lanes = min(LANES, len(targets) - first)
        costs.fill(UNREACHABLE)
        is_reached.fill(False)
        for lane in range(lanes):
            costs[targets[first + lane], lane], is_reached[targets[first + lane]] = 0, True
        for at in range(len(passes)):
            giver, taker, cost = np.uint32(passes[at, 0]), np.uint32(passes[at, 1]), passes[at, 2]
            if is_reached[giver]:
                is_reached[taker] = True
                for lane in range(costs.shape[1]):
                    costs[taker, lane] = min(costs[taker, lane], np.int32(costs[giver, lane] + cost))
        for row in range(len(sources)):
            source, start = np.uint64(sources[row]), np.uint64(column + first)
            for lane in range(lanes):
                table[row, start + np.uint64(lane)] = costs[source, lane]
