"""Roads cut into straight segments from one node to the next, on a plane measured in metres."""

import math
from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike, NDArray

from carptif.model.errors import InputError, suggest
from carptif.osm.access import Access, Passage
from carptif.osm.barriers import TURNING_PLACES, passages_at
from carptif.osm.data import OsmData
from carptif.osm.tags import HOMES, Road, Roads, is_named
from carptif.scenario import Scenario

Mask = NDArray[np.bool_]
EARTH = pyproj.Geod(ellps="WGS84")


class Segments:
    """Segment s of `roads[s]` runs from node `tails[s]` to `heads[s]`, the legal way if it has only one.

    `way[s]` numbers its way in the data. Where a way's node is missing there is simply no segment.
    `barriers` are the nodes that close or restrict a way, with their passages along it and against it.
    """

    def __init__(self, data: OsmData, scenario: Scenario, access: Access) -> None:
        self.points = data.points
        found = _cut(data, Roads(scenario, access))
        if all(road.closed for _, _, road, _ in found):
            raise InputError(
                f"{data.source}: there is no street that a truck may drive. Give an extract of the town."
            )
        self.tails: tuple[int, ...]
        self.heads: tuple[int, ...]
        self.roads: tuple[Road, ...]
        self.tails, self.heads, self.roads, ways = zip(*found, strict=True)
        self.way = np.array(ways)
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

        opened = {node for tail, head, road, _ in found if road.opened for node in (tail, head)}
        on_roads = {*self.tails, *self.heads}
        tagged = [(node, tags) for node, tags in data.node_tags.items() if node in on_roads]
        judged = ((node, passages_at(tags, access, on_opened_way=node in opened)) for node, tags in tagged)
        self.barriers = {node: passages for node, passages in judged if any(map(any, passages))}
        self.turning_places = {node for node, tags in tagged if tags.get("highway") in TURNING_PLACES}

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
        return (towards == self.heads[segment]) != self.roads[segment].forward

    def to_plane(self, points: ArrayLike) -> NDArray[np.float64]:
        lons, lats = np.reshape(points, (-1, 2)).T
        return np.column_stack(self._plane(lons.tolist(), lats.tolist()))

    def of_kind(self, kinds: tuple[str, ...]) -> Mask:
        return self.where(lambda road: road.kind in kinds)

    def where(self, holds: Callable[[Road], object]) -> Mask:
        return np.array([bool(holds(road)) for road in self.roads])

    def inside(self, area: Any) -> Mask:
        """Whether each segment's middle lies in `area`, which is None for everywhere."""
        return (
            np.ones(len(self), bool) if area is None else shapely.intersects_xy(area, self.ends.mean(axis=1))
        )


def _cut(data: OsmData, roads: Roads) -> list[tuple[int, int, Road, int]]:
    _check_names(data, roads)
    between: dict[Any, list[tuple[int, int, Road, int]]] = defaultdict(list)
    for number, way in enumerate(data.ways):
        if road := roads.of(way):
            for tail, head in pairwise(way.nodes if road.forward else way.nodes[::-1]):
                if tail != head and tail in data.points and head in data.points:
                    key = frozenset((tail, head)) if road.forward and road.backward else (tail, head)
                    between[key].append((tail, head, road, number))
    # Ways that were drawn on top of each other are one street.
    return [
        min(same, key=lambda one: (bool(one[2].closed), one[2].kind not in HOMES))
        for same in between.values()
    ]


def _check_names(data: OsmData, roads: Roads) -> None:
    scenario = roads.scenario
    for key, listed in ("open_ways", scenario.open_ways), ("closed_ways", scenario.closed_ways):
        for wanted in (one for one in listed if one != ""):
            ways = [way for way in data.ways if is_named(way, wanted)]
            if not ways:
                hint = suggest(str(wanted), {way.tags.get("name", "").lower() for way in data.ways})
                remedy = hint if hint.startswith("did") else "give an OSM way id or a street's exact name."
                raise InputError(f"{data.source}: {key} lists {wanted!r}, which is no way here; {remedy}")
            if key == "open_ways" and not any(map(roads.of, ways)):
                data.warnings.append(f"open_ways lists {wanted!r}, which is no road, so it stays closed.")
