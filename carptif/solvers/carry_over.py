"""From a plan that was made under an earlier edition of the map's rules to a valid one for today's."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from carptif.checking.check import replay
from carptif.checking.earlier import broken_rule, course
from carptif.graph.solution import GO_HOME, UNLOAD, Solution
from carptif.graph.units import NONE, worked
from carptif.jit import Ints
from carptif.model.errors import InputError
from carptif.model.geometry import in_metres, middles
from carptif.model.plan import Plan, Step
from carptif.model.problem import Objective, Problem
from carptif.splitting.legs import Legs, route_costs
from carptif.splitting.procedures import check_loads_fit, no_shift_holds, split_legs
from carptif.timetable.problem_data import ProblemData
from carptif.timetable.steps import make_plan, solution_from

LEAST_MATCHED = 0.5  # of the tasks; with fewer it is a plan for some other place


def carried_over(data: ProblemData, plan: Plan, objective: Objective, warnings: list[str]) -> Plan | None:
    """Order today's tasks as `plan` serviced their streets, and keep its trips and routes if they fit."""
    problem = data.problem
    if not problem.tasks:
        return None
    check_loads_fit(data)
    solution = _in_order_of(data, plan)
    tour, cuts = solution.tour, solution.cuts
    legs = _legs(data, tour)
    is_late = worked(route_costs(legs, cuts), legs.penalty).max() > legs.shift
    fitted = (
        split_legs(tour, legs, "optimal", objective, problem.vehicles)
        if is_late or solution.trip_loads(data.demand).max() > legs.capacity
        else solution
    )
    if fitted is None:
        raise no_shift_holds(data, tour)
    today = make_plan(data, fitted, {})
    warnings.append(
        f"{_matched(data, plan)} Its {len(plan.routes)} routes and {plan.cost / 3600:.1f} h are "
        f"{len(today.routes)} and {today.cost / 3600:.1f} h under today's."
    )
    return today


def carried_to_fleet(data: ProblemData, plan: Plan, warnings: list[str]) -> Solution | None:
    """Give the plan's routes to the main kind of truck. They may break today's rules, for the search to mend."""
    if not data.problem.tasks:
        return None
    solution = _in_order_of(data, plan)
    warnings.append(
        f"{_matched(data, plan)} It knew no timetable, so this plan may take more trucks or hours."
    )
    return solution.driven_by([0] * solution.routes)


def carried_from_edge(data: ProblemData, plan: Plan, made: Problem, warnings: list[str]) -> Solution | None:
    """Carry over a plan for `made`, with its trucks and days, less the tasks at the edge of the extract."""
    lost = data.problem.context.rules.edge.tasks
    kept = (task for task in range(len(made.tasks)) if task not in lost)
    number_of, routes = {task: number for number, task in enumerate(kept)}, []
    for one in replay(made, plan):
        trips = (
            [visit._replace(task=number_of[visit.task]) for visit in trip if visit.task in number_of]
            for trip in one.trips
        )
        routes.append(one._replace(trips=[trip for trip in trips if trip]))
    warnings.append(
        "The initial plan was made under earlier rules for reading the map, which let trucks turn round where the "
        "extract ends. Without that, this plan may leave more unserved, or take more trucks or hours."
    )
    return solution_from(data, routes) if number_of else None


def _matched(data: ProblemData, plan: Plan) -> str:
    fault = broken_rule(data.problem, plan)
    mended = f" It breaks a rule, which was mended: {fault}." if fault else ""
    return f"The initial plan was made under earlier rules for reading the map, and was matched by OSM nodes.{mended}"


def _in_order_of(data: ProblemData, plan: Plan) -> Solution:
    steps, trips, routes = _services(plan)
    tour, step_of = _tour(data, steps)
    ends = [np.diff(numbers[step_of], append=-1) != 0 for numbers in (routes, trips)]
    return Solution(tour, np.select(ends, [GO_HOME, UNLOAD]), 0)


def _services(plan: Plan) -> tuple[list[Step], Ints, Ints]:
    """List the plan's service steps, each with the number of its trip and of its route."""
    steps, numbers, trip = [], [], 0
    for number, route in enumerate(plan.routes):
        for step in route.steps:
            trip += step.kind == "unload"
            if step.kind == "service" and len(step.points) > 1:
                steps.append(step)
                numbers.append((trip, number))
    trips, routes = np.array(numbers, np.int64).reshape(-1, 2).T
    return steps, trips, routes


def _tour(data: ProblemData, steps: list[Step]) -> tuple[Ints, Ints]:
    """Order the directed tasks, and find the step that each goes by. A new one follows the nearest step."""
    problem, visits = data.problem, defaultdict(list)
    for number, step in enumerate(steps):
        for position, segment in enumerate(pairwise(course(problem, step))):
            visits[segment].append((number, position))
    placed, new = [], []
    for task in range(len(problem.tasks)):
        arcs = [(directed, int(data.arc[directed])) for directed in (2 * task, 2 * task + 1)]
        found = [
            (visits[segment][0], directed, segment)
            for directed, arc in arcs
            if arc != NONE
            for segment in pairwise(course(problem, problem.links[arc // 2])[:: -1 if arc % 2 else 1])
            if visits.get(segment)
        ]
        if found:
            visit, directed, segment = min(found)
            placed.append((*visit, directed))
            if len(visits[segment]) > 1:  # a heavy street has several passes
                visits[segment].pop(0)
        else:
            new.append(task)
    if len(placed) < LEAST_MATCHED * len(problem.tasks):
        raise InputError(
            f"The initial plan is not one for {problem.name}: it services only {len(placed):,} of the "
            f"{len(problem.tasks):,} tasks. Start without it."
        )
    if new:
        origin, lines = steps[0].points[0], [problem.links[data.arc[2 * task] // 2].points for task in new]
        ends = KDTree(in_metres([step.points[-1] for step in steps], origin))
        nearest = ends.query(in_metres(middles(lines), origin))[1].tolist()
        placed += [
            (number, len(steps[number].points), 2 * task) for number, task in zip(nearest, new, strict=True)
        ]
    step_of, _, tour = np.array(sorted(placed), np.int64).T
    return np.ascontiguousarray(tour), step_of


def _legs(data: ProblemData, tour: Ints) -> Legs:
    """Measure the tour's legs on the network, since a city has no table."""
    service, entries = data.service[tour // 2], data.entry[tour]
    finish = np.cumsum(service + np.array([0, *data.costs_between(tour[:-1], tour[1:])]))
    unloaded = data.to_site[1:, data.exit[tour]].astype(np.int64) + data.unload
    return Legs(
        begin=finish - service,
        finish=finish,
        load=np.cumsum([0, *data.demand[tour // 2]]),
        out=data.from_site[0, entries].astype(np.int64),
        via=(unloaded + data.from_site[1:, np.roll(entries, -1)]).min(axis=0),
        home=(unloaded + data.from_site[1:, data.site_entry[:1]]).min(axis=0),
        capacity=data.capacity,
        shift=data.shift,
        penalty=data.time.penalty,
        starts=len(tour),
    )
