"""The changes that are forced: every task gets a round, and every round keeps its limits."""

import math
from typing import NamedTuple

import numpy as np

from carptif.jit import Ints
from carptif.model.errors import InfeasibleError
from carptif.solvers.replan.assignment import Rota
from carptif.solvers.replan.group import Group
from carptif.solvers.replan.placing import place_all
from carptif.solvers.replan.policy import Terms
from carptif.solvers.replan.rebuild import rebuild
from carptif.solvers.replan.room import FULL, around, fill_of
from carptif.solvers.replan.trades import trades_in
from carptif.solvers.search.annealer import HOT, WARM
from carptif.solvers.territories.refine import WEAKEST

HOSTS = 0.02  # of the budget, to sequence the rounds that have been given tasks
MENDING = 0.08  # and for an attempt on three rounds
LEAST_SWEEPS = 40  # in an attempt, however little time there is


class Attempt(NamedTuple):
    """It takes in at least so many `rounds`, and prices a change at so many times the usual."""

    rounds: int
    price: float
    heat: float


ATTEMPTS = (
    Attempt(3, 4, WARM),
    Attempt(6, 2, WARM),
    Attempt(12, 1, HOT),
    Attempt(24, 0.2, HOT),
    Attempt(24, 0, HOT),
)
WITH_TRUCKS = Attempt(3, 1, HOT)


def mend_all(rota: Rota, terms: Terms, warnings: list[str]) -> None:
    """With the trucks that the rounds have if it can, and else with more."""
    name = rota.network.name
    rota.sequence(place_all(rota, terms.locked), terms.settings, terms.budget, HOSTS)
    while broken := rota.broken():
        terms.report(rota)
        number = min(broken, key=lambda one: one not in terms.locked)
        fault = f"{rota.names[number]} ({'; '.join(rota.faults()[number])})"
        if number in terms.locked:
            raise InfeasibleError(
                f"Round {fault} is locked, but breaks a limit. Unlock it, or ease the limit."
            )
        if not (
            mend(rota, terms, number, ATTEMPTS)
            or _mend_with_trucks(rota, terms, number)
            or rebuild(rota, terms)
        ):
            raise InfeasibleError(
                f"{name}: no way was found to mend round {fault} with the trucks that there are. "
                "Allow more trucks, a longer shift, fewer locked rounds, or more time to solve."
            )
    if faults := rota.fleet_faults():
        raise InfeasibleError(f"{name}: {faults[0]}. Unlock some rounds, or allow more trucks.")
    if new := [rota.names[number] for number in rota.routes if number >= len(rota.current.rounds)]:
        warnings.append(
            f"The current rounds could not take all the work, so these are new: {', '.join(new)}."
        )


def mend(rota: Rota, terms: Terms, number: int, attempts: tuple[Attempt, ...], slack: float = np.inf) -> bool:
    """Among ever more of its neighbours, at an ever lower price for changes. They may add `slack` to those."""
    for attempt in attempts:
        numbers = around(rota, number, attempt.rounds, terms.locked)
        if fill_of(rota, numbers) > 1 / FULL:
            return False
        if _try(rota, terms, numbers, attempt, slack, None):
            return True
    return False


def _mend_with_trucks(rota: Rota, terms: Terms, number: int) -> bool:
    """One more on its day, then two, and then as many as there are on any day."""
    network, numbers = rota.network, around(rota, number, WITH_TRUCKS.rounds, terms.locked, roomy=False)
    days, most = np.arange(network.week.days if network.week else 1), rota.size_of(numbers)
    spare = (network.problem.vehicles or len(rota.places)) - np.bincount(
        rota.whole().route_days, minlength=len(days)
    )
    is_its_day = days == rota.days[number]
    offers = [np.minimum(spare, wanted) for wanted in (1 * is_its_day, 2 * is_its_day, most)]
    return any(more.any() and _try(rota, terms, numbers, WITH_TRUCKS, np.inf, more) for more in offers)


def _try(
    rota: Rota, terms: Terms, numbers: list[int], attempt: Attempt, slack: float, more: Ints | None
) -> bool:
    with terms.budget.paused():
        group, land = Group(rota, numbers, terms.settings), terms.land(rota, attempt.price)
    budget = terms.budget.apart(MENDING * math.sqrt(len(numbers) / 3), LEAST_SWEEPS * rota.size_of(numbers))
    found = group.annealed(
        land if attempt.price else land.weakened(WEAKEST), budget, attempt.heat, slack, more
    )
    broken = set(rota.broken())
    for trade in trades_in(rota, numbers, found, broken) if found else ():
        if (
            broken & set(trade.old) or rota.network.fleet
        ):  # a fleet's trucks may have gone from trade to trade
            trade.make(rota)
    return bool(found)
