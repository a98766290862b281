"""From a solver's solution to a plan with every link driven, and back."""

from collections import Counter
from collections.abc import Iterator
from itertools import cycle, islice
from typing import Any

import numpy as np

from carptif.checking.check import replay
from carptif.checking.drive import Replayed
from carptif.graph.driver import Driver
from carptif.graph.solution import GO_HOME, GO_ON, UNLOAD, Solution
from carptif.model.plan import Plan, Route
from carptif.model.routes import assemble
from carptif.model.rules import trucks_of
from carptif.model.week import every_day
from carptif.timetable.problem_data import ProblemData
from carptif.timetable.scheduler import Scheduler


def make_plan(network: ProblemData, solution: Solution, settings: dict[str, Any]) -> Plan:
    """Recover the paths between tasks, which the tables leave out. Trucks of one kind are numbered together."""
    if network.fleet is None:
        return assemble(network.problem, [_drive(network, route) for route in solution.apart()], settings)
    scheduler, days = Scheduler(network.fleet), every_day(network.problem.week)
    free = [[_trucks(network, own) for own in network.fleet.trucks] for _ in days]
    routes = [scheduler.drive(one, next(free[one.route_days[0]][one.trucks[0]])) for one in solution.apart()]
    return assemble(network.problem, sorted(routes, key=lambda route: route.truck or 0), settings)


def drive_route(network: ProblemData, route: Solution, truck: int) -> Route:
    """By that one of the problem's trucks."""
    return Scheduler(network.fleet).drive(route, truck) if network.fleet else _drive(network, route)


def solution_of(network: ProblemData, plan: Plan) -> Solution:
    """The order of tasks in a valid plan, with its cost left at 0."""
    return solution_from(network, replay(network.problem, plan))


def solution_from(network: ProblemData, routes: list[Replayed]) -> Solution:
    """The order of tasks in routes that have been replayed."""
    tour, cuts, trucks, days = [], [], [], []
    firsts, met = np.searchsorted(network.task_of, np.arange(len(network.problem.tasks))), Counter[int]()
    for route, trips in sorted(routes, key=lambda one: one.route.day or 0):
        for trip in trips:
            for task, arc in trip:
                visit = firsts[task] + met[task]
                met[task] += network.week is not None
                tour.append(2 * visit + (arc is not None and network.arc[2 * visit + 1] == arc))
            days += [route.day] * len(trip)
            cuts += [GO_ON] * (len(trip) - 1) + [UNLOAD]
        if trips:
            cuts[-1] = GO_HOME
            trucks.append(route.truck or 0)
    solution = Solution(np.array(tour, np.int64), np.array(cuts, np.int64), 0)
    if network.week:
        solution = solution._replace(days=np.array(days, np.int64))
    if network.fleet is None:
        return solution
    kind_of = {truck: kind for kind, own in enumerate(network.fleet.trucks) for truck in own}
    return solution.driven_by([kind_of.get(truck, 0) for truck in trucks])


def _drive(network: ProblemData, route: Solution) -> Route:
    driver, tour = Driver(network, day=int(route.route_days[0])), route.tour.tolist()
    for position, (directed, cut) in enumerate(zip(tour, route.cuts.tolist(), strict=True)):
        driver.service(directed)
        if cut == UNLOAD:
            driver.unload(driver.best_facility(before=network.entry[tour[position + 1]]))
    return driver.go_home()


def _trucks(network: ProblemData, positions: list[int]) -> Iterator[int]:
    """Each as often as its count, and then again, for a plan that has too few."""
    trucks = trucks_of(network.problem)
    for position in cycle(positions):
        yield from islice(cycle([position]), trucks[position].count)
