"""A plan's reverses and collection points, as rows for the report, for spreadsheets and for a GIS."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import Any, NamedTuple

import shapely

from carptif.formats.csv_out import FOR_EXCEL, csv_text
from carptif.model.context import SIDES, Side
from carptif.model.customer import Point
from carptif.model.geometry import in_metres
from carptif.model.households import estimated_homes, points_served
from carptif.model.plan import Plan, Route, Step
from carptif.model.reverses import Reverse, reverses_in
from carptif.model.turning import USUAL_REVERSE, Bins, CollectionPoint
from carptif.model.week import day_name
from carptif.report.wording import Wording, counted, distance, truck_of

REVERSE_COLUMNS = "round street place lat lon metres households bends clock".split()
POINT_COLUMNS = "point point_street point_lat point_lon round street number lat lon households metres".split()
STRAIGHT = 3  # metres; a lane that strays farther from a straight line hides its end from the mirrors
UNNAMED = "an unnamed street"


class Reversal(NamedTuple):
    """One reverse by the route at `position`, along `points`. `place` says where it begins.

    For a side-loader, the bins there must all stand on `one_side`.
    """

    position: int
    round: str
    street: str
    place: str
    points: list[Point]
    metres: float
    households: float
    bends: bool
    clock: str
    one_side: bool


class Stand(NamedTuple):
    """A collection point with its `number`, and the positions of the `routes` that collect there."""

    number: int
    point: CollectionPoint
    routes: list[int]


def reverses_of(plan: Plan, route: Route) -> list[Reverse]:
    """List a route's reverses. A plan that does not say where there is room to turn has none."""
    reversing = plan.context.reversing
    return list(reverses_in(route, reversing.room[route.truck or 0])) if reversing else []


def lifting_side(plan: Plan, route: Route) -> Side | None:
    """The side that the route's truck lifts on; None for both. A scenario with no kinds of truck has it itself."""
    scenario = plan.context.scenario
    side = truck_of(plan, route).lifts if "trucks" in scenario else scenario.get("lifts")
    return side if side in SIDES else None


def reverse_columns(plan: Plan) -> list[str]:
    return [
        *REVERSE_COLUMNS,
        *(["day"] if plan.week else []),
        *(["one_side"] if plan.context.traffic else []),
    ]


def reversals_of(plan: Plan) -> list[Reversal]:
    wording, found, streets_at = Wording(plan), [], defaultdict[int, set[str]](set)
    for step in (step for route in plan.routes for step in route.steps if step.street):
        streets_at[step.start].add(step.street)
        streets_at[step.end].add(step.street)
    for position, route in enumerate(plan.routes):
        begins = [0, *accumulate(step.cost for step in route.steps)]
        for reverse in reverses_of(plan, route):
            steps = [route.steps[at] for at in reverse.backwards]
            points = [steps[0].points[0], *(point for step in steps for point in step.points[1:])]
            homes = sum(_homes_on(plan, route.steps[at]) for at in (*reverse.backwards, *reverse.out))
            found.append(
                Reversal(
                    position=position,
                    round=wording.short(position + 1),
                    street=next((step.street for step in reversed(steps) if step.street), UNNAMED),
                    place=_mouth(streets_at[steps[0].start] - {steps[0].street}),
                    points=points,
                    metres=reverse.metres,
                    households=round(homes, 1),
                    bends=_bends(points),
                    clock=wording.clock(route, begins[reverse.backwards[0]]),
                    one_side=bool(lifting_side(plan, route)) and any(step.quantity for step in steps),
                )
            )
    return found


def reversal_rows(plan: Plan) -> Iterator[tuple[Reversal, dict[str, Any]]]:
    """Each reverse with its row. Its latitude and longitude are those of its far end."""
    for one in reversals_of(plan):
        lon, lat = one.points[-1]
        marks = {key: "yes" if getattr(one, key) else "no" for key in ("bends", "one_side")}
        own = {"metres": round(one.metres, 1), "lat": lat, "lon": lon, "day": _days(plan, [one.position])}
        yield one, one._asdict() | marks | own


def reversing_csv(plan: Plan) -> str:
    return FOR_EXCEL + csv_text(reverse_columns(plan), (row for _, row in reversal_rows(plan)))


def in_total(reversals: list[Reversal]) -> str:
    """Sum the reverses up in a sentence."""
    if not reversals:
        return "No truck has to reverse."
    lengths = [one.metres for one in reversals]
    long = sum(metres > USUAL_REVERSE + 0.5 for metres in lengths)
    over = f", and {long:,} {'is' if long == 1 else 'are'} over {USUAL_REVERSE} m" if long else ""
    return (
        f"Trucks reverse {len(lengths):,} {counted(len(lengths), 'time')}, {distance(sum(lengths))} in all. "
        f"The longest reverse is {distance(max(lengths))}{over}."
    )


