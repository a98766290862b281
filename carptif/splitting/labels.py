"""The shortest path over route ends, which every split but next-fit finishes with.

A split scans forward from each route start, filling a `Scan`. `offer_routes` then relaxes the arcs
from that start, so the graph of routes is never stored.
"""

from typing import NamedTuple

import numpy as np

from carptif.graph.solution import GO_HOME, UNLOAD
from carptif.graph.units import worked
from carptif.jit import Ints, inline, inner
from carptif.splitting.legs import FORBIDDEN, Legs

COST_BITS, ROUTE_BITS = 45, 17
UNREACHED = 1 << COST_BITS + ROUTE_BITS


class Scan(NamedTuple):
    """From one route start: the `cost` up to the end of position j, and where j's trip began.

    The cost leaves out the way home, so it never falls as j grows and a scan can stop once it passes
    the shift. With the way home it could fall: servicing a link may be quicker than driving round it.
    `queue` and `key` are space for the optimal split.
    """

    cost: Ints
    trip_start: Ints
    queue: Ints
    key: Ints

    @classmethod
    def over(cls, size: int) -> "Scan":
        return cls(*np.full((4, size), FORBIDDEN))


class Labels(NamedTuple):
    """The best way found to cover the first j positions: its `rank`, and its last route's `start`.

    A rank packs the cost and the routes into one integer, whichever the objective puts first in the high
    bits. With no fleet cap there is one row. With a cap, row k is for exactly k routes.
    """

    rank: Ints
    start: Ints
    per_cost: int
    per_route: int

    @classmethod
    def over(cls, size: int, *, fleet_first: bool, cap: int | None) -> "Labels":
        shape = 1 if cap is None else cap + 1, size + 1
        weights = (1, 1 << COST_BITS) if fleet_first else (1 << ROUTE_BITS, 1)
        labels = cls(np.full(shape, UNREACHED), np.zeros(shape, np.int64), *weights)
        labels.rank[0, 0] = 0
        return labels


@inner
def offer_routes(legs: Legs, labels: Labels, costs: Ints, start: int, stop: int) -> None:
    """Relax the routes from `start` to each position before `stop`, whose `costs` leave out the way home.

    The loop has no branch, so that it compiles to vector instructions.
    """
    step, outward, home = _rows_per_route(labels), costs[start:stop], legs.home[start:stop]
    for row in range(len(labels.rank) - step):
        if labels.rank[row, start] == UNREACHED:
            continue
        before = labels.rank[row, start] + labels.per_route
        ranks, starts = labels.rank[row + step, start + 1 :], labels.start[row + step, start + 1 :]
        for end in range(len(outward)):
            route = outward[end] + home[end]
            rank = before + route * labels.per_cost
            improves = (worked(route, legs.penalty) <= legs.shift) & (rank < ranks[end])
            ranks[end], starts[end] = rank if improves else ranks[end], start if improves else starts[end]


@inline
def _rows_per_route(labels: Labels) -> int:
    return 1 if len(labels.rank) > 1 else 0


@inner
def mark_route_ends(labels: Labels, cuts: Ints) -> int:
    """Follow the best label back, cutting at each route's end. Return its cost, or UNREACHED."""
    row, end = 0, len(cuts)
    for other in range(len(labels.rank)):
        if labels.rank[other, end] < labels.rank[row, end]:
            row = other
    rank = labels.rank[row, end]
    if rank == UNREACHED:
        return UNREACHED
    while end > 0:
        cuts[end - 1] = GO_HOME
        end, rank = labels.start[row, end], rank - labels.per_route
        row -= _rows_per_route(labels)
    return rank // labels.per_cost


@inline
def starts_route(cuts: Ints, position: int) -> bool:
    return position == 0 or cuts[position - 1] == GO_HOME


@inner
def mark_unloads(scan: Scan, cuts: Ints, start: int) -> None:
    """Cut the route that begins at `start` into trips, given a scan from there."""
    last = start
    while cuts[last] != GO_HOME:
        last += 1
    while scan.trip_start[last] > start:
        last = scan.trip_start[last] - 1
        cuts[last] = UNLOAD
