"""The planner's `turning_places`: room to turn that the map lacks."""

from collections import Counter
from pathlib import Path

import numpy as np
import shapely

from carptif.customers.reader import read_points
from carptif.model.customer import Point
from carptif.osm.data import MADE_UP
from carptif.scenario import Scenario
from carptif.streets.segments import Segments

REACH = 50  # metres from a turning place to its node
ON_A_NODE = 1  # metre
END_PREFERRED = 20  # metres; a turning head is wide, and the map's street may stop at its far side


def places_in(scenario: Scenario, streets: shapely.Geometry, warnings: list[str]) -> list[Point]:
    """List the scenario's turning places as longitude and latitude. `streets` is the box round the network."""
    given = scenario.turning_places or []
    if isinstance(given, Path):
        return read_points(given, scenario, streets, "turning place", warnings)
    return [(lon, lat) for lat, lon in given]


class NodeFinder:
    """Finds the node of an open street that a turning place stands for."""

    def __init__(self, segments: Segments) -> None:
        is_open = ~segments.where(lambda road: road.closed)
        arms = Counter(np.array([segments.tails, segments.heads])[:, is_open].ravel().tolist())
        self.segments, self.nodes = segments, [node for node in arms if node > MADE_UP]
        self.places = segments.to_plane([segments.points[node] for node in self.nodes])
        self.handicap = END_PREFERRED * np.array([arms[node] > 1 for node in self.nodes])

    def nearest(self, point: Point) -> tuple[int | None, float]:
        """Returns None if none is within reach; and the metres to the nearest of all."""
        away = np.hypot(*(self.places - self.segments.to_plane([point])).T)
        # A place that is right on a node means that one.
        rank = np.where(away <= REACH, away + self.handicap * (away > ON_A_NODE), np.inf)
        return self.nodes[np.argmin(rank)] if away.min() <= REACH else None, float(away.min())


def turning_nodes(scenario: Scenario, segments: Segments, warnings: list[str]) -> set[int]:
    """Snap each of the scenario's turning places to a node."""
    if not scenario.turning_places:
        return set()
    finder, found = NodeFinder(segments), set()
    for lon, lat in places_in(scenario, segments.box(), warnings):
        node, metres = finder.nearest((lon, lat))
        if node is None:
            warnings.append(
                f"The turning place at {lat},{lon} is ignored: it is {metres:,.0f} m from the nearest end, bend "
                f"or junction of an open street. Put it within {REACH} m of one; latitude comes first."
            )
        else:
            found.add(node)
    return found
