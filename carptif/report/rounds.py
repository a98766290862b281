"""A route as its crew knows it."""

from dataclasses import dataclass

import shapely

from carptif.model.context import Point
from carptif.model.plan import Plan, Route
from carptif.report.directions import Instruction, Run, directions_for
from carptif.report.manoeuvres import Manoeuvres
from carptif.report.outlines import hearts_of, outlines_of
from carptif.report.palette import colours_for
from carptif.report.tidiness import Patchwork
from carptif.report.wording import Wording


@dataclass(frozen=True)
class Round:
    """Its number goes at its `centres`, which on a map are inside its `territory`."""

    number: int
    label: str
    colour: str
    route: Route
    instructions: list[Instruction]
    territory: shapely.Geometry | None
    centres: list[Point]

    @property
    def name(self) -> str:
        return f"truck-{self.number:02}"

    @property
    def runs(self) -> list[Run]:
        return [run for instruction in self.instructions for run in instruction.runs]

    @property
    def polygons(self) -> list[list[list[Point]]]:
        """Each piece of the territory as its rings: the outer one anticlockwise, then any holes clockwise."""
        pieces = shapely.get_parts(shapely.orient_polygons(self.territory))
        return [[list(ring.coords) for ring in shapely.get_rings(piece)] for piece in pieces]

    @property
    def rings(self) -> list[list[Point]]:
        return [ring for polygon in self.polygons for ring in polygon]


def rounds_of(plan: Plan) -> list[Round]:
    patchwork, manoeuvres, wording = Patchwork(plan), Manoeuvres(plan), Wording(plan)
    outlines = outlines_of(patchwork)
    centres = [
        hearts_of(outlines[number], [site.point for site in plan.context.sites])
        if number in outlines
        else _middle_stop(route)
        for number, route in enumerate(plan.routes)
    ]
    colours = colours_for(len(centres), [*patchwork.adjoining_routes().tolist(), *_touching(outlines)])
    return [
        Round(
            number + 1,
            wording.label(number + 1),
            colours[number],
            route,
            directions_for(plan, route, manoeuvres),
            outlines.get(number),
            centres[number],
        )
        for number, route in enumerate(plan.routes)
    ]


def _touching(outlines: dict[int, shapely.Geometry]) -> list[list[int]]:
    routes, tree = list(outlines), shapely.STRtree(list(outlines.values()))
    pairs = tree.query(tree.geometries, predicate="intersects").T.tolist()
    return [[routes[one], routes[other]] for one, other in pairs if one < other]


def _middle_stop(route: Route) -> list[Point]:
    """The serviced point nearest the middle of the route's work."""
    points = [step.points[0] for step in route.steps if step.kind == "service" and step.points]
    if not points:
        return []
    x, y = (sorted(values)[len(points) // 2] for values in zip(*points, strict=True))
    return [min(points, key=lambda point: (point[0] - x) ** 2 + (point[1] - y) ** 2)]
