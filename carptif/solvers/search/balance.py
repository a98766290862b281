"""Even shifts: the same trucks, each working about as long as the others."""

import numpy as np

from carptif.graph.solution import Solution
from carptif.model.faults import duration
from carptif.model.plan import Plan
from carptif.model.problem import Problem
from carptif.solvers.budget import Budget
from carptif.solvers.goal import Goal
from carptif.solvers.objective.compactness import Compactness
from carptif.solvers.search.annealer import WARM, Annealer
from carptif.solvers.search.deal import Limits
from carptif.solvers.search.measure import route_times
from carptif.tables.tables import Tables

BALANCING = 0.5  # of the budget
SPREADS = (0.05, 0.1, 0.2, 0.4)  # from shortest to longest, as a share of the mean


def balance(
    tables: Tables,
    budget: Budget,
    seed: int,
    workers: int,
    start: Solution,
    compactness: Compactness | None = None,
) -> Solution:
    """Anneal with every route held in a window round the mean, widening it if no plan fits."""
    costs = route_times(tables, start)
    annealer = Annealer(tables, Goal("cost"), budget, seed, workers, start, compactness)
    for spread in SPREADS:
        if start.routes < 2 or start.excess or np.ptp(costs) <= spread * costs.mean():
            break
        longest = min(tables.shift, int(costs.mean() * (1.005 + spread / 2)))
        limits = Limits(start.routes, longest, floor=int(min(longest * (1 - spread), 0.99 * costs.mean())))
        if even := annealer.run(start, limits, until=budget.done + (1 - budget.done) / 3, heat=WARM):
            return Goal("cost").best_of(even, annealer.run(even, limits, until=1, heat=WARM))
    return start


def about_uneven(problem: Problem, plan: Plan) -> list[str]:
    """A warning if the routes of some kind of truck are further apart than the widest window allows."""
    for kind in sorted({route.truck or 0 for route in plan.routes}):
        costs = np.array([route.cost for route in plan.routes if (route.truck or 0) == kind])
        if np.ptp(costs) > SPREADS[-1] * costs.mean():
            return [
                f"The shifts could not be balanced: routes take from {duration(problem, costs.min())} to "
                f"{duration(problem, costs.max())}. Plan for longer, or ease the rules that hold work to one route."
            ]
    return []
