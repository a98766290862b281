"""Point instances in: CVRPLIB and the plain SDVRP layout. CVRPLIB solutions out."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from carptif.formats.cvrplib import parse_cvrplib, read_number
from carptif.model.context import Context, Site
from carptif.model.errors import InputError
from carptif.model.plan import Plan
from carptif.model.problem import Problem, Task

MOST_POINTS = 6_000


def is_point_instance(text: str) -> bool:
    return bool(
        re.match(r"\s*\d+[ \t]+[\d.]+\s*\n", text)
        or re.search(r"(?m)^\s*(DIMENSION|EDGE_WEIGHT_TYPE)\s*:", text)
    )


def parse_point_instance(text: str, path: Path, *, exact: bool) -> Problem:
    """The depot becomes node 0, and customers 1 to n in their order. Distances are rounded unless `exact`."""
    found = _parse_sdvrp(text, path) if text.lstrip()[0].isdigit() else parse_cvrplib(text, path)
    count = len(found["demand"])
    if count > MOST_POINTS:
        raise InputError(
            f"{path}: {count:,} points are over the limit of {MOST_POINTS:,}. Divide the instance."
        )
    depot = found.get("depot", 0)
    order = [depot, *(node for node in range(count) if node != depot)]
    places = np.asarray(found.get("node_coord", found.get("display_data", np.zeros((0, 2)))), float)
    if "edge_weight" in found:
        distances = np.asarray(found["edge_weight"], float)
    else:
        distances = np.hypot(*(places[:, None] - places[None]).transpose(2, 0, 1))
        if not exact:
            distances = (
                np.ceil(distances)
                if found.get("edge_weight_type") == "CEIL_2D"
                else np.floor(distances + 0.5)
            )
    distances = distances[np.ix_(order, order)]
    np.fill_diagonal(distances, 0)
    if not (np.isfinite(distances) & (distances >= 0)).all():
        raise InputError(f"{path}: a distance is negative or no number. Correct the coordinates or weights.")
    points = tuple((x, y) for x, y in places[order].tolist()) if len(places) else ()
    demand, service = (
        np.broadcast_to(found.get(key, 0), count)[order].tolist() for key in ("demand", "service_time")
    )
    no_cap = f"{path.name}: VEHICLES is taken as no cap, as published results do. Give --vehicles for one."
    warnings = (no_cap,) if found.get("vehicles") else ()
    return Problem(
        name=path.name,
        tasks=tuple(Task(node=node, demand=demand[node], service=service[node]) for node in range(1, count)),
        depot=0,
        capacity=found["capacity"],
        shift=found.get("distance"),
        distances=tuple(
            map(
                tuple,
                (
                    distances if (distances % 1).any() or distances.max() > 2**53 else distances.astype(int)
                ).tolist(),
            )
        ),
        points=points,
        context=Context(sites=(Site("depot", "Depot", 0, points[0]),) if points else (), warnings=warnings),
    )


def _parse_sdvrp(text: str, path: Path) -> dict[str, Any]:
    lines = enumerate(
        text.strip("\n").removesuffix("EOF").split("\n"), 1 + len(text) - len(text.lstrip("\n"))
    )
    numbers = [read_number(word, f"{path}, line {number}") for number, line in lines for word in line.split()]
    count = int(numbers[0])
    if len(numbers) != 3 * count + 4:
        raise InputError(
            f"{path}: {count} customers need {3 * count + 4} numbers (n, Q, n demands, n + 1 coordinate pairs), but "
            f"there are {len(numbers)}. Correct the first line, or copy the file again if it is cut off."
        )
    demands, places = numbers[2 : 2 + count], np.reshape(numbers[2 + count :], (-1, 2))
    return {"capacity": numbers[1], "demand": [0, *demands], "node_coord": places}


def solution_text(plan: Plan) -> str:
    """A CVRPLIB ``.sol``, whose cost is the distance alone. It has no place for the quantities of split loads."""
    visits = ([str(step.end) for step in route.steps if step.kind == "service"] for route in plan.routes)
    lines = [f"Route #{number}: {' '.join(nodes)}" for number, nodes in enumerate(visits, 1)]
    at_stops = sum(step.cost for route in plan.routes for step in route.steps if step.kind != "travel")
    return "\n".join([*lines, f"Cost {plan.cost - at_stops:.10g}", ""])
