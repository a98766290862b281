"""The work on one district, which may run in another process or on another machine."""

from dataclasses import dataclass, replace

import numpy as np

from carptif.graph.solution import GO_HOME, Solution
from carptif.graph.units import NO_LIMIT
from carptif.jit import Ints
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.goal import Goal
from carptif.solvers.objective.compactness import Compactness
from carptif.solvers.search.measure import costed, keeps_limits, measured
from carptif.solvers.territories.refine import refine_district
from carptif.solvers.week.apart import each_day
from carptif.solvers.whole import solve_tables
from carptif.tables.tables import Tables
from carptif.tables.tabulate import build_tables, directed_tasks
from carptif.timetable.problem_data import ProblemData

MOST_VERTICES_MEASURED = 12_000


@dataclass(frozen=True)
class District:
    """Some of a city's `tasks`, in rising order, and perhaps routes over them to `start` from.

    With the `compactness` of those tasks the routes are territories, and may break the limits as they come and as
    they go. They must come back `no_dearer` if they are a saved plan's. Of a fleet it has these `counts`,
    a row for each day. In a week, tasks that have no routes yet have these `days`.
    """

    number: int
    data: ProblemData
    tasks: Ints
    start: Solution | None
    goal: Goal
    settings: Settings
    heat: float
    counts: Ints | None = None
    compactness: Compactness | None = None
    days: Ints | None = None
    final_penalty_cap: float = 0.0
    no_dearer: bool = False


def solve_district(district: District) -> list[Solution] | None:
    """Its routes one by one, in the city's numbering; None if some task fits no shift.

    With no shift limit each trip comes back as a route, which leaves something to regroup.
    """
    tables, directed, start = local_tables(district.data, district.tasks, district.start, 1)
    if tables.fleet is not None and district.counts is not None:
        tables = tables._replace(fleet=replace(tables.fleet, counts=district.counts[0]))
        week = tables.week and replace(tables.week, counts=district.counts)
        tables = tables._replace(week=week) if week else _usable(tables)
    best = _solve(district, tables, start)
    if best is None:
        return None
    if tables.shift == NO_LIMIT and tables.fleet is None:
        best = best._replace(cuts=np.where(best.cuts, GO_HOME, 0))
    return [route._replace(tour=directed[route.tour]) for route in measured(tables, best)]


def local_tables(
    data: ProblemData, tasks: Ints, start: Solution | None, workers: int
) -> tuple[Tables, Ints, Solution | None]:
    """The tables of some tasks, their directed tasks in the whole network, and `start` in the tables' numbering."""
    tables = build_tables(data, tasks, workers, measured=data.from_site.shape[1] <= MOST_VERTICES_MEASURED)
    directed = directed_tasks(tasks)
    return tables, directed, start and start._replace(tour=np.searchsorted(directed, start.tour))


def _solve(district: District, tables: Tables, start: Solution | None) -> Solution | None:
    goal, settings = district.goal, district.settings
    budget = Budget(settings.time_limit, settings.iterations)
    if district.compactness is None or start is None:
        return (
            _solve_days(district, tables, start)
            if tables.week
            else _solve_day(district, goal, budget, tables, start)
        )
    best = refine_district(
        tables, district.compactness, goal, settings, budget, start, district.heat, district.final_penalty_cap
    )
    is_dearer = best.routes >= start.routes and best.cost > costed(tables, start).cost
    return start if district.no_dearer and is_dearer and keeps_limits(tables, start) else best


def _solve_day(
    district: District, goal: Goal, budget: Budget, tables: Tables, start: Solution | None
) -> Solution | None:
    """Rather than break a limit, it stays in debt for trucks."""
    best = solve_tables(tables, goal, district.settings, budget, start, district.heat)
    return start if best and best.excess and start and keeps_limits(tables, start) else best


def _solve_days(district: District, tables: Tables, start: Solution | None) -> Solution | None:
    budget = Budget(district.settings.time_limit, district.settings.iterations)

    def solve(own: Tables, routes: Solution | None) -> Solution | None:
        goal = district.goal._replace(cap=routes.routes if routes and district.goal.cap else None)
        return _solve_day(
            district, goal, budget.part(len(own.service) / len(tables.service), 0, 0), _usable(own), routes
        )

    days = start or district.days
    assert days is not None
    return each_day(tables, days, solve)


def _usable(tables: Tables) -> Tables:
    """With at least one truck for every task."""
    if tables.fleet is None:
        return tables
    counts = tables.fleet.counts.copy()
    for kinds in np.unique(tables.fleet.able(tables.demand), axis=0):
        counts[np.argmax(kinds)] += not counts[kinds].any()
    return tables._replace(fleet=replace(tables.fleet, counts=counts))
