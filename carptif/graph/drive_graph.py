"""The network as one weighted digraph, in which every path is a legal drive."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from carptif.graph.units import Scale
from carptif.jit import Ints
from carptif.model.problem import Problem
from carptif.model.turns import Turns, drivable_arcs, unfold

NO_ARC = -1


class Edges(NamedTuple):
    """Edges `first[v]` up to `first[v + 1]` leave vertex v. Taking one drives `arc`, unless that is NO_ARC."""

    first: Ints
    target: Ints
    cost: Ints
    arc: Ints

    @classmethod
    def pack(cls, size: int, source: Ints, target: Ints, cost: Ints, arc: Ints) -> "Edges":
        order = np.argsort(source, kind="stable")
        return cls(
            np.searchsorted(source[order], np.arange(size + 1)), target[order], cost[order], arc[order]
        )

    def reversed(self) -> "Edges":
        source = np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))
        return Edges.pack(len(self.first) - 1, self.target, source, self.cost, self.arc)


class DriveGraph:
    """Vertices are nodes where turns are free, and otherwise the states of `unfold`.

    A truck about to service arc a is at vertex `entry[a]`, and afterwards at `exit[a]`. It arrives at
    site s at `site_entry[s]` and leaves from `site_exit[s]`; site 0 is the depot, and facilities follow.
    """

    def __init__(self, problem: Problem, scale: Scale) -> None:
        self.entry = np.zeros(2 * len(problem.links), np.int64)
        self.exit = np.zeros_like(self.entry)
        self.sites = (problem.depot, *problem.facilities)
        if problem.turns is None:
            edges, size = self._join_nodes(problem)
        else:
            edges, size = self._join_states(problem, problem.turns)
        columns = np.array(edges, np.float64).reshape(-1, 4).T
        source, target, arc = columns[[0, 1, 3]].astype(np.int64)
        cost = scale.up(columns[2])
        self.edges = Edges.pack(size, source, target, cost, arc)

    def _join_nodes(self, problem: Problem) -> tuple[list[tuple[int, int, float, int]], int]:
        vertex = {node: number for number, node in enumerate(sorted(problem.nodes()))}
        edges = []
        for arc, start, end in drivable_arcs(problem.links):
            self.entry[arc], self.exit[arc] = vertex[start], vertex[end]
            edges.append((vertex[start], vertex[end], problem.links[arc // 2].cost, arc))
        self.site_entry = self.site_exit = np.array([vertex[site] for site in self.sites])
        return edges, len(vertex)

    def _join_states(self, problem: Problem, turns: Turns) -> tuple[list[tuple[int, int, float, int]], int]:
        """Vertex s is about to drive state s, and vertex ``count + s`` has just serviced it.

        No edge enters the second kind, nor a site's exit, so they add nothing to a search.
        """
        states = unfold(problem.links, turns.banned)
        count, arcs = len(states.histories), [history[-1] for history in states.histories]
        moves = []  # from a state, to a vertex, at the cost of the turn
        for before, after in zip(states.before, states.after, strict=True):
            turn = arcs[before], arcs[after]
            moves.append((before, after, turns.costs.get(turn, 0.0) + turns.penalties.get(turn, 0.0)))

        self.site_entry = 2 * count + np.arange(len(self.sites))
        self.site_exit = self.site_entry + len(self.sites)
        sites_at = defaultdict(list)
        for site, node in enumerate(self.sites):
            sites_at[node].append(site)
        ends = {arc: (start, end) for arc, start, end in drivable_arcs(problem.links)}
        edges = [
            (self.site_exit[a], self.site_entry[b], 0.0, NO_ARC)
            for s in sites_at.values()
            for a in s
            for b in s
        ]
        for state, arc in enumerate(arcs):
            start, end = ends[arc]
            moves += [(state, self.site_entry[site], 0.0) for site in sites_at.get(end, ())]
            if len(states.histories[state]) == 1:
                edges += [(self.site_exit[site], state, 0.0, NO_ARC) for site in sites_at.get(start, ())]
        for state, target, cost in moves:
            edges.append((state, target, problem.links[arcs[state] // 2].cost + cost, arcs[state]))
            edges.append((count + state, target, cost, NO_ARC))

        size = 2 * count + 2 * len(self.sites)
        usable = self._on_a_circuit(edges, size)
        # An arc inside a banned run has several states. Its task takes the first that a truck can use.
        for state in sorted(range(count), key=lambda state: (state in usable, -state)):
            self.entry[arcs[state]], self.exit[arcs[state]] = state, count + state
        return edges, size

    def _on_a_circuit(self, edges: list[tuple[int, int, float, int]], size: int) -> set[int]:
        """The vertices on some drive from the depot back to the depot."""
        ends = np.array([edge[:2] for edge in edges], np.int32).T
        matrix = csr_array((np.ones(len(edges)), (ends[0], ends[1])), shape=(size, size))
        reached = breadth_first_order(matrix, self.site_exit[0], return_predecessors=False)
        returning = breadth_first_order(matrix.T.tocsr(), self.site_entry[0], return_predecessors=False)
        return set(np.intersect1d(reached, returning).tolist())
