"""Streets that the map opens for part of the time: their work is kept only if some truck can get there then."""

from dataclasses import replace

import numpy as np

from carptif.model.clock import has_windows
from carptif.model.errors import InfeasibleError, InputError
from carptif.model.problem import Problem, Task
from carptif.model.rules import all_day
from carptif.model.week import every_day
from carptif.streets.cadences import kept_to


def within_reach(problem: Problem, lessened: list[str]) -> Problem:
    """The problem's last few tasks need such streets. With none left, those are simply closed.

    Adds to `lessened` the streets that are open on too few days for all their visits.
    """
    waiting = problem.context.rules.part_time
    if not any(link.hours for link in problem.links):
        return problem
    first, reached = len(problem.tasks) - len(waiting), _as_reached(problem) if waiting else None
    if reached is None or not any(reached[first:]) or not all(reached[:first]):
        return all_day(problem)
    for task, now in zip(problem.tasks, reached, strict=True):
        lessened += [problem.links[task.link or 0].street] if now and now.frequency < task.frequency else []
    kept, late = (
        tuple(entry for entry, task in zip(waiting, reached[first:], strict=True) if bool(task) == is_kept)
        for is_kept in (True, False)
    )
    return replace(
        problem,
        tasks=tuple(filter(None, reached)),
        unserved=problem.unserved + late,
        context=replace(problem.context, rules=replace(problem.context.rules, part_time=kept)),
    )


def _as_reached(problem: Problem) -> list[Task | None] | None:
    """Each task with only the days on which its streets are open; None if it cannot be told.

    A task is None if no truck can keep its streets' hours, even with nothing else to do.
    """
    from carptif.timetable.alone import fits_alone
    from carptif.timetable.problem_data import ProblemData

    try:
        network = ProblemData(problem)
    except (InputError, InfeasibleError):
        return None
    fleet = network.fleet
    assert fleet is not None
    fits, first = (
        fits_alone(network),
        len(problem.tasks) - len(problem.context.rules.part_time),
    )
    visits, reached = np.searchsorted(network.task_of, np.arange(len(problem.tasks))), list[Task | None]()
    for number, (task, visit) in enumerate(zip(problem.tasks, visits.tolist(), strict=True)):
        stop = fleet.stops[visit]
        if number < first and (has_windows(task) or not stop.windows):
            reached.append(task)
        elif not fits[..., 2 * visit : 2 * visit + 2].any():
            reached.append(None)
        else:
            days = tuple(day for day in every_day(problem.week) if stop.days >> day & 1)
            reached.append(task if days == every_day(problem.week) else kept_to(task, days))
    return reached
