"""What changes for a household. Every list, count and map of changes comes from here.

A household's service is the rounds that collect it, each with its day and week, or none. A change is any
difference between its service in the current rounds and in a plan.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from carptif.model.before import Change, RoundBefore, ServiceChange
from carptif.model.current import Current, CurrentRound, Household
from carptif.model.customer import Point
from carptif.model.households import Served, households_of, served_by
from carptif.model.plan import Plan, Step
from carptif.model.problem import Problem
from carptif.model.week import day_name

Service = list[tuple[str, str]]
"""The name and the day of each round."""

OldRounds = Sequence[CurrentRound] | Sequence[RoundBefore]


def service_changes(problem: Problem, current: Current, plan: Plan) -> tuple[ServiceChange, ...]:
    """Compare each household's service in `plan` with what the `current` rounds gave it."""
    rounds_of = _by_calls(problem, current) if current.rounds_of is None else current.rounds_of
    alike = defaultdict[tuple[tuple[int, ...], tuple[tuple[int, int], ...]], dict[Household, Served]](dict)
    for household, served in served_by(plan).items():
        alike[rounds_of.get(household, ()), tuple(served.routes.items())][household] = served
    changes = []
    for (old, visits), households in alike.items():
        new, tasks = zip(*visits, strict=True)
        if _differs(plan, current, old_service(current.rounds, old), new_service(plan, new)):
            changes.append(change_of(households, old, new, tasks))
    return tuple(_addressed(change, current) for change in (*changes, *current.lost))


def change_of(
    households: dict[Household, Served],
    old: tuple[int, ...],
    new: tuple[int, ...] = (),
    tasks: tuple[int, ...] = (),
    reason: str = "",
) -> ServiceChange:
    """Describe a change for some households that share a pass."""
    step = next(iter(households.values())).step
    return ServiceChange(
        street=step.street,
        points=_stretch(step, households),
        households=round(sum(served.count for served in households.values()), 2),
        old=old,
        new=new,
        tasks=tasks,
        customers=tuple(customer for customer in step.customers if customer.label in households),
        reason=reason,
    )


def old_service(rounds: OldRounds, positions: Iterable[int]) -> Service:
    own = (rounds[position] for position in positions)
    return [(one.name, one.day_name if isinstance(one, CurrentRound) else one.day) for one in own]


def new_service(plan: Plan, positions: Iterable[int]) -> Service:
    own = (plan.routes[position] for position in positions)
    return [(route.name, day_name(plan.week, route.day or 0) if plan.week else "") for route in own]


def changed_visits(rounds: OldRounds, plan: Plan, changes: Iterable[ServiceChange]) -> Iterator[Change]:
    """List the visits that another round makes, or that fall on another day. Each replaces one old visit, or none."""
    for change in changes:
        old = dict(zip(change.old, old_service(rounds, change.old), strict=True))
        moved = []
        for route, task, (name, day) in zip(
            change.new, change.tasks, new_service(plan, change.new), strict=True
        ):
            same = [at for at, was in old.items() if was[0] == name and (was[1] in ("", day) or not day)]
            if same:
                del old[same[0]]
            else:
                moved.append((route, task))
        replaced, rows = iter(old), tuple(customer.label for customer in change.customers)
        for route, task in moved:
            yield Change(
                task=task, old=next(replaced, None), new=route, households=change.households, rows=rows
            )


def changes_in(plan: Plan) -> tuple[ServiceChange, ...]:
    """Get the changes that a plan states. One that was stored with only its changed visits gives those."""
    if plan.before is None:
        return ()
    if plan.before.service_changes is not None:
        return plan.before.service_changes
    steps = {(at, step.task): step for at, route in enumerate(plan.routes) for step in route.steps}
    return tuple(
        ServiceChange(
            street=(step := steps[change.new, change.task]).street,
            points=step.points,
            households=change.households,
            old=() if change.old is None else (change.old,),
            new=(change.new,),
            tasks=(change.task,),
            customers=tuple(customer for customer in step.customers if customer.label in change.rows),
        )
        for change in plan.before.changes
    )


def _addressed(change: ServiceChange, current: Current) -> ServiceChange:
    """Give each customer the address that its letter goes to. One that has left the file has no label any more."""
    customers = (
        replace(one, street=own[0], number=own[1]) if (own := current.addresses.get(one.label)) else one
        for one in change.customers
    )
    return replace(change, customers=tuple(customers))


def _differs(plan: Plan, current: Current, old: Service, new: Service) -> bool:
    """A plan for one day says nothing of days, so only its rounds are compared; and zones say nothing of rounds."""
    if plan.week and current.has_only_days:
        return {day for _, day in old} != {day for _, day in new}
    return {(name, day if plan.week else "") for name, day in old} != set(new)


def _by_calls(problem: Problem, current: Current) -> dict[Household, tuple[int, ...]]:
    rounds_of = defaultdict[Household, dict[int, None]](dict)
    for number, one in enumerate(current.rounds):
        for call in one.calls:
            for household in households_of(problem, problem.tasks[call.task]):
                rounds_of[household][number] = None
    return {household: tuple(own) for household, own in rounds_of.items()}


def _stretch(step: Step, households: dict[Household, Served]) -> tuple[Point, ...]:
    """The part of a pass from the first of those kerbs to the last; for customers, all of it."""
    own = [
        at for at, ends in enumerate(pairwise(step.points)) if ends in households or ends[::-1] in households
    ]
    return step.points[own[0] : own[-1] + 2] if own else step.points
