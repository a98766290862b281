"""Solve an arc-routing instance with PyVRP 0.14, as a user without carptif would.

    python -m benchmarks.pyvrp_peer INSTANCE SECONDS SEED [VEHICLES]

A two-way street is a pair of mutually exclusive clients, facilities are reload depots, and the way home leads
through the best facility. SECONDS is search time only: building the model is not charged to PyVRP.
"""

import json
import math
import sys

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from tests.checkers.check_plan import Instance, read_instance


def node_distances(instance: Instance) -> tuple[dict[int, int], np.ndarray]:
    """Each node's index, and the shortest paths between them."""
    nodes = {end for link in instance.links for end in (link.tail, link.head)}
    index = {node: number for number, node in enumerate(sorted(nodes))}
    cheapest: dict[tuple[int, int], float] = {}
    for link in instance.links:
        forward = index[link.tail], index[link.head]
        for arc in (forward, forward[::-1]) if link.two_way else (forward,):
            cheapest[arc] = min(cheapest.get(arc, math.inf), link.travel)
    graph = csr_array((list(cheapest.values()), tuple(zip(*cheapest, strict=True))), shape=(len(index),) * 2)
    return index, np.minimum(dijkstra(graph), 1e9).astype(np.int64)


def model(instance: Instance, vehicles: int | None) -> pyvrp.ProblemData:
    index, distance = node_distances(instance)
    is_plain = instance.facilities == [instance.depot] and instance.shift == math.inf
    stops = [index[node] for node in (instance.depot, *([] if is_plain else instance.facilities))]
    tails, heads, service = list(stops), list(stops), [0] + [instance.unload] * (len(stops) - 1)
    clients, groups = [], []
    required = [link for link in instance.links if link.required]
    for link in required:
        group, arcs = None, [(link.tail, link.head)]
        if link.two_way:
            group, arcs = len(groups), [*arcs, (link.head, link.tail)]
            groups.append(pyvrp.ClientGroup([len(clients), len(clients) + 1]))
        for tail, head in arcs:
            clients.append(
                pyvrp.Client(len(tails), delivery=[int(link.demand)], required=group is None, group=group)
            )
            tails.append(index[tail])
            heads.append(index[head])
            service.append(link.service)

    matrix = distance[np.ix_(heads, tails)] + np.array(service, dtype=np.int64)
    sites = [index[node] for node in instance.facilities]
    home = (distance[np.ix_(heads, sites)] + distance[sites, stops[0]]).min(axis=1)
    matrix[len(stops) :, 0] = home[len(stops) :] + int(instance.unload)
    np.fill_diagonal(matrix, 0)

    trips = math.ceil(sum(link.demand for link in required) / instance.capacity)
    shifts = math.ceil(sum(service) / instance.shift)
    fleet = pyvrp.VehicleType(
        num_available=vehicles or 2 * max(trips, shifts) + 3,
        capacity=[int(instance.capacity)],
        max_distance=int(min(instance.shift, 2**62)),
        reload_depots=list(range(1, len(stops))),
    )
    locations = [pyvrp.Location(0, 0) for _ in tails]
    depots = [pyvrp.Depot(number) for number in range(len(stops))]
    return pyvrp.ProblemData(locations, clients, depots, [fleet], [matrix], [np.zeros_like(matrix)], groups)


def main(path: str, seconds: str, seed: str, vehicles: str = "0") -> None:
    data = model(read_instance(path), int(vehicles))
    best = pyvrp.solve(data, MaxRuntime(float(seconds)), seed=int(seed), collect_stats=False).best
    print(json.dumps({"cost": best.distance(), "routes": best.num_routes(), "feasible": best.is_feasible()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
