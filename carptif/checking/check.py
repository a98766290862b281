"""Replay a plan on its problem. This shares nothing with the solvers and trusts no stated figure."""

import logging
import math
from collections import Counter
from collections.abc import Sequence

from carptif.checking.drive import Drive, Replayed
from carptif.checking.earlier import is_earlier, replay_by_nodes
from carptif.checking.edge import as_made, roads_turned_on
from carptif.checking.limits import check_stated, in_route
from carptif.checking.reversing import check_reverses
from carptif.checking.statements import check_statements
from carptif.checking.work import Work
from carptif.model.access_only import ShortCuts
from carptif.model.arguments import instance
from carptif.model.faults import TOLERANCE, error_for
from carptif.model.plan import Plan, Route, busiest
from carptif.model.problem import Problem
from carptif.model.rules import all_day, trucks_of, turns_for
from carptif.model.violation import Violation
from carptif.model.week import every_day


def check(problem: Problem, plan: Plan) -> None:
    """Raise `CheckError`, naming the route and the step, if `plan` breaks any rule of `problem` or misstates it.

    A plan may leave out what the docs call optional, if it does so throughout.
    """
    instance("problem", problem, Problem)
    instance("plan", plan, Plan)
    check_reverses(problem, plan)
    today, problem = problem, as_made(problem, plan)
    if is_earlier(plan, problem):
        replay_by_nodes(problem, plan)
    else:
        problem = as_planned(problem, plan)
        check_statements(problem, plan, [one.route for one in replay(problem, plan)])
    if fault := over_the_fleet(problem, plan.routes):
        raise error_for(problem, fault)
    if plan.bound and (plan.bound.cost > plan.cost + TOLERANCE or plan.bound.routes > busiest(plan.routes)):
        raise error_for(problem, Violation(kind="bound"))
    if roads := roads_turned_on(today, plan) if plan.context.edition < today.context.edition else []:
        logging.getLogger("carptif").warning(
            "This plan was made under earlier rules for reading the map, and turns round where the extract ends on "
            "%s. Plan again, or give it as --initial, with a larger extract if you can.",
            ", ".join(roads),
        )


def over_the_fleet(problem: Problem, routes: Sequence[Route]) -> Violation | None:
    """Find a day with more routes than there are vehicles, or trucks of a kind."""
    for day, count in Counter(route.day for route in routes).items():
        if problem.vehicles is not None and count > problem.vehicles:
            return Violation(kind="vehicles", day=day, amount=count, limit=problem.vehicles)
    return over_a_count(problem, routes)


def over_a_count(problem: Problem, routes: Sequence[Route]) -> Violation | None:
    """Find a day with more routes for a kind of truck than its count."""
    for (number, day), used in Counter((route.truck or 0, route.day) for route in routes).items():
        truck = problem.trucks[number] if number < len(problem.trucks) else None
        if truck and truck.count is not None and used > truck.count:
            return Violation(kind="truck_count", truck=number, day=day, amount=used, limit=truck.count)
    return None


def as_planned(problem: Problem, plan: Plan) -> Problem:
    """Get the problem without its part-time streets if the plan lists them as unserved, for want of a clock."""
    left_out = problem.context.rules.part_time
    return (
        all_day(problem) if left_out and len(plan.unserved) == len(problem.unserved + left_out) else problem
    )


def replay(problem: Problem, plan: Plan) -> list[Replayed]:
    """Check every rule but the fleet's size."""
    work = Work(problem)
    routes = follow(problem, plan.routes, work)
    work.check_done()
    check_stated(problem, plan.cost, math.fsum(one.route.cost for one in routes))
    return routes


def follow(problem: Problem, routes: tuple[Route, ...], work: Work) -> list[Replayed]:
    """Check the rules that bind each route by itself."""
    trucks, short_cuts, followed = trucks_of(problem), dict[int, ShortCuts](), []
    for number, route in enumerate(routes, 1):
        kind = route.truck or 0
        if not 0 <= kind < len(trucks) or (route.truck is None and len(trucks) > 1):
            raise in_route(problem, Violation(kind="no_such_truck", limit=len(trucks) - 1), route, number)
        if (route.day not in every_day(problem.week)) if problem.week else route.day:
            last = len(every_day(problem.week)) - 1
            raise in_route(problem, Violation(kind="no_such_day", limit=last), route, number)
        if kind not in short_cuts:
            short_cuts[kind] = ShortCuts(problem, turns_for(problem, trucks[kind]))
        followed.append(Drive(problem, trucks[kind], route, work, short_cuts[kind]).follow(number))
    return followed
