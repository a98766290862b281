"""Rows that make time flow home as loads flow to the facilities.

Without them, trips round a far facility need no truck from the depot. Each drive carries the share of its shift
that the truck has used, and as in `flows.py` only what is spare of a half has a column: one for each link.
"""

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array

from carptif.solvers.bound.cuts import Cuts
from carptif.solvers.bound.flows import Flows
from carptif.solvers.bound.relaxed import Relaxed


def shift_rows(relaxed: Relaxed, flows: Flows) -> Cuts:
    """A row for each node, that time leaves it; and two for each link, that its drives have room for that."""
    links, count = np.tile(np.arange(len(relaxed.ends)), 2), len(relaxed.ends)
    signs = np.repeat([1.0, -1.0], count)
    leaving = csr_array((signs, (relaxed.ends.T.ravel(), links)), (relaxed.nodes, count))
    halves = csr_array((abs(signs) / 2, (relaxed.ends.T.ravel(), links)), (relaxed.nodes, count))
    drives, service = flows.driven[:count], relaxed.link_times / relaxed.shift
    driving = drives @ diags_array(flows.costs / relaxed.shift)
    at_nodes = leaving @ flows.clocks + flows.at_sites - halves @ driving
    room = (drives - driving) / 2
    matrix = block_array([[at_nodes], [room + flows.clocks], [room - flows.clocks]], format="csr")
    least = halves @ service + relaxed.node_times / relaxed.shift, *[(service - relaxed.passes) / 2] * 2
    return Cuts(matrix, np.concatenate(least))
