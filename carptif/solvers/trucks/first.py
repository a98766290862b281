"""A first solution for a fleet. No split knows its rules, so a rough cut is mended by a short search."""

import numpy as np

from carptif.graph.solution import Solution, one_route
from carptif.solvers.budget import Budget
from carptif.solvers.giant_tour import random_tour
from carptif.solvers.goal import Goal
from carptif.solvers.mix.abilities import Abilities
from carptif.solvers.mix.recut import recut
from carptif.solvers.rng import new_rng
from carptif.solvers.search.annealer import WARM, Annealer
from carptif.solvers.search.deal import Limits
from carptif.solvers.search.measure import costed
from carptif.tables.tables import Tables

ROOM = 1.02  # times the work, for a first mix
MORE_ROUTES = 1, 1.1, 1.5, 1e6  # that each round of mending may take, as a share of those before
SWEEPS, LEAST_ITERATIONS = 8, 2000  # in a round


def first_for_fleet(tables: Tables, goal: Goal, seed: int, start: Solution | None = None) -> Solution:
    """From `start`, or a giant tour. It keeps to the counts of trucks, and has an `excess` only if those are few."""
    assert tables.fleet is not None
    if start is None:
        start = one_route(random_tour(tables, new_rng(np.random.default_rng(seed))))
    if (
        start.kinds is None
        or (np.bincount(start.trucks, minlength=len(tables.fleet.counts)) > tables.fleet.counts).any()
    ):
        abilities = Abilities(tables, start)
        start = recut(
            tables,
            abilities,
            start,
            abilities.enough(ROOM, fewest=goal.objective == "fleet" or bool(goal.cap)),
        )
    return _mended(tables, goal, seed, costed(tables, start))


def _mended(tables: Tables, goal: Goal, seed: int, solution: Solution) -> Solution:
    if not solution.excess:
        return solution
    iterations = len(MORE_ROUTES) * max(LEAST_ITERATIONS, SWEEPS * len(solution.tour))
    budget = Budget(None, iterations, callback=lambda _: not annealer.best.excess)
    annealer: Annealer = Annealer(tables, Goal(goal.objective), budget, seed, 1, solution)
    for number, more in enumerate(MORE_ROUTES, 1):
        cap = min(len(solution.tour), int(np.ceil(more * annealer.best.routes)))
        annealer.run(annealer.best, Limits(cap, tables.shift), until=number / len(MORE_ROUTES), heat=WARM)
    return costed(tables, annealer.best)
