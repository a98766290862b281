"""CVRPLIB's files, in TSPLIB's format. The vrplib package takes rows in file order, and knows two layouts of nine."""

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from carptif.formats.quantities import LARGEST
from carptif.model.errors import InstanceFileError

KEYWORD = re.compile(r"([A-Za-z][A-Za-z_0-9]*)\s*(?::\s*|\s|$)(.*)")
RULES = {
    "TYPE",
    "DIMENSION",
    "CAPACITY",
    "DISTANCE",
    "SERVICE_TIME",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
    "VEHICLES_MAX_DURATION",
}
REMARKS = {
    *("NAME", "COMMENT", "AUTHOR", "SOURCE", "DATE", "BEST_KNOWN", "BKS", "OPTIMAL", "OPTIMAL_VALUE"),
    *("NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "VEHICLES"),
}
# With the count of the numbers after the node's.
BY_NODE = {"DEMAND": 1, "NODE_COORD": 2, "DISPLAY_DATA": 2, "SERVICE_TIME": 1, "TIME_WINDOW": 2}
BY_VEHICLE = ("CAPACITY", "VEHICLES_DEPOT", "VEHICLES_FIXED_COST", "VEHICLES_UNIT_DISTANCE_COST")
SECTIONS = {f"{name}_SECTION" for name in (*BY_NODE, *BY_VEHICLE, "EDGE_WEIGHT", "DEPOT")}
TYPES = ("CVRP", "ACVRP", "DCVRP", "CVRPD", "VRP", "SDVRP", "HFVRP", "MDVRP", "VRPTW", "CVRPTW", "MDVRPTW")
MOST_VEHICLES = 10_000
LAYOUT = re.compile(r"(UPPER|LOWER)(_DIAG)?_(ROW|COL)")

Lines = list[tuple[int, list[float]]]


def parse_cvrplib(text: str, path: Path) -> dict[str, Any]:
    """Its values by their keyword in lower case. Nodes count from 0, in the order of their numbers."""
    header, sections = _scan(text, path)
    kind = header.get("EDGE_WEIGHT_TYPE", "").upper()
    if kind not in ("EUC_2D", "CEIL_2D", "EXPLICIT"):
        raise InstanceFileError(
            f"{path}: EDGE_WEIGHT_TYPE {kind or None} is not supported. Use EUC_2D, CEIL_2D or EXPLICIT."
        )
    if (header.get("TYPE") or "CVRP").split()[0].upper() not in TYPES:
        raise InstanceFileError(
            f"{path}: carptif cannot honour TYPE {header['TYPE']}. Use CVRP, or another solver."
        )
    found: dict[str, Any] = {"edge_weight_type": kind, "vehicles": header.get("VEHICLES")}
    optional = {"DISTANCE", "SERVICE_TIME", "VEHICLES_MAX_DURATION", "CAPACITY"}
    for key in "DIMENSION", *({"CAPACITY"} - sections.keys()), *(header.keys() & optional):
        found[key.lower()] = read_number(header.get(key, ""), f"{path}, {key}")
    count = found["dimension"]
    nodes = sorted(numbers[0] for _, numbers in sections.get("DEMAND", ()))
    for name, width in BY_NODE.items():
        if name in sections or name == "DEMAND" or (name == "NODE_COORD" and kind != "EXPLICIT"):
            found[name.lower()] = _by_node(sections.get(name, []), nodes, count, width, f"{path}", name)
    if kind == "EXPLICIT":
        weights = [number for _, numbers in sections.get("EDGE_WEIGHT", ()) for number in numbers]
        found["edge_weight"] = _matrix(
            weights, header.get("EDGE_WEIGHT_FORMAT", "FULL_MATRIX").upper(), count, path
        )
    depots = [
        node for _, numbers in sections.get("DEPOT", [(0, nodes[:1])]) for node in numbers if node != -1
    ]
    rows = _by_vehicle(header, sections, path)
    homes = {row.setdefault("vehicles_depot", depots[0]) for row in rows if depots}
    if (
        not depots
        or not homes <= set(depots) <= set(nodes)
        or (len(depots) > 1 and "VEHICLES_DEPOT" not in sections)
    ):
        raise InstanceFileError(
            f"{path}: DEPOT_SECTION must name one node from {nodes[0]} to {nodes[-1]}, or else those that "
            "VEHICLES_DEPOT_SECTION gives the vehicles. Correct it."
        )
    for row in rows:
        row["vehicles_depot"] = nodes.index(row["vehicles_depot"])
    return found | {"depots": [nodes.index(depot) for depot in depots], "fleet": rows}


def _by_vehicle(header: dict[str, str], sections: dict[str, Lines], path: Path) -> list[dict[str, Any]]:
    """A row for each vehicle, if the file has rules for a fleet or a clock. There VEHICLES is a hard limit."""
    if not (sections.keys() & {*BY_VEHICLE, "TIME_WINDOW"} or "VEHICLES_MAX_DURATION" in header):
        return []
    count = read_number(header.get("VEHICLES", ""), f"{path}, VEHICLES")
    if count not in range(1, MOST_VEHICLES + 1):
        raise InstanceFileError(
            f"{path}: VEHICLES is {count}; give a whole number from 1 to {MOST_VEHICLES:,}."
        )
    rows: list[dict[str, Any]] = [{} for _ in range(int(count))]
    for name in sections.keys() & BY_VEHICLE:
        lines = sorted(numbers for _, numbers in sections[name])
        if [numbers[0] for numbers in lines] != list(range(1, len(rows) + 1)) or set(map(len, lines)) != {2}:
            raise InstanceFileError(
                f"{path}: {name}_SECTION must have a row for each of the {count} VEHICLES, with its number and one "
                "value. Correct it, or copy the file again."
            )
        for row, (_, value) in zip(rows, lines, strict=True):
            row["vehicles_" + name.lower().removeprefix("vehicles_")] = value
    return rows


def read_number(word: str, where: str) -> float:
    value = (
        float(word) if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", word, re.ASCII) else math.nan
    )
    if not abs(value) < 1e6 * LARGEST:
        raise InstanceFileError(
            f"{where}: '{word[:30]}' is not a number that can be used. Write it like 12 or 12.5."
        )
    return int(value) if value.is_integer() and abs(value) < LARGEST else value


def _scan(text: str, path: Path) -> tuple[dict[str, str], dict[str, Lines]]:
    header: dict[str, str] = {}
    sections: dict[str, Lines] = {}
    lines = None
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        where, found = f"{path}, line {number}", KEYWORD.match(line)
        key = found[1].upper() if found else ""
        if not line or line.startswith("#") or key == "EOF":
            continue
        if found and key in RULES | REMARKS:
            if key in RULES and header.get(key, found[2]) != found[2]:
                raise InstanceFileError(f"{where}: {key} is given twice, with different values. Keep one.")
            header[key], lines = found[2], None
        elif found and key in SECTIONS:
            lines, line = sections.setdefault(key.removesuffix("_SECTION"), []), found[2]
        elif found and (lines is None or ":" in line or "_" in key):
            raise InstanceFileError(
                f"{where}: carptif cannot honour {key}, or does not know it. Remove it, or use another solver."
            )
        elif lines is None:
            raise InstanceFileError(f"{where}: these numbers are in no section. Put its name above them.")
        if lines is not None and line:
            lines.append((number, [read_number(word, where) for word in line.split()]))
    return header, sections


def _by_node(lines: Lines, nodes: list[float], count: float, width: int, path: str, name: str) -> Any:
    rows, known = {}, set(nodes)
    for number, (node, *values) in lines:
        if len(values) != width or node in rows or node not in known:
            raise InstanceFileError(
                f"{path}, line {number}: each row of {name}_SECTION must be a node of its own, also in "
                f"DEMAND_SECTION, and {width} more. Correct it, or copy the file again."
            )
        rows[node] = values if width > 1 else values[0]
    if len(rows) != count or not rows:
        raise InstanceFileError(
            f"{path}: {name}_SECTION has {len(rows)} nodes, but DIMENSION is {count}. "
            "Correct it, or copy the file again."
        )
    return [rows[node] for node in nodes]


def _matrix(weights: list[float], layout: str, count: int, path: Path) -> NDArray[np.float64]:
    triangle = LAYOUT.fullmatch(layout)
    if not triangle and layout != "FULL_MATRIX":
        raise InstanceFileError(
            f"{path}: EDGE_WEIGHT_FORMAT {layout} is none of TSPLIB's matrices. Use FULL_MATRIX."
        )
    wanted = count * (count + (1 if triangle[2] else -1)) // 2 if triangle else count * count
    if len(weights) != wanted:
        raise InstanceFileError(
            f"{path}: EDGE_WEIGHT_SECTION has {len(weights):,} numbers, but {layout} takes {wanted:,} for {count} "
            "nodes. Correct it, or copy the file again."
        )
    if not triangle:
        return np.array(weights, float).reshape(count, count)
    # One triangle by columns is the other by rows.
    matrix, offset = np.zeros((count, count)), 0 if triangle[2] else 1
    is_upper = (triangle[1] == "UPPER") == (triangle[3] == "ROW")
    matrix[np.triu_indices(count, offset) if is_upper else np.tril_indices(count, -offset)] = weights
    return matrix + matrix.T
