"""Kim, Kim and Sahoo's commercial rounds: stops with windows, several tips, and a lunch break."""

import re
from pathlib import Path

import numpy as np

from carptif.formats.instances.cvrplib import read_number
from carptif.formats.instances.points import check_size
from carptif.model.clock import Break, Facility, time_of_day
from carptif.model.context import Context, Site
from carptif.model.errors import InstanceFileError
from carptif.model.problem import Problem, Task
from carptif.model.truck import Truck

HEADER = 5  # lines, before the names of the columns
DEPOT, CUSTOMER, TIP = range(3)
FEET_A_MILE = 5280
LUNCH = 11 * 3600, 12 * 3600


def is_kim_instance(text: str) -> bool:
    return bool(re.match(r"\s*(\d[^\n]*\n\s*){5}\W?Stop_?ID", text, re.IGNORECASE))


def parse_kim_instance(text: str, path: Path) -> Problem:
    """Nodes are the rows' positions. Times are seconds from midnight, and the cost is Manhattan miles."""
    lines = [
        (f"{path}, line {number}", line.split())
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip()
    ]
    header = [read_number(words[0].partition("/")[0], where) for where, words in lines[:HEADER]]
    capacity, day_capacity, day_tasks, lunch, mph = header
    if mph <= 0:
        raise InstanceFileError(f"{lines[4][0]}: the speed is {mph}; give miles an hour, above 0.")
    rows = np.array([_row(words, where) for where, words in lines[HEADER + 1 :]], float).reshape(-1, 7)
    check_size(len(rows), path)
    places, (service, demand, kinds) = rows[:, :2], rows[:, 4:].T.tolist()
    windows = [
        (opens, closes) for opens, closes in (rows[:, 2:4] // 100 * 3600 + rows[:, 2:4] % 100 * 60).tolist()
    ]
    depots, customers, tips = (
        [node for node, one in enumerate(kinds) if one == kind] for kind in (DEPOT, CUSTOMER, TIP)
    )
    if len(depots) != 1 or not tips:
        raise InstanceFileError(
            f"{path}: it must have one row of kind 0, the depot, and at least one of kind 2, a tip."
        )
    opens, closes = windows[depots[0]]
    miles = np.abs(places[:, None] - places).sum(axis=2) / FEET_A_MILE
    points = tuple((x, y) for x, y in places.tolist())
    sites = (Site("facility", f"Tip {node}", node, points[node]) for node in tips)
    return Problem(
        name=path.name,
        tasks=tuple(
            Task(node=one, service=service[one], demand=demand[one], windows=(windows[one],))
            for one in customers
        ),
        depot=depots[0],
        facilities=tuple(Facility(one, windows=(windows[one],), unload=service[one]) for one in tips),
        capacity=capacity,
        shift=closes - opens,
        start=opens,
        # A second of driving counts as a metre, so this is 1 a mile.
        trucks=(Truck(day_capacity=day_capacity, day_tasks=int(day_tasks), cost_per_km=1000 * mph / 3600),),
        breaks=(Break(length=lunch, between=LUNCH),),
        reloads=True,
        distances=tuple(map(tuple, (miles / mph * 3600).tolist())),
        points=points,
        context=Context(
            sites=(Site("depot", "Depot", depots[0], points[depots[0]]), *sites),
            assumptions={
                "Cost": "Manhattan miles; trucks and waiting are free",
                "Day": f"{time_of_day(opens)} to {time_of_day(closes)}, counted in seconds from midnight",
                "Truck": f"{capacity:g} in a trip and {day_capacity:g} in a day, at {mph:g} mph",
            },
        ),
    )


def _row(words: list[str], where: str) -> list[float]:
    numbers = [read_number(word, where) for word in words[1:8]]
    if len(numbers) < 7 or numbers[6] not in (DEPOT, CUSTOMER, TIP) or not 0 <= numbers[2] <= numbers[3]:
        raise InstanceFileError(
            f"{where}: a row is id, x, y, the earliest and the latest start as HHMM, service seconds, load, and "
            "kind 0, 1 or 2. Correct it, or copy the file again."
        )
    return numbers
