"""The changes that are forced: every task gets a round, and every round keeps its limits."""

import math

import numpy as np

from carptif.jit import Ints
from carptif.model.errors import InfeasibleError
from carptif.solvers.params.phases import REFINE
from carptif.solvers.params.replan import REPLAN, Attempt
from carptif.solvers.replan.assignment import Assignment
from carptif.solvers.replan.group import Group
from carptif.solvers.replan.placing import place_all
from carptif.solvers.replan.policy import ChangePolicy
from carptif.solvers.replan.rebuild import rebuild
from carptif.solvers.replan.room import around, fill_of
from carptif.solvers.replan.trades import trades_in


def mend_all(assignment: Assignment, policy: ChangePolicy, warnings: list[str]) -> None:
    """Make every round keep its limits, with the trucks that the rounds have if it can, and else with more."""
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
            mend(assignment, policy, number, REPLAN.attempts)
            or _mend_with_trucks(assignment, policy, number)
            or rebuild(assignment, policy)
        ):
            raise InfeasibleError(
                f"{name}: no way was found to mend round {fault} with the trucks that there are. "
                "Allow more trucks, a longer shift, fewer locked rounds, or more time to solve."
            )
    if faults := assignment.fleet_faults():
        raise InfeasibleError(f"{name}: {faults[0]}. Unlock some rounds, or allow more trucks.")
    first_new = len(assignment.current.rounds)
    if new := [assignment.names[number] for number in assignment.routes if number >= first_new]:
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
    """Mend a round among ever more neighbours, at an ever lower price for changes, adding at most `slack`."""
    for attempt in attempts:
        numbers = around(assignment, number, attempt.rounds, policy.locked)
        if fill_of(assignment, numbers) > 1 / REPLAN.full:
            return False
        if _try(assignment, policy, numbers, attempt, slack, None):
            return True
    return False


def _mend_with_trucks(assignment: Assignment, policy: ChangePolicy, number: int) -> bool:
    """Mend a round with one more truck on its day, then two, and then as many as there are on any day."""
    data, attempt = assignment.data, REPLAN.with_trucks
    numbers = around(assignment, number, attempt.rounds, policy.locked, roomy=False)
    days = np.arange(data.week.days if data.week else 1)
    in_use = np.bincount(assignment.whole().route_days, minlength=len(days))
    spare = (data.problem.vehicles or len(assignment.places)) - in_use
    one = np.where(days == assignment.days[number], 1, 0)
    offers = [np.minimum(spare, wanted) for wanted in (one, 2 * one, assignment.size_of(numbers))]
    return any(more.any() and _try(assignment, policy, numbers, attempt, np.inf, more) for more in offers)


def _try(
    assignment: Assignment,
    policy: ChangePolicy,
    numbers: list[int],
    attempt: Attempt,
    slack: float,
    more: Ints | None,
) -> bool:
    """Anneal those rounds together, and make the trades that mend one. False if they still break a limit."""
    with policy.budget.paused():
        group = Group(assignment, numbers, policy.settings)
        compactness = policy.compactness(assignment, attempt.price)
    if not attempt.price:
        compactness = compactness.weakened(REFINE.weakest).in_any_order()
    least = REPLAN.least_mending_sweeps * assignment.size_of(numbers)
    budget = policy.budget.apart(REPLAN.mending * math.sqrt(len(numbers) / 3), least)
    found = group.annealed(compactness, budget, attempt.heat, slack, more)
    broken = set(assignment.broken())
    for trade in trades_in(assignment, numbers, found, broken) if found else ():
        # A fleet's trucks may have gone from trade to trade, so it needs them all.
        if broken & set(trade.old) or assignment.data.fleet:
            trade.make(assignment)
    return bool(found)
