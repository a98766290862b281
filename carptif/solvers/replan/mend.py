"""The changes that are forced: every task gets a round, and every round keeps its limits."""

import math
from typing import NamedTuple

import numpy as np

from carptif.jit import Ints
from carptif.model.errors import InfeasibleError
from carptif.solvers.params.annealing import HOT, WARM
from carptif.solvers.params.phases import REFINE
from carptif.solvers.params.replan import REPLAN
from carptif.solvers.replan.assignment import Assignment
from carptif.solvers.replan.group import Group
from carptif.solvers.replan.placing import place_all
from carptif.solvers.replan.policy import ChangePolicy
from carptif.solvers.replan.rebuild import rebuild
from carptif.solvers.replan.room import around, fill_of
from carptif.solvers.replan.trades import trades_in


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


def mend_all(assignment: Assignment, policy: ChangePolicy, warnings: list[str]) -> None:
    """With the trucks that the rounds have if it can, and else with more."""
    name = assignment.data.name
    assignment.sequence(place_all(assignment, policy.locked), policy.settings, policy.budget, REPLAN.hosts)
    while broken := assignment.broken():
        policy.report(assignment)
        number = min(broken, key=lambda one: one not in policy.locked)
        fault = f"{assignment.names[number]} ({'; '.join(assignment.faults()[number])})"
        if number in policy.locked:
            raise InfeasibleError(
                f"Round {fault} is locked, but breaks a limit. Unlock it, or ease the limit."
            )
        if not (
            mend(assignment, policy, number, ATTEMPTS)
            or _mend_with_trucks(assignment, policy, number)
            or rebuild(assignment, policy)
        ):
            raise InfeasibleError(
                f"{name}: no way was found to mend round {fault} with the trucks that there are. "
                "Allow more trucks, a longer shift, fewer locked rounds, or more time to solve."
            )
    if faults := assignment.fleet_faults():
        raise InfeasibleError(f"{name}: {faults[0]}. Unlock some rounds, or allow more trucks.")
    if new := [
        assignment.names[number] for number in assignment.routes if number >= len(assignment.current.rounds)
    ]:
        warnings.append(
            f"The current rounds could not take all the work, so these are new: {', '.join(new)}."
        )


def mend(
    assignment: Assignment,
    policy: ChangePolicy,
    number: int,
    attempts: tuple[Attempt, ...],
    slack: float = np.inf,
) -> bool:
    """Among ever more of its neighbours, at an ever lower price for changes. They may add `slack` to those."""
    for attempt in attempts:
        numbers = around(assignment, number, attempt.rounds, policy.locked)
        if fill_of(assignment, numbers) > 1 / REPLAN.full:
            return False
        if _try(assignment, policy, numbers, attempt, slack, None):
            return True
    return False


def _mend_with_trucks(assignment: Assignment, policy: ChangePolicy, number: int) -> bool:
    """One more on its day, then two, and then as many as there are on any day."""
    data, numbers = (
        assignment.data,
        around(assignment, number, WITH_TRUCKS.rounds, policy.locked, roomy=False),
    )
    days, most = np.arange(data.week.days if data.week else 1), assignment.size_of(numbers)
    spare = (data.problem.vehicles or len(assignment.places)) - np.bincount(
        assignment.whole().route_days, minlength=len(days)
    )
    is_its_day = days == assignment.days[number]
    offers = [np.minimum(spare, wanted) for wanted in (1 * is_its_day, 2 * is_its_day, most)]
    return any(more.any() and _try(assignment, policy, numbers, WITH_TRUCKS, np.inf, more) for more in offers)


def _try(
    assignment: Assignment,
    policy: ChangePolicy,
    numbers: list[int],
    attempt: Attempt,
    slack: float,
    more: Ints | None,
) -> bool:
    with policy.budget.paused():
        group, compactness = (
            Group(assignment, numbers, policy.settings),
            policy.compactness(assignment, attempt.price),
        )
    budget = policy.budget.apart(
        REPLAN.mending * math.sqrt(len(numbers) / 3),
        REPLAN.least_mending_sweeps * assignment.size_of(numbers),
    )
    found = group.annealed(
        compactness if attempt.price else compactness.weakened(REFINE.weakest),
        budget,
        attempt.heat,
        slack,
        more,
    )
    broken = set(assignment.broken())
    for trade in trades_in(assignment, numbers, found, broken) if found else ():
        if (
            broken & set(trade.old) or assignment.data.fleet
        ):  # a fleet's trucks may have gone from trade to trade
            trade.make(assignment)
    return bool(found)
