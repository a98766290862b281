"""Sorting OSM's nodes, ways and relations into `OsmData`, whether they come from a file or from Overpass."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from carptif.model.customer import Point
from carptif.osm.barriers import concerns_trucks
from carptif.osm.data import OsmData, Premises, Relation, Tags, Way
from carptif.osm.interpolation import interpolated
from carptif.osm.tags import off_the_ground

FERRIES = ("ferry", "shuttle_train")
DIVIDES = {
    "waterway": ("river", "canal", "tidal_channel"),
    "railway": ("rail", "light_rail", "narrow_gauge", "subway"),
}
PLACES = {"city": "town", "town": "town"} | dict.fromkeys(("village", "hamlet", "suburb"), "village")
# Those of the ways that are wanted.
KEYS = "highway", "building", "addr:housenumber", "addr:interpolation", "route", *DIVIDES


class Outline(NamedTuple):
    """A way with its tags, or only its `centre` where its nodes were not sent."""

    nodes: Sequence[int]
    tags: Tags
    centre: Point | None = None


@dataclass
class Elements:
    """The newest version of each object, by its id. `centres` are of relations whose members were not sent."""

    points: dict[int, Point] = field(default_factory=dict)
    node_tags: dict[int, Tags] = field(default_factory=dict)
    ways: dict[int, Outline] = field(default_factory=dict)
    relations: dict[int, Relation] = field(default_factory=dict)
    centres: dict[int, Point] = field(default_factory=dict)

    def sorted_out(self, source: str) -> OsmData:
        data = OsmData(source)
        data.node_tags = {node: tags for node, tags in self.node_tags.items() if concerns_trucks(tags)}
        data.restrictions = [one for one in self.relations.values() if is_restriction(one.tags)]
        data.premises = self._premises()
        data.settlements = [
            Premises(self.points[node], tags)
            for node, tags in self.node_tags.items()
            if tags.get("place") in PLACES and "name" in tags and node in self.points
        ]
        for number, (nodes, tags, _) in self.ways.items():
            if "highway" in tags:
                data.ways.append(Way((number,), nodes, tags))
            elif tags.get("route") in FERRIES:
                data.ferries.append(Way((number,), nodes, tags))
            if _is_divide(tags):
                runs = (list(run) for known, run in groupby(nodes, self.points.__contains__) if known)
                data.divides += [[self.points[node] for node in run] for run in runs if len(run) > 1]
        on_ways = (node for way in (*data.ways, *data.ferries) for node in way.nodes)
        data.points = {node: self.points[node] for node in on_ways if node in self.points}
        return data

    def _premises(self) -> list[Premises]:
        outlines = [Outline([node], tags) for node, tags in self.node_tags.items() if is_premises(tags)]
        walls: set[int] = set()
        for number, relation in self.relations.items():
            if is_building(relation.tags):
                walls.update(outers := outer_ways(relation))
                nodes = [node for way in outers if way in self.ways for node in self.ways[way].nodes]
                outlines.append(Outline(nodes, relation.tags, self.centres.get(number)))
        lines = []
        for number, way in self.ways.items():
            if "addr:interpolation" in way.tags and not is_premises(way.tags):
                lines.append(Way((number,), way.nodes, way.tags))
            elif is_premises(way.tags) and "highway" not in way.tags and number not in walls:
                outlines.append(way)
        found = [
            Premises(centre, one.tags)
            for one in outlines
            if (centre := one.centre or self._middle(one.nodes))
        ]
        return found + interpolated(lines, self.points, self.node_tags, found)

    def _middle(self, nodes: Sequence[int]) -> Point | None:
        """Of those corners that are known."""
        if corners := [self.points[node] for node in dict.fromkeys(nodes) if node in self.points]:
            lons, lats = zip(*corners, strict=True)
            return sum(lons) / len(lons), sum(lats) / len(lats)
        return None


def is_premises(tags: Tags) -> bool:
    return "addr:housenumber" in tags or "building" in tags


def is_building(relation_tags: Tags) -> bool:
    return relation_tags.get("type") == "multipolygon" and is_premises(relation_tags)


def is_restriction(relation_tags: Tags) -> bool:
    return relation_tags.get("type", "").startswith("restriction")


def outer_ways(relation: Relation) -> list[int]:
    return [ref for role, kind, ref in relation.members if kind == "w" and role != "inner"]


def _is_divide(tags: Tags) -> bool:
    is_line = (
        any(tags.get(key) in values for key, values in DIVIDES.items()) or tags.get("highway") == "motorway"
    )
    return is_line and not off_the_ground(tags) and tags.get("tunnel") != "culvert"
