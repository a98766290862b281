"""Sharing a fleet among districts that are solved at the same time."""

import numpy as np

from carptif.graph.solution import Solution, join
from carptif.jit import Ints
from carptif.jit.records import in_bulk
from carptif.solvers.params.phases import CITY
from carptif.timetable.fleet import Fleet
from carptif.timetable.problem_data import ProblemData


def share_trucks(
    data: ProblemData,
    groups: list[tuple[Ints, list[Solution]]],
    first_days: Ints | None,
    others: list[Solution],
    generator: np.random.Generator,
) -> list[Ints]:
    """Share the trucks among groups of tasks and routes: so many of each kind (column) on each day (row).

    The `others` are in no group. In a week, a group that has no routes yet lies within one of the `first_days`.
    """
    fleet, days = data.fleet, data.week.days if data.week else 1
    if not (groups and fleet):
        return []
    counts, sizes = fleet.each("trucks"), np.array([len(tasks) for tasks, _ in groups], float)
    if not any(routes for _, routes in groups):  # rounded up, so a city may end in debt
        is_on = np.eye(days)[[0 if first_days is None else first_days[tasks[0]] for tasks, _ in groups]]
        needs = is_on[:, :, None] * _needs(fleet, [tasks for tasks, _ in groups])[:, None]
        return list(np.ceil(needs / np.maximum(needs.sum(axis=0), 1e-9) * counts).astype(np.int64))
    own = np.array([join(routes).trucks_by_day(days, len(counts)) for _, routes in groups])
    spare = counts - own.sum(axis=0) - join(others).trucks_by_day(days, len(counts))
    odds = sizes * np.where([join(routes).excess for _, routes in groups], CITY.need, 1)
    odds = odds * (own.any(axis=2).T + 1e-9)
    more = np.moveaxis(
        generator.multinomial(np.maximum(spare, 0), (odds / odds.sum(axis=1, keepdims=True))[:, None]), -1, 0
    )
    owed = np.ceil(np.maximum(-spare, 0) * own / np.maximum(own.sum(axis=0), 1)).astype(np.int64)
    return list(np.maximum(0, own + more - owed))


def _needs(fleet: Fleet, districts: list[Ints]) -> Ints:
    """Estimate each district's need of each kind. A task that few kinds can service counts for more with those."""
    stops, kinds = in_bulk(fleet.stops), np.arange(len(fleet.trucks))
    able = np.asarray(stops["kinds"] | stops["back_kinds"])[:, None] >> kinds & 1
    trucks = able * fleet.each("trucks")
    wanted = (stops["duration"][:, None] + 1) * trucks / trucks.sum(axis=1, keepdims=True)
    return np.array([wanted[tasks].sum(axis=0) for tasks in districts])
