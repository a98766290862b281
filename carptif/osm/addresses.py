"""A map's street names, house numbers and places, as an address book."""

import re
from collections.abc import Iterator

from carptif.addresses.book import AddressBook, MapHouse, MapLine
from carptif.addresses.localities import thinned
from carptif.model.customer import Point
from carptif.model.placement import Locality
from carptif.osm.data import OsmData, Tags, Way
from carptif.osm.elements import PLACES
from carptif.scenario import SPEEDS

OTHER_NAMES = re.compile(r"(alt_|official_|short_|loc_)?name(:[a-z]{2,3}|:left|:right)?")
OF_AN_ADDRESS = {"addr:postcode": "postcode", "addr:city": "city"} | dict.fromkeys(
    ("addr:suburb", "addr:village", "addr:hamlet"), "village"
)


def address_book(data: OsmData) -> AddressBook:
    lines = [
        MapLine(
            way.tags["name"],
            points,
            way.tags["highway"].removesuffix("_link") in SPEEDS,
            _names_in(way.tags),
        )
        for way in data.ways
        if way.tags.get("name") and len(points := points_of(way, data)) > 1
    ]
    houses = [
        MapHouse(
            street,
            tags.get("addr:housenumber", ""),
            point,
            tags.get("addr:postcode", ""),
            tags.get("addr:city", ""),
            tags.get("addr:housename") or tags.get("name", ""),
            "building" in tags,
        )
        for point, tags in data.premises
        if (street := tags.get("addr:street") or tags.get("addr:place"))
    ]
    return AddressBook(lines, houses, localities_of(data))


def _names_in(tags: Tags) -> list[str]:
    """List its name, and then any in other languages."""
    others = (name for key, names in tags.items() if OTHER_NAMES.fullmatch(key) for name in names.split(";"))
    return list(dict.fromkeys([tags["name"], *others]))


def houses_of(data: OsmData) -> dict[str, list[tuple[str, Point]]]:
    """List each street's house numbers, with their points."""
    found = dict[str, list[tuple[str, Point]]]()
    for point, tags in data.premises:
        if "addr:street" in tags and "addr:housenumber" in tags:
            found.setdefault(tags["addr:street"], []).append((tags["addr:housenumber"], point))
    return found


def points_of(way: Way, data: OsmData) -> list[Point]:
    return [data.points[node] for node in way.nodes if node in data.points]


def localities_of(data: OsmData) -> tuple[Locality, ...]:
    def named() -> Iterator[tuple[str, str, Point]]:
        for point, tags in data.premises:
            yield from ((kind, tags[key], point) for key, kind in OF_AN_ADDRESS.items() if key in tags)
        for point, tags in data.settlements:
            yield from ((PLACES[tags["place"]], name, point) for name in _names_in(tags))

    return thinned(named())
