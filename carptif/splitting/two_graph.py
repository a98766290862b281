"""The split of Ghiani et al., which builds both auxiliary graphs: O(n·M·B) time, O(n·(M + B)) memory.

The first graph has an arc for every feasible trip. Its shortest paths are the arcs of the second, one
for every feasible route, and the shortest path through that is the split.
"""

from typing import NamedTuple

import numpy as np

from carptif.jit import Ints, inner, kernel
from carptif.splitting.labels import (
    UNREACHED,
    Labels,
    Scan,
    mark_route_ends,
    mark_unloads,
    offer_routes,
    starts_route,
)
from carptif.splitting.legs import FORBIDDEN, Legs, fits, overruns


class Graph(NamedTuple):
    """The arc from position i to position i + k costs ``cost[first[i] + k]``."""

    first: Ints
    cost: Ints


@kernel
def split_two_graph(legs: Legs, labels: Labels, scan: Scan, cuts: Ints) -> int:
    """Fill `cuts` and return the cost, or UNREACHED."""
    trips = _trip_graph(legs)
    routes = _route_graph(legs, trips, scan)
    for start in range(legs.starts):
        count = routes.first[start + 1] - routes.first[start]
        for length in range(count):
            scan.cost[start + length] = routes.cost[routes.first[start] + length]
        offer_routes(legs, labels, scan.cost, start, start + count)
    cost = mark_route_ends(labels, cuts)
    for start in range(legs.starts):
        if cost != UNREACHED and starts_route(cuts, start):
            _shortest_paths(legs, trips, scan, start)
            mark_unloads(scan, cuts, start)
    return cost


@kernel
def _trip_graph(legs: Legs) -> Graph:
    size = len(legs.begin)
    first, stop = np.zeros(size + 1, np.int64), 0
    for start in range(size):
        stop = max(stop, start)
        while (
            stop < size
            and fits(legs, start, stop)
            and not overruns(legs, legs.finish[stop] - legs.begin[start])
        ):
            stop += 1
        first[start + 1] = first[start] + stop - start
    cost = np.empty(first[size], np.int64)
    for start in range(size):
        for length in range(first[start + 1] - first[start]):
            cost[first[start] + length] = legs.finish[start + length] - legs.begin[start]
    return Graph(first, cost)


@kernel
def _route_graph(legs: Legs, trips: Graph, scan: Scan) -> Graph:
    first, cost = np.zeros(legs.starts + 1, np.int64), np.empty(len(trips.cost), np.int64)
    for start in range(legs.starts):
        count = _shortest_paths(legs, trips, scan, start) - start
        first[start + 1] = first[start] + count
        if first[start + 1] > len(cost):
            cost = np.concatenate((cost, np.empty(first[start + 1], np.int64)))
        for length in range(count):
            cost[first[start] + length] = scan.cost[start + length]
    return Graph(first, cost)


@inner
def _shortest_paths(legs: Legs, trips: Graph, scan: Scan, source: int) -> int:
    """Bellman's algorithm on the trip graph. Returns the first position out of reach within the shift."""
    start = stop = source
    while start <= stop and start < len(legs.begin):
        arrival = legs.out[source] if start == source else scan.cost[start - 1] + legs.via[start - 1]
        for length in range(trips.first[start + 1] - trips.first[start]):
            last, cost = start + length, arrival + trips.cost[trips.first[start] + length]
            if overruns(legs, cost):
                break
            if last == stop:
                scan.cost[last] = FORBIDDEN
                stop += 1
            if cost <= scan.cost[last]:
                scan.cost[last], scan.trip_start[last] = cost, start
        start += 1
    return stop
