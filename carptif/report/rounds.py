"""A route as its crew knows it."""

from dataclasses import dataclass

from carptif.model.context import Point
from carptif.model.plan import Plan, Route, StepKind
from carptif.report.directions import Instruction, directions_for, junctions_of
from carptif.report.palette import colours_for


@dataclass(frozen=True)
class Round:
    """A route with its number, its colour and its instructions."""

    number: int
    colour: str
    route: Route
    instructions: list[Instruction]

    @property
    def name(self) -> str:
        return f"truck-{self.number:02}"

    def cost_of(self, kind: StepKind) -> float:
        return sum(step.cost for step in self.route.steps if step.kind == kind)

    def km_of(self, kind: StepKind) -> float:
        return sum(step.metres for step in self.route.steps if step.kind == kind) / 1000

    @property
    def centre(self) -> Point | None:
        return centre_of(self.route)


def rounds_of(plan: Plan) -> list[Round]:
    junctions = junctions_of(plan)
    colours = colours_for([centre_of(route) for route in plan.routes])
    return [
        Round(number, colour, route, directions_for(plan, route, junctions))
        for number, (route, colour) in enumerate(zip(plan.routes, colours, strict=True), 1)
    ]


def centre_of(route: Route) -> Point | None:
    """The serviced point nearest the middle of the route's work."""
    points = [step.points[0] for step in route.steps if step.kind == "service" and step.points]
    if not points:
        return None
    x, y = (sorted(values)[len(points) // 2] for values in zip(*points, strict=True))
    return min(points, key=lambda point: (point[0] - x) ** 2 + (point[1] - y) ** 2)
