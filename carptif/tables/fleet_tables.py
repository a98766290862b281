"""What a problem with kinds of truck or a clock adds to its tables."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from carptif.graph.units import NONE, UNREACHABLE
from carptif.jit import Ints
from carptif.jit.records import Array, in_bulk
from carptif.timetable.fleet import Fleet, sites_in
from carptif.timetable.records import Stop

Table = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class FleetTables:
    """Tables for each of the fleet's networks, all with the same rows and columns.

    Attributes
    ----------
    rules
        The fleet of the whole problem.
    counts
        How many trucks of each kind there are for these tasks.
    stops
        For each task.
    deadheads
        The first is `Tables.deadhead`. Where its trucks cannot go it has the others' costs.
    lengths, metre
        The length of each deadhead, and the metres in a unit of that; none if no truck pays by the km.
    """

    rules: Fleet
    counts: Ints
    stops: Array[Stop]
    deadheads: list[Table]
    lengths: list[Table]
    metre: float

    def able(self, demand: Ints) -> NDArray[np.bool_]:
        """Whether each kind (column) can service each task (row)."""
        stops, kinds = in_bulk(self.stops), np.arange(len(self.counts))
        fits = np.asarray(stops["kinds"] | stops["back_kinds"])[:, None] >> kinds & 1 == 1
        return fits & (
            demand[:, None] <= np.minimum(self.rules.each("capacity"), self.rules.each("day_capacity"))
        )


def pays_by_the_km(fleet: Fleet) -> bool:
    """Whether lengths have a price: a rate, or the penalty for going over a limit."""
    return bool(fleet.each("per_metre").any()) or fleet.limits_metres


def fill_gaps(fleet: FleetTables, rows: Ints, columns: Ints) -> None:
    """Give the first table the others' costs for each task and site that its own trucks cannot use.

    `rows` and `columns` are the directed tasks'.
    """
    first, *others = fleet.deadheads
    kinds, stops = np.flatnonzero(fleet.rules.each("access") == 0), in_bulk(fleet.stops)
    able = np.column_stack([stops["kinds"], stops["back_kinds"]]).ravel() & int((1 << kinds).sum())
    bits = fleet.rules.each("facilities") | 1 << fleet.rules.each("depot")
    used = set(sites_in(int(np.bitwise_or.reduce(bits[kinds]))))
    sites = sorted(set(range(len(fleet.rules.networks[0].site_entry))) - used)
    gaps = (able == 0) & (rows != NONE)
    for own, lines, turned in (first, rows, False), (first.T, columns, True):
        for line in {*sites, *lines[gaps].tolist()} if others else ():
            least = np.min([(other.T if turned else other)[line] for other in others], axis=0)
            own[line] = np.where(own[line] < UNREACHABLE, own[line], least)
