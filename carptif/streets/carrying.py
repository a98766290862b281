"""Bringing the bins that no truck may reverse to out to a collection point."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

import numpy as np

from carptif.model.context import Side
from carptif.model.current import Kerb
from carptif.model.customer import Customer, Point
from carptif.model.turning import Bins, CollectionPoint
from carptif.osm.tags import COLLECTED
from carptif.streets.demand import Demand
from carptif.streets.segments import Mask, Segments
from carptif.streets.snapping import LEFT, RIGHT
from carptif.streets.turning import WALKING_SPEED

WALKS = 2  # lengths of the way that the crew walks for each address, with the truck waiting


class Walk(NamedTuple):
    """The `metres` from a node to the `stop` where a truck can stand. The way leaves that towards node `first`."""

    metres: float
    stop: int
    first: int


class Share(NamedTuple):
    """What one address adds to a `side` of its segment. `walks` is 1, or less for part of a home by length."""

    side: int
    point: Point
    households: float
    kg: float
    seconds: float
    street: str
    number: str
    customer: Customer | None = None
    walks: float = 1.0


class Carrier:
    """Moves demand from the segments `beyond` the longest reverse to those in `reach`, within `distance` metres.

    `cadence_of` tells segments apart that are collected on other days. The segments that end up `emptied` need no pass.
    """

    def __init__(
        self,
        segments: Segments,
        demand: Demand,
        reach: Mask,
        beyond: Mask,
        traffic: Side,
        cadence_of: Callable[[int], Hashable],
    ) -> None:
        self.segments, self.demand, self.beyond, self.cadence_of = segments, demand, beyond, cadence_of
        self.near = RIGHT if traffic == "right" else LEFT
        self.takes_bins = reach & segments.where(lambda road: not road.no_bins)
        self.touching = defaultdict[int, list[int]](list)
        for segment in np.flatnonzero(reach | beyond).tolist():
            self.touching[segments.tails[segment]].append(segment)
            self.touching[segments.heads[segment]].append(segment)
        self.walks = self._shortest_walks()
        self.emptied = np.zeros(len(segments), bool)
        self.too_far: list[Bins] = []
        self.on_other_days: list[str] = []
        self._brought = defaultdict[tuple[int, int, int], list[Bins]](list)

    def carry(self, distance: float) -> list[CollectionPoint]:
        """Move all that is within that distance, and list where it goes."""
        segments, demand = self.segments, self.demand
        for segment in np.flatnonzero(self.beyond).tolist():
            shares, left = list(self._shares_on(segment)), list[Share]()
            for share in shares:
                walk = self._walk_from(segment, share.point)
                bins = self._bins(segment, share, walk)
                if walk and walk.metres <= distance:
                    self._move(segment, share, walk, bins)
                else:
                    left.append(share)
                    self.too_far.append(bins)
            self._leave(segment, left)
            middle = self._walk_from(segment, tuple(segments.ends[segment].mean(axis=0)))
            if not left and (shares or (middle and middle.metres <= distance)):
                demand.required[segment], self.emptied[segment] = False, True
        return [
            CollectionPoint(
                segments.roads[segment].name, segments.points[stop], self._kerb(segment, side), tuple(bins)
            )
            for (stop, segment, side), bins in self._brought.items()
        ]

    def _shortest_walks(self) -> dict[int, Walk]:
        """Dijkstra's algorithm from every node where a truck can collect. Bins do not pass a barrier."""
        segments, walks = self.segments, dict[int, Walk]()
        stops = (node for node, own in self.touching.items() if self.takes_bins[own].any())
        heap = sorted((Walk(0.0, node, node), node) for node in stops)
        while heap:
            walk, node = heapq.heappop(heap)
            if node in walks or any(one.closure for one in segments.barriers.get(node, ())):
                continue
            walks[node] = walk
            for segment in (one for one in self.touching[node] if not self.takes_bins[one]):
                other = segments.tails[segment] + segments.heads[segment] - node
                heapq.heappush(heap, (_longer(walk, node, other, segments.metres[segment]), other))
        return walks

    def _walk_from(self, segment: int, point: Point) -> Walk | None:
        """Find the way from the kerb in front of a home."""
        segments = self.segments
        (tail, head), place = segments.plane_ends[segment], segments.to_plane([point])[0]
        along = np.clip((place - tail) @ (head - tail) / max((head - tail) @ (head - tail), 1e-9), 0, 1)
        ends = segments.tails[segment], segments.heads[segment]
        return min(
            (
                _longer(self.walks[node], node, other, share * segments.metres[segment])
                for node, other, share in ((*ends, along), (*ends[::-1], 1 - along))
                if node in self.walks
            ),
            default=None,
        )

    def _shares_on(self, segment: int) -> Iterator[Share]:
        """List its customers, or the map's addresses, or failing those homes at even spaces."""
        demand, (tail, head) = self.demand, self.segments.ends[segment]
        for side in LEFT, RIGHT:
            kg, seconds = demand.kg[segment, side], demand.seconds[segment, side]
            if customers := demand.customers.get((segment, side)):
                for one in customers:
                    assert one.point is not None
                    street, number = demand.address_of[one.label]
                    own = one.demand, demand.durations[one.label]
                    yield Share(side, one.point, 1, *own, street, number, one)
            elif homes := demand.homes.get((segment, side)):
                for home in homes:
                    part = home.flats / sum(one.flats for one in homes)
                    own = part * kg, part * seconds
                    yield Share(side, home.point, home.flats, *own, home.street, home.number)
            elif households := float(demand.by_length.get(segment, 0)):
                count = max(1, round(households))
                for lon, lat in (tail + (head - tail) * (np.arange(count)[:, None] + 0.5) / count).tolist():
                    point, part = (round(lon, 7), round(lat, 7)), households / count
                    yield Share(side, point, part, kg / count, seconds / count, "", "", walks=part)

    def _bins(self, segment: int, share: Share, walk: Walk | None) -> Bins:
        return Bins(
            street=share.street or self.segments.roads[segment].name,
            number=share.number,
            point=share.point,
            kerb=self._kerb(segment, share.side),
            households=round(share.households, 3),
            metres=round(walk.metres, 1) if walk else None,
            row=share.customer.label if share.customer else "",
            id=share.customer.id if share.customer else "",
        )

    def _move(self, source: int, share: Share, walk: Walk, bins: Bins) -> None:
        demand, segment = self.demand, self._segment_at(walk.stop, source)
        side = self._side_for(segment, walk)
        fetching = share.walks * WALKS * 3.6 * walk.metres / WALKING_SPEED
        demand.kg[segment, side] += share.kg
        demand.seconds[segment, side] += share.seconds + fetching
        demand.stops[segment] += (walk.stop, segment, side) not in self._brought
        self._brought[walk.stop, segment, side].append(bins)
        if customer := share.customer:
            demand.customers[segment, side].append(customer)
            demand.durations[customer.label] += fetching
            demand.carried_from[customer.label] = source
            return
        if share.number and demand.addresses:
            demand.addresses[segment].append((bins.street, share.number))
        if self.cadence_of(segment) != self.cadence_of(source):
            self.on_other_days.append(self.segments.roads[source].label)

    def _leave(self, segment: int, left: list[Share]) -> None:
        """Make those shares all that the segment has."""
        demand = self.demand
        for side in LEFT, RIGHT:
            own = [share for share in left if share.side == side]
            demand.kg[segment, side] = sum(share.kg for share in own)
            demand.seconds[segment, side] = sum(share.seconds for share in own)
            if (segment, side) in demand.customers:
                demand.customers[segment, side] = [share.customer for share in own if share.customer]
        demand.stops[segment] = min(demand.stops[segment], len(left))
        demand.addresses.pop(segment, None)

    def _segment_at(self, stop: int, source: int) -> int:
        """Choose the pass for a collection point: with the lane's days, where bins are usual, and with work already."""
        segments, demand = self.segments, self.demand

        def rank(segment: int) -> tuple[bool, bool, bool, float]:
            is_idle = not (demand.required[segment] or demand.kg[segment].any())
            is_unusual = segments.roads[segment].kind not in COLLECTED
            return (
                self.cadence_of(segment) != self.cadence_of(source),
                is_unusual,
                is_idle,
                segments.metres[segment],
            )

        return min((one for one in self.touching[stop] if self.takes_bins[one]), key=rank)

    def _side_for(self, segment: int, walk: Walk) -> int:
        """Bins stand at the lane's mouth. With no such side, they stand on the near side of the truck as it leaves."""
        segments, road = self.segments, self.segments.roads[segment]
        if not (road.forward and road.backward):
            return self.near
        if len(self.touching[walk.stop]) < 3:
            return self.near if segments.tails[segment] == walk.stop else 1 - self.near
        tail, head = segments.plane_ends[segment]
        stop, first = segments.to_plane([segments.points[walk.stop], segments.points[walk.first]])
        along, aside = head - tail, first - stop
        return LEFT if along[0] * aside[1] > along[1] * aside[0] else RIGHT

    def _kerb(self, segment: int, side: int) -> Kerb:
        tail, head = (
            self.segments.points[ends[segment]] for ends in (self.segments.tails, self.segments.heads)
        )
        return (tail, head) if side == self.near else (head, tail)


def _longer(walk: Walk, node: int, towards: int, metres: float) -> Walk:
    """Go on from `node`, at which the walk ends."""
    return Walk(walk.metres + float(metres), walk.stop, towards if node == walk.stop else walk.first)
