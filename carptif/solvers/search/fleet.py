"""Saving trucks: squeeze the best solution into fewer routes, and anneal until it fits."""

import math

from carptif.graph.solution import Solution
from carptif.graph.units import NO_LIMIT
from carptif.solvers.mix.abilities import Abilities
from carptif.solvers.mix.recut import recut, stretches
from carptif.solvers.search.annealer import Annealer
from carptif.solvers.search.deal import Limits
from carptif.solvers.search.measure import route_times
from carptif.splitting.legs import legs_of
from carptif.splitting.procedures import split_legs
from carptif.tables.tables import Tables

PROBE = 0.08  # of the budget, for a run that asks whether a fleet is enough
MOST_PROBING = 0.55


def shrink_fleet(annealer: Annealer, heat: float, until: float) -> None:
    """Probe smaller fleets while the goal wants one. A failed probe is tried again for longer if it has a chance."""
    tables, goal, budget = annealer.tables, annealer.goal, annealer.budget

    def wants_fewer() -> bool:
        best = annealer.best
        if best.excess or best.routes <= _lower_bound(tables):
            return False
        if goal.exceeded_by(best.routes):
            return budget.done < 1
        return goal.objective == "fleet" and budget.done + share <= MOST_PROBING * until

    share, failed = PROBE * until, False
    if wants_fewer():  # a quick run tells what the work really takes
        annealer.run(annealer.best, Limits(annealer.best.routes, tables.shift), until=share / 2, heat=heat)
    while wants_fewer():
        best = annealer.best
        fleet, time = best.routes - 1, route_times(tables, best).sum()
        if not failed:
            likely = (
                math.ceil(1.02 * time / tables.shift)
                if tables.multi_trip
                else math.ceil(1.02 * _lower_bound(tables))
            )
            fleet = min(
                fleet, max(likely, _lower_bound(tables), (goal.cap or 0) * (goal.objective == "cost"))
            )
        squeezed = squeeze(tables, best, fleet)
        if not annealer.run(
            squeezed, Limits(fleet, tables.shift), until=min(1, budget.done + share), heat=max(heat, 1)
        ):
            if fleet * tables.shift < 0.99 * time and not goal.exceeded_by(best.routes):
                return
            share, failed = share * (1.6 if fleet == best.routes - 1 else 1), True


def _lower_bound(tables: Tables) -> int:
    capacity, shift, days = tables.capacity, tables.shift, 1
    if tables.fleet is not None:
        capacity, shift, most = (
            int(tables.fleet.rules.each(one).max()) for one in ("capacity", "day", "day_capacity")
        )
        days = -(-int(tables.demand.sum()) // max(most, 1))
    trips = -(-int(tables.demand.sum()) // max(capacity, 1))
    shifts = -(-int(tables.service.sum() + trips * tables.unload) // max(shift, 1))
    return max(1, days, shifts, 0 if tables.multi_trip else trips)


def squeeze(tables: Tables, solution: Solution, fleet: int) -> Solution:
    """Split the same tour into at most `fleet` routes, stretching the limits as little as that takes."""
    if tables.fleet is not None:
        abilities = Abilities(tables, solution)
        return recut(tables, abilities, solution, abilities.ablest(fleet, abilities.mix_of(solution)))
    legs = legs_of(tables, solution.tour)

    def split(stretch: float) -> Solution | None:
        shift, capacity = (
            min(NO_LIMIT, math.ceil(max(limit, 1) * stretch)) for limit in (legs.shift, legs.capacity)
        )
        stretched = legs._replace(shift=shift, capacity=legs.capacity if tables.multi_trip else capacity)
        return split_legs(solution.tour, stretched, "optimal", "fleet", None)

    return next(one for one in map(split, stretches()) if one and one.routes <= fleet)
