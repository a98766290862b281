"""A scenario's times of day as the rules of a problem: breaks, facilities' hours, and when not to collect."""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from carptif.formats.times_of_day import DAY, parse_periods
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
from carptif.osm.data import OsmData
from carptif.osm.tags import is_named
from carptif.scenario import Scenario
from carptif.scenario.tables import Avoid, Tip
from carptif.streets.area import read_area
from carptif.streets.segments import Mask, Segments


def occurrences(periods: Windows, hours: Window) -> Windows:
    """Each time that periods of the day fall within the trucks' `hours`; or if they never do, the nearest time."""
    days = range(-1, 1 + min(31, int(hours[1] // DAY)))
    every = checked_windows(
        "", ((begins + day * DAY, ends + day * DAY) for day in days for begins, ends in periods)
    )
    within = tuple(one for one in every if one[0] <= hours[1] and hours[0] <= one[1])
    return within or (min(every, key=lambda one: max(one[0] - hours[1], hours[0] - one[1])),)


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
    return tuple(facility for _, facility in found.values())


def _facility(site: Site, tip: Tip, scenario: Scenario, source: str) -> int | Facility:
    if tip.open is None:
        return site.node if tip.unload is None else Facility(site.node, unload=tip.unload)
    unload = scenario.unload if tip.unload is None else tip.unload
    if not (windows := ending_within(occurrences(parse_periods(tip.open), scenario.hours), unload)):
        raise InputError(
            f"{source}: {site.name} is open {tip.open}, which is less than the {unload / 60:.3g} min that it "
            "takes to unload. Correct one of them."
        )
    return Facility(site.node, windows=windows, unload=tip.unload)


class Avoided:
    """`rules[s]` are the positions in the scenario's `avoid` of those that hold on segment s."""

    def __init__(self, data: OsmData, scenario: Scenario, segments: Segments) -> None:
        avoid = scenario.avoid or []
        masks = np.reshape(
            [_segments_of(one, data, scenario, segments) for one in avoid], (len(avoid), len(segments))
        )
        self.rules = (
            [tuple(np.flatnonzero(column).tolist()) for column in masks.T] if avoid else [()] * len(segments)
        )
        self._free = [tuple(_gaps(occurrences(parse_periods(one.between), scenario.hours))) for one in avoid]

    def windows(self, segment: int, service: float) -> Windows:
        """When a pass of that length may begin there, so that none of it falls in a time to avoid."""
        windows = ANY_TIME
        for rule in self.rules[segment]:
            windows = overlap(windows, ending_within(self._free[rule], service))
        return windows


def _gaps(windows: Windows) -> Iterator[Window]:
    ends = [-math.inf, *(end for window in windows for end in window), math.inf]
    return zip(ends[::2], ends[1::2], strict=True)


def _segments_of(avoid: Avoid, data: OsmData, scenario: Scenario, segments: Segments) -> Mask:
    """Those of its ways, and any that touch its area."""
    named = [
        number for number, way in enumerate(data.ways) if any(is_named(way, one) for one in avoid.ways or ())
    ]
    chosen = np.isin(segments.way, named)
    if avoid.area is not None:
        area = read_area(avoid.area, scenario.crs, data.warnings)
        if not (touching := shapely.intersects(area, shapely.linestrings(segments.ends))).any():
            raise InputError(
                f"{data.source}: no street lies in the area to avoid, {avoid.area}. Check that it is in this town; "
                "a box is south,west,north,east."
            )
        chosen |= touching
    return chosen
