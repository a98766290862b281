"""Where a kind of truck can turn round, and how far it must reverse to get anywhere else."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import NamedTuple

from carptif.model.turning import TurningRoom
from carptif.osm.data import MADE_UP
from carptif.scenario import Scenario
from carptif.streets.segments import Mask, Segments

WALKING_SPEED = 5  # km/h: of a truck that reverses, and of a loader with a bin
LONGEST_CAR = 6  # metres; a truck that is no longer turns in any street, in three points


class Stride(NamedTuple):
    """One `segment` of a reverse, from node `before` to `node`, with the metres and the extra seconds so far."""

    segment: int
    before: int
    node: int
    metres: float
    seconds: float


class Turning:
    """The room to turn for a kind of truck that sees the `segments` so, and that may reverse up to `limit` metres."""

    def __init__(self, segments: Segments, kind: Scenario, sites: Collection[int]) -> None:
        self.segments, self.anywhere = segments, kind.sizes["length"] <= LONGEST_CAR
        self.limit = None if self.anywhere else kind.reverse_limit
        self.arms: dict[int, dict[int, int]] = defaultdict(dict)  # the segment to each neighbour of a node
        for segment, (tail, head) in enumerate(zip(segments.tails, segments.heads, strict=True)):
            if not segments.roads[segment].closed:
                self.arms[tail][head] = self.arms[head][tail] = segment
        junctions = {
            node
            for node, arms in self.arms.items()
            if len(arms) > 2 and sum(not segments.roads[one].is_aisle for one in arms.values()) > 2
        }
        shut = {node for node, each in segments.barriers.items() if any(one.closure for one in each)}
        self.places = (junctions - shut) | (segments.turning_places & self.arms.keys()) | set(sites)

    def room(self) -> TurningRoom:
        if self.anywhere:
            return TurningRoom(anywhere=True)
        return TurningRoom(tuple(sorted(self.places)), max_reverse=self.limit)

    def reverse_to(self, before: int, node: int) -> Stride | None:
        """Find the reverse that ends with that segment. None if no two-way street leads there from any room."""
        return self._strides.get((before, node))

    def is_dead_end(self, before: int, node: int) -> bool:
        """Whether that segment leads on to no place with room."""
        return (before, node) in self._into_dead_ends

    def limit_nodes(self) -> set[int]:
        """Find the farthest node that the truck may reverse to in each dead end that is too long."""
        return {
            last
            for strides in self.dead_ends
            if self.limit is not None and strides[-1].metres > self.limit
            if (last := _last_node([one for one in strides if one.metres <= self.limit])) is not None
        }

    def ends_of_work(self, has_work: Mask) -> set[int]:
        """Find the node in each dead end beyond which there is nothing to reverse for."""
        return {
            last
            for strides in (self.dead_ends if self.limit is not None else ())
            if (last := _last_node([one for one in strides if has_work[one.segment]])) is not None
        }

    @cached_property
    def dead_ends(self) -> list[list[Stride]]:
        """The streets that lead from a place with room to none."""
        return [strides for strides, is_dead_end in self._streets if is_dead_end and strides]

    @cached_property
    def _streets(self) -> list[tuple[list[Stride], bool]]:
        starts = ((place, onward) for place in sorted(self.places) for onward in self.arms.get(place, ()))
        return [] if self.anywhere else [self._follow(*start) for start in starts]

    @cached_property
    def _strides(self) -> dict[tuple[int, int], Stride]:
        return {(one.before, one.node): one for strides, _ in self._streets for one in strides}

    @cached_property
    def _into_dead_ends(self) -> set[tuple[int, int]]:
        return {(one.before, one.node) for strides in self.dead_ends for one in strides}

    def _follow(self, before: int, node: int) -> tuple[list[Stride], bool]:
        """Follow a street from a place with room while it is two-way. Also says whether it is a dead end."""
        segments, strides, metres, seconds = self.segments, list[Stride](), 0.0, 0.0
        while not segments.passage(segment := self.arms[before][node], node).closure:
            road, length = segments.roads[segment], float(segments.metres[segment])
            if node in self.places or not (road.forward and road.backward):
                return strides, False
            metres += length
            seconds += 3.6 * length * max(0, 1 / WALKING_SPEED - 1 / road.speed)
            strides.append(Stride(segment, before, node, metres, seconds))
            if len(onward := list(self._ways_on(segment, before, node))) != 1:
                return strides, not onward  # past a fork with an aisle, the way in is not known
            before, node = node, onward[0]
        return strides, True

    def _ways_on(self, segment: int, before: int, node: int) -> Iterator[int]:
        if not self.segments.passage_at(segment, node).closure:
            yield from (other for other in self.arms[node] if other != before)


def _last_node(strides: list[Stride]) -> int | None:
    """A link cannot end at a mere bend of a user's graph."""
    return next((one.node for one in reversed(strides) if one.node > MADE_UP), None)
