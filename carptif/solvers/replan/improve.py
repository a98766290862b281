"""The changes that pay, within the allowance: first a truck less, and then fewer hours."""

import numpy as np

from carptif.graph.solution import join
from carptif.solvers.partition import bisect
from carptif.solvers.replan.assignment import Rota
from carptif.solvers.replan.group import Group
from carptif.solvers.replan.mend import ATTEMPTS, HOSTS, mend
from carptif.solvers.replan.placing import dissolve
from carptif.solvers.replan.policy import Terms
from carptif.solvers.replan.room import FULL, MOST_TASKS, shift_on, time_in
from carptif.solvers.replan.trades import trades_in
from carptif.solvers.search.annealer import HOT, WARM
from carptif.solvers.territories.trucks import pays_by_the_day

FOR_TRUCKS = 0.75  # of the budget; no truck is tried for after that
AGAIN = 0.99  # of the cost at which that last failed; it is worth another try below that
GROUP_TASKS, PASSES = 1500, 3
AHEAD = 1.5  # times its share of the changes that are left; what one group may use
MANY_CHANGES = 0.15  # with leave for more, rounds are melted in large groups


def improved(rota: Rota, terms: Terms) -> Rota:
    budget, cap = terms.budget, terms.changed(rota) + terms.allowance
    generator, tried_at = np.random.default_rng(terms.settings.seed), np.inf
    for passes_left in range(PASSES, 0, -1):
        while budget.done < FOR_TRUCKS and rota.whole().cost < AGAIN * tried_at:
            fewer = _with_a_truck_less(rota, terms, cap)
            rota, tried_at = (fewer, np.inf) if fewer else (rota, rota.whole().cost)
            terms.report(rota)
        groups = _groups(rota, terms, generator)
        sizes, share = [rota.size_of(group) for group in groups], (1 - budget.done) / passes_left
        for position, (numbers, size) in enumerate(zip(groups, sizes, strict=True)):
            if budget.done < 1:
                slack = (cap - terms.changed(rota)) * min(1, AHEAD * size / sum(sizes[position:]))
                _improve_group(rota, terms, numbers, share * size / sum(sizes), slack)
    return rota


def _groups(rota: Rota, terms: Terms, generator: np.random.Generator) -> list[list[int]]:
    numbers = sorted(rota.routes.keys() - terms.locked)
    if len(numbers) < 2:
        return []
    centres = np.array([rota.places[rota.routes[number].tour // 2].mean(axis=0) for number in numbers])
    sizes = np.array([rota.size_of([number]) for number in numbers])
    groups = bisect(centres, sizes, MOST_TASKS if _is_free(terms) else GROUP_TASKS, generator)
    return [[numbers[one] for one in group] for group in groups if len(group) > 1]


def _is_free(terms: Terms) -> bool:
    return (terms.settings.max_changes or 0) > MANY_CHANGES


def _improve_group(rota: Rota, terms: Terms, numbers: list[int], share: float, slack: float) -> None:
    """A trade is made if it saves more than the price of its changes."""
    with terms.budget.paused():
        group, land = Group(rota, numbers, terms.settings), terms.land(rota, 1)
    whole, homes, cap = rota.whole(), terms.homes, terms.changed(rota) + slack + 1e-6
    budget = terms.budget.part(share, whole.cost, whole.busiest)
    found = group.annealed(land, budget, HOT if _is_free(terms) else WARM, slack, None)
    for trade in trades_in(rota, numbers, found) if found else ():
        old, new = join([rota.routes[number] for number in trade.old]), join(trade.new)
        more = homes.changed(new) - homes.changed(old)
        frees_a_truck = (
            terms.settings.objective == "fleet" and not rota.network.week and new.routes < old.routes
        )
        pays = frees_a_truck or new.cost + homes.price * more < old.cost
        if pays and terms.changed(rota) + more <= cap and trade.has_trucks(rota):
            trade.make(rota)


def _with_a_truck_less(old: Rota, terms: Terms, cap: float) -> Rota | None:
    """The shortest round of each of the busiest days is shared among the others, if they and the cap allow."""
    rota, is_for_cost = old.copy(), terms.settings.objective == "cost"
    if is_for_cost and not pays_by_the_day(rota.network):
        return None
    trucks = np.bincount(rota.whole().route_days)
    for day in np.flatnonzero(trucks == trucks.max()).tolist():
        own = [number for number in rota.routes.keys() - terms.locked if rota.days[number] == day]
        if len(own) < 2 or time_in(rota, own) > FULL * (len(own) - 1) * shift_on(rota, day):
            return None
        hosts = dissolve(rota, min(own, key=lambda one: rota.routes[one].length), terms.locked)
        if terms.changed(rota) > cap:
            return None
        rota.sequence(hosts, terms.settings, terms.budget, HOSTS)
    while broken := rota.broken():
        if terms.budget.stopped or not mend(rota, terms, broken[0], ATTEMPTS[:3], cap - terms.changed(rota)):
            return None
    return None if is_for_cost and rota.whole().cost >= old.whole().cost else rota
