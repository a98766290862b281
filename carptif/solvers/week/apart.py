"""Solving each day of a week by itself, with the visits that it has."""

from collections.abc import Callable

import numpy as np

from carptif.graph.solution import Solution, join
from carptif.jit import Ints
from carptif.solvers.search.measure import costed
from carptif.tables.tables import Tables
from carptif.tables.tabulate import day_tables, directed_tasks

DaySolver = Callable[[Tables, Solution | None], Solution | None]
"""Given one day's tables, and any routes to start from."""


def each_day(tables: Tables, days: Ints | Solution, solve: DaySolver) -> Solution | None:
    """From each visit's day, or from a solution. None if that is what any day gets."""
    start, found = days if isinstance(days, Solution) else None, []
    day_of = days.task_days() if isinstance(days, Solution) else days
    for day in np.unique(day_of).tolist():
        visits = np.flatnonzero(day_of == day)
        own, directed = day_tables(tables, visits, day), directed_tasks(visits)
        routes = start and start.part(start.days == day)
        routes = routes and costed(
            own, routes._replace(tour=np.searchsorted(directed, routes.tour), days=None)
        )
        if (best := solve(own, routes)) is None:
            return None
        found.append(best._replace(tour=directed[best.tour]).on(day))
    return costed(tables, join(found))
