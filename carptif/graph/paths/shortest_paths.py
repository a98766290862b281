"""Dijkstra's algorithm, stopping once its targets are settled, which SciPy's cannot."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from carptif.graph.drive_graph import NO_ARC, Edges
from carptif.graph.paths.heap import rise, sink
from carptif.graph.units import UNREACHABLE
from carptif.jit import Ints, inline, inner, kernel

EVERYWHERE = 2**62


class Tree(NamedTuple):
    """Space for one search after another. Only the first few `seen` vertices need resetting in between."""

    cost: Ints
    parent: Ints
    edge: Ints
    wanted: NDArray[np.bool_]
    seen: Ints
    heap: Ints

    @classmethod
    def over(cls, edges: Edges) -> "Tree":
        size = len(edges.first) - 1
        parent, edge, seen = np.zeros((3, size), np.int64)
        heap = np.zeros(len(edges.target) + 2, np.int64)
        return cls(np.full(size, UNREACHABLE), parent, edge, np.zeros(size, np.bool_), seen, heap)


@kernel
def fill_costs(
    edges: Edges, tree: Tree, sources: Ints, targets: Ints, table: NDArray[np.int32], offset: int, reach: int
) -> None:
    """Write the cost from each source to each target in the source's row, from column `offset` on.

    Each search settles `reach` vertices at most; those beyond are UNREACHABLE.
    """
    count = 0
    for target in targets:
        count += not tree.wanted[target]
        tree.wanted[target] = True
    for row in range(len(sources)):
        seen, radius = _grow(edges, tree, sources[row], count, reach, table[row, :0])
        for column in range(len(targets)):
            cost = tree.cost[targets[column]]
            table[row, offset + column] = cost if cost <= radius else UNREACHABLE
        _reset(tree, seen)
    for target in targets:
        tree.wanted[target] = False


@kernel
def fill_costs_and_lengths(
    edges: Edges,
    tree: Tree,
    lengths: Ints,
    sources: Ints,
    targets: Ints,
    tables: NDArray[np.int32],
    along: Ints,
) -> None:
    """Fill `tables[0]` with costs, and `tables[1]` with the sums of those paths' `lengths`. `along` is space."""
    for row in range(len(sources)):
        seen, _ = _grow(edges, tree, sources[row], 1, EVERYWHERE, tables[0, row, :0])
        for position in range(seen):
            along[tree.seen[position]] = -1
        along[sources[row]] = 0
        for column in range(len(targets)):
            tables[0, row, column] = cost = tree.cost[targets[column]]
            tables[1, row, column] = (
                _length_to(tree, lengths, along, targets[column]) if cost < UNREACHABLE else 0
            )
        _reset(tree, seen)


@inner
def _length_to(tree: Tree, lengths: Ints, along: Ints, target: int) -> int:
    """Climb to a vertex whose length is known, and then note the lengths of those on the way."""
    vertex, length = target, 0
    while along[vertex] < 0:
        vertex, length = tree.parent[vertex], length + lengths[tree.edge[vertex]]
    vertex, length = target, length + along[vertex]
    while along[vertex] < 0:
        along[vertex] = length
        vertex, length = tree.parent[vertex], length - lengths[tree.edge[vertex]]
    return min(along[target], UNREACHABLE)


@kernel
def find_path(edges: Edges, tree: Tree, source: int, target: int, left: NDArray[np.int32], arcs: Ints) -> int:
    """Search for a path, and `trace` it. Given what is `left` from each vertex to the target, it takes no detour."""
    tree.wanted[target] = True
    seen, _ = _grow(edges, tree, source, 1, EVERYWHERE, left)
    tree.wanted[target] = False
    count = trace(edges, tree, source, target, arcs)
    _reset(tree, seen)
    return count


@kernel
def grow_whole(edges: Edges, tree: Tree, source: int) -> None:
    _grow(edges, tree, source, 1, EVERYWHERE, np.zeros(0, np.int32))


@kernel
def trace(edges: Edges, tree: Tree, source: int, target: int, arcs: Ints) -> int:
    """Write a cheapest path's arcs to `arcs`, last first, and return how many there are."""
    count, vertex = 0, target
    while vertex != source and tree.cost[target] < UNREACHABLE:
        if edges.arc[tree.edge[vertex]] != NO_ARC:
            arcs[count] = edges.arc[tree.edge[vertex]]
            count += 1
        vertex = tree.parent[vertex]
    return count


@inner
def _grow(
    edges: Edges, tree: Tree, source: int, wanted: int, reach: int, left: NDArray[np.int32]
) -> tuple[int, int]:
    """Settle vertices until `wanted` of the wanted ones are done. Returns how many were seen, and how far it got.

    A heap entry is the cost and the vertex packed in one integer. O(E log V) for the part explored.
    """
    tree.cost[source], tree.seen[0], tree.heap[0] = 0, source, source
    seen, size, cost = 1, 1, 0
    while size > 0 and wanted > 0 and reach > 0:
        cost, vertex = tree.heap[0] >> 32, tree.heap[0] & 0xFFFFFFFF
        size -= 1
        sink(tree.heap, size, tree.heap[size])
        if cost > tree.cost[vertex]:
            continue
        wanted, reach = wanted - tree.wanted[vertex], reach - 1
        for edge in range(edges.first[vertex], edges.first[vertex + 1]):
            target, through = edges.target[edge], cost + edges.cost[edge]
            if through < tree.cost[target] and not (len(left) and through + left[target] > left[source]):
                if tree.cost[target] == UNREACHABLE:
                    tree.seen[seen] = target
                    seen += 1
                tree.cost[target], tree.parent[target], tree.edge[target] = through, vertex, edge
                rise(tree.heap, size, through << 32 | target)
                size += 1
    return seen, cost


@inline
def _reset(tree: Tree, seen: int) -> None:
    for position in range(seen):
        tree.cost[tree.seen[position]] = UNREACHABLE
