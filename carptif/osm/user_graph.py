"""A user's osmnx or networkx graph, turned back into ways so that the same tag rules apply."""

import ast
import math
import re
from collections import Counter
from contextlib import suppress
from itertools import count
from numbers import Integral
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx
import pyproj
import shapely

from carptif.model.customer import Point
from carptif.model.errors import InputError
from carptif.osm.access import FORBIDDING
from carptif.osm.data import MADE_UP, OsmData, Way
from carptif.osm.keys import PURPOSES, parse_key
from carptif.osm.tags import COLLECTED, IMPASSABLE, NOT_THROUGH_ROADS, ONE_WAY, implies_one_way
from carptif.scenario import SPEEDS


def read_graphml(path: Path) -> Any:
    """GraphML holds no lists, so osmnx writes them as text, whether or not the file says that it is from osmnx."""
    try:
        graph = networkx.read_graphml(path, force_multigraph=True)
    except (ParseError, networkx.NetworkXError, ValueError, KeyError) as error:
        raise InputError(f"{path}: damaged or cut off ({error}). Save the graph again.") from None
    for *_, attributes in (*graph.nodes(data=True), *graph.edges(data=True)):
        for key, value in attributes.items():
            if isinstance(value, str) and value.startswith("[") and value.endswith("]"):
                with suppress(ValueError, SyntaxError, RecursionError):
                    attributes[key] = ast.literal_eval(value)
    return graph


def from_graph(graph: Any, source: str) -> OsmData:
    if not isinstance(graph, networkx.Graph):
        raise InputError(f"{source}: expected an osmnx or networkx graph, not a {type(graph).__name__}.")
    reader = _GraphReader(graph, source)
    waiting: Counter[tuple[Any, ...]] = Counter()  # the way back along two-way streets already added
    edges = [(*reader.course(*edge), edge[2]) for edge in graph.edges(data=True)]
    courses = {(tail, head, bends) for tail, head, bends, edge in edges if not _is_one_way(edge)}
    has_both_ways = graph.is_directed() and not _is_all_oneway(graph)
    # osmnx marks the edge that runs against its way, and tags such as oneway:hgv are relative to the way.
    for tail, head, bends, edge in sorted(edges, key=lambda edge: str(edge[3].get("reversed")) == "True"):
        back = head, tail, bends[::-1]
        if waiting[tail, head, bends] and not _is_one_way(edge):
            waiting[tail, head, bends] -= 1
            continue
        two_way = not _is_one_way(edge) and (back in courses or not has_both_ways)
        waiting[back] += two_way and has_both_ways
        reader.add_way(tail, head, bends, edge, two_way=two_way)
    reader.data.cut_short = _cut_short(reader.data)
    return reader.data


def _cut_short(data: OsmData) -> set[int]:
    """The nodes that have lost streets. osmnx notes each node's `street_count` before it cuts a graph to size."""
    streets = Counter(node for way in data.ways for node in (way.nodes[0], way.nodes[-1]))
    stated = {node: tags.get("street_count", "") for node, tags in data.node_tags.items()}
    return {node for node, count in stated.items() if count.isdecimal() and int(count) > streets[node]}


def _is_all_oneway(graph: Any) -> bool:
    """Under that setting osmnx gives each way one edge, and leaves `oneway` as OSM has it, not True or False."""
    return all(
        str(edge.get("reversed")) == "False" and str(edge.get("oneway")) not in ("True", "False")
        for *_, edge in graph.edges(data=True)
    )


def _is_one_way(edge: dict[str, Any]) -> bool:
    """An edge is turned round already if its way is one-way backwards."""
    return any(str(value).lower() in ONE_WAY for value in _listed(edge.get("oneway")))


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _tags(attributes: dict[str, Any]) -> dict[str, str]:
    """Where simplifying merged ways, a tag is a list. The whole edge then takes its strictest value."""
    tags = {}
    for key, value in attributes.items():
        values = [str(part) for part in _listed(value) if part == part and part is not None]
        if values and key != "geometry":
            tags[key] = _strictest(key, sorted(values))
    return tags


