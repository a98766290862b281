"""The first solution: a split of a giant tour, or of the order that was given."""

import numpy as np

from carptif.graph.solution import Solution, one_route
from carptif.solvers.budget import Budget
from carptif.solvers.giant_tour import random_tour
from carptif.solvers.goal import Goal
from carptif.solvers.mix.abilities import Abilities
from carptif.solvers.mix.recut import recut
from carptif.solvers.params.annealing import WARM
from carptif.solvers.params.phases import FLEET, REPAIR
from carptif.solvers.phases.job import Job, run_by_day
from carptif.solvers.rng import new_rng
from carptif.solvers.route_first import first_solution, route_first, split_tour
from carptif.solvers.search.annealer import Annealer
from carptif.solvers.search.limits import Limits
from carptif.solvers.search.measure import costed, keeps_limits
from carptif.tables.tables import Tables


def construct(job: Job, *, keep_cuts: bool = False) -> None:
    """Split the order in hand as well as it can be, or else a giant tour. No solution is left if there is no split.

    With `keep_cuts`, valid routes stay as they are, since the best split would fray the borders of territories.
    """
    tables, goal, start = job.tables, job.goal, job.solution
    valid = costed(tables, start) if start and keeps_limits(tables, start) else None
    if valid and tables.fleet and tables.fleet.rules.is_short_for(valid):
        valid = None
    if tables.week:
        job.solution = valid or run_by_day(job, [construct], 0)
    elif tables.fleet:
        job.solution = first_for_fleet(tables, goal, job.settings.seed, start)
    elif valid and keep_cuts:
        job.solution = valid
    else:
        best = split_tour(tables, goal, "optimal", start.tour) if start else None
        if valid:  # a split unloads where it is cheapest, which may not be quickest
            best = goal.best_of(best or valid, valid)
        job.solution = best or first_solution(tables, goal, job.settings.split, job.settings.seed)


def split_more_tours(job: Job) -> None:
    """Route first, cluster second: split one giant tour after another, and keep the best."""
    split, seed, workers = job.settings.split, job.settings.seed, job.settings.workers
    job.solution = route_first(job.tables, job.goal, split, job.budget, seed, workers, job.start)


def first_for_fleet(tables: Tables, goal: Goal, seed: int, start: Solution | None = None) -> Solution:
    """Cut `start` or a giant tour roughly, since no split knows a fleet's rules, and mend that by a short search.

    It keeps to the counts of trucks, and has an `excess` only if those are few.
    """
    assert tables.fleet is not None
    counts = tables.fleet.counts
    if start is None:
        start = one_route(random_tour(tables, new_rng(np.random.default_rng(seed))))
    if start.kinds is None or (np.bincount(start.trucks, minlength=len(counts)) > counts).any():
        abilities = Abilities(tables, start)
        mix = abilities.enough(FLEET.slack, fewest=goal.objective == "fleet" or bool(goal.cap))
        start = recut(tables, abilities, start, mix)
    if not (start := costed(tables, start)).excess:
        return start
    tries = len(REPAIR.first_growth)
    iterations = tries * max(REPAIR.first_least_iterations, REPAIR.first_sweeps * len(start.tour))
    budget = Budget(None, iterations, callback=lambda _: not annealer.best.excess)
    annealer: Annealer = Annealer(tables, Goal(goal.objective), budget, seed, 1, start)
    for number, growth in enumerate(REPAIR.first_growth, 1):
        cap = min(len(start.tour), int(np.ceil(growth * annealer.best.routes)))
        annealer.run(annealer.best, Limits(cap, tables.shift), until=number / tries, heat=WARM)
    return costed(tables, annealer.best)
