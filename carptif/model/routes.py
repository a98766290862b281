"""A problem's routes and plans, with the figures that follow from their steps."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from carptif.model.plan import Plan, Route, Step, time_of
from carptif.model.problem import Problem
from carptif.model.rules import trucks_of
from carptif.model.truck import Truck, has_rates, money_for
from carptif.model.week import Week, day_name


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
    return Plan(
        name=problem.name,
        cost=total(route.cost for route in routes),
        routes=_named(problem, routes),
        unserved=problem.unserved,
        capacity=problem.capacity,
        shift=problem.shift,
        trucks=stated_trucks(problem),
        week=problem.week,
        settings=settings,
        context=problem.context,
    )


def _named(problem: Problem, routes: Sequence[Route]) -> tuple[Route, ...]:
    """Rounds that have names keep them."""
    if any(route.name for route in routes):
        return tuple(sorted(routes, key=lambda route: route.day or 0))
    return _named_by_day(problem.week, routes) if problem.week else _named_by_kind(problem, routes)


def _named_by_kind(problem: Problem, routes: Sequence[Route]) -> tuple[Route, ...]:
    """Like narrow-7, if the kind has a name."""
    names = [route.truck is not None and problem.trucks[route.truck].name for route in routes]
    return tuple(
        replace(route, name=f"{name}-{number}") if name else route
        for number, (route, name) in enumerate(zip(routes, names, strict=True), 1)
    )


def _named_by_day(week: Week, routes: Sequence[Route]) -> tuple[Route, ...]:
    """Like Tue-3, for the round of truck 3; and in that order."""
    numbered = sorted(zip(routes, truck_numbers(routes), strict=True), key=lambda one: (one[0].day, one[1]))
    return tuple(replace(one, name=f"{day_name(week, one.day or 0)}-{number}") for one, number in numbered)


def truck_numbers(routes: Sequence[Route]) -> list[int]:
    """Which truck, from 1, drives each route of a week. Its kind stays, and the trucks' hours come out even."""

    def longest_first(position: int) -> tuple[int, float, int]:
        route = routes[position]
        first = next((step.task or 0 for step in route.steps if step.kind == "service"), 0)
        return route.day or 0, -time_of(route), first

    numbers, worked = [0] * len(routes), dict[int, float]()
    for kind in sorted({route.truck or 0 for route in routes}):
        own = [position for position, route in enumerate(routes) if (route.truck or 0) == kind]
        count = max(Counter(routes[position].day for position in own).values())
        trucks, out = range(len(worked) + 1, len(worked) + 1 + count), set[tuple[int | None, int]]()
        worked |= dict.fromkeys(trucks, 0.0)
        for position in sorted(own, key=longest_first):
            day = routes[position].day
            numbers[position] = truck = min(
                (one for one in trucks if (day, one) not in out), key=worked.__getitem__
            )
            out.add((day, truck))
            worked[truck] += time_of(routes[position])
    return numbers


def stated_trucks(problem: Problem) -> tuple[Truck, ...]:
    """As a plan holds them: with their defaults filled in, and without the network's rules."""
    trucks = trucks_of(problem) if problem.trucks else ()
    return tuple(replace(truck, closed=frozenset(), turns=None) for truck in trucks)


def total(amounts: Iterable[float]) -> float:
    summed = round(math.fsum(amounts), 7)
    return int(summed) if summed.is_integer() else summed