def _strictest(key: str, values: list[str]) -> str:
    if key == "highway":  # first what a truck may not drive, then what has most homes
        order = [kind for kind in (*COLLECTED, *SPEEDS) if kind != "pedestrian"]
        return min(
            values,
            key=lambda value: order.index(kind) if (kind := value.removesuffix("_link")) in order else -1,
        )
    if parse_key(key).conditional or key.startswith("max"):
        return ";".join(values)
    strict = FORBIDDING | NOT_THROUGH_ROADS | IMPASSABLE.get(key, set()), PURPOSES
    return next((value for listed in strict for value in values if value in listed), values[0])


class _GraphReader:
    def __init__(self, graph: Any, source: str) -> None:
        self.data, self.graph, self.made_up = OsmData(source, by_place=True), graph, count(MADE_UP, -1)
        self.joined: set[frozenset[int]] = set()
        try:
            self.to_degrees = pyproj.Transformer.from_crs(
                graph.graph.get("crs", 4326), 4326, always_xy=True
            ).transform
        except pyproj.exceptions.ProjError:
            raise InputError(
                f"{source}: the graph's crs is unknown. Set graph.graph['crs'] to an EPSG code."
            ) from None
        numbered = all(
            isinstance(node, Integral) or str(node).removeprefix("-").isdecimal() for node in graph
        )
        self.ids = {node: int(node) if numbered else number for number, node in enumerate(graph, 1)}
        for node, attributes in graph.nodes(data=True):
            try:
                point = self.to_degrees(float(attributes["x"]), float(attributes["y"]))
            except (KeyError, TypeError, ValueError):
                raise InputError(
                    f"{source}: node {node} has no position. Give every node an x and a y."
                ) from None
            if not (abs(point[0]) <= 180 and abs(point[1]) <= 90):
                raise InputError(
                    f"{source}: node {node} is not in degrees. Set graph.graph['crs'] to its EPSG code."
                )
            self.data.points[self.ids[node]], self.data.node_tags[self.ids[node]] = point, _tags(attributes)
            for original in re.findall(r"-?\d+", str(attributes.get("osmid_original", ""))):
                self.data.merged_into[int(original)] = self.ids[node]

    def course(self, start: Any, end: Any, edge: dict[str, Any]) -> tuple[int, int, tuple[Point, ...]]:
        """The edge's ends in driving order, and the bends between them."""
        if not self.graph.is_directed() and edge.get("from") == end:
            start, end = end, start
        tail, head, line = self.ids[start], self.ids[end], edge.get("geometry")
        if line is None:
            return tail, head, ()
        corners = shapely.get_coordinates(shapely.from_wkt(line) if isinstance(line, str) else line)
        points = [self.to_degrees(x, y) for x, y in corners.tolist()]
        if math.dist(points[-1], self.data.points[tail]) < math.dist(points[0], self.data.points[tail]):
            points.reverse()
        return tail, head, tuple(points[1:-1])

    def add_way(
        self, tail: int, head: int, bends: tuple[Point, ...], edge: dict[str, Any], *, two_way: bool
    ) -> None:
        if not bends and two_way and frozenset((tail, head)) in self.joined:  # parallel, not a duplicate
            (x, y), (x2, y2) = self.data.points[tail], self.data.points[head]
            bends = (((x + x2) / 2, (y + y2) / 2),)
        if not bends:
            self.joined.add(frozenset((tail, head)))
        between = {next(self.made_up): point for point in bends}
        self.data.points.update(between)
        ids = tuple(int(way) for way in _listed(edge.get("osmid")) if str(way).removeprefix("-").isdecimal())
        tags = {"highway": "residential", **_tags(edge), "oneway": "no" if two_way else "yes"}
        if len(ids) > 1:  # only some of it is a bridge or a tunnel, and the rest has homes
            tags = {key: value for key, value in tags.items() if key not in ("bridge", "tunnel")}
        if not two_way:  # the graph has no way back to open, and has already turned oneway=-1 round
            tags = {key: value for key, value in tags.items() if not key.startswith("oneway:")}
        elif "reversed" in edge and implies_one_way(tags):  # osmnx knows that only of junction=roundabout
            del tags["oneway"]
        length = float(edge.get("length") or math.nan)
        self.data.ways.append(Way(ids, [tail, *between, head], tags, length if length > 0 else None))
