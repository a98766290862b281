"""What is unserved, grouped by cause for the report."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from carptif.model.causes import CAUSES, Cause
from carptif.model.context import Unserved, rows_of


class Thing(NamedTuple):
    """A way or a node. One that was drawn in an editor has no `address` on openstreetmap.org yet."""

    label: str
    address: str


class Street(NamedTuple):
    """All that is left on one street for one reason."""

    name: str
    reason: str
    demand: float
    rows: list[str]
    things: list[Thing]


class Group(NamedTuple):
    """The streets that one cause leaves, largest first."""

    heading: str
    remedy: str
    demand: float
    streets: list[Street]


def by_cause(unserved: Sequence[Unserved]) -> list[Group]:
    """Largest first. A plan that gives no causes is grouped by its reasons."""
    found: dict[Cause, dict[tuple[str, str], list[Unserved]]] = defaultdict(lambda: defaultdict(list))
    for entry in unserved:
        cause = CAUSES.get(entry.cause) or Cause(entry.reason[:1].upper() + entry.reason[1:], "")
        found[cause][entry.street, entry.reason].append(entry)
    groups = []
    for cause, named in found.items():
        streets = sorted(map(_street, named.values()), key=lambda street: (-street.demand, street.name))
        groups.append(Group(*cause, sum(street.demand for street in streets), streets))
    return sorted(groups, key=lambda group: (-group.demand, -len(group.streets)))


def _street(entries: list[Unserved]) -> Street:
    things = [
        *(f"way/{way}" for entry in entries for way in entry.ways),
        *(entry.obstacle for entry in entries),
    ]
    return Street(
        entries[0].street,
        entries[0].reason,
        sum(entry.demand for entry in entries),
        rows_of(customer for entry in entries for customer in entry.customers),
        [_thing(thing) for thing in dict.fromkeys(things) if thing],
    )


def _thing(name: str) -> Thing:
    is_public = re.fullmatch(r"(way|node)/[1-9][0-9]*", name)
    return Thing(name.replace("/", " "), f"https://www.openstreetmap.org/{name}" if is_public else "")
