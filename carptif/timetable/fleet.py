"""A problem's trucks and the rules of its clock, in the solvers' integers. Only a problem with such rules has them."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from carptif.graph.network import Network
from carptif.graph.solution import Solution
from carptif.graph.units import NO_LIMIT, NONE, UNREACHABLE
from carptif.jit import Ints
from carptif.jit.records import Array, in_bulk, new_records
from carptif.model.errors import InputError
from carptif.model.rules import depots_of, facilities_of, may_unload, trucks_of, turns_for
from carptif.model.simulation import Margin
from carptif.model.truck import Truck, can_lift, has_rates, limits_metres
from carptif.model.turns import Turns
from carptif.model.week import MOST_DAYS
from carptif.timetable.records import FOREVER, MOST_BREAKS, MOST_SITES, Span, Stop, Timetable, VehicleType
from carptif.timetable.route_limits import UNLIMITED as UNLIMITED
from carptif.timetable.route_limits import RouteLimits, fill_route_limits
from carptif.timetable.stops import (
    EVERY_DAY,
    horizon_of,
    in_ticks,
    on_day,
    stops_at_facilities,
    stops_at_tasks,
)

MOST_KINDS = 62  # each is a bit
TIE_BREAK = 1e-4  # the price of a day's time, in days' costs, for a truck that pays for neither hours nor km
MISFIT = 0.25  # days of lateness, for a task or a drive that a truck cannot do at all


@dataclass(frozen=True, eq=False)
class Fleet:
    """A problem's kinds of truck. Kind 0 is the one that can carry most of the work, and drives on network 0.

    Attributes
    ----------
    kinds, trucks
        For each kind, its figures, and its positions among the problem's trucks.
    networks
        One for each set of closed links and turn rules.
    stops, facilities, breaks
        Each task and each site as a `Timetable` takes them, and the breaks in order.
    unit
        What a unit of price is in money; or with no rates, in the problem's cost.
    mean_speed
        About how many metres are driven in a unit of time.
    misfit
        The lateness that stands for a task or a drive that a truck cannot do at all.
    limits_metres
        Whether some truck has a limit on a route's length.
    margin
        How often a route may be late on days that differ, if that is limited.
    """

    kinds: Array[VehicleType]
    trucks: list[list[int]]
    networks: list[Network]
    stops: Array[Stop]
    facilities: Array[Stop]
    breaks: Array[Span]
    unit: float
    mean_speed: float
    misfit: int
    limits_metres: bool
    margin: Margin | None

    def each(self, field: str) -> Any:
        """Get that figure of every kind."""
        return np.asarray(in_bulk(self.kinds)[field])

    def alone(self) -> Ints:
        """For each kind, task and direction, the deadhead of a route that services nothing else."""
        return np.array([_alone_for(kind, self.networks[kind.access]) for kind in in_bulk(self.kinds)])

    def is_short_for(self, solution: Solution) -> bool:
        """Whether on some day it takes more trucks of a kind than there are."""
        return bool((solution.trucks_by_day(MOST_DAYS, len(self.trucks)) > self.each("trucks")).any())

    def on(self, day: int) -> "Fleet":
        """Make the fleet for only that day of the week. It has no stops: each day's tables have their own."""
        kinds, facilities = in_bulk(self.kinds).copy(), on_day(self.facilities, day)
        for kind in kinds:
            _fill_day(kind, self.networks[kind.access], facilities, self.breaks, 1)
        return replace(self, kinds=kinds, facilities=facilities, stops=new_records(Stop, 0))

    def prepare(self, timetable: Timetable) -> None:
        timetable.penalty, timetable.break_count = self.networks[0].time.penalty, len(in_bulk(self.breaks))
        in_bulk(timetable.breaks)[: timetable.break_count] = self.breaks
        in_bulk(timetable.facilities)[: len(in_bulk(self.facilities))] = self.facilities


