"""The limits that every replay holds a plan to, and their messages."""

import math

from carptif.model.errors import CheckError
from carptif.model.plan import Route
from carptif.model.problem import Problem
from carptif.model.turns import Arcs

TOLERANCE = 1e-6


def check_stated(what: str, stated: float, actual: float) -> None:
    if not math.isclose(stated, actual, rel_tol=1e-9, abs_tol=1e-4):
        raise CheckError(f"{what} states cost {stated:.10g}, but its steps add up to {actual:.10g}")


def check_route(problem: Problem, route: Route, number: int, cost: float) -> None:
    if problem.shift is not None and cost > problem.shift + TOLERANCE:
        raise CheckError(f"route {number} takes {cost:.10g}, over the shift of {problem.shift:.10g}")
    check_stated(f"route {number}", route.cost, cost)


def check_load(problem: Problem, load: float) -> None:
    if load > problem.capacity + TOLERANCE:
        raise CheckError(f"load {load:.10g} is over the capacity of {problem.capacity:.10g}")


def banned_turn(problem: Problem, run: Arcs, node: int) -> CheckError:
    reason = problem.context.rules.arcs.get(run)
    return CheckError(f"makes a banned turn at node {node}" + (f": {reason}" if reason else ""))
