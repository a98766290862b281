"""Growing sets of nodes from seeds, to find those whose borders the trucks cross too seldom."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from carptif.graph.paths.heap import rise, sink
from carptif.jit import Floats, Ints, inline, inner, kernel
from carptif.solvers.params.bound import BOUND

FINE = 2**20  # steps in a unit of attraction, in the heap


class Graph(NamedTuple):
    """Half-links `first[v]` up to `first[v + 1]` leave node v. The last node is the sites, and joins no set.

    `driven` is each one's deadheads, `passes` its services and `load` theirs. A node's `weight` is its own load
    and half of its half-links'.
    """

    first: Ints
    other: Ints
    driven: Floats
    passes: Floats
    load: Floats
    weight: Floats


class Workspace(NamedTuple):
    """For each node, its `attraction` to the set, and whether it `is_in` it or `is_done` as a seed."""

    attraction: Floats
    is_in: NDArray[np.bool_]
    is_done: NDArray[np.bool_]
    heap: Ints


class Found(NamedTuple):
    """Set k is `members[start[k]:end[k]]`, and its border lacks `violation[k]` crossings. One seed's sets overlap."""

    members: Ints
    start: Ints
    end: Ints
    violation: Floats


@kernel
def grow_sets(
    graph: Graph, attractions: Floats, seeds: Ints, most: int, space: Workspace, found: Found
) -> int:
    """Grow up to `most` nodes from each seed, by the half-links' `attractions`. Returns how many sets were found."""
    count = used = 0
    for seed in seeds:
        if used + most > len(found.members):
            break
        if space.is_done[seed]:
            continue
        before = count
        size, count = _grow(graph, attractions, seed, most, space, found, used, count)
        for node in found.members[used : used + size]:
            space.is_in[node], space.attraction[node] = False, 0.0
            for half in range(graph.first[node], graph.first[node + 1]):
                space.attraction[graph.other[half]] = 0.0
        if count > before:
            for node in found.members[used : found.end[before]]:
                space.is_done[node] = True
            used = found.end[count - 1]
    return count


@inner
def _grow(
    graph: Graph,
    attractions: Floats,
    seed: int,
    most: int,
    space: Workspace,
    found: Found,
    start: int,
    count: int,
) -> tuple[int, int]:
    """Grow a set by the most attracted node, over and over. Of the sets that need as many trips, keep the worst."""
    space.heap[0], waiting, size = seed, 1, 0
    driven = passes = load = 0.0
    kept_trips, sites = -1, len(graph.weight) - 1
    while waiting > 0 and size < most:
        node, waiting = space.heap[0] & 0xFFFFFFFF, waiting - 1
        sink(space.heap, waiting, space.heap[waiting])
        if space.is_in[node]:
            continue
        space.is_in[node], found.members[start + size] = True, node
        size, load = size + 1, load + graph.weight[node]
        for half in range(graph.first[node], graph.first[node + 1]):
            other = graph.other[half]
            sign = -1.0 if space.is_in[other] else 1.0
            driven, passes = driven + sign * graph.driven[half], passes + sign * graph.passes[half]
            load += sign * graph.load[half] / 2
            if sign > 0 and other != sites and attractions[half] > 0:
                space.attraction[other] += attractions[half]
                rise(space.heap, waiting, -int(space.attraction[other] * FINE) << 32 | other)
                waiting += 1
        trips = math.ceil(load - 1e-6)
        violation = _deadheads_needed(trips, passes) - driven
        is_new = trips != kept_trips
        if violation > (
            BOUND.least_violation if is_new else found.violation[count - 1] + 1e-6
        ) and count < len(found.violation):
            count, kept_trips = count + is_new, trips
            found.start[count - 1], found.end[count - 1] = start, start + size
            found.violation[count - 1] = violation
    return size, count


@inline
def _deadheads_needed(trips: int, passes: float) -> float:
    return max(2 * trips - passes, passes % 2)
