"""What stands between the town and each segment that a truck cannot reach."""

import heapq
from collections import defaultdict
from itertools import count, pairwise
from operator import itemgetter
from typing import NamedTuple

from carptif.model.causes import Closure
from carptif.osm.data import MADE_UP, Way
from carptif.streets.segments import Mask, Segments

BY_FERRY = Closure("ferry", "it is reached only by ferry, and ferries are not used")
WRONG_WAY, FERRY = 100, 10_000  # as so many closures, which a setting might open


class Obstacle(NamedTuple):
    """`where` it is on openstreetmap.org, like ``node/9``, unless it is the street itself."""

    closure: Closure
    where: str = ""


Found = dict[int, tuple[int, Obstacle | None]]
"""For a segment, the weight of the obstacles between it and the town, and the weightiest of them."""


Met = list[tuple[int, Obstacle]]
"""Obstacles with their weights."""


def find_obstacles(segments: Segments, reachable: Mask, ferries: list[Way]) -> dict[int, Obstacle | None]:
    """For each segment that is joined to the town at all, what bars the easiest way there and back.

    Turn bans are no obstacle here, so None means that they are to blame.
    """
    onward: dict[int, list[tuple[int, int | Way]]] = defaultdict(list)
    stretches: list[tuple[int, int, int | Way]] = [
        *((segments.tails[one], segments.heads[one], one) for one in (~reachable).nonzero()[0].tolist()),
        *((tail, head, ferry) for ferry in ferries for tail, head in pairwise(ferry.nodes)),
    ]
    for tail, head, along in stretches:
        onward[tail].append((head, along))
        onward[head].append((tail, along))
    in_town = reachable.nonzero()[0].tolist()
    edge = onward.keys() & {ends[segment] for segment in in_town for ends in (segments.tails, segments.heads)}
    there, back = (_search(segments, onward, sorted(edge), outbound=outbound) for outbound in (True, False))
    return dict.fromkeys(in_town) | {one: max(there[one], back[one], key=itemgetter(0))[1] for one in there}


def _search(
    segments: Segments, onward: dict[int, list[tuple[int, int | Way]]], edge: list[int], *, outbound: bool
) -> Found:
    """Dijkstra's algorithm from the `edge` of the town, for a truck that is leaving it or coming back."""
    found: Found = {}
    order, settled, known = count(), set(), dict[tuple[int, bool], Met]()
    heap: list[tuple[int, int, int, int, Obstacle | None]] = [
        (0, next(order), node, 0, None) for node in edge
    ]
    while heap:
        total, _, node, worst, obstacle = heapq.heappop(heap)
        if node in settled:
            continue
        settled.add(node)
        if barrier := _at_node(segments, node):
            total, worst, obstacle = total + 1, worst or 1, obstacle or barrier
        for other, along in onward[node]:
            through, heaviest = total, (worst, obstacle)
            for met in _along(segments, along, other if outbound else node, known):
                through, heaviest = through + met[0], met if met[0] > heaviest[0] else heaviest
            if isinstance(along, int) and (along not in found or through < found[along][0]):
                found[along] = through, heaviest[1]
            if other not in settled:
                heapq.heappush(heap, (through, next(order), other, *heaviest))
    return found


def _at_node(segments: Segments, node: int) -> Obstacle | None:
    for closure, _ in segments.barriers.get(node, ()):
        if closure:
            return (
                _past(f"node {node}", closure, f"node/{node}")
                if node > MADE_UP
                else _past("a node", closure, "")
            )
    return None


def _along(segments: Segments, along: int | Way, towards: int, known: dict[tuple[int, bool], Met]) -> Met:
    """A road's segments all have the same, so it is `known` for each road and direction."""
    if isinstance(along, Way):
        return [(FERRY, Obstacle(BY_FERRY, f"way/{along.ids[0]}"))]
    road = segments.roads[along]
    if (key := (id(road), towards == segments.heads[along])) not in known:
        closures = (
            road.closed,
            road.part_time and road.part_time.closure,
            segments.passage(along, towards).closure,
        )
        where = f"way/{road.ids[0]}" if road.ids else ""
        known[key] = [
            (WRONG_WAY if closure.cause == "one-way" else 1, _past(road.label, closure, where))
            for closure in dict.fromkeys(closures)
            if closure
        ]
    return known[key]


def _past(name: str, closure: Closure, where: str) -> Obstacle:
    return Obstacle(closure._replace(reason=f"a truck cannot get past {name}: {closure.reason}"), where)
