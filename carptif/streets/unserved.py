"""Passes that no truck can make, and why."""

from collections.abc import Iterable, Iterator, Mapping

from carptif.customers.rows import name_rows
from carptif.model.causes import Closure
from carptif.model.context import Unserved, rows_of
from carptif.model.customer import Customer
from carptif.model.problem import Task
from carptif.model.turns import arc_of
from carptif.streets.cadences import MOST_NAMED
from carptif.streets.obstacles import Obstacle
from carptif.streets.segments import Segments
from carptif.streets.strands import Strand, link_of

UNREACHABLE = "a truck cannot reach it from the depot and get back"
NOT_JOINED, NO_LEGAL_WAY = (Obstacle(Closure(cause, UNREACHABLE)) for cause in ("cut off", "one-way"))
WRONG_KERB = Obstacle(
    Closure("one-way", "a truck cannot drive it and get back in the direction that this kerb needs")
)
OF_THE_SCENARIO = ("avoid", "day", "shift", "side")  # causes that the map gives no hint of


def what_prevents(
    task: Task, strand: Strand, drivable: set[int], obstacles: Mapping[int, Obstacle | None]
) -> Obstacle | None:
    """`drivable` holds the arcs of the depot's circuit."""
    if strand.road.closed:
        return Obstacle(strand.road.closed)
    forward, backward = (arc_of(task.link or 0, backward=backward) in drivable for backward in (False, True))
    if not (forward or backward):
        return obstacles.get(strand.segments[0], NOT_JOINED) or NO_LEGAL_WAY
    return None if {"forward": forward, "backward": backward, "either": True}[task.direction] else WRONG_KERB


def while_shut(strand: Strand, obstacles: Mapping[int, Obstacle | None]) -> Obstacle:
    """What keeps a truck from a strand that it can get to for only part of the shift."""
    part_time = strand.road.part_time
    return Obstacle(part_time.closure) if part_time else obstacles.get(strand.segments[0]) or NO_LEGAL_WAY


def left_out(strand: Strand, task: Task, obstacle: Obstacle, segments: Segments) -> Unserved:
    ways = tuple(dict.fromkeys(way for segment in strand.segments for way in segments.roads[segment].ids))
    link, ((cause, reason), where) = link_of(strand, segments), obstacle
    return Unserved(
        strand.road.label, reason, task.demand, ways, link.nodes, link.points, task.customers, cause, where
    )


def name_streets(streets: Iterable[str]) -> str:
    names = list(dict.fromkeys(streets))
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more


def warnings_about(unserved: Iterable[Unserved], has_tasks: bool) -> Iterator[str]:
    by_reason: dict[str, list[Customer]] = {}
    streets: dict[str, list[str]] = {}
    for entry in unserved:
        by_reason.setdefault(entry.reason, []).extend(entry.customers)
        if entry.cause in OF_THE_SCENARIO and not entry.customers:
            streets.setdefault(entry.reason, []).append(entry.street)
    for reason, customers in by_reason.items():
        if customers:
            yield f"Customers in {name_rows(rows_of(customers))} are unserved: {reason}."
    for reason, names in streets.items():
        yield f"All or part of {name_streets(names)} is unserved: {reason}."
    if not has_tasks:
        yield "There is nothing to collect on any street that a truck can reach."
