"""A district's deadheads in a fraction of the time: exact nearby, and by way of a few hubs beyond.

Every figure is the cost of some legal drive, so it is never too low, and a plan that fits these tables
fits the streets. The search spends nearly all its look-ups nearby.
"""

import numpy as np
from numpy.typing import NDArray

from carptif.graph.drive_graph import Edges
from carptif.graph.network import Network
from carptif.graph.shortest_paths import EVERYWHERE, Tree, fill_costs, find_path
from carptif.graph.tables import UNREACHABLE
from carptif.jit import Ints, kernel

HUBS = 40
NEARBY = 1200  # vertices that each search settles


def estimate_costs(
    network: Network, exits: Ints, entries: Ints, table: NDArray[np.int32], offset: int
) -> None:
    """Like `fill_costs`, from `exits` to `entries`."""
    assert network.edges is not None
    forward, backward = network.edges, network.edges.reversed()
    tree = Tree.over(forward)
    fill_costs(forward, tree, exits, entries, table, offset, NEARBY)
    hubs = _busy_vertices(network, forward, tree, exits, entries)
    from_hub, to_hub = (
        np.zeros((len(hubs), len(entries)), np.int32),
        np.zeros((len(hubs), len(exits)), np.int32),
    )
    fill_costs(forward, tree, hubs, entries, from_hub, 0, EVERYWHERE)
    fill_costs(backward, tree, hubs, exits, to_hub, 0, EVERYWHERE)
    # The real drive may spend on a detour what this one pays in penalties, so they count as time here.
    grain = network.time.grain
    to_hub, from_hub = (-(-costs // grain) * grain for costs in (to_hub, from_hub))
    _lower_by_hubs(table, offset, np.minimum(to_hub, UNREACHABLE - grain), from_hub)


def _busy_vertices(network: Network, edges: Edges, tree: Tree, exits: Ints, entries: Ints) -> Ints:
    """The middles of random drives, which tend to be on through roads."""
    generator, arcs, hubs = np.random.default_rng(0), np.zeros(len(tree.cost), np.int64), []
    for source, target in zip(generator.choice(exits, HUBS), generator.choice(entries, HUBS), strict=True):
        count = find_path(edges, tree, source, target, arcs)
        hubs.append(network.entry_of_arc[arcs[count // 2]] if count else target)
    return np.unique(hubs)


@kernel
def _lower_by_hubs(
    table: NDArray[np.int32], offset: int, to_hub: NDArray[np.int32], from_hub: NDArray[np.int32]
) -> None:
    for source in range(to_hub.shape[1]):
        row = table[source, offset:]
        for hub in range(len(to_hub)):
            there, onward = to_hub[hub, source], from_hub[hub]
            for target in range(len(onward)):
                row[target] = min(row[target], np.int32(there + onward[target]))
