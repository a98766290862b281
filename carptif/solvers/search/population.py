"""A memetic search for long budgets: a few plans that exchange trips.

The layout of trips freezes early in a run, and more time does not thaw it. Separate runs freeze differently, and
each gets some part of the map right.
"""

import math
from itertools import cycle, islice, permutations

import numpy as np

from carptif.graph.solution import Solution
from carptif.solvers.params.annealing import POPULATION
from carptif.solvers.search.annealer import Annealer
from carptif.solvers.search.crossing import crossed, fitting_trips
from carptif.solvers.search.limits import Limits


def size_for(annealer: Annealer, limits: Limits, until: float) -> int:
    """How many plans the budget has room for. With 0, one long run is better."""
    tables, trips = annealer.tables, int(np.count_nonzero(annealer.best.cuts))
    if tables.fleet or trips < 3:
        return 0
    if annealer.budget.iterations is None:  # a moment's work tells the speed
        ends = annealer.budget.done + POPULATION.speed_test * until
        annealer.run(annealer.best, limits, until=ends, heat=POPULATION.last_heat, is_short=True)
    sweeps_a_trip = POPULATION.sweeps_a_trip_of_points if tables.is_points else POPULATION.sweeps_a_trip
    each = annealer.share_for(max(POPULATION.least_sweeps, trips * sweeps_a_trip))
    room = int(POPULATION.founding * (until - annealer.budget.done) / each)
    return min(room, POPULATION.most_size) if room >= POPULATION.least_size else 0


def evolve(annealer: Annealer, limits: Limits, size: int, *, until: float, heat: float) -> None:
    """Breed `size` plans. A better child replaces its first parent, for diversity; the worst drop out in turn."""
    budget, generator, start = annealer.budget, annealer.generator, annealer.best
    left = until - budget.done
    founded, bred = budget.done + np.array([POPULATION.founding, 1 - POPULATION.last_run]) * left
    each = (founded - budget.done) / size
    ends = (budget.done + each for _ in range(size))
    runs = (annealer.run(start, limits, until=end, heat=POPULATION.founding_heat * heat) for end in ends)
    found = filter(None, runs)
    plans = list(islice(found, POPULATION.trial_plans))
    plans = [*plans, *found] if _breeds_well(annealer, limits, plans) else []
    while len(plans) > 1 and budget.done < bred:
        plans.sort(key=annealer.goal.rank)
        del plans[max(2, math.ceil(size * (bred - budget.done) / (bred - founded))) :]
        first, second = generator.choice(len(plans), 2, replace=False)
        child = _child(annealer, limits, plans[first], plans[second])
        if child and all(child.cost != one.cost for one in plans):
            plans[first] = annealer.goal.best_of(plans[first], child)
    annealer.run(annealer.best, limits, until=until, heat=POPULATION.last_heat if len(plans) > 1 else heat)


def _breeds_well(annealer: Annealer, limits: Limits, plans: list[Solution]) -> bool:
    """Whether enough of a few children come close to their first parent. Wins are too rare to tell by."""
    close = sum(
        (child := _child(annealer, limits, first, second)) is not None
        and child.cost < first.cost + POPULATION.close * annealer.unit
        for first, second in islice(cycle(permutations(plans, 2)), POPULATION.trial_children)
    )
    return close >= POPULATION.close_share * POPULATION.trial_children


def _child(annealer: Annealer, limits: Limits, first: Solution, second: Solution) -> Solution | None:
    """Cross two plans, and anneal the routes that this has changed."""
    tables = annealer.tables
    child, is_changed = crossed(tables, first, fitting_trips(second, first, annealer.generator))
    share = annealer.share_for(POPULATION.child_sweeps) * float(is_changed.mean())
    until, heat = annealer.budget.done + share, annealer.generator.choice(POPULATION.child_heats)
    return annealer.run(child, limits, until=until, heat=heat, is_short=True, only=is_changed)
