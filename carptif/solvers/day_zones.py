"""Current rounds that are only days: each day's zone is first cut into rounds, which then count as the current ones."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace
from itertools import accumulate

from carptif.model.current import Call, Current, CurrentRound, Positions
from carptif.model.households import count_homes, served_by
from carptif.model.plan import Plan, Route
from carptif.model.problem import Problem, with_context
from carptif.model.rules import sharing_days
from carptif.model.turns import arc_of
from carptif.model.week import day_name, every_day


def needs_rounds(problem: Problem) -> bool:
    current = problem.context.current
    return bool(problem.week and current and current.has_only_days)


def within_days(problem: Problem) -> Problem:
    """Make the problem with no current rounds, in which each pass keeps to its zone's days where it can."""
    current, homes = problem.context.current, defaultdict[Hashable, Counter[int]](Counter)
    assert current is not None
    for zone in (one for one in current.rounds if one.day is not None):
        for task in (problem.tasks[call.task] for call in zone.calls):
            if zone.day in (task.days or every_day(problem.week)):
                homes[sharing_days(task)][zone.day or 0] += 1 + round(count_homes(problem, task))
    tasks = [
        replace(task, days=tuple(sorted(day for day, _ in own.most_common(task.frequency))))
        if len(own := homes[sharing_days(task)]) >= task.frequency
        else task
        for task in problem.tasks
    ]
    return with_context(replace(problem, tasks=tuple(tasks)), current=None)


def with_rounds_of(problem: Problem, plan: Plan) -> Problem:
    """Put a plan's routes in place of the problem's zones. Each household still has the days that it had."""
    zones = problem.context.current
    assert zones is not None
    rounds = [_as_round(problem, route) for route in plan.routes]
    on_day = {one.day_name: at for at, one in reversed(list(enumerate(rounds)))}
    for zone in (one for one in zones.rounds if one.day_name not in on_day):  # its day has no round
        on_day[zone.day_name] = len(rounds)
        rounds.append(replace(zone, calls=()))

    def instead(old: Positions, own: Positions = ()) -> Positions:
        by_day = on_day | {rounds[at].day_name: at for at in own}
        return tuple(by_day[zones.rounds[at].day_name] for at in old)

    served = {household: tuple(own.routes) for household, own in served_by(plan).items()}
    current: Current = replace(
        zones,
        rounds=tuple(rounds),
        rounds_of={one: instead(old, served.get(one, ())) for one, old in (zones.rounds_of or {}).items()},
        lost=tuple(replace(one, old=instead(one.old)) for one in zones.lost),
    )
    return with_context(problem, current=current, warnings=plan.context.warnings)


def _as_round(problem: Problem, route: Route) -> CurrentRound:
    assert problem.week is not None
    return CurrentRound(
        name=route.name,
        calls=tuple(_calls(problem, route)),
        order="exact",
        day=route.day,
        day_name=day_name(problem.week, route.day or 0),
        truck=route.truck,
    )


def _calls(problem: Problem, route: Route) -> Iterator[Call]:
    for step, trip in zip(
        route.steps, accumulate(step.kind == "unload" for step in route.steps), strict=True
    ):
        if step.kind == "service" and step.task is not None and step.link is not None:
            yield Call(
                step.task, arc_of(step.link, backward=step.nodes != problem.links[step.link].nodes), trip
            )
