"""Giving work to every crew that a council employs."""

import numpy as np

from carptif.graph.solution import GO_HOME, UNLOAD, Solution, join
from carptif.model.errors import InfeasibleError
from carptif.model.week import day_in_full, every_day
from carptif.solvers.run import Run
from carptif.solvers.search.measure import keeps_limits
from carptif.solvers.subproblem import Subproblem


def lacks_crews(run: Run) -> bool:
    """Whether some day has fewer routes than `min_vehicles`."""
    days = np.bincount(run.solution.route_days, minlength=len(every_day(run.data.problem.week)))
    return bool(run.routes) and days.min() < (run.settings.min_vehicles or 0) and not run.solution.excess


def add_crews(run: Run) -> None:
    """Cut each day's longest routes in two until it has `min_vehicles`. Balancing then evens them out."""
    week, wanted = run.data.problem.week, run.settings.min_vehicles or 0
    routes = [half for route in run.solution.apart() for half in _measured(run, route)]
    for day in every_day(week):
        while len(own := [route for route in routes if route.route_days[0] == day]) < wanted:
            longest_first = sorted(own, key=lambda route: -route.length)
            found = ((route, halves) for route in longest_first if (halves := _halves(run, route, own)))
            if (cut := next(found, None)) is None:
                when = f" on {day_in_full(week, day)}" if week else ""
                raise InfeasibleError(
                    f"{run.data.name}: the work{when} cannot be shared among {wanted} crews with the trucks that "
                    "there are. Lower min_vehicles, or raise the trucks' counts."
                )
            routes = [*(route for route in routes if route is not cut[0]), *cut[1]]
    run.routes = routes if run.district_size else [join(routes)]


def _halves(run: Run, route: Solution, of_its_day: list[Solution]) -> list[Solution]:
    """Cut a route in the middle of its work. The second half gets any spare kind of truck that can drive it."""
    if len(route.tour) < 2:
        return []
    work, fleet = np.cumsum(run.data.service[route.tour // 2] + 1), run.data.fleet
    cuts = route.cuts.copy()
    cuts[min(np.searchsorted(work, work[-1] / 2), len(cuts) - 2)] = GO_HOME
    if fleet is None:
        return _measured(run, route._replace(cuts=cuts), if_valid=True)
    own = route.trucks[0]
    spare = fleet.each("trucks") - np.bincount(join(of_its_day).trucks, minlength=len(fleet.trucks))
    for kind in sorted(np.flatnonzero(spare > 0).tolist(), key=lambda kind: kind != own):
        for kinds in [own, kind], [kind, own]:
            both = _within_capacity(run, route._replace(cuts=cuts).driven_by(kinds))
            if halves := _measured(run, both, if_valid=True):
                return halves
    return []


def _within_capacity(run: Run, routes: Solution) -> Solution:
    """Add an unload wherever the next task would not fit a route's own truck."""
    assert run.data.fleet is not None
    assert routes.kinds is not None
    capacities, cuts, load = run.data.fleet.each("capacity")[routes.kinds], routes.cuts.copy(), 0
    for position, demand in enumerate(run.data.demand[routes.tour // 2]):
        if load and load + demand > capacities[position]:
            cuts[position - 1], load = UNLOAD, 0
        load = 0 if cuts[position] else load + demand
    return routes._replace(cuts=cuts)


def _measured(run: Run, routes: Solution, *, if_valid: bool = False) -> list[Solution]:
    """Cost routes of one day on tables of their own, since a city has none of the whole."""
    part = Subproblem.of(run.data, np.sort(routes.tour // 2), day=int(routes.route_days[0]))
    own = part.inward(routes)
    return part.routes_outward(own) if not if_valid or keeps_limits(part.tables, own) else []
