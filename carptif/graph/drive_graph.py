"""The network as one weighted digraph, in which every path is a legal drive."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from carptif.graph.units import Scale
from carptif.jit import Ints
from carptif.model.access_only import Depths, depths_of
from carptif.model.problem import Problem
from carptif.model.rules import depots_of, facilities_of
from carptif.model.turns import States, Turns, drivable_arcs, unfold

NO_ARC = -1

Pair = tuple[int, int]
Edge = tuple[int, int, int, int]  # source, target, cost and arc
Move = tuple[int, int, int, int]  # the state that is left, source, target, and the cost of the turn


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
    site s at `site_entry[s]` and leaves from `site_exit[s]`; site 0 is the depot, and facilities follow, then
    any other depots. Vertices from `first_inward` on are those of a truck on its way in from the through streets.
    """

    def __init__(self, problem: Problem, turns: Turns | None, scale: Scale) -> None:
        self.entry = np.zeros(2 * len(problem.links), np.int64)
        self.exit = np.zeros_like(self.entry)
        self.sites = site_nodes(problem)
        if turns is None:
            edges, size = self._join_nodes(problem, scale)
            self.first_inward = size
        else:
            edges, size = self._join_states(problem, turns, scale)
        self.edges = Edges.pack(size, *np.array(edges, np.int64).reshape(-1, 4).T)

    def _join_nodes(self, problem: Problem, scale: Scale) -> tuple[list[Edge], int]:
        vertex = {node: number for number, node in enumerate(sorted(problem.nodes()))}
        edges, driving = [], scale.driving([link.cost for link in problem.links]).tolist()
        for arc, start, end in drivable_arcs(problem.links):
            self.entry[arc], self.exit[arc] = vertex[start], vertex[end]
            edges.append((vertex[start], vertex[end], driving[arc // 2], arc))
        self.site_entry = self.site_exit = np.array([vertex[site] for site in self.sites])
        return edges, len(vertex)

    def _join_states(self, problem: Problem, turns: Turns, scale: Scale) -> tuple[list[Edge], int]:
        """Vertex s is about to drive state s, and vertex ``count + s`` has just serviced it.

        No edge enters the second kind, nor a site's exit, so they add nothing to a search. Off the through
        streets a state has a third vertex, for a truck on its way in, from which no edge leads further out.
        """
        states = unfold(problem.links, turns.banned)
        count, arcs = len(states.histories), [history[-1] for history in states.histories]
        depths = depths_of(problem.links, turns, states, problem.depot)
        self.site_entry = 2 * count + np.arange(len(self.sites))
        self.site_exit = self.site_entry + len(self.sites)
        size, off_through = 2 * count + 2 * len(self.sites), np.flatnonzero(~depths.through).tolist()
        going_in, self.first_inward = list(range(count)), size
        for state in off_through:
            going_in[state], size = size, size + 1

        edges = [(state, going_in[state], 0, NO_ARC) for state in off_through]
        setting_off, moves = self._at_sites(problem, turns, states, depths, going_in)
        edges += setting_off
        moves += _moves(states, depths, going_in, _turn_costs(turns, scale))
        driving = scale.driving([link.cost for link in problem.links]).tolist()
        for state, source, target, cost in moves:
            edges.append((source, target, driving[arcs[state] // 2] + cost, arcs[state]))
            edges.append((count + state, target, cost, NO_ARC))

        reached, returning = self._from_and_to_depot(edges, size)
        usable = [going_in[state] in reached and count + state in returning for state in range(count)]
        # An arc inside a banned run has several states. Its task takes the first that a truck can use.
        for state in sorted(range(count), key=lambda state: (usable[state], -state)):
            self.entry[arcs[state]], self.exit[arcs[state]] = going_in[state], count + state
        return edges, size

    def _at_sites(
        self, problem: Problem, turns: Turns, states: States, depths: Depths, going_in: list[int]
    ) -> tuple[list[Edge], list[Move]]:
        """The edges that leave sites, and the moves that reach them. A site lies on its most open street."""
        ends = {arc: (start, end) for arc, start, end in drivable_arcs(problem.links)}
        leaving, entering = defaultdict[int, list[int]](list), defaultdict[int, list[int]](list)
        for state, history in enumerate(states.histories):
            start, end = ends[history[-1]]
            if history[-1:] not in turns.banned:
                if len(history) == 1:
                    leaving[start].append(state)
                entering[end].append(state)
        setting_off, arriving = [], []
        for node, way_out, way_in in zip(self.sites, self.site_exit, self.site_entry, strict=True):
            targets = {self.site_entry[site] for site, at in enumerate(self.sites) if at == node}
            targets |= {
                *_shallowest(leaving[node], depths.outward),
                *(going_in[state] for state in leaving[node]),
            }
            setting_off += [(way_out, target, 0, NO_ARC) for target in sorted(targets)]
            sources = {(state, going_in[state]) for state in _shallowest(entering[node], depths.inward)}
            sources |= {(state, state) for state in entering[node]}
            arriving += [(state, source, way_in, 0) for state, source in sorted(sources)]
        return setting_off, arriving

    def _from_and_to_depot(self, edges: list[Edge], size: int) -> tuple[set[int], set[int]]:
        """The vertices that a truck can reach from the depot, and those from which it can get back."""
        ends = np.array([edge[:2] for edge in edges], np.int32).T
        matrix = csr_array((np.ones(len(edges)), (ends[0], ends[1])), shape=(size, size))
        reached = breadth_first_order(matrix, self.site_exit[0], return_predecessors=False)
        returning = breadth_first_order(matrix.T.tocsr(), self.site_entry[0], return_predecessors=False)
        return set(reached.tolist()), set(returning.tolist())


def site_nodes(problem: Problem) -> list[int]:
    depot, *others = depots_of(problem)
    return [depot, *(facility.node for facility in facilities_of(problem)), *others]


def _turn_costs(turns: Turns, scale: Scale) -> dict[Pair, int]:
    costs = Counter(dict(zip(turns.costs, scale.driving([*turns.costs.values()]).tolist(), strict=True)))
    costs.update(
        dict(zip(turns.penalties, scale.steering([*turns.penalties.values()]).tolist(), strict=True))
    )
    return costs


def _moves(states: States, depths: Depths, going_in: list[int], costs: dict[Pair, int]) -> Iterator[Move]:
    before, after = np.array([states.before, states.after], np.int64)
    leads_out = depths.outward[after] + depths.going_out <= depths.outward[before]
    leads_in = depths.inward[after] >= depths.inward[before] + depths.going_in
    for one, other, out, deeper in zip(
        states.before, states.after, leads_out.tolist(), leads_in.tolist(), strict=True
    ):
        cost = costs.get((states.histories[one][-1], states.histories[other][-1]), 0)
        if out:
            yield one, one, other, cost
        if deeper and not (out and (going_in[one], going_in[other]) == (one, other)):
            yield one, going_in[one], going_in[other], cost


def _shallowest(states: list[int], depth: NDArray[np.float64]) -> list[int]:
    return [state for state in states if depth[state] == depth[states].min()]