def fleet_of(network: Network, margin: Margin | None = None) -> Fleet:
    problem = network.problem
    trucks, positions = _kinds_among(trucks_of(problem))
    _check_sizes(network, len(trucks))
    rules: list[Turns] = []
    kinds, breaks = new_records(VehicleType, len(trucks)), _breaks(network, trucks)
    for number, truck in enumerate(trucks):
        turns = turns_for(problem, truck)
        if turns not in rules:
            rules.append(turns)
        kinds[number].access = rules.index(turns)
    networks = [network.under(turns) for turns in rules]
    facilities = stops_at_facilities(network, trucks)
    for number, truck in enumerate(trucks):
        kind = kinds[number]
        _fill_limits(kind, truck, network)
        _fill_sites(kind, truck, networks[kind.access])
        _fill_day(kind, networks[kind.access], facilities, breaks, EVERY_DAY)
        kind.family = next(
            one
            for one in range(number + 1)
            if _are_related(kinds[one], kind) and trucks[one].lifts == truck.lifts
        )
        if margin:  # a smaller truck needs more time in reserve
            kind.family = number
    usual_day = int(min(kinds[0].day, 8 * (network.service.max(initial=1) + _longest_alone(network))))
    unit, mean_speed = _fill_prices(kinds, trucks, network, usual_day)
    stops = stops_at_tasks(network, networks, trucks)
    misfit = int(MISFIT * usual_day) + 1
    fleet = Fleet(
        kinds,
        positions,
        networks,
        stops,
        facilities,
        breaks,
        unit,
        mean_speed,
        misfit,
        limits_metres(trucks),
        margin,
    )
    lifts = np.array([[can_lift(truck.lifts, task.side) for task in network.tasks] for truck in trucks], bool)
    bits = ((fleet.alone() < UNREACHABLE) & lifts[:, :, None]) << np.arange(len(trucks))[:, None, None]
    in_bulk(stops)["kinds"], in_bulk(stops)["back_kinds"] = bits.sum(axis=0).T
    return fleet


def sites_in(bits: int) -> list[int]:
    return [site for site in range(MOST_SITES) if bits >> site & 1]


def _alone_for(kind: VehicleType, network: Network) -> Ints:
    sites = sites_in(kind.facilities)
    last_leg = network.from_site[sites, network.site_entry[kind.depot], None].astype(np.int64)
    home = (network.to_site[:, network.exit][sites] + last_leg).min(axis=0, initial=UNREACHABLE)
    alone = network.from_site[kind.depot, network.entry] + home
    return np.where(network.entry == NONE, UNREACHABLE, alone).reshape(-1, 2)


def _kinds_among(trucks: tuple[Truck, ...]) -> tuple[list[Truck], list[list[int]]]:
    """One truck of each kind, with the count of them all; and their positions."""
    kinds: list[Truck] = []
    positions: list[list[int]] = []
    for position, truck in enumerate(trucks):
        bare = replace(truck, name="", count=None, co2_per_km=0)
        if truck.count != 0:
            if bare not in kinds:
                kinds.append(bare)
                positions.append([])
            positions[kinds.index(bare)].append(position)
    counts = [min(UNLIMITED, sum(int(trucks[one].count or UNLIMITED) for one in own)) for own in positions]
    order = sorted(range(len(kinds)), key=lambda kind: -counts[kind] * (kinds[kind].capacity or 0))
    return [replace(kinds[kind], count=counts[kind]) for kind in order], [positions[kind] for kind in order]


def _check_sizes(network: Network, kinds: int) -> None:
    sizes = {
        "kinds of truck": (kinds, MOST_KINDS),
        "depots and facilities": (len(network.site_entry), MOST_SITES),
        "breaks": (len(network.problem.breaks), MOST_BREAKS),
    }
    for what, (count, most) in sizes.items():
        if count > most:
            raise InputError(f"{network.name}: there are {count} {what}, and at most {most} fit. Give fewer.")


def _breaks(network: Network, trucks: list[Truck]) -> Array[Span]:
    first, last = horizon_of(trucks)
    due = [one for one in network.problem.breaks if first < one.between[1] < last]
    breaks = new_records(Span, len(due))
    for number, one in enumerate(sorted(due, key=lambda one: one.between[::-1])):
        breaks[number].opens, breaks[number].closes = in_ticks(network, one.between)
        breaks[number].length = int(network.time.up(one.length))
    return breaks


