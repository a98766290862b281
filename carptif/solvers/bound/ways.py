"""The vertices that trucks flow between: the nodes where turns are free, and else both ends of each arc."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from carptif.jit import Floats, Ints
from carptif.solvers.bound.relaxed import Relaxed


class Ways(NamedTuple):
    """Arcs run from their `starts` to their `finishes`, and sites have a vertex for `leaving` and for `arriving`.

    Steps join those, from their `sources` to their `targets`.
    """

    size: int
    starts: Ints
    finishes: Ints
    leaving: Ints
    arriving: Ints
    sources: Ints
    targets: Ints
    step_costs: Floats


def ways_of(relaxed: Relaxed) -> Ways:
    sites, (link, backward, _) = relaxed.sites, relaxed.arcs
    tails, heads = relaxed.ends[link, backward], relaxed.ends[link, 1 - backward]
    if relaxed.moves is None:
        return Ways(relaxed.nodes, tails, heads, sites, sites, link[:0], link[:0], np.zeros(0))
    starts, finishes = np.arange(2 * len(link)).reshape(2, -1)
    arriving, leaving = np.arange(2 * len(sites)).reshape(2, -1) + 2 * len(link)
    (left, first), (reached, last), (here, there) = (
        np.nonzero(sites[:, None] == one) for one in (tails, heads, sites)
    )
    before, after, costs = relaxed.moves
    sources = np.concatenate([finishes[before], leaving[left], finishes[last], leaving[here]])
    targets = np.concatenate([starts[after], starts[first], arriving[reached], arriving[there]])
    costs = np.pad(costs, (0, len(sources) - len(costs)))
    return Ways(2 * (len(link) + len(sites)), starts, finishes, leaving, arriving, sources, targets, costs)


def ways_home(relaxed: Relaxed, ways: Ways) -> Floats:
    """The least cost from each facility to each depot. An unload on the way is a chance to turn."""
    depots = len(relaxed.depots)
    sources = np.concatenate([ways.starts, ways.sources, ways.arriving[depots:]])
    targets = np.concatenate([ways.finishes, ways.targets, ways.leaving[depots:]])
    costs = np.concatenate([relaxed.arcs.cost, ways.step_costs, relaxed.unloads])
    order = np.argsort(costs)
    cheapest = order[np.unique((sources * ways.size + targets)[order], return_index=True)[1]]
    ends = sources[cheapest].astype(np.int32), targets[cheapest].astype(np.int32)
    graph = csr_array((costs[cheapest], ends), (ways.size, ways.size))
    return dijkstra(graph, indices=ways.leaving[depots:])[:, ways.arriving[:depots]]
