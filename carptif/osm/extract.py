"""OpenStreetMap files, read with osmium."""

import re
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.parsers.expat import ExpatError

import numpy as np

from carptif.formats.files import marked_encoding, read_bytes
from carptif.formats.street_files import street_format
from carptif.jit import Ints
from carptif.model.customer import Point
from carptif.model.errors import InputError
from carptif.osm.data import OsmData, Relation
from carptif.osm.edge import lacks_routes, stated_bounds
from carptif.osm.elements import KEYS, Elements, Outline, is_building, is_restriction, outer_ways
from carptif.osm.opl import DECIMALS, NODE, RELATION, WAY, Lines, all_lines
from carptif.osm.region import Box, cut_out, in_box
from carptif.osm.xml_marks import read_marks
from carptif.storage.cache import cached

MOST_MEGABYTES = {
    "pbf": 150,
    "osm.bz2": 250,
    "osm.gz": 350,
    "opl": 2000,
    "osm": 3500,
}  # about 15 million nodes
REGIONAL = 0.1  # of that; a larger file is cut down to its area
WORLD = -180.0, -90.0, 180.0, 90.0
DAMAGE = RuntimeError, ValueError, ExpatError, EOFError, OSError, zlib.error


def read_extract(path: Path, box: Box | None = None) -> OsmData:
    """Of a regional one, only what is in the `box`. Objects may be unsorted, repeated or deleted, and ids negative."""
    kind = street_format(path)
    if kind is None or kind not in MOST_MEGABYTES:
        raise InputError(
            f"{path}: this is not OpenStreetMap data. Give a .osm.pbf, .osm, .osm.gz, .osm.bz2, .opl or .graphml."
        )
    if path.stat().st_size > MOST_MEGABYTES[kind] * 1e6 and box is None:
        raise InputError(
            f"{path}: over {MOST_MEGABYTES[kind]} MB is too large to plan whole. Say where your town is with "
            "--area south,west,north,east, or with a file of polygons."
        )
    box = box if is_regional(path) else None
    data = cached(path, box, lambda: _read(path, kind, box))
    return replace(data, source=str(path), warnings=[f"{path.name}{warning}" for warning in data.warnings])


def is_regional(path: Path) -> bool:
    return path.stat().st_size > REGIONAL * MOST_MEGABYTES.get(street_format(path) or "", np.inf) * 1e6


@contextmanager
def _for_osmium(path: Path, kind: str) -> Iterator[Path]:
    """`path`, or a copy without what osmium cannot read.

    PowerShell and Notepad save XML as UTF-16, and leave it saying that it is UTF-8. In OPL, osmium writes a
    way's node of unknown location as ``n7xy``, but reads only ``n7``.
    """
    encoding = marked_encoding(read_bytes(path, 4096)) or "utf-8"
    if encoding.startswith("utf-8") and kind != "opl":
        yield path
        return
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = Path(folder, path.name)
        with path.open(encoding=encoding) as text, copy.open("w", encoding="utf-8") as target:
            if kind == "opl":
                target.writelines(map(_without_unknown_locations, text))
            else:
                target.write(re.sub(r"^\s*<\?xml[^>]*>", "", text.read(4096)))
                shutil.copyfileobj(text, target)
        yield copy


def _without_unknown_locations(line: str) -> str:
    return re.sub(r" N\S*", lambda nodes: nodes[0].replace("xy", ""), line) if "xy" in line else line


