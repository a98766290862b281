"""The search from end to end: first as few trucks as the goal asks, then the least cost."""

import numpy as np

from carptif.graph.solution import GO_HOME, Solution
from carptif.graph.units import NO_LIMIT
from carptif.solvers.budget import Budget
from carptif.solvers.goal import Goal
from carptif.solvers.route_first import split_tour
from carptif.solvers.search.annealer import HOT, Annealer
from carptif.solvers.search.deal import Limits
from carptif.solvers.search.fleet import PROBE, shrink_fleet
from carptif.solvers.search.population import evolve, size_for
from carptif.solvers.trucks.mix import cheapen_mix, start_afresh
from carptif.splitting.legs import legs_of, route_costs
from carptif.tables.tables import Tables


def improve(
    tables: Tables,
    goal: Goal,
    budget: Budget,
    seed: int,
    workers: int,
    start: Solution,
    *,
    heat: float,
    until: float,
    probing: float | None = None,
) -> Solution:
    """Search from `start` until that share of the budget is used. The result is never worse.

    Only a fleet's `start` may break its limits, and then has an `excess`.
    Probes for a smaller fleet are sized for the share `probing`, by default the same.
    """
    if _trips_stand_alone(tables, goal):
        cuts = np.where(start.cuts, GO_HOME, 0)
        apart = Solution(start.tour, cuts, int(route_costs(legs_of(tables, start.tour), cuts).sum()))
        annealer = Annealer(tables._replace(multi_trip=False), Goal("cost"), budget, seed, workers, apart)
    else:
        annealer = Annealer(tables, goal, budget, seed, workers, start)
    budget.start_clock()
    while annealer.best.excess and budget.done < (probing or until):
        limits = Limits(len(start.tour), tables.shift)
        annealer.run(annealer.best, limits, until=budget.done + 2 * PROBE * (probing or until), heat=heat)
    shrink_fleet(annealer, heat, probing or until)
    if tables.fleet is not None and not annealer.goal.exceeded_by(annealer.best.routes):
        cheapen_mix(annealer, heat, probing or until)
    best = annealer.best
    cap = (
        best.routes
        if annealer.goal.objective == "fleet"
        else max(best.routes, annealer.goal.cap or len(best.tour))
    )
    limits, is_fresh, heat = Limits(cap, tables.shift), heat == HOT, min(heat, annealer.hot)
    if is_fresh and tables.fleet is not None:
        start_afresh(annealer, limits, until)
    if is_fresh and (size := size_for(annealer, limits, until)):
        evolve(annealer, limits, size, until=until, heat=heat)
    else:
        annealer.run(annealer.best, limits, until=until, heat=heat)
    return goal.best_of(start, split_tour(tables, goal, "optimal", annealer.best.tour), annealer.best)


def _trips_stand_alone(tables: Tables, goal: Goal) -> bool:
    """Whether each trip may as well be a route: trucks unload at the depot, and their number is no matter."""
    table = tables.deadhead
    at_depot = tables.facilities == 1 and (table[0] == table[1]).all() and (table[:, 0] == table[:, 1]).all()
    is_free = tables.multi_trip and tables.fleet is None
    return bool(is_free and at_depot and (tables.shift == NO_LIMIT or goal == Goal("cost")))
