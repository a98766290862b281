"""The land of a week's visits, and their first days."""

import math

import numpy as np
from scipy.sparse import csr_array

from carptif.jit import Ints
from carptif.model.settings import Settings
from carptif.solvers.objective.compactness import Land, survey
from carptif.solvers.territories.work import day_work, sums_of_tasks
from carptif.solvers.week.days import DayPlanner
from carptif.timetable.problem_data import ProblemData

ZONING = 2.0  # times their tie, for two tasks on different days


def week_land(network: ProblemData, settings: Settings) -> Land:
    """Off a map there are no zones, and days are evened only under objective fleet."""
    week, count = network.week, len(network.service)
    assert week is not None
    on_map = network.problem.context.geographic
    shares = week.lengths / week.lengths.sum() if on_map or settings.objective == "fleet" else None
    bare = Land(np.zeros((count, 2)), np.ones(count), csr_array((count, count)), shares=shares)
    if not on_map:
        return bare
    routes = math.ceil(day_work(network, sums_of_tasks(network, bare, None)).sum() / network.shift)
    routes = max(routes, week.days) * len(network.problem.tasks) // count
    land = survey(network, max(1, routes)).part(network.task_of)
    # Of two tasks with as many visits, each visit has only the one of its own rank beside it.
    ties, frequency = land.ties.tocoo(), np.bincount(network.task_of)[network.task_of]
    kept = (frequency[ties.row] != frequency[ties.col]) | (week.rank[ties.row] == week.rank[ties.col])
    ties = csr_array((ties.data[kept], (ties.row[kept], ties.col[kept])), shape=ties.shape)
    return Land(land.places, land.mass, ties, ZONING, shares, ~week.has_choice)


def first_days(network: ProblemData, land: Land, seed: int) -> Ints:
    work = day_work(network, sums_of_tasks(network, land, None))
    return DayPlanner(network, land, work, np.random.default_rng([seed, 3])).afresh()
