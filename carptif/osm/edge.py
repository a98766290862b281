"""Where roads end only because the map does.

An extract either clips its ways, and then their missing nodes show the edge, or keeps each way whole, and then a
road that leaves it stops dead at the end of its last way.
"""

import re
from collections import Counter
from itertools import pairwise
from pathlib import Path

from carptif.formats.files import read_bytes
from carptif.jit import Ints
from carptif.osm.data import Box, OsmData, Way
from carptif.osm.opl import Lines
from carptif.osm.tags import MAIN, PUBLIC, is_named
from carptif.osm.xml_marks import OPENERS

HEAD_BYTES = 1 << 16  # a file states its bounds at its start
ON_THE_BOUNDS = 1e-5  # degrees; some tools cut a way at the bounds and put a node there


def edge_nodes(data: OsmData, open_ways: list[int | str]) -> set[int]:
    """The nodes beyond which a public road goes on, or very likely does, but the map does not show it."""
    clipped = data.cut_short | {
        node
        for way in data.ways
        if _kind(way) in PUBLIC
        for pair in pairwise(way.nodes)
        for node, beyond in (pair, pair[::-1])
        if beyond not in data.points and node in data.points
    }
    # A file that clips its ways has shown its whole edge.
    is_any_end = data.lacks_routes and (not clipped or data.cut_to is not None)
    return clipped | {
        node
        for node, way in _dead_stops(data)
        if (is_any_end or _is_out_of_bounds(data, node)) and not any(is_named(way, one) for one in open_ways)
    }


def stated_bounds(path: Path, kind: str) -> tuple[Box, ...]:
    """The boxes that an OSM file says it covers. An editor's file has one for each download."""
    if kind not in OPENERS:  # OPL has no header
        return _bounds_of_pbf(read_bytes(path, HEAD_BYTES)) if kind == "pbf" else ()
    with OPENERS[kind](path, "rb") as file:
        head = file.read(HEAD_BYTES).decode(errors="replace")
    number, boxes = r"(-?\d+(?:\.\d+)?)", []
    for tag in re.findall(r"<bounds\s[^>]*>", head):
        sides = dict(re.findall(rf"""(\w+)=["']{number}["']""", tag))
        boxes.append([sides.get(side) for side in ("minlat", "minlon", "maxlat", "maxlon")])
    boxes += re.findall(rf"""<bound\s[^>]*box=["']{",".join([number] * 4)}""", head)  # as Osmosis writes it
    return tuple((float(w), float(s), float(e), float(n)) for s, w, n, e in boxes if s and w and n and e)


def lacks_routes(lines: Lines, ways: Ints, relations: Ints) -> bool:
    """Whether a route, such as a bus line or a numbered road, has ways that are not in the file."""
    present = set(lines.id[ways].tolist())
    routes = relations[[tags.get("type") == "route" for tags in lines.tags_of(relations)]]
    members = (member for route in lines.members_of(routes) for member in route)
    return any(kind == "w" and way not in present for _, kind, way in members)


def _bounds_of_pbf(head: bytes) -> tuple[Box, ...]:
    import osmium

    with osmium.io.Reader(osmium.io.FileBuffer(head, "pbf"), osmium.osm.NOTHING) as reader:
        box = reader.header().box()
    low, high = box.bottom_left, box.top_right
    return ((low.lon, low.lat, high.lon, high.lat),) if box.valid() else ()


def _dead_stops(data: OsmData) -> list[tuple[int, Way]]:
    """The ends of main roads where no other road, path or ferry goes on, and no tag says that they end."""
    ends = [
        (node, way)
        for way in data.ways
        if _kind(way) in MAIN and way.tags.get("noexit") != "yes"
        for node in (*way.nodes[:1], *way.nodes[-1:])
        if node in data.points and data.node_tags.get(node, {}).get("noexit") != "yes"
    ]
    wanted = {node for node, _ in ends}
    meeting = (way for way in (*data.ways, *data.ferries) if not wanted.isdisjoint(way.nodes))
    segments_at = Counter(node for way in meeting for pair in pairwise(way.nodes) for node in pair)
    return [(node, way) for node, way in ends if segments_at[node] == 1]


def _is_out_of_bounds(data: OsmData, node: int) -> bool:
    lon, lat = data.points[node]
    return bool(data.bounds) and not any(
        min(lon - west, lat - south, east - lon, north - lat) > ON_THE_BOUNDS
        for west, south, east, north in data.bounds
    )


def _kind(way: Way) -> str:
    return way.tags.get("highway", "").removesuffix("_link")
