"""How often, and on which days, each street and each customer is collected in a week."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import replace

import numpy as np

from carptif.formats.weekdays import parse_days, parse_frequency
from carptif.model.customer import Customer
from carptif.model.errors import InputError
from carptif.model.problem import Task
from carptif.model.rules import sharing_days
from carptif.model.week import Days, Week, every_day, patterns_of, unevenness
from carptif.osm.data import OsmData
from carptif.scenario import Scenario
from carptif.scenario.cadence import Cadence, cadence_in
from carptif.streets.area import segments_at
from carptif.streets.demand import Demand
from carptif.streets.other_stream import OtherStream
from carptif.streets.segments import Segments
from carptif.streets.strands import Strand

MOST_NAMED = 8


class Cadences:
    """A customer's own row goes before the scenario's `visits`, and a later one of those before an earlier.

    Days that neither gives are those of any `other` stream.
    """

    def __init__(
        self, data: OsmData, scenario: Scenario, segments: Segments, other: OtherStream | None
    ) -> None:
        self.week, self.other = scenario.week, other
        self._asked, self._shares = [Cadence()] * len(segments), np.ones(len(segments))
        for number, rule in enumerate(scenario.visits or (), 1):
            assert self.week is not None
            try:
                cadence = cadence_in(
                    self.week,
                    parse_frequency(rule.frequency) if rule.frequency else None,
                    parse_days(rule.days) if rule.days else None,
                )
            except ValueError as error:
                raise InputError(f"{scenario.name or data.source}: visits[{number}]: {error}.") from None
            chosen = segments_at(rule, "with visits of its own", data, scenario, segments)
            self._shares[chosen] = rule.share or 1
            self._asked = [cadence if is_in else one for one, is_in in zip(self._asked, chosen, strict=True)]
        self._taken = other.days_along(segments) if other else [()] * len(segments)

    def of_street(self, segment: int) -> Cadence:
        return self._with_days(self._asked[segment], self._taken[segment])

    def of_customer(self, customer: Customer, segment: int, own: Cadence | None) -> Cadence:
        taken = self.other.days_of(customer, self._taken[segment]) if self.other else ()
        return self._with_days(own or self._asked[segment], taken)

    def bin_days(self, tasks: Iterable[Task], strands: list[Strand]) -> dict[Hashable, list[int]]:
        """See `MapRules`. They settle the choice that days set here leave, such as the week of a fortnight."""
        found = dict[Hashable, list[int]]()
        for task in tasks:
            if self.other and len(task.days or every_day(self.week)) > task.frequency:
                of_street = self._taken[strands[task.link or 0].segments[0]]
                each = [self.other.days_of(one, of_street) for one in task.customers] or [of_street]
                found.setdefault(sharing_days(task), []).extend(day for days in each for day in days)
        return found

    def scale(self, demand: Demand) -> None:
        """Leave each visit its share of the usual amount. A customer with a cadence of its own keeps its amount."""
        for (segment, side), kerb in demand.customers.items():
            if (share := float(self._shares[segment])) != 1:
                kerb[:] = [
                    one if one.label in demand.cadences else replace(one, demand=round(share * one.demand, 6))
                    for one in kerb
                ]
                demand.kg[segment, side] = sum(one.demand for one in kerb)
        if not demand.customers:
            demand.kg *= self._shares[:, None]
            demand.shares = {at: share for at, share in enumerate(self._shares.tolist()) if share != 1}

    def _with_days(self, cadence: Cadence, taken: Days) -> Cadence:
        if cadence.days or not taken or self.week is None:
            return cadence
        days = taken if cadence.frequency <= len(taken) else _filled_up(self.week, taken, cadence.frequency)
        return cadence._replace(days=() if days == every_day(self.week) else days)


def _filled_up(week: Week, days: Days, frequency: int) -> Days:
    """With the other days that spread so many visits best."""
    for pattern in patterns_of(week, frequency, ()):
        if set(days) <= set(pattern):
            return pattern
    while len(days) < frequency:
        longer = (tuple(sorted({*days, day})) for day in every_day(week) if day not in days)
        days = min(longer, key=lambda one: unevenness(week, one))
    return days


def kept_to(task: Task, days: Days) -> Task | None:
    """With only those of its days, and no more visits than they hold. None if it has none of them."""
    days = tuple(day for day in days if day in (task.days or days))
    return replace(task, days=days, frequency=min(task.frequency, len(days))) if days else None


def about_lessened(streets: list[str]) -> list[str]:
    if not (named := ", ".join(list(dict.fromkeys(streets))[:MOST_NAMED])):
        return []
    return [
        f"Some streets get fewer visits than were asked for, since they are shut on some days, or no truck has "
        f"time for them then: {named}."
    ]


def about_visits(week: Week, tasks: Iterable[Task]) -> str:
    """In words, for the assumptions."""
    weeks, passes, kg = week.length // 7, Counter[int](), dict[int, float]()
    for task in tasks:
        passes[task.frequency] += 1
        kg[task.frequency] = kg.get(task.frequency, 0) + task.demand
    cycle = "a week" if weeks == 1 else f"in {weeks} weeks"
    times = {count: {1: "once", 2: "twice"}.get(count, f"{count} times") for count in passes}
    said = [
        f"{passes[count]:,} pass{'es' * (passes[count] > 1)} {times[count]} {cycle}, "
        f"with {kg[count]:,.0f} kg{' each time' * (count > 1)}"
        for count in sorted(passes)
    ]
    return "; ".join([*said, "every amount is what one visit collects"])
