"""The problem as arrays, and the look-ups on them that every solver uses.

Task t is two directed tasks, ``2 * t`` and ``2 * t + 1``. The second exists only if t is two-way.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from carptif.graph.units import NO_LIMIT, NONE
from carptif.jit import Ints, inline, kernel, widen
from carptif.tables.fleet_tables import FleetTables
from carptif.timetable.visits import Visits

NEAR = 40


class Tables(NamedTuple):
    """The arrays that solvers read. All costs and demands are integers; see `Scale`.

    Attributes
    ----------
    deadhead
        D in the paper, from an exit (row) to an entry (column). Row and column 0 are the depot, and 1 to
        `facilities` the facilities, so these are also the per-facility vectors. The last row and
        column, which NONE indexes, are UNREACHABLE: a direction that does not exist needs no test.
    best_facility
        Φ* in the paper, indexed like `deadhead`; empty where there is one facility, or a fleet, whose
        search has no use for it.
    entry, exit, inverse
        For each directed task: its column, its row, and its other direction, each NONE if there is none.
    service, demand
        For each task.
    alone
        For each directed task, the deadhead of a route that services nothing else.
    near
        For each directed task, the tasks that are cheapest to reach next, nearest first, each in its
        nearer direction.
    penalty
        What one steering penalty adds to a cost, or 0; see `worked`.
    multi_trip
        Whether a route may go on after an unload.
    fleet
        What a problem with more rules adds. The figures above are then a first guess at any truck's, and
        the rows and columns of other depots follow the facilities'.
    week
        The days that each task may take, if the problem has a week. The tasks are then its visits.
    """

    deadhead: NDArray[np.int32]
    best_facility: NDArray[np.uint8]
    entry: Ints
    exit: Ints
    inverse: Ints
    service: Ints
    demand: Ints
    alone: Ints
    near: NDArray[np.int32]
    facilities: int
    capacity: int
    unload: int
    shift: int
    penalty: int
    multi_trip: bool
    fleet: FleetTables | None = None
    week: Visits | None = None

    @property
    def days(self) -> int:
        return self.week.days if self.week else 1

    @property
    def is_points(self) -> bool:
        """Whether every task is left where it is entered."""
        return not self.deadhead[self.exit[::2], self.entry[::2]].any()

    def plain(self) -> "Tables":
        """A copy without the `fleet` and the `week`, as kernels take it."""
        return self._replace(fleet=None, week=None)


@inline
def facility_between(tables: Tables, row: int, column: int) -> int:
    """Φ*: the facility that is the least detour between an exit and an entry."""
    if len(tables.best_facility):
        return widen(tables.best_facility[row, column])
    best, table = 1, tables.deadhead
    for facility in range(2, tables.facilities + 1):
        if (
            widen(table[row, facility]) + table[facility, column]
            < widen(table[row, best]) + table[best, column]
        ):
            best = facility
    return best


@inline
def unload_between(tables: Tables, row: int, column: int) -> int:
    """μ*: the cost of going from an exit to an entry with an unload on the way."""
    facility = facility_between(tables, row, column)
    return tables.deadhead[row, facility] + tables.unload + tables.deadhead[facility, column]


@kernel
def fill_best_facility(
    deadhead: NDArray[np.int32], facilities: int, best: NDArray[np.uint8], least: Ints
) -> None:
    """Fill Φ*, in O(facilities) for each entry of the table. `least` is space for one row."""
    for row in range(best.shape[0]):
        for facility in range(1, facilities + 1):
            there = deadhead[row, facility]
            for column in range(best.shape[1]):
                cost = there + deadhead[facility, column]
                if facility == 1 or cost < least[column]:
                    least[column], best[row, column] = cost, facility


@kernel
def fill_near(tables: Tables, start: int, stop: int, costs: Ints) -> None:
    """Fill those rows of `tables.near` by insertion into a sorted list, in O(n) each. `costs` is space for one."""
    width, count = tables.near.shape[1], len(tables.service)
    for directed in range(start, min(stop, 2 * count) if width else 0):
        row = tables.exit[directed]
        if row == NONE:
            continue
        for place in range(width):
            costs[place] = NO_LIMIT
        for offset in range(1, count):  # starting at the task itself spreads ties evenly
            task = directed // 2 + offset
            other = 2 * (task - count if task >= count else task)
            cost = tables.deadhead[row, tables.entry[other]]
            if tables.deadhead[row, tables.entry[other + 1]] < cost:
                other += 1
                cost = tables.deadhead[row, tables.entry[other]]
            place = width - 1
            if cost >= costs[place]:
                continue
            while place > 0 and costs[place - 1] > cost:
                costs[place] = costs[place - 1]
                tables.near[directed, place] = tables.near[directed, place - 1]
                place -= 1
            costs[place], tables.near[directed, place] = cost, other
