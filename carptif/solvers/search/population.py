"""Spending a long budget on a few plans that swap trips.

The layout of trips freezes early in a run, and more time does not thaw it. Separate runs freeze differently, and
each gets some part of the map right.
"""

import math
from itertools import cycle, islice, permutations

import numpy as np

from carptif.graph.solution import Solution
from carptif.solvers.search.annealer import Annealer
from carptif.solvers.search.crossing import crossed, fitting_trips
from carptif.solvers.search.deal import Limits

FOUNDING, LAST_RUN = 0.4, 0.04  # shares of the budget, for the first plans and for the best in the end
GLANCE = 0.002
FEWEST, MOST = 6, 16  # plans
TRIAL_PLANS, TRIAL_CHILDREN = 3, 18
CLOSE = 14  # in the unit of heat; where long, full trips are interwoven, nearly every child loses more
# What a first plan needs to settle, for each of its trips. Streets have many equal ways, and settle sooner.
SWEEPS, SWEEPS_OF_POINTS = 12, 100
LEAST_SWEEPS = 200  # in all
FOUNDING_HEAT = 2  # times the usual
CHILD_SWEEPS, LAST_HEAT = 20, 0.1
CHILD_HEATS = 0.07, 0.14, 0.28  # a cold child keeps its parents' trips, and a warm one may mend them


def size_for(annealer: Annealer, limits: Limits, until: float) -> int:
    """How many plans the budget has room for. With 0, one long run is better."""
    tables, trips = annealer.tables, int(np.count_nonzero(annealer.best.cuts))
    if tables.fleet or trips < 3:
        return 0
    if annealer.budget.iterations is None:  # a moment's work tells the speed
        annealer.run(
            annealer.best, limits, until=annealer.budget.done + GLANCE * until, heat=LAST_HEAT, is_hop=True
        )
    each = annealer.share_for(max(LEAST_SWEEPS, trips * (SWEEPS_OF_POINTS if tables.is_points else SWEEPS)))
    room = int(FOUNDING * (until - annealer.budget.done) / each)
    return min(room, MOST) if room >= FEWEST else 0


def evolve(annealer: Annealer, limits: Limits, size: int, *, until: float, heat: float) -> None:
    """A child that is better replaces its first parent, so that the plans stay unalike. The worst drop out in turn."""
    budget, generator, start = annealer.budget, annealer.generator, annealer.best
    founded, bred = budget.done + np.array([FOUNDING, 1 - LAST_RUN]) * (until - budget.done)
    each = (founded - budget.done) / size
    ends = (budget.done + each for _ in range(size))
    found = filter(None, (annealer.run(start, limits, until=end, heat=FOUNDING_HEAT * heat) for end in ends))
    plans = list(islice(found, TRIAL_PLANS))
    plans = [*plans, *found] if _breeds_well(annealer, limits, plans) else []
    while len(plans) > 1 and budget.done < bred:
        plans.sort(key=annealer.goal.rank)
        del plans[max(2, math.ceil(size * (bred - budget.done) / (bred - founded))) :]
        first, second = generator.choice(len(plans), 2, replace=False)
        child = _child(annealer, limits, plans[first], plans[second])
        if child and all(child.cost != one.cost for one in plans):
            plans[first] = annealer.goal.best_of(plans[first], child)
    annealer.run(annealer.best, limits, until=until, heat=LAST_HEAT if len(plans) > 1 else heat)


def _breeds_well(annealer: Annealer, limits: Limits, plans: list[Solution]) -> bool:
    """Whether a quarter of a few children come close to their first parent. Wins are too rare to tell by."""
    close = sum(
        (child := _child(annealer, limits, first, second)) is not None
        and child.cost < first.cost + CLOSE * annealer.unit
        for first, second in islice(cycle(permutations(plans, 2)), TRIAL_CHILDREN)
    )
    return 4 * close >= TRIAL_CHILDREN


def _child(annealer: Annealer, limits: Limits, first: Solution, second: Solution) -> Solution | None:
    """Only the routes that the crossing has changed are annealed."""
    tables = annealer.tables
    child, is_changed = crossed(tables, first, fitting_trips(second, first, annealer.generator))
    share = annealer.share_for(CHILD_SWEEPS) * float(is_changed.mean())
    until, heat = annealer.budget.done + share, annealer.generator.choice(CHILD_HEATS)
    return annealer.run(child, limits, until=until, heat=heat, is_hop=True, only=is_changed)
