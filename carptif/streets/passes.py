"""The passes that a street needs: one, one for each kerb, or several where a truck cannot hold it all."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, partial, reduce
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from carptif.model.clock import ANY_TIME, Windows, ending_within, overlap
from carptif.model.context import Side
from carptif.model.customer import Customer
from carptif.model.errors import InputError
from carptif.model.problem import MOST_LOADS, Direction, Task
from carptif.scenario import Scenario
from carptif.scenario.cadence import Cadence
from carptif.streets.cadences import Cadences, kept_to
from carptif.streets.clock import NO_TIME, Avoided, Times, occurrences, times_of
from carptif.streets.demand import Demand
from carptif.streets.segments import Mask, Segments
from carptif.streets.snapping import LEFT, RIGHT
from carptif.streets.strands import Strand

SHARE_OF_SHIFT = 0.25  # a longer street is cut, so that shifts can still be filled
MOST_IN_A_ROW = 100_000  # kg; above this the row is to blame, not the truck
EMPTY_METRES = 200  # a longer stretch with nothing to collect is driven, not serviced


def check_loads(demand: Demand, scenario: Scenario, source: str) -> None:
    """Refuse what would take more passes than any town has, before they are made."""
    total, most = float(demand.kg.sum()), MOST_LOADS + np.count_nonzero(demand.kg)
    if total <= most * scenario.capacity:
        return
    customers = [customer for kerb in demand.customers.values() for customer in kerb]
    heaviest = max(customers, key=lambda customer: customer.demand, default=None)
    if heaviest and heaviest.demand > max(total / 2, MOST_IN_A_ROW):
        raise InputError(
            f"{scenario.customers}, row {heaviest.label}: {heaviest.demand:,.0f} kg would fill "
            f"{heaviest.demand / scenario.capacity:,.0f} trucks. Correct the row, or say which column is the weight."
        )
    rate = "the customers' weights" if customers else f"kg_per_household = {scenario.kg_per_household:g}"
    raise InputError(
        f"{source}: with capacity = {scenario.capacity:g} kg, the {total:,.0f} kg would take "
        f"{total / scenario.capacity:,.0f} loads, and the limit here is {most:,}. Check capacity and {rate}."
    )


class Kerb(NamedTuple):
    """What is on one side of a strand, or on both."""

    kg: float
    seconds: float
    customers: tuple[Customer, ...]


def joined(kerbs: Iterable[Kerb]) -> Kerb:
    kg, seconds, customers = 0.0, 0.0, list[Customer]()
    for kerb in kerbs:
        kg, seconds = kg + kerb.kg, seconds + kerb.seconds
        customers += kerb.customers
    return Kerb(kg, seconds, tuple(customers))


class Passes:
    """Works out the tasks of strands. `capacities` are those of the largest truck that gets to each segment.

    A segment is `one_sided` if a side-loader gets there. `lessened` are the streets that could not have all
    their visits.
    """

    def __init__(
        self,
        demand: Demand,
        segments: Segments,
        scenario: Scenario,
        traffic: Side,
        avoided: Avoided,
        cadences: Cadences,
        capacities: list[float],
        one_sided: Mask,
    ) -> None:
        self.demand, self.segments, self.scenario, self.traffic = demand, segments, scenario, traffic
        self.avoided, self.cadences, self.capacities, self.one_sided = (
            avoided,
            cadences,
            capacities,
            one_sided,
        )
        self.cadence_of, self.cadences_on = dict[str, Cadence](), defaultdict[int, set[Cadence]](set)
        for (segment, _), kerb in demand.customers.items() if scenario.week else ():
            for one in kerb:
                self.cadence_of[one.label] = own = cadences.of_customer(
                    one, demand.carried_from.get(one.label, segment), demand.cadences.get(one.label)
                )
                self.cadences_on[segment].add(own)
        self.lessened: list[str] = []
        self._occurrences = cache(partial(occurrences, hours=scenario.hours))
        self.longest = SHARE_OF_SHIFT * min(kind.shift for kind in scenario.kinds)
        self.with_appointments = {
            segment
            for (segment, _), kerb in demand.customers.items()
            if any(one.label in demand.periods for one in kerb)
        }
        self.kg, self.seconds = demand.kg.tolist(), demand.seconds.tolist()
        self.has_work = (demand.required | (demand.stops > 0)).tolist()
        # A segment cannot be cut, so where one has a long empty stretch the truck crawls only near its stops.
        near_stops = EMPTY_METRES * np.maximum(demand.stops, 1)
        speeds = [road.speed for road in segments.roads]
        is_sparse = ~demand.required & (segments.metres - near_stops > EMPTY_METRES)
        slow = np.where(is_sparse, near_stops, segments.metres)
        crawl = 3.6 * slow / np.minimum(scenario.collecting_speed, speeds)
        self.crawl = (crawl + 3.6 * (segments.metres - slow) / speeds).tolist()

    def cut(self, strand: Strand) -> Iterator[Strand]:
        """Cut a strand at its nodes: round empty stretches and customers with times, where days change, and to fit."""
        ends, position = {0, len(strand.segments)}, 0
        for has_work, run in groupby(strand.segments, self.has_work.__getitem__):
            stretch = list(run)
            if not has_work and self.segments.metres[stretch].sum() > EMPTY_METRES:
                ends |= {position, position + len(stretch)}
            position += len(stretch)
        for position, segment in enumerate(strand.segments):
            ends |= {position, position + 1} if segment in self.with_appointments else set()
        occupied = [
            (at, self.cadences_on[one]) for at, one in enumerate(strand.segments) if one in self.cadences_on
        ]
        ends |= {at for (_, before), (at, own) in pairwise(occupied) if own != before}
        for start, stop in pairwise(sorted(ends)):
            yield from self._cut_to_fit(strand.piece(start, stop))

    def _cut_to_fit(self, strand: Strand) -> Iterator[Strand]:
        """Into pieces that one load and part of a shift can hold."""
        start, kg, seconds = 0, 0.0, 0.0
        for position, segment in enumerate(strand.segments):
            more_kg, more_seconds = sum(self.kg[segment]), sum(self.seconds[segment]) + self.crawl[segment]
            kg, seconds = kg + more_kg, seconds + more_seconds
            if position > start and (kg > self.capacities[segment] or seconds > self.longest):
                yield strand.piece(start, position)
                start, kg, seconds = position, more_kg, more_seconds
        yield strand.piece(start, len(strand.segments))

    def tasks(self, strand: Strand, link: int, capacity: float) -> Iterator[Task]:
        """List a strand's passes, with a further one for each cadence, time window and load."""
        crawl = sum(self.crawl[segment] for segment in strand.segments)
        for direction, side, kerb in self._passes(strand):
            for cadence, own in self._by_cadence(kerb, strand):
                for load in (load for part in self._by_time(own, crawl) for load in loads_of(part, capacity)):
                    task = self.task_for(load, strand, link, direction, side, cadence)
                    self.lessened += [strand.road.label] if task.frequency < cadence.frequency else []
                    yield task

    def has_far_kerb(self, strand: Strand) -> bool:
        """Whether it is a one-way street with bins on the side that has no lane of its own."""
        return not strand.two_way and any(self._kerb(strand, LEFT if self.traffic == "right" else RIGHT))

    def _passes(self, strand: Strand) -> list[tuple[Direction, Side | None, Kerb]]:
        """On a one-way street one pass takes both sides, unless a side-loader may come."""
        near = RIGHT if self.traffic == "right" else LEFT
        kerbs, one_sided = (
            (self._kerb(strand, near), self._kerb(strand, 1 - near)),
            self.one_sided[strand.segments[0]],
        )
        if not any(map(any, kerbs)):
            is_required = self.demand.required[strand.segments].any()
            return [("either", self.traffic if one_sided else None, joined(kerbs))] if is_required else []
        if not (one_sided or (strand.two_way and strand.road.kind in self.scenario.each_side)):
            return [("either", None, joined(kerbs))]
        far: Side = "left" if self.traffic == "right" else "right"
        each: list[tuple[Direction, Side | None, Kerb]] = [
            ("forward", self.traffic, kerbs[0]),
            ("backward", self.traffic, kerbs[1]) if strand.two_way else ("forward", far, kerbs[1]),
        ]
        return [one for one in each if any(one[2])]

    def task_for(
        self, kerb: Kerb, strand: Strand, link: int, direction: Direction, side: Side | None, cadence: Cadence
    ) -> Task:
        """One pass that collects all of `kerb`. Its windows are NO_TIME if the hours to avoid leave it none."""
        service = round(sum(self.crawl[segment] for segment in strand.segments) + kerb.seconds, 1)
        times = self._times(strand, kerb, service)
        task = Task(
            link=link,
            service=service,
            demand=round(kerb.kg, 6),
            direction=direction,
            side=side,
            customers=kerb.customers,
            windows=times.windows,
            day_windows=times.day_windows,
            frequency=cadence.frequency,
            days=cadence.days,
        )
        if not times.days:
            return task
        return kept_to(task, times.days) or replace(task, windows=NO_TIME, day_windows=())

    def _by_cadence(self, kerb: Kerb, strand: Strand) -> Iterator[tuple[Cadence, Kerb]]:
        """Customers share a pass only if they have the same visits."""
        alike = defaultdict[Cadence, list[Customer]](list)
        for customer in kerb.customers if self.cadence_of else ():
            alike[self.cadence_of[customer.label]].append(customer)
        if len(alike) < 2:
            yield next(iter(alike), None) or self.cadences.of_street(strand.segments[0]), kerb
        else:
            yield from ((cadence, self._kerb_of(alike[cadence])) for cadence in sorted(alike))

    def _kerb_of(self, customers: Iterable[Customer]) -> Kerb:
        return joined(Kerb(one.demand, self.demand.durations[one.label], (one,)) for one in customers)

    def _by_time(self, kerb: Kerb, crawl: float) -> Iterator[Kerb]:
        """Customers share a pass if all of it fits in all their periods. Those with none join the last such pass."""
        periods = self.demand.periods
        timed = sorted(
            (one for one in kerb.customers if one.label in periods), key=lambda one: periods[one.label][-1][1]
        )
        parts = [self._kerb_of([one]) for one in timed]
        if timed and (others := [one for one in kerb.customers if one.label not in periods]):
            parts.append(self._kerb_of(others))
        sharing, wanted, seconds = list[Kerb](), ANY_TIME, 0.0
        for part in parts or [kerb]:
            own = self._wanted_at(part)
            if sharing and not ending_within(overlap(wanted, own), crawl + seconds + part.seconds):
                yield joined(sharing)
                sharing, wanted, seconds = [], ANY_TIME, 0.0
            sharing.append(part)
            wanted, seconds = overlap(wanted, own), seconds + part.seconds
        yield joined(sharing)

    def _wanted_at(self, kerb: Kerb) -> Windows:
        each = (self.demand.periods.get(one.label) for one in kerb.customers if self.demand.periods)
        return reduce(overlap, (self._occurrences(one) for one in dict.fromkeys(each) if one), ANY_TIME)

    def _times(self, strand: Strand, kerb: Kerb, service: float) -> Times:
        """A pass lies within its customer's period; or if that is too short, it begins in it."""
        wanted, segment = self._wanted_at(kerb), strand.segments[0]
        if wanted == ANY_TIME and not self.avoided.rules[segment]:
            return Times()
        wanted = ending_within(wanted, service) or wanted
        each_day = [overlap(wanted, free) for free in self.avoided.windows(segment, service)]
        return times_of(each_day, self.scenario) or Times(NO_TIME)

    def _kerb(self, strand: Strand, side: int) -> Kerb:
        kg = seconds = 0.0
        customers: list[Customer] = []
        for node, segment in zip(strand.nodes, strand.segments, strict=False):
            its_side = side if self.segments.tails[segment] == node else 1 - side
            kg, seconds = kg + self.kg[segment][its_side], seconds + self.seconds[segment][its_side]
            customers += self.demand.customers.get((segment, its_side), ())
        return Kerb(kg if customers else round(kg, 1), seconds, tuple(customers))


def loads_of(kerb: Kerb, capacity: float) -> Iterator[Kerb]:
    """Full loads and what is left. A customer who straddles two loads has a share in each."""
    count = math.ceil(round(kerb.kg / capacity, 9))
    if count <= 1:
        yield kerb
        return
    shares: list[list[Customer]] = [[] for _ in range(count)]
    before = 0.0
    for customer in kerb.customers:
        after = round(before + customer.demand, 6)
        first = min(int(before // capacity), count - 1)
        for load in range(first, max(first + 1, min(count, math.ceil(after / capacity)))):
            share = min(after, (load + 1) * capacity) - max(before, load * capacity)
            shares[load].append(replace(customer, demand=round(share, 6)))
        before = after
    for load, customers in enumerate(shares):
        kg = min(capacity, kerb.kg - load * capacity)
        yield Kerb(kg, kerb.seconds * kg / kerb.kg, tuple(customers))
