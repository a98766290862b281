"""A giant tour reduced to the few numbers for each position that any split needs."""

from typing import NamedTuple

import numpy as np

from carptif.graph.solution import GO_HOME, UNLOAD
from carptif.graph.units import DEPOT, NO_LIMIT, worked
from carptif.jit import Ints, inline, kernel
from carptif.tables.tables import Tables, unload_between

FORBIDDEN = 4 * NO_LIMIT


class Legs(NamedTuple):
    """Servicing positions i to j with no unload costs ``finish[j] - begin[i]`` and loads ``load[j + 1] - load[i]``.

    `out[i]` is the way from the depot, `via[j]` the way to position j + 1 with an unload (μ*), and
    `home[j]` the way to the depot with an unload. Only the first `starts` positions can start a route:
    with no shift limit one route is never dearer than several, and this is the MCARPIF.
    """

    begin: Ints
    finish: Ints
    load: Ints
    out: Ints
    via: Ints
    home: Ints
    capacity: int
    shift: int
    penalty: int
    starts: int


def legs_of(tables: Tables, tour: Ints) -> Legs:
    begin, finish, out, via, home = np.empty((5, len(tour)), np.int64)
    starts = 1 if tables.multi_trip and tables.shift == NO_LIMIT else len(tour)
    load = np.zeros(len(tour) + 1, np.int64)
    legs = Legs(begin, finish, load, out, via, home, tables.capacity, tables.shift, tables.penalty, starts)
    _measure(tables.plain(), tour, legs)
    return legs


def route_costs(legs: Legs, cuts: Ints) -> Ints:
    """The cost of each route that `cuts` makes, feasible or not."""
    if not len(cuts):
        return np.zeros(0, np.int64)
    onward = np.select(
        [cuts == GO_HOME, cuts == UNLOAD], [legs.home, legs.via], np.roll(legs.begin, -1) - legs.finish
    )
    starts = np.flatnonzero(np.roll(cuts, 1) == GO_HOME)
    return legs.out[starts] + np.add.reduceat(legs.finish - legs.begin + onward, starts)


@inline
def overruns(legs: Legs, cost: int) -> bool:
    """Whether a route of this cost is longer than the shift."""
    return cost > legs.shift and worked(cost, legs.penalty) > legs.shift


@inline
def fits(legs: Legs, first: int, last: int) -> bool:
    """Whether positions `first` to `last` fit in one trip."""
    return legs.load[last + 1] - legs.load[first] <= legs.capacity


@kernel
def _measure(tables: Tables, tour: Ints, legs: Legs) -> None:
    clock = 0
    for position in range(len(tour)):
        directed = tour[position]
        row = tables.exit[directed]
        legs.begin[position] = clock
        clock += tables.service[directed >> 1]
        legs.finish[position] = clock
        legs.load[position + 1] = legs.load[position] + tables.demand[directed >> 1]
        legs.out[position] = tables.deadhead[DEPOT, tables.entry[directed]]
        legs.home[position] = unload_between(tables, row, DEPOT)
        legs.via[position] = FORBIDDEN
        if position + 1 < len(tour):
            column = tables.entry[tour[position + 1]]
            clock += tables.deadhead[row, column]
            if tables.multi_trip:
                legs.via[position] = unload_between(tables, row, column)
