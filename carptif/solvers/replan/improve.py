"""The changes that pay, within the allowance: first a truck less, and then fewer hours."""

import numpy as np

from carptif.graph.solution import join
from carptif.solvers.params.annealing import HOT, WARM
from carptif.solvers.params.replan import REPLAN
from carptif.solvers.partition import bisect
from carptif.solvers.replan.assignment import Assignment
from carptif.solvers.replan.group import Group
from carptif.solvers.replan.mend import mend
from carptif.solvers.replan.placing import dissolve
from carptif.solvers.replan.policy import ChangePolicy
from carptif.solvers.replan.room import shift_on, time_in
from carptif.solvers.replan.trades import trades_in
from carptif.solvers.territories.trucks import pays_by_the_day


def improved(assignment: Assignment, policy: ChangePolicy) -> Assignment:
    """Drop trucks while that works, and then anneal groups of neighbouring rounds, in several passes."""
    budget, cap = policy.budget, policy.changed(assignment) + policy.allowance
    generator, tried_at = np.random.default_rng(policy.settings.seed), np.inf
    for passes_left in range(REPLAN.passes, 0, -1):
        while budget.done < REPLAN.for_trucks and assignment.whole().cost < REPLAN.again * tried_at:
            fewer = _with_a_truck_less(assignment, policy, cap)
            assignment, tried_at = (fewer, np.inf) if fewer else (assignment, assignment.whole().cost)
            policy.report(assignment)
        groups = _groups(assignment, policy, generator)
        sizes, share = [assignment.size_of(group) for group in groups], (1 - budget.done) / passes_left
        for position, (numbers, size) in enumerate(zip(groups, sizes, strict=True)):
            if budget.done < 1:
                portion = min(1, REPLAN.ahead * size / sum(sizes[position:]))
                slack = portion * (cap - policy.changed(assignment))
                _improve_group(assignment, policy, numbers, share * size / sum(sizes), slack)
    return assignment


def _groups(assignment: Assignment, policy: ChangePolicy, generator: np.random.Generator) -> list[list[int]]:
    numbers = sorted(assignment.routes.keys() - policy.locked)
    if len(numbers) < 2:
        return []
    centres = np.array(
        [assignment.places[assignment.routes[number].tour // 2].mean(axis=0) for number in numbers]
    )
    sizes = np.array([assignment.size_of([number]) for number in numbers])
    groups = bisect(centres, sizes, REPLAN.most_tasks if _is_free(policy) else REPLAN.group_tasks, generator)
    return [[numbers[one] for one in group] for group in groups if len(group) > 1]


def _is_free(policy: ChangePolicy) -> bool:
    return (policy.settings.max_changes or 0) > REPLAN.many_changes


def _improve_group(
    assignment: Assignment, policy: ChangePolicy, numbers: list[int], share: float, slack: float
) -> None:
    """Anneal some rounds together, and make each trade that saves more than the price of its changes."""
    with policy.budget.paused():
        group, compactness = Group(assignment, numbers, policy.settings), policy.compactness(assignment, 1)
    whole, baseline, cap = assignment.whole(), policy.baseline, policy.changed(assignment) + slack + 1e-6
    budget = policy.budget.part(share, whole.cost, whole.busiest)
    found = group.annealed(compactness, budget, HOT if _is_free(policy) else WARM, slack, None)
    for trade in trades_in(assignment, numbers, found) if found else ():
        old, new = join([assignment.routes[number] for number in trade.old]), join(trade.new)
        more = baseline.changed(new) - baseline.changed(old)
        frees_a_truck = (
            policy.settings.objective == "fleet" and not assignment.data.week and new.routes < old.routes
        )
        pays = frees_a_truck or new.cost + baseline.price * more < old.cost
        if pays and policy.changed(assignment) + more <= cap and trade.has_trucks(assignment):
            trade.make(assignment)


def _with_a_truck_less(old: Assignment, policy: ChangePolicy, cap: float) -> Assignment | None:
    """Share the shortest round of each of the busiest days among the others, if they and the cap allow."""
    assignment, is_for_cost = old.copy(), policy.settings.objective == "cost"
    if is_for_cost and not pays_by_the_day(assignment.data):
        return None
    trucks = np.bincount(assignment.whole().route_days)
    for day in np.flatnonzero(trucks == trucks.max()).tolist():
        own = [one for one in assignment.routes.keys() - policy.locked if assignment.days[one] == day]
        room = REPLAN.full * (len(own) - 1) * shift_on(assignment, day)
        if len(own) < 2 or time_in(assignment, own) > room:
            return None
        hosts = dissolve(assignment, min(own, key=lambda one: assignment.routes[one].length), policy.locked)
        if policy.changed(assignment) > cap:
            return None
        assignment.sequence(hosts, policy.settings, policy.budget, REPLAN.hosts)
    while broken := assignment.broken():
        attempts, slack = REPLAN.attempts[: REPLAN.truck_attempts], cap - policy.changed(assignment)
        if policy.budget.stopped or not mend(assignment, policy, broken[0], attempts, slack):
            return None
    return None if is_for_cost and assignment.whole().cost >= old.whole().cost else assignment
