"""Part of a problem on tables of its own, and the way back to the whole."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from carptif.graph.solution import Solution
from carptif.jit import Ints
from carptif.solvers.search.measure import measured
from carptif.tables.tables import Tables
from carptif.tables.tabulate import build_tables, day_tables, directed_tasks
from carptif.timetable.problem_data import ProblemData

MOST_VERTICES_MEASURED = 12_000  # in a larger network, lengths are taken to go with the costs


@dataclass(frozen=True)
class Subproblem:
    """Some tasks, perhaps on one `day` and with some of the trucks. `directed` numbers its tasks in the whole."""

    tables: Tables
    directed: Ints
    day: int | None = None

    @classmethod
    def of(cls, data: ProblemData, tasks: Ints, workers: int = 1, day: int | None = None) -> Self:
        """Cut out `tasks`, which are in rising order. Given a `day`, a week's visits all take that one."""
        tables = build_tables(
            data, tasks, workers, measured=data.from_site.shape[1] <= MOST_VERTICES_MEASURED
        )
        if day is None or tables.week is None:
            return cls(tables, directed_tasks(tasks))
        return cls(day_tables(tables, np.arange(len(tasks)), day), directed_tasks(tasks), day)

    @classmethod
    def each_day(cls, tables: Tables, days: Ints) -> Iterator[Self]:
        """Cut a week's tables into its days, given each visit's. They share the deadheads."""
        for day in np.unique(days).tolist():
            visits = np.flatnonzero(days == day)
            yield cls(day_tables(tables, visits, day), directed_tasks(visits), day)

    def with_trucks(self, counts: Ints | None) -> Self:
        """Allow so many trucks of each kind of a fleet. In a week, `counts` has a row for each day."""
        tables = self.tables
        if tables.fleet is None or counts is None:
            return self
        week = replace(tables.week, counts=counts) if tables.week else None
        fleet = replace(tables.fleet, counts=np.atleast_2d(counts)[0])
        return replace(self, tables=tables._replace(fleet=fleet, week=week))

    def with_a_truck_for_each_task(self) -> Self:
        """Add a truck wherever one day's tasks have none that can service them."""
        if self.tables.fleet is None or self.tables.week:
            return self
        counts = self.tables.fleet.counts.copy()
        for kinds in np.unique(self.tables.fleet.able(self.tables.demand), axis=0):
            if not counts[kinds].any():
                counts[np.argmax(kinds)] += 1
        return self.with_trucks(counts)

    def inward(self, solution: Solution) -> Solution:
        """Number routes over these tasks as the tables do."""
        own = solution._replace(tour=np.searchsorted(self.directed, solution.tour))
        return own if self.day is None else own._replace(days=None)

    def outward(self, solution: Solution) -> Solution:
        """Number the tables' routes as the whole does."""
        whole = solution._replace(tour=self.directed[solution.tour])
        return whole if self.day is None else whole.on(self.day)

    def routes_outward(self, solution: Solution) -> list[Solution]:
        """Measure each route by itself, and number it as the whole does."""
        return [self.outward(route) for route in measured(self.tables, solution)]
