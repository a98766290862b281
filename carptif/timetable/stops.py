"""Tasks and facilities as a timetable takes them: how long each lasts, and when it may begin."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from carptif.graph.network import Network
from carptif.graph.paths.shortest_paths import EVERYWHERE, Tree, fill_costs
from carptif.graph.units import NONE, UNREACHABLE
from carptif.jit import Ints
from carptif.jit.records import Array, in_bulk, new_records
from carptif.model.clock import ANY_TIME, Timed, Window, Windows, has_windows, overlap, windows_on
from carptif.model.errors import InputError
from carptif.model.faults import link_in_words
from carptif.model.rules import facilities_of
from carptif.model.truck import Truck
from carptif.model.week import Days, every_day
from carptif.timetable.records import AT_FACILITY, AT_TASK, CLOSED_STREET, FOREVER, MOST_WINDOWS, Stop

NEVER, ALWAYS = ((-1, -1),), ((0, FOREVER),)
EVERY_DAY = -1  # as bits


def horizon_of(trucks: list[Truck]) -> Window:
    """From when the first may set off until the last must be home."""
    ends = (
        (one.start or 0) + (one.shift or math.inf) if one.back_by is None else one.back_by for one in trucks
    )
    return min(one.start or 0 for one in trucks), max(ends)


def in_ticks(network: Network, window: Window) -> tuple[int, int]:
    """In the network's units, rounded inwards."""
    farthest = FOREVER / 2 / network.time.factor
    opens, closes = np.clip(window, 0, farthest)
    return int(network.time.up(opens)), int(network.time.down(closes))


def stops_at_facilities(network: Network, trucks: list[Truck]) -> Array[Stop]:
    """By their site."""
    facilities = facilities_of(network.problem)
    stops, horizon = new_records(Stop, 1 + len(facilities)), in_ticks(network, horizon_of(trucks))
    for site, facility in enumerate(facilities, 1):
        stops[site].duration, stops[site].place = int(network.time.up(facility.unload or 0)), AT_FACILITY
        _set_windows(stops[site], _by_day(network, facility, ALWAYS, _bits(facility.days)), horizon)
    return stops


def stops_at_tasks(network: Network, networks: list[Network], trucks: list[Truck]) -> Array[Stop]:
    problem, horizon = network.problem, in_ticks(network, horizon_of(trucks))
    stops = new_records(Stop, len(network.tasks))
    columns = in_bulk(stops)
    columns["duration"], columns["place"] = network.service, AT_TASK
    columns["metres"] = [
        0 if task.link is None else problem.links[task.link].metres for task in network.tasks
    ]
    opens, closes, days = np.full((3, len(network.tasks)), [[0], [FOREVER], [EVERY_DAY]])
    columns["days"] = EVERY_DAY
    for link, tasks, earliest, latest, is_way_out in (
        one for own in networks for one in _part_time_limits(own)
    ):
        days[tasks] &= _bits(problem.links[link].days)
        np.maximum.at(opens, tasks, earliest)
        np.minimum.at(closes, tasks, latest)
        if is_way_out:
            columns["place"][tasks] = CLOSED_STREET
    for number, task in enumerate(network.tasks):
        if has_windows(task) or closes[number] < FOREVER:
            within = ((opens[number], closes[number]),)
            _set_windows(stops[number], _by_day(network, task, within, days[number]), horizon)
    return stops


def on_day(stops: Array[Stop], day: int) -> Array[Stop]:
    """A copy in which that day is day 0."""
    copy = in_bulk(stops).copy()
    copy["days"] >>= day
    copy["hours"]["days"] >>= day
    return copy


def _bits(days: Days) -> int:
    return sum(1 << day for day in days) or EVERY_DAY


def _by_day(network: Network, item: Timed, within: Windows, days: int) -> list[Windows]:
    """Its windows on each day, in ticks. It has none but on those `days`."""
    each = (
        windows_on(item, day) or ANY_TIME if days >> day & 1 else ()
        for day in every_day(network.problem.week)
    )
    return [overlap(tuple(in_ticks(network, one) for one in windows), within) for windows in each]


