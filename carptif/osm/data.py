"""The part of OpenStreetMap that planning needs. Files, downloads and users' graphs all become this."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from carptif.model.customer import Point

Tags = Mapping[str, str]
Box = tuple[float, float, float, float]  # west, south, east and north
MADE_UP = -(10**15)  # ids from here down are bends in a user's graph, which OSM's ids were stripped from


class Way(NamedTuple):
    """A highway. `ids` has several entries where a user's graph merged ways; `metres` is its stated length."""

    ids: tuple[int, ...]
    nodes: Sequence[int]
    tags: Tags
    metres: float | None = None


class Relation(NamedTuple):
    """A turn restriction. Each member is a role, a type (n, w or r) and an id."""

    tags: Tags
    members: list[tuple[str, str, int]]


class Premises(NamedTuple):
    """An address or a building."""

    point: Point
    tags: Tags


@dataclass
class OsmData:
    """`source` names the data in messages. A way's node is missing from `points` if it was clipped off.

    `divides` are the lines of rivers and railways, which nobody carries a bin across. `place` is the
    full name that a download matched. In a user's graph, nodes are known `by_place`: its bends have no lasting ids,
    and if it was consolidated, each of OSM's nodes is `merged_into` one of its own. A regional extract is `cut_to`
    a box.

    Three things tell where the map ends: the `bounds` that it states; whether it `lacks_routes`, and so is part of a
    larger one; and in a graph, the nodes that were `cut_short` of some of their streets.
    """

    source: str
    points: dict[int, Point] = field(default_factory=dict)
    node_tags: dict[int, Tags] = field(default_factory=dict)
    ways: list[Way] = field(default_factory=list)
    restrictions: list[Relation] = field(default_factory=list)
    premises: list[Premises] = field(default_factory=list)
    settlements: list[Premises] = field(default_factory=list)  # the points that mark towns and villages
    ferries: list[Way] = field(default_factory=list)
    divides: list[list[Point]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    place: str = ""
    by_place: bool = False
    merged_into: dict[int, int] = field(default_factory=dict)
    cut_to: Box | None = None
    bounds: tuple[Box, ...] = ()
    lacks_routes: bool = False
    cut_short: set[int] = field(default_factory=set)

    def conditions(self) -> set[str]:
        """The values of all conditional tags on its ways, nodes and turn restrictions."""
        tagged = (
            *(one.tags for one in self.ways),
            *self.node_tags.values(),
            *(one.tags for one in self.restrictions),
        )
        return {value for tags in tagged for key, value in tags.items() if "conditional" in key}


class Streets(NamedTuple):
    """A map as it was read or downloaded; and for a place, its outline."""

    data: OsmData
    outline: Any = None