def _fill_limits(kind: VehicleType, truck: Truck, network: Network) -> None:
    kind.trucks = truck.count or UNLIMITED
    kind.capacity = network.load_limit(truck.capacity or math.inf)
    kind.start, kind.back_by = in_ticks(
        network, (truck.start or 0, math.inf if truck.back_by is None else truck.back_by)
    )
    kind.latest_start = kind.start if truck.back_by is None else max(kind.start, kind.back_by)
    fill_route_limits(kind, truck, network)


def _fill_sites(kind: VehicleType, truck: Truck, network: Network) -> None:
    problem = network.problem
    kind.depot = depot = network.depots[depots_of(problem).index(truck.depot or 0)]
    for site, facility in enumerate(facilities_of(problem), 1):
        legs = (
            network.from_site[depot, network.site_entry[site]],
            network.from_site[site, network.site_entry[depot]],
        )
        if may_unload(problem, truck, facility.node) and max(legs) < UNREACHABLE:
            kind.facilities |= 1 << site


def _fill_day(
    kind: VehicleType, network: Network, facilities: Array[Stop], breaks: Array[Span], days: int
) -> None:
    """Fill in its day. That ends with its shift, or the way home from the last facility to shut on those `days`."""

    def last_home(site: int) -> int:
        stop, home = facilities[site], int(network.from_site[site, network.site_entry[kind.depot]])
        hours = in_bulk(stop.hours)[: stop.windows]
        closes = hours["closes"][hours["days"] & days != 0]
        return min(FOREVER, int(closes.max()) + stop.duration + home) if stop.windows else FOREVER

    ends = min(kind.back_by, max(map(last_home, sites_in(kind.facilities)), default=FOREVER))
    longest, rests = min(kind.shift, ends - kind.start), in_bulk(breaks)
    kind.first_break = int(np.count_nonzero(rests["closes"] <= kind.start))
    rests = rests[kind.first_break :]
    lengths = np.minimum(longest, [*(rests["closes"] - kind.start), FOREVER]) - np.cumsum(
        [0, *rests["length"]]
    )
    kind.day = NO_LIMIT if longest == NO_LIMIT else max(1, int(lengths.max()))


def _are_related(one: VehicleType, other: VehicleType) -> bool:
    same = [*RouteLimits.__annotations__, "depot", "facilities", "access", "start", "latest_start"]
    return all(getattr(one, field) == getattr(other, field) for field in same)


def _longest_alone(network: Network) -> int:
    return int(network.alone(np.arange(0, len(network.entry), 2)).max(initial=0)) + network.unload


def _fill_prices(
    kinds: Array[VehicleType], trucks: list[Truck], network: Network, day: int
) -> tuple[float, float]:
    """Fill in prices such that a unit of driving costs about 1, as with no rates. Returns `unit` and `mean_speed`."""
    problem, factor = network.problem, network.time.factor
    time = sum(min(link.cost, network.time.never) for link in problem.links)
    mean_speed = (
        1 if problem.is_points else sum(link.metres for link in problem.links) / (time or 1)
    ) / factor
    rates = [(one.cost_per_day, one.cost_per_hour / 3600, one.cost_per_km / 1000) for one in trucks]
    per_day, per_time, per_metre = np.array(
        rates if has_rates(problem.trucks) else [(0, 1, 0)] * len(trucks), float
    ).T
    per_time /= factor
    rate = per_time + per_metre * mean_speed
    least = TIE_BREAK * (max(rate.max(), per_day.max() / day) or 1)
    per_time, rate = np.where(rate > 0, per_time, least), np.where(rate > 0, rate, least)
    per_trip = per_time * network.unload + (0 if network.multi_trip else per_day)
    prices = {
        "per_day": per_day,
        "per_time": per_time,
        "per_metre": per_metre,
        "rate": rate,
        "per_trip": per_trip,
    }
    for field, values in prices.items():
        in_bulk(kinds)[field] = values / rate.mean()
    return float(rate.mean()), mean_speed
