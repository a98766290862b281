"""OpenStreetMap files, read with osmium."""

from pathlib import Path
from typing import Any

import osmium

from carptif.formats.street_files import street_format
from carptif.model.errors import InputError
from carptif.osm.data import OsmData, Relation, Way, is_premises, is_restriction

KEYS = ("highway", "barrier", "building", "addr:housenumber", "type")
MOST_MEGABYTES = {"pbf": 150, "osm.bz2": 250, "osm.gz": 350, "osm": 3500}  # about 15 million nodes


def read_extract(path: Path) -> OsmData:
    """Highways, turn restrictions, addresses and buildings. Objects may be unsorted and ids negative."""
    kind = street_format(path)
    if kind not in MOST_MEGABYTES:
        raise InputError(
            f"{path}: this is not OpenStreetMap data. Give a .osm.pbf, .osm, .osm.gz, .osm.bz2 or .graphml."
        )
    if path.stat().st_size > MOST_MEGABYTES[kind] * 1e6:
        raise InputError(
            f"{path}: over {MOST_MEGABYTES[kind]} MB is too large to plan. Cut out your town first, for example "
            "with 'osmium extract --bbox'."
        )
    data = OsmData(str(path))
    file = osmium.io.File(str(path), kind)
    try:
        nodes: Any = osmium.FileProcessor(file, osmium.osm.NODE)
        data.points = {node.id: (place.lon, place.lat) for node in nodes if (place := node.location).valid()}
        for item in osmium.FileProcessor(file).with_filter(osmium.filter.KeyFilter(*KEYS)):
            _take(data, item)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path}: damaged or cut off ({error}). Download it again.") from None
    return data


def _take(data: OsmData, item: Any) -> None:
    tags = dict(iter(item.tags))
    if item.is_relation():
        if is_restriction(tags):
            data.restrictions.append(
                Relation(tags, [(member.role, member.type, member.ref) for member in item.members])
            )
        return
    nodes = [item.id] if item.is_node() else [node.ref for node in item.nodes]
    if item.is_way() and "highway" in tags:
        data.ways.append(Way((item.id,), nodes, tags))
    elif is_premises(tags):
        data.add_outline(nodes, tags)
    if item.is_node() and ("barrier" in tags or "highway" in tags):
        data.node_tags[item.id] = tags