def stands_of(plan: Plan) -> list[Stand]:
    """List the collection points, in the order in which the rounds come to them."""
    reversing, routes = plan.context.reversing, dict[CollectionPoint, dict[int, None]]()
    if not (reversing and reversing.collection_points):
        return []
    for position, route in enumerate(plan.routes):
        for step in route.steps:
            for point in points_served(plan.context, step):
                routes.setdefault(point, {})[position] = None
    return [Stand(number, point, list(own)) for number, (point, own) in enumerate(routes.items(), 1)]


def about_stands(stands: list[Stand]) -> str:
    """Count the households whose bins are fetched, in a sentence that follows another."""
    count = sum(households_of(one.point) for one in stands)
    return f" Bins of {count:,} {counted(count, 'household')} go to collection points." if stands else ""


def has_bins_beyond(plan: Plan) -> bool:
    """Whether a limit on reversing keeps the trucks from any household."""
    reversing = plan.context.reversing
    return bool(reversing and (reversing.collection_points or reversing.too_far))


def collection_points_csv(plan: Plan) -> str:
    """Write a row for each address that no truck may reverse to: with its collection point, or why it has none."""
    assert plan.context.reversing is not None
    wording, rows = Wording(plan), []
    lost = {one.label: entry.reason for entry in plan.unserved for one in entry.customers}
    stands = {stand.point: stand for stand in stands_of(plan)}
    routes_of = _routes_of_customers(plan)
    for point in sorted(plan.context.reversing.collection_points, key=lambda one: one not in stands):
        for bins in point.bins:
            stand = stands.get(point)
            routes = routes_of.get(bins.row, []) if bins.row or not stand else stand.routes
            where = {"unserved": lost.get(bins.row, "its collection point is unserved")}
            if stand and routes:
                where = stand_row(stand, wording) | _rounds(wording, routes)
            rows.append(_address(bins) | where)
    rows.sort(key=lambda row: row.get("point", len(stands) + 1))
    too_far = next(
        (entry.reason for entry in plan.unserved if entry.cause == "reversing"), "too far to carry"
    )
    rows += [_address(bins) | {"unserved": too_far} for bins in plan.context.reversing.too_far]
    days = ["day"] if plan.week else []
    customers = ["row", "id"] if "customers" in plan.context.scenario else []
    return FOR_EXCEL + csv_text([*POINT_COLUMNS, *days, *customers, "unserved"], rows)


def stand_row(stand: Stand, wording: Wording) -> dict[str, Any]:
    lon, lat = stand.point.point
    where = {"point": stand.number, "point_street": stand.point.street or UNNAMED}
    return where | {"point_lat": lat, "point_lon": lon} | _rounds(wording, stand.routes)


def streets_of(point: CollectionPoint) -> str:
    """Name the streets whose bins are brought there."""
    return " and ".join(dict.fromkeys(bins.street or UNNAMED for bins in point.bins))


def households_of(point: CollectionPoint) -> int:
    return max(1, round(sum(bins.households for bins in point.bins)))


def longest_walk(point: CollectionPoint) -> float:
    return max(bins.metres or 0 for bins in point.bins)


def _routes_of_customers(plan: Plan) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for position, route in enumerate(plan.routes):
        for label in {one.label for step in route.steps for one in step.customers}:
            found.setdefault(label, []).append(position)
    return found


def _rounds(wording: Wording, routes: list[int]) -> dict[str, Any]:
    return {
        "round": " and ".join(wording.short(one + 1) for one in routes),
        "day": _days(wording.plan, routes),
    }


def _days(plan: Plan, routes: list[int]) -> str:
    days = (day_name(plan.week, plan.routes[one].day or 0) for one in routes if plan.week)
    return " and ".join(dict.fromkeys(days))


def _address(bins: Bins) -> dict[str, Any]:
    lon, lat = bins.point
    where = {"street": bins.street or UNNAMED, "number": bins.number, "lat": lat, "lon": lon}
    return where | {
        "households": f"{bins.households:g}",
        "metres": bins.metres,
        "row": bins.row,
        "id": bins.id,
    }


def _homes_on(plan: Plan, step: Step) -> float:
    if step.kind != "service":
        return 0
    return len(step.customers) or estimated_homes(plan.context, step.quantity, step.nodes)


def _mouth(streets: set[str]) -> str:
    """Say where a reverse begins, by the other streets there."""
    return f"from {' and '.join(sorted(streets))}" if streets else "from a side road"


def _bends(points: list[Point]) -> bool:
    places = in_metres(points, points[0])
    chord = shapely.LineString(places[[0, -1]])
    return bool(shapely.distance(shapely.points(places), chord).max() > STRAIGHT)