def _set_windows(stop: Stop, by_day: list[Windows], horizon: Window) -> None:
    """Those that can matter; and of too many, the longest."""
    kept = [_that_matter(windows, horizon) for windows in by_day]
    usable = [any(one[0] <= horizon[1] and horizon[0] <= one[1] for one in windows) for windows in kept]
    stop.days = _bits(tuple(np.flatnonzero(usable).tolist())) if not all(usable) else EVERY_DAY
    if all(windows == ALWAYS for windows in kept):
        return
    for most in range(MOST_WINDOWS, 0, -1):
        days_of = defaultdict[Window, int](int)
        for day, windows in enumerate(kept):
            for window in windows[:most]:
                days_of[window] |= 1 << day
        if len(days_of) <= MOST_WINDOWS:
            break
    else:
        raise InputError(
            f"One task or facility has other hours on over {MOST_WINDOWS} days. Make some alike."
        )
    stop.windows = len(days_of)
    for number, (opens, closes) in enumerate(sorted(days_of)):
        span = stop.hours[number]
        span.opens, span.closes, span.days = int(opens), int(closes), days_of[opens, closes]


def _that_matter(windows: Windows, horizon: Window) -> Windows:
    """The longest first."""
    first, last = horizon
    if any(opens <= first and last <= closes for opens, closes in windows):
        return ALWAYS
    within = [one for one in windows if one[0] <= last and first <= one[1]]
    return tuple(sorted(within, key=lambda one: one[0] - one[1])) or windows[-1:] or NEVER


def _part_time_limits(network: Network) -> Iterator[tuple[int, Ints, Any, Any, bool]]:
    """A link with hours; tasks that have it on their way in or out; and when they must begin for it to be open.

    The tables know no clock, so this allows for every such link that a path to or from the task may take.
    """
    links, edges = network.problem.links, network.edges
    timed = {number: in_ticks(network, link.hours) for number, link in enumerate(links) if link.hours}
    if edges is None or not timed:
        return
    for task in np.flatnonzero(np.isin(network.arc[::2] // 2, list(timed))):
        opens, closes = timed[network.arc[2 * task] // 2]
        yield network.arc[2 * task] // 2, np.array([task]), opens, closes - network.service[task], False
    directed, backward, tree = np.flatnonzero(network.arc != NONE), edges.reversed(), Tree.over(edges)
    sources = np.repeat(np.arange(len(edges.first) - 1), np.diff(edges.first))
    entries = np.append(network.entry[directed], network.site_entry)
    exits = np.append(network.exit[directed], network.site_exit)
    driving = np.flatnonzero((edges.arc >= 0) & np.isin(edges.arc // 2, list(timed)))
    for source in np.unique(sources[driving]):
        leaving, is_way_out = driving[sources[driving] == source], source < network.first_inward
        row = np.zeros((1, len(entries)), np.int32)
        graph, ends = (backward, exits) if is_way_out else (edges, entries)
        fill_costs(graph, tree, np.array([source]), ends, row, 0, EVERYWHERE)
        link, costs = edges.arc[leaving[0]] // 2, row[0, : len(directed)].astype(np.int64)
        if row[0, len(directed) :].min() < UNREACHABLE:
            raise InputError(
                f"{network.name}: a depot or a facility lies behind {link_in_words(network.problem, link)}, "
                "which has hours. Give those hours to the facility, or to the truck as its start and shift."
            )
        tasks = directed[costs < UNREACHABLE] // 2
        costs = costs[costs < UNREACHABLE]
        (opens, closes) = timed[link]
        if is_way_out:
            yield (
                link,
                tasks,
                opens,
                closes - edges.cost[leaving].max() - costs - network.service[tasks],
                True,
            )
        else:
            yield link, tasks, opens + costs, closes, False
