"""Why a fleet has no plan: the rule that binds, and what would be enough."""

import math
import re
from collections.abc import Iterable

import numpy as np

from carptif.checking.check import follow
from carptif.checking.work import Work
from carptif.graph.solution import Solution
from carptif.graph.units import UNREACHABLE
from carptif.jit import Ints
from carptif.jit.records import in_bulk
from carptif.model.clock import time_of_day
from carptif.model.errors import CheckError, InfeasibleError, LimitError
from carptif.model.faults import place_of
from carptif.model.problem import Problem, Task
from carptif.model.rules import trucks_of
from carptif.model.week import MOST_DAYS
from carptif.splitting.procedures import check_loads_fit
from carptif.timetable.fleet import UNLIMITED, Fleet
from carptif.timetable.problem_data import ProblemData
from carptif.timetable.scheduler import Scheduler

SUSPECTS = 3  # of each sort


def check_tasks_fit(data: ProblemData) -> None:
    if data.fleet:
        _check_each_task(data, data.fleet)
    else:
        check_loads_fit(data)


def _check_each_task(data: ProblemData, fleet: Fleet) -> None:
    """Refuse at once a task that no truck can take, or one of those that are likeliest to fit no day."""
    problem, alone = data.problem, fleet.alone().min(axis=2)
    holds = np.minimum(fleet.each("capacity"), fleet.each("day_capacity"))
    room = np.where(alone < UNREACHABLE, holds[:, None], -1).max(axis=0)
    if len(refused := np.flatnonzero(room < data.demand)):
        task, most = data.tasks[refused[0]], room[refused[0]] / data.weight.factor
        what = place_of(problem, task)
        raise InfeasibleError(
            f"{problem.name}: no kind of truck can get to {what}, on to a facility and home. Add one that can."
            if most < 0
            else f"{problem.name}: {what} has demand {task.demand:.10g}, and no truck that can get there "
            f"holds over {most:.10g}. Raise a capacity to {task.demand:.10g}."
        )
    stops, longest = in_bulk(fleet.stops), alone.min(axis=0) + data.service
    last = np.take_along_axis(stops["hours"]["closes"], np.maximum(stops["windows"] - 1, 0)[:, None], 1)[:, 0]
    hardness = (
        longest,
        longest + stops["hours"]["opens"][:, 0],
        np.where(stops["windows"], longest / 2 - last, -np.inf),
    )
    check_alone(data, fleet, np.unique([np.argsort(one)[-SUSPECTS:] for one in hardness]))


def too_few_trucks(data: ProblemData, fleet: Fleet, nearest: Solution, sound: Solution) -> InfeasibleError:
    """For the `nearest` that a search came to a plan, and a solution that is `sound` but takes more trucks."""
    scheduler = Scheduler(fleet)
    failing = [route for route in nearest.apart() if fault_of(data, scheduler, route)]
    trucks = sound.trucks_by_day(MOST_DAYS, len(fleet.trucks))
    enough = _in_words(data, fleet, trucks.max(axis=0)) + " a day" * bool(data.week)
    worst = max(failing, key=scheduler.lateness, default=None)
    fault = worst and fault_of(data, scheduler, worst)
    nearest_plan = f"In the nearest, {fault}; that would take {fault.needs}. " if fault else ""
    return InfeasibleError(
        f"{data.name}: no plan was found with {_in_words(data, fleet, fleet.each('trucks'))}. {nearest_plan}"
        f"With the rules as they are, {enough} would be enough. More time to solve may also help."
    )


def check_alone(data: ProblemData, fleet: Fleet, tasks: Iterable[int]) -> None:
    """Raise InfeasibleError if one of the tasks fits in no route of its own."""
    scheduler = Scheduler(fleet)
    route = max(map(scheduler.best_alone, tasks), key=scheduler.lateness, default=None)
    if route and (fault := fault_of(data, scheduler, route)):
        what = _with_its_times(data.problem, data.tasks[route.tour[0] // 2])
        raise InfeasibleError(
            f"{data.name}: no truck can service {what}, even with nothing else to do: {fault}. "
            f"That would take {fault.needs}."
        )


def _with_its_times(problem: Problem, task: Task) -> str:
    """The task, with the customers and the hours that may be to blame."""
    if not task.windows:
        return place_of(problem, task)

    def said(word: str, time: float) -> list[str]:
        if math.isinf(time):
            return []
        return [word, time_of_day(time) if problem.context.geographic else f"{time:.10g}"]

    times = " or ".join(
        " ".join(said("from", opens) + said("until", closes)) for opens, closes in task.windows
    )
    return f"{place_of(problem, task)}, which may begin {times or 'at any time'}"


def fault_of(data: ProblemData, scheduler: Scheduler, route: Solution) -> LimitError | None:
    """The first limit that the route breaks, in the checker's words."""
    problem, fleet, kind = data.problem, scheduler.fleet, route.trucks[0]
    truck, stops = fleet.trucks[kind][0], in_bulk(fleet.stops)[route.tour // 2]
    who = " ".join(filter(None, ["a", trucks_of(problem)[truck].name, "truck"]))
    able = np.where(route.tour % 2, stops["back_kinds"], stops["kinds"]) >> kind & 1
    if not able.all():
        what = place_of(problem, data.tasks[route.tour[np.argmin(able)] // 2])
        return LimitError(f"{who} is sent to {what}, which it cannot get to", "another truck that can")
    try:
        follow(problem, (scheduler.drive(route, truck),), Work(problem))
    except CheckError as error:
        words = re.sub(r"^route 1(, step \d+:)? ", "", str(error))
        return LimitError(
            f"{who}'s {words}" if words.startswith("load") else f"{who} {words}",
            getattr(error, "needs", "another truck"),
        )
    late = scheduler.lateness(route) / data.time.factor
    return (
        LimitError(f"{who} is too close to a limit of the clock", f"{late:.3g} more time") if late else None
    )


def _in_words(data: ProblemData, fleet: Fleet, mix: Ints) -> str:
    trucks, parts = trucks_of(data.problem), []
    for (position, *_), count in sorted(zip(fleet.trucks, mix.tolist(), strict=True)):
        plain = f"kind {position}" if len(trucks) > 1 else "truck" if count == 1 else "trucks"
        name, of = trucks[position].name or plain, "of " * (len(trucks) > 1 and not trucks[position].name)
        if count:
            parts.append(f"any number of {name}" if count >= UNLIMITED else f"{count} {of}{name}")
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
