"""Streets that the map opens for part of the shift: their work is kept only if some truck can get there in time."""

from dataclasses import replace

from carptif.model.errors import InfeasibleError, InputError
from carptif.model.problem import Problem
from carptif.model.rules import all_day


def within_reach(problem: Problem) -> Problem:
    """The problem's last few tasks need such streets. With none left, those are simply closed."""
    waiting = problem.context.rules.part_time
    if not any(link.hours for link in problem.links):
        return problem
    first, late = len(problem.tasks) - len(waiting), _too_late(problem) if waiting else None
    if late is None or len(late) == len(waiting) or min(late, default=first) < first:
        return all_day(problem)
    kept = tuple(entry for number, entry in enumerate(waiting, first) if number not in late)
    return replace(
        problem,
        tasks=tuple(task for number, task in enumerate(problem.tasks) if number not in late),
        unserved=(*problem.unserved, *(waiting[number - first] for number in sorted(late))),
        context=replace(problem.context, rules=replace(problem.context.rules, part_time=kept)),
    )


def _too_late(problem: Problem) -> set[int] | None:
    """The tasks whose streets' hours no truck can keep, even with nothing else to do; None if it cannot be told."""
    from carptif.graph.network import Network
    from carptif.graph.scheduler import Scheduler

    try:
        fleet = Network(problem).fleet
    except (InputError, InfeasibleError):
        return None
    assert fleet is not None
    scheduler, first = Scheduler(fleet), len(problem.tasks) - len(problem.context.rules.part_time)
    bound = (
        number
        for number, task in enumerate(problem.tasks)
        if number >= first or (fleet.stops[number].windows and not task.windows)
    )
    return {task for task in bound if scheduler.lateness(scheduler.best_alone(task))}
