"""Choosing a kind of truck for each current round that does not say which it has."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from carptif.graph.solution import Routing
from carptif.model.current import Order
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.replan.assignment import Rota
from carptif.timetable.fleet import Fleet

# What speaks against a kind, worst first. Each outweighs all after it; the round's cost, which is at most 1, is last.
CANNOT_DRIVE, NONE_LEFT, BREAKS_A_LIMIT, NOT_AS_NAMED = 1e9, 1e7, 1e4, 1e2


def choose_kinds(
    rota: Rota, numbers: set[int], orders: dict[int, Order], settings: Settings, budget: Budget, share: float
) -> None:
    """Sequence those rounds for every kind that can drive them, and share out each day's trucks for the best."""
    fleet = rota.network.fleet
    assert fleet is not None
    tried = dict[tuple[int, int], Routing]()
    able = {number: rota.able_kinds(rota.routes[number].tour // 2) for number in numbers}
    for kind in range(len(fleet.trucks)):
        trial, own = (
            rota.copy(),
            [number for number in numbers if able[number][kind] or not able[number].any()],
        )
        trial.routes |= {number: rota.routes[number].driven_by([kind]) for number in own}
        trial.sequence(own, settings, budget, share / len(fleet.trucks), orders)
        tried |= {(number, kind): trial.routes[number] for number in own}
    for day in {rota.days[number] for number in numbers}:
        own = sorted(number for number in numbers if rota.days[number] == day)
        kinds = np.tile(
            np.arange(len(fleet.trucks)), len(own)
        )  # a column for each truck that might be wanted
        is_there = np.arange(len(kinds)) // len(fleet.trucks) < rota.spare_kinds(day, but_for=numbers)[kinds]
        drawbacks = np.array([_drawbacks(rota, fleet, number, tried) for number in own])
        _, chosen = linear_sum_assignment(drawbacks[:, kinds] + NONE_LEFT * ~is_there)
        rota.routes |= {
            number: tried[number, kind] for number, kind in zip(own, kinds[chosen].tolist(), strict=True)
        }


def _drawbacks(rota: Rota, fleet: Fleet, number: int, tried: dict[tuple[int, int], Routing]) -> list[float]:
    """Weigh each kind for a round. One that is called like narrow-7 is likely to have had that kind."""
    routes = [tried.get((number, kind)) for kind in range(len(fleet.trucks))]
    dearest, worst = (
        max(getattr(one, figure) for one in routes if one) or 1 for figure in ("cost", "excess")
    )
    trucks, named = rota.network.problem.trucks, rota.names[number].rpartition("-")[0]
    return [
        CANNOT_DRIVE
        if route is None
        else BREAKS_A_LIMIT * (bool(route.excess) + route.excess / worst)
        + NOT_AS_NAMED * all(trucks[one].name != named for one in positions)
        + route.cost / dearest
        for route, positions in zip(routes, fleet.trucks, strict=True)
    ]
