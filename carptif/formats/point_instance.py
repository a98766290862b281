"""Point instances in: CVRPLIB and the plain SDVRP layout. CVRPLIB solutions out."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from carptif.model.context import Context, Site
from carptif.model.errors import InputError
from carptif.model.plan import Plan
from carptif.model.problem import Problem, Task

MOST_POINTS = 6_000
UNSUPPORTED = (
    "time_window",
    "backhaul",
    "pickup_and_delivery",
    "release_time",
    "prize",
    "vehicles_max_duration",
)


def is_point_instance(text: str) -> bool:
    return bool(
        re.match(r"\s*\d+[ \t]+[\d.]+\s*\n", text)
        or re.search(r"(?m)^\s*(DIMENSION|EDGE_WEIGHT_TYPE)\s*:", text)
    )


def parse_point_instance(text: str, path: Path, *, exact: bool) -> Problem:
    """The depot becomes node 0, and customers 1 to n in file order. Distances are rounded unless `exact`."""
    found = _parse_sdvrp(text, path) if text.lstrip()[0].isdigit() else _parse_cvrplib(text, path)
    count = len(found["demand"])
    if count > MOST_POINTS:
        raise InputError(
            f"{path}: {count:,} points are over the limit of {MOST_POINTS:,}. Divide the instance."
        )
    depot = int(found.get("depot", [0])[0])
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
    return Problem(
        name=path.name,
        tasks=tuple(Task(node=node, demand=demand[node], service=service[node]) for node in range(1, count)),
        depot=0,
        capacity=found["capacity"],
        shift=found.get("distance"),
        distances=tuple(map(tuple, (distances if (distances % 1).any() else distances.astype(int)).tolist())),
        points=points,
        context=Context(sites=(Site("depot", "Depot", 0, points[0]),) if points else ()),
    )


def _parse_sdvrp(text: str, path: Path) -> dict[str, Any]:
    numbers = []
    for line_number, line in enumerate(text.removesuffix("EOF").split("\n"), 1):
        for word in line.split():
            if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", word):
                raise InputError(
                    f"{path}, line {line_number}: '{word}' is not a number. Write it like 12 or 12.5."
                )
            numbers.append(int(float(word)) if float(word).is_integer() else float(word))
    count = int(numbers[0])
    if len(numbers) != 3 * count + 4:
        raise InputError(
            f"{path}: {count} customers need {3 * count + 4} numbers (n, Q, n demands, n + 1 coordinate pairs), but "
            f"there are {len(numbers)}. Correct the first line, or copy the file again if it is cut off."
        )
    demands, places = numbers[2 : 2 + count], np.reshape(numbers[2 + count :], (-1, 2))
    return {"capacity": numbers[1], "demand": [0, *demands], "node_coord": places}


def _parse_cvrplib(text: str, path: Path) -> dict[str, Any]:
    from vrplib.parse import parse_vrplib

    try:
        found = dict(parse_vrplib(text, compute_edge_weights=False))
    except (ValueError, RuntimeError, IndexError, KeyError, TypeError) as error:
        raise InputError(f"{path}: not a whole CVRPLIB file ({error}). Copy it again.") from None
    kind, count = found.get("edge_weight_type"), found.get("dimension")
    if not isinstance(count, int) or not isinstance(found.get("capacity"), int | float):
        raise InputError(f"{path}: DIMENSION and CAPACITY must each be one number. Correct the header.")
    if kind not in ("EUC_2D", "CEIL_2D", "EXPLICIT"):
        raise InputError(
            f"{path}: EDGE_WEIGHT_TYPE {kind} is not supported. Use EUC_2D, CEIL_2D or EXPLICIT."
        )
    shapes = {
        "demand": (count,),
        **({"edge_weight": (count, count)} if kind == "EXPLICIT" else {"node_coord": (count, 2)}),
    }
    for key, shape in shapes.items():
        values = found.get(key)
        if not isinstance(values, np.ndarray) or values.shape != shape or values.dtype.kind not in "if":
            raise InputError(
                f"{path}: {key.upper()}_SECTION must hold {math.prod(shape)} numbers for {count} nodes. "
                "Correct it, or copy the file again."
            )
    depots = np.ravel(found.get("depot", [0]))
    if len(depots) != 1 or not 0 <= depots[0] < count:
        raise InputError(f"{path}: DEPOT_SECTION must name one node from 1 to {count}. Correct it.")
    for key in found.keys() & UNSUPPORTED:
        raise InputError(f"{path}: carptif cannot honour {key.upper()}. Remove it, or use another solver.")
    return found


def solution_text(plan: Plan) -> str:
    """The plan as a CVRPLIB ``.sol``. That format has no place for the quantities of split loads."""
    visits = ([str(step.end) for step in route.steps if step.kind == "service"] for route in plan.routes)
    lines = [f"Route #{number}: {' '.join(nodes)}" for number, nodes in enumerate(visits, 1)]
    return "\n".join([*lines, f"Cost {plan.cost:.10g}", ""])
