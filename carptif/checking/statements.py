"""Whether what a plan says about itself is true: each step's figures, its sites, and what it leaves unserved."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from carptif.model.context import Unserved
from carptif.model.errors import CheckError
from carptif.model.plan import Plan, Route, Step
from carptif.model.problem import Problem
from carptif.model.routes import stated_trucks
from carptif.model.soundness import undrawable

FIELDS = ("cost", "quantity", "customers", "side", "street", "metres", "nodes", "points")


def check_statements(problem: Problem, plan: Plan, true_routes: Sequence[Route]) -> None:
    """A plan that says it is on a map must state everything, since its reports are drawn from that."""
    is_full, steps = plan.context.geographic, [step for route in plan.routes for step in route.steps]
    stated = [field for field in FIELDS if is_full or any(getattr(step, field) for step in steps)]
    if problem.is_points and not any(step.quantity for step in steps if step.kind == "unload"):
        stated = [field for field in stated if field != "quantity"]  # a service's is not optional there
    for number, (route, true) in enumerate(zip(plan.routes, true_routes, strict=True), 1):
        _check_route(route, true, f"route {number}", is_full=is_full)
        for position, pair in enumerate(zip(route.steps, true.steps, strict=True), 1):
            check_step(*pair, stated, f"route {number}, step {position}")
    if is_full or plan.unserved:
        _check_unserved(plan.unserved, problem.unserved, is_full=is_full)
    if (is_full or plan.context.sites) and plan.context.sites != problem.context.sites:
        raise CheckError("its sites are not the problem's depot and facilities")
    if (is_full or plan.trucks) and plan.trucks != stated_trucks(problem):
        raise CheckError("its trucks are not the problem's")
    if (is_full or plan.week) and plan.week != problem.week:
        raise CheckError("its week is not the problem's")
    if fault := undrawable(plan):
        raise CheckError(fault)


def _check_route(route: Route, true: Route, where: str, *, is_full: bool) -> None:
    if is_full and route.start != true.start:
        raise CheckError(f"{where} misstates its start")
    if (is_full or route.money is not None) and not math.isclose(
        route.money or 0, true.money or 0, rel_tol=1e-9, abs_tol=1e-4
    ):
        raise CheckError(f"{where} states money {route.money or 0:.10g}, but that is {true.money or 0:.10g}")


def check_step(step: Step, true: Step, fields: Iterable[str], where: str) -> None:
    for field in fields:
        stated, actual = getattr(step, field), getattr(true, field)
        if stated == actual:
            continue
        if not isinstance(actual, int | float):
            raise CheckError(f"{where}: it misstates its {field}")
        if not math.isclose(stated, actual, rel_tol=1e-9, abs_tol=1e-4):
            raise CheckError(f"{where}: it states {field} {stated:.10g}, but that is {actual:.10g}")


def _check_unserved(stated: Sequence[Unserved], actual: Sequence[Unserved], *, is_full: bool) -> None:
    def key(entry: Unserved) -> tuple[Any, ...]:
        details = (entry.reason, entry.nodes, entry.points, entry.customers) if is_full else ()
        return entry.street, round(entry.demand, 4), *details

    listed, left = Counter(map(key, stated)), Counter(map(key, actual))
    for street, demand, *_ in left - listed:
        raise CheckError(f"{street}, with {demand:.10g}, is unserved, but the plan does not list it as it is")
    for street, demand, *_ in listed - left:
        raise CheckError(f"the plan lists {street}, with {demand:.10g}, as unserved, but it is not")
