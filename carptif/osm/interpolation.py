"""The addresses that an `addr:interpolation` line stands for."""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise

import shapely

from carptif.model.customer import Point
from carptif.model.geometry import in_metres
from carptif.osm.data import Premises, Tags, Way

STEPS = {"all": 1, "odd": 2, "even": 2}
# Metres from door to door at the least. A line may span every number that the street could ever have.
CLOSEST, CLOSEST_IF_POTENTIAL = 3, 20


def interpolated(
    lines: list[Way], points: Mapping[int, Point], node_tags: Mapping[int, Tags], mapped: list[Premises]
) -> list[Premises]:
    """Those between the numbered nodes of each line, unless they are `mapped` by themselves too."""
    known = {_address(place.tags) for place in mapped} if lines else set()
    found = []
    for line in lines:
        nodes = [node for node in line.nodes if node in points]
        numbered = [at for at, node in enumerate(nodes) if "addr:housenumber" in node_tags.get(node, {})]
        for start, end in pairwise(numbered):
            first, last = node_tags[nodes[start]], node_tags[nodes[end]]
            course = [points[node] for node in nodes[start : end + 1]]
            for place in _between(course, first, last, line.tags):
                if "addr:street" not in place.tags or _address(place.tags) not in known:
                    found.append(place)
    return found


def numbers_between(first: str, last: str, kind: str) -> range:
    """House numbers, or the codes of letters, without the two at the ends."""
    if kind == "alphabetic":
        ends = [ord(text[-1].lower()) if text[-1:].isalpha() else ord("a") - 1 for text in (first, last)]
        step = 1
    else:
        ends = [int(found[0]) for text in (first, last) if (found := re.search(r"\d{1,9}", text))]
        step = STEPS.get(kind) or (int(kind) if re.fullmatch(r"\d{1,9}", kind) else 0)
    if len(ends) < 2 or not step:
        return range(0)
    step *= 1 if ends[0] < ends[1] else -1
    return range(ends[0] + step, ends[1], step)


def _between(course: list[Point], first: Tags, last: Tags, tags: Tags) -> Iterator[Premises]:
    kind = tags["addr:interpolation"]
    numbers = numbers_between(first["addr:housenumber"], last["addr:housenumber"], kind)
    closest = CLOSEST_IF_POTENTIAL if tags.get("addr:inclusion") == "potential" else CLOSEST
    count = min(len(numbers), int(shapely.LineString(in_metres(course, course[0])).length / closest))
    street = {key: value for key, value in {**last, **first, **tags}.items() if key == "addr:street"}
    shares = [(position + 1) / (count + 1) for position in range(count)]
    places = shapely.line_interpolate_point(shapely.LineString(course), shares, normalized=True)
    for position, (lon, lat) in enumerate(shapely.get_coordinates(places).tolist()):
        number = numbers[position * len(numbers) // count]
        stem = first["addr:housenumber"].rstrip("abcdefghijklmnopqrstuvwxyz ")
        label = stem + chr(number) if kind == "alphabetic" else str(number)
        yield Premises((lon, lat), {"addr:housenumber": label, **street})


def _address(tags: Tags) -> tuple[str | None, str | None]:
    return tags.get("addr:street"), tags.get("addr:housenumber")
