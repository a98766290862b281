"""Spending a long budget on a few plans that swap trips.

The layout of trips freezes early in a run, and more time does not thaw it. Separate runs freeze differently, and
each gets some part of the map right.
"""

import math
from itertools import cycle, islice, permutations

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from carptif.graph.routing import GO_HOME, GO_ON, UNLOAD, Routing
from carptif.graph.tables import Tables
from carptif.jit import Ints
from carptif.solvers.search.annealer import Annealer
from carptif.solvers.search.deal import Limits

FOUNDING, LAST_RUN = 0.4, 0.04  # shares of the budget, for the first plans and for the best in the end
GLANCE = 0.002
FEWEST, MOST = 6, 16  # plans
TRIAL_PLANS, TRIAL_CHILDREN = 3, 18
# What a first plan needs to settle, for each of its trips. Streets have many equal ways, and settle sooner.
SWEEPS, SWEEPS_OF_POINTS = 12, 100
LEAST_SWEEPS = 200  # in all
FOUNDING_HEAT = 2  # times the usual
CHILD_SWEEPS, CHILD_HEAT, LAST_HEAT = 20, 0.07, 0.1
TAKEN = 0.15, 0.7  # the least and the most of the tasks that a child has from its second parent


def size_for(annealer: Annealer, limits: Limits, until: float) -> int:
    """How many plans the budget has room for. With 0, one long run is better."""
    tables, trips = annealer.tables, int(np.count_nonzero(annealer.best.cuts))
    if tables.fleet or trips < 3:
        return 0
    if annealer.budget.iterations is None:  # a moment's work tells the speed
        annealer.run(
            annealer.best, limits, until=annealer.budget.done + GLANCE * until, heat=CHILD_HEAT, is_hop=True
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


def _breeds_well(annealer: Annealer, limits: Limits, plans: list[Routing]) -> bool:
    """Whether any of a few children beats its first parent. Where full trips are interwoven, none does."""
    return any(
        (child := _child(annealer, limits, first, second))
        and annealer.goal.rank(child) < annealer.goal.rank(first)
        for first, second in islice(cycle(permutations(plans, 2)), TRIAL_CHILDREN)
    )


def _child(annealer: Annealer, limits: Limits, first: Routing, second: Routing) -> Routing | None:
    """Only the routes that the crossing has changed are annealed."""
    tables = annealer.tables
    child, is_changed = crossed(tables, first, _some_trips(tables, second, first, annealer.generator))
    share = annealer.share_for(CHILD_SWEEPS) * float(is_changed.mean())
    return annealer.run(
        child, limits, until=annealer.budget.done + share, heat=CHILD_HEAT, is_hop=True, only=is_changed
    )


def _some_trips(
    tables: Tables, routing: Routing, other: Routing, generator: np.random.Generator
) -> list[Ints]:
    """The tours of those near a random task, and no more than the `other` has."""
    trip = routing.trip_numbers()
    sizes, starts = np.bincount(trip), np.flatnonzero(np.diff(trip, prepend=-1))
    away = tables.deadhead[tables.exit[generator.choice(routing.tour)], tables.entry[routing.tour]]
    nearness = np.minimum.reduceat(away, starts) + np.bincount(trip, away) / sizes
    order = np.argsort(nearness * generator.uniform(0.8, 1.2, len(sizes)))
    count = 1 + np.searchsorted(np.cumsum(sizes[order]), len(trip) * generator.uniform(*TAKEN))
    return [routing.tour[trip == one] for one in order[: min(count, np.count_nonzero(other.cuts))]]


def crossed(tables: Tables, routing: Routing, given: list[Ints]) -> tuple[Routing, NDArray[np.bool_]]:
    """With the `given` trips in place of those most like them; and the positions of the routes that have changed.

    It may break the limits. A task of a trip that has gone follows the nearest one that has a place.
    """
    trip, theirs = routing.trip_numbers(), np.concatenate(given)
    route_of, trip_of = routing.route_numbers()[routing.cuts != GO_ON], trip[np.argsort(routing.tour)]
    shared = [np.bincount(trip_of[tour // 2], minlength=len(route_of)) for tour in given]
    replaced = linear_sum_assignment(shared, maximize=True)[1]
    is_taken, is_replaced = np.isin(routing.tour // 2, theirs // 2), np.isin(trip, replaced)
    stays, loose = ~is_taken & ~is_replaced, routing.tour[is_replaced & ~is_taken]
    tour = np.concatenate([theirs, routing.tour[stays]])
    slot = np.concatenate([np.repeat(replaced, list(map(len, given))), trip[stays]])
    after = np.argmin(tables.deadhead[tables.exit[tour, None], tables.entry[loose]], axis=0)
    changed = route_of[np.concatenate([replaced, trip[is_taken], slot[after]])]
    tour, slot = np.insert(tour, after + 1, loose), np.insert(slot, after + 1, slot[after])
    order = np.argsort(slot, kind="stable")
    slot, route = slot[order], route_of[slot[order]]
    cuts = np.where(np.diff(route, append=-1), GO_HOME, np.where(np.diff(slot, append=-1), UNLOAD, GO_ON))
    return Routing(tour[order], cuts, 0), np.isin(route, changed)
