"""The shortest path over route ends, which every split but next-fit finishes with.

A split scans forward from each route start, filling a `Scan`. `offer_routes` then relaxes the arcs
from that start, so the graph of routes is never stored.
"""

from typing import NamedTuple

import numpy as np

from carptif.graph.routing import GO_HOME, UNLOAD
from carptif.jit import Ints, inline, inner
from carptif.splitting.legs import FORBIDDEN, Legs

UNREACHED = 2**62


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
    """The best way found to cover the first j positions: its cost, routes, and last route's start.

    With no fleet cap there is one row. With a cap, row k is for exactly k routes.
    """

    cost: Ints
    routes: Ints
    start: Ints
    fleet_first: bool

    @classmethod
    def over(cls, size: int, *, fleet_first: bool, cap: int | None) -> "Labels":
        shape = 1 if cap is None else cap + 1, size + 1
        labels = cls(
            np.full(shape, UNREACHED), np.full(shape, size + 1), np.zeros(shape, np.int64), fleet_first
        )
        labels.cost[0, 0] = labels.routes[0, 0] = 0
        return labels


@inner
def offer_routes(legs: Legs, labels: Labels, costs: Ints, start: int, stop: int) -> None:
    """Relax the routes from `start` to each position before `stop`, whose `costs` leave out the way home."""
    step = _rows_per_route(labels)
    for row in range(len(labels.cost) - step):
        if labels.cost[row, start] == UNREACHED:
            continue
        before, routes = labels.cost[row, start], labels.routes[row, start] + 1
        for last in range(start, stop):
            route = costs[last] + legs.home[last]
            if route <= legs.shift and _improves(labels, row + step, last + 1, before + route, routes):
                labels.cost[row + step, last + 1] = before + route
                labels.routes[row + step, last + 1] = routes
                labels.start[row + step, last + 1] = start


@inline
def _rows_per_route(labels: Labels) -> int:
    return 1 if len(labels.cost) > 1 else 0


@inline
def _improves(labels: Labels, row: int, end: int, cost: int, routes: int) -> bool:
    if labels.fleet_first and routes != labels.routes[row, end]:
        return routes < labels.routes[row, end]
    return cost < labels.cost[row, end] or (
        cost == labels.cost[row, end] and routes < labels.routes[row, end]
    )


@inner
def mark_route_ends(labels: Labels, cuts: Ints) -> int:
    """Follow the best label back, cutting at each route's end. Return its cost, or UNREACHED."""
    row, end = 0, len(cuts)
    for other in range(len(labels.cost)):
        if labels.cost[other, end] < labels.cost[row, end]:
            row = other
    cost = labels.cost[row, end]
    while end > 0 and cost != UNREACHED:
        cuts[end - 1] = GO_HOME
        end = labels.start[row, end]
        row -= _rows_per_route(labels)
    return cost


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
