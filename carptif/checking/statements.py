"""Whether what a plan says about itself is true: each step's figures, its sites, and what it leaves unserved."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from carptif.checking.limits import in_route, place_of_step
from carptif.model.context import Unserved
from carptif.model.faults import error_for
from carptif.model.plan import Plan, Route, Step
from carptif.model.problem import Problem
from carptif.model.routes import stated_trucks
from carptif.model.soundness import undrawable
from carptif.model.violation import Violation

FIELDS = ("cost", "quantity", "customers", "side", "street", "metres", "nodes", "points")


def check_statements(problem: Problem, plan: Plan, true_routes: Sequence[Route]) -> None:
    """Check what the plan states. One on a map must state everything, since its reports are drawn from that."""
    is_full, steps = plan.context.geographic, [step for route in plan.routes for step in route.steps]
    stated = [field for field in FIELDS if is_full or any(getattr(step, field) for step in steps)]
    if problem.is_points and not any(step.quantity for step in steps if step.kind == "unload"):
        stated = [field for field in stated if field != "quantity"]  # a service's is not optional there
    for number, (route, true) in enumerate(zip(plan.routes, true_routes, strict=True), 1):
        if fault := _misstated_route(route, true, is_full=is_full):
            raise in_route(problem, fault, route, number)
        for position, (step, true_step) in enumerate(zip(route.steps, true.steps, strict=True), 1):
            if fault := misstated_step(step, true_step, stated):
                raise in_route(
                    problem, replace(fault, place=place_of_step(true_step)), route, number, position
                )
    if is_full or plan.unserved:
        _check_unserved(problem, plan.unserved, is_full=is_full)
    if (is_full or plan.context.sites) and plan.context.sites != problem.context.sites:
        raise error_for(problem, Violation(kind="other_sites"))
    if (is_full or plan.trucks) and plan.trucks != stated_trucks(problem):
        raise error_for(problem, Violation(kind="other_trucks"))
    if (is_full or plan.week) and plan.week != problem.week:
        raise error_for(problem, Violation(kind="other_week"))
    if fault := undrawable(plan):
        raise error_for(problem, fault)


def _misstated_route(route: Route, true: Route, *, is_full: bool) -> Violation | None:
    if is_full and route.start != true.start:
        return Violation(kind="misstated_start")
    stated, actual = route.money or 0, true.money or 0
    if (is_full or route.money is not None) and not math.isclose(stated, actual, rel_tol=1e-9, abs_tol=1e-4):
        return Violation(kind="money", amount=stated, limit=actual)
    return None


def misstated_step(step: Step, true: Step, fields: Iterable[str]) -> Violation | None:
    """Find the first of those fields that the step has wrong."""
    for field in fields:
        stated, actual = getattr(step, field), getattr(true, field)
        if stated == actual:
            continue
        if not isinstance(actual, int | float):
            return Violation(kind="misstated", subject=field)
        if not math.isclose(stated, actual, rel_tol=1e-9, abs_tol=1e-4):
            return Violation(kind="misstated_amount", subject=field, amount=stated, limit=actual)
    return None


def _check_unserved(problem: Problem, stated: Sequence[Unserved], *, is_full: bool) -> None:
    def key(entry: Unserved) -> tuple[Any, ...]:
        details = (entry.reason, entry.nodes, entry.points, entry.customers) if is_full else ()
        return entry.street, round(entry.demand, 4), *details

    listed, left = Counter(map(key, stated)), Counter(map(key, problem.unserved))
    for street, demand, *_ in left - listed:
        raise error_for(problem, Violation(kind="unserved_unlisted", subject=street, amount=demand))
    for street, demand, *_ in listed - left:
        raise error_for(problem, Violation(kind="listed_wrongly", subject=street, amount=demand))
