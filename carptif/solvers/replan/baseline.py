"""The current rounds as they would be driven today, each with the streets that it has."""

from collections import defaultdict

import numpy as np

from carptif.graph.solution import GO_HOME, UNLOAD, Solution
from carptif.graph.units import NONE
from carptif.jit import Floats, Ints
from carptif.model.current import Call, Current, CurrentRound
from carptif.model.settings import Settings
from carptif.model.week import day_name
from carptif.solvers.budget import Budget
from carptif.solvers.params.replan import REPLAN
from carptif.solvers.replan.assignment import Assignment
from carptif.solvers.replan.days import days_for
from carptif.solvers.replan.kinds import choose_kinds
from carptif.timetable.no_plan import check_tasks_fit
from carptif.timetable.problem_data import ProblemData


def baseline_of(data: ProblemData, settings: Settings, budget: Budget, share: float) -> Assignment:
    """Drive the current rounds. One keeps a known order unless that breaks a limit or its time has changed."""
    current = data.problem.context.current
    assert current is not None
    check_tasks_fit(data)
    assignment = Assignment(data, current, days_for(data.problem, current, settings.seed))
    visits, kinds = _visits(data, current, assignment), data.fleet.trucks if data.fleet else []
    for number, one in enumerate(current.rounds):
        calls = [(visits[call.task, number], call) for call in one.calls if (call.task, number) in visits]
        if calls:
            tour = np.array([2 * visit + (data.arc[2 * visit + 1] == call.arc) for visit, call in calls])
            cuts = np.append(UNLOAD * (np.diff([call.trip for _, call in calls]) != 0), GO_HOME)
            own = [kind for kind, trucks in enumerate(kinds) if one.truck in trucks]
            assignment.put(number, Solution(tour, cuts, 0).driven_by(own) if own else Solution(tour, cuts, 0))
    orders = {number: current.rounds[number].order for number in assignment.routes}
    assignment.keeps = {number for number, order in orders.items() if order in ("exact", "of tasks")}
    if len(kinds) > 1 and (
        unknown := {number for number in assignment.routes if not assignment.has_its_truck(number)}
    ):
        spent = REPLAN.for_kinds * share * _weight(assignment, unknown - assignment.keeps)
        choose_kinds(assignment, unknown, orders, settings, budget, spent)
        orders |= dict.fromkeys(unknown, "exact")
        share -= spent
    assignment.sequence(assignment.keeps, settings, budget, 0, orders)
    routes, faults = assignment.driven(), assignment.faults()
    assignment.untouched = {number: routes[number] for number in assignment.keeps}
    for number in assignment.keeps - assignment.numbers_of(settings.locked):
        was = current.rounds[number].time or routes[number].cost
        if faults[number] or abs(routes[number].cost - was) > REPLAN.unaffected * was:
            assignment.keeps.remove(number)
            orders[number] = "exact"
    loose = assignment.routes.keys() - assignment.keeps
    assignment.sequence(loose, settings, budget, share * _weight(assignment, loose), orders)
    return assignment


def as_current(assignment: Assignment) -> Current:
    """Turn an assignment back into current rounds."""
    data, week, rounds = assignment.data, assignment.data.problem.week, list[CurrentRound]()
    for number, route in assignment.driven().items():
        tour, trips = assignment.routes[number].tour, assignment.routes[number].trip_numbers()
        calls = np.column_stack([data.task_of[tour // 2], data.arc[tour], trips])
        rounds.append(
            CurrentRound(
                name=route.name,
                calls=tuple(Call(*call) for call in calls.tolist()),
                order="exact",
                day=route.day,
                day_name=day_name(week, assignment.days[number]) if week else "",
                truck=route.truck,
            )
        )
    return Current(assignment.current.source, tuple(rounds))


def _weight(assignment: Assignment, numbers: set[int]) -> float:
    """Weigh some rounds' claim on the budget. A few need little of it, but get more than their share."""
    return min(1, 3 * assignment.size_of(numbers) / len(assignment.places))


def _visits(data: ProblemData, current: Current, assignment: Assignment) -> dict[tuple[int, int], int]:
    """Match each call to a visit, by its task and round. A group takes the pattern that most of its calls fit."""
    rounds_of = defaultdict[int, list[int]](list)
    firsts = np.searchsorted(data.task_of, np.arange(len(data.problem.tasks)))
    for number, one in enumerate(current.rounds):
        for task in dict.fromkeys(call.task for call in one.calls):
            rounds_of[task].append(number)
    if (week := data.week) is None:
        return {(task, own[0]): task for task, own in rounds_of.items()}
    liking, visits = np.zeros((week.group.max() + 1, week.days)), {}
    for task, own in rounds_of.items():
        own.sort(key=lambda number: current.rounds[number].day is None)  # those that keep their day go first
        for number in own:
            likes = 1 if current.rounds[number].day is not None else 0.5
            liking[week.group[firsts[task]], assignment.days[number]] += likes * (
                1 + data.demand[firsts[task]]
            )
    for task, own in rounds_of.items():
        first, on_day = firsts[task], {assignment.days[number]: number for number in reversed(own)}
        pattern = _best(week.patterns[week.pattern_set[first]], liking[week.group[first]]).tolist()
        others = (number for number in own if number not in map(on_day.get, pattern))
        for rank, day in enumerate(pattern):
            if (number := on_day[day] if day in on_day else next(others, NONE)) != NONE:
                visits[task, number] = first + rank
    return visits


def _best(patterns: Ints, liking: Floats) -> Ints:
    return patterns[np.argmax(liking[patterns].sum(axis=1))]
