"""The work on one district, which may run in another process or on another machine."""

from dataclasses import dataclass

import numpy as np

from carptif.graph.network import Network
from carptif.graph.routing import GO_HOME, GO_ON, Routing
from carptif.graph.tables import NO_LIMIT
from carptif.graph.tabulate import build_tables, directed_tasks
from carptif.jit import Ints
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.goal import Goal
from carptif.solvers.territories.land import Land
from carptif.solvers.territories.refine import refine_district
from carptif.solvers.whole import solve_tables
from carptif.splitting.legs import costed, legs_of, route_costs

MOST_VERTICES_EXACT = 12_000


@dataclass(frozen=True)
class District:
    """Some of a city's `tasks`, in rising order, and perhaps routes over them to `start` from.

    With the `land` of those tasks the routes are territories, and may break the limits as they come and as
    they go. They must come back `no_dearer` if they are a saved plan's.
    """

    number: int
    network: Network
    tasks: Ints
    start: Routing | None
    goal: Goal
    settings: Settings
    heat: float
    land: Land | None = None
    firmest: float = 0.0
    no_dearer: bool = False


def solve_district(district: District) -> list[Routing] | None:
    """Its routes one by one, in the city's numbering; None if some task fits no shift.

    With no shift limit each trip comes back as a route, which leaves something to regroup.
    """
    network, start, settings = district.network, district.start, district.settings
    exact = network.from_site.shape[1] <= MOST_VERTICES_EXACT
    tables, directed = build_tables(network, district.tasks, 1, exact=exact), directed_tasks(district.tasks)
    if start is not None:
        tour = np.searchsorted(directed, start.tour)
        if not exact:  # or routes that fit might seem not to
            hops = start.cuts[:-1] == GO_ON
            costs = network.costs_between(start.tour[:-1][hops], start.tour[1:][hops])
            tables.deadhead[tables.exit[tour[:-1][hops]], tables.entry[tour[1:][hops]]] = costs
        start = start._replace(tour=tour)
    budget = Budget(settings.time_limit, settings.iterations)
    best: Routing | None
    if district.land is None or start is None:
        best = solve_tables(tables, district.goal, settings, budget, start, district.heat)
    else:
        best = refine_district(
            tables, district.land, district.goal, settings, budget, start, district.heat, district.firmest
        )
        if district.no_dearer and best.routes >= start.routes and best.cost > costed(tables, start).cost:
            best = start
    if best is None:
        return None
    cuts = np.where(best.cuts, GO_HOME, 0) if tables.shift == NO_LIMIT else best.cuts
    return Routing(directed[best.tour], cuts, 0).apart(route_costs(legs_of(tables, best.tour), cuts).tolist())
