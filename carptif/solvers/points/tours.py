"""The order in which to visit a few customers from the depot."""

import numpy as np
from numpy.typing import NDArray

from carptif.jit import Ints, kernel
from carptif.solvers.params.points import POINTS


def best_tour(distances: NDArray[np.int32], customers: tuple[int, ...]) -> tuple[int, list[int]]:
    """A tour's cost and order: optimal for a few customers, and by 2-opt from nearest neighbours for more."""
    nodes = np.array([*customers, 0])
    table, order = distances[np.ix_(nodes, nodes)].astype(np.int64), np.arange(len(customers))
    if len(customers) <= POINTS.most_exact:
        _held_karp(table, np.full((1 << len(customers), len(customers)), 2**60), order)
    else:
        _two_opt(table, order)
    return int(table[[-1, *order], [*order, -1]].sum()), nodes[order].tolist()


@kernel
def _held_karp(table: Ints, cost: Ints, order: Ints) -> None:
    """Find the best order in O(2ⁿ·n²). `cost[visited, last]` is the least from the depot, the table's last node."""
    count = len(order)
    for last in range(count):
        cost[1 << last, last] = table[count, last]
    for visited in range(1, 1 << count):
        for last in range(count):
            for onward in range(count if visited >> last & 1 else 0):
                if not visited >> onward & 1:
                    more = visited | 1 << onward
                    cost[more, onward] = min(cost[more, onward], cost[visited, last] + table[last, onward])
    visited, following = (1 << count) - 1, count
    for position in range(count - 1, -1, -1):
        best = 0
        for last in range(count):
            if cost[visited, last] + table[last, following] < cost[visited, best] + table[best, following]:
                best = last
        order[position] = following = best
        visited ^= 1 << best


@kernel
def _two_opt(table: Ints, order: Ints) -> None:
    count = len(order)
    for position in range(count):
        here = order[position - 1] if position else count
        for other in range(position + 1, count):
            if table[here, order[other]] < table[here, order[position]]:
                order[position], order[other] = order[other], order[position]
    improved = True
    while improved:
        improved = False
        for first in range(count):
            for last in range(first + 1, count):
                before = order[first - 1] if first else count
                after = order[last + 1] if last + 1 < count else count
                now = table[before, order[first]] + table[order[last], after]
                if table[before, order[last]] + table[order[first], after] < now:
                    for step in range((last - first + 1) // 2):
                        order[first + step], order[last - step] = order[last - step], order[first + step]
                    improved = True
