"""The compactness term of a week's visits, and their first days."""

import math

import numpy as np
from scipy.sparse import csr_array

from carptif.jit import Ints
from carptif.model.settings import Settings
from carptif.solvers.objective.compactness import Compactness, compactness_of
from carptif.solvers.params.territories import ZONES
from carptif.solvers.territories.blocks import only_entries
from carptif.solvers.territories.work import day_work, sums_of_tasks
from carptif.solvers.week.days import DayPlanner
from carptif.timetable.problem_data import ProblemData


def week_compactness(data: ProblemData, settings: Settings) -> Compactness:
    """The term for a week's visits. Off a map there are no zones, and days are evened only under objective fleet."""
    week, count = data.week, len(data.service)
    assert week is not None
    on_map = data.problem.context.geographic
    shares = week.lengths / week.lengths.sum() if on_map or settings.objective == "fleet" else None
    bare = Compactness(np.zeros((count, 2)), np.ones(count), csr_array((count, count)), shares=shares)
    if not on_map:
        return bare
    routes = math.ceil(day_work(data, sums_of_tasks(data, bare, None)).sum() / data.shift)
    routes = max(routes, week.days) * len(data.problem.tasks) // count
    compactness = compactness_of(data, max(1, routes)).part(data.task_of)
    # Of two tasks with as many visits, each visit has only the one of its own rank beside it.
    adjacency, frequency = compactness.adjacency.tocoo(), np.bincount(data.task_of)[data.task_of]
    one, other = adjacency.row, adjacency.col
    is_kept = (frequency[one] != frequency[other]) | (week.rank[one] == week.rank[other])
    kept = only_entries(adjacency, is_kept)
    return Compactness(compactness.places, compactness.mass, kept, ZONES.day_border, shares, ~week.has_choice)


def first_days(data: ProblemData, compactness: Compactness, seed: int) -> Ints:
    work = day_work(data, sums_of_tasks(data, compactness, None))
    return DayPlanner(data, compactness, work, np.random.default_rng([seed, 3])).afresh()
