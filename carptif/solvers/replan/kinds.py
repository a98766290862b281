"""Choosing a kind of truck for each current round that does not say which it has."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from carptif.graph.solution import Solution
from carptif.model.current import Order
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.replan.assignment import Assignment
from carptif.timetable.fleet import Fleet

# What speaks against a kind, worst first. Each outweighs all after it; the round's cost, which is at most 1, is last.
CANNOT_DRIVE, NONE_LEFT, BREAKS_A_LIMIT, NOT_AS_NAMED = 1e9, 1e7, 1e4, 1e2


def choose_kinds(
    assignment: Assignment,
    numbers: set[int],
    orders: dict[int, Order],
    settings: Settings,
    budget: Budget,
    share: float,
) -> None:
    """Sequence those rounds for every kind that can drive them, and share out each day's trucks for the best."""
    fleet = assignment.data.fleet
    assert fleet is not None
    tried = dict[tuple[int, int], Solution]()
    able = {number: assignment.able_kinds(assignment.routes[number].tour // 2) for number in numbers}
    for kind in range(len(fleet.trucks)):
        trial = assignment.copy()
        own = [number for number in numbers if able[number][kind] or not able[number].any()]
        trial.routes |= {number: assignment.routes[number].driven_by([kind]) for number in own}
        trial.sequence(own, settings, budget, share / len(fleet.trucks), orders)
        tried |= {(number, kind): trial.routes[number] for number in own}
    for day in {assignment.days[number] for number in numbers}:
        own = sorted(number for number in numbers if assignment.days[number] == day)
        # There is a column for each truck that might be wanted: the first of each kind, the second, and so on.
        nth, kinds = np.divmod(np.arange(len(own) * len(fleet.trucks)), len(fleet.trucks))
        is_there = nth < assignment.spare_kinds(day, but_for=numbers)[kinds]
        drawbacks = np.array([_drawbacks(assignment, fleet, number, tried) for number in own])
        _, chosen = linear_sum_assignment(drawbacks[:, kinds] + NONE_LEFT * ~is_there)
        assignment.routes |= {
            number: tried[number, kind] for number, kind in zip(own, kinds[chosen].tolist(), strict=True)
        }


def _drawbacks(
    assignment: Assignment, fleet: Fleet, number: int, tried: dict[tuple[int, int], Solution]
) -> list[float]:
    """Weigh each kind for a round. One that is called like narrow-7 is likely to have had that kind."""
    routes = [tried.get((number, kind)) for kind in range(len(fleet.trucks))]
    dearest = max(one.cost for one in routes if one) or 1
    worst = max(one.excess for one in routes if one) or 1
    trucks, named = assignment.data.problem.trucks, assignment.names[number].rpartition("-")[0]
    return [
        CANNOT_DRIVE
        if route is None
        else BREAKS_A_LIMIT * (bool(route.excess) + route.excess / worst)
        + NOT_AS_NAMED * all(trucks[one].name != named for one in positions)
        + route.cost / dearest
        for route, positions in zip(routes, fleet.trucks, strict=True)
    ]
