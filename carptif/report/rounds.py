"""A route as its crew knows it."""

import re
from dataclasses import dataclass

import shapely

from carptif.model.customer import Point
from carptif.model.plan import Plan, Route
from carptif.model.week import every_day
from carptif.report.directions import Instruction, Run, directions_for
from carptif.report.manoeuvres import Manoeuvres
from carptif.report.outlines import hearts_of, outlines_of, polygons_of, touching
from carptif.report.palette import colours_for, colours_of_days
from carptif.report.tidiness import Patchwork
from carptif.report.wording import Wording


@dataclass(frozen=True)
class Round:
    """Its `short` name goes at its `centres`, which on a map are inside its `territory`. `stem` names its files."""

    number: int
    short: str
    label: str
    stem: str
    colour: str
    route: Route
    instructions: list[Instruction]
    territory: shapely.Geometry | None
    centres: list[Point]

    @property
    def runs(self) -> list[Run]:
        return [run for instruction in self.instructions for run in instruction.runs]

    @property
    def polygons(self) -> list[list[list[Point]]]:
        return polygons_of(self.territory)

    @property
    def rings(self) -> list[list[Point]]:
        return [ring for polygon in self.polygons for ring in polygon]


def rounds_of(plan: Plan, patchwork: Patchwork) -> list[Round]:
    manoeuvres, wording = Manoeuvres(plan), Wording(plan)
    outlines = outlines_of(patchwork)
    centres = [
        hearts_of(outlines[number], [site.point for site in plan.context.sites])
        if number in outlines
        else _middle_stop(route)
        for number, route in enumerate(plan.routes)
    ]
    colours = colours_for(len(centres), [*patchwork.adjoining_routes().tolist(), *touching(outlines)])
    days = [route.day or 0 for route in plan.routes]
    if plan.week and len(set(days)) == len(days) and (fixed := colours_of_days(len(every_day(plan.week)))):
        colours = [fixed[day] for day in days]  # each round is then its day's zone
    stems = _stems(wording)
    return [
        Round(
            number + 1,
            wording.short(number + 1),
            wording.label(number + 1),
            stems[number],
            colours[number],
            route,
            directions_for(plan, route, manoeuvres),
            outlines.get(number),
            centres[number],
        )
        for number, route in enumerate(plan.routes)
    ]


def _stems(wording: Wording) -> list[str]:
    """Files go by their rounds' names, if those are safe and distinct on any system."""
    numbers = range(1, len(wording.plan.routes) + 1)
    shorts = (re.sub(r"[^A-Za-z0-9]+", "-", wording.short(number)).strip("-") for number in numbers)
    names = [name if "-" in name else f"truck-{name:0>2}" for name in shorts]
    are_safe = all(re.fullmatch(r"[A-Za-z0-9]+-[A-Za-z0-9-]{1,40}", name) for name in names)
    if are_safe and len(set(map(str.casefold, names))) == len(names):
        return names
    return [f"truck-{number:02}" for number in numbers]


def _middle_stop(route: Route) -> list[Point]:
    """The serviced point nearest the middle of the route's work."""
    points = [step.points[0] for step in route.steps if step.kind == "service" and step.points]
    if not points:
        return []
    x, y = (sorted(values)[len(points) // 2] for values in zip(*points, strict=True))
    return [min(points, key=lambda point: (point[0] - x) ** 2 + (point[1] - y) ** 2)]
