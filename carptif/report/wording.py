"""A plan's figures in words, the same on the page, on the sheets and in the terminal."""

import re
from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from carptif.model.clock import time_of_day
from carptif.model.context import Site
from carptif.model.plan import Plan, Route, StepKind, busiest, price_of, time_of
from carptif.model.problem import Problem
from carptif.model.progress import Progress
from carptif.model.routes import truck_numbers
from carptif.model.text import without_accents
from carptif.model.truck import Truck, has_rates
from carptif.model.week import day_in_full, day_name


class Figure(NamedTuple):
    """One headline. `key` is its id on the page."""

    key: str
    value: str
    label: str


def number(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def hours(seconds: float) -> str:
    minutes = round(seconds / 60)
    return f"{minutes // 60} h {minutes % 60:02}"


def distance(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 995 else f"{metres / 1000:.1f} km"


def counted(count: int, noun: str) -> str:
    return noun if count == 1 else noun + "s"


def alphabetical(street: str) -> tuple[bool, str]:
    """Without case or accents, with 9 before 10, and the unnamed last."""
    letters = without_accents(street.casefold())
    return not street, re.sub(r"\d+", lambda number: number[0].zfill(9), letters)


def cost_of(route: Route, kind: StepKind) -> float:
    return sum(step.cost for step in route.steps if step.kind == kind)


def km_of(route: Route, kind: StepKind) -> float:
    return sum(step.metres for step in route.steps if step.kind == kind) / 1000


def truck_of(plan: Plan, route: Route) -> Truck:
    return plan.trucks[route.truck or 0] if plan.trucks else Truck(capacity=plan.capacity, shift=plan.shift)


def depot_of(plan: Plan, route: Route) -> Site:
    """On a map."""
    sites, node = plan.context.sites, truck_of(plan, route).depot
    return next((site for site in sites if site.node == node), sites[0])


def co2_of(plan: Plan, route: Route) -> float:
    return truck_of(plan, route).co2_per_km * (km_of(route, "service") + km_of(route, "travel"))


def has_names(plan: Plan) -> bool:
    """Whether its routes go by their names: in a week, or once they have been replanned or edited."""
    usual = (f"{truck_of(plan, route).name}-{number}" for number, route in enumerate(plan.routes, 1))
    are_own = any(route.name not in ("", name) for route, name in zip(plan.routes, usual, strict=True))
    return bool(plan.week or plan.before or (are_own and plan.context.geographic))


def progress_in_words(progress: Progress, problem: Problem) -> str:
    is_hours = problem.context.geographic and not has_rates(problem.trucks)
    cost = f"{progress.cost / 3600:,.2f} h" if is_hours else f"cost {number(progress.cost)}"
    seconds = progress.seconds_left
    left = f"{progress.done:.0%} done" if seconds is None else f"{seconds:.0f} s left"
    return f"Solving: {progress.routes} {counted(progress.routes, 'truck')}, {cost}, {left}"


def trucks_needed(routes: Sequence[Route]) -> int:
    """Count each kind's trucks on its own busiest day, since one kind cannot stand in for another."""
    kinds = {route.truck for route in routes}
    return sum(busiest(route for route in routes if route.truck == kind) for kind in kinds)


def _trucks_of(plan: Plan) -> list[int]:
    """Rounds that have kept their names keep the numbers in them, if those can be the trucks'."""
    found = [re.search(r"(?<![0-9])[0-9]{1,4}$", route.name) for route in plan.routes]
    numbers = [int(one[0]) for one in found if one]
    if has_names(plan) and len(numbers) == len(plan.routes):
        days, kinds = (
            {(number, key(route)) for number, route in zip(numbers, plan.routes, strict=True)}
            for key in (attrgetter("day"), attrgetter("truck"))
        )
        if len(days) == len(plan.routes) and len(kinds) == len(set(numbers)) <= trucks_needed(plan.routes):
            return numbers
    return truck_numbers(plan.routes) if plan.week else list(range(1, len(plan.routes) + 1))


class Wording:
    """Seconds and kg for a town; bare numbers for a benchmark instance. `trucks` numbers each route's, from 1."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.geographic = plan, plan.context.geographic
        hour, minute = plan.context.start.split(":")
        self.start = 3600 * int(hour) + 60 * int(minute)
        self.has_money = self.geographic and has_rates(plan.trucks)
        self.has_co2 = self.geographic and any(truck.co2_per_km for truck in plan.trucks)
        self.trucks, self.has_names = _trucks_of(plan), has_names(plan)

    @property
    def title(self) -> str:
        stream = self.plan.context.scenario.get("stream")
        return f"{self.plan.name}, {stream}" if stream else self.plan.name

    def short(self, number: int) -> str:
        """What a route, counting from 1, is called on a map: its number, or its name."""
        week, route = self.plan.week, self.plan.routes[number - 1]
        if route.name and self.has_names:
            return route.name
        return f"{day_name(week, route.day or 0)}-{self.trucks[number - 1]}" if week else f"{number}"

    def label(self, number: int) -> str:
        kind, name = truck_of(self.plan, self.plan.routes[number - 1]).name, self.short(number)
        return f"{'Truck' if name.isdecimal() else 'Round'} {name}" + (f" ({kind})" if kind else "")

    def day_of(self, route: Route) -> str:
        return day_in_full(self.plan.week, route.day or 0) if self.plan.week else ""

    def start_of(self, route: Route) -> float:
        """When it sets off."""
        if route.start is not None:
            return route.start
        return self.start if self.geographic else truck_of(self.plan, route).start or 0

    def duration(self, cost: float) -> str:
        return hours(cost) if self.geographic else number(cost)

    def load(self, demand: float) -> str:
        return f"{demand:,.0f} kg" if self.geographic else number(demand)

    def clock(self, route: Route, elapsed: float) -> str:
        return self.time(self.start_of(route) + elapsed)

    def time(self, time: float) -> str:
        """Sums of tenths may fall just short of a whole minute."""
        return time_of_day(time + 1e-3) if self.geographic else number(time)

    def headlines(self) -> list[Figure]:
        plan = self.plan
        demand = sum(route.demand for route in plan.routes)
        unloads = sum(route.unloads for route in plan.routes)
        if self.geographic:
            middle = [
                Figure("hours", f"{plan.cost / 3600:,.1f}", "hours"),
                Figure(
                    "collecting",
                    f"{sum(km_of(route, 'service') for route in plan.routes):,.1f}",
                    "km collecting",
                ),
                Figure(
                    "deadheading",
                    f"{sum(km_of(route, 'travel') for route in plan.routes):,.1f}",
                    "km deadheading",
                ),
                Figure("tonnes", f"{demand / 1000:,.1f}", "tonnes"),
                *[Figure("money", f"{price_of(plan):,.0f}", f"cost {self._period()}")] * self.has_money,
                *[Figure("co2", f"{sum(co2_of(plan, route) for route in plan.routes):,.0f}", "kg of CO₂")]
                * self.has_co2,
            ]
        else:
            middle = [
                Figure("cost", number(plan.cost), "cost"),
                Figure(
                    "deadheading",
                    number(sum(cost_of(route, "travel") for route in plan.routes)),
                    "time deadheading" if has_rates(plan.trucks) else "deadheading",
                ),
                Figure("demand", number(demand), "demand"),
            ]
        rounds = Figure("rounds", str(len(plan.routes)), counted(len(plan.routes), "round"))
        return [
            Figure("trucks", str(trucks := trucks_needed(plan.routes)), counted(trucks, "truck")),
            *([rounds] if plan.week else []),
            *middle,
            Figure("unloads", f"{unloads:,}", counted(unloads, "unload")),
            Figure("unserved", f"{len(plan.unserved):,}", "unserved"),
        ]

    def spread(self) -> str:
        costs = list(map(time_of, self.plan.routes))
        if len(costs) < 2 or not max(costs):
            return ""
        shortest, longest = self.duration(min(costs)), self.duration(max(costs))
        return f"Shifts run from {shortest} to {longest}: a spread of {1 - min(costs) / max(costs):.0%} of the longest."

    def truck_rows(self) -> list[dict[str, str]]:
        rows = []
        for truck, route in enumerate(self.plan.routes, 1):
            if self.geographic:
                row = {"Hours": hours(route.cost), "Collecting km": f"{km_of(route, 'service'):.1f}"}
                row |= {
                    "Deadhead km": f"{km_of(route, 'travel'):.1f}",
                    "Tonnes": f"{route.demand / 1000:.1f}",
                }
            else:
                row = {
                    "Cost": number(route.cost),
                    "Deadhead": number(cost_of(route, "travel")),
                    "Demand": number(route.demand),
                }
            rows.append(
                {
                    "Round" if self.has_names else "Truck": self.short(truck),
                    **self._kind(route),
                    **row,
                    "Unloads": str(route.unloads),
                    **self._paid(route),
                }
            )
        return rows

    def kind_rows(self) -> list[dict[str, str]]:
        """Each kind of truck on a map, with its rates beside what they come to."""
        plan, rows = self.plan, []
        for position, truck in enumerate(plan.trucks if self.geographic else ()):
            if truck.count == 0:
                continue
            routes = [route for route in plan.routes if (route.truck or 0) == position]
            row = {"Kind": truck.name} if truck.name else {}
            row["Trucks"] = f"{busiest(routes)}" + ("" if truck.count is None else f" of {truck.count}")
            row["Hours"] = f"{sum(route.cost for route in routes) / 3600:,.1f}"
            row["km"] = f"{sum(km_of(route, 'service') + km_of(route, 'travel') for route in routes):,.1f}"
            if self.has_money:
                row |= {"Cost a day": number(truck.cost_per_day), "an hour": number(truck.cost_per_hour)}
                row |= {
                    "a km": f"{truck.cost_per_km:g}",
                    "Cost": f"{sum(route.money or 0 for route in routes):,.2f}",
                }
            if self.has_co2:
                row |= {
                    "CO₂ kg a km": f"{truck.co2_per_km:g}",
                    "CO₂ kg": f"{sum(co2_of(plan, one) for one in routes):,.1f}",
                }
            rows.append(row)
        return rows

    def _period(self) -> str:
        weeks = self.plan.week.length // 7 if self.plan.week else 0
        return {0: "a day", 1: "a week"}.get(weeks, f"in {weeks} weeks")

    def _kind(self, route: Route) -> dict[str, str]:
        trucks = self.plan.trucks
        is_told = len(trucks) > 1 or any(truck.name for truck in trucks)
        return {"Kind": truck_of(self.plan, route).name or str(route.truck)} if is_told else {}

    def _paid(self, route: Route) -> dict[str, str]:
        money = {"Cost": f"{route.money or 0:,.0f}"} if self.has_money else {}
        return money | ({"CO₂ kg": f"{co2_of(self.plan, route):,.0f}"} if self.has_co2 else {})
