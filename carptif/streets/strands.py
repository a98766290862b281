"""Strands: the longest runs of segments that a truck can only drive from end to end. Each becomes a link."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from typing import NamedTuple

from carptif.model.problem import Link
from carptif.model.week import Week
from carptif.osm.data import MADE_UP
from carptif.osm.tags import MAIN, Road
from carptif.streets.segments import Segments


class Strand(NamedTuple):
    """Segment `segments[k]` joins `nodes[k]` and `nodes[k + 1]`. `road` is the first segment's."""

    nodes: list[int]
    segments: list[int]
    road: Road

    @property
    def tail(self) -> int:
        return self.nodes[0]

    @property
    def head(self) -> int:
        return self.nodes[-1]

    @property
    def two_way(self) -> bool:
        return self.road.forward and self.road.backward

    def piece(self, start: int, stop: int) -> "Strand":
        return Strand(self.nodes[start : stop + 1], self.segments[start:stop], self.road)


def join_segments(
    segments: Segments,
    chosen: Iterable[int],
    stops: Collection[int],
    label: Callable[[int], Hashable] = lambda _: 0,
) -> list[Strand]:
    """Strands end at junctions, at `stops`, and where the street or its `label` changes.

    They run on where only the OSM way changes, as at a bridge.
    """
    touching = defaultdict(list)
    for segment in (waiting := dict.fromkeys(chosen)):
        touching[segments.tails[segment]].append(segment)
        touching[segments.heads[segment]].append(segment)

    def is_alike(one: int, other: int) -> bool:
        road, its = segments.roads[one], segments.roads[other]
        return (road is its or _likeness(road) == _likeness(its)) and label(one) == label(other)

    def follow(segment: int, node: int, one_way_from: tuple[int, ...]) -> Iterator[tuple[int, int]]:
        first, road = segment, segments.roads[segment]
        while len(pair := touching[node]) == 2 and node not in stops:
            segment = pair[pair[0] == segment]
            opposed = not (road.forward and road.backward) and one_way_from[segment] != node
            if segment in taken or opposed or not is_alike(first, segment):
                return
            taken.add(segment)
            node = segments.tails[segment] + segments.heads[segment] - node
            yield segment, node

    strands, taken = [], set[int]()
    for segment in waiting:
        if segment not in taken:
            taken.add(segment)
            tail, head = segments.tails[segment], segments.heads[segment]
            onward = list(follow(segment, head, segments.tails))
            back = list(follow(segment, tail, segments.heads))[::-1]
            nodes = [*(node for _, node in back), tail, head, *(node for _, node in onward)]
            strand = Strand(
                nodes, [part for part, _ in (*back, (segment, 0), *onward)], segments.roads[segment]
            )
            # The two directions of a loop would look the same in a plan.
            middle = len(strand.segments) // 2
            strands += (
                [strand.piece(0, middle), strand.piece(middle, len(nodes))]
                if nodes[0] == nodes[-1]
                else [strand]
            )
    return strands


def _likeness(road: Road) -> Hashable:
    for_each = [(not one.closed, any(way.access_only for way in one.passages)) for one in road.each or [road]]
    hours = road.part_time and road.part_time.opening
    return road.name, road.kind, road.forward and road.backward, road.closed, hours, tuple(for_each)


def link_of(strand: Strand, segments: Segments, week: Week | None = None) -> Link:
    opening = strand.road.part_time.opening if strand.road.part_time else None
    weekdays = opening.weekdays if opening else ()
    metres = segments.metres[strand.segments]
    seconds = sum(
        3.6 * own / segments.roads[part].speed
        for part, own in zip(strand.segments, metres.tolist(), strict=True)
    )
    return Link(
        strand.tail,
        strand.head,
        max(round(float(seconds), 1), 0.1),
        two_way=strand.two_way,
        street=strand.road.name,
        metres=round(float(metres.sum()), 2),
        nodes=(strand.tail, *(node for node in strand.nodes[1:-1] if node > MADE_UP), strand.head),
        points=tuple(segments.points[node] for node in strand.nodes),
        main=strand.road.kind in MAIN,
        hours=opening.hours if opening else None,
        days=tuple(day for day, date in enumerate(week.days if week else ()) if date % 7 in weekdays),
    )
