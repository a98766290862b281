"""Roads cut into straight segments from one node to the next, on a plane measured in metres."""

import copy
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike, NDArray

from carptif.model.errors import InputError
from carptif.osm.access import Passage
from carptif.osm.barriers import TURNING_PLACES, is_fixed, passages_at
from carptif.osm.data import OsmData, Tags
from carptif.osm.fleet import FleetRoads, most_open
from carptif.osm.tags import HOMES, Opening, Road, Roads, is_named

Mask = NDArray[np.bool_]
EARTH = pyproj.Geod(ellps="WGS84")


class Segments:
    """Segment s of `roads[s]` runs from node `tails[s]` to `heads[s]`, the legal way if it has only one.

    `way[s]` numbers its way in the data. Where a way's node is missing there is simply no segment.
    `barriers` are the nodes that close or restrict a way, with their passages along it and against it.
    All this is for the best placed kind of truck; `seen_in` gives it for one.
    """

    def __init__(self, data: OsmData, fleet: FleetRoads) -> None:
        self.points = data.points
        found = _cut(data, fleet)
        if all(road.closed or road.part_time for _, _, road, _ in found):
            raise InputError(
                f"{data.source}: there is no street that a truck may drive. Give an extract of the town."
            )
        self.tails: tuple[int, ...]
        self.heads: tuple[int, ...]
        self.roads: tuple[Road, ...]
        self.tails, self.heads, self.roads, ways = zip(*found, strict=True)
        self.way, self._with_way = np.array(ways), [road.forward for road in self.roads]
        self.ends = np.array([(data.points[tail], data.points[head]) for tail, head, *_ in found])
        lon, lat = self.ends[len(found) // 2, 0]
        self._plane = pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")
        self.plane_ends = self.to_plane(self.ends.reshape(-1, 2)).reshape(-1, 2, 2)
        self.metres = np.asarray(EARTH.inv(*self.ends.reshape(-1, 4).T.tolist())[2])
        stated = np.array([way.metres or math.nan for way in data.ways])[self.way]
        drawn = np.bincount(self.way, self.metres)[self.way]
        self.metres = np.where(
            (stated > 0) & (drawn > 0), self.metres * stated / np.maximum(drawn, 1e-9), self.metres
        )

        on_roads = {*self.tails, *self.heads}
        tagged = {node: tags for node, tags in data.node_tags.items() if node in on_roads}
        self.turning_places = {node for node, tags in tagged.items() if tags.get("highway") in TURNING_PLACES}
        judged = self._judge_nodes(tagged, fleet)
        self._passages = {node: each for node, each in judged if any(any(map(any, one)) for one in each)}
        self.barriers = {node: most_open(each) for node, each in self._passages.items()}

    def _judge_nodes(
        self, tagged: dict[int, Tags], fleet: FleetRoads
    ) -> Iterator[tuple[int, list[tuple[Passage, ...]]]]:
        """Each node's passages in each view. A gate that leads only to a part-time road is judged within its hours."""
        opened, hours, all_day = set[int](), dict[int, Opening](), Counter[int]()
        for road, *ends in zip(self.roads, self.tails, self.heads, strict=True):
            for node in filter(tagged.__contains__, ends):
                opened |= {node} if road.opened else set()
                hours |= {node: road.part_time.opening} if road.part_time and node not in hours else {}
                all_day[node] += not road.closed and (
                    not road.part_time or road.part_time.opening != hours[node]
                )
        for node, tags in tagged.items():
            is_part_time = node in hours and all_day[node] < 2 and not is_fixed(tags)
            views = fleet.within(hours[node]) if is_part_time else fleet.views
            yield node, [passages_at(tags, view.access, on_opened_way=node in opened) for view in views]

    def seen_in(self, view: int) -> "Segments":
        """The same segments, with the roads and barriers of one of the fleet's views."""
        seen = copy.copy(self)
        seen.roads = tuple(
            road.each[view]._replace(part_time=road.part_time) if road.each else road for road in self.roads
        )
        seen.barriers = {node: each[view] for node, each in self._passages.items()}
        return seen

    def __len__(self) -> int:
        return len(self.roads)

    def passage(self, segment: int, towards: int) -> Passage:
        """Along a segment, to its node `towards`."""
        return self.roads[segment].passages[self._runs_against_way(segment, towards)]

    def passage_at(self, segment: int, node: int) -> Passage:
        """Through a node, for a truck that comes along the segment."""
        if node not in self.barriers:
            return Passage()
        return self.barriers[node][self._runs_against_way(segment, node)]

    def _runs_against_way(self, segment: int, towards: int) -> bool:
        return (towards == self.heads[segment]) != self._with_way[segment]

    def to_plane(self, points: ArrayLike) -> NDArray[np.float64]:
        lons, lats = np.reshape(points, (-1, 2)).T
        return np.column_stack(self._plane(lons.tolist(), lats.tolist()))

    def box(self) -> shapely.Geometry:
        """The box round them all, in longitude and latitude."""
        corners = self.ends.reshape(-1, 2)
        return shapely.box(*corners.min(axis=0), *corners.max(axis=0))

    def of_kind(self, kinds: tuple[str, ...]) -> Mask:
        return self.where(lambda road: road.kind in kinds)

    def where(self, holds: Callable[[Road], object]) -> Mask:
        return np.array([bool(holds(road)) for road in self.roads])

    def inside(self, area: Any) -> Mask:
        """Whether each segment's middle lies in `area`, which is None for everywhere."""
        return (
            np.ones(len(self), bool) if area is None else shapely.intersects_xy(area, self.ends.mean(axis=1))
        )


def _cut(data: OsmData, roads: FleetRoads) -> list[tuple[int, int, Road, int]]:
    _warn_of_paths(data, roads.views[0])
    between: dict[Any, list[tuple[int, int, Road, int]]] = defaultdict(list)
    for number, way in enumerate(data.ways):
        if road := roads.of(way):
            for tail, head in pairwise(way.nodes if road.forward else way.nodes[::-1]):
                if tail != head and tail in data.points and head in data.points:
                    key = frozenset((tail, head)) if road.forward and road.backward else (tail, head)
                    between[key].append((tail, head, road, number))
    # Ways that were drawn on top of each other are one street.
    return [
        min(same, key=lambda one: (bool(one[2].closed), bool(one[2].part_time), one[2].kind not in HOMES))
        for same in between.values()
    ]


def _warn_of_paths(data: OsmData, roads: Roads) -> None:
    for wanted in filter(None, roads.scenario.open_ways):
        if not any(roads.of(way) for way in data.ways if is_named(way, wanted)):
            data.warnings.append(f"open_ways lists {wanted!r}, which is no road, so it stays closed.")
