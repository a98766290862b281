"""The households that a table of rounds gives another round or day than most of their stretch of street has."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from carptif.model.before import ServiceChange
from carptif.model.context import Alert
from carptif.model.current import CurrentRound
from carptif.model.plan import Plan
from carptif.model.routes import assemble
from carptif.model.service import OldRounds, new_service, old_service, service_changes
from carptif.solvers.replan.assignment import Assignment

OUTVOTED = "its stretch of street is collected as one, on the day and by the round that most of it has"


def marked(changes: Iterable[ServiceChange], baseline: Assignment, plan: Plan) -> tuple[ServiceChange, ...]:
    """Give that reason to each of a plan's changes that it explains."""
    on_a_pass, split = _outvoted_on_a_pass(baseline), _with_kerbs_on_other_days(baseline)

    def is_outvoted(change: ServiceChange) -> bool:
        if split.intersection(change.tasks) and _moves_day(change, baseline.current.rounds, plan):
            return bool(change.old)
        return (change.old, change.tasks) in on_a_pass

    return tuple(replace(one, reason=OUTVOTED) if is_outvoted(one) else one for one in changes)


def about_outvoted(plan: Plan) -> list[str]:
    """Say how many households lose their listed day for that reason."""
    assert plan.before is not None
    households = sum(
        change.households
        for change in plan.before.service_changes or ()
        if change.reason == OUTVOTED and plan.week and _moves_day(change, plan.before.rounds, plan)
    )
    if not round(households):
        return []
    return [
        Alert(
            f"Households that cannot keep the day that {plan.before.source} gives them: {households:,.0f}. Both "
            "sides of a stretch of street are collected on the day that most of it has; changes.csv marks them. "
            "To keep each house's day, give it in the customer file, in a column day."
        )
    ]


def _moves_day(change: ServiceChange, rounds: OldRounds, plan: Plan) -> bool:
    old, new = old_service(rounds, change.old), new_service(plan, change.new)
    return {day for _, day in old} != {day for _, day in new}


def _outvoted_on_a_pass(baseline: Assignment) -> set[tuple[tuple[int, ...], tuple[int, ...]]]:
    """Find the old rounds and the tasks of those who change although each pass keeps its round."""
    problem, current = baseline.data.problem, baseline.current
    if current.rounds_of is None or not baseline.routes:
        return set()
    plan, renamed = assemble(problem, list(baseline.driven().values()), {}), baseline.renamed()

    def is_kept(one: CurrentRound) -> bool:
        return one.name not in renamed and (problem.week is None or one.day is not None)

    return {
        (change.old, change.tasks)
        for change in service_changes(problem, current, plan)
        if len(change.old) == len(change.new) > 0 and all(is_kept(current.rounds[at]) for at in change.old)
    }


def _with_kerbs_on_other_days(baseline: Assignment) -> set[int]:
    """Find the tasks that must share their days, and that the current rounds have on different ones."""
    data = baseline.data
    if data.week is None:
        return set()
    group_of = dict(zip(data.task_of.tolist(), data.week.group.tolist(), strict=True))
    days, in_group = defaultdict[int, set[int]](set), defaultdict[int, set[frozenset[int]]](set)
    for one in baseline.current.rounds:
        for call in one.calls:
            if one.day is not None:
                days[call.task].add(one.day)
    for task, own in days.items():
        in_group[group_of[task]].add(frozenset(own))
    return {task for task in days if len(in_group[group_of[task]]) > 1}
