"""A contraction hierarchy, after Geisberger, Sanders, Schultes and Delling.

Vertices are taken out one by one, the least important first, and shortcuts keep the costs between those that are
left. Every shortest path then has a twin that climbs to ever later vertices and comes down again.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from carptif.graph.drive_graph import Edges
from carptif.graph.paths.heap import rise, sink
from carptif.graph.units import NONE, UNREACHABLE
from carptif.jit import Ints, inline, inner, kernel

OUT, IN = 0, 1
WITNESS_LIMIT = 60  # vertices, in a witness search; failing to find one costs only a needless shortcut
ESTIMATE_LIMIT = 15  # where shortcuts are only counted, to tell which vertex goes next
ROOM = 6  # for edges and shortcuts, as a multiple of the edges; more is taken if need be


class Hierarchy(NamedTuple):
    """The edges `up` to a later vertex and `down` from one, as rows of vertex, later vertex and cost, in order."""

    size: int
    up: NDArray[np.int32]
    down: NDArray[np.int32]


class _Graph(NamedTuple):
    """Edge e is in two linked lists. It leads OUT to `end[e, OUT]`, and comes IN from `end[e, IN]`.

    `counts` has how many edges there are, and how many rows of `kept` are filled, OUT and IN. The rest is by vertex.
    """

    first: Ints
    following: Ints
    end: Ints
    cost: Ints
    counts: Ints
    kept: NDArray[np.int32]
    depth: Ints
    away: Ints
    seen: Ints
    heap: Ints


def hierarchy_of(edges: Edges, room: int = ROOM) -> Hierarchy:
    size, most = len(edges.first) - 1, room * (len(edges.target) + 1)
    following, end = np.empty((2, most, 2), np.int64)
    graph = _Graph(
        first=np.full((size, 2), NONE),
        following=following,
        end=end,
        cost=np.empty(most, np.int64),
        counts=np.zeros(3, np.int64),
        kept=np.empty((2, most, 3), np.int32),
        depth=np.zeros(size, np.int64),
        away=np.full(size, UNREACHABLE),
        seen=np.empty(size, np.int64),
        heap=np.empty(most + 2, np.int64),
    )
    _contract_all(edges, graph, np.empty(size + 2, np.int64))
    if graph.counts[2] == most:
        return hierarchy_of(edges, 4 * room)
    return Hierarchy(
        size, graph.kept[OUT, : graph.counts[OUT]].copy(), graph.kept[IN, : graph.counts[IN]].copy()
    )


@kernel
def _contract_all(edges: Edges, graph: _Graph, waiting: Ints) -> None:
    """Contract every vertex. Its importance is worked out again at its turn, and it waits on if that has grown."""
    size = len(graph.depth)
    for vertex in range(size):
        for edge in range(edges.first[vertex], edges.first[vertex + 1]):
            _join(graph, vertex, edges.target[edge], edges.cost[edge])
    for vertex in range(size):
        rise(waiting, vertex, _importance(graph, vertex))
    while size > 0:
        entry = _importance(graph, waiting[0] & 0xFFFFFFFF)
        sink(waiting, size - 1, waiting[size - 1])
        if size > 1 and entry >> 32 > waiting[0] >> 32:
            rise(waiting, size - 1, entry)
        else:
            _contract(graph, entry & 0xFFFFFFFF)
            size -= 1


@inner
def _importance(graph: _Graph, vertex: int) -> int:
    """A vertex's heap entry. Few shortcuts for its edges come first, and those with few levels below them."""
    edges = 0
    for side in OUT, IN:
        edge = graph.first[vertex, side]
        while edge != NONE:
            edges, edge = edges + 1, graph.following[edge, side]
    return (graph.depth[vertex] + 12 * _shortcuts(graph, vertex, False) // max(edges, 1)) << 32 | vertex


@inner
def _contract(graph: _Graph, vertex: int) -> None:
    _shortcuts(graph, vertex, True)
    for side in OUT, IN:
        edge = graph.first[vertex, side]
        while edge != NONE:
            other, row = graph.end[edge, side], graph.kept[side, graph.counts[side]]
            row[0], row[1], row[2] = vertex, other, graph.cost[edge]
            graph.counts[side] += 1
            graph.depth[other] = max(graph.depth[other], graph.depth[vertex] + 1)
            _unlink(graph, other, 1 - side, edge)
            edge = graph.following[edge, side]


@inner
def _shortcuts(graph: _Graph, vertex: int, for_real: bool) -> int:
    """Count the shortcuts that would stand for the vertex, and perhaps make them."""
    count, longest, out = 0, 0, graph.first[vertex, OUT]
    while out != NONE:
        longest, out = max(longest, graph.cost[out]), graph.following[out, OUT]
    into, limit = graph.first[vertex, IN], WITNESS_LIMIT if for_real else ESTIMATE_LIMIT
    while into != NONE:
        source, out = graph.end[into, IN], graph.first[vertex, OUT]
        seen = _witness_search(graph, source, vertex, graph.cost[into] + longest, limit)
        while out != NONE:
            through = graph.cost[into] + graph.cost[out]
            if through < graph.away[graph.end[out, OUT]]:
                count += 1
                if for_real:
                    _join(graph, source, graph.end[out, OUT], through)
            out = graph.following[out, OUT]
        for position in range(seen):
            graph.away[graph.seen[position]] = UNREACHABLE
        into = graph.following[into, IN]
    return count


@inner
def _witness_search(graph: _Graph, source: int, avoided: int, radius: int, left: int) -> int:
    """Dijkstra's search, while it has steps `left`. It fills `away`, and returns how many vertices are `seen`."""
    graph.away[source], graph.seen[0], graph.heap[0] = 0, source, source
    seen, size = 1, 1
    while size > 0 and left > 0:
        cost, vertex, size = graph.heap[0] >> 32, graph.heap[0] & 0xFFFFFFFF, size - 1
        sink(graph.heap, size, graph.heap[size])
        edge, left = graph.first[vertex, OUT] if cost == graph.away[vertex] else NONE, left - 1
        while edge != NONE:
            target, through = graph.end[edge, OUT], cost + graph.cost[edge]
            if target != avoided and through <= radius and through < graph.away[target]:
                if graph.away[target] == UNREACHABLE:
                    graph.seen[seen], seen = target, seen + 1
                graph.away[target] = through
                rise(graph.heap, size, through << 32 | target)
                size += 1
            edge = graph.following[edge, OUT]
    return seen


@inner
def _join(graph: _Graph, source: int, target: int, cost: int) -> None:
    """Add an edge, or lower the cost of the one that is there."""
    edge = graph.first[source, OUT]
    while edge != NONE and graph.end[edge, OUT] != target:
        edge = graph.following[edge, OUT]
    if edge != NONE:
        graph.cost[edge] = min(graph.cost[edge], cost)
    elif source != target and cost < UNREACHABLE and graph.counts[2] < len(graph.cost):
        edge, graph.counts[2] = graph.counts[2], graph.counts[2] + 1
        graph.end[edge, OUT], graph.end[edge, IN], graph.cost[edge] = target, source, cost
        graph.following[edge, OUT], graph.first[source, OUT] = graph.first[source, OUT], edge
        graph.following[edge, IN], graph.first[target, IN] = graph.first[target, IN], edge


@inline
def _unlink(graph: _Graph, vertex: int, side: int, edge: int) -> None:
    before = graph.first[vertex, side]
    if before == edge:
        graph.first[vertex, side] = graph.following[edge, side]
        return
    while graph.following[before, side] != edge:
        before = graph.following[before, side]
    graph.following[before, side] = graph.following[edge, side]
