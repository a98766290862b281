"""Lee, Han and Kim's arc-routing instances, whose turns are classed by the links' shapes."""

import math
import re
from collections import Counter, defaultdict
from itertools import product
from pathlib import Path

from carptif.formats.instances.arcs import LISTS
from carptif.formats.instances.cvrplib import read_number
from carptif.model.clock import Facility
from carptif.model.context import Context, turn_angle
from carptif.model.customer import Point
from carptif.model.errors import InstanceFileError, suggest
from carptif.model.problem import Link, Problem, Task
from carptif.model.turns import Turns, drivable_arcs

RULES = {  # and how many values each may have
    "CAPACITY": range(1, 3),
    "DUMPING_COST": range(1, 256),
    "MAX_DURATION": range(1, 2),
    "DEPOT": range(1, 2),
    "DUMPING_SITES": range(1, 256),
    "TURN_PENALTY": range(4, 5),
}
STRAIGHT_BELOW, U_ABOVE = 45, 135  # degrees

Header = dict[str, list[float]]


def is_turn_instance(text: str) -> bool:
    return bool(re.search(r"(?m)^\s*TURN_PENALTY\s", text))


def parse_turn_instance(text: str, path: Path) -> Problem:
    """For one truck. A load has a volume and a weight, and whichever binds is the demand."""
    header, rows = _scan(text, path)
    links = [Link(int(row[0]), int(row[1]), row[3], two_way=kind.endswith("EDGES")) for kind, row, _ in rows]
    required = [(number, row) for number, (kind, row, _) in enumerate(rows) if kind.startswith("REQ")]
    shares = [[row[4 + at] / most for _, row in required] for at, most in enumerate(header["CAPACITY"])]
    binding = next(
        (at for at, own in enumerate(shares) if all(map(float.__ge__, own, shares[-1 - at]))), None
    )
    if binding is None:
        raise InstanceFileError(
            f"{path}: carptif keeps to one capacity, but here volume and weight may each bind. Give one."
        )
    sites, unloads = list(map(int, header["DUMPING_SITES"])), header["DUMPING_COST"]
    if len(unloads) not in (1, len(sites)):
        raise InstanceFileError(
            f"{path}: DUMPING_COST must have one value, or one for each of the DUMPING_SITES."
        )
    own_times = [Facility(site, unload=unload) for site, unload in zip(sites, unloads, strict=False)]
    listed = Counter(kind for kind, _, _ in rows)
    return Problem(
        name=path.name,
        links=tuple(links),
        tasks=tuple(Task(link=number, service=row[2], demand=row[4 + binding]) for number, row in required),
        depot=int(header["DEPOT"][0]),
        facilities=tuple(own_times if len(set(unloads)) > 1 else sites),
        capacity=header["CAPACITY"][binding],
        unload=unloads[0],
        shift=header["MAX_DURATION"][0],
        vehicles=1,
        turns=Turns(_turn_costs(links, [shape for _, _, shape in rows], header["TURN_PENALTY"])),
        context=Context(
            warnings=tuple(
                f"{path.name}: {kind} says {header[kind][0]}, but {listed[kind]} are listed. Using the list."
                for kind in LISTS
                if header.get(kind, [listed[kind]]) != [listed[kind]]
            )
        ),
    )


def _scan(text: str, path: Path) -> tuple[Header, list[tuple[str, list[float], list[Point]]]]:
    """The header, and each link's list, numbers and shape."""
    header: Header = {}
    rows, section = [], ""
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        where = f"{path}, line {number}"
        (key, *words) = line.replace(":", " ").replace(",", " ").split() or [""]
        key = key.upper()
        if key.removeprefix("LIST_") in LISTS and key.startswith("LIST_"):
            section = key.removeprefix("LIST_")
        elif key in (*RULES, *LISTS) and words:
            header[key] = [read_number(word, where) for word in words]
        elif section and re.fullmatch(r"-?\d{1,18}", key):
            numbers = [read_number(word, where) for word in (key, *words)]
            if len(numbers) < 10 or len(numbers) % 2 or min(numbers[2:6]) < 0:
                raise InstanceFileError(
                    f"{where}: a link is from, to, service time, travel time, volume, weight, and two or more "
                    "points. Correct it, or copy the file again."
                )
            rows.append((section, numbers[:6], list(zip(numbers[6::2], numbers[7::2], strict=True))))
        elif key not in ("", "NAME", "NODES", "EOF") and not key.startswith("#"):
            raise InstanceFileError(
                f"{where}: cannot read '{line[:40]}'; {suggest(key, map(str.lower, RULES))}"
            )
    for key, counts in RULES.items():
        if len(header.get(key, ())) not in counts or (key == "CAPACITY" and min(header[key]) <= 0):
            raise InstanceFileError(
                f"{path}: {key} is missing, or has the wrong values. Correct it, or copy the file again."
            )
    return header, rows


def _turn_costs(
    links: list[Link], shapes: list[list[Point]], penalties: list[float]
) -> dict[tuple[int, int], float]:
    straight, right, left, round_about = penalties
    entering, leaving = defaultdict(list), defaultdict(list)
    for arc, start, end in drivable_arcs(links):
        shape = shapes[arc // 2][:: -1 if arc % 2 else 1]
        leaving[start].append((arc, _heading(*shape[:2])))
        entering[end].append((arc, _heading(*shape[-2:])))
    costs = {}
    for node, arrivals in entering.items():
        for (arc, before), (other, after) in product(arrivals, leaving[node]):
            angle = turn_angle(before, after)
            turning = round_about if abs(angle) > U_ABOVE else right if angle > 0 else left
            costs[arc, other] = straight if abs(angle) < STRAIGHT_BELOW else turning
    return costs


def _heading(start: Point, end: Point) -> float:
    """Degrees clockwise, in the raw coordinates."""
    return math.degrees(math.atan2(end[0] - start[0], end[1] - start[1]))
