"""Satellite patches: when the tip is far, a few trucks take a second patch, which saves hours for little compactness.

A truck that works far from the tip drives all the way back for its second load, while one that works near
the tip passes streets on its way there empty. If they trade a trip, each saves that drive once.
"""

from typing import NamedTuple

import numpy as np

from carptif.graph.solution import GO_HOME, UNLOAD, Solution, join
from carptif.jit import Floats
from carptif.solvers.objective.compactness import Compactness
from carptif.solvers.params.territories import SATELLITES
from carptif.solvers.territories.work import site_costs
from carptif.timetable.problem_data import ProblemData


class Traded(NamedTuple):
    """The routes after trading, the compactness term that lets some lie in two patches, and how many do."""

    routes: list[Solution]
    compactness: Compactness
    satellites: int


def trade_trips(
    data: ProblemData, compactness: Compactness, routes: list[Solution], wanted: float
) -> Traded | None:
    """Save `wanted` of the estimated cost of `routes` by the fewest trades. None if that cannot be done."""
    trips = [_trips_of(route) for route in routes]
    savings, over = _savings(data, routes, trips)
    kinds, days = join(routes).trucks, join(routes).route_days
    savings[
        (over > SATELLITES.longest_route * data.shift) | (kinds[:, None] != kinds) | (days[:, None] != days)
    ] = 0
    routes, mass, satellites = list(routes), compactness.mass.copy(), 0
    while wanted > 0:
        far, near = np.unravel_index(np.argmax(savings), savings.shape)
        if savings[far, near] < SATELLITES.least_saving * data.shift:
            return None
        wanted, satellites = wanted - savings[far, near], satellites + 2
        trips[far][-1], trips[near][0] = trips[near][0], trips[far][-1]
        for route in far, near:
            routes[route] = _route_of(trips[route], routes[route].cost - savings[far, near] / 2)
            mass[routes[route].tour // 2] *= SATELLITES.mass
        savings[[far, near]] = savings[:, [far, near]] = 0
    return Traded(routes, compactness._replace(mass=mass), satellites)


def _savings(data: ProblemData, routes: list[Solution], trips: list[list[Solution]]) -> tuple[Floats, Floats]:
    """The cost saved, and the longer of the two routes, if route r's last trip and route s's first change places."""

    def as_first_and_as_later(trip: Solution) -> Floats:
        return data.service[trip.tour // 2].sum() + np.mean(site_costs(data, trip.tour), axis=1)

    firsts, lasts = (np.array([as_first_and_as_later(own[end]) for own in trips]) for end in (0, -1))
    costs = np.array([route.cost for route in routes], float)
    far = (costs - lasts[:, 1])[:, None] + firsts[:, 1]
    near = (costs - firsts[:, 0]) + lasts[:, 0, None]
    has_several = np.array([len(own) > 1 for own in trips])
    savings = (costs[:, None] + costs - far - near) * has_several[:, None] * ~np.eye(len(routes), dtype=bool)
    return savings, np.maximum(far, near)


def _trips_of(route: Solution) -> list[Solution]:
    ends = route._replace(cuts=np.where(route.cuts, GO_HOME, route.cuts))
    return ends.apart()


def _route_of(trips: list[Solution], cost: float) -> Solution:
    route = join(trips)
    route.cuts[:-1][route.cuts[:-1] == GO_HOME] = UNLOAD
    return route._replace(cost=int(cost), time=None)
