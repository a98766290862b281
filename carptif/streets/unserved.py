"""Passes that no truck can make, and why."""

from collections.abc import Iterator

from carptif.customers.rows import name_rows
from carptif.model.context import Unserved
from carptif.model.problem import Task
from carptif.model.turns import arc_of
from carptif.streets.segments import Segments
from carptif.streets.strands import Strand, link_of

UNREACHABLE = "a truck cannot reach it from the depot and get back"
KERB_UNREACHABLE = "a truck cannot drive it and get back in the direction that this kerb needs"


def why_unreachable(task: Task, link: int, drivable: set[int]) -> str:
    forward, backward = (arc_of(link, backward=backward) in drivable for backward in (False, True))
    if not (forward or backward):
        return UNREACHABLE
    return (
        "" if {"forward": forward, "backward": backward, "either": True}[task.direction] else KERB_UNREACHABLE
    )


def left_out(strand: Strand, task: Task, reason: str, segments: Segments) -> Unserved:
    ways = tuple(dict.fromkeys(way for segment in strand.segments for way in segments.roads[segment].ids))
    street = strand.road.name or (f"unnamed way {ways[0]}" if ways else "unnamed street")
    link = link_of(strand, segments)
    return Unserved(street, reason, task.demand, ways, link.nodes, link.points, task.customers)


def warnings_about(unserved: list[Unserved], has_tasks: bool) -> Iterator[str]:
    rows: dict[str, set[int]] = {}
    for entry in unserved:
        for customer in entry.customers:
            rows.setdefault(entry.reason, set()).add(customer.row)
    for reason, numbers in rows.items():
        yield f"Customers in {name_rows(sorted(numbers))} are unserved: {reason}."
    if not has_tasks:
        yield "There is nothing to collect on any street that a truck can reach."
