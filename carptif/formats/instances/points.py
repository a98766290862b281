"""Point instances in: CVRPLIB and the plain SDVRP layout. CVRPLIB solutions out."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from carptif.formats.instances.cvrplib import parse_cvrplib, read_number
from carptif.model.context import Context, Site
from carptif.model.errors import InstanceFileError
from carptif.model.plan import Plan
from carptif.model.problem import Problem, Task
from carptif.model.truck import Truck

MOST_POINTS = 6_000


def is_point_instance(text: str) -> bool:
    return bool(
        re.match(r"\s*\d+[ \t]+[\d.]+\s*\n", text)
        or re.search(r"(?m)^\s*(DIMENSION|EDGE_WEIGHT_TYPE)\s*:", text)
    )


def parse_point_instance(text: str, path: Path, *, exact: bool = False) -> Problem:
    """The depots become nodes 0 and on, and customers follow in their order. Distances are rounded unless `exact`."""
    found = _parse_sdvrp(text, path) if text.lstrip()[0].isdigit() else parse_cvrplib(text, path)
    count, depots, fleet = len(found["demand"]), found.get("depots", [0]), found.get("fleet")
    check_size(count, path)
    order = list(dict.fromkeys([*depots, *range(count)]))
    places = np.asarray(found.get("node_coord", found.get("display_data", np.zeros((0, 2)))), float)
    distances = _distances(found, places, exact=exact)[np.ix_(order, order)]
    np.fill_diagonal(distances, 0)
    if not (np.isfinite(distances) & (distances >= 0)).all():
        raise InstanceFileError(
            f"{path}: a distance is negative or no number. Correct the coordinates or weights."
        )
    is_whole = not (distances % 1).any() and distances.max() <= 2**53
    points = tuple((x, y) for x, y in places[order].tolist()) if len(places) else ()
    demand, service = (
        np.broadcast_to(found.get(key, 0), count)[order].tolist() for key in ("demand", "service_time")
    )
    windows = [(tuple(found["time_window"][node]),) if "time_window" in found else () for node in order]
    trucks = tuple(_truck(found | row, order) for row in fleet or ())
    no_cap = f"{path.name}: VEHICLES is taken as no cap, as published results do. Give --vehicles for one."
    names = ["Depot"] if len(set(depots)) == 1 else [f"Depot {node}" for node in range(len(set(depots)))]
    return Problem(
        name=path.name,
        tasks=tuple(
            Task(node=node, demand=demand[node], service=service[node], windows=windows[node])
            for node in range(len(names), count)
        ),
        depot=0,
        capacity=found["capacity"] if "capacity" in found else max(one.capacity or 0 for one in trucks),
        shift=found.get("vehicles_max_duration", found.get("distance")),
        trucks=trucks,
        distances=tuple(map(tuple, (distances.astype(int) if is_whole else distances).tolist())),
        points=points,
        context=Context(
            sites=tuple(Site("depot", name, node, points[node]) for node, name in enumerate(names) if points),
            warnings=(no_cap,) if found.get("vehicles") and not fleet else (),
        ),
    )


def check_size(points: int, path: Path) -> None:
    if points > MOST_POINTS:
        raise InstanceFileError(
            f"{path}: {points:,} points are over the limit of {MOST_POINTS:,}. Divide the instance."
        )


def _distances(found: dict[str, Any], places: NDArray[np.float64], *, exact: bool) -> NDArray[np.float64]:
    """Published results for fleets take exact lengths, and with windows those to three decimals."""
    if "edge_weight" in found:
        return np.asarray(found["edge_weight"], float)
    distances = np.hypot(*(places[:, None] - places[None]).transpose(2, 0, 1))
    if exact:
        return distances
    if found.get("edge_weight_type") == "CEIL_2D":
        return np.ceil(distances)
    if "time_window" in found:
        return np.array([[round(one, 3) for one in row] for row in distances.tolist()])
    return distances if found.get("fleet") else np.floor(distances + 0.5)


def _truck(found: dict[str, Any], order: list[int]) -> Truck:
    """One vehicle of a fleet. Its costs are in hundredths, and with none the cost is the length."""
    depot = found["vehicles_depot"]
    has_costs = found.keys() & {"vehicles_fixed_cost", "vehicles_unit_distance_cost"}
    start, back_by = found["time_window"][depot] if "time_window" in found else (None, None)
    return Truck(
        count=1,
        capacity=found.get("vehicles_capacity"),
        depot=order.index(depot),
        start=start,
        back_by=back_by,
        cost_per_day=found.get("vehicles_fixed_cost", 0) / 100,
        cost_per_km=found.get("vehicles_unit_distance_cost", 1) * 10 if has_costs else 1000,
    )


def _parse_sdvrp(text: str, path: Path) -> dict[str, Any]:
    lines = enumerate(
        text.strip("\n").removesuffix("EOF").split("\n"), 1 + len(text) - len(text.lstrip("\n"))
    )
    numbers = [read_number(word, f"{path}, line {number}") for number, line in lines for word in line.split()]
    count = int(numbers[0])
    if len(numbers) != 3 * count + 4:
        raise InstanceFileError(
            f"{path}: {count} customers need {3 * count + 4} numbers (n, Q, n demands, n + 1 coordinate pairs), but "
            f"there are {len(numbers)}. Correct the first line, or copy the file again if it is cut off."
        )
    demands, places = numbers[2 : 2 + count], np.reshape(numbers[2 + count :], (-1, 2))
    return {"capacity": numbers[1], "demand": [0, *demands], "node_coord": places}


def solution_text(plan: Plan) -> str:
    """A CVRPLIB ``.sol``, whose cost is the distance alone, or any money. It cannot say how loads are split."""
    visits = ([str(step.end) for step in route.steps if step.kind == "service"] for route in plan.routes)
    lines = [f"Route #{number}: {' '.join(nodes)}" for number, nodes in enumerate(visits, 1)]
    timed = (route for route in plan.routes if route.money is None)
    at_stops = sum(step.cost for route in timed for step in route.steps if step.kind != "travel")
    if plan.week:
        lines.append(f"Days {' '.join(str(route.day) for route in plan.routes)}")
    return "\n".join([*lines, f"Cost {plan.cost - at_stops:.10g}", ""])
