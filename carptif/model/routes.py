"""A problem's routes and plans, with the figures that follow from their steps."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from carptif.model.plan import Plan, Route, Step
from carptif.model.problem import Problem
from carptif.model.rules import trucks_of
from carptif.model.truck import Truck, has_rates, money_for


def finished_route(
    problem: Problem, steps: Sequence[Step], truck: int, start: float, time: float, metres: float
) -> Route:
    money = money_for(problem.trucks[truck], time, metres) if has_rates(problem.trucks) else None
    return Route(
        cost=time if money is None or problem.context.geographic else money,
        steps=tuple(steps),
        truck=truck if problem.trucks else None,
        start=None if start == problem.start else start,
        money=money,
    )


def assemble(problem: Problem, routes: Sequence[Route], settings: dict[str, Any]) -> Plan:
    """A route is named after its kind of truck and its number, if the kind has a name."""
    names = [route.truck is not None and problem.trucks[route.truck].name for route in routes]
    return Plan(
        name=problem.name,
        cost=total(route.cost for route in routes),
        routes=tuple(
            replace(route, name=f"{name}-{number}") if name else route
            for number, (route, name) in enumerate(zip(routes, names, strict=True), 1)
        ),
        unserved=problem.unserved,
        capacity=problem.capacity,
        shift=problem.shift,
        trucks=stated_trucks(problem),
        settings=settings,
        context=problem.context,
    )


def stated_trucks(problem: Problem) -> tuple[Truck, ...]:
    """As a plan holds them: with their defaults filled in, and without the network's rules."""
    trucks = trucks_of(problem) if problem.trucks else ()
    return tuple(replace(truck, closed=frozenset(), turns=None) for truck in trucks)


def total(amounts: Iterable[float]) -> float:
    summed = round(math.fsum(amounts), 7)
    return int(summed) if summed.is_integer() else summed
