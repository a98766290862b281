"""Who needs a letter: the changes of service street by street, as `changes.csv` and in words.

Estimated households are rounded once, for each street, so that every count is a sum of the file's rows.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, KeysView
from dataclasses import dataclass
from typing import Any

from carptif.formats.csv_out import FOR_EXCEL, csv_text
from carptif.model.before import ServiceChange
from carptif.model.plan import Plan
from carptif.model.service import OldRounds, Service, changes_in, new_service, old_service
from carptif.report.wording import alphabetical

COLUMNS = (
    "kind street number id row lat lon households old_round old_day new_round new_day change reason".split()
)


@dataclass(frozen=True)
class StreetChange:
    """The `parts` of one street that go from the same `old` service to the same `new` one."""

    parts: list[ServiceChange]
    old: Service
    new: Service

    @property
    def households(self) -> int:
        return round(sum(part.households for part in self.parts))

    @property
    def changes_round(self) -> bool:
        return bool(self.old and self.new) and _names(self.old) != _names(self.new)

    @property
    def changes_day(self) -> bool:
        return bool(_days(self.old) and _days(self.new)) and _days(self.old) != _days(self.new)

    @property
    def gets_a_day(self) -> bool:
        """Its round had no day that is known."""
        return bool(self.old and not _days(self.old) and _days(self.new))

    @property
    def what(self) -> str:
        """Name the change that matters most to a resident."""
        if not (self.old and self.new):
            return "new" if self.new else "no collection"
        return "day" if self.changes_day or self.gets_a_day else "round"


@dataclass(frozen=True)
class Letters:
    """All `streets` with a change, in a plan that collects so many `households`."""

    streets: list[StreetChange]
    households: float

    def count(self, is_meant: Callable[[StreetChange], bool]) -> int:
        return sum(street.households for street in self.streets if is_meant(street))

    @property
    def total(self) -> int:
        return sum(street.households for street in self.streets)

    def share(self, count: int) -> float:
        """Of the households that are collected, or were."""
        return count / (self.households + self.count(lambda one: not one.new) or 1)

    @property
    def share_changed(self) -> float:
        """Of those households, the ones that change their round or a known day, or lose their collection."""
        return self.share(self.count(lambda one: one.changes_round or one.changes_day or not one.new))


def letters_of(plan: Plan) -> Letters:
    """Gather the changes that a plan states."""
    before = plan.before
    return letters_for(plan, before.rounds, changes_in(plan), before.households) if before else Letters([], 0)


def letters_for(
    plan: Plan, rounds: OldRounds, changes: Iterable[ServiceChange], households: float
) -> Letters:
    """Gather the `changes` from some old `rounds` to `plan`. Unnamed roads share a row only where they meet."""
    alike = defaultdict[tuple[str, tuple[int, ...], tuple[int, ...], str], list[ServiceChange]](list)
    for change in changes:
        alike[change.street, change.new, change.old, change.reason].append(change)
    streets = [
        StreetChange(parts, old_service(rounds, old), new_service(plan, new))
        for street, new, old, reason in sorted(alike, key=lambda key: (alphabetical(key[0]), key))
        for parts in _roads(alike[street, new, old, reason])
    ]
    return Letters(streets, households)


def what_changes(letters: Letters) -> str:
    """Say in a few sentences how many households change in each way."""
    if not letters.streets:
        return "No household changes round or day."
    rounds = letters.count(lambda one: one.changes_round)
    both = letters.count(lambda one: one.changes_round and one.changes_day)
    days = letters.count(lambda one: one.changes_day and not one.changes_round)
    too = "" if not both else " and day" if both == rounds else f", and {both:,} of them their day too"
    clauses = [
        (rounds, "changes round", "change round", f" ({letters.share(rounds):.1%}){too}"),
        (days, "changes only its day", "change only their days", f" ({letters.share(days):.1%})"),
        (_with_visits(letters, fewer=True), "gets fewer visits", "get fewer visits", ""),
        (_with_visits(letters, fewer=False), "gets more visits", "get more visits", ""),
        (letters.count(lambda one: one.gets_a_day), "is", "are", " given a day, where the rounds named none"),
        (letters.count(lambda one: not one.new), "loses its collection", "lose their collection", ""),
        (letters.count(lambda one: not one.old), "is new to the rounds", "are new to the rounds", ""),
    ]
    said = [
        f"1 household {one}{more}." if count == 1 else f"{count:,} households {many}{more}."
        for count, one, many, more in clauses
        if count
    ]
    if len(said) > 1:
        said.append(f"That is {letters.total:,} in all, each counted once.")
    return " ".join(said) or "Only streets with no household change."


def changes_csv(letters: Letters) -> str:
    """Write a row for each street's part whose service changes, and under it one for each of its customers."""
    rows = [row for street in letters.streets for row in _rows(street)]
    has_numbers = any(row.get("number") for row in rows)
    return FOR_EXCEL + csv_text([name for name in COLUMNS if has_numbers or name != "number"], rows)


def _rows(street: StreetChange) -> Iterator[dict[str, Any]]:
    first = street.parts[0]
    services = {
        "old_round": ", ".join(_names(street.old)),
        "old_day": ", ".join(_days(street.old)),
        "new_round": ", ".join(_names(street.new)),
        "new_day": ", ".join(_days(street.new)),
        "change": street.what,
        "reason": first.reason,
    }
    place = _middle_of(first)
    yield {"kind": "street", "street": first.street, "households": street.households} | place | services
    for customer in (one for part in street.parts for one in part.customers):
        own = {"id": customer.id, "row": customer.label if customer.row else "", "number": customer.number}
        at = {"lon": customer.point[0], "lat": customer.point[1]} if customer.point else place
        yield {"kind": "customer", "street": customer.street or first.street} | own | at | services


def _middle_of(change: ServiceChange) -> dict[str, float]:
    """A point on it that is no junction."""
    if not (points := change.points):
        return {}
    one, other = points[(len(points) - 1) // 2], points[len(points) // 2]
    return {"lon": round((one[0] + other[0]) / 2, 7), "lat": round((one[1] + other[1]) / 2, 7)}


def _roads(parts: list[ServiceChange]) -> list[list[ServiceChange]]:
    """Keep a named street's parts together, and group unnamed ones by whether they meet."""
    if parts[0].street:
        return [parts]
    from scipy.cluster.hierarchy import DisjointSet  # slow to import, and seldom needed

    joined = DisjointSet([*range(len(parts)), *(point for part in parts for point in part.points)])
    for number, part in enumerate(parts):
        for point in part.points:
            joined.merge(number, point)
    roads = defaultdict[Any, list[ServiceChange]](list)
    for number, part in enumerate(parts):
        roads[joined[number]].append(part)
    return list(roads.values())


def _with_visits(letters: Letters, *, fewer: bool) -> int:
    """Count the households that get fewer visits, or more. Days of cycles that differ in length do not tell."""

    def is_meant(street: StreetChange) -> bool:
        old, new = _days(street.old), _days(street.new)
        is_same_cycle = len({len(day) for day in old | new}) == 1
        return bool(old and new) and is_same_cycle and (len(new) < len(old) if fewer else len(new) > len(old))

    return letters.count(is_meant)


def _names(service: Service) -> KeysView[str]:
    return dict.fromkeys(name for name, _ in service).keys()


def _days(service: Service) -> KeysView[str]:
    """In order, and comparable as a set."""
    return dict.fromkeys(day for _, day in service if day).keys()
