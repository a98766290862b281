"""Times in OSM's opening-hours syntax, held against the shift on every working day of the year ahead.

A set of minutes is an integer, with a bit for each minute from midnight today.
"""

import re
from datetime import date, datetime, time, timedelta
from functools import cached_property, reduce
from operator import and_, or_
from typing import Any, NamedTuple

import numpy as np
from opening_hours import OpeningHours, State, validate

from carptif.osm.readings import readings_of
from carptif.scenario import Scenario

DAYS, MINUTES_A_DAY = 366, 24 * 60


class When(NamedTuple):
    """The minutes in which a condition `surely` holds, and those in which it `may` hold."""

    surely: int
    may: int

    def both(self, other: "When") -> "When":
        return When(self.surely & other.surely, self.may & other.may)

    def either(self, other: "When") -> "When":
        return When(self.surely | other.surely, self.may | other.may)


ALWAYS, NEVER, PERHAPS = When(-1, -1), When(0, 0), When(0, -1)


class Shifts:
    """When the scenario's trucks are on the road."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.origin = datetime.combine(date.today(), time())
        self.start = 60 * int(scenario.start[:2]) + int(scenario.start[3:])
        self.length = min(int(-(-scenario.shift // 60)), 7 * MINUTES_A_DAY)
        self.minutes = DAYS * MINUTES_A_DAY + self.start + self.length

    def when(self, hours: str) -> When | None:
        """None if the text is no times. Outside the shifts, anything holds surely and nothing may."""
        hours = re.sub(r"(?<=:\d\d),(?=[A-Za-z])", ", ", re.sub("[‐–—−]", "-", hours))
        # Fallback rules, which follow ||, may fill any gap in the others.
        readings = [[part.strip() for part in reading.split("||")] for reading in readings_of(hours)]
        parts = {part for reading in readings for part in reading}
        if not parts or not all(map(validate, parts)):
            return None
        found = {part: self._evaluate(part) for part in parts}
        surely = reduce(and_, (found[reading[0]].surely for reading in readings))
        may = reduce(or_, (one.may for one in found.values()))
        return When(surely | ~self._working, may & self._working)

    @cached_property
    def _working(self) -> int:
        working, weekdays = np.zeros(self.minutes, bool), self.scenario.weekdays
        for day in range(DAYS):
            if (self.origin.weekday() + day) % 7 in weekdays:
                working[day * MINUTES_A_DAY + self.start :][: self.length] = True
        return _as_bits(working)

    def _evaluate(self, hours: str) -> When:
        place: dict[str, Any] = {}
        if re.search("sun(rise|set)|dawn|dusk", hours):
            place = {"coords": self.scenario.depot, "auto_country": False}
        surely, may = np.zeros((2, self.minutes), bool)
        end = self.origin + timedelta(minutes=self.minutes)
        for start, stop, state, _ in OpeningHours(hours, **place).intervals(self.origin, end):
            span = slice(self._minute(start), self._minute(stop or end))
            surely[span], may[span] = state == State.OPEN, state != State.CLOSED
        return When(_as_bits(surely), _as_bits(may))

    def _minute(self, moment: datetime) -> int:
        return (
            (moment.toordinal() - self.origin.toordinal()) * MINUTES_A_DAY + 60 * moment.hour + moment.minute
        )


def _as_bits(minutes: Any) -> int:
    return int.from_bytes(np.packbits(minutes, bitorder="little").tobytes(), "little")
