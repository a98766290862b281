"""OpenStreetMap files, read with osmium."""

import zlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError

import osmium

from carptif.formats.street_files import street_format
from carptif.model.errors import InputError
from carptif.osm.data import OsmData, Relation
from carptif.osm.elements import KEYS, Elements, Outline, is_building, is_restriction, outer_ways
from carptif.osm.xml_marks import Marks, read_marks

MOST_MEGABYTES = {"pbf": 150, "osm.bz2": 250, "osm.gz": 350, "osm": 3500}  # about 15 million nodes
DAMAGE = RuntimeError, ValueError, osmium.InvalidLocationError, ExpatError, EOFError, OSError, zlib.error


def read_extract(path: Path) -> OsmData:
    """Objects may be unsorted, repeated or marked as deleted, and ids negative."""
    kind = street_format(path)
    if kind is None or kind not in MOST_MEGABYTES:
        raise InputError(
            f"{path}: this is not OpenStreetMap data. Give a .osm.pbf, .osm, .osm.gz, .osm.bz2 or .graphml."
        )
    if path.stat().st_size > MOST_MEGABYTES[kind] * 1e6:
        raise InputError(
            f"{path}: over {MOST_MEGABYTES[kind]} MB is too large to plan. Cut out your town first, for example "
            "with 'osmium extract --bbox'."
        )
    try:
        marks = read_marks(path, kind)
        file = _File(osmium.io.File(str(path), kind), marks)
        elements = file.read()
    except DAMAGE as error:
        raise InputError(f"{path}: damaged or cut off ({error}). Download it again.") from None
    remarks = [" ".join(remark.split())[:200] for remark in marks.remarks]
    for remark in remarks:
        if "error" in remark.lower():
            raise InputError(
                f"{path}: Overpass stopped before it had sent everything ({remark}). "
                "Download it again, with a smaller area or a longer timeout."
            )
    data = elements.sorted_out(str(path))
    data.warnings += [f"{path.name} has a remark from Overpass: {remark}" for remark in remarks]
    if deleted := len(marks.deleted | file.invisible):
        data.warnings.append(f"{path.name}: objects that are marked as deleted were left out ({deleted:,}).")
    if file.newest:
        data.warnings.append(
            f"{path.name}: of objects that are in it more than once ({len(file.newest):,}), the newest was used."
        )
    return data


class _File:
    """Python is slow to look at an object, so each pass looks at as little as it can."""

    def __init__(self, file: Any, marks: Marks) -> None:
        self.file, self.deleted = file, marks.deleted
        self.newest: dict[tuple[str, int], int] = {}  # the version to use, of objects that are repeated
        self.invisible: set[tuple[str, int]] = set()

    def read(self) -> Elements:
        elements, repeated = self._read_once()
        if repeated or self.invisible:
            self._find_newest()
            elements, _ = self._read_once()
        return elements

    def _read_once(self) -> tuple[Elements, int]:
        """Also returns how many objects came again."""
        found, nodes = Elements(), 0
        for node in self._objects(osmium.osm.NODE):
            nodes += 1
            if (place := node.location).valid():
                found.points[node.id] = place.lon, place.lat
        for node in self._objects(osmium.osm.NODE, osmium.filter.EmptyTagFilter()):
            found.node_tags[node.id] = dict(iter(node.tags))
        relations = []
        for item in self._objects(osmium.osm.RELATION):
            relations.append(item.id)
            if is_restriction(item.tags) or is_building(item.tags):
                members = [(member.role, member.type, member.ref) for member in item.members]
                found.relations[item.id] = Relation(dict(iter(item.tags)), members)
        walls = {way for one in found.relations.values() if is_building(one.tags) for way in outer_ways(one)}
        ways, wanted = [], frozenset(KEYS)
        for way in self._objects(osmium.osm.WAY):
            ways.append(way.id)
            tags = dict(iter(way.tags))
            if way.id in walls or not wanted.isdisjoint(tags):
                found.ways[way.id] = Outline([node.ref for node in way.nodes], tags)
        return found, nodes - len(found.points) + sum(len(ids) - len(set(ids)) for ids in (ways, relations))

    def _find_newest(self) -> None:
        copies, versions = Counter[tuple[str, int]](), dict[tuple[str, int], int]()
        objects: Any = osmium.FileProcessor(self.file)
        for item in objects:
            name = item.type_str(), item.id
            copies[name] += 1
            versions[name] = max(item.version, versions.get(name, 0))
        self.newest = {name: versions[name] for name, count in copies.items() if count > 1}

    def _objects(self, kind: Any, *filters: Any) -> Iterator[Any]:
        """Those that are neither deleted nor superseded."""
        objects: Any = osmium.FileProcessor(self.file, kind)
        for one in filters:
            objects = objects.with_filter(one)
        is_plain = not (self.deleted or self.newest)
        for item in objects:
            if is_plain and item.visible:
                yield item
            elif (name := (item.type_str(), item.id)) in self.deleted:
                continue
            elif item.version == self.newest.get(name, item.version):
                if item.visible:
                    yield item
                else:
                    self.invisible.add(name)
