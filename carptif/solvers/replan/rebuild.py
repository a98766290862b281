"""The last resort, when no small change mends a round: routing its streets anew."""

from contextlib import suppress

import numpy as np

from carptif.graph.solution import Routing, join
from carptif.model.errors import InfeasibleError
from carptif.solvers.districts.district import local_tables
from carptif.solvers.goal import Goal
from carptif.solvers.replan.assignment import Rota
from carptif.solvers.replan.policy import Terms
from carptif.solvers.replan.trades import Trade, as_rounds, round_of
from carptif.solvers.rescue import needs_rescue, rescued
from carptif.solvers.route_first import split_tour
from carptif.solvers.search.measure import measured
from carptif.solvers.trucks.repair import repaired
from carptif.splitting.procedures import no_shift_holds
from carptif.tables.tabulate import day_tables


def rebuild(rota: Rota, terms: Terms) -> bool:
    """Route the broken rounds anew with any spare trucks, or failing that all rounds. False if there is still no plan.

    It finds a plan whenever there are trucks enough for each street to have its own.
    """
    network, settings = rota.network, terms.settings
    whole = rota.whole()._replace(rounds=None)
    sound = repaired(network, network.fleet, whole) if network.fleet else _cut_up(rota)
    if needs_rescue(network, sound, settings) and not terms.locked:
        with suppress(InfeasibleError):
            sound = rescued(network, None, settings, sound, may_search=not terms.budget.stopped)
    routes = as_rounds(rota, sorted(rota.routes), sound.apart(), terms.homes)
    new = [route for route in routes if not _is_same(route, rota.routes.get(round_of(route)))]
    kept = set(map(round_of, routes)) - set(map(round_of, new))
    if needs_rescue(network, sound, settings) or terms.locked & (rota.routes.keys() - kept):
        return False
    Trade(sorted(rota.routes.keys() - kept), new).make(rota)
    rota.keeps &= kept
    rota.sequence(rota.routes.keys() - kept, settings, terms.budget, 0)  # which also gives them their costs
    return not rota.broken()


def _cut_up(rota: Rota) -> Routing:
    """With no fleet, split each broken round's order into as few rounds as keep the limits."""
    network, broken, routes = rota.network, rota.broken(), []
    for number, route in rota.routes.items():
        if number not in broken:
            routes.append(route._replace(rounds=None))
            continue
        tables, directed, start = local_tables(network, np.sort(route.tour // 2), route, 1)
        assert start is not None
        tables = day_tables(tables, np.arange(len(route.tour)), rota.days[number]) if tables.week else tables
        if (cut := split_tour(tables, Goal("fleet"), "optimal", start.tour)) is None:
            raise no_shift_holds(network, route.tour)
        for part in measured(tables, cut):
            part = part._replace(tour=directed[part.tour])
            routes.append(part.on(rota.days[number]) if network.week else part)
    return join(routes)


def _is_same(new: Routing, old: Routing | None) -> bool:
    return (
        old is not None
        and np.array_equal(old.tour, new.tour)
        and np.array_equal(old.cuts, new.cuts)
        and old.trucks[0] == new.trucks[0]
    )
