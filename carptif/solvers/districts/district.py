"""The work on one district, which may run in another process or on another machine."""

from dataclasses import dataclass

import numpy as np

from carptif.graph.network import Network
from carptif.graph.routing import GO_HOME, Routing
from carptif.graph.tables import NO_LIMIT
from carptif.graph.task_graph import build_tables, directed_tasks
from carptif.jit import Ints
from carptif.model.settings import Settings
from carptif.solvers.budget import Budget
from carptif.solvers.goal import Goal
from carptif.solvers.whole import solve_tables
from carptif.splitting.legs import legs_of, route_costs


@dataclass(frozen=True)
class District:
    """Some of a city's `tasks`, in rising order, and perhaps routes over them to `start` from."""

    number: int
    network: Network
    tasks: Ints
    start: Routing | None
    goal: Goal
    settings: Settings
    heat: float


def solve_district(district: District) -> list[Routing] | None:
    """Its routes one by one, in the city's numbering; None if some task fits no shift.

    With no shift limit each trip comes back as a route, which leaves something to regroup.
    """
    tables, start, settings = (
        build_tables(district.network, district.tasks, 1),
        district.start,
        district.settings,
    )
    directed = directed_tasks(district.tasks)
    if start is not None:
        start = start._replace(tour=np.searchsorted(directed, start.tour))
    best = solve_tables(
        tables,
        district.goal,
        settings,
        Budget(settings.time_limit, settings.iterations),
        start,
        district.heat,
    )
    if best is None:
        return None
    cuts = np.where(best.cuts, GO_HOME, 0) if tables.shift == NO_LIMIT else best.cuts
    return Routing(directed[best.tour], cuts, 0).apart(route_costs(legs_of(tables, best.tour), cuts).tolist())
