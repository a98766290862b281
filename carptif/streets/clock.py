"""A scenario's times of day as the rules of a problem: breaks, facilities' hours, and when not to collect."""

import math
from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from carptif.formats.times_of_day import DAY, parse_periods
from carptif.formats.weekdays import Weekly, parse_weekly
from carptif.model.clock import (
    ANY_TIME,
    Break,
    Facility,
    Window,
    Windows,
    checked_windows,
    ending_within,
    overlap,
)
from carptif.model.context import Site
from carptif.model.errors import InputError
from carptif.model.week import WEEKDAYS, Days
from carptif.osm.data import OsmData
from carptif.scenario import Scenario
from carptif.scenario.tables import Tip
from carptif.streets.area import segments_at
from carptif.streets.segments import Segments

NO_TIME: Windows = ((-math.inf, -math.inf),)  # marks a pass that must be left out, or parted


class Times(NamedTuple):
    """When work may begin, as a task or a facility has it."""

    windows: Windows = ()
    days: Days = ()
    day_windows: tuple[Windows, ...] = ()


def occurrences(periods: Windows, hours: Window) -> Windows:
    """Each time that periods of the day fall within the trucks' `hours`; or if they never do, the nearest time."""
    return _occurrences_on(0, (periods,) * 7, hours)


def _occurrences_on(weekday: int, weekly: Weekly, hours: Window) -> Windows:
    days = range(-7, 7 + min(31, int(hours[1] // DAY)))
    every = checked_windows(
        "",
        (
            (begins + day * DAY, ends + day * DAY)
            for day in days
            for begins, ends in weekly[(weekday + day) % 7]
        ),
    )
    return _within(every, hours) or (min(every, key=lambda one: max(one[0] - hours[1], hours[0] - one[1])),)


def _within(windows: Windows, hours: Window) -> Windows:
    return tuple(one for one in windows if one[0] <= hours[1] and hours[0] <= one[1])


def by_day(text: str, scenario: Scenario) -> list[Windows]:
    """The `occurrences` of some hours on each day of the week; or with no week, on each working day."""
    weekly = parse_weekly(text)
    return [_occurrences_on(day, weekly, scenario.hours) for day in scenario.weekdays] * (scenario.weeks or 1)


def times_of(each_day: list[Windows], scenario: Scenario) -> Times | None:
    """From the windows `by_day`. None if there is no time at all. A plan for one day must hold on all of them."""
    if scenario.week is None or len(set(each_day)) == 1:
        windows = reduce(overlap, each_day)
        return Times(() if windows == ANY_TIME else windows) if windows else None
    days = tuple(day for day, windows in enumerate(each_day) if _within(windows, scenario.hours))
    if not days:
        return None
    own = tuple(
        windows if day in days and windows != ANY_TIME else () for day, windows in enumerate(each_day)
    )
    distinct, days = {own[day] for day in days}, days if len(days) < len(own) else ()
    return Times(distinct.pop(), days) if len(distinct) == 1 else Times((), days, own)


def breaks_in(scenario: Scenario, warnings: list[str]) -> tuple[Break, ...]:
    first, last = scenario.hours
    breaks = []
    for rest in scenario.breaks or ():
        due = [
            one for one in occurrences(parse_periods(rest.between), (first, last)) if first < one[1] < last
        ]
        if not due:
            warnings.append(
                f"No break is taken {rest.between}: that ends before any shift begins, or after all have ended."
            )
        breaks += [Break(length=rest.length, between=one) for one in due]
    return tuple(breaks)


def facilities_at(sites: list[Site], scenario: Scenario, source: str) -> tuple[int | Facility, ...]:
    """A truck must have unloaded by the time that a facility shuts."""
    found: dict[int, tuple[Site, int | Facility]] = {}
    for site, tip in zip((one for one in sites if one.kind == "facility"), scenario.facilities, strict=True):
        facility = _facility(site, tip, scenario, source)
        other, same = found.setdefault(site.node, (site, facility))
        if same != facility:
            raise InputError(
                f"{source}: {other.name} and {site.name} meet the streets at one node, but their hours or unload "
                "times differ. Give them as one, or move one of them."
            )
    facilities = tuple(facility for _, facility in found.values())
    for day, weekday in enumerate(scenario.weekdays if facilities else ()):
        if all(isinstance(one, Facility) and one.days and day not in one.days for one in facilities):
            raise InputError(
                f"{source}: no facility is open during the shift on {WEEKDAYS[weekday]}. Give its hours for that "
                "day, or take the day out of days."
            )
    return facilities


def _facility(site: Site, tip: Tip, scenario: Scenario, source: str) -> int | Facility:
    if tip.open is None:
        return site.node if tip.unload is None else Facility(site.node, unload=tip.unload)
    unload = scenario.unload if tip.unload is None else tip.unload
    each_day = [ending_within(windows, unload) for windows in by_day(tip.open, scenario)]
    if times := times_of(each_day, scenario):
        return Facility(site.node, unload=tip.unload, **times._asdict())
    if not any(each_day):
        raise InputError(
            f"{source}: {site.name} is open {tip.open}, which is less than the {unload / 60:.3g} min that it "
            "takes to unload. Correct one of them."
        )
    when = "in no shift of the week" if scenario.week else "at no one time on all working days"
    raise InputError(f"{source}: {site.name} is open {tip.open}, which is {when}. Correct that, or set days.")


class Avoided:
    """`rules[s]` are the positions in the scenario's `avoid` of those that hold on segment s."""

    def __init__(self, data: OsmData, scenario: Scenario, segments: Segments) -> None:
        avoid = scenario.avoid or []
        masks = np.reshape(
            [segments_at(one, "to avoid", data, scenario, segments) for one in avoid],
            (len(avoid), len(segments)),
        )
        self.rules = (
            [tuple(np.flatnonzero(column).tolist()) for column in masks.T] if avoid else [()] * len(segments)
        )
        self._free = [[tuple(_gaps(busy)) for busy in _busy(one.between, scenario)] for one in avoid]
        self._days = len(scenario.weekdays) * (scenario.weeks or 1)

    def windows(self, segment: int, service: float) -> list[Windows]:
        """`by_day`, when a pass of that length may begin there, so that none of it falls in a time to avoid."""
        return [
            reduce(
                overlap,
                (ending_within(self._free[rule][day], service) for rule in self.rules[segment]),
                ANY_TIME,
            )
            for day in range(self._days)
        ]


def _busy(between: str, scenario: Scenario) -> list[Windows]:
    return [_within(windows, scenario.hours) for windows in by_day(between, scenario)]


def _gaps(windows: Windows) -> Iterator[Window]:
    ends = [-math.inf, *(end for window in windows for end in window), math.inf]
    return zip(ends[::2], ends[1::2], strict=True)
