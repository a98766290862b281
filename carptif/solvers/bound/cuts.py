"""Cuts: rows that every plan satisfies and a fractional flow does not.

Each trip that services a set of nodes crosses its border twice, and all crossings together are an even number.
What the services on the border leave of that must be deadheads.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from carptif.jit import Floats, Ints
from carptif.solvers.bound.flows import Flows
from carptif.solvers.bound.growth import Found, Graph, Workspace, grow_sets
from carptif.solvers.bound.relaxed import ROUNDING, Relaxed
from carptif.solvers.params.bound import BOUND

MOST_MEMBERS = 10_000_000  # of all the sets that one way finds


class Cuts(NamedTuple):
    """Rows that say `matrix @ x >= least`."""

    matrix: csr_array
    least: Floats

    def part(self, rows: Any) -> "Cuts":
        return Cuts(self.matrix[rows], self.least[rows])


def stacked(*parts: Cuts) -> Cuts:
    return Cuts(vstack([one.matrix for one in parts], "csr"), np.concatenate([one.least for one in parts]))


class Separator:
    """Finds the cuts that a solution of the `flows` violates. It may miss some, so it is worth asking again."""

    def __init__(self, relaxed: Relaxed, flows: Flows) -> None:
        self.flows, self.nodes, self.generator = flows, relaxed.nodes, np.random.default_rng(0)
        (tails, heads), links = flows.ends.T, len(flows.ends)
        self.passes = np.pad(relaxed.passes, (0, links - len(relaxed.passes)))
        self.loads = np.pad(relaxed.link_loads, (0, links - len(relaxed.link_loads)))
        starts, halves = np.append(tails, heads), np.flatnonzero(np.tile(tails != heads, 2))
        halves = halves[np.argsort(starts[halves], kind="stable")]
        self.link, self.sign = halves % links, np.where(halves < links, 1.0, -1.0)
        self.first = np.searchsorted(starts[halves], np.arange(self.nodes + 2))
        self.other = np.append(heads, tails)[halves]
        self.incidence = csr_array((self.sign, self.link, self.first), (self.nodes + 1, links), copy=True)
        self.weight = np.append(relaxed.node_loads, 0) + np.bincount(starts, np.tile(self.loads / 2, 2))
        self.work = np.append(relaxed.stops, 0) + np.bincount(starts, np.tile(self.passes, 2))
        self.odd = np.flatnonzero(abs(self.incidence) @ self.passes % 2)

    def of_single_nodes(self) -> Cuts:
        nodes = np.arange(self.nodes)
        cuts = self._cuts(nodes, nodes, nodes + 1)
        return cuts.part(cuts.least > 0)

    def violated_by(self, solution: Floats) -> Cuts:
        """Find violated cuts. A set with no room to carry more out is violated once its load is rounded up."""
        driven = (self.flows.driven @ solution)[self.link]
        passes = self.passes[self.link]
        loads = self.loads[self.link]
        carried = self.sign * (self.flows.carried @ solution)[self.link]
        room = np.maximum(0, (driven + passes - loads) / 2 - carried)
        graph = Graph(self.first, self.other, driven, passes, loads, self.weight)
        noise, shuffled = self.generator.uniform(*BOUND.noise, len(room)), self.generator.permutation
        busy = np.flatnonzero(self.work)
        ways = [
            ((driven + noise) * (driven > 1e-6), shuffled(self.odd), BOUND.most_along_deadheads),
            (room + noise, shuffled(busy)[: math.ceil(BOUND.nearby_seeds * self.nodes)], BOUND.most_nearby),
            (room + noise, shuffled(busy)[: BOUND.far_seeds], self.nodes),
        ]
        return stacked(*(self._worst(self._grown(graph, *way), solution) for way in ways))

    def _grown(self, graph: Graph, attractions: Floats, seeds: Ints, most: int) -> Cuts:
        size = self.nodes + 1
        is_in, is_done = np.zeros((2, size), np.bool_)
        space = Workspace(np.zeros(size), is_in, is_done, np.zeros(len(attractions) + 2, np.int64))
        start, end = np.zeros((2, min(size, MOST_MEMBERS // min(most, size))), np.int64)
        found = Found(np.zeros(BOUND.far_seeds * size, np.int64), start, end, np.zeros(len(start)))
        count = grow_sets(graph, attractions, seeds, min(most, size), space, found)
        return self._cuts(found.members, start[:count], end[:count])

    def _worst(self, cuts: Cuts, solution: Floats) -> Cuts:
        """The distinct cuts that are most violated for their size, since long rows slow the program down."""
        violation, size = cuts.least - cuts.matrix @ solution, np.diff(cuts.matrix.indptr)
        order = np.unique(cuts.matrix @ self.generator.random(len(solution)), return_index=True)[1]
        order = order[violation[order] > BOUND.least_violation / 2]
        order = order[np.argsort(-violation[order] / np.sqrt(size[order] + 1))]
        return cuts.part(order[np.cumsum(size[order]) - size[order] < BOUND.entries * self.flows.driven.nnz])

    def _cuts(self, members: Ints, start: Ints, end: Ints) -> Cuts:
        """The cuts of these sets, worked out afresh so that a slip in finding a set cannot make the bound wrong."""
        first = np.append(0, np.cumsum(end - start))
        inside = members[np.arange(first[-1]) + np.repeat(start - first[:-1], end - start)]
        sets = csr_array((np.ones(len(inside)), inside, first), (len(start), len(self.weight)))
        border = abs(sets @ self.incidence)
        loads, passes = sets @ self.weight + border @ self.loads / 2, border @ self.passes
        trips = np.maximum(np.ceil(loads * (1 - ROUNDING)), sets @ self.work > 0)
        return Cuts(border @ self.flows.driven, np.maximum(2 * trips - passes, passes % 2))
