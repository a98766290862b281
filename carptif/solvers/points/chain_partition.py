"""Janssens's heuristic: cut a spanning tree into chains that fit a truck, and drive each chain as a tour."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from carptif.jit import Ints
from carptif.solvers.budget import Budget
from carptif.solvers.points.tours import best_tour

Edge = tuple[int, int]


class Candidate(NamedTuple):
    """The tours that a tree gives, and the tree's edges."""

    cost: int
    tours: list[list[int]]
    edges: list[Edge]


def chain_partition(
    distances: NDArray[np.int32], demand: Ints, capacity: int, budget: Budget
) -> list[list[int]]:
    """Forbid for good the tree edge whose loss helps most, until none helps. An iteration is one such step."""
    allowed = distances.astype(np.float64) + 1  # to SciPy a zero is no edge
    tour_of = cache(lambda chain: best_tour(distances, chain))

    def evaluate() -> Candidate | None:
        if (parent := spanning_tree(allowed)) is None:
            return None
        with_depot = optimal_chains(parent, demand.tolist(), capacity, distances)
        chains = [[node for node in chain if node] for chain in with_depot]
        costs, tours = zip(*(tour_of(tuple(sorted(chain))) for chain in chains if chain), strict=True)
        return Candidate(sum(costs), list(tours), [(node, parent[node]) for node in range(1, len(parent))])

    def without(edge: Edge) -> Candidate | None:
        allowed[edge] = allowed[edge[::-1]] = 0
        found = evaluate()
        allowed[edge] = allowed[edge[::-1]] = distances[edge] + 1
        return found

    best = evaluate()
    assert best is not None
    budget.start_clock()
    while budget.done < 1:
        neighbours = [(found, edge) for edge in best.edges if budget.done < 1 and (found := without(edge))]
        found, edge = min(neighbours, default=(best, (0, 0)))
        if found.cost >= best.cost:
            break
        best, allowed[edge], allowed[edge[::-1]] = found, 0, 0
        budget.spend(1, best.cost, len(best.tours))
    return best.tours


def spanning_tree(weights: NDArray[np.float64]) -> list[int] | None:
    """Each node's parent in a minimum spanning tree rooted at 0, or None if the graph has fallen apart."""
    reached, parent = breadth_first_order(minimum_spanning_tree(np.triu(weights, 1)), 0, directed=False)
    return parent.tolist() if len(reached) == len(weights) else None


def optimal_chains(
    parent: list[int], demand: list[int], capacity: int, distances: NDArray[np.int32]
) -> list[list[int]]:
    """Misra and Tarjan's optimal chain partition, with each kept edge worth M - its length, for a huge M.

    That is the fewest chains that each run straight down the tree within the capacity, and among those the
    shortest. `best[v]` is the worth of v's subtree with a chain starting at v. O(n × the chains' reach).
    """
    children: list[list[int]] = [[] for _ in parent]
    for node in range(1, len(parent)):
        children[parent[node]].append(node)
    top_down = [0]
    for node in top_down:
        top_down += children[node]
    lengths = [0, *(int(distances[node, parent[node]]) for node in range(1, len(parent)))]
    huge = sum(lengths) + 1
    best = [0] * len(parent)
    below = [0] * len(parent)
    bottom = list(range(len(parent)))
    for top in reversed(top_down):
        best[top] = below[top] = sum(best[child] for child in children[top])
        ends = [(top, demand[top], below[top])]
        for end, load, worth in ends:
            if worth > best[top]:
                best[top], bottom[top] = worth, end
            for child in children[end]:
                if load + demand[child] <= capacity:
                    extended = worth - best[child] + below[child] + huge - lengths[child]
                    ends.append((child, load + demand[child], extended))

    chains, taken = [], set[int]()
    for top in top_down:
        if top not in taken:
            chain = [bottom[top]]
            while chain[-1] != top:
                chain.append(parent[chain[-1]])
            chains.append(chain[::-1])
            taken.update(chain)
    return chains
