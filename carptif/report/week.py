"""A week at a glance: each day's zone, and the table of trucks by days."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import shapely

from carptif.model.customer import Point
from carptif.model.plan import Plan, Route, Step, time_of
from carptif.model.week import day_in_full, day_name, every_day
from carptif.report.outlines import hearts_of, polygons_of, touching
from carptif.report.palette import colours_for, colours_of_days
from carptif.report.rounds import Round
from carptif.report.wording import Wording, truck_of


@dataclass(frozen=True)
class Zone:
    """One day's `rounds`. On a map, its name goes at its `centres` inside its `area`."""

    day: int
    name: str
    label: str
    colour: str
    rounds: list[Round]
    area: shapely.Geometry | None
    centres: list[Point]

    @property
    def routes(self) -> list[Route]:
        return [round_.route for round_ in self.rounds]

    @property
    def polygons(self) -> list[list[list[Point]]]:
        return polygons_of(self.area)


def zones_of(plan: Plan, rounds: list[Round]) -> list[Zone]:
    """None without a week."""
    if (week := plan.week) is None:
        return []
    each = [[one for one in rounds if one.route.day == day] for day in every_day(week)]
    parts = ([one.territory for one in own if one.territory is not None] for own in each)
    areas = {day: shapely.union_all(own) for day, own in enumerate(parts) if own}
    colours = colours_of_days(len(each)) or colours_for(len(each), touching(areas))
    sites = [site.point for site in plan.context.sites]
    return [
        Zone(
            day,
            day_name(week, day),
            day_in_full(week, day),
            colours[day],
            own,
            areas.get(day),
            hearts_of(areas[day], sites) if day in areas else [],
        )
        for day, own in enumerate(each)
    ]


def on_several_days(plan: Plan) -> list[Step]:
    """A service of each link or point that has them on more than one day."""
    days, steps = defaultdict(set), {}
    for route in plan.routes:
        for step in (one for one in route.steps if one.kind == "service" and one.points):
            place = step.end if step.link is None else step.link
            days[place].add(route.day)
            steps[place] = step
    return [step for place, step in steps.items() if len(days[place]) > 1]


def week_rows(plan: Plan) -> list[dict[str, str]]:
    """Each truck's time on each day, and then all trucks' together."""
    assert plan.week is not None
    week, wording = plan.week, Wording(plan)

    def row(first: str, routes: list[Route]) -> dict[str, str]:
        days = {day_name(week, day): [one for one in routes if one.day == day] for day in every_day(week)}
        return {
            "Truck": first,
            **{name: time_of_all(wording, own) for name, own in (days | {"All": routes}).items()},
        }

    return [*(row(label, routes) for label, routes in by_truck(plan).items()), row("All", list(plan.routes))]


def by_truck(plan: Plan) -> dict[str, list[Route]]:
    """The routes of each truck, by its number and any kind."""
    found = defaultdict(list)
    for number, route in sorted(zip(Wording(plan).trucks, plan.routes, strict=True), key=lambda one: one[0]):
        kind = truck_of(plan, route).name
        found[f"{number} ({kind})" if kind else f"{number}"].append(route)
    return found


def time_of_all(wording: Wording, routes: Iterable[Route]) -> str:
    times = list(map(time_of, routes))
    return wording.duration(sum(times)) if times else "–"


def evenness(wording: Wording, zones: list[Zone]) -> str:
    times = [sum(map(time_of, zone.routes)) for zone in zones]
    if len(times) < 2 or not max(times):
        return ""
    lightest, heaviest = wording.duration(min(times)), wording.duration(max(times))
    return f"Days run from {lightest} to {heaviest}: the lightest is {min(times) / max(times):.0%} of the heaviest."