def _read(path: Path, kind: str, box: Box | None) -> OsmData:
    """Its warnings go on from the file's name, which is no part of its content."""
    try:
        with _for_osmium(path, kind) as source:
            marks = read_marks(source, kind)
            lines = all_lines(source, kind) if box is None else cut_out(source, kind, box, str(path))
            bounds = stated_bounds(source, kind)
    except InputError:
        raise
    except DAMAGE as error:
        raise InputError(f"{path}: damaged or cut off ({error}). Download it again.") from None
    remarks = [" ".join(remark.split())[:200] for remark in marks.remarks]
    for remark in remarks:
        if "error" in remark.lower():
            raise InputError(
                f"{path}: Overpass stopped before it had sent everything ({remark}). "
                "Download it again, with a smaller area or a longer timeout."
            )
    current, repeated, deleted = [], 0, len(marks.deleted)
    for letter in NODE, WAY, RELATION:
        newest, again = _newest(lines, letter)
        newest = newest[~np.isin(lines.id[newest], [one for of, one in marks.deleted if of == chr(letter)])]
        current.append(newest[lines.visible[newest] > 0])
        repeated, deleted = repeated + again, deleted + len(newest) - len(current[-1])
    found = _elements(lines, *current)
    for node, point in _carried_points(lines, current[0], current[1], box).items():
        found.points.setdefault(node, point)
    data = found.sorted_out("")
    data.warnings += [f" has a remark from Overpass: {remark}" for remark in remarks]
    if deleted:
        data.warnings.append(f": objects that are marked as deleted were left out ({deleted:,}).")
    if repeated:
        data.warnings.append(
            f": of objects that are in it more than once ({repeated:,}), the newest was used."
        )
    data.cut_to, data.bounds, data.lacks_routes = box, bounds, lacks_routes(lines, *current[1:])
    return data


def _newest(lines: Lines, kind: int) -> tuple[Ints, int]:
    """The line of each object's last version, in the file's order; and how many objects have more than one."""
    own = np.flatnonzero(lines.kind == kind)
    if (np.diff(lines.id[own]) > 0).all():
        return own, 0
    own = own[np.lexsort((lines.version[own], lines.id[own]))]
    is_last = np.append(np.diff(lines.id[own]) != 0, True)
    return np.sort(own[is_last]), len(np.unique(lines.id[own[~is_last]]))


def _elements(lines: Lines, nodes: Ints, ways: Ints, relations: Ints) -> Elements:
    found, wanted = Elements(), frozenset(KEYS)
    for number, tags, members in zip(
        lines.id[relations].tolist(), lines.tags_of(relations), lines.members_of(relations), strict=True
    ):
        if is_restriction(tags) or is_building(tags):
            found.relations[number] = Relation(tags, members)
    walls = {way for one in found.relations.values() if is_building(one.tags) for way in outer_ways(one)}
    for number, tags, own in zip(
        lines.id[ways].tolist(), lines.tags_of(ways), lines.nodes_of(ways), strict=True
    ):
        if number in walls or not wanted.isdisjoint(tags):
            found.ways[number] = Outline(own, tags)
    tagged = nodes[lines.rest[nodes] - lines.tags[nodes] > 2]
    found.node_tags.update(zip(lines.id[tagged].tolist(), lines.tags_of(tagged), strict=True))
    found.points = _points_in(WORLD, lines.id[nodes], lines.x[nodes], lines.y[nodes])
    return found


def _carried_points(lines: Lines, nodes: Ints, ways: Ints, box: Box | None) -> dict[int, Point]:
    """The locations that ways carry, after ``osmium add-locations-to-ways``, but for those of deleted nodes."""
    carried = lines.way_nodes(ways, only_located=True)
    if not len(carried.id):
        return {}
    deleted = np.setdiff1d(lines.id[lines.kind == NODE], lines.id[nodes])
    kept = ~np.isin(carried.id, deleted)
    return _points_in(box or WORLD, carried.id[kept], carried.x[kept], carried.y[kept])


def _points_in(box: Box, ids: Ints, x: Ints, y: Ints) -> dict[int, Point]:
    inside = in_box(x, y, box)
    places = zip((x[inside] / 10**DECIMALS).tolist(), (y[inside] / 10**DECIMALS).tolist(), strict=True)
    return dict(zip(ids[inside].tolist(), places, strict=True))
