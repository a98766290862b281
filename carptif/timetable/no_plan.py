"""Why a fleet has no plan: the rule that binds, and what would be enough."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from carptif.checking.check import follow
from carptif.checking.work import Work, place_of_task
from carptif.graph.network import Network
from carptif.graph.solution import Solution
from carptif.graph.units import UNREACHABLE
from carptif.jit import Ints
from carptif.jit.records import in_bulk
from carptif.model.errors import InfeasibleError, ViolationError
from carptif.model.faults import of_a_truck, remedy
from carptif.model.measures import clock_time, enough, quantity
from carptif.model.problem import Problem, Task
from carptif.model.rules import trucks_of
from carptif.model.truck import can_lift
from carptif.model.violation import Kind, Violation
from carptif.model.week import MOST_DAYS
from carptif.timetable.fleet import UNLIMITED, Fleet
from carptif.timetable.problem_data import ProblemData
from carptif.timetable.scheduler import Scheduler

SUSPECTS = 3  # of each sort


def check_tasks_fit(data: ProblemData) -> None:
    """Raise InfeasibleError for a task that plainly fits no truck, before any search."""
    if data.fleet:
        _check_each_task(data, data.fleet)
    else:
        check_loads_fit(data)


def check_loads_fit(network: Network) -> None:
    """Raise InfeasibleError if a task is over the capacity by itself."""
    problem = network.problem
    if network.demand.max(initial=0) > network.capacity:
        heaviest = network.tasks[np.argmax(network.demand)]
        advice = "Use --method split-ils, which splits loads" if problem.is_points else "Raise the capacity"
        raise InfeasibleError(
            f"{problem.name}: {problem.describe(heaviest)} has demand {quantity(problem, heaviest.demand, 'load')}, "
            f"over the capacity of {quantity(problem, problem.capacity, 'load')}. {advice}."
        )


def _check_each_task(data: ProblemData, fleet: Fleet) -> None:
    """Refuse at once a task that no truck can take, or one of those that are likeliest to fit no day."""
    problem, alone = data.problem, fleet.alone().min(axis=2)
    holds = np.minimum(fleet.each("capacity"), fleet.each("day_capacity"))
    room = np.where(alone < UNREACHABLE, holds[:, None], -1).max(axis=0)
    if len(refused := np.flatnonzero(room < data.demand)):
        task, most = data.tasks[refused[0]], room[refused[0]] / data.weight.factor
        what = problem.describe(task)
        raise InfeasibleError(
            f"{problem.name}: no kind of truck can get to {what}, on to a facility and home. Add one that can."
            if most < 0
            else f"{problem.name}: {what} has demand {quantity(problem, task.demand, 'load')}, and no truck that can "
            f"get there holds over {quantity(problem, most, 'load')}. "
            f"Raise a capacity to {enough(problem, task.demand, 'load')}."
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
    """Make the error from the `nearest` that a search came to a plan, and one that is `sound` with more trucks."""
    scheduler = Scheduler(fleet)
    failing = [route for route in nearest.apart() if fault_of(data, scheduler, route)]
    trucks = sound.trucks_by_day(MOST_DAYS, len(fleet.trucks))
    needed = _in_words(data, fleet, trucks.max(axis=0)) + (" a day" if data.week else "")
    worst = max(failing, key=scheduler.lateness, default=None)
    nearest_plan, problem = "", data.problem
    if worst and (fault := fault_of(data, scheduler, worst)):
        nearest_plan = (
            f"In the nearest, {of_a_truck(problem, fault)}; that would take {remedy(problem, fault)}. "
        )
    return InfeasibleError(
        f"{data.name}: no plan was found with {_in_words(data, fleet, fleet.each('trucks'))}. {nearest_plan}"
        f"With the rules as they are, {needed} would be enough. More time to solve may also help."
    )


def check_alone(data: ProblemData, fleet: Fleet, tasks: Iterable[int]) -> None:
    """Raise InfeasibleError if one of the tasks fits in no route of its own."""
    scheduler = Scheduler(fleet)
    route = max(map(scheduler.best_alone, tasks), key=scheduler.lateness, default=None)
    if route and (fault := fault_of(data, scheduler, route)):
        what = _with_its_times(data.problem, data.tasks[route.tour[0] // 2])
        raise InfeasibleError(
            f"{data.name}: no truck can service {what}, even with nothing else to do: "
            f"{of_a_truck(data.problem, fault)}. That would take {remedy(data.problem, fault)}."
        )


def _with_its_times(problem: Problem, task: Task) -> str:
    """Name the task, with the customers and the hours that may be to blame."""
    if not task.windows:
        return problem.describe(task)

    def said(word: str, time: float) -> list[str]:
        if math.isinf(time):
            return []
        return [word, clock_time(problem, time)]

    times = " or ".join(
        " ".join(said("from", opens) + said("until", closes)) for opens, closes in task.windows
    )
    return f"{problem.describe(task)}, which may begin {times or 'at any time'}"


def fault_of(data: ProblemData, scheduler: Scheduler, route: Solution) -> Violation | None:
    """Find the first limit that the route breaks, by the checker."""
    problem, fleet, kind = data.problem, scheduler.fleet, route.trucks[0]
    truck, stops = fleet.trucks[kind][0], in_bulk(fleet.stops)[route.tour // 2]
    able = np.where(route.tour % 2, stops["back_kinds"], stops["kinds"]) >> kind & 1
    if not able.all():
        return unreachable(data, route.tour[np.argmin(able)] // 2, truck)
    try:
        follow(problem, (scheduler.drive(route, truck),), Work(problem))
    except ViolationError as error:
        return replace(error.violation, route=None, step=None)
    late = scheduler.lateness(route) / data.time.factor
    return Violation(kind="no_margin", truck=truck, amount=late) if late else None


def unreachable(data: ProblemData, visit: int, truck: int | None) -> Violation:
    """Make the violation of a truck that is sent to a visit that it cannot get to, or cannot lift."""
    place, lifts = (
        place_of_task(data.problem, int(data.task_of[visit])),
        trucks_of(data.problem)[truck or 0].lifts,
    )
    kind: Kind = "unreachable" if can_lift(lifts, data.tasks[visit].side) else "wrong_side"
    return Violation(kind=kind, truck=truck, place=place, subject=lifts or "")


def _in_words(data: ProblemData, fleet: Fleet, mix: Ints) -> str:
    trucks, parts = trucks_of(data.problem), []
    for (position, *_), count in sorted(zip(fleet.trucks, mix.tolist(), strict=True)):
        plain = f"kind {position}" if len(trucks) > 1 else "truck" if count == 1 else "trucks"
        name = trucks[position].name or plain
        of = "of " if len(trucks) > 1 and not trucks[position].name else ""
        if count:
            parts.append(f"any number of {name}" if count >= UNLIMITED else f"{count} {of}{name}")
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
